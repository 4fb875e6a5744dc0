//! The figures of a packing, for scripts and for people.

use super::item::content;
use super::problem::bounds_of;
use super::{Packing, Placed};
use crate::collide::Container;
use crate::design::Design;
use crate::geometry::Vector;
use crate::problem::{PackingReport, Summary};
use crate::search::{Measure, Score};
use crate::words::{counted, grouped, listed, rounded, sides};

/// Of the parts that are left out, and of the wishes that are not met.
const MOST_NAMED: usize = 8;

/// A wish that is missed by less than this share of the container is not mentioned.
const NEGLIGIBLE: f64 = 1e-4;

impl Packing {
    /// The figures, and the same in words.
    pub(super) fn report(&self, design: &Design) -> (PackingReport, Summary) {
        let parts = self.parts_of(design);
        let (counts, bins, bounds, axis) = (self.tally(&parts), design.bins(), bounds_of(&parts), self.upward());
        let short = || self.items.iter().zip(&counts).filter(|(item, count)| item.count > **count);
        let left = || short().filter(|(item, _)| !item.is_unlimited).map(|(item, count)| (item, item.count - count));
        let (height, height_name) = self.height(&parts);
        let is_tapered = matches!(self.constraints.container, Some(Container::Hollow(_) | Container::Circle(..)));
        let is_endless = matches!(self.constraints.container, Some(Container::Strip(_)));
        let room = if !self.goal.needs_container {
            content(&bounds.size(), self.dimensions)
        } else if self.goal.has_many_containers {
            self.capacity() * bins as f64
        } else if is_tapered || !self.relations.is_empty() || (short().next().is_some() && !is_endless) {
            self.capacity()
        } else {
            self.capacity() * height / self.room.size()[axis]
        };
        let density =
            if self.dimensions > 0 && room > 0.0 { self.total(&counts, |item| item.measure) / room } else { 0.0 };
        let (weight, value) = (self.total(&counts, |item| item.weight), self.total(&counts, |item| item.value));

        let all = parts.len() + left().map(|(_, count)| count).sum::<usize>();
        let mut placed = format!("{} of {}", grouped(parts.len() as u64), counted(all, "part"));
        if self.items.iter().any(|item| item.is_unlimited) {
            placed = counted(parts.len(), "part");
        }
        if self.goal.has_many_containers {
            placed += &format!(", in {}", counted(bins, self.vessel()));
        }
        let reasons = left().map(|(item, count)| {
            let reason = if item.weight > self.most_weight {
                " (too heavy)"
            } else if self.admits(item) {
                ""
            } else {
                " (too large)"
            };
            format!("{} of `{}`{reason}", grouped(count as u64), item.shape.name())
        });
        let (heading, extent) = match self.goal.needs_container {
            true => (height_name, rounded(height)),
            false => ("bounds", sides(&bounds.size().as_slice()[..self.dimensions])),
        };
        let limit = if self.most_weight.is_finite() {
            format!(", of at most {}", rounded(self.most_weight * bins as f64))
        } else {
            String::new()
        };
        let wishes = self.relations.iter().filter(|relation| relation.wish.is_some());
        let unmet = wishes
            .map(|wish| (wish, wish.miss(self, &parts)))
            .filter(|&(_, miss)| miss > NEGLIGIBLE * self.room.longest_side());
        let rows = [
            ("placed", placed, true),
            ("left out", listed(reasons, MOST_NAMED), left().next().is_some()),
            (heading, format!("{extent}, {:.1}% dense", 100.0 * density), self.dimensions > 0),
            ("weight", format!("{}{limit}", rounded(weight)), weight > 0.0),
            ("value", rounded(value), self.dimensions == 0 || self.items.iter().any(|item| item.value != item.measure)),
        ];
        let rows = rows.into_iter().filter(|row| row.2).map(|(heading, text, _)| (heading, text));
        let wishes = unmet.take(MOST_NAMED).map(|(wish, miss)| ("wish", wish.shortfall(miss)));
        let left_out = left().map(|(item, count)| (item.shape.name().to_owned(), count)).collect();
        (PackingReport { density, height, weight, value, bins, left_out }, rows.chain(wishes).collect())
    }

    /// In order: minus the worth of the parts, how far hard relations are missed, and the goal's own measure.
    pub(super) fn score_parts(&self, parts: &[Placed]) -> Score {
        let worth = self.total(&self.tally(parts), |item| self.worth(item));
        [-worth, self.strain(parts, None).hard, self.figure(parts).0]
    }

    /// What is made small once all parts are placed.
    pub(super) fn figure(&self, parts: &[Placed]) -> Measure {
        if self.relations.is_empty() {
            (self.goal.measure)(self, parts)
        } else {
            (self.strain(parts, None).wishes, "cost of the wishes")
        }
    }

    /// How far the parts reach up the container, or along a strip or a bar.
    pub(super) fn height(&self, parts: &[Placed]) -> Measure {
        let axis = self.upward();
        ((bounds_of(parts).max[axis] - self.room.min[axis]).max(0.0), if axis == 0 { "length" } else { "height" })
    }

    /// Where one of so many containers is drawn: bars under each other, and others in rows.
    pub(super) fn place_of_bin(&self, bin: usize, bins: usize) -> Vector {
        let thickest = || self.items.iter().map(|item| item.shape.bounds().size().y).fold(0.0, f64::max);
        let (columns, step) = match self.dimensions {
            1 => (1, Vector::y() * 2.0 * thickest()),
            _ => {
                ((bins as f64).sqrt().ceil() as usize, self.room.size().add_scalar(0.15 * self.room.size().xy().min()))
            }
        };
        Vector::new(step.x * (bin % columns.max(1)) as f64, -step.y * (bin / columns.max(1)) as f64, 0.0)
    }
}
