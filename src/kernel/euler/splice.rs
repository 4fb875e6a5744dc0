//! The pointer work that the operators share. Each helper leaves the solid half-edited.
//!
//! Putting an edge between two corners is one operation whether it splits a loop (MEF) or joins two
//! (MEKR), and so is taking an edge out (KEF, KEMR). The operators differ in what they then do with
//! the loops.

use crate::kernel::solid::{HalfEdge, Start};
use crate::kernel::{Corner, Element, FaceId, HalfEdgeId, LoopId, Solid, VertexId};

impl Solid {
    #[inline(always)]
    pub(super) fn link(&mut self, first: HalfEdgeId, second: HalfEdgeId) {
        self.half_mut(first).next = second;
        self.half_mut(second).prev = first;
    }

    /// Makes an edge whose two halves form a cycle of their own, and returns the one from `from`.
    pub(super) fn add_edge(&mut self, from: (VertexId, LoopId), to: (VertexId, LoopId)) -> HalfEdgeId {
        let forth = self.edges.next_id().half_edge();
        let half = |(origin, owner): (VertexId, LoopId), other: HalfEdgeId| HalfEdge {
            origin,
            next: other,
            prev: other,
            owner,
        };
        self.edges.add([half(from, forth.twin()), half(to, forth)]);
        forth
    }

    /// Ties the loose end where `leaving` starts into `corner`.
    pub(super) fn tie(&mut self, leaving: HalfEdgeId, corner: Corner) {
        match corner {
            Corner::Before(after) => {
                self.link(self.prev(after), leaving);
                self.link(leaving.twin(), after);
            }
            Corner::Lone(id) => {
                let vertex = self.origin(leaving);
                self.vertices[vertex].corner = leaving.into();
                self.loops[id].start = Start::HalfEdge(leaving);
            }
        }
    }

    /// Unties the end where `leaving` starts. Returns the half-edge that then leaves that vertex
    /// there, or nothing if the vertex has no other edge.
    pub(super) fn untie(&mut self, leaving: HalfEdgeId) -> Option<HalfEdgeId> {
        let after = self.clockwise(leaving);
        if after == leaving {
            return None;
        }
        self.link(self.prev(leaving), after);
        self.link(leaving.twin(), leaving);
        Some(after)
    }

    /// Removes an edge from between its ends. Returns where a walk round what remains would begin,
    /// at the half-edge's origin and at its target.
    pub(super) fn cut(&mut self, half_edge: HalfEdgeId) -> [Start; 2] {
        let ends = [half_edge, half_edge.twin()];
        let mut rest = ends.map(|leaving| self.untie(leaving));
        // An edge with one vertex at both ends can follow itself round that vertex.
        if rest[0] == Some(half_edge.twin()) {
            rest[0] = rest[1];
        }
        let starts = [0, 1].map(|end| rest[end].map_or(Start::Lone(self.origin(ends[end])), Start::HalfEdge));
        self.edges.remove(half_edge.edge());
        self.bury(half_edge.edge());
        starts
    }

    /// Makes `start` the beginning of loop `id`, and the corner that its vertex remembers.
    pub(super) fn anchor(&mut self, id: LoopId, start: Start) {
        self.loops[id].start = start;
        let (vertex, corner) = match start {
            Start::HalfEdge(half_edge) => (self.origin(half_edge), half_edge.into()),
            Start::Lone(vertex) => (vertex, Corner::Lone(id)),
        };
        self.vertices[vertex].corner = corner;
    }

    /// Gives the whole cycle through `first` to loop `id`.
    pub(super) fn adopt_cycle(&mut self, id: LoopId, first: HalfEdgeId) {
        let mut half_edge = first;
        loop {
            if self.half(half_edge).owner != id {
                self.half_mut(half_edge).owner = id;
            }
            half_edge = self.next(half_edge);
            if half_edge == first {
                break;
            }
        }
    }

    pub(super) fn enlist_ring(&mut self, face: FaceId, ring: LoopId) {
        let outer = self.outer_loop(face);
        let next = self.loops[outer].next.replace(ring);
        let record = &mut self.loops[ring];
        (record.face, record.next) = (face, next);
        self.touch(face);
    }

    pub(super) fn delist_ring(&mut self, ring: LoopId) {
        let face = self.face_of(ring);
        let before =
            self.loops(face).find(|&id| self.loops[id].next == Some(ring)).expect("a ring is listed in its face");
        self.loops[before].next = self.loops[ring].next.take();
        self.touch(face);
    }

    pub(super) fn remove_loop(&mut self, id: LoopId) {
        self.loops.remove(id);
        self.bury(id);
    }

    pub(super) fn remove_face(&mut self, face: FaceId) {
        self.faces.remove(face);
        self.bury(face);
        self.touch(face);
    }

    /// Takes the labels off an element that has been killed.
    pub(super) fn bury(&mut self, element: impl Into<Element>) {
        let (kind, index) = element.into().split();
        self.labels.clear(kind, index);
    }

    /// Gives the labels of an element to one that was split off it.
    pub(super) fn bequeath(&mut self, element: impl Into<Element>, heir: impl Into<Element>) {
        let (kind, index) = element.into().split();
        self.labels.bequeath(kind, index, heir.into().split().1);
    }
}
