//! Simulated annealing: what a space must offer, the Metropolis chain, its schedules, and chains in parallel.

mod adaptive;
mod annealer;
mod chain;
mod schedule;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use annealer::Annealer;
pub(crate) use chain::MarkovChain;
pub use schedule::Schedule;
pub(crate) use space::{Move, Proposal, Rank, Request, SearchSpace};
