//! The one trait for every kind of problem: start a run, check a design, score it, and report on it.
//!
//! `job`, and through it the command line and the window, know only [`Problem`]. Each kind implements it in its own
//! folder. The grammar's implementation is here, since packings use grammars and so come after them.

mod candidate;
mod grammar;
mod interface;
mod plan;

pub(crate) use candidate::{Alternatives, Candidate, Product};
pub(crate) use grammar::GrammarProblem;
pub use interface::PackingReport;
pub(crate) use interface::{Colouring, Pin, Problem, Properties, Summary};
pub use plan::Count;
pub(crate) use plan::SearchRequest;
