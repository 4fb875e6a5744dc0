//! The test at the heart of all annealing.

use rand::RngExt;

use super::Random;

/// Whether to keep a move that has raised the energy by `rise`. Only one that goes uphill draws a random number.
pub(crate) fn metropolis(rise: f64, temperature: f64, random: &mut Random) -> bool {
    rise <= 0.0 || random.random::<f64>() < (-rise / temperature).exp()
}
