//! Queries about the whole design. Their answers are stored in slots before an expression is evaluated.

use super::{Env, Slot, Typed};
use crate::design::{Design, DesignQuery, QueryContext, QueryFunction};
use crate::error::Span;
use crate::geometry::{Tolerance, Transform, Vector};
use crate::kernel::Label;

#[derive(Clone)]
pub(super) struct Query {
    pub question: &'static DesignQuery,
    pub label: Option<(Label, Span)>,
    pub motion: Transform,
    pub slot: usize,
}

impl Query {
    pub fn reader(&self) -> Typed {
        match self.question.answer {
            QueryFunction::Number(_) => Slot::<f64>::new(self.slot).reader(),
            QueryFunction::Vector(_) => Slot::<Vector>::new(self.slot).reader(),
            QueryFunction::Truth(_) => Slot::<bool>::new(self.slot).reader(),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        let asks = |query: &Self| (query.question.name, query.label.map(|(label, _)| label), query.motion);
        asks(self) == asks(other)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Queries(pub(super) Vec<Query>);

impl Queries {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether an answer can change when the design is moved or turned.
    pub fn are_absolute(&self) -> bool {
        self.0.iter().any(|query| query.question.is_absolute)
    }

    pub fn labels(&self) -> impl Iterator<Item = (Label, Span)> {
        self.0.iter().filter_map(|query| query.label)
    }

    pub fn answer(&self, design: &Design, tolerance: Tolerance, env: &mut Env) {
        for Query { question, label, motion, slot } in &self.0 {
            let inquiry = QueryContext { design, label: label.map(|(label, _)| label), motion, tolerance };
            match question.answer {
                QueryFunction::Number(answer) => env.set(Slot::new(*slot), answer(&inquiry)),
                QueryFunction::Vector(answer) => env.set(Slot::new(*slot), answer(&inquiry)),
                QueryFunction::Truth(answer) => env.set(Slot::new(*slot), answer(&inquiry)),
            }
        }
    }
}
