//! What a design must obey, and the plain check that it passes before it is reported.
//!
//! The check starts from the design alone. It uses no index, memo or raster that a search has kept.

use rayon::prelude::*;

use super::Design;
use crate::collide::{BoxTree, Collider, Container, FaceIndex};
use crate::geometry::{Bounds, Tolerance};
use crate::kernel::{FaceId, Fault};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Constraints {
    pub container: Option<Container>,
    /// The least gap between parts; nothing if they may overlap.
    pub clearance: Option<f64>,
    pub no_self_intersection: bool,
    pub tolerance: Tolerance,
}

/// The first thing that is wrong with a design. Parts are counted from 0, as in the result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Violation {
    #[error("`{0}` is not a valid solid: {1}")]
    Invalid(String, Fault),
    #[error("`{0}` passes through itself at {1}")]
    SelfIntersection(String, FaceId),
    #[error("part {0} (`{1}`) does not lie inside the container")]
    Outside(usize, String),
    #[error("parts {0} and {1} overlap, or are closer than the clearance")]
    Clash(usize, usize),
}

impl Constraints {
    pub fn check(&self, design: &Design) -> Result<(), Violation> {
        for shape in design.shapes_in_use().into_iter().map(|shape| &design.shapes[shape]) {
            let Some(solid) = shape.solid() else { continue };
            // A small part has finer detail than the design as a whole.
            let tolerance = self.tolerance.finer(Tolerance::for_size(shape.bounds().longest_side()));
            solid
                .check_within(tolerance)
                .map_err(|faults| Violation::Invalid(shape.name().to_owned(), faults[0].clone()))?;
            if self.no_self_intersection
                && let Some(face) = FaceIndex::new(solid).first_crossing(solid, solid.faces(), self.tolerance)
            {
                return Err(Violation::SelfIntersection(shape.name().to_owned(), face));
            }
        }
        if let Some(container) = self.container
            && let Some(position) =
                design.parts().position(|part| !part.points().all(|point| container.holds(&point, self.tolerance)))
        {
            return Err(Violation::Outside(position, design.part(position).name().to_owned()));
        }
        self.clearance.and_then(|clearance| self.first_clash(design, clearance)).map_or(Ok(()), Err)
    }

    fn first_clash(&self, design: &Design, clearance: f64) -> Option<Violation> {
        let reach = clearance / 2.0 - self.tolerance.distance();
        let boxes: Vec<Bounds> = design.parts().map(|part| part.bounds().grown(reach)).collect();
        let tree = BoxTree::new(boxes.iter().copied());
        (0..boxes.len()).into_par_iter().find_map_first(|later| {
            tree.find_map(&boxes[later], |earlier| {
                let pair =
                    || [earlier, later].map(|n| design.part(n)).map(|part| (part.shape().collider(), part.transform()));
                (earlier < later && Collider::clash(pair(), clearance, self.tolerance))
                    .then_some(Violation::Clash(earlier, later))
            })
        })
    }
}
