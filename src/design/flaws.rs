//! What keeps a mesh from being a valid solid, and where.

use super::Shape;
use crate::collide::Surface;
use crate::geometry::Point;
use crate::words::{coordinates, counted, listed};

const MAX_PLACES: usize = 3;

pub(super) fn at(points: &[Point]) -> String {
    listed(points.iter().map(coordinates), MAX_PLACES)
}

impl Shape {
    /// Returns a clause for each kind of flaw, and whether the search for self-intersections was complete. `reason` is
    /// why the shape is not a solid, if it is not.
    pub fn flaws(&self, reason: Option<String>) -> (Vec<String>, bool) {
        let (mesh, mut flaws) = (self.mesh(), Vec::new());
        if let Some(reason) = reason {
            let mut connectivity = mesh.connectivity();
            connectivity.open_edges.retain(|edge| connectivity.non_manifold.binary_search(edge).is_err());
            let (holes, edges) =
                (mesh.clusters(&connectivity.open_edges), counted(connectivity.open_edges.len(), "open edge"));
            if !holes.is_empty() {
                flaws.push(format!("it has {} with {edges}, at {}", counted(holes.len(), "hole"), at(&holes)));
            }
            flaws.extend((!connectivity.non_manifold.is_empty()).then(|| {
                let (edges, places) =
                    (counted(connectivity.non_manifold.len(), "edge"), at(&mesh.clusters(&connectivity.non_manifold)));
                format!("more than two triangles meet along {edges}, at {places}")
            }));
            flaws.extend(flaws.is_empty().then_some(reason));
        }
        if !self.is_closed() {
            return (flaws, true);
        }
        let surface = Surface::new(mesh);
        let (crossings, is_complete) = surface.crossings();
        let nested = if crossings.is_empty() { surface.nested_shells() } else { Vec::new() };
        let nested: Vec<Point> = nested.iter().map(|shell| shell.place).collect();
        flaws.extend(
            crossings.first().map(|first| format!("it passes through itself, first at {}", coordinates(&first.place))),
        );
        flaws.extend((!nested.is_empty()).then(|| format!("one body lies inside another, at {}", at(&nested))));
        (flaws, is_complete)
    }
}
