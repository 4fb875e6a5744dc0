//! Orienting the triangles of a mesh consistently and outward.

use super::Mesh;
use crate::geometry::{Bounds, Measures, Triangle, centroid, solid_angle};

/// Caps the winding-number tests. With more inward shells than this, any that lies in another's bounds is a cavity.
const MAX_WINDING_TESTS: usize = 64;

impl Mesh {
    /// Flips the triangles that disagree with most of their patch, and returns how many. A patch ends at any edge that
    /// does not have exactly two triangles.
    pub(super) fn orient_consistently(&mut self) -> usize {
        let mut neighbours = vec![smallvec::SmallVec::<[(u32, bool); 3]>::new(); self.triangles.len()];
        for edge_uses in self.edge_uses().chunk_by(|a, b| a.edge == b.edge) {
            if let [a, b] = edge_uses {
                neighbours[a.triangle as usize].push((b.triangle, a.is_forward == b.is_forward));
                neighbours[b.triangle as usize].push((a.triangle, a.is_forward == b.is_forward));
            }
        }
        // Whether each triangle faces the other way from the first of its patch.
        let mut is_reversed: Vec<Option<bool>> = vec![None; self.triangles.len()];
        let mut flipped = 0;
        for first in 0..self.triangles.len() {
            if is_reversed[first].is_some() {
                continue;
            }
            is_reversed[first] = Some(false);
            let (mut patch, mut next) = (vec![(first, false)], 0);
            while let Some(&(triangle, own)) = patch.get(next) {
                for &(other, disagrees) in &neighbours[triangle] {
                    if is_reversed[other as usize].is_none() {
                        is_reversed[other as usize] = Some(own != disagrees);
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

    /// Reverses each shell of a closed mesh that faces inward and is not a cavity, together with the shells inside it.
    /// Returns how many such outermost shells there were.
    pub(super) fn orient_outward(&mut self) -> usize {
        let shells = self.shells();
        let triangles = |shell: usize| shells[shell].iter().map(|&own| self.triangle(own));
        let volumes: Vec<f64> = (0..shells.len()).map(|shell| Measures::of(triangles(shell)).volume).collect();
        let inward: Vec<usize> = (0..shells.len()).filter(|&shell| volumes[shell] < 0.0).collect();
        if inward.is_empty() || !self.connectivity().is_closed() {
            return 0;
        }
        let bounds: Vec<Bounds> = (0..shells.len()).map(|shell| Bounds::around(triangles(shell).flatten())).collect();
        let holds = |outer: usize, inner: usize| {
            let winding =
                |own: Triangle| triangles(outer).map(|theirs| solid_angle(&centroid(own), &theirs)).sum::<f64>();
            volumes[outer].abs() > volumes[inner].abs()
                && bounds[outer].join(&bounds[inner]) == bounds[outer]
                && (inward.len() > MAX_WINDING_TESTS || triangles(inner).take(1).any(|own| winding(own).abs() > 0.5))
        };
        let inverted: Vec<usize> =
            inward.iter().copied().filter(|&shell| !(0..shells.len()).any(|other| holds(other, shell))).collect();
        let is_reversed = |&shell: &usize| inverted.iter().any(|&outer| outer == shell || holds(outer, shell));
        for shell in Vec::from_iter((0..shells.len()).filter(is_reversed)) {
            shells[shell].iter().for_each(|&triangle| self.triangles[triangle as usize].swap(1, 2));
        }
        inverted.len()
    }
}
