//! What a component layout asks of where its parts are, and by how much a layout misses that.
//!
//! Every miss is a length. Gaps are those between bounding boxes. A part that is not placed misses nothing.

use super::{Packing, Placed};
use crate::geometry::{Bounds, Point, Vector};
use crate::words::rounded;

pub(crate) struct Relation {
    /// For messages.
    pub name: String,
    pub demand: Demand,
    /// What a unit of miss costs; nothing for a hard limit.
    pub wish: Option<f64>,
}

/// Parts are named by their items, and what is asked of one is asked of each of its copies.
pub(crate) enum Demand {
    /// Of the nearest copy of `to`.
    Near {
        part: usize,
        to: usize,
        within: f64,
    },
    Far {
        part: usize,
        from: usize,
        by: f64,
    },
    /// One of some sides of the container's bounds, each as an axis and whether it is the greater.
    Touches {
        part: usize,
        walls: Vec<(usize, bool)>,
        within: f64,
    },
    /// Their middles share the coordinates for which `axes` has a 1.
    Aligned {
        parts: Vec<usize>,
        axes: Vector,
    },
    /// The centre of mass of all parts.
    Balanced {
        at: Point,
        axes: Vector,
        within: f64,
    },
    /// In straight lines, all together.
    Wires {
        wires: Vec<Wire>,
        within: f64,
    },
}

/// From each copy of one item to the nearest of another. Its ends are in the items' own coordinates.
pub(crate) struct Wire {
    pub ends: [(usize, Option<Point>); 2],
    pub times: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strain {
    /// By how much the hard limits are missed, and how many of them.
    pub hard: f64,
    pub broken: usize,
    /// What the wishes cost.
    pub wishes: f64,
}

fn copies(parts: &[Placed], item: usize) -> impl Iterator<Item = &Placed> + Clone {
    parts.iter().filter(move |part| part.item == item)
}

/// The copies of an item, but for `own`.
fn others<'a>(parts: &'a [Placed], item: usize, own: &'a Placed) -> impl Iterator<Item = &'a Placed> {
    copies(parts, item).filter(move |other| !std::ptr::eq(*other, own))
}

fn gaps(a: &Placed, b: &Placed) -> Vector {
    a.bounds.shared(&b.bounds).map(|shared| (-shared).max(0.0))
}

fn least(lengths: impl Iterator<Item = f64>) -> f64 {
    lengths.reduce(f64::min).unwrap_or(0.0)
}

/// The step to the nearest of some walls.
fn to_wall(packing: &Packing, part: &Placed, walls: &[(usize, bool)]) -> Vector {
    let (low, high) = (packing.room.min - part.bounds.min, packing.room.max - part.bounds.max);
    let steps =
        walls.iter().map(|&(axis, is_greater)| Vector::ith(axis, if is_greater { high[axis] } else { low[axis] }));
    steps.min_by(|a, b| a.amax().total_cmp(&b.amax())).unwrap_or_default()
}

/// By weights if any part has one, and else at even density.
fn mass(packing: &Packing, part: &Placed) -> f64 {
    if packing.has_weights { packing.items[part.item].weight } else { packing.items[part.item].measure }
}

/// The centre of mass, and the mass.
fn centre_of_mass(packing: &Packing, parts: &[Placed]) -> Option<(Point, f64)> {
    let total: f64 = parts.iter().map(|part| mass(packing, part)).sum();
    let moment: Vector = parts
        .iter()
        .map(|part| (part.transform * packing.items[part.item].centroid).coords * mass(packing, part))
        .sum();
    (total > 0.0).then(|| ((moment / total).into(), total))
}

impl Relation {
    /// A miss, in words.
    pub fn shortfall(&self, miss: f64) -> String {
        match self.demand {
            Demand::Wires { within: 0.0, .. } => format!("the wires are {} long", rounded(miss)),
            Demand::Wires { .. } => format!("the wires are {} too long", rounded(miss)),
            _ => format!("{} is missed by {}", self.name, rounded(miss)),
        }
    }

    pub(super) fn involves(&self, item: usize) -> bool {
        match &self.demand {
            Demand::Near { part, to: other, .. } | Demand::Far { part, from: other, .. } => {
                item == *part || item == *other
            }
            Demand::Touches { part, .. } => item == *part,
            Demand::Aligned { parts, .. } => parts.contains(&item),
            Demand::Balanced { .. } => true,
            Demand::Wires { wires, .. } => wires.iter().flat_map(|wire| &wire.ends).any(|end| end.0 == item),
        }
    }

    pub(super) fn miss(&self, packing: &Packing, parts: &[Placed]) -> f64 {
        let over = |length: f64| if length > packing.slack() { length } else { 0.0 };
        match &self.demand {
            Demand::Near { part, to, within } => copies(parts, *part)
                .map(|own| over(least(others(parts, *to, own).map(|other| gaps(own, other).norm())) - within))
                .sum(),
            Demand::Far { part, from, by } => copies(parts, *part)
                .flat_map(|own| others(parts, *from, own).map(move |other| over(by - gaps(own, other).norm())))
                .sum(),
            Demand::Touches { part, walls, within } => {
                copies(parts, *part).map(|own| over(to_wall(packing, own, walls).amax() - within)).sum()
            }
            Demand::Aligned { parts: items, axes } => {
                let middles = parts.iter().filter(|part| items.contains(&part.item)).map(|part| part.bounds.centre());
                over(Bounds::around(middles).size().dot(axes))
            }
            Demand::Balanced { at, axes, within } => centre_of_mass(packing, parts)
                .map_or(0.0, |(centre, _)| over((centre - at).component_mul(axes).norm() - within)),
            Demand::Wires { wires, within } => {
                let end = |part: &Placed, own: Option<Point>| {
                    own.map_or_else(|| part.bounds.centre(), |own| part.transform * own)
                };
                let length = |&Wire { ends: [from, to], times }: &Wire| {
                    let shortest =
                        |own| least(others(parts, to.0, own).map(|other| (end(own, from.1) - end(other, to.1)).norm()));
                    times * copies(parts, from.0).map(shortest).sum::<f64>()
                };
                over(wires.iter().map(length).sum::<f64>() - within)
            }
        }
    }

    /// The step that would make the last of the parts meet it, where a step can be worked out.
    pub(super) fn hint(&self, packing: &Packing, parts: &[Placed]) -> Option<Vector> {
        let (own, rest) = parts.split_last().filter(|(own, _)| self.involves(own.item))?;
        match &self.demand {
            Demand::Near { part, to, within } => {
                let partners = copies(rest, if own.item == *part { *to } else { *part });
                let nearest = partners.min_by(|a, b| gaps(own, a).norm().total_cmp(&gaps(own, b).norm()))?;
                let (gaps, way) =
                    (gaps(own, nearest), (nearest.bounds.centre() - own.bounds.centre()).map(f64::signum));
                (gaps.norm() > *within).then(|| gaps.component_mul(&way) * (1.0 - within / gaps.norm()))
            }
            Demand::Touches { walls, within, .. } => Some(to_wall(packing, own, walls))
                .filter(|step| step.amax() > *within)
                .map(|step| step * (1.0 - within / step.amax())),
            Demand::Aligned { parts: items, axes } => {
                let other = rest.iter().find(|part| items.contains(&part.item))?;
                Some((other.bounds.centre() - own.bounds.centre()).component_mul(axes))
            }
            Demand::Balanced { at, axes, within } => {
                let (centre, total) = centre_of_mass(packing, parts).filter(|_| mass(packing, own) > 0.0)?;
                let off = Some((at - centre).component_mul(axes)).filter(|off| off.norm() > *within)?;
                Some(off * (1.0 - within / off.norm()) * total / mass(packing, own))
            }
            Demand::Far { .. } | Demand::Wires { .. } => None,
        }
    }
}

impl Packing {
    /// Of all relations, or of those that involve one item.
    pub(super) fn strain(&self, parts: &[Placed], only: Option<usize>) -> Strain {
        let mut strain = Strain::default();
        for relation in self.relations.iter().filter(|relation| only.is_none_or(|item| relation.involves(item))) {
            let miss = relation.miss(self, parts);
            match relation.wish {
                Some(cost) => strain.wishes += cost * miss,
                None => (strain.hard, strain.broken) = (strain.hard + miss, strain.broken + usize::from(miss > 0.0)),
            }
        }
        strain
    }

    /// The hard limits that some parts miss, and by how much.
    pub fn unmet<'a>(&'a self, parts: &'a [Placed]) -> impl Iterator<Item = (&'a Relation, f64)> {
        let hard = self.relations.iter().filter(|relation| relation.wish.is_none());
        hard.map(|relation| (relation, relation.miss(self, parts))).filter(|&(_, miss)| miss > 0.0)
    }
}
