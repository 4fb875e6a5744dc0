//! The final check of what a packing asks beyond its geometric constraints: counts, weights, support and relations.

use std::ops::Range;

use crate::collide::BoxTree;
use crate::design::Design;
use crate::geometry::Vector;
use crate::pack::problem::{Packing, Placed};
use crate::words::rounded;

impl Packing {
    /// The first violation in a design that the geometric constraints do not cover.
    pub fn first_violation(&self, design: &Design) -> Option<String> {
        let parts = self.parts_of(design);
        let unmet = || self.unmet(&parts).next().map(|(relation, miss)| relation.describe_miss(miss));
        self.excess(&parts).or_else(|| self.unsupported(&parts, self.pinned.len()..parts.len())).or_else(unmet)
    }

    /// Describes the violation if there are too many of an item, or too much weight in a container.
    pub fn excess(&self, parts: &[Placed]) -> Option<String> {
        let mut weights = vec![0.0; parts.iter().map(|part| part.bin as usize + 1).max()?];
        parts.iter().for_each(|part| weights[part.bin as usize] += self.items[part.item].weight);
        if let Some(weight) = weights.into_iter().find(|&weight| weight > self.max_weight * (1.0 + 1e-10)) {
            let (weight, limit) = (rounded(weight), rounded(self.max_weight));
            return Some(format!("a container holds a weight of {weight}, and the limit is {limit}"));
        }
        let (item, count) = self.items.iter().zip(self.tally(parts)).find(|(item, count)| *count > item.count)?;
        Some(format!("there are {count} of `{}`, but its count is {}", item.shape.name(), item.count))
    }

    /// Describes a pinned box that lacks support. The user put it there, so this is only a warning.
    pub fn unsupported_pin(&self, design: &Design) -> Option<String> {
        self.unsupported(&self.parts_of(design), 0..self.pinned.len())
    }

    fn unsupported(&self, parts: &[Placed], mut among: Range<usize>) -> Option<String> {
        let (parts, slack) = (Some(parts).filter(|_| self.support > 0.0)?, self.slack());
        let spread =
            |part: &Placed| part.bounds.moved(&(Vector::x() * 2.0 * self.domain.size().x * f64::from(part.bin)));
        let tree = BoxTree::new(parts.iter().map(spread));
        let lacks_support = |part: &Placed| {
            let (bounds, reach) = (spread(part), spread(part).grown(slack));
            let others = tree.meeting(&reach).into_iter().map(|other| spread(&parts[other]));
            let below = others.filter(|other| (other.max.z - bounds.min.z).abs() <= slack);
            let area: f64 = below.map(|other| reach.shared(&other).xy().map(|side| side.max(0.0)).product()).sum();
            bounds.min.z > self.domain.min.z + slack
                && area * (1.0 + 1e-7) < self.support * bounds.size().xy().product()
        };
        let position = among.find(|&position| lacks_support(&parts[position]))?;
        Some(format!("part {position} (`{}`) does not rest on enough", self.name(parts[position].item)))
    }
}
