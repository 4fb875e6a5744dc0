//! Descriptions of problems, and compiling each to a [`Problem`](crate::problem::Problem) that can be run.
//!
//! A [`Description`] is plain typed data. The RON reader, the importers, `druse pack` and the library all build the
//! same values, and each name and expression in them knows where in the user's own file it came from.

mod compile;
pub(crate) mod description;
pub(crate) mod notation;

pub use compile::Parameter;
pub(crate) use compile::{Compiled, Overrides, Resources, compile};
pub(crate) use description::Description;
