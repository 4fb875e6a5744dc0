//! The constrained geometric knapsack problem, in three dimensions down to none.
//!
//! A [`Packing`] is the problem. Its goal is broken into tasks, each of which fills one container, and a task
//! goes to the methods that suit it:
//!
//! | method | for |
//! | --- | --- |
//! | `knapsack` | weights alone, and lengths in a bar |
//! | `shelves` | very many parts, for a first answer at once |
//! | `cartons` | boxes and rectangles; and first of all, the bounding boxes of anything |
//! | `outlines` | any flat shapes, by `separation` |
//! | `meshes` | any solids, by annealing and then `separation`; and whatever has relations |
//! | `ruled` | parts that only rules may place |
//!
//! Methods that work on boxes or columns grow every part, and the container, by the clearance, so that they
//! need only avoid overlap.

mod audit;

mod cartons;
mod goals;
mod item;
mod knapsack;
mod meshes;
mod outlines;
mod poses;
mod problem;
mod proofs;
mod relations;
mod report;
mod ruled;
mod run;
mod separation;
mod shelves;
mod solve;
mod task;

pub use goals::Goal;
pub(crate) use item::Supply;
pub use poses::Rotation;
pub(crate) use poses::Turns;
pub(crate) use problem::{Brief, Packing, Placed};
pub(crate) use relations::{Demand, Relation, Wire};

/// How far a part may stand out of its container, in tolerances. Sizes that were rounded to 32 bits can add up
/// to a little too much.
const OVERHANG: f64 = 0.9;
/// Volumes, areas and worths that differ by less than this share are the same, for the same reason.
const SAME_MEASURE: f64 = 1e-6;
