//! Walks round loops, vertices and shells.

use std::iter::{from_fn, successors};

use rustc_hash::FxHashSet;

use super::solid::LoopStart;
use super::{Corner, FaceId, HalfEdgeId, Handle, LoopId, Solid, VertexId};
use crate::geometry::Point;

impl Solid {
    /// The loops of a face: the outer one, then its rings.
    pub fn loops(&self, face: FaceId) -> impl Iterator<Item = LoopId> {
        successors(Some(self.outer_loop(face)), |&id| self.loops[id].next)
    }

    /// The half-edges of a loop, in order.
    pub fn half_edges(&self, id: LoopId) -> impl Iterator<Item = HalfEdgeId> {
        let first = match self.loops[id].start {
            LoopStart::HalfEdge(first) => Some(first),
            LoopStart::Lone(_) => None,
        };
        self.cycle(first, Self::next)
    }

    /// The half-edges of a loop, in order from `first`.
    pub(crate) fn half_edges_from(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> {
        self.cycle(Some(first), Self::next)
    }

    /// The half-edges that leave a vertex, clockwise.
    pub fn outgoing(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        let first = match self.vertices[vertex].corner {
            Corner::Before(first) => Some(first),
            Corner::Lone(_) => None,
        };
        self.cycle(first, Self::clockwise)
    }

    /// The corners at a vertex. There is always at least one.
    pub fn corners(&self, vertex: VertexId) -> impl Iterator<Item = Corner> {
        let corner = self.vertices[vertex].corner;
        let (mut lone, mut outgoing) = (matches!(corner, Corner::Lone(_)).then_some(corner), self.outgoing(vertex));
        from_fn(move || outgoing.next().map(Corner::Before).or_else(|| lone.take()))
    }

    /// The half-edge from one vertex to another, if they are joined.
    pub fn half_edge_between(&self, from: VertexId, to: VertexId) -> Option<HalfEdgeId> {
        self.outgoing(from).find(|&half_edge| self.target(half_edge) == to)
    }

    /// The positions of a loop's vertices, in order.
    pub(crate) fn outline(&self, id: LoopId) -> impl Iterator<Item = Point> {
        self.half_edges(id).map(|half_edge| self.point(self.origin(half_edge)))
    }

    /// The half-edges of all the loops of a face.
    pub(crate) fn boundary(&self, face: FaceId) -> impl Iterator<Item = HalfEdgeId> {
        self.loops(face).flat_map(|id| self.half_edges(id))
    }

    /// The faces that can be reached from `face` across edges, itself first.
    pub(super) fn connected_faces(&self, face: FaceId) -> Vec<FaceId> {
        let mut seen: FxHashSet<FaceId> = FxHashSet::from_iter([face]);
        let mut faces = vec![face];
        let mut done = 0;
        while let Some(&face) = faces.get(done) {
            faces.extend(self.boundary(face).map(|h| self.face_at(h.twin())).filter(|&other| seen.insert(other)));
            done += 1;
        }
        faces
    }

    /// The next half-edge round the same origin.
    pub(super) fn clockwise(&self, half_edge: HalfEdgeId) -> HalfEdgeId {
        self.next(half_edge.twin())
    }

    /// Steps until it is back at `first`. The steps are limited, so that it ends even in a corrupt solid.
    pub(super) fn cycle(
        &self,
        first: Option<HalfEdgeId>,
        step: impl Fn(&Self, HalfEdgeId) -> HalfEdgeId,
    ) -> impl Iterator<Item = HalfEdgeId> {
        let mut left = if first.is_some() { 2 * self.edges.len() + 1 } else { 0 };
        let first = first.unwrap_or(HalfEdgeId::from_index(0));
        let mut next = first;
        from_fn(move || {
            let here = (left > 0).then_some(next)?;
            next = step(self, here);
            left = if next == first { 0 } else { left - 1 };
            Some(here)
        })
    }
}
