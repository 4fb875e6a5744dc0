//! The five Euler operators and their inverses, a pair to a file.
//!
//! The names read as make or kill: vertex, edge, face, shell, ring, hole. Each operator tests its
//! preconditions first and changes nothing if they fail. None looks at coordinates.

mod mef;
mod mev;
mod mvfs;
mod rings;
mod splice;
mod tunnels;

use super::solid::LoopStart;
use super::{Corner, EdgeId, Element, FaceId, HalfEdgeId, LoopId, Solid};

/// A precondition of an Euler operator that does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EulerError {
    /// A handle names nothing.
    #[error("{0} is not in the solid")]
    Missing(Element),
    /// A [`Corner::Lone`] names a loop that has edges, or a face to be killed has.
    #[error("{0} has edges")]
    NotLone(LoopId),
    /// Two half-edges were to leave the same vertex.
    #[error("{0} and {1} do not leave the same vertex")]
    DifferentOrigins(HalfEdgeId, HalfEdgeId),
    /// An edge to be collapsed has only one end.
    #[error("{0} begins and ends at the same vertex")]
    OneEnd(EdgeId),
    /// Two places were to be in the same loop.
    #[error("{0} and {1} are different loops")]
    DifferentLoops(LoopId, LoopId),
    /// Two places were to be in different loops.
    #[error("both corners are in {0}")]
    SameLoop(LoopId),
    /// Two loops were to be in the same face.
    #[error("{0} and {1} are different faces")]
    DifferentFaces(FaceId, FaceId),
    /// Two faces were needed.
    #[error("{0} is on both sides")]
    SameFace(FaceId),
    /// A face to be killed has rings.
    #[error("{0} has rings")]
    HasRings(FaceId),
    /// A ring was needed.
    #[error("{0} is an outer loop, not a ring")]
    NotRing(LoopId),
    /// An outer loop was needed.
    #[error("{0} is a ring, not an outer loop")]
    NotOuter(LoopId),
}

type EulerResult<T> = Result<T, EulerError>;

fn require(holds: bool, otherwise: EulerError) -> EulerResult<()> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl Solid {
    fn require_element(&self, element: impl Into<Element>) -> EulerResult<()> {
        let element = element.into();
        require(self.contains(element), EulerError::Missing(element))
    }

    fn require_corner(&self, corner: Corner) -> EulerResult<()> {
        match corner {
            Corner::Before(half_edge) => self.require_element(half_edge.edge()),
            Corner::Lone(id) => {
                self.require_element(id)?;
                require(matches!(self.loops[id].start, LoopStart::Lone(_)), EulerError::NotLone(id))
            }
        }
    }

    pub(super) fn is_ring(&self, id: LoopId) -> bool {
        self.outer_loop(self.face_of(id)) != id
    }

    fn require_no_rings(&self, face: FaceId) -> EulerResult<()> {
        require(self.loops[self.outer_loop(face)].next.is_none(), EulerError::HasRings(face))
    }
}
