//! What keeps a mesh from being a valid solid, and where.

use super::Shape;
use crate::geometry::{Point, Tolerance};
use crate::kernel::{Fault, Solid};
use crate::words::{counted, listed, place};

const MOST_PLACES: usize = 3;

fn at(points: &[Point]) -> String {
    listed(points.iter().map(place), MOST_PLACES)
}

/// With a point of the element at fault.
pub(super) fn located(fault: &Fault, solid: &Solid) -> String {
    let (what, face) = match *fault {
        Fault::NoArea(face) => ("a triangle has no area", Some(face)),
        Fault::ShortEdge(edge) => ("an edge has no length", Some(solid.face_at(edge.half_edge()))),
        Fault::NoVolume(shell) => ("a shell has no volume", solid.faces_of(shell).next()),
        Fault::InsideOut(shell) => ("a shell is inside out", solid.faces_of(shell).next()),
        _ => ("", None),
    };
    face.map_or_else(|| fault.to_string(), |face| format!("{what}, at {}", place(&solid.point_of(face))))
}

impl Shape {
    /// A clause for each kind of flaw. `reason` is why it is not a solid, if it is not. Also returns whether
    /// the search for crossings came to its end.
    pub fn flaws(&self, reason: Option<String>) -> (Vec<String>, bool) {
        let (mesh, mut flaws) = (self.mesh(), Vec::new());
        if let Some(reason) = reason {
            let mut survey = mesh.survey();
            survey.rim.retain(|edge| survey.crowded.binary_search(edge).is_err());
            let (holes, edges) = (mesh.clusters(&survey.rim), counted(survey.rim.len(), "open edge"));
            flaws.extend(
                (!holes.is_empty())
                    .then(|| format!("it has {} with {edges}, at {}", counted(holes.len(), "hole"), at(&holes))),
            );
            flaws.extend((!survey.crowded.is_empty()).then(|| {
                let (edges, places) = (counted(survey.crowded.len(), "edge"), at(&mesh.clusters(&survey.crowded)));
                format!("more than two triangles meet along {edges}, at {places}")
            }));
            flaws.extend(flaws.is_empty().then_some(reason));
        }
        if !self.is_closed() {
            return (flaws, true);
        }
        let (crossings, is_sure) = self.collider().self_crossings(Tolerance::for_size(self.bounds().longest_side()));
        let buried = if crossings.is_empty() { mesh.buried_shells() } else { Vec::new() };
        flaws.extend(crossings.first().map(|first| format!("it passes through itself, first at {}", place(first))));
        flaws.extend((!buried.is_empty()).then(|| format!("one body lies inside another, at {}", at(&buried))));
        (flaws, is_sure)
    }
}
