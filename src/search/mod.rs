//! The search layer: the control of a run, simulated annealing, tree searches, races, beams and guided local search.
//!
//! Work runs in time slices, so a caller can watch, pause and stop it. Under a budget of steps the result depends on
//! the seed alone: not on the threads, and not on where the slices fall.

mod anneal;
mod beam;
mod budget;
mod control;
mod guided;
mod incumbent;
mod race;
mod random;

mod tree;
mod workers;

pub use anneal::Schedule;
pub(crate) use anneal::{Annealer, MarkovChain, Move, Proposal, Rank, Request, SearchSpace};
pub(crate) use beam::Beam;
pub(crate) use budget::{Budget, SLICE, TimeSlice};
pub(crate) use control::{RunControl, SearchSettings, Work};
pub(crate) use guided::GuidedLocalSearch;
pub(crate) use incumbent::{Counters, Failure, Incumbent, ObjectiveValue, Score, Snapshot, Statistics};
pub(crate) use race::{Attempt, Race};
pub(crate) use random::{Random, pick_weighted, random_for};
pub use tree::Strategy;
pub(crate) use tree::{Evaluation, Tree, TreeSearch};
