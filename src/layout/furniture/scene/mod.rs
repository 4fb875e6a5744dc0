//! Where the units stand, and which hard relations that violates.

mod access;
mod sight;
mod state;
#[cfg(test)]
mod tests;

pub(crate) use state::{Cause, Conflict, Scene, UnitPose, UnitPoses};
