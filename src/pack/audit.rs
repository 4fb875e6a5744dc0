//! The plain check of what a packing asks beyond its constraints: counts, weights, support and relations.

use std::ops::Range;

use super::{Packing, Placed};
use crate::collide::BoxTree;
use crate::design::Design;
use crate::geometry::Vector;
use crate::words::rounded;

impl Packing {
    /// The first thing wrong with a design that the plain constraints do not cover.
    pub(super) fn first_violation(&self, design: &Design) -> Option<String> {
        let parts = self.parts_of(design);
        let unmet = || self.unmet(&parts).next().map(|(relation, miss)| relation.shortfall(miss));
        self.excess(&parts).or_else(|| self.unsupported(&parts, self.pinned.len()..parts.len())).or_else(unmet)
    }

    /// Too many of a kind, or too much weight in a container.
    pub(super) fn excess(&self, parts: &[Placed]) -> Option<String> {
        let mut weights = vec![0.0; parts.iter().map(|part| part.bin as usize + 1).max()?];
        parts.iter().for_each(|part| weights[part.bin as usize] += self.items[part.item].weight);
        if let Some(weight) = weights.into_iter().find(|&weight| weight > self.most_weight * (1.0 + 1e-10)) {
            return Some(format!(
                "a container holds a weight of {}, and the limit is {}",
                rounded(weight),
                rounded(self.most_weight)
            ));
        }
        let (item, count) = self.items.iter().zip(self.tally(parts)).find(|(item, count)| *count > item.count)?;
        Some(format!("there are {count} of `{}`, but its count is {}", item.shape.name(), item.count))
    }

    /// Pinned boxes are where the user wants them, so that they lack support is only worth a warning.
    pub fn unsupported_pin(&self, design: &Design) -> Option<String> {
        self.unsupported(&self.parts_of(design), 0..self.pinned.len())
    }

    fn unsupported(&self, parts: &[Placed], mut among: Range<usize>) -> Option<String> {
        let (parts, slack) = (Some(parts).filter(|_| self.support > 0.0)?, self.slack());
        let spread = |part: &Placed| part.bounds.moved(&(Vector::x() * 2.0 * self.room.size().x * f64::from(part.bin)));
        let tree = BoxTree::new(parts.iter().map(spread));
        let lacks_support = |part: &Placed| {
            let (bounds, reach) = (spread(part), spread(part).grown(slack));
            let others = tree.meeting(&reach).into_iter().map(|other| spread(&parts[other]));
            let below = others.filter(|other| (other.max.z - bounds.min.z).abs() <= slack);
            let area: f64 = below.map(|other| reach.shared(&other).xy().map(|side| side.max(0.0)).product()).sum();
            bounds.min.z > self.room.min.z + slack && area * (1.0 + 1e-7) < self.support * bounds.size().xy().product()
        };
        let position = among.find(|&position| lacks_support(&parts[position]))?;
        Some(format!("part {position} (`{}`) does not rest on enough", self.name(parts[position].item)))
    }
}
