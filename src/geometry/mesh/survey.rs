//! How the triangles of a mesh hang together.

use rustc_hash::FxHashMap;

use super::{Mesh, edges};
use crate::geometry::DisjointSets;

/// The connectivity of a mesh that may not be a solid.
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    pub edges: usize,
    /// Whether every edge is used equally often in both directions, so that the mesh has an inside and
    /// an outside.
    pub is_closed: bool,
}

impl Mesh {
    pub fn survey(&self) -> Survey {
        let mut balance: FxHashMap<(u32, u32), i32> = FxHashMap::default();
        for (from, to) in self.triangles.iter().flat_map(edges) {
            *balance.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
        }
        Survey { edges: balance.len(), is_closed: balance.values().all(|&uses| uses == 0) }
    }

    /// The connected pieces, each as the positions of its triangles.
    pub fn shells(&self) -> Vec<Vec<u32>> {
        let mut sets = DisjointSets::new(self.points.len());
        self.triangles.iter().flat_map(edges).for_each(|(from, to)| sets.join(from as usize, to as usize));
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        let mut shells: Vec<Vec<u32>> = Vec::new();
        for (position, triangle) in self.triangles.iter().enumerate() {
            let number = *numbers.entry(sets.first(triangle[0] as usize)).or_insert_with(|| {
                shells.push(Vec::new());
                shells.len() - 1
            });
            shells[number].push(position as u32);
        }
        shells
    }
}
