//! MEF and KEF: an edge divides a face, or two faces merge across one.

use smallvec::SmallVec;

use super::{EulerError, EulerResult, require};
use crate::kernel::solid::{Face, Loop, LoopStart};
use crate::kernel::{Corner, HalfEdgeId, LoopId, Solid};

impl Solid {
    /// Make edge, face: joins two corners of one loop. The stretch of the loop that runs from `from`
    /// to `to` bounds the new face, which has the old one's labels. Rings stay with the old face.
    ///
    /// Returns the half-edge from `from` to `to`, which has the old face on its left. If the two
    /// corners are the same, the new face is bounded by the new edge alone.
    ///
    /// ```text
    ///   •-------• to        •-------• to
    ///   |       |           | old / |
    ///   |       |     =>    |   /   |
    ///   |       |           | / new |
    ///   •-------•           •-------•
    ///  from                from
    /// ```
    pub fn mef(&mut self, from: impl Into<Corner>, to: impl Into<Corner>) -> EulerResult<HalfEdgeId> {
        let (from, to) = (from.into(), to.into());
        self.require_corner(from)?;
        self.require_corner(to)?;
        let old = self.loop_at(from);
        require(self.loop_at(to) == old, EulerError::DifferentLoops(old, self.loop_at(to)))?;

        let edge = self.add_edge((self.vertex_at(from), old), (self.vertex_at(to), old));
        self.attach(edge, from);
        self.attach(edge.twin(), if matches!(to, Corner::Lone(_)) { edge.into() } else { to });

        let old_face = self.face_of(old);
        let new =
            self.loops.add(Loop { face: self.faces.next_id(), start: LoopStart::HalfEdge(edge.twin()), next: None });
        let new_face = self.faces.add(Face { outer: new, ..self.faces[old_face] });
        self.assign_cycle(new, edge.twin());
        self.loops[old].start = LoopStart::HalfEdge(edge);
        self.inherit_labels(old_face, new_face);
        self.touch(old_face);
        self.touch(new_face);
        Ok(edge)
    }

    /// Kill edge, face: the inverse of [`mef`](Self::mef). The face on the left of the half-edge is
    /// killed, and the one on its right takes over its area and its rings.
    ///
    /// The faces must differ, and the half-edge must be in an outer loop.
    pub fn kef(&mut self, half_edge: HalfEdgeId) -> EulerResult<()> {
        self.require_element(half_edge.edge())?;
        let (killed, kept) = (self.loop_at(half_edge), self.loop_at(half_edge.twin()));
        let (killed_face, kept_face) = (self.face_of(killed), self.face_of(kept));
        require(killed_face != kept_face, EulerError::SameFace(kept_face))?;
        require(!self.is_ring(killed), EulerError::NotOuter(killed))?;

        self.assign_cycle(kept, half_edge);
        for start in self.unlink(half_edge) {
            self.set_loop_start(kept, start);
        }
        let rings: SmallVec<[LoopId; 4]> = self.loops(killed_face).skip(1).collect();
        rings.into_iter().for_each(|ring| self.link_ring(kept_face, ring));
        self.remove_loop(killed);
        self.remove_face(killed_face);
        self.touch(kept_face);
        Ok(())
    }
}
