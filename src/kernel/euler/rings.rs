//! KEMR and MEKR: a face gains or loses an inner loop.

use super::{EulerError, EulerResult, require};
use crate::kernel::solid::{Loop, LoopStart};
use crate::kernel::{Corner, HalfEdgeId, LoopId, Solid};

impl Solid {
    /// Kill edge, make ring: removes a bridge. What lay beyond the half-edge's target becomes a ring,
    /// which is returned.
    ///
    /// Both halves of the edge must be in the same loop.
    ///
    /// ```text
    ///   •-----------•        •-----------•
    ///   |     •--•  |        |     •--•  |
    ///   •---->•--•  |   =>   •     •--•  |
    ///   •-----------•        •-----------•
    /// ```
    pub fn kemr(&mut self, half_edge: HalfEdgeId) -> EulerResult<LoopId> {
        self.require_element(half_edge.edge())?;
        let (old, other) = (self.loop_at(half_edge), self.loop_at(half_edge.twin()));
        require(old == other, EulerError::DifferentLoops(old, other))?;

        let face = self.face_of(old);
        let [near, far] = self.unlink(half_edge);
        let ring = self.loops.add(Loop { face, start: far, next: None });
        self.set_loop_start(old, near);
        self.set_loop_start(ring, far);
        if let LoopStart::HalfEdge(first) = far {
            self.assign_cycle(ring, first);
        }
        self.link_ring(face, ring);
        Ok(ring)
    }

    /// Make edge, kill ring: the inverse of [`kemr`](Self::kemr). Returns the half-edge from `from` to `to`.
    ///
    /// The corners must be in different loops of one face, and `to` in a ring.
    pub fn mekr(&mut self, from: impl Into<Corner>, to: impl Into<Corner>) -> EulerResult<HalfEdgeId> {
        let (from, to) = (from.into(), to.into());
        self.require_corner(from)?;
        self.require_corner(to)?;
        let (kept, ring) = (self.loop_at(from), self.loop_at(to));
        let (face, other) = (self.face_of(kept), self.face_of(ring));
        require(face == other, EulerError::DifferentFaces(face, other))?;
        require(kept != ring, EulerError::SameLoop(kept))?;
        require(self.is_ring(ring), EulerError::NotRing(ring))?;

        let bridge = self.add_edge((self.vertex_at(from), kept), (self.vertex_at(to), kept));
        self.attach(bridge, from);
        self.attach(bridge.twin(), to);
        self.assign_cycle(kept, bridge);
        self.unlink_ring(ring);
        self.remove_loop(ring);
        Ok(bridge)
    }
}
