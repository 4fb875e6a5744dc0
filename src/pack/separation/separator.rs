//! Pulling overlapping bodies apart, by guided local search.
//!
//! In each round, every body that overlaps moves to where it costs least. Then the pairs that still overlap get
//! more weight, and the others less, so that no arrangement stays a dead end for long.

use rand::RngExt;

use super::sheet::{Body, Gauge, Probe, Sheet};
use crate::geometry::Vector;
use crate::search::{GuidedLocalSearch, Random};

/// Each round, a pair's weight grows by a factor between these if it overlaps: the more, the deeper the overlap.
const GROWTH: [f64; 2] = [1.08, 1.5];
const MAX_WEIGHT: f64 = 1e30;
/// A loss counts as a gain if it is below this share of the least so far.
const GAIN: f64 = 0.98;
/// It goes back to its least overlap after a run of rounds without a gain, and gives up after so many runs.
const STRIKES: usize = 3;
/// Each new pose takes time to prepare, so of more than these a move tries only so many.
const FEW_POSES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Idle,
    Open,
    Apart,
    Stuck,
}

/// Separators are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
pub(super) struct Separator<G> {
    pub sheet: Sheet,
    gauge: G,
    pub random: Random,
    pub verdict: Verdict,
    /// The least loss since it began, and the layout that had it.
    pub least: (f64, Vec<Body>),
    /// Its constraints are pairs of bodies, each listed both ways round.
    search: GuidedLocalSearch<(usize, usize)>,
    /// The moving body's weights with all others.
    row: Vec<f64>,

    /// Rounds that it waits for a gain, rounds that it has waited, and runs of those.
    patience: usize,
    waited: usize,
    strikes: usize,
    pub accepted: u64,
}

impl<G: Gauge> Separator<G> {
    pub fn new(sheet: Sheet, gauge: G, random: Random) -> Self {
        let (least, row) = Default::default();
        Self {
            sheet,
            gauge,
            random,
            verdict: Verdict::Idle,
            least,
            search: GuidedLocalSearch::new(MAX_WEIGHT),
            row,
            patience: 0,
            waited: 0,
            strikes: 0,
            accepted: 0,
        }
    }

    /// Starts on a layout. Bodies are first pushed onto the sheet, and turned if they must be.
    pub fn begin(&mut self, size: Vector, layout: &[Body], patience: usize) {
        (self.sheet.size, self.verdict) = (size, Verdict::Open);
        self.sheet.lay_out(layout);
        for number in self.sheet.loose() {
            let Body { figure, at } = self.sheet.body(number);
            match std::iter::once(figure)
                .chain(self.sheet.cast.poses(figure))
                .find_map(|figure| self.inside(figure, at))
            {
                Some(body) => self.sheet.put(number, body),
                None => self.verdict = Verdict::Idle,
            }
        }
        (self.search, self.row) = (GuidedLocalSearch::new(MAX_WEIGHT), vec![1.0; self.sheet.loose().end]);
        (self.least.0, self.patience, self.waited, self.strikes) = (f64::INFINITY, patience, 0, 0);
    }

    fn inside(&self, figure: usize, at: Vector) -> Option<Body> {
        Some(Body { figure, at: self.gauge.snap(at.sup(&Vector::zeros()).inf(&self.sheet.play(figure)?)) })
    }

    /// Makes up to so many moves, unless it `must_stop` sooner, and returns how many it made.
    pub fn work(&mut self, most: u64, must_stop: impl Fn() -> bool) -> u64 {
        let mut moves = 0;
        while moves < most && self.verdict == Verdict::Open && !must_stop() {
            match self.search.next_element() {
                Some(number) => moves += u64::from(self.shift(number)),
                None => self.end_round(),
            }
        }
        moves
    }

    fn end_round(&mut self) {
        let (sheet, mut pairs) = (&self.sheet, Vec::new());
        for (own, body) in sheet.loose().zip(sheet.layout()) {
            for (number, other) in sheet
                .near(sheet.bounds(*body), own)
                .take_while(|&other| other < own)
                .map(|other| (other, sheet.body(other)))
            {
                let loss = self.gauge.loss(&sheet.cast, other.figure, body.figure, &(body.at - other.at));
                pairs.extend((loss > 0.0).then_some((own, number, loss)));
            }
        }
        let loss: f64 = pairs.iter().map(|pair| pair.2).sum();
        (self.waited, self.strikes) = if loss < GAIN * self.least.0 { (0, 0) } else { (self.waited + 1, self.strikes) };
        if loss < self.least.0 {
            self.least = (loss, self.sheet.layout().to_vec());
        }
        if pairs.is_empty() {
            self.verdict = Verdict::Apart;
        } else if self.waited >= self.patience {
            (self.waited, self.strikes) = (0, self.strikes + 1);
            self.verdict = if self.strikes < STRIKES { Verdict::Open } else { Verdict::Stuck };
            self.sheet.lay_out(&self.least.1);
        } else {
            self.reweigh(&pairs);
        }
    }

    /// Also queues the bodies of the overlapping pairs.
    fn reweigh(&mut self, pairs: &[(usize, usize, f64)]) {
        let worst = pairs.iter().map(|pair| pair.2).fold(0.0, f64::max);
        let both_ways = || pairs.iter().flat_map(|&(a, b, loss)| [(a, b, loss), (b, a, loss)]);
        let violated = both_ways().map(|(a, b, loss)| ((a, b), GROWTH[0] + (GROWTH[1] - GROWTH[0]) * loss / worst));
        let bodies = both_ways().map(|pair| pair.0).filter(|body| self.sheet.loose().contains(body));
        self.search.begin_round(violated, bodies, &mut self.random);
    }

    /// Moves a body to the cheapest place that is found. Returns whether it had to move, or was the last that might.
    fn shift(&mut self, own: usize) -> bool {
        self.row.fill(1.0);
        let weights = self.search.weights_from((own, 0)).iter().take_while(|(pair, _)| pair.0 == own);
        weights.for_each(|&((_, other), weight)| self.row[other] = weight);
        let (old, row) = (self.sheet.body(own), std::mem::take(&mut self.row));
        let cost = Probe { sheet: &self.sheet, own, weights: &row }.cost(&mut self.gauge, old, f64::INFINITY);
        if cost > 0.0 {
            let samples = self.samples(old);
            let probe = Probe { sheet: &self.sheet, own, weights: &row };
            let mut best = self.gauge.descend(&probe, (old, cost), &mut self.random);
            let mut start = (old, f64::INFINITY);
            for body in samples.into_iter().take_while(|_| best.1 > 0.0) {
                let cost = probe.cost(&mut self.gauge, body, start.1);
                start = if cost < start.1 { (body, cost) } else { start };
            }
            if start.1.is_finite() {
                best = std::cmp::min_by(best, self.gauge.descend(&probe, start, &mut self.random), |a, b| {
                    a.1.total_cmp(&b.1)
                });
            }
            self.accepted += u64::from(best.0 != old);
            self.sheet.put(own, best.0);
        }
        self.row = row;

        cost > 0.0 || self.search.is_round_over()
    }

    fn samples(&mut self, old: Body) -> Vec<Body> {
        let (poses, size) = (self.sheet.cast.poses(old.figure), self.sheet.size_of(old.figure));
        let (far, close) = (G::EFFORT.far_samples, G::EFFORT.near_samples);
        let mut few: [usize; FEW_POSES] = std::array::from_fn(|n| poses.start + n % poses.len());
        if poses.len() > FEW_POSES {
            // Its own, the ones before and after that, which differ least if it spins, and some at random.
            let steps = [0, 1, poses.len() - 1]
                .into_iter()
                .chain(std::iter::repeat_with(|| self.random.random_range(0..poses.len())));
            few.iter_mut()
                .zip(steps)
                .for_each(|(figure, step)| *figure = poses.start + (old.figure - poses.start + step) % poses.len());
        }
        let sample = |number: usize| {
            let figure = few[self.random.random_range(0..poses.len().min(FEW_POSES))];
            let (play, chance) =
                (self.sheet.play(figure)?, Vector::from_fn(|_, _| self.random.random_range(-0.5..0.5)));
            let near = old.at + (size - self.sheet.size_of(figure)) / 2.0 + chance.component_mul(&size);
            // A little beyond the walls, so that some places lie against them.
            let at = if number < far { (chance * 1.2).add_scalar(0.5).component_mul(&play) } else { near };
            Some(Body { figure, at: self.gauge.snap(at.sup(&Vector::zeros()).inf(&play)) })
        };
        (0..far + close).filter_map(sample).collect()
    }
}
