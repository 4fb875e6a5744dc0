//! Repair: with every unit in the room, move each that is at fault to where it does the least harm.
//!
//! A fault that outlasts a sweep weighs more in the next, until something gives way.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::figure::Motion;
use super::scene::{Cause, Fault, Scene, Spot};
use super::{Point, Vector};
use crate::search::{GuidedLocalSearch, Random};

/// For one move: from the two operators, and close to where the unit is.
const LOCATIONS: usize = 96;
const NEARBY: usize = 24;
/// The best so many are slid downhill, and then tested for access.
const FINALISTS: usize = 3;
/// In grains: the first and the last stride of a slide.
const FIRST_STRIDE: f64 = 0.5;
const LAST_STRIDE: f64 = 0.01;
/// In grains: what any fault costs, however slight, so that mending one beats easing two.
const FEE: f64 = 0.1;
/// What a sweep multiplies the weight of a fault by.
const GROWTH: f64 = 1.3;

const HEAVIEST: f64 = 1e9;
/// The share of moves that take along the units that hold tight, and the chance of each to come.
const CLUSTERED: f64 = 0.4;
const FOLLOWING: f64 = 0.9;
/// The chance that a relation narrows the locations of one move.
const HEEDING: f64 = 0.8;

#[derive(Clone)]
pub(super) struct Repair {
    search: GuidedLocalSearch<Cause>,
    /// The relations of access that have lately been missed. The others are only looked at between sweeps.
    watched: Vec<usize>,
    /// The units that stood in their way.
    pinching: Vec<usize>,
}

/// One move in the making.
struct Trial<'a, 'p> {
    repair: &'a Repair,
    scene: &'a mut Scene<'p>,
    cluster: Vec<(usize, Spot)>,
}

impl Repair {
    pub fn new() -> Self {
        Self { search: GuidedLocalSearch::new(HEAVIEST), watched: Vec::new(), pinching: Vec::new() }
    }

    fn price(&self, fault: &Fault, grain: f64) -> f64 {
        self.search.weight(fault.cause) * (fault.miss + FEE * grain)
    }

    /// Whether it is time to [`begin_sweep`](Self::begin_sweep).
    pub fn is_between_sweeps(&self) -> bool {
        self.search.is_round_over()
    }

    pub fn begin_sweep(&mut self, scene: &Scene, faults: &[Fault], random: &mut Random) {
        let problem = scene.problem;
        let causes: BTreeSet<Cause> = faults.iter().map(|fault| fault.cause).collect();
        let is_due =
            |&unit: &usize| scene.spots()[unit].is_none() || faults.iter().any(|fault| fault.culprits.contains(&unit));
        let due = problem.movable.iter().copied().filter(is_due);
        self.search.begin_round(causes.into_iter().map(|cause| (cause, GROWTH)), due, random);
        self.watched = problem.accesses.clone();
        self.watched.retain(|&relation| self.search.weight(Cause::Relation(relation)) > 1.0);
        let is_pinch = |fault: &&Fault| matches!(fault.cause, Cause::Relation(own) if self.watched.contains(&own));
        self.pinching = faults.iter().filter(is_pinch).flat_map(|fault| fault.culprits).collect();
    }

    /// Moves the next unit that is still at fault.
    pub fn step(&mut self, scene: &mut Scene, random: &mut Random) {
        while let Some(unit) = self.search.next_element() {
            if scene.spots()[unit].is_none() || self.pinching.contains(&unit) || scene.first_fault(unit).is_some() {
                return self.relocate(unit, scene, random);
            }
        }
    }

    fn relocate(&self, unit: usize, scene: &mut Scene, random: &mut Random) {
        let problem = scene.problem;
        let (was, is_fixed) = (scene.spots()[unit], problem.units[unit].is_fixed);
        let is_clustered = was.is_some() && !is_fixed && random.random_bool(CLUSTERED);
        let units = if is_clustered { scene.cluster(unit, FOLLOWING, random) } else { vec![unit] };
        let mut cluster = scene.lift(&units);
        cluster.extend(was.is_none().then_some((unit, Spot::default())));

        let mut heeded = problem.ties[unit].local.clone();
        heeded.retain(|_| random.random_bool(HEEDING));
        heeded.shuffle(random);
        let mut spots = Vec::from_iter(was);
        spots.extend(scene.locations(unit, &heeded, LOCATIONS, random));
        if let Some(was) = was.filter(|_| !is_fixed) {
            let stances = &problem.units[unit].stances;
            spots.extend((0..NEARBY).map(|number| {
                let stance = if number % 2 == 0 { was.stance } else { random.random_range(0..stances.len()) };
                let step = Vector::from_fn(|_, _| random.random_range(-1.0..1.0))
                    * 2.0
                    * problem.grain
                    * random.random::<f64>();
                Spot { stance, offset: was.offset + (stances[was.stance].hub() - stances[stance].hub()) + step }
            }));
        }
        let mut trial = Trial { repair: self, scene, cluster };
        if let Some(spot) = trial.choose(&spots, is_fixed, self.pinching.contains(&unit)).or(was) {
            trial.scene.carry(&trial.cluster, spot);
        }
    }
}

impl Trial<'_, '_> {
    /// The weighted faults of the cluster at a spot, access aside, if they come to less than `bound`.
    fn harm(&mut self, spot: Spot, bound: f64) -> Option<f64> {
        let (mut sum, grain) = (0.0, self.scene.problem.grain);
        let (leader, room) = (&self.scene.problem.units[self.cluster[0].0], self.scene.problem.extent);
        let hub = leader.stances[spot.stance].hub() + spot.offset;
        let is_indoors = leader.is_fixed || room.nearest_to(hub) == hub;
        let mut add = |fault: Fault| {
            sum += self.repair.price(&fault, grain);
            if sum < bound { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let is_better = is_indoors
            && self.scene.carry(&self.cluster, spot)
            && self.cluster.iter().all(|&(unit, _)| self.scene.faults(unit, &mut add).is_continue());
        (is_better && sum < bound).then_some(sum)
    }

    /// Downhill along the unit's own axes and between them, in ever shorter strides.
    fn slide(&mut self, (mut harm, mut spot): (f64, Spot)) -> (f64, Spot) {
        let (grain, turn) =
            (self.scene.problem.grain, self.scene.problem.units[self.cluster[0].0].stances[spot.stance].turn);
        let ways = [(1., 0.), (-1., 0.), (0., 1.), (0., -1.), (1., 1.), (-1., -1.), (1., -1.), (-1., 1.)]
            .map(|(x, y)| Motion { turn, ..Motion::default() }.of(Point::new(x, y)).coords * grain);
        let mut stride = FIRST_STRIDE;
        while harm > 0.0 && stride > LAST_STRIDE {
            let strode = ways.iter().map(|way| Spot { offset: spot.offset + way * stride, ..spot });
            match strode.into_iter().find_map(|next| Some((self.harm(next, 0.999 * harm)?, next))) {
                Some(better) => (harm, spot) = better,
                None => stride /= 3.0,
            }
        }
        (harm, spot)
    }

    /// The least harmful of some spots. A unit that `is_pinching` tries harder for access.
    fn choose(&mut self, spots: &[Spot], is_fixed: bool, is_pinching: bool) -> Option<Spot> {
        let most = if is_pinching { 2 * FINALISTS } else { FINALISTS };
        let mut finalists: Vec<(f64, Spot)> = Vec::new();
        for &spot in spots {
            let bound = finalists.get(most - 1).map_or(f64::INFINITY, |last| last.0);
            if let Some(harm) = (bound > 0.0).then(|| self.harm(spot, bound)).flatten() {
                finalists.insert(finalists.partition_point(|other| other.0 <= harm), (harm, spot));
                finalists.truncate(most);
            }
        }
        let mut best: Option<(f64, Spot)> = None;
        for finalist in finalists {
            let (mut harm, spot) = if is_fixed { finalist } else { self.slide(finalist) };
            let bound = best.map_or(f64::INFINITY, |best| best.0);
            self.scene.carry(&self.cluster, spot);
            for &relation in &self.repair.watched {
                let pinch = (harm < bound).then(|| self.scene.pinch(relation)).flatten();
                harm += pinch.map_or(0.0, |fault| self.repair.price(&fault, self.scene.problem.grain));
            }
            best = if harm < bound { Some((harm, spot)) } else { best };
            if harm == 0.0 {
                break;
            }
        }
        best.map(|best| best.1)
    }
}
