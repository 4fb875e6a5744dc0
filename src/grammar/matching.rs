//! Where a rule's label is, and whether the rest of its left side holds there.

use smallvec::SmallVec;

use super::{Named, Pattern, Rule};
use crate::design::{Design, Part};
use crate::expression::{Env, Fault};
use crate::geometry::{Point, Tolerance, Vector};
use crate::kernel::{EdgeId, Element, FaceId, Kind, Solid, VertexId};

/// An element of a part. Its kind is the one that the rule looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub part: u32,
    /// The index of the element in the part's solid; 0 for the solid itself.
    pub element: u32,
}

/// What the names in a rule stand for, while it is applied.
#[derive(Clone, Debug, Default)]
pub(super) struct Bindings {
    pub env: Env,
    vertices: Vec<Option<VertexId>>,
    /// The generation of the match.
    pub generation: u16,
}

impl Bindings {
    pub fn bind(&mut self, name: Named, vertex: VertexId, solid: &Solid) {
        if self.vertices.len() <= name.number() {
            self.vertices.resize(name.number() + 1, None);
        }
        self.vertices[name.number()] = Some(vertex);
        self.env.set(name, solid.point(vertex).coords);
    }

    pub fn vertex(&self, name: Named) -> VertexId {
        self.vertices[name.number()].expect("a rule is compiled to use no name before it is bound")
    }
}

impl Pattern {
    /// How many sites carry the label.
    pub fn count(&self, design: &Design) -> usize {
        design.count_labelled(self.kind, self.label)
    }

    /// The sites that carry the label, from the `first` on.
    pub fn sites<'a>(&'a self, design: &'a Design, first: usize) -> impl Iterator<Item = Site> + 'a {
        let is_whole = self.kind == Kind::Solid;
        let wholes = if is_whole { design.labels.carriers(Kind::Solid, self.label) } else { &[] };
        let wholes = wholes.get(first..).unwrap_or_default().iter().map(|&part| Site { part, element: 0 });
        let mut to_skip = first;
        let within = (0..if is_whole { 0 } else { design.placements.len() }).flat_map(move |part| {
            let carriers = design.part(part).carriers(self.kind, self.label);
            let skipped = to_skip.min(carriers.len());
            to_skip -= skipped;
            carriers[skipped..].iter().map(move |&element| Site { part: part as u32, element })
        });
        wholes.chain(within)
    }

    pub fn is_labelled(&self, design: &Design, site: Site) -> bool {
        let part = site.part as usize;
        match self.kind {
            _ if part >= design.placements.len() => false,
            Kind::Solid => design.labels.has(Kind::Solid, part, self.label),
            kind => design
                .part(part)
                .solid()
                .is_some_and(|solid| solid.label_index().has(kind, site.element as usize, self.label)),
        }
    }

    /// Binds the pattern's names, unless the element has the wrong shape.
    fn bind(&self, part: Part, element: Element, tolerance: Tolerance, bindings: &mut Bindings) -> bool {
        if let Some(slot) = self.measured.placement {
            bindings.env.set(slot, *part.transform());
        }
        bindings.generation = part.placement().stamp.generation;
        if let Some(solid) = part.solid().filter(|_| element != Element::Solid) {
            if !self.vertices.is_empty() {
                let vertices = vertices_of(solid, element, tolerance);
                if vertices.len() != self.vertices.len() {
                    return false;
                }
                self.vertices.iter().zip(vertices).for_each(|(&name, vertex)| bindings.bind(name, vertex, solid));
            }
            let faces = faces_at(solid, element);
            bindings.generation =
                faces.iter().map(|&face| solid.stamp(face).generation).fold(bindings.generation, u16::max);
            if let Some(slot) = self.measured.normal {
                let sum: Vector = faces.iter().map(|&face| solid.normal(face)).sum();
                bindings.env.set(slot, sum.try_normalize(0.0).unwrap_or_default());
            }
        }
        if let Some(slot) = self.measured.centre {
            bindings.env.set(slot, centre(part, element).coords);
        }
        if let Some(slot) = self.measured.extent {
            bindings.env.set(slot, extent(part, element));
        }
        if let Some(slot) = self.measured.generation {
            bindings.env.set(slot, f64::from(bindings.generation));
        }
        true
    }
}

impl Rule {
    /// Whether the whole left side holds at `site`. If so, `bindings` are ready for the steps.
    pub(super) fn matches(
        &self,
        design: &Design,
        site: Site,
        tolerance: Tolerance,
        bindings: &mut Bindings,
    ) -> Result<bool, Fault> {
        let element = Element::new(self.pattern.kind, site.element as usize);
        if !self.pattern.is_labelled(design, site)
            || !self.pattern.bind(design.part(site.part as usize), element, tolerance, bindings)
        {
            return Ok(false);
        }
        self.condition.as_ref().map_or(Ok(true), |condition| condition.evaluate(&bindings.env))
    }
}

fn vertices_of(solid: &Solid, element: Element, tolerance: Tolerance) -> SmallVec<[VertexId; 8]> {
    match element {
        Element::Vertex(vertex) => SmallVec::from_slice(&[vertex]),
        Element::Edge(edge) => SmallVec::from_slice(&solid.ends(edge)),
        // Corners describe a face only if it has no rings.
        Element::Face(face) if solid.loops(face).nth(1).is_none() => solid.true_corners(face, tolerance),
        _ => SmallVec::new(),
    }
}

fn faces_at(solid: &Solid, element: Element) -> SmallVec<[FaceId; 8]> {
    match element {
        Element::Vertex(vertex) => solid.corners(vertex).map(|corner| solid.face_at(corner)).collect(),
        Element::Edge(edge) => {
            [edge.half_edge(), edge.half_edge().twin()].into_iter().map(|h| solid.face_at(h)).collect()
        }
        Element::Face(face) => SmallVec::from_slice(&[face]),
        _ => SmallVec::new(),
    }
}

fn ends(solid: &Solid, edge: EdgeId) -> [Point; 2] {
    solid.ends(edge).map(|vertex| solid.point(vertex))
}

/// The middle of an element, in the part's own coordinates.
fn centre(part: Part, element: Element) -> Point {
    match (part.solid(), element) {
        (Some(solid), Element::Vertex(vertex)) => solid.point(vertex),
        (Some(solid), Element::Edge(edge)) => nalgebra::center(&ends(solid, edge)[0], &ends(solid, edge)[1]),
        (Some(solid), Element::Face(face)) => solid.centre(face),
        _ => part.shape().measures().centroid,
    }
}

fn extent(part: Part, element: Element) -> f64 {
    match (part.solid(), element) {
        (Some(solid), Element::Edge(edge)) => nalgebra::distance(&ends(solid, edge)[0], &ends(solid, edge)[1]),
        (Some(solid), Element::Face(face)) => solid.area(face),
        _ => part.shape().measures().volume,
    }
}
