//! From loose triangles, as files hold them, to a mesh. No repair here moves the surface by more than
//! rounding has.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Mesh, edges};
use crate::geometry::{DisjointSets, Point, SKEW, Tolerance, Triangle, exact_key, polygon};

/// Flipping one sliver can hand its fault to a neighbour, so a row of them takes several passes.
const SLIVER_PASSES: usize = 16;
/// In tolerances: the widest crack that is closed. It is what six digits of text can lose.
const CRACK: f64 = 20.0;
/// Of the points that one is compared with. More close more cracks in a crowded rim, and cost time.
const MOST_NEAR: usize = 64;

/// What had to be done to a mesh, in points or in triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    pub joined: usize,
    pub repeated: usize,
    pub slivers: usize,
    pub flipped: usize,
    /// Edges that bodies had in common.
    pub parted: usize,
    /// Whole shells that were inside out.
    pub everted: usize,
}

impl Mesh {
    /// Makes one point of all corners with equal coordinates, and drops triangles that collapse.
    pub fn weld(loose: impl IntoIterator<Item = Triangle>) -> Self {
        let mut mesh = Self::default();
        let mut numbers: FxHashMap<[u64; 3], u32> = FxHashMap::default();
        for corners in loose {
            // The low bits of a widened `f32` are all zero, and hash badly.
            let keys = corners.map(|corner| exact_key(corner).map(|bits| bits.rotate_right(29)));
            if polygon::sides(&keys).all(|(a, b)| a != b) {
                mesh.triangles.push([0, 1, 2].map(|corner| {
                    *numbers.entry(keys[corner]).or_insert_with(|| {
                        mesh.points.push(corners[corner]);
                        mesh.points.len() as u32 - 1
                    })
                }));
            }
        }
        mesh
    }

    /// Without the points that no triangle uses.
    pub(super) fn compacted(&self) -> Self {
        let (mut numbers, mut points) = (vec![u32::MAX; self.points.len()], Vec::new());
        let mut number = |point: u32| {
            if numbers[point as usize] == u32::MAX {
                numbers[point as usize] = points.len() as u32;
                points.push(self.points[point as usize]);
            }
            numbers[point as usize]
        };
        let triangles = self.triangles.iter().map(|triangle| triangle.map(&mut number)).collect();
        Self { points, triangles }
    }

    /// The mesh as near to a solid as it can be brought. Solids that touch stay apart if they have their own points.
    pub fn mended(self) -> (Self, Repairs) {
        let (mut mesh, mut repairs) = (Self::weld(self.iter()), Repairs::default());
        let mut survey = mesh.survey();
        if !survey.is_sound() && self.points.len() < 3 * self.triangles.len() && self.survey().is_sound() {
            (mesh, survey) = (self.compacted(), Default::default());
        }
        repairs.slivers = self.triangles.len() - mesh.triangles.len();
        drop(self);
        let tolerance = Tolerance::for_size(mesh.bounds().longest_side());
        if !survey.is_sound() {
            repairs.joined = mesh.close_cracks(&survey.rim, CRACK * tolerance.distance());
            repairs.repeated = mesh.drop_repeats();
            repairs.flipped = mesh.agree();
            let crowded = mesh.survey().crowded.len();
            if let Some(parted) = (crowded > 0).then(|| mesh.unpinched()).flatten() {
                (mesh, repairs.parted) = (parted, crowded);
            }
        }
        repairs.slivers += mesh.flip_slivers(tolerance, |_, _| {});
        repairs.everted = mesh.turn_outward();
        (mesh, repairs)
    }

    /// Joins the points of a rim that are near each other, if that shortens it. Says how many were done away with.
    fn close_cracks(&mut self, rim: &[[u32; 2]], width: f64) -> usize {
        let along = |point: usize| self.points[point].coords.dot(&SKEW);
        let mut loose: Vec<usize> = rim.as_flattened().iter().map(|&point| point as usize).collect();
        loose.sort_unstable_by(|&a, &b| along(a).total_cmp(&along(b)).then(a.cmp(&b)));
        loose.dedup();
        let mut sets = DisjointSets::new(self.points.len());
        for (position, &point) in loose.iter().enumerate() {
            let later =
                loose[position + 1..].iter().take_while(|&&other| along(other) - along(point) <= width).take(MOST_NEAR);
            later
                .filter(|&&other| (self.points[other] - self.points[point]).norm() <= width)
                .for_each(|&other| sets.join(point, other));
        }
        let leaders: Vec<Point> = (0..self.points.len()).map(|point| self.points[sets.first(point)]).collect();
        let closed = Self::weld(self.triangles.iter().map(|triangle| triangle.map(|point| leaders[point as usize])));
        if closed.triangles.is_empty() || closed.survey().rim.len() >= rim.len() {
            return 0;
        }
        std::mem::replace(self, closed).points.len() - self.points.len()
    }

    /// Drops the triangles that are there twice, facing the same way, and says how many.
    fn drop_repeats(&mut self) -> usize {
        let (mut seen, before) = (FxHashSet::default(), self.triangles.len());
        let mut single = self.clone();
        single.triangles.retain(|&[a, b, c]| seen.insert([a, b, c].min([b, c, a]).min([c, a, b])));
        if single.triangles.len() < before && single.survey().rim.len() <= self.survey().rim.len() {
            *self = single;
        }
        before - self.triangles.len()
    }

    /// Removes triangles whose corners lie on one line, and says how many it removed.
    ///
    /// Dropping one would open the mesh, so its long edge is flipped into the neighbour instead:
    ///
    /// ```text
    ///   a ---m--- b         a --m-- b
    ///    \       /           \  |  /
    ///     \     /     =>      \ | /
    ///        d                  d
    /// ```
    ///
    /// `flipped` is told the positions of each sliver and of the neighbour whose surface it now shares.
    pub fn flip_slivers(&mut self, tolerance: Tolerance, mut flipped: impl FnMut(usize, usize)) -> usize {
        let long_edge = |mesh: &Self, triangle: usize| {
            let [a, b, c] = mesh.triangles[triangle];
            [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(|turned| {
                let [start, end, middle] = mesh.corners(turned);
                tolerance.is_between(&start, &middle, &end)
            })
        };
        let slivers = |mesh: &Self| -> Vec<usize> {
            (0..mesh.triangles.len()).filter(|&triangle| long_edge(mesh, triangle).is_some()).collect()
        };
        let mut left = slivers(self);
        let found = left.len();
        for _ in 0..SLIVER_PASSES {
            if left.is_empty() {
                break;
            }
            let mut owners: FxHashMap<(u32, u32), usize> = FxHashMap::default();
            for (number, triangle) in self.triangles.iter().enumerate() {
                owners.extend(edges(triangle).map(|edge| (edge, number)));
            }
            for sliver in left {
                let Some([a, b, m]) = long_edge(self, sliver) else { continue };
                let Some(&other) = owners.get(&(b, a)) else { continue };
                let Some(&(_, d)) = edges(&self.triangles[other]).iter().find(|edge| edge.0 == a) else { continue };
                if d == m || d == b || owners.contains_key(&(m, d)) {
                    continue;
                }
                flipped(sliver, other);
                owners.remove(&(a, b));
                owners.remove(&(b, a));
                for (number, triangle) in [(sliver, [a, d, m]), (other, [d, b, m])] {
                    self.triangles[number] = triangle;
                    owners.extend(edges(&triangle).map(|edge| (edge, number)));
                }
            }
            left = slivers(self);
        }
        found.saturating_sub(left.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Transform, area_normal};

    #[test]
    fn a_tetrahedron_with_a_sliver_is_mended_without_changing_its_shape() {
        let [o, x, y, z, m] = [[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.], [1., 0., 0.]].map(Point::from);
        let minus_zero = Point::new(-0.0, 0.0, 0.0);
        let loose = [[o, y, x], [o, m, z], [m, x, z], [o, x, m], [minus_zero, z, y], [x, y, z], [x, x, y]];
        let (mesh, repairs) = Mesh::weld(loose.map(|[a, b, c]| [a, c, b])).mended();
        assert_eq!((mesh.points.len(), mesh.triangles.len()), (5, 6));
        assert_eq!(repairs, Repairs { slivers: 1, everted: 1, ..Repairs::default() });
        assert!(mesh.survey().is_sound());
        assert!(mesh.iter().all(|triangle| area_normal(&triangle).norm() > 1.0));
        assert!((mesh.measures(&Transform::identity()).volume - 8.0 / 6.0).abs() < 1e-12);
    }
}
