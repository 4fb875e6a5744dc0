//! The expressions in documents: numbers, vectors, truths and transforms.
//!
//! An expression is compiled once: names become slots, types are checked, and constants are folded. Evaluating it gives
//! a finite value or an [`EvalError`], never a NaN.

mod functions;
mod lex;
mod parse;
mod queries;
mod scope;
#[cfg(test)]
mod tests;
mod value;
mod written;

pub(crate) use queries::Queries;
pub(crate) use scope::Scope;
pub(crate) use value::{Env, EvalError, Expression, Slot, Typed, Value, perturb_draw};
pub(crate) use written::{Expr, Notation};
