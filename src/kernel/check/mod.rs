//! Whether a solid is valid, and if not, which of its elements are at fault.
//!
//! Topology is checked first, since geometry cannot be read off broken links. Whether the surface
//! passes through itself is a question for the collision layer.

mod faces;
mod orientation;
mod topology;

use rayon::prelude::*;

use super::{Counts, EdgeId, Element, FaceId, ShellId, Solid, VertexId};
use crate::geometry::{Measures, Tolerance};

/// One way in which a solid is not valid.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The links between elements disagree. No sequence of operators leads to this.
    #[error("{0} {1}")]
    Links(Element, &'static str),
    /// The counts of a shell do not add up.
    #[error("{0} breaks the Euler-Poincaré formula: {1:?}")]
    Formula(ShellId, Counts),
    /// A coordinate is infinite or not a number.
    #[error("{0} is not at a finite position")]
    NotFinite(VertexId),
    /// The ends of an edge are in the same place.
    #[error("{0} has no length")]
    ShortEdge(EdgeId),
    /// An edge has the same face on both sides.
    #[error("{0} has {1} on both sides")]
    LooseEdge(EdgeId, FaceId),
    /// A face is a point or a line, or has a loop that is.
    #[error("{0} has no area")]
    NoArea(FaceId),
    /// A face, its vertex that is farthest from its plane, and how far that is.
    #[error("{0} is not flat: {1} is {2:.3e} from its plane")]
    NotFlat(FaceId, VertexId, f64),
    /// The loops of a face do not bound a region.
    #[error("the outline of {0} crosses or touches itself, or a ring lies outside it")]
    Tangled(FaceId),
    /// A shell encloses nothing.
    #[error("{0} has no volume")]
    NoVolume(ShellId),
    /// A shell faces inward and is not a cavity in another.
    #[error("{0} is inside out")]
    InsideOut(ShellId),
}

impl Solid {
    /// Checks the topology, the Euler-Poincaré formula, that every face is a flat polygon with an
    /// area, and that every shell faces outward. Returns the faults of the first of those that fails.
    pub fn check(&self) -> Result<(), Vec<Fault>> {
        self.check_within(self.bounds().tolerance())
    }

    pub(crate) fn check_within(&self, tolerance: Tolerance) -> Result<(), Vec<Fault>> {
        self.check_measured(tolerance, || self.measures())
    }

    /// The check for a caller that caches the solid's `measures`. They are asked for only once the faces have passed.
    pub(crate) fn check_measured(
        &self,
        tolerance: Tolerance,
        measures: impl FnOnce() -> Measures,
    ) -> Result<(), Vec<Fault>> {
        let none = |faults: Vec<Fault>| if faults.is_empty() { Ok(()) } else { Err(faults) };
        self.check_topology().map_err(|fault| vec![fault])?;
        let lost = self.vertices().filter(|&vertex| !self.point(vertex).iter().all(|x| x.is_finite()));
        none(lost.map(Fault::NotFinite).collect())?;
        let faces = self.faces.par_chunks().flatten_iter();
        none(faces.filter_map(|face| self.check_face(face, tolerance).err()).collect())?;
        none(self.orientation_faults(tolerance, measures))
    }
}
