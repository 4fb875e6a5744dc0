//! The constrained geometric knapsack problem, in three dimensions down to none.
//!
//! A [`Packing`] is the problem. Its goal is broken into subproblems, each of which fills one container, and each
//! subproblem goes to the `methods` that suit its parts.

mod goals;
mod methods;
mod problem;
mod report;
mod run;

pub use goals::Goal;
pub use problem::Rotation;
pub(crate) use problem::{AllowedTurns, ItemSpec, Packing, PackingSpec, PartRelation, RelationKind, Wire};
