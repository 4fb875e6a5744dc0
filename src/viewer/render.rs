//! Layers as Bevy meshes, and the one material that draws them.
//!
//! The material carries the studio's own camera matrix, so what is drawn is exactly what is picked, and
//! the design sits in the room that the panels leave without a second camera.

use bevy::asset::{RenderAssetUsages, uuid_handle};
use bevy::camera::visibility::NoFrustumCulling;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::system::SystemParam;
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef, PrimitiveTopology, VertexFormat};
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;
use bevy::window::RequestRedraw;
use nalgebra::{Matrix4, UnitQuaternion};

use super::theme;
use crate::geometry::{Point, Vector};
use crate::studio::{Chunk, Layer};

/// A change takes a few frames to get through Bevy's pipeline, and an idle window draws none.
const LINGERING_FRAMES: u8 = 3;
const SHADER: Handle<Shader> = uuid_handle!("6d1c5a52-8b0e-4a57-9c53-2f6f0f6e3b71");
/// Not Bevy's own position attribute, whose bounds it would work out on the interface thread.
const POSITION: MeshVertexAttribute = MeshVertexAttribute::new("Place", 771_001, VertexFormat::Float32x3);
const SPREAD: MeshVertexAttribute = MeshVertexAttribute::new("Spread", 771_002, VertexFormat::Float32x3);
const STYLE: MeshVertexAttribute = MeshVertexAttribute::new("Style", 771_003, VertexFormat::Uint32);

/// How the design is looked at in this frame.
pub(super) struct Optics {
    /// From the design's coordinates to those of the whole window.
    pub clip: Matrix4<f64>,
    pub attitude: UnitQuaternion<f64>,
    pub explosion: f64,
    pub section: Option<(Vector, f64)>,
    /// A cut through one part takes one colour; a cut through several, their own.
    pub is_one_part: bool,
    pub shows_edges: bool,
    pub is_orthographic: bool,
}

/// The fields are those of `Look` in `scene.wgsl`.
#[derive(Asset, TypePath, AsBindGroup, Clone, Default, PartialEq)]
pub(super) struct Look {
    #[uniform(0)]
    clip: Mat4,
    #[uniform(0)]
    section: Vec4,
    #[uniform(0)]
    key_light: Vec4,
    #[uniform(0)]
    fill_light: Vec4,
    #[uniform(0)]
    toward_eye: Vec4,
    #[uniform(0)]
    options: Vec4,
}

impl Look {
    /// For vertices that are measured from `origin`. The large numbers cancel here, in 64 bits.
    fn new(optics: &Optics, origin: &Point) -> Self {
        let extended = |vector: Vector, last: f64| Vec4::from_array(vector.push(last).cast::<f32>().into());
        let direction =
            |right: f64, up: f64, back: f64| extended(optics.attitude * Vector::new(right, up, back).normalize(), 0.0);
        let clip = optics.clip * Matrix4::new_translation(&origin.coords);
        let flag = |is_on: bool| f32::from(u8::from(is_on));
        Self {
            clip: Mat4::from_cols_slice(clip.cast::<f32>().as_slice()),
            section: optics
                .section
                .map_or(Vec4::W, |(normal, limit)| extended(normal, limit - normal.dot(&origin.coords))),
            key_light: direction(-0.45, 0.62, 0.64),
            fill_light: direction(0.8, -0.15, 0.45),
            toward_eye: direction(0.0, 0.0, 1.0),
            options: Vec4::new(
                optics.explosion as f32,
                flag(optics.shows_edges),
                flag(optics.section.is_some()) * (1.0 + flag(optics.is_one_part)),
                flag(optics.is_orthographic),
            ),
        }
    }
}

impl Material for Look {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.vertex.buffers = vec![layout.0.get_layout(&[
            POSITION.at_shader_location(0),
            SPREAD.at_shader_location(1),
            STYLE.at_shader_location(2),
        ])?];
        // The backs of faces are what closes a cut.
        descriptor.primitive.cull_mode = None;
        Ok(())
    }
}

/// The entities of one layer. They keep their mesh handles, so a new layer replaces the old in one frame.
#[derive(Default)]
struct Shown {
    origin: Point,
    look: Handle<Look>,
    triangles: Vec<(Entity, Handle<Mesh>)>,
    lines: Vec<(Entity, Handle<Mesh>)>,
}

#[derive(Resource, Default)]
struct Staged {
    /// The scene, and the highlights.
    layers: [Shown; 2],
    frames_owed: u8,
}

#[derive(SystemParam)]
pub(super) struct Stage<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    looks: ResMut<'w, Assets<Look>>,
    staged: ResMut<'w, Staged>,
    redraw: MessageWriter<'w, RequestRedraw>,
}

pub(super) fn plugin(app: &mut App) {
    let shader = Shader::from_wgsl(include_str!("scene.wgsl"), "scene.wgsl");
    app.world_mut()
        .resource_mut::<Assets<Shader>>()
        .insert(SHADER.id(), shader)
        .expect("a handle made from a UUID can always be filled");
    let [red, green, blue, _] = theme::BACKDROP.to_array();
    app.add_plugins(MaterialPlugin::<Look>::default()).insert_resource(ClearColor(Color::srgb_u8(red, green, blue)));
    app.init_resource::<Staged>().add_systems(Startup, set_up);
}

fn set_up(mut stage: Stage, mut clusters: ResMut<GlobalClusterSettings>) {
    // The material has lights of its own, so there are none for Bevy to sort into clusters.
    clusters.gpu_clustering = None;
    stage.commands.spawn((Camera3d::default(), Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single));
    stage.staged.layers.iter_mut().for_each(|shown| shown.look = stage.looks.add(Look::default()));
}

impl Stage<'_, '_> {
    /// Shows the layers that are new.
    pub fn replace(&mut self, layers: [Option<Layer>; 2]) {
        let Staged { layers: all_shown, frames_owed } = &mut *self.staged;
        for (shown, layer) in all_shown.iter_mut().zip(layers) {
            let Some(layer) = layer else { continue };
            let lines = Vec::from_iter(Some(layer.lines).filter(|lines| !lines.styles.is_empty()));
            let mut fill = |slots, chunks, topology| {
                fill(&mut self.commands, &mut self.meshes, &shown.look, slots, chunks, topology)
            };
            fill(&mut shown.triangles, layer.triangles, PrimitiveTopology::TriangleList);
            fill(&mut shown.lines, lines, PrimitiveTopology::LineList);
            (shown.origin, *frames_owed) = (layer.origin, LINGERING_FRAMES);
        }
    }

    pub fn linger(&mut self) {
        self.staged.frames_owed = LINGERING_FRAMES;
    }

    pub fn look_through(&mut self, optics: &Optics) {
        let Staged { layers, frames_owed } = &mut *self.staged;
        for shown in layers {
            let look = Look::new(optics, &shown.origin);
            if self.looks.get(&shown.look) != Some(&look) {
                self.looks.insert(&shown.look, look).expect("the handle is held");
                *frames_owed = LINGERING_FRAMES;
            }
        }
        if *frames_owed > 0 {
            *frames_owed -= 1;
            self.redraw.write(RequestRedraw);
        }
    }
}

/// Moves each chunk into a mesh. Nothing is copied on this thread.
fn fill(
    commands: &mut Commands,
    meshes: &mut Assets<Mesh>,
    look: &Handle<Look>,
    slots: &mut Vec<(Entity, Handle<Mesh>)>,
    chunks: Vec<Chunk>,
    topology: PrimitiveTopology,
) {
    slots.drain(chunks.len().min(slots.len())..).for_each(|(entity, _)| commands.entity(entity).despawn());
    for (number, Chunk { positions, spreads, styles }) in chunks.into_iter().enumerate() {
        let mesh = Mesh::new(topology, RenderAssetUsages::RENDER_WORLD)
            .with_inserted_attribute(POSITION, positions)
            .with_inserted_attribute(SPREAD, spreads)
            .with_inserted_attribute(STYLE, styles);
        match slots.get(number) {
            Some((_, handle)) => meshes.insert(handle, mesh).expect("the handle is held"),
            None => {
                let handle = meshes.add(mesh);
                slots.push((
                    commands.spawn((Mesh3d(handle.clone()), MeshMaterial3d(look.clone()), NoFrustumCulling)).id(),
                    handle,
                ));
            }
        }
    }
}
