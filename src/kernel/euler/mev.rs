//! MEV and KEV: an edge and a vertex come or go together.

use smallvec::SmallVec;

use super::{EulerError, EulerResult, require};
use crate::geometry::Point;
use crate::kernel::solid::{LoopStart, Vertex};
use crate::kernel::{Corner, HalfEdgeId, Solid, VertexId};

impl Solid {
    /// Make edge, vertex: a strut from a corner into its face. Returns the half-edge that leads to the new vertex.
    ///
    /// ```text
    ///                       • new
    ///                       |
    ///   ----•----   =>  ----•----
    /// ```
    pub fn mev(&mut self, corner: impl Into<Corner>, point: Point) -> EulerResult<HalfEdgeId> {
        let corner = corner.into();
        self.require_corner(corner)?;

        let owner = self.loop_at(corner);
        let tip = self.add_vertex_for_next_edge(point);
        let strut = self.add_edge((self.vertex_at(corner), owner), (tip, owner));
        self.attach(strut, corner);
        self.touch(self.face_of(owner));
        Ok(strut)
    }

    /// Make edge, vertex, in general: splits a vertex in two. The half-edges that leave it from
    /// `first` clockwise to `last` move to the new vertex. Returns the half-edge that leads there.
    ///
    /// ```text
    ///   \   / first        \       / first
    ///    \ /                \     /
    ///     •          =>      •---• new
    ///    / \                /     \
    ///   /   \ last         /       \ last
    /// ```
    pub fn split_vertex(&mut self, first: HalfEdgeId, last: HalfEdgeId, point: Point) -> EulerResult<HalfEdgeId> {
        self.require_element(first.edge())?;
        self.require_element(last.edge())?;
        let old = self.origin(first);
        require(self.origin(last) == old, EulerError::DifferentOrigins(first, last))?;

        let new = self.add_vertex_for_next_edge(point);
        let mut moving = first;
        loop {
            self.half_mut(moving).origin = new;
            self.touch(self.face_at(moving));
            if moving == last {
                break;
            }
            moving = self.clockwise(moving);
        }
        let bridge = self.add_edge((old, self.loop_at(first)), (new, self.loop_at(last.twin())));
        self.link(self.prev(first), bridge);
        self.link(bridge, first);
        self.link(bridge.twin(), self.clockwise(last));
        self.link(last.twin(), bridge.twin());
        self.vertices[old].corner = bridge.into();
        // A loop that began at the old vertex still does, so that its corners keep their order.
        let owner = self.loop_at(first);
        if self.loops[owner].start == LoopStart::HalfEdge(first) {
            self.loops[owner].start = LoopStart::HalfEdge(bridge);
        }
        self.touch(self.face_at(last.twin()));
        Ok(bridge)
    }

    /// The MEV that divides an edge. Returns the half-edge from the old origin to the new vertex;
    /// `half_edge` carries on from there. Both pieces have the edge's labels.
    ///
    /// ```text
    ///   •-------->•   =>   •--->•--->•
    /// ```
    pub fn split_edge(&mut self, half_edge: HalfEdgeId, point: Point) -> EulerResult<HalfEdgeId> {
        let piece = self.split_vertex(half_edge, half_edge, point)?;
        self.inherit_labels(half_edge.edge(), piece.edge());
        Ok(piece)
    }

    /// Kill edge, vertex: the inverse of every MEV. The edge collapses onto the half-edge's origin,
    /// and its target is killed.
    ///
    /// The edge must have two different ends.
    pub fn kev(&mut self, half_edge: HalfEdgeId) -> EulerResult<()> {
        self.require_element(half_edge.edge())?;
        let (kept, killed) = (self.origin(half_edge), self.target(half_edge));
        require(kept != killed, EulerError::OneEnd(half_edge.edge()))?;

        self.touch_around(killed);
        let moving: SmallVec<[HalfEdgeId; 8]> = self.outgoing(killed).collect();
        moving.into_iter().for_each(|leaving| self.half_mut(leaving).origin = kept);
        for half in [half_edge, half_edge.twin()] {
            let (owner, after) = (self.loop_at(half), self.next(half));
            self.link(self.prev(half), after);
            self.set_loop_start(owner, if after == half { LoopStart::Lone(kept) } else { LoopStart::HalfEdge(after) });
        }
        self.edges.remove(half_edge.edge());
        self.clear_labels(half_edge.edge());
        self.vertices.remove(killed);
        self.clear_labels(killed);
        Ok(())
    }

    /// A vertex at the far end of the edge that is about to be made.
    fn add_vertex_for_next_edge(&mut self, point: Point) -> VertexId {
        self.vertices.add(Vertex { point, corner: self.edges.next_id().half_edge().twin().into() })
    }
}
