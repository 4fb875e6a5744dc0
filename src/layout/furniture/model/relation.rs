//! The five spatial relations, and how far the three local ones are violated.
//!
//! A violation is a length, and 0 if the relation holds. Sight and access depend on all units: the scene measures them.

use super::footprint::{Footprint, OutlineSide, Vector2};
use crate::collide::nearest_on_segment;
use crate::error::Span;

/// The room is the first entity, and the first unit.
pub(crate) const ROOM: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SpatialKind {
    /// The whole of b's side lies on a's.
    Adjacent,
    /// The two points are less than this far apart.
    Distance(f64),
    /// Each named side faces the other entity.
    Orient,
    /// Nothing higher than this stands between the entities.
    Sight(f64),
    /// A disc of this diameter can travel from one entity to the other.
    Access(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RelationEnd {
    pub entity: usize,
    /// A side for `Adjacent` and `Orient`, and a point for `Distance` and `Sight`.
    pub feature: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct SpatialRelation {
    pub kind: SpatialKind,
    pub ends: [RelationEnd; 2],
    /// For a wish, the cost per unit of violation. `None` for a hard relation.
    pub wish: Option<f64>,
    /// The relation as a clause, for messages.
    pub words: String,
    pub span: Span,
}

impl SpatialKind {
    /// Whether the relation depends only on its two entities.
    pub fn is_local(self) -> bool {
        matches!(self, Self::Adjacent | Self::Distance(_) | Self::Orient)
    }
}

/// How far b's side, moved by `shift`, is from lying on a's and facing it.
fn gap(a: &OutlineSide, b: &OutlineSide, shift: Vector2, best: f64) -> f64 {
    let misalignment = b.length * (1.0 + a.normal.dot(&b.normal));
    let off = |end: usize| (nearest_on_segment(b.ends[end] + shift, a.ends) - b.ends[end] - shift).norm();
    if misalignment >= best { best } else { best.min(misalignment + off(0).max(off(1))) }
}

impl SpatialRelation {
    pub fn is_hard(&self) -> bool {
        self.wish.is_none()
    }

    /// The violation of a local relation, with b moved by `shift`. The caller should ignore one of up to `epsilon`.
    pub fn violation(&self, [a, b]: [&Footprint; 2], shift: Vector2, epsilon: f64) -> f64 {
        let [of_a, of_b] = self.ends.map(|end| end.feature);
        match self.kind {
            SpatialKind::Adjacent => {
                let pairs = a.sides(of_a).iter().flat_map(|a| b.sides(of_b).iter().map(move |b| (a, b)));
                pairs.fold(f64::INFINITY, |best, (a, b)| gap(a, b, shift, best))
            }
            // A distance of exactly the limit is a violation.
            SpatialKind::Distance(limit) => {
                let margin = if self.wish.is_some() { 0.0 } else { 2.0 * epsilon };
                ((b.point(of_b) + shift - a.point(of_a)).norm() - limit + margin).max(0.0)
            }
            SpatialKind::Orient => {
                let turned_away = |footprint: &Footprint, side: Option<usize>, direction: Vector2| {
                    let best = side.zip(footprint.facing(direction));
                    best.map_or(0.0, |(side, best)| (best.normal - footprint.sides[side].normal).dot(&direction))
                };
                let direction = b.centre + shift - a.centre;
                turned_away(a, of_a, direction) + turned_away(b, of_b, -direction)
            }
            SpatialKind::Sight(_) | SpatialKind::Access(_) => unreachable!("the relation must be local"),
        }
    }

    /// A rough estimate, as in the paper, of the fraction of the floor left to one entity once the other is placed.
    pub fn floor_fraction(&self, floor: f64) -> f64 {
        match self.kind {
            SpatialKind::Adjacent if self.ends[0].entity == ROOM => 0.05,
            SpatialKind::Adjacent => 0.003,
            SpatialKind::Distance(limit) => (std::f64::consts::PI * limit * limit / floor).min(0.95),
            SpatialKind::Orient => 0.25,
            SpatialKind::Sight(_) => 0.2,
            SpatialKind::Access(_) => 0.8,
        }
    }

    /// The time that one test takes, relative to a test of distance.
    pub fn cost(&self) -> f64 {
        match self.kind {
            SpatialKind::Distance(_) => 1.0,
            SpatialKind::Orient => 2.0,
            SpatialKind::Adjacent => 8.0,
            SpatialKind::Sight(_) => 40.0,
            SpatialKind::Access(_) => 2000.0,
        }
    }
}
