//! A compiled rule: what it finds, and what it does there.

use super::{Gauge, PartStep, Pattern, Step, Steps};
use crate::error::Span;
use crate::expression::Queries;
use crate::kernel::Fault;

pub(crate) struct Rule {
    pub name: String,
    pub span: Span,
    pub pattern: Pattern,
    pub steps: Steps,
    /// For each name of an element, the measures of it that the rule's expressions use.
    pub gauges: Vec<Vec<Gauge>>,
    pub queries: Queries,
    /// How often `random` is written in it.
    pub draws: u32,
    /// Whether it can give the elements of a solid new handles.
    pub renumbers: bool,
}

impl Rule {
    pub fn is_random(&self) -> bool {
        self.draws > 0
    }

    /// Whether all it does is put on and take off labels.
    pub fn only_labels(&self) -> bool {
        self.steps.iter().all(|(step, _)| matches!(step, Step::Let { .. } | Step::Label { .. } | Step::Unlabel { .. }))
    }

    /// Whether it gives parts colours.
    pub fn tints(&self) -> bool {
        let is_tinted = |step: &Step| matches!(step, Step::Part(PartStep::Array { strides, .. }) if strides.iter().any(|stride| stride.tint.is_some()));
        self.steps.iter().any(|(step, _)| is_tinted(step))
    }

    pub(super) fn reads(&self, is_meant: fn(&Gauge) -> bool) -> bool {
        self.gauges.iter().flatten().any(is_meant)
    }
}

/// Why a rule was not applied. The design is then as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("it does not match there")]
    NoMatch,
    #[error("it would change nothing")]
    NoChange,
    #[error("{1}")]
    Step(Span, String),
    #[error("the solid would not be valid: {0}")]
    Invalid(Fault),
    #[error("the solid would pass through itself")]
    SelfIntersection,
    #[error("a part would leave the container")]
    Outside,
    #[error("two parts would overlap")]
    Overlap,
    #[error("a `Holds` constraint would not hold")]
    Broken,
}
