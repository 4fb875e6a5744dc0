//! The figures of a packing, for scripts and for people.

use std::collections::BTreeMap;

use serde::Serialize;

use super::item::content;
use super::problem::bounds_of;
use super::{Goal, Packing, Placed};
use crate::collide::Container;
use crate::design::Design;
use crate::geometry::Vector;
use crate::words::{counted, grouped, listed, rounded, sides};

/// Of the parts that are left out, and of the wishes that are not met.
const MOST_NAMED: usize = 8;

/// A wish that is missed by less than this share of the container is not mentioned.
const NEGLIGIBLE: f64 = 1e-4;

/// The figures of a packing, as [`Outcome::packing`](crate::Outcome::packing) gives them. Pinned parts count as placed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PackingReport {
    /// The parts' volume, area or length as a share of the room that they take, from 0 to 1; 0 in a plain knapsack.
    ///
    /// If all parts are in one container, or it is a strip, that room is the container up to the `height`. For
    /// [`Goal::Smallest`] it is their bounding box. Otherwise it is all of every container, as it always is for
    /// [`Goal::Fewest`], in a mesh, an outline or a circle, and where there are relations.
    pub density: f64,
    /// How far the parts reach up the container, or along a strip or a bar.
    pub height: f64,
    /// The weight of the placed parts.
    pub weight: f64,
    /// The value of the placed parts.
    pub value: f64,
    /// The number of containers.
    pub bins: usize,
    /// How many of each part were not placed, by its name. An unlimited supply is not listed.
    pub left_out: BTreeMap<String, usize>,
    /// The same in words, each with its heading.
    #[serde(skip)]
    pub(crate) rows: Vec<(&'static str, String)>,
}

impl Packing {
    pub fn report(&self, design: &Design) -> PackingReport {
        let parts = self.parts_of(design);
        let (counts, bins, bounds, axis) = (self.tally(&parts), design.bins(), bounds_of(&parts), self.upward());
        let short = || self.items.iter().zip(&counts).filter(|(item, count)| item.count > **count);
        let left = || short().filter(|(item, _)| !item.is_unlimited).map(|(item, count)| (item, item.count - count));
        let height = (bounds.max[axis] - self.room.min[axis]).max(0.0);
        let is_tapered = matches!(self.constraints.container, Some(Container::Hollow(_) | Container::Circle(..)));
        let is_endless = matches!(self.constraints.container, Some(Container::Strip(_)));
        let room = match self.goal {
            Goal::Smallest => content(&bounds.size(), self.dimensions),
            Goal::Fewest => self.capacity() * bins as f64,
            _ if is_tapered || !self.relations.is_empty() || (short().next().is_some() && !is_endless) => {
                self.capacity()
            }
            _ => self.capacity() * height / self.room.size()[axis],
        };
        let density =
            if self.dimensions > 0 && room > 0.0 { self.total(&counts, |item| item.measure) / room } else { 0.0 };
        let (weight, value) = (self.total(&counts, |item| item.weight), self.total(&counts, |item| item.value));

        let all = parts.len() + left().map(|(_, count)| count).sum::<usize>();
        let mut placed = format!("{} of {}", grouped(parts.len() as u64), counted(all, "part"));
        if self.items.iter().any(|item| item.is_unlimited) {
            placed = counted(parts.len(), "part");
        }
        if self.goal == Goal::Fewest {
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
        let (heading, extent) = match self.goal {
            Goal::Smallest => ("bounds", sides(&bounds.size().as_slice()[..self.dimensions])),
            _ => (if axis == 0 { "length" } else { "height" }, rounded(height)),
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
        PackingReport { density, height, weight, value, bins, left_out, rows: rows.chain(wishes).collect() }
    }

    /// A design's worth in the user's terms.
    pub fn objective(&self, design: &Design) -> f64 {
        let parts = self.parts_of(design);
        if self.needs_all() { self.figure(&parts).0 } else { self.total(&self.tally(&parts), |item| item.value) }
    }

    /// What is made small once all parts are in, and its name.
    pub(super) fn figure(&self, parts: &[Placed]) -> (f64, &'static str) {
        let (bounds, axis) = (bounds_of(parts), self.upward());
        match self.goal {
            _ if !self.relations.is_empty() => (self.strain(parts, None).wishes, "cost of the wishes"),
            Goal::Fewest => {
                (parts.iter().map(|part| f64::from(part.bin + 1)).fold(0.0, f64::max), "number of containers")
            }
            Goal::Smallest => (content(&bounds.size(), self.dimensions), "bounding box"),
            _ => ((bounds.max[axis] - self.room.min[axis]).max(0.0), if axis == 0 { "length" } else { "height" }),
        }
    }

    /// Where one of so many containers is drawn: bars under each other, and others in rows.
    pub fn place_of_bin(&self, bin: usize, bins: usize) -> Vector {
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
