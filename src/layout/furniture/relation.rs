//! The five relations, and by how much the three local ones are missed.
//!
//! A miss is a length, and 0 if the relation holds. Sight and access depend on everything in the room, and
//! have files of their own.

use super::Vector;
use super::figure::{Figure, Side};
use crate::collide::nearest_on_segment;
use crate::error::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Demand {
    /// The whole of b's side lies on a's.
    Adjacent,
    /// The points are less than so far apart.
    Distance(f64),
    /// Each named side faces the other thing.
    Orient,
    /// Nothing higher than this stands between them.
    Sight(f64),
    /// A disc so wide can go from one to the other.
    Access(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub thing: usize,
    /// A side for `Adjacent` and `Orient`, and a point for `Distance` and `Sight`.
    pub feature: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub demand: Demand,
    pub ends: [End; 2],
    /// What a unit of miss costs, if it is only a wish.
    pub wish: Option<f64>,
    /// What it asks, as a clause.
    pub words: String,
    pub span: Span,
}

impl Demand {
    /// Whether it depends on its two things alone.
    pub fn is_local(self) -> bool {
        matches!(self, Self::Adjacent | Self::Distance(_) | Self::Orient)
    }
}

/// How far b's side, moved by `shift`, is from lying on a's and facing it.
fn gap(a: &Side, b: &Side, shift: Vector, best: f64) -> f64 {
    let askew = b.length * (1.0 + a.normal.dot(&b.normal));
    let off = |end: usize| (nearest_on_segment(b.ends[end] + shift, a.ends) - b.ends[end] - shift).norm();
    if askew >= best { best } else { best.min(askew + off(0).max(off(1))) }
}

impl Relation {
    /// Of a local relation, with b moved by `shift`. A miss of up to `slack` is for the caller to forgive.
    pub(super) fn miss(&self, [a, b]: [&Figure; 2], shift: Vector, slack: f64) -> f64 {
        let [of_a, of_b] = self.ends.map(|end| end.feature);
        match self.demand {
            Demand::Adjacent => {
                let pairs = a.sides(of_a).iter().flat_map(|a| b.sides(of_b).iter().map(move |b| (a, b)));
                pairs.fold(f64::INFINITY, |best, (a, b)| gap(a, b, shift, best))
            }
            // The limit itself is too far.
            Demand::Distance(limit) => {
                let margin = if self.wish.is_some() { 0.0 } else { 2.0 * slack };
                ((b.point(of_b) + shift - a.point(of_a)).norm() - limit + margin).max(0.0)
            }
            Demand::Orient => {
                let turned_away = |figure: &Figure, side: Option<usize>, way: Vector| {
                    let best = side.zip(figure.facing(way));
                    best.map_or(0.0, |(side, best)| (best.normal - figure.sides[side].normal).dot(&way))
                };
                let way = b.centre + shift - a.centre;
                turned_away(a, of_a, way) + turned_away(b, of_b, -way)
            }
            Demand::Sight(_) | Demand::Access(_) => unreachable!("only local relations are measured from two figures"),
        }
    }

    /// The share of a floor that is left to one of its things, once the other is placed. These are estimates, as
    /// in the paper; only their order of size matters.
    pub(super) fn share(&self, floor: f64, is_to_wall: bool) -> f64 {
        match self.demand {
            Demand::Adjacent if is_to_wall => 0.05,
            Demand::Adjacent => 0.003,
            Demand::Distance(limit) => (std::f64::consts::PI * limit * limit / floor).min(0.95),
            Demand::Orient => 0.25,
            Demand::Sight(_) => 0.2,
            Demand::Access(_) => 0.8,
        }
    }

    /// Of one test, against that of a distance.
    pub(super) fn cost(&self) -> f64 {
        match self.demand {
            Demand::Distance(_) => 1.0,
            Demand::Orient => 2.0,
            Demand::Adjacent => 8.0,
            Demand::Sight(_) => 40.0,
            Demand::Access(_) => 2000.0,
        }
    }
}
