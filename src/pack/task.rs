//! What a method is asked to do: fill one container.

use std::sync::Arc;

use super::item::{Item, content};
use super::poses::Pose;
use super::problem::bounds_of;
use super::{OVERHANG, Packing, Placed, SAME_MEASURE};
use crate::error::Error;
use crate::geometry::{Bounds, Vector, transform};
use crate::search::{Failure, Rank, RunControl, Snapshot};

/// About how long the final check takes for each triangle that it has to test, on one thread.
const SECONDS_PER_TRIANGLE: f64 = 7e-7;

/// The parts in one container, but for those that are pinned.
pub(super) type Load = Vec<Placed>;

#[derive(Clone)]
pub(super) struct Task {
    pub packing: Arc<Packing>,
    /// From the least corner of the packing's room.
    pub size: Vector,
    /// How many of each item may be placed, and what each is worth.
    pub counts: Vec<usize>,
    pub worths: Vec<f64>,
    /// Whether it is the container with the pinned parts.
    pub is_first: bool,
    /// Whether the load is to be made low once all parts are in.
    pub is_lowered: bool,
    /// Whether bounding boxes will do, where they can be used.
    pub is_rough: bool,
    /// Of each item, only so many poses are used: those with the smallest bounds.
    pub most_poses: usize,
    pub control: RunControl,
    /// Whether its load is an answer to the whole problem.
    pub is_posted: bool,
}

impl Task {
    /// All that is not pinned and can fit, in the packing's own container.
    pub fn whole(packing: Arc<Packing>, control: &RunControl) -> Self {
        let free =
            |(item, pinned): (&Item, usize)| if packing.admits(item) { item.count.saturating_sub(pinned) } else { 0 };
        Self {
            size: packing.room.size(),
            counts: packing.items.iter().zip(packing.tally(&packing.pinned)).map(free).collect(),
            worths: packing.items.iter().map(|item| packing.worth(item)).collect(),
            is_first: true,
            is_lowered: true,
            is_rough: false,
            most_poses: usize::MAX,
            control: control.clone(),
            is_posted: true,
            packing,
        }
    }

    pub fn pins(&self) -> &[Placed] {
        if self.is_first { &self.packing.pinned } else { &[] }
    }

    /// The items of which there are any.
    pub fn items(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.counts.len()).filter(|&item| self.counts[item] > 0)
    }

    pub fn part_count(&self) -> usize {
        self.counts.iter().sum()
    }

    /// The ways in which an item fits.
    pub fn poses(&self, item: usize) -> impl Iterator<Item = &Arc<Pose>> + Clone {
        self.packing.items[item]
            .poses
            .iter()
            .filter(|pose| pose.looseness < self.most_poses && (pose.size - self.size).max() <= self.overhang())
    }

    pub fn overhang(&self) -> f64 {
        OVERHANG * self.packing.slack()
    }

    pub fn spare_weight(&self) -> f64 {
        self.packing.most_weight - self.pins().iter().map(|pin| self.packing.items[pin.item].weight).sum::<f64>()
    }

    pub fn is_too_heavy(&self) -> bool {
        self.packing.total(&self.counts, |item| item.weight) > self.spare_weight()
    }

    /// The volume, area or length that the pinned parts leave.
    pub fn spare_room(&self) -> f64 {
        let (packing, dimensions) = (&self.packing, self.packing.dimensions);
        let pinned: f64 = self.pins().iter().map(|pin| packing.items[pin.item].measure).sum();
        packing.capacity() * content(&self.size, dimensions) / content(&packing.room.size(), dimensions) - pinned
    }

    /// Whether neither the sum of the weights nor that of the sizes rules out placing all parts.
    pub fn may_all_fit(&self) -> bool {
        !self.is_too_heavy()
            && self.packing.total(&self.counts, |item| item.measure) <= self.spare_room() * (1.0 + SAME_MEASURE)
    }

    /// For each item, its share of the room, and of the weight if that may run out.
    pub fn burdens(&self) -> Vec<f64> {
        let (room, weight) = (self.spare_room(), if self.is_too_heavy() { self.spare_weight() } else { f64::INFINITY });
        self.packing
            .items
            .iter()
            .map(|item| item.measure / room.max(item.measure) + item.weight / weight.max(f64::MIN_POSITIVE))
            .collect()
    }

    /// The items that fit, in the order of a first filling: the bulkiest first, and if not all can be in, those
    /// that are worth the most for their burden.
    pub fn by_priority(&self) -> Vec<usize> {
        let (burdens, power) = (self.burdens(), if self.may_all_fit() { 0 } else { 4 });
        let bulk = |pose: &Arc<Pose>| content(&pose.size, self.packing.dimensions);
        let priority = |item: usize| {
            Some((self.poses(item).map(bulk).reduce(f64::min)? * (self.worths[item] / burdens[item]).powi(power), item))
        };
        let mut items: Vec<(f64, usize)> = self.items().filter_map(priority).collect();
        items.sort_by(|a, b| b.0.total_cmp(&a.0));
        items.into_iter().map(|(_, item)| item).collect()
    }

    /// No load of all the parts is lower.
    pub fn floor(&self) -> f64 {
        let (packing, axis) = (&self.packing, self.packing.upward());
        let section = content(&self.size, packing.dimensions) / self.size[axis];
        let lowest = |item: usize| self.poses(item).map(|pose| pose.size[axis]).fold(f64::INFINITY, f64::min);
        let poured = packing.total(&self.counts, |item| item.measure) / section;
        self.items().map(lowest).fold(poured.max(self.height(&[])), f64::max)
    }

    /// With the pinned parts.
    pub fn height(&self, load: &[Placed]) -> f64 {
        let axis = self.packing.upward();
        (bounds_of(self.pins().iter().chain(load)).max[axis] - self.packing.room.min[axis]).max(0.0)
    }

    pub fn is_complete(&self, load: &[Placed]) -> bool {
        load.len() == self.part_count()
    }

    pub fn rank(&self, load: &[Placed]) -> Rank {
        let worth: f64 =
            self.packing.tally(load).iter().zip(&self.worths).map(|(&count, worth)| count as f64 * worth).sum();
        Rank(-worth, self.height(load))
    }

    pub fn better(&self, first: Load, second: Load) -> Load {
        if self.rank(&second) < self.rank(&first) { second } else { first }
    }

    /// Whether it is plain that no load is better.
    pub fn is_settled_by(&self, load: &[Placed]) -> bool {
        if self.is_complete(load) {
            return !self.is_lowered || self.height(load) <= self.floor() + 4.0 * self.packing.slack();
        }
        let best_yield =
            self.items().map(|item| self.worths[item] / self.packing.items[item].measure).fold(0.0, f64::max);
        -self.rank(load).0 >= best_yield * self.spare_room() * (1.0 - SAME_MEASURE)
    }

    /// An item in a pose, with the least corner of its bounds so far from that of the room.
    pub fn place(&self, item: usize, pose: &Pose, at: &Vector) -> Placed {
        let min = self.packing.room.min + at;
        let transform = transform::from_parts(&pose.turn, &(min.coords - pose.least));
        Placed { item, transform, bounds: Bounds { min, max: min + pose.size }, bin: 0 }
    }

    fn snapshot(&self, load: &[Placed]) -> Snapshot {
        let (packing, parts) = (self.packing.clone(), [&self.packing.pinned, load].concat());
        let counts = packing.tally(&parts);
        let is_complete =
            packing.items.iter().zip(&counts).all(|(item, &count)| count >= item.count || !packing.admits(item));
        let objective = if is_complete && packing.dimensions > 0 {
            packing.figure(&parts)
        } else {
            (packing.total(&counts, |item| item.value), "value")
        };
        Snapshot {
            score: packing.score_parts(&parts),
            check_seconds: packing.triangles_to_test(load) * SECONDS_PER_TRIANGLE / rayon::current_num_threads() as f64,
            ..Snapshot::new(Some(objective), move || Ok(packing.design(&parts[packing.pinned.len()..])))
        }
    }

    /// Offers a valid load to the incumbent.
    pub fn offer(&self, load: &[Placed]) {
        if self.is_posted {
            let snapshot = self.snapshot(load);
            self.control.incumbent().offer(snapshot);
        }
    }

    /// Posts the best valid load of a method that is still at work, and says whether it has parts yet to try.
    pub fn hold(&self, is_filling: bool, load: impl FnOnce() -> Load) {
        if self.is_posted {
            let (snapshot, mut incumbent) = (self.snapshot(&load()), self.control.incumbent());
            let cut_short = || Error::new("the run ended before every part had been tried").help("allow more time");
            let failure = (is_filling && incumbent.accepted.is_none()).then(|| Failure::not_found(cut_short()));
            incumbent.provisional = Some(Snapshot { failure, ..snapshot });
        }
    }

    /// Posts the load that is being worked on, for the window.
    pub fn show(&self, load: impl FnOnce() -> Load) {
        if self.is_posted {
            let snapshot = self.snapshot(&load());
            self.control.incumbent().current = Some(snapshot);
        }
    }
}
