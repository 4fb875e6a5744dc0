//! Giving bodies that touch along edges or faces their own points again, as they had before a file lost them.

use std::f64::consts::TAU;

use super::Mesh;
use super::survey::Use;
use crate::geometry::{DisjointSets, Vector};

/// In radians. Of two triangles nearer than this round an edge, that which ends a body comes first.
const FLUSH: f64 = 1e-4;

impl Mesh {
    /// The triangles on an edge in pairs, each with material between them; nothing if they do not alternate so.
    fn wedges(&self, uses: &[Use]) -> Option<Vec<[Use; 2]>> {
        if let &[a, b] = uses {
            return Some(vec![[a, b]]);
        }
        let [from, to] = uses[0].edge.map(|end| self.points[end as usize]);
        let along = (to - from).normalize();
        // A quarter turn from where the triangle lies. The material is behind one that runs forward.
        let across = |own: &Use| {
            let corners = self.corners(&self.triangles[own.triangle as usize]);
            along.cross(&corners.iter().map(|corner| corner - from).sum::<Vector>())
        };
        let first = across(&uses[0]);
        let angle = |own: &Use| {
            let turn = first.cross(&across(own)).dot(&along).atan2(first.dot(&across(own)));
            (turn + if own.is_forward { -FLUSH } else { FLUSH }).rem_euclid(TAU)
        };
        let mut round = uses.to_vec();
        round.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        let opening = usize::from(round[0].is_forward);
        round.rotate_left(opening);
        let (pairs, []) = round.as_chunks::<2>() else { return None };
        pairs.iter().all(|[a, b]| !a.is_forward && b.is_forward).then(|| pairs.to_vec())
    }

    /// The same triangles with just two on each edge, if that can be had.
    pub(super) fn unpinched(&self) -> Option<Self> {
        let corner = |own: Use, point: u32| {
            let position = self.triangles[own.triangle as usize].iter().position(|&other| other == point);
            3 * own.triangle as usize + position.expect("a triangle has the ends of its edges")
        };
        let mut fans = DisjointSets::new(3 * self.triangles.len());
        for uses in self.uses().chunk_by(|a, b| a.edge == b.edge) {
            for [a, b] in self.wedges(uses)? {
                a.edge.into_iter().for_each(|end| fans.join(corner(a, end), corner(b, end)));
            }
        }
        let triangles =
            (0..self.triangles.len()).map(|own| [0, 1, 2].map(|corner| fans.first(3 * own + corner) as u32));
        let parted = Self { points: self.iter().flatten().collect(), triangles: triangles.collect() }.compacted();
        parted.survey().is_sound().then_some(parted)
    }
}
