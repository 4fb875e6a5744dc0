//! Making the triangles of a mesh face the same way, and that way outward.

use super::Mesh;
use crate::geometry::{Bounds, Measures, Point, Triangle, solid_angle};

/// With more shells than this that face inward, each is taken for a cavity if it lies in another's bounds.
const MOST_WINDINGS: usize = 64;

fn middle([a, b, c]: Triangle) -> Point {
    a + ((b - a) + (c - a)) / 3.0
}

impl Mesh {
    /// Flips the triangles that disagree with most of their patch, and says how many. A patch ends where an
    /// edge does not have just two triangles.
    pub(super) fn agree(&mut self) -> usize {
        let mut neighbours = vec![smallvec::SmallVec::<[(u32, bool); 3]>::new(); self.triangles.len()];
        for uses in self.uses().chunk_by(|a, b| a.edge == b.edge) {
            if let [a, b] = uses {
                neighbours[a.triangle as usize].push((b.triangle, a.is_forward == b.is_forward));
                neighbours[b.triangle as usize].push((a.triangle, a.is_forward == b.is_forward));
            }
        }
        // Whether each triangle faces the other way from the first of its patch.
        let mut is_contrary: Vec<Option<bool>> = vec![None; self.triangles.len()];
        let mut flipped = 0;
        for first in 0..self.triangles.len() {
            if is_contrary[first].is_some() {
                continue;
            }
            is_contrary[first] = Some(false);
            let (mut patch, mut next) = (vec![(first, false)], 0);
            while let Some(&(triangle, own)) = patch.get(next) {
                for &(other, disagrees) in &neighbours[triangle] {
                    if is_contrary[other as usize].is_none() {
                        is_contrary[other as usize] = Some(own != disagrees);
                        patch.push((other as usize, own != disagrees));
                    }
                }
                next += 1;
            }
            let fewer = 2 * patch.iter().filter(|member| member.1).count() <= patch.len();
            for (triangle, _) in patch.into_iter().filter(|member| member.1 == fewer) {
                self.triangles[triangle].swap(1, 2);
                flipped += 1;
            }
        }
        flipped
    }

    /// A point of each shell that faces outward though it lies within the others' material. Only the first few
    /// that lie in another's bounds are looked at.
    pub fn buried_shells(&self) -> Vec<Point> {
        let shells = self.shells();
        let triangles = |shell: usize| shells[shell].iter().map(|&own| self.corners(&self.triangles[own as usize]));
        let bounds: Vec<Bounds> = (0..shells.len()).map(|shell| Bounds::around(triangles(shell).flatten())).collect();
        let is_within =
            |inner: usize, outer: usize| inner != outer && bounds[outer].join(&bounds[inner]) == bounds[outer];
        let suspects = (0..shells.len().min(MOST_WINDINGS.pow(2))).filter(|&shell| {
            (0..shells.len()).any(|other| is_within(shell, other)) && Measures::of(triangles(shell)).volume > 0.0
        });
        let buried = |shell: usize| {
            let point = triangles(shell).next().map(middle)?;
            let others = (0..shells.len()).filter(|&other| is_within(shell, other)).flat_map(triangles);
            (others.map(|own| solid_angle(&point, &own)).sum::<f64>() > 0.75).then_some(point)
        };
        suspects.take(MOST_WINDINGS).filter_map(buried).collect()
    }

    /// Turns each shell of a closed mesh that faces inward and is not a cavity, with all that lies in it. Says how
    /// many there were.
    pub(super) fn turn_outward(&mut self) -> usize {
        let shells = self.shells();
        let triangles = |shell: usize| shells[shell].iter().map(|&own| self.corners(&self.triangles[own as usize]));
        let volumes: Vec<f64> = (0..shells.len()).map(|shell| Measures::of(triangles(shell)).volume).collect();
        let inward: Vec<usize> = (0..shells.len()).filter(|&shell| volumes[shell] < 0.0).collect();
        if inward.is_empty() || !self.survey().is_closed() {
            return 0;
        }
        let bounds: Vec<Bounds> = (0..shells.len()).map(|shell| Bounds::around(triangles(shell).flatten())).collect();
        let holds = |outer: usize, inner: usize| {
            let winding =
                |own: Triangle| triangles(outer).map(|theirs| solid_angle(&middle(own), &theirs)).sum::<f64>();
            volumes[outer].abs() > volumes[inner].abs()
                && bounds[outer].join(&bounds[inner]) == bounds[outer]
                && (inward.len() > MOST_WINDINGS || triangles(inner).take(1).any(|own| winding(own).abs() > 0.5))
        };
        let everted: Vec<usize> =
            inward.iter().copied().filter(|&shell| !(0..shells.len()).any(|other| holds(other, shell))).collect();
        let is_turned = |&shell: &usize| everted.iter().any(|&outer| outer == shell || holds(outer, shell));
        for shell in Vec::from_iter((0..shells.len()).filter(is_turned)) {
            shells[shell].iter().for_each(|&triangle| self.triangles[triangle as usize].swap(1, 2));
        }
        everted.len()
    }
}
