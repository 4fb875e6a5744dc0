//! Converts a layout to a design: a floor slab for each room and each corridor, and the doors.
//!
//! A part uses its template's coordinates, and is labelled with the template's name.

use std::sync::Arc;

use nalgebra::Point2;
use rustc_hash::FxHashMap;

use crate::design::{Body, Colour, Design, Door, Placement, Shape};
use crate::geometry::{Transform, Vector, transform};
use crate::kernel::{Kind, Label, Solid};
use crate::layout::rooms::partial_layout::{PartialLayout, PassageState};
use crate::layout::rooms::shapes::{DoorRequirement, Doorway, GridPose, Xy};
use crate::layout::rooms::spec::{CORRIDOR, RoomGraphSpec};

/// Pale, so that names can be read on them, and easy to tell apart. Templates take them in turn.
const FLOOR_COLOURS: [u32; 10] =
    [0xe9c89b, 0xa9c8a0, 0x9fc0d8, 0xe0a99b, 0xc3b1d6, 0xe6dc9c, 0x96cbc2, 0xdcb0c4, 0xc2b59b, 0xb0b9e0];
const CORRIDOR_COLOUR: u32 = 0xcfcbc4;

/// Caches the slabs that it has made, so that successive snapshots share them.
#[derive(Default)]
pub(crate) struct DesignBuilder {
    /// Keyed by room (`None` for a corridor) and template.
    slabs: FxHashMap<(Option<usize>, usize), Arc<Shape>>,
}

impl RoomGraphSpec {
    pub fn point(&self, at: Xy) -> Point2<f64> {
        at.map(|steps| self.length(steps)).into()
    }

    pub(super) fn transform(&self, pose: GridPose) -> Transform {
        let [x, y] = [[1, 0], [0, 1]].map(|axis| self.variants[pose.variant].turn.apply(axis).map(f64::from));
        let at = self.point(pose.at);
        transform::from_rows([[x[0], y[0], 0.0, at.x], [x[1], y[1], 0.0, at.y], [0.0, 0.0, 1.0, 0.0]])
    }

    /// A design with no parts, but with one slab for each name that a part can have, so that the names can be listed
    /// before any room is placed.
    pub fn empty_design(&self) -> Design {
        let rooms = self.rooms.iter().enumerate().map(|(position, room)| (Some(position), room.domain[0]));
        let corridor = self.passage_types.iter().find_map(|passage| Some((None, *passage.corridors.first()?)));
        let slabs = rooms.chain(corridor).map(|(room, choice)| self.slab(room, self.variants[choice.variant].template));
        Design::of_shapes(slabs.collect())
    }

    fn slab(&self, room: Option<usize>, template: usize) -> Arc<Shape> {
        let outline: Vec<_> = self.templates[template].outline.corners().iter().map(|&at| self.point(at)).collect();
        let sunk = transform::translation(&(Vector::z() * -self.walls.floor));
        let solid = Solid::prism(&outline, &[], self.walls.floor).transformed(&sunk);
        Arc::new(Shape::new(room.map_or(CORRIDOR, |room| &self.rooms[room].name), Body::Solid(solid), false))
    }

    fn floor_colour(&self, room: Option<usize>, template: usize) -> Colour {
        let given = room.and_then(|room| self.rooms[room].colour).or(self.templates[template].colour);
        let [_, rgb @ ..] =
            if room.is_some() { FLOOR_COLOURS[template % FLOOR_COLOURS.len()] } else { CORRIDOR_COLOUR }.to_be_bytes();
        given.unwrap_or_else(|| Colour::from_rgb(rgb.map(|channel| f32::from(channel) / 255.0)))
    }

    /// The door in the middle of the longest segment that the doorways of two connected shapes share.
    fn door_between(&self, [a, b]: [GridPose; 2], requirement: DoorRequirement) -> Doorway {
        let doorways = |pose: GridPose| self.variants[pose.variant].doorways.iter().map(move |one| one.moved(pose.at));
        let shared = doorways(a).flat_map(|exit| {
            let entries = doorways(b).filter(move |&entry| exit.leads_to(entry, requirement));
            entries.filter_map(move |entry| Some((exit, exit.starts().intersection(entry.starts())?)))
        });
        let (exit, starts) = shared.max_by_key(|(exit, starts)| starts.size()[exit.axis()]).expect("they are joined");
        // `starts` holds the positions at which a door can begin and lie within both doorways.
        let middle = [0, 1].map(|axis| starts.low[axis].midpoint(starts.high[axis]));
        Doorway { segment: exit.door_at(middle), ..exit }
    }

    fn door(&self, part: usize, other: Option<usize>, Doorway { segment, kind, .. }: Doorway, one_way: bool) -> Door {
        let [from, to] = [segment.low, segment.high].map(|end| self.point(end).into());
        Door { part, other, from, to, tag: kind.tag.map(|tag| self.tags[tag].clone()), one_way }
    }
}

impl DesignBuilder {
    /// The rooms that are placed come first, in the order of the document, and then the corridors.
    pub fn design(&mut self, spec: &RoomGraphSpec, layout: &PartialLayout) -> Design {
        let (mut design, mut shape_indices) = (Design::default(), FxHashMap::default());
        let mut add = |design: &mut Design, room: Option<usize>, pose: GridPose| {
            let template = spec.variants[pose.variant].template;
            let shape = *shape_indices.entry((room, template)).or_insert_with(|| {
                let slab = self.slabs.entry((room, template)).or_insert_with(|| spec.slab(room, template));
                design.shapes.push(slab.clone());
                design.shapes.len() - 1
            });
            let transform = spec.transform(pose);
            let colour = Some(spec.floor_colour(room, template));
            let part = design.add(Placement { colour, ..Placement::new(shape, transform) });
            design.labels.add(Kind::Solid, part, Label::new(&spec.templates[template].name));
            (part, pose)
        };
        let poses = layout.poses.iter().enumerate();
        let parts: Vec<_> = poses.map(|(room, pose)| pose.map(|pose| add(&mut design, Some(room), pose))).collect();
        for (passage, &state) in spec.passages.iter().zip(&layout.passages) {
            let [Some(first), Some(second)] = passage.rooms.map(|room| parts[room]) else { continue };
            // There is a door between each two areas along the way. A broken passage has rooms that do not meet.
            let areas = match state {
                PassageState::Door => vec![first, second],
                PassageState::Corridor(pose) => vec![first, add(&mut design, None, pose), second],
                PassageState::Pending | PassageState::Broken(_) => continue,
            };
            let requirement = spec.passage_types[passage.type_index].requirement;
            for &[(part, a), (other, b)] in areas.array_windows() {
                let doorway = spec.door_between([a, b], requirement);
                design.doors.push(spec.door(part, Some(other), doorway, requirement.is_one_way));
            }
        }
        for (entrance, placed) in spec.entrances.iter().zip(&layout.entrances) {
            let placed = parts[entrance.room].zip(*placed);
            design.doors.extend(placed.map(|((part, _), placed)| spec.door(part, None, placed.door, false)));
        }
        design
    }
}
