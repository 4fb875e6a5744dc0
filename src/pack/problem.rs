//! A packing problem, ready to be searched.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::item::{Item, Supply, content};
use super::meshes::Terrain;
use super::poses::poses;
use super::{Relation, SAME_MEASURE};
use crate::collide::Container;
use crate::design::{Constraints, Design, Part, Placement, Shape};
use crate::geometry::{Bounds, Point, Tolerance, Transform};
use crate::grammar::Grammar;
use crate::search::{Measure, RunControl, Work};

/// Weights that add up to the limit may come out above it by this share.
const ROUNDING: f64 = 1e-12;

/// However simple a part is, testing it against its neighbours takes as long as so many triangles do.
const NEIGHBOURLY_WORK: f64 = 400.0;

/// All that sets one [`Goal`](super::Goal) apart from the others.
pub(crate) struct GoalDefinition {
    /// Whether a result must have every part.
    pub needs_all: bool,
    /// Whether it means nothing for parts that have only weights.
    pub needs_shapes: bool,
    /// If not, the parts' own bounding box counts as the room that they take.
    pub needs_container: bool,
    pub has_many_containers: bool,
    /// What to tell a user whose parts did not all find room.
    pub(super) advice: &'static str,
    /// What is made small once all parts are placed.
    pub(super) measure: fn(&Packing, &[Placed]) -> Measure,
    /// The search, which posts what it finds to the control's incumbent.
    pub(super) solve: fn(Arc<Packing>, RunControl) -> Work<'static, ()>,
}

/// What a document asks for.
pub(crate) struct Brief {
    pub supplies: Vec<Supply>,
    pub container: Option<Container>,
    pub keep_out: Vec<Arc<Shape>>,
    /// Positions in `supplies`, and where those parts are.
    pub pinned: Vec<(usize, Transform)>,
    pub goal: &'static GoalDefinition,
    pub clearance: f64,
    pub support: f64,
    pub most_weight: f64,
    pub relations: Vec<Relation>,
    /// If there is one, its rules alone place parts.
    pub grammar: Option<Grammar>,
}

/// A part, in its container's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placed {
    pub item: usize,
    pub transform: Transform,
    pub bounds: Bounds,
    pub bin: u32,
}

pub(crate) struct Packing {
    pub(super) items: Vec<Item>,
    pub goal: &'static GoalDefinition,
    pub dimensions: usize,
    pub constraints: Constraints,
    pub(super) clearance: f64,
    /// The share of each box's base that must rest on something.
    pub(super) support: f64,
    /// For each container; infinite if there is no limit.
    pub(super) most_weight: f64,
    /// They are in the first container, and come first in a design.
    pub pinned: Vec<Placed>,
    pub(super) relations: Vec<Relation>,
    pub(super) grammar: Option<Arc<Grammar>>,
    /// The container's bounds. Where it has no end, there is room for all parts in a row.
    pub(super) room: Bounds,
    pub(super) has_weights: bool,
    pub(super) terrain: OnceLock<Terrain>,
    by_name: FxHashMap<String, usize>,
    least_worth: f64,
}

impl Packing {
    /// An unlimited supply needs a container with an end, or a weight and a limit on that.
    pub fn new(brief: Brief) -> Self {
        let Brief { supplies, container, keep_out, pinned, goal, clearance, support, most_weight, relations, grammar } =
            brief;
        let has_bodies = supplies.iter().any(|supply| supply.shape.has_body());
        let dimensions = container.as_ref().map_or(if has_bodies { 3 } else { 0 }, Container::dimensions);
        let limits = container.as_ref().map_or(Bounds::ALL, Container::bounds);
        let mut items: Vec<Item> = supplies.into_iter().map(|supply| Item::new(supply, dimensions)).collect();
        let pin = |(item, transform): (usize, Transform)| {
            let bounds = Bounds::around(items[item].shape.mesh().points.iter().map(|point| transform * point));
            Placed { item, transform, bounds, bin: 0 }
        };
        let pinned: Vec<Placed> = pinned.into_iter().map(pin).collect();
        for item in &mut items {
            let by_room =
                if dimensions == 0 { f64::INFINITY } else { content(&limits.size(), dimensions) / item.measure };
            if item.is_unlimited {
                item.count = (by_room.min(most_weight / item.weight) + 1.0) as usize;
            }
        }

        let fixed = if pinned.is_empty() { Bounds::around([Point::origin()]) } else { bounds_of(&pinned) };
        let taken = keep_out.iter().fold(fixed, |all, zone| all.join(&zone.bounds()));
        let in_a_row: f64 =
            items.iter().map(|item| (item.shape.bounds().size().norm() + clearance) * item.count as f64).sum();
        let ample = Bounds { min: fixed.min, max: taken.max.map(|end| end + in_a_row + clearance) };
        let room = container.as_ref().map_or(ample, |container| container.bounds_about(&ample));
        // A container may be given as all but endless. Then the parts set the scale.
        let ends = (0..dimensions).filter(|&axis| limits.size()[axis].is_finite()).map(|axis| room.size()[axis]);
        let longest = items.iter().map(|item| item.shape.bounds().longest_side()).fold(0.0, f64::max);
        let tolerance = Tolerance::for_size(ends.reduce(f64::max).unwrap_or(longest).min(in_a_row));
        for item in items.iter_mut().filter(|item| item.count > 0 && dimensions > 0) {
            item.poses =
                poses(&item.shape.collider().mesh().points, &item.centroid, &item.turns, &room.size(), tolerance);
            if support > 0.0 && item.poses.iter().any(|pose| item.is_square_in(pose, dimensions)) {
                item.poses = item.poses.iter().filter(|pose| item.is_square_in(pose, dimensions)).cloned().collect();
            }
        }

        let clearance_if_any = (dimensions > 0).then_some(clearance);
        let constraints =
            Constraints { container, keep_out, clearance: clearance_if_any, no_self_intersection: false, tolerance };
        Self {
            by_name: items.iter().enumerate().map(|(number, item)| (item.shape.name().to_owned(), number)).collect(),
            grammar: grammar.map(|grammar| Arc::new(Grammar { constraints: constraints.clone(), ..grammar })),
            most_weight: most_weight * (1.0 + ROUNDING),
            has_weights: items.iter().any(|item| item.weight > 0.0),
            terrain: OnceLock::new(),
            least_worth: 1e-9
                * items.iter().map(|item| item.value).filter(|&value| value > 0.0).reduce(f64::min).unwrap_or(1e9),
            items,
            goal,
            dimensions,
            constraints,
            clearance,
            support,
            pinned,
            relations,
            room,
        }
    }

    /// With those of an unlimited supply that might be placed.
    pub fn part_count(&self) -> usize {
        self.counts().fold(0, usize::saturating_add)
    }

    /// How many there are of each kind. Of an unlimited supply, as many as might be placed.
    pub fn counts(&self) -> impl Iterator<Item = usize> {
        self.items.iter().map(|item| item.count)
    }

    pub fn name(&self, item: usize) -> &str {
        self.items[item].shape.name()
    }

    pub(super) fn item_named(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    pub(super) fn slack(&self) -> f64 {
        self.constraints.tolerance.distance()
    }

    /// The axis along which a packing is kept low: the last, or the one along which a strip runs.
    pub(super) fn upward(&self) -> usize {
        if matches!(self.constraints.container, Some(Container::Strip(_))) { 0 } else { self.dimensions.max(1) - 1 }
    }

    /// Whether a result must have every part.
    pub fn needs_all(&self) -> bool {
        self.goal.needs_all || !self.relations.is_empty()
    }

    /// What placing a part gains. One without value is still better in than out.
    pub(super) fn worth(&self, item: &Item) -> f64 {
        if self.needs_all() { item.measure } else { item.value.max(self.least_worth) }
    }

    /// Whether the container is no more than its bounds.
    pub(super) fn is_plain(&self) -> bool {
        !matches!(
            self.constraints.container,
            Some(Container::Cylinder(..) | Container::Circle(..) | Container::Hollow(_))
        )
    }

    /// A part that is pinned off the one layer of a flat packing, or beside a bar.
    pub fn floating_pin(&self) -> Option<&str> {
        let pin = self
            .pinned
            .iter()
            .find(|pin| (self.dimensions..3).any(|axis| pin.bounds.min[axis].abs() > self.slack()))?;
        Some(self.name(pin.item))
    }

    /// Whether it has rules, and they have added nothing to the start.
    pub fn is_unruled(&self, design: &Design) -> bool {
        self.grammar.as_ref().is_some_and(|grammar| grammar.start.body_count() == design.body_count())
    }

    pub fn items_are_boxes(&self) -> bool {
        self.items.iter().all(|item| item.shape.is_box())
    }

    /// Whether the container is plain, and every part and zone is a box that can be parallel to it.
    pub fn is_all_boxes(&self) -> bool {
        let is_box = |item: &Item| {
            item.poses.is_empty() || item.poses.iter().any(|pose| item.is_square_in(pose, self.dimensions))
        };
        let is_square = |pin: &Placed| {
            content(&pin.bounds.size(), self.dimensions) <= self.items[pin.item].measure * (1.0 + SAME_MEASURE)
        };
        self.is_plain()
            && self.items.iter().all(is_box)
            && self.pinned.iter().all(is_square)
            && self.constraints.keep_out.iter().all(|zone| zone.is_box())
    }

    /// The volume, the area or the length of the whole container.
    pub(super) fn capacity(&self) -> f64 {
        content(&self.room.size(), self.dimensions)
            * self.constraints.container.as_ref().map_or(1.0, Container::fullness)
    }

    /// Whether one part of this kind could be in the container alone.
    pub(super) fn admits(&self, item: &Item) -> bool {
        (self.dimensions == 0 || self.grammar.is_some() || !item.poses.is_empty()) && item.weight <= self.most_weight
    }

    /// How many of each item there are among some parts.
    pub(super) fn tally<'a>(&self, parts: impl IntoIterator<Item = &'a Placed>) -> Vec<usize> {
        let mut counts = vec![0; self.items.len()];
        parts.into_iter().for_each(|part| counts[part.item] += 1);
        counts
    }

    /// A sum over so many of each item. It does not depend on the order of the parts.
    pub(super) fn total(&self, counts: &[usize], of: impl Fn(&Item) -> f64) -> f64 {
        self.items.iter().zip(counts).map(|(item, &count)| of(item) * count as f64).sum::<f64>() + 0.0
    }

    /// The pinned parts, and then these.
    pub fn design(&self, load: &[Placed]) -> Design {
        let mut design = Design::of_shapes(self.items.iter().map(|item| item.shape.clone()).collect());
        for part in self.pinned.iter().chain(load) {
            design.add(Placement { bin: part.bin, ..Placement::new(part.item, part.transform) });
        }
        design
    }

    /// All the parts of a design that are items, from its geometry alone.
    pub fn parts_of(&self, design: &Design) -> Vec<Placed> {
        let placed = |part: Part| {
            let item = self.item_named(part.name()).filter(|_| part.has_body() || self.dimensions == 0)?;
            Some(Placed { item, transform: *part.transform(), bounds: part.bounds(), bin: part.placement().bin })
        };
        design.parts().filter_map(placed).collect()
    }

    /// About how many triangles the final check of these parts has to test. Those of a part whose box is clear of
    /// all others are hardly looked at, so the share of such parts is judged from a few.
    pub fn triangles_to_test(&self, load: &[Placed]) -> f64 {
        let is_nested = |own: &&Placed| {
            let reach = own.bounds.grown(self.clearance - self.slack());
            load.iter().filter(|other| other.bin == own.bin && other.bounds.meets(&reach)).nth(1).is_some()
        };
        let sample = load.iter().step_by(load.len().div_ceil(8).max(1));
        let nested = sample.clone().filter(is_nested).count() as f64 / sample.count().max(1) as f64;
        let triangles: usize = load.iter().map(|part| self.items[part.item].shape.mesh().triangles.len()).sum();
        (0.1 + 0.9 * nested) * triangles as f64 + nested * NEIGHBOURLY_WORK * load.len() as f64
    }
}

pub(super) fn bounds_of<'a>(parts: impl IntoIterator<Item = &'a Placed>) -> Bounds {
    parts.into_iter().fold(Bounds::EMPTY, |all, part| all.join(&part.bounds))
}
