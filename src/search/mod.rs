//! The one search layer: what a design space must offer, the annealer and the explorer that search it,
//! and the pacing of strategies of any other shape.
//!
//! Work runs in slices, so a caller can watch, pause and stop it. Under a budget of steps the result
//! depends on the seed alone: not on the threads, and not on where the slices fall.

mod adaptive;
mod annealer;
mod budget;
mod chain;
mod crew;
mod explorer;
mod metropolis;
mod procedure;
mod race;
mod schedule;
mod space;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use annealer::{Annealer, Reading};
pub(crate) use budget::{Budget, Slice};
pub(crate) use explorer::Explorer;
pub(crate) use metropolis::metropolis;
pub(crate) use procedure::{Pace, Procedure, Setup};
pub(crate) use race::{Attempt, Race};
pub use schedule::Schedule;
pub(crate) use space::{Move, Proposal, Rank, Request, Space};
pub use tree::Strategy;
pub(crate) use tree::{Appraisal, Tree};

use rand::{RngExt, SeedableRng};

use crate::geometry::transform::mix;

/// The generator behind every random choice. Its output is the same on all machines and in all versions.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;

/// One of the independent streams that a seed gives.
pub(crate) fn random_for(seed: u64, stream: u64) -> Random {
    Random::seed_from_u64([seed, stream].into_iter().fold(0, mix))
}

/// The position of one of the weights, in proportion to them; nothing if none is above zero.
pub(crate) fn pick_weighted(weights: impl Iterator<Item = f64> + Clone, random: &mut Random) -> Option<usize> {
    let mut left = random.random::<f64>() * weights.clone().sum::<f64>();
    let mut picked = None;
    for (position, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        (picked, left) = (Some(position), left - weight);
        if left < 0.0 {
            break;
        }
    }
    picked
}
