//! The result of a run, before it has passed the final check.

use crate::design::Design;
use crate::error::{Error, Result, Warning};
use crate::grammar::Workspace;
use crate::search::{Failure, RunControl};

pub(crate) struct Candidate {
    pub product: Product,
    pub failure: Option<Failure>,
    pub warnings: Vec<Warning>,
    /// The rule applications that a constraint forbade during a derivation.
    pub refusals: u64,
    pub alternatives: Option<Alternatives>,
}

pub(crate) enum Product {
    Placed(Design),
    /// A design with the rule applications that led to it.
    Derived(Box<Workspace>),
}

/// The further designs that the same run has found.
pub(crate) struct Alternatives {
    pub candidates: Box<dyn Iterator<Item = Result<Candidate>> + Send>,
    /// Whether it is known that there are no others.
    pub are_all: bool,
}

impl Candidate {
    pub fn new(product: Product, failure: Option<Failure>) -> Self {
        Self { product, failure, warnings: Vec::new(), refusals: 0, alternatives: None }
    }

    /// The result of a run that has found no design, and shows the `initial` one.
    pub fn failed(initial: Design, failure: Failure) -> Self {
        Self::new(Product::Placed(initial), Some(failure))
    }

    /// The best design that has been posted, or else the `initial` one as a failure.
    pub fn from_incumbent(control: &RunControl, initial: impl FnOnce() -> Design) -> Result<Self> {
        let Some(best) = control.incumbent().best().cloned() else {
            let failure = Failure::not_found(Error::new("the run ended before anything had been tried"));
            return Ok(Self::failed(initial(), failure));
        };
        Ok(Self::new(Product::Placed((best.design)()?), best.failure))
    }
}
