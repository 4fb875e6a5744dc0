//! How the triangles of a mesh hang together.

use rustc_hash::FxHashMap;

use super::{Mesh, edges};
use crate::geometry::{DisjointSets, Point};

/// The connectivity of a mesh that may not be a solid. Edges are given by their points, the lesser first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    pub edges: usize,
    /// The edges that are not used equally often in both directions.
    pub rim: Vec<[u32; 2]>,
    /// The edges of more than two triangles.
    pub crowded: Vec<[u32; 2]>,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Use {
    pub edge: [u32; 2],
    pub triangle: u32,
    pub is_forward: bool,
}

impl Survey {
    /// Whether the mesh has an inside and an outside.
    pub fn is_closed(&self) -> bool {
        self.rim.is_empty()
    }

    /// Whether every edge has one triangle on each side.
    pub fn is_sound(&self) -> bool {
        self.rim.is_empty() && self.crowded.is_empty()
    }
}

impl Mesh {
    /// Those of one edge are in a row.
    pub(super) fn uses(&self) -> Vec<Use> {
        let of_triangle = |(corners, triangle): (&[u32; 3], u32)| {
            edges(corners).map(|(from, to)| Use { edge: [from.min(to), from.max(to)], triangle, is_forward: from < to })
        };
        let mut uses: Vec<Use> = self.triangles.iter().zip(0..).flat_map(of_triangle).collect();
        uses.sort_unstable();
        uses
    }

    pub fn survey(&self) -> Survey {
        let mut survey = Survey::default();
        for uses in self.uses().chunk_by(|a, b| a.edge == b.edge) {
            let forward = uses.iter().filter(|own| own.is_forward).count();
            survey.edges += 1;
            survey.rim.extend((2 * forward != uses.len()).then_some(uses[0].edge));
            survey.crowded.extend((uses.len() > 2).then_some(uses[0].edge));
        }
        survey
    }

    /// A point of each connected set of some edges.
    pub fn clusters(&self, edges: &[[u32; 2]]) -> Vec<Point> {
        let mut sets = DisjointSets::new(self.points.len());
        edges.iter().for_each(|&[a, b]| sets.join(a as usize, b as usize));
        let mut firsts: Vec<usize> = edges.iter().map(|edge| sets.first(edge[0] as usize)).collect();
        firsts.sort_unstable();
        firsts.dedup();
        firsts.into_iter().map(|point| self.points[point]).collect()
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
