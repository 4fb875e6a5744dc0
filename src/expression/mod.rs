//! The expressions in documents: numbers, vectors, truths and transforms.
//!
//! An expression is compiled once. Names become slots, types are checked, and whatever does not
//! depend on a match is worked out. Evaluating it gives a finite value or a [`Fault`], never a NaN.

mod functions;
mod lex;
mod parse;
mod queries;
mod scope;
#[cfg(test)]
mod tests;
mod value;

use std::sync::Arc;

pub(crate) use queries::Queries;
pub(crate) use scope::Scope;
pub(crate) use value::{Env, Slot, Typed, Value, nudge};

use crate::error::Span;

/// An operation that has no finite result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fault {
    pub span: Span,
    pub cause: &'static str,
}

type Code<T> = dyn Fn(&Env) -> Result<T, Fault> + Send + Sync;

/// A compiled expression with a value of type `T`.
#[derive(Clone)]
pub(crate) struct Expression<T>(Arc<Code<T>>);

impl<T: Value> Expression<T> {
    fn new(code: impl Fn(&Env) -> Result<T, Fault> + Send + Sync + 'static) -> Self {
        Self(Arc::new(code))
    }

    pub fn constant(value: T) -> Self {
        Self::new(move |_| Ok(value))
    }

    pub fn evaluate(&self, env: &Env) -> Result<T, Fault> {
        (self.0)(env)
    }
}
