//! Druse: solids, as half-edge boundary representations.

pub mod geometry;
pub mod kernel;
