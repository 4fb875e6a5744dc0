//! STL, binary and ASCII.
//!
//! The format is a few lines of code; the work is in telling the two kinds apart, in saying where a
//! file is wrong, and in writing solids that stay closed in a format that has no topology.

mod coarsen;
mod read;
mod separate;
#[cfg(test)]
mod tests;
mod untangle;
mod write;

pub use read::read;
pub use write::StlExport;
