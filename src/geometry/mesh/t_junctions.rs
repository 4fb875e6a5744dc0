//! Mending T-junctions: places where a corner of one triangle lies in the middle of another's edge.
//!
//! The open edges along such a seam enclose no area, so the seam is zipped up from its ends. Where two of them leave a
//! point the same way, the longer is split at the end of the shorter, which closes that much of the seam:
//!
//! ```text
//!   v ----------- q        v ===== p --- q
//!   v ----- p         =>
//! ```
//!
//! Each step closes an edge, so the work is linear in the number of open edges.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Mesh;

/// No seam is followed through a point with more open edges than this, since all pairs of them are compared.
const MAX_OPEN_EDGES: usize = 32;

/// A directed edge of a triangle.
type Edge = [u32; 2];

struct OpenEdge {
    whole: Edge,
    /// The stretch that is still open, if there is one.
    rest: Option<Edge>,
}

impl Mesh {
    /// Splits triangles at the corners that lie within `width` of their open edges. Returns the number of splits.
    pub(super) fn mend_t_junctions(&mut self, width: f64) -> usize {
        let (mut junctions, before) = (self.t_junctions(width), self.triangles.len());
        let mut next = 0;
        while !junctions.is_empty() && next < self.triangles.len() {
            let [a, b, c] = self.triangles[next];
            let mut turns = [[a, b, c], [b, c, a], [c, a, b]].into_iter();
            let found = turns.find_map(|[from, to, apex]| Some((junctions.remove(&[from, to])?, [from, to, apex])));
            let Some((mut corners, [from, to, apex])) = found else {
                next += 1;
                continue;
            };
            // The pieces that inherit the triangle's other edges are still to be visited.
            let distance = |corner: &u32| (self.points[*corner as usize] - self.points[from as usize]).norm_squared();
            corners.retain(|&corner| corner != apex);
            corners.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            corners.push(to);
            self.triangles[next] = [from, corners[0], apex];
            self.triangles.extend(corners.windows(2).map(|piece| [piece[0], piece[1], apex]));
        }
        self.triangles.len() - before
    }

    /// The edges that one triangle more runs along one way than the other.
    fn unmatched_edges(&self) -> Vec<OpenEdge> {
        let edge_uses = self.edge_uses();
        let unmatched = edge_uses.chunk_by(|a, b| a.edge == b.edge).filter_map(|edge_uses| {
            let ([low, high], forward) = (edge_uses[0].edge, edge_uses.iter().filter(|own| own.is_forward).count());
            let whole = if 2 * forward > edge_uses.len() { [low, high] } else { [high, low] };
            ((2 * forward).abs_diff(edge_uses.len()) == 1).then_some(OpenEdge { whole, rest: Some(whole) })
        });
        unmatched.collect()
    }

    /// The points at which each edge is to be split.
    fn t_junctions(&self, width: f64) -> FxHashMap<Edge, Vec<u32>> {
        let (mut open, mut junctions) = (self.unmatched_edges(), FxHashMap::<Edge, Vec<u32>>::default());
        let mut around = vec![SmallVec::<[usize; 2]>::new(); self.points.len()];
        for (number, edge) in open.iter().enumerate() {
            edge.whole.iter().for_each(|&end| around[end as usize].push(number));
        }
        let mut pending = Vec::from_iter(0..self.points.len() as u32);
        while let Some(point) = pending.pop() {
            let edges = &mut around[point as usize];
            if edges.len() > MAX_OPEN_EDGES {
                continue;
            }
            edges.retain(|edge| open[*edge].rest.is_some_and(|rest| rest.contains(&point)));
            let mut pairs = edges.iter().flat_map(|&long| edges.iter().map(move |&short| (long, short)));
            let step = pairs.find_map(|(long, short)| {
                let (covering, covered) = (open[long].rest?, open[short].rest?);
                let side = usize::from(covering[1] == point);
                let junction = covered[side];
                let is_covered = junction == covering[1 - side] || self.lies_on(junction, &open[long], width);
                (covered[1 - side] == point && is_covered).then_some((long, short, side, junction, covering))
            });
            let Some((long, short, side, junction, mut rest)) = step else { continue };
            rest[side] = junction;
            (open[short].rest, open[long].rest) = (None, Some(rest).filter(|[from, to]| from != to));
            if open[long].rest.is_some() {
                junctions.entry(open[long].whole).or_default().push(junction);
                around[junction as usize].push(long);
            }
            pending.extend([point, junction]);
        }
        junctions
    }

    /// Whether a point is within `width` of an edge, and further than that from the ends of its open stretch.
    fn lies_on(&self, point: u32, edge: &OpenEdge, width: f64) -> bool {
        let at = |point: u32| self.points[point as usize];
        let (point, [from, to]) = (at(point), edge.whole.map(at));
        let along = (to - from).normalize();
        let is_between = |[from, to]: Edge| (point - at(from)).dot(&along).min((at(to) - point).dot(&along)) > width;
        (point - from).cross(&along).norm() <= width && edge.rest.is_some_and(is_between)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Point, Transform, Triangle, Vector, transform};

    /// A tilted unit cube in 32 bits, whose faces are grids of so many squares a side.
    fn patchwork(squares: [u32; 6]) -> Vec<Triangle> {
        let (tilt, mut triangles) = (transform::rotation(&Vector::new(1.0, 2.0, 3.0).normalize(), 40.0), Vec::new());
        for (face, count) in squares.into_iter().enumerate() {
            let corner = |u: u32, v: u32| {
                let mut own = [(face / 3) as f64, f64::from(u) / f64::from(count), f64::from(v) / f64::from(count)];
                own.rotate_right(face % 3);
                (tilt * Point::from(own)).cast::<f32>().cast::<f64>()
            };
            for (u, v) in (0..count * count).map(|square| (square / count, square % count)) {
                let [a, b, c, d] = [corner(u, v), corner(u + 1, v), corner(u + 1, v + 1), corner(u, v + 1)];
                triangles.extend(if face < 3 { [[a, c, b], [a, d, c]] } else { [[a, b, c], [a, c, d]] });
            }
        }
        triangles
    }

    #[test]
    fn faces_that_are_divided_differently_make_a_closed_cube() {
        for squares in [[1, 1, 1, 1, 1, 2], [1, 9, 9, 9, 9, 9], [2, 3, 4, 5, 6, 7], [1, 60, 1, 59, 2, 3]] {
            let (mesh, repairs) = Mesh::weld(patchwork(squares)).repaired();
            let measures = mesh.measures(&Transform::identity());
            assert!(mesh.connectivity().is_manifold() && repairs.junctions > 0, "{squares:?}");
            assert_eq!(2 * mesh.points.len(), mesh.triangles.len() + 4);
            assert!((measures.volume - 1.0).abs() < 1e-6 && (measures.area - 6.0).abs() < 1e-5);
        }
    }

    #[test]
    fn a_hole_stays_open_while_the_seams_round_it_are_closed() {
        let (mesh, _) = Mesh::weld(patchwork([1, 2, 3, 4, 5, 6]).split_off(2)).repaired();
        assert_eq!(mesh.connectivity().open_edges.len(), 2 + 3 + 5 + 6);
    }

    #[test]
    fn a_great_many_loose_triangles_round_one_point_are_left_alone() {
        let blade = |n: u32| [Point::origin(), Point::new(f64::from(n), 0.0, 0.0), Point::new(f64::from(n), 1.0, 9e4)];
        assert_eq!(Mesh::weld((1..100_000).map(blade)).mend_t_junctions(1e-3), 0);
    }
}
