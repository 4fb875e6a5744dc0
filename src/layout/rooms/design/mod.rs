//! Layouts as designs: building one, reading one back, checking it, and comparing two.

mod audit;
mod build;
mod read;
mod similarity;

pub(crate) use build::DesignBuilder;
pub(crate) use read::{GRID_TOLERANCE, slab_outline};
