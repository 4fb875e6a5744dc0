//! Measurements of a whole design.

mod contact;
mod interlock;
mod query;
mod stability;
mod totals;

pub(crate) use query::{DesignQuery, QueryArgument, QueryContext, QueryFunction};
pub use totals::Totals;
