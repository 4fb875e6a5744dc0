//! Queries about the whole design. Their answers are stored in slots before an expression is evaluated.

use super::{Env, Slot, Typed};
use crate::design::{Answer, Design, Inquiry, Question};
use crate::error::Span;
use crate::geometry::{Tolerance, Transform, Vector};
use crate::kernel::Label;

#[derive(Clone)]
pub(super) struct Query {
    pub question: &'static Question,
    pub label: Option<(Label, Span)>,
    pub motion: Transform,
    pub slot: usize,
}

impl Query {
    pub fn reader(&self) -> Typed {
        match self.question.answer {
            Answer::Number(_) => Slot::<f64>::new(self.slot).reader(),
            Answer::Vector(_) => Slot::<Vector>::new(self.slot).reader(),
            Answer::Truth(_) => Slot::<bool>::new(self.slot).reader(),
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
            let inquiry = Inquiry { design, label: label.map(|(label, _)| label), motion, tolerance };
            match question.answer {
                Answer::Number(answer) => env.set(Slot::new(*slot), answer(&inquiry)),
                Answer::Vector(answer) => env.set(Slot::new(*slot), answer(&inquiry)),
                Answer::Truth(answer) => env.set(Slot::new(*slot), answer(&inquiry)),
            }
        }
    }
}
