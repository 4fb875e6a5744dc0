//! The schedule that needs no tuning.
//!
//! It does not know the scale of the energy, so it does not set the temperature. It sets the share of
//! uphill moves to accept, and steers the temperature to wherever that share is met (after Lam). The
//! share falls through each of a few cycles, and each cycle starts again from the best design.

use rand::RngExt;

use super::space::{Move, MoveResult, ScheduleAction};
use crate::search::{Random, pick_weighted};

/// The share of uphill moves that is accepted at the start of a cycle, and at its end. Both are low, since a strong
/// move that fails tends to fail badly.
const INITIAL_ACCEPTANCE: f64 = 0.1;
const FINAL_ACCEPTANCE: f64 = 0.003;
/// More cycles escape more dead ends; fewer go deeper.
const CYCLES: f64 = 4.0;
/// How much one uphill move can raise the log of the temperature. A higher gain follows faster, and jitters more.
const GAIN: f64 = 0.01;
/// An uphill move that was likely to be accepted lowers the log of the temperature by at most this times the gain.
const MAX_COOLING: f64 = 10.0;
/// The share of moves whose kind is chosen uniformly, so that a kind that has stopped helping is still tried.
const UNIFORM_SHARE: f64 = 0.3;
/// The weight of the latest move in the moving averages of its kind.
const SMOOTHING: f64 = 0.005;

#[derive(Clone, Debug)]
pub(super) struct Adaptive {
    /// Zero until an uphill move has shown the scale of the energy.
    temperature: f64,
    heat: f64,
    /// The share of the budget that was used when the user last asked for a reheat.
    origin: f64,
    cycle: u32,
    /// For each kind of move, moving averages of its change in energy and of its cost in steps. Kinds are chosen in
    /// proportion to the ratio of the two (after Hustin).
    yields: Vec<(f64, f64)>,
}

impl Adaptive {
    pub fn new(strong_moves: usize) -> Self {
        Self { temperature: 0.0, heat: 1.0, origin: 0.0, cycle: 0, yields: vec![(0.0, 1.0); strong_moves] }
    }

    pub fn temperature(&self) -> f64 {
        self.temperature
    }

    pub fn heat(&self) -> f64 {
        self.heat
    }

    pub fn choose(&self, rng: &mut Random) -> usize {
        let rates = self.yields.iter().map(|&(change, cost)| change / cost);
        let by_yield = if rng.random_bool(UNIFORM_SHARE) { None } else { pick_weighted(rates, rng) };
        by_yield.unwrap_or_else(|| rng.random_range(0..self.yields.len()))
    }

    pub fn learn(&mut self, result: &MoveResult, used: f64) -> ScheduleAction {
        // Until a move has gone uphill the design is only being built, and says nothing about the kinds.
        if let (Move::Strong(kind), true) = (result.kind, self.temperature > 0.0) {
            let (change, cost) = &mut self.yields[kind];
            *change += (result.rise.filter(|_| result.is_accepted).map_or(0.0, f64::abs) - *change) * SMOOTHING;
            *cost += (result.steps as f64 - *cost) * SMOOTHING;
        }
        if let Some(rise) = result.rise.filter(|&rise| rise > 0.0) {
            if self.temperature == 0.0 {
                self.temperature = rise * INITIAL_ACCEPTANCE;
            }
            let chance = (-rise / self.temperature).exp();
            let target = FINAL_ACCEPTANCE * (INITIAL_ACCEPTANCE / FINAL_ACCEPTANCE).powf(self.heat);
            self.temperature *= (GAIN * (1.0 - chance / target).max(-MAX_COOLING)).exp();
        }
        let phase = ((used - self.origin) / (1.0 - self.origin)).clamp(0.0, 1.0 - f64::EPSILON) * CYCLES;
        self.heat = 1.0 - phase.fract();
        let last = std::mem::replace(&mut self.cycle, phase as u32);
        if self.cycle > last { ScheduleAction::RestartFromBest } else { ScheduleAction::Continue }
    }

    /// Starts the cycles again, and raises the temperature so that the design changes at once.
    pub fn reheat(&mut self, used: f64) {
        (self.origin, self.cycle, self.heat) = (used.min(0.999), 0, 1.0);
        self.temperature /= INITIAL_ACCEPTANCE;
    }
}
