//! Cutting a flat face into triangles.
//!
//! Every point of the outline is kept, also one in the middle of a straight side, since the
//! neighbouring face has a corner there. No triangle is without area.

use rustc_hash::FxHashSet;
use spade::{ConstrainedDelaunayTriangulation, Triangulation};

use super::polygon::{self, Convexity};
use crate::geometry::{Point, Tolerance};

/// Triangulates an outline and the clockwise holes that follow it.
///
/// Triangles index the concatenated points of all loops. Returns `None` if the loops cross or touch, or if a hole lies
/// outside the outline or runs the wrong way.
pub(crate) fn triangulate(loops: &[impl AsRef<[Point]>], tolerance: Tolerance) -> Option<Vec<[u32; 3]>> {
    let outline = loops.first()?.as_ref();
    let normal = polygon::normal(outline).try_normalize(0.0)?;
    if loops.len() == 1 && polygon::convexity(outline, &normal, tolerance) == Convexity::Strict {
        return Some((2..outline.len() as u32).map(|i| [0, i - 1, i]).collect());
    }

    let flat = polygon::projection(outline[0], &normal);
    let mut plane = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::new();
    let mut sides = Vec::new();
    for points in loops {
        let mut handles = Vec::new();
        for point in points.as_ref().iter().map(&flat) {
            handles.push(plane.insert(spade::mitigate_underflow(spade::Point2::new(point.x, point.y))).ok()?);
        }
        sides.extend(polygon::sides(&handles));
    }
    if plane.num_vertices() != sides.len() {
        return None;
    }
    for &(from, to) in &sides {
        if plane.try_add_constraint(from, to).len() != 1 {
            return None;
        }
    }

    // The face is what can be reached from the left of its sides without crossing one.
    let mut frontier =
        sides.iter().map(|&(from, to)| plane.get_edge_from_neighbors(from, to)).collect::<Option<Vec<_>>>()?;
    let mut seen = FxHashSet::default();
    let mut triangles = Vec::new();
    while let Some(edge) = frontier.pop() {
        let face = edge.face().as_inner()?;
        if seen.insert(face.index()) {
            triangles.push(face.vertices().map(|vertex| vertex.index() as u32));
            frontier.extend(face.adjacent_edges().into_iter().filter(|e| !e.is_constraint_edge()).map(|e| e.rev()));
        }
    }
    (triangles.len() + 4 == sides.len() + 2 * loops.len()).then_some(triangles)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::area_normal;
    use crate::geometry::polygon::tests::flat;

    fn areas(loops: &[Vec<Point>]) -> Option<Vec<f64>> {
        let points = loops.concat();
        let triangles = triangulate(loops, Tolerance::for_size(1.0))?;
        Some(triangles.iter().map(|t| area_normal(&t.map(|i| points[i as usize])).z / 2.0).collect())
    }

    #[test]
    fn points_on_straight_sides_are_kept_and_make_no_slivers() {
        for nudge in [0.0, 1e-16, -1e-16] {
            let triangle = flat(&[(0., 0.), (1., nudge), (2., 0.), (1., 1.), (0., 2.), (nudge, 1.)]);
            let areas = areas(&[triangle]).unwrap();
            assert_eq!(areas.len(), 4);
            assert!(areas.iter().all(|area| (area - 0.5).abs() < 1e-12), "{areas:?}");
        }
    }

    #[test]
    fn a_hole_is_left_open_but_only_if_it_is_inside_and_clockwise() {
        let square = flat(&[(0., 0.), (4., 0.), (4., 4.), (0., 4.)]);
        let hole = flat(&[(1., 1.), (1., 2.), (2., 2.), (2., 1.)]);
        assert_eq!(areas(&[square.clone(), hole.clone()]).unwrap().iter().sum::<f64>(), 15.0);
        assert_eq!(areas(&[square.clone(), hole.into_iter().rev().collect()]), None);
        assert_eq!(areas(&[square, flat(&[(5., 1.), (5., 2.), (6., 1.)])]), None);
    }

    #[test]
    fn a_bow_tie_has_no_triangulation() {
        assert_eq!(areas(&[flat(&[(0., 0.), (3., 0.), (0., 2.), (1., 2.)])]), None);
    }
}
