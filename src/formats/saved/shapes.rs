//! A shape as plain lists, in which elements are known by their positions and not by their handles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::design::{Body, Shape};
use crate::geometry::{Mesh, Point};
use crate::kernel::{Element, FaceId, Handle, Kind, Label, Solid, VertexId};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ShapeRecord {
    name: String,
    form: Form,
    points: Vec<[f64; 3]>,
    /// Each face is its loops, the outer one first, and each loop is positions in `points`.
    faces: Vec<Vec<Vec<u32>>>,
    /// The stamp of each face of a solid, in the same form as a part's. It is empty if all are 0.
    stamps: Vec<(u16, u32, u32)>,
    labels: Vec<(String, Carriers)>,
    /// By the position of a label in `labels`, its value on each of its carriers.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<usize, Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Form {
    Solid,
    /// A solid that came from a mesh file.
    FacetedSolid,
    /// A mesh that is not a valid solid.
    Triangles,
}

#[derive(Serialize, Deserialize)]
enum Carriers {
    Vertices(Vec<u32>),
    /// An edge is given by its two vertices.
    Edges(Vec<[u32; 2]>),
    /// A loop is given by its face, and its position among that face's loops.
    Loops(Vec<[u32; 2]>),
    Faces(Vec<u32>),
    /// A shell is given by one of its faces.
    Shells(Vec<u32>),
    Solid,
}

fn positions<Id: std::hash::Hash + Eq>(ids: impl Iterator<Item = Id>) -> FxHashMap<Id, u32> {
    ids.zip(0..).collect()
}

impl ShapeRecord {
    pub fn new(shape: &Shape) -> Self {
        let (name, mesh) = (shape.name().to_owned(), shape.mesh());
        let points = mesh.points.iter().map(|&point| point.into()).collect();
        let Some(solid) = shape.solid() else {
            let faces = mesh.triangles.iter().map(|triangle| vec![triangle.to_vec()]).collect();
            let (stamps, labels, values) = Default::default();
            return Self { name, form: Form::Triangles, points, faces, stamps, labels, values };
        };
        let (vertex_at, face_at) = (positions(solid.vertices()), positions(solid.faces()));
        let corners = |id| solid.half_edges(id).map(|half_edge| vertex_at[&solid.origin(half_edge)]).collect();
        let mut stamps: Vec<(u16, u32, u32)> = solid.faces().map(|face| solid.stamp(face).into()).collect();
        if stamps.iter().all(|&stamp| stamp == (0, 0, 0)) {
            stamps.clear();
        }
        let labels = solid.label_index().all().into_iter();
        let values = labels.clone().enumerate().filter_map(|(position, (kind, label, indices))| {
            let values = indices.iter().map(|&index| solid.label_index().value(kind, index as usize, label));
            Some((position, values.collect::<Option<_>>()?))
        });
        Self {
            name,
            form: if shape.is_faceted() { Form::FacetedSolid } else { Form::Solid },
            points,
            faces: solid.faces().map(|face| solid.loops(face).map(corners).collect()).collect(),
            stamps,
            values: values.collect(),
            labels: labels
                .map(|(kind, label, indices)| {
                    (label.to_string(), Carriers::new(solid, kind, indices, &vertex_at, &face_at))
                })
                .collect(),
        }
    }

    pub fn build(self) -> Result<Shape, String> {
        let points: Vec<Point> = self.points.into_iter().map(Point::from).collect();
        if (self.faces.is_empty() && self.form != Form::Triangles)
            || !points.iter().all(|point| point.iter().all(|x| x.is_finite()))
        {
            return Err("it has no faces, or a point that is not finite".to_owned());
        }
        if self.form == Form::Triangles {
            let triangle = |face: &Vec<Vec<u32>>| {
                <[u32; 3]>::try_from(face.concat()).ok().filter(|t| t.iter().all(|&p| (p as usize) < points.len()))
            };
            let triangles = self.faces.iter().map(triangle).collect::<Option<_>>();
            let triangles = triangles.ok_or("a face is not a triangle of its points")?;
            return Ok(Shape::new(&self.name, Body::Triangles(Mesh { points, triangles }), true));
        }
        let mut solid = Solid::from_faces(&points, &self.faces).map_err(|error| error.to_string())?;
        for (face, &stamp) in (0..self.faces.len()).map(FaceId::from_index).zip(&self.stamps) {
            solid.set_stamp(face, stamp.into());
        }
        for (position, (name, carriers)) in self.labels.iter().enumerate() {
            let elements = carriers
                .elements(&solid)
                .ok_or_else(|| format!("the label `{name}` is on something that does not exist"))?;
            let label = Label::new(name);
            elements.iter().for_each(|&element| solid.label(element, label));
            let values = elements.into_iter().zip(self.values.get(&position).into_iter().flatten());
            values.for_each(|(element, &value)| solid.set_value(element, label, value));
        }
        Ok(Shape::new(&self.name, Body::Solid(solid), self.form == Form::FacetedSolid))
    }
}

impl Carriers {
    fn new(
        solid: &Solid,
        kind: Kind,
        indices: &[u32],
        vertex_at: &FxHashMap<VertexId, u32>,
        face_at: &FxHashMap<FaceId, u32>,
    ) -> Self {
        fn each<Id: Handle, T>(indices: &[u32], address: impl Fn(Id) -> T) -> Vec<T> {
            indices.iter().map(|&index| address(Id::from_index(index as usize))).collect()
        }
        match kind {
            Kind::Vertex => Self::Vertices(each(indices, |vertex| vertex_at[&vertex])),
            Kind::Edge => Self::Edges(each(indices, |edge| solid.ends(edge).map(|end| vertex_at[&end]))),
            Kind::Loop => Self::Loops(each(indices, |id| {
                let face = solid.face_of(id);
                [face_at[&face], solid.loops(face).take_while(|&other| other != id).count() as u32]
            })),
            Kind::Face => Self::Faces(each(indices, |face| face_at[&face])),
            Kind::Shell => Self::Shells(each(indices, |shell| {
                solid.faces().take_while(|&face| solid.shell_of(face) != shell).count() as u32
            })),
            Kind::Solid => Self::Solid,
        }
    }

    /// In a solid that was just built, a position is also the index of a handle.
    fn elements(&self, solid: &Solid) -> Option<Vec<Element>> {
        let vertex = |&position: &u32| Some(VertexId::from_index(position as usize)).filter(|&id| solid.contains(id));
        let face = |&position: &u32| Some(FaceId::from_index(position as usize)).filter(|&id| solid.contains(id));
        match self {
            Self::Vertices(all) => all.iter().map(|at| Some(vertex(at)?.into())).collect(),
            Self::Edges(all) => {
                all.iter().map(|[a, b]| Some(solid.half_edge_between(vertex(a)?, vertex(b)?)?.edge().into())).collect()
            }
            Self::Loops(all) => {
                all.iter().map(|[at, number]| Some(solid.loops(face(at)?).nth(*number as usize)?.into())).collect()
            }
            Self::Faces(all) => all.iter().map(|at| Some(face(at)?.into())).collect(),
            Self::Shells(all) => all.iter().map(|at| Some(solid.shell_of(face(at)?).into())).collect(),
            Self::Solid => Some(vec![Element::Solid]),
        }
    }
}
