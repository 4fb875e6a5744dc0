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
mod board;
mod campaign;
mod cartons;
mod fewest;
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
mod separation;
mod shelves;
mod smallest;
mod task;

pub(crate) use board::Board;
pub(crate) use campaign::run;
pub(crate) use item::Supply;
pub(crate) use poses::Turns;
pub(crate) use problem::{Brief, Packing, Placed};
pub(crate) use relations::{Demand, Relation, Wire};
pub use report::PackingReport;

/// How far a part may stand out of its container, in tolerances. Sizes that were rounded to 32 bits can add up
/// to a little too much.
const OVERHANG: f64 = 0.9;
/// Volumes, areas and worths that differ by less than this share are the same, for the same reason.
const SAME_MEASURE: f64 = 1e-6;

/// What a packing is to achieve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The most value in one container; if all parts fit, as low as possible
    #[default]
    Most,
    /// All parts, at the least height
    Lowest,
    /// All parts, in the smallest bounding box; needs no container
    Smallest,
    /// All parts, in the fewest containers
    Fewest,
}

/// How parts may be turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rotation {
    /// Not at all
    Fixed,
    /// Quarter turns about z
    Upright,
    /// Any turn about z
    Spin,
    /// The 24 turns that keep the axes on the axes
    #[default]
    Axes,
    /// Any turn
    Free,
}
