//! Arranging elements in a room under relations, after Eastman (1971).
//!
//! The [`planner`] adds elements one at a time, as the paper does. Where it keeps coming to dead ends, [`repair`]
//! puts everything in and moves what is at fault. Annealing then improves the [`wishes`]. All three take their
//! [`locations`] from the same two operators, and judge them in the same [`scene`].

mod access;
mod figure;
mod locations;
mod planner;
mod problem;
mod proofs;
mod relation;
mod repair;
mod report;
mod scene;
mod search;
mod sight;
#[cfg(test)]
mod tests;
mod units;
mod wishes;

pub(crate) use figure::Form;
pub(crate) use problem::{Arrangement, Brief, MOST_ELEMENTS, Sort, Thing};
pub(crate) use relation::{Demand, End, Relation};
pub(crate) use units::{Group, MOST_CHOICES, Member, Mobility};

type Point = nalgebra::Point2<f64>;
type Vector = nalgebra::Vector2<f64>;
