//! Seeded random numbers.

use rand::{RngExt, SeedableRng};

use crate::geometry::transform::mix;

/// The generator behind every random choice. Its output is the same on all machines and in all versions.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;

/// One of the independent streams that a seed gives.
pub(crate) fn random_for(seed: u64, stream: u64) -> Random {
    Random::seed_from_u64([seed, stream].into_iter().fold(0, mix))
}

/// Roulette-wheel selection: an index, drawn in proportion to its weight. Returns `None` if no weight is above zero.
pub(crate) fn pick_weighted(weights: impl Iterator<Item = f64> + Clone, rng: &mut Random) -> Option<usize> {
    let mut left = rng.random::<f64>() * weights.clone().sum::<f64>();
    let mut picked = None;
    for (index, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        (picked, left) = (Some(index), left - weight);
        if left < 0.0 {
            break;
        }
    }
    picked
}
