//! Splitting non-manifold edges, so that bodies that touch along edges or faces each have their own points.

use std::f64::consts::TAU;

use petgraph::unionfind::UnionFind;

use super::Mesh;
use super::connectivity::EdgeUse;
use crate::geometry::Vector;

/// Triangles within this many radians round an edge count as coincident, and the one that ends a body sorts first.
const COINCIDENT_ANGLE: f64 = 1e-4;

impl Mesh {
    /// Pairs the triangles round an edge so that each pair encloses material. Returns `None` if they do not alternate.
    fn wedges(&self, edge_uses: &[EdgeUse]) -> Option<Vec<[EdgeUse; 2]>> {
        if let &[a, b] = edge_uses {
            return Some(vec![[a, b]]);
        }
        let [from, to] = edge_uses[0].edge.map(|end| self.points[end as usize]);
        let along = (to - from).normalize();
        // A triangle's direction from the edge, turned by 90°. The material is behind a triangle that runs forward.
        let across = |own: &EdgeUse| {
            let corners = self.triangle(own.triangle);
            along.cross(&corners.iter().map(|corner| corner - from).sum::<Vector>())
        };
        let first = across(&edge_uses[0]);
        let angle = |own: &EdgeUse| {
            let turn = first.cross(&across(own)).dot(&along).atan2(first.dot(&across(own)));
            (turn + if own.is_forward { -COINCIDENT_ANGLE } else { COINCIDENT_ANGLE }).rem_euclid(TAU)
        };
        let mut round = edge_uses.to_vec();
        round.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        let opening = usize::from(round[0].is_forward);
        round.rotate_left(opening);
        let (pairs, []) = round.as_chunks::<2>() else { return None };
        pairs.iter().all(|[a, b]| !a.is_forward && b.is_forward).then(|| pairs.to_vec())
    }

    /// The same triangles with exactly two on each edge, if that is possible.
    pub(super) fn split_non_manifold(&self) -> Option<Self> {
        let corner = |own: EdgeUse, point: u32| {
            let position = self.triangles[own.triangle as usize].iter().position(|&other| other == point);
            3 * own.triangle as usize + position.expect("a triangle has the ends of its edges")
        };
        let mut fans = UnionFind::new(3 * self.triangles.len());
        for edge_uses in self.edge_uses().chunk_by(|a, b| a.edge == b.edge) {
            for [a, b] in self.wedges(edge_uses)? {
                a.edge.into_iter().for_each(|end| _ = fans.union(corner(a, end), corner(b, end)));
            }
        }
        let triangles =
            (0..self.triangles.len()).map(|own| [0, 1, 2].map(|corner| fans.find_mut(3 * own + corner) as u32));
        let split = Self { points: self.iter().flatten().collect(), triangles: triangles.collect() }.compacted();
        split.connectivity().is_manifold().then_some(split)
    }
}
