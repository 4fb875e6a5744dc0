//! Pulling overlapping bodies apart, by guided local search.
//!
//! In each round, every body that overlaps moves to where it costs least. Then the pairs that still overlap get more
//! weight, and the others less, so that the search does not stay in a local minimum.

use rand::RngExt;

use self::SeparatorStatus::{Idle, Running, Separated, Stuck};
use super::scene::{MoveEvaluator, OverlapMetric, OverlapScene, SceneBody};
use crate::geometry::Vector;
use crate::search::{GuidedLocalSearch, Random};

/// Each round, a pair's weight grows by a factor between these if it overlaps: the more, the deeper the overlap.
const GROWTH: [f64; 2] = [1.08, 1.5];
const MAX_WEIGHT: f64 = 1e30;
/// A loss counts as a gain if it is below this share of the lowest so far.
const GAIN: f64 = 0.98;
/// After too many rounds without a gain, a separator returns to its best layout. It gives up after this many returns.
const STRIKES: usize = 3;
/// Each new pose takes time to prepare, so one move tries at most this many.
const POSES_PER_MOVE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SeparatorStatus {
    Idle,
    Running,
    Separated,
    Stuck,
}

/// Separators are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
pub(super) struct Separator<M> {
    pub scene: OverlapScene,
    metric: M,
    pub rng: Random,
    pub status: SeparatorStatus,
    /// The lowest loss since `begin`, and the layout that had it.
    pub best: (f64, Vec<SceneBody>),
    /// Its constraints are pairs of bodies, each listed both ways round.
    search: GuidedLocalSearch<(usize, usize)>,
    /// The weights between the moving body and each other body.
    row: Vec<f64>,
    /// The rounds without a gain that are allowed, those that have passed, and the returns to the best layout.
    patience: usize,
    waited: usize,
    strikes: usize,
    pub accepted: u64,
}

impl<M: OverlapMetric> Separator<M> {
    pub fn new(scene: OverlapScene, metric: M, rng: Random) -> Self {
        let (best, row) = Default::default();
        let search = GuidedLocalSearch::new(MAX_WEIGHT);
        Self { scene, metric, rng, status: Idle, best, search, row, patience: 0, waited: 0, strikes: 0, accepted: 0 }
    }

    /// Starts on a layout. Bodies are first pushed into the container, and turned if they must be.
    pub fn begin(&mut self, size: Vector, layout: &[SceneBody], patience: usize) {
        (self.scene.size, self.status) = (size, Running);
        self.scene.lay_out(layout);
        for number in self.scene.movable() {
            let SceneBody { shape, at } = self.scene.body(number);
            match std::iter::once(shape).chain(self.scene.table.poses(shape)).find_map(|shape| self.inside(shape, at)) {
                Some(body) => self.scene.put(number, body),
                None => self.status = Idle,
            }
        }
        (self.search, self.row) = (GuidedLocalSearch::new(MAX_WEIGHT), vec![1.0; self.scene.movable().end]);
        (self.best.0, self.patience, self.waited, self.strikes) = (f64::INFINITY, patience, 0, 0);
    }

    fn inside(&self, shape: usize, at: Vector) -> Option<SceneBody> {
        Some(SceneBody { shape, at: self.metric.snap(at.sup(&Vector::zeros()).inf(&self.scene.max_position(shape)?)) })
    }

    /// Makes up to `max` moves, unless it `must_stop` sooner, and returns how many it made.
    pub fn work(&mut self, max: u64, must_stop: impl Fn() -> bool) -> u64 {
        let mut moves = 0;
        while moves < max && self.status == Running && !must_stop() {
            match self.search.next_element() {
                Some(number) => moves += u64::from(self.shift(number)),
                None => self.end_round(),
            }
        }
        moves
    }

    fn end_round(&mut self) {
        let (scene, mut pairs) = (&self.scene, Vec::new());
        for (own, body) in scene.movable().zip(scene.layout()) {
            for number in scene.near(scene.bounds(*body), own).take_while(|&other| other < own) {
                let other = scene.body(number);
                let loss = self.metric.loss(&scene.table, other.shape, body.shape, &(body.at - other.at));
                pairs.extend((loss > 0.0).then_some((own, number, loss)));
            }
        }
        let loss: f64 = pairs.iter().map(|pair| pair.2).sum();
        (self.waited, self.strikes) = if loss < GAIN * self.best.0 { (0, 0) } else { (self.waited + 1, self.strikes) };
        if loss < self.best.0 {
            self.best = (loss, self.scene.layout().to_vec());
        }
        if pairs.is_empty() {
            self.status = Separated;
        } else if self.waited >= self.patience {
            (self.waited, self.strikes) = (0, self.strikes + 1);
            self.status = if self.strikes < STRIKES { Running } else { Stuck };
            self.scene.lay_out(&self.best.1);
        } else {
            self.reweigh(&pairs);
        }
    }

    /// Updates the weights, and queues the bodies of the overlapping pairs.
    fn reweigh(&mut self, pairs: &[(usize, usize, f64)]) {
        let worst = pairs.iter().map(|pair| pair.2).fold(0.0, f64::max);
        let both_ways = || pairs.iter().flat_map(|&(a, b, loss)| [(a, b, loss), (b, a, loss)]);
        let violated = both_ways().map(|(a, b, loss)| ((a, b), GROWTH[0] + (GROWTH[1] - GROWTH[0]) * loss / worst));
        let bodies = both_ways().map(|pair| pair.0).filter(|body| self.scene.movable().contains(body));
        self.search.begin_round(violated, bodies, &mut self.rng);
    }

    /// Moves a body to the cheapest position found. Returns whether it overlapped, or was the last of its round.
    fn shift(&mut self, own: usize) -> bool {
        self.row.fill(1.0);
        let weights = self.search.weights_from((own, 0)).iter().take_while(|(pair, _)| pair.0 == own);
        weights.for_each(|&((_, other), weight)| self.row[other] = weight);
        let (old, row) = (self.scene.body(own), std::mem::take(&mut self.row));
        let cost = MoveEvaluator { scene: &self.scene, own, weights: &row }.cost(&mut self.metric, old, f64::INFINITY);
        if cost > 0.0 {
            let samples = self.samples(old);
            let evaluator = MoveEvaluator { scene: &self.scene, own, weights: &row };
            let mut best = self.metric.descend(&evaluator, (old, cost), &mut self.rng);
            let mut start = (old, f64::INFINITY);
            for body in samples.into_iter().take_while(|_| best.1 > 0.0) {
                let cost = evaluator.cost(&mut self.metric, body, start.1);
                start = if cost < start.1 { (body, cost) } else { start };
            }
            if start.1.is_finite() {
                let other = self.metric.descend(&evaluator, start, &mut self.rng);
                best = std::cmp::min_by(best, other, |a, b| a.1.total_cmp(&b.1));
            }
            self.accepted += u64::from(best.0 != old);
            self.scene.put(own, best.0);
        }
        self.row = row;
        cost > 0.0 || self.search.is_round_over()
    }

    fn samples(&mut self, old: SceneBody) -> Vec<SceneBody> {
        let (poses, size) = (self.scene.table.poses(old.shape), self.scene.size_of(old.shape));
        let (far, close) = (M::TUNING.far_samples, M::TUNING.near_samples);
        let mut few: [usize; POSES_PER_MOVE] = std::array::from_fn(|n| poses.start + n % poses.len());
        if poses.len() > POSES_PER_MOVE {
            // The current pose, its two neighbours, which differ least if the part spins, and some at random.
            let random_steps = std::iter::repeat_with(|| self.rng.random_range(0..poses.len()));
            for (shape, step) in few.iter_mut().zip([0, 1, poses.len() - 1].into_iter().chain(random_steps)) {
                *shape = poses.start + (old.shape - poses.start + step) % poses.len();
            }
        }
        let sample = |number: usize| {
            let shape = few[self.rng.random_range(0..poses.len().min(POSES_PER_MOVE))];
            let (max_position, chance) =
                (self.scene.max_position(shape)?, Vector::from_fn(|_, _| self.rng.random_range(-0.5..0.5)));
            let near = old.at + (size - self.scene.size_of(shape)) / 2.0 + chance.component_mul(&size);
            // Sample a little beyond the walls, so that some positions lie against them.
            let at = if number < far { (chance * 1.2).add_scalar(0.5).component_mul(&max_position) } else { near };
            Some(SceneBody { shape, at: self.metric.snap(at.sup(&Vector::zeros()).inf(&max_position)) })
        };
        (0..far + close).filter_map(sample).collect()
    }
}
