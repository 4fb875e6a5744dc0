//! Solid rules: finding where they match, rewriting, deriving, and growth as a design space.
//!
//! A [`Grammar`] is a compiled document and never changes. A [`Workspace`] is a design with the rule
//! applications that led to it. Nothing here knows any particular grammar.

mod derivation;
mod growth;
mod guard;
mod locate;
mod matching;
mod objective;
mod rewrite;
mod rule;
mod workspace;

pub(crate) use derivation::{Derivation, Instruction};
pub(crate) use growth::Growth;
pub(crate) use matching::Site;
pub(crate) use objective::Objective;
pub(crate) use rule::{Measured, Named, Pattern, Refusal, Rule, Step, Target};
pub(crate) use workspace::{Application, Workspace};

use crate::design::{Constraints, Design};
use crate::error::{Error, Source};
use crate::expression::Fault;
use crate::kernel::Label;
use crate::search::Schedule;

pub(crate) struct Grammar {
    pub source: Source,
    /// The initial design. Its shapes are all the document's solids, which rules only ever copy.
    pub start: Design,
    pub rules: Vec<Rule>,
    pub non_terminals: Vec<Label>,
    pub constraints: Constraints,
    /// Runs first.
    pub derive: Vec<Instruction>,
    /// Runs on the derived design.
    pub search: Option<Search>,
    /// Runs on the best design.
    pub finish: Vec<Instruction>,
    /// A rule that takes the design past this many faces ends the run.
    pub most_faces: usize,
}

pub(crate) struct Search {
    pub rules: Vec<usize>,
    pub objective: Objective,
    pub schedule: Schedule,
}

impl Grammar {
    /// The rules that `finish` uses.
    pub fn finishing_rules(&self) -> Vec<usize> {
        self.finish.iter().flat_map(Instruction::rules).collect()
    }

    pub fn finish_only_labels(&self) -> bool {
        self.finishing_rules().into_iter().all(|rule| self.rules[rule].only_labels())
    }

    fn fault_in(&self, rule: &Rule, fault: Fault) -> Error {
        self.source.error_at(fault.span, fault.cause).within(&format!("in rule `{}`", rule.name))
    }
}
