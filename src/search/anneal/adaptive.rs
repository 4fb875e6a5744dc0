//! The schedule that needs no tuning.
//!
//! It does not know the scale of the energy, so it does not set the temperature. It sets the share of
//! uphill moves to accept, and steers the temperature to wherever that share is met (after Lam). The
//! share falls through each of a few cycles, and each cycle starts again from the best design.

use rand::RngExt;

use super::space::{Instruction, Move, MoveResult};
use crate::search::{Random, pick_weighted};

/// The share of uphill moves that is accepted at the start of a cycle, and at its end. Both are low,
/// since a strong move that fails tends to fail badly.
const HOT: f64 = 0.1;
const COLD: f64 = 0.003;
/// More cycles escape more dead ends; fewer go deeper.
const CYCLES: f64 = 4.0;
/// How far one uphill move can warm the search. More follows faster, and jitters more.
const GAIN: f64 = 0.01;
/// One easy uphill move cools by at most this many times the gain.
const SHARPEST_COOLING: f64 = 10.0;
/// The share of moves that is chosen evenly, so that a kind that has stopped paying is still tried.
const EVEN_SHARE: f64 = 0.3;
/// How fast a kind's past successes are forgotten, for each move of that kind.
const FORGETTING: f64 = 0.005;

#[derive(Clone, Debug)]
pub(super) struct Adaptive {
    /// Zero until an uphill move has shown the scale of the energy.
    temperature: f64,
    heat: f64,
    /// The share of the budget that was gone at the last reheat by hand.
    origin: f64,
    cycle: u32,
    /// For each kind of move, how much it has lately changed the energy, and what it cost in steps.
    /// Kinds are chosen in proportion to the one over the other (after Hustin).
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

    pub fn choose(&self, random: &mut Random) -> usize {
        let rates = self.yields.iter().map(|&(change, cost)| change / cost);
        let by_yield = if random.random_bool(EVEN_SHARE) { None } else { pick_weighted(rates, random) };
        by_yield.unwrap_or_else(|| random.random_range(0..self.yields.len()))
    }

    pub fn learn(&mut self, result: &MoveResult, used: f64) -> Instruction {
        // Until a move has gone uphill the design is only being built, and says nothing about the kinds.
        if let (Move::Strong(kind), true) = (result.kind, self.temperature > 0.0) {
            let (change, cost) = &mut self.yields[kind];
            *change += (result.rise.filter(|_| result.is_accepted).map_or(0.0, f64::abs) - *change) * FORGETTING;
            *cost += (result.steps as f64 - *cost) * FORGETTING;
        }
        if let Some(rise) = result.rise.filter(|&rise| rise > 0.0) {
            if self.temperature == 0.0 {
                self.temperature = rise * HOT;
            }
            let (chance, target) = ((-rise / self.temperature).exp(), COLD * (HOT / COLD).powf(self.heat));
            self.temperature *= (GAIN * (1.0 - chance / target).max(-SHARPEST_COOLING)).exp();
        }
        let phase = ((used - self.origin) / (1.0 - self.origin)).clamp(0.0, 1.0 - f64::EPSILON) * CYCLES;
        self.heat = 1.0 - phase.fract();
        let last = std::mem::replace(&mut self.cycle, phase as u32);
        if self.cycle > last { Instruction::RestartFromBest } else { Instruction::Continue }
    }

    /// The cycles start again, and the jolt to the temperature shakes the design loose at once.
    pub fn reheat(&mut self, used: f64) {
        (self.origin, self.cycle, self.heat) = (used.min(0.999), 0, 1.0);
        self.temperature /= HOT;
    }
}
