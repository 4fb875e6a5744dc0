//! The edges and the connected components of a mesh.

use rustc_hash::FxHashMap;

use super::{Mesh, edges};
use crate::geometry::{Point, component_labels};

/// The connectivity of a mesh that may not be a solid. An edge is the indices of its points, the lower first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Connectivity {
    pub edges: usize,
    /// The edges that are not used equally often in both directions.
    pub open_edges: Vec<[u32; 2]>,
    /// The edges of more than two triangles.
    pub non_manifold: Vec<[u32; 2]>,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EdgeUse {
    pub edge: [u32; 2],
    pub triangle: u32,
    pub is_forward: bool,
}

impl Connectivity {
    /// Whether the mesh has an inside and an outside.
    pub fn is_closed(&self) -> bool {
        self.open_edges.is_empty()
    }

    /// Whether every edge has one triangle on each side.
    pub fn is_manifold(&self) -> bool {
        self.open_edges.is_empty() && self.non_manifold.is_empty()
    }
}

impl Mesh {
    /// Every use of an edge by a triangle, sorted by edge.
    pub(super) fn edge_uses(&self) -> Vec<EdgeUse> {
        let of_triangle = |(corners, triangle): (&[u32; 3], u32)| {
            edges(corners).map(|(from, to)| EdgeUse {
                edge: [from.min(to), from.max(to)],
                triangle,
                is_forward: from < to,
            })
        };
        let mut edge_uses: Vec<EdgeUse> = self.triangles.iter().zip(0..).flat_map(of_triangle).collect();
        edge_uses.sort_unstable();
        edge_uses
    }

    pub fn connectivity(&self) -> Connectivity {
        let mut connectivity = Connectivity::default();
        for edge_uses in self.edge_uses().chunk_by(|a, b| a.edge == b.edge) {
            let forward = edge_uses.iter().filter(|own| own.is_forward).count();
            connectivity.edges += 1;
            connectivity.open_edges.extend((2 * forward != edge_uses.len()).then_some(edge_uses[0].edge));
            connectivity.non_manifold.extend((edge_uses.len() > 2).then_some(edge_uses[0].edge));
        }
        connectivity
    }

    /// One point of each connected component of `edges`.
    pub fn clusters(&self, edges: &[[u32; 2]]) -> Vec<Point> {
        let labels = component_labels(self.points.len(), edges.iter().map(|edge| edge.map(|end| end as usize)));
        let mut firsts: Vec<usize> = edges.iter().map(|edge| labels[edge[0] as usize]).collect();
        firsts.sort_unstable();
        firsts.dedup();
        firsts.into_iter().map(|point| self.points[point]).collect()
    }

    /// The connected components, each as the indices of its triangles.
    pub fn shells(&self) -> Vec<Vec<u32>> {
        let sides = self.triangles.iter().flat_map(edges).map(|(from, to)| [from as usize, to as usize]);
        let labels = component_labels(self.points.len(), sides);
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        let mut shells: Vec<Vec<u32>> = Vec::new();
        for (position, triangle) in self.triangles.iter().enumerate() {
            let number = *numbers.entry(labels[triangle[0] as usize]).or_insert_with(|| {
                shells.push(Vec::new());
                shells.len() - 1
            });
            shells[number].push(position as u32);
        }
        shells
    }
}
