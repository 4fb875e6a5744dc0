//! STL, binary and ASCII.
//!
//! The format is a few lines of code; the work is in telling the two kinds apart, in saying where a
//! file is wrong, and in writing solids that stay closed in a format that has no topology.

mod parting;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use write::Export;

const HEADER: usize = 80;
/// The bytes of a triangle in a binary file: a normal, three corners, and two that mean nothing.
const RECORD: usize = 50;
