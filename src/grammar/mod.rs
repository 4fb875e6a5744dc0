//! Rules: finding where they match, rewriting, deriving, and a grammar's language as a design space.
//!
//! A [`Grammar`] is a compiled document and never changes. A [`Workspace`] is a design with the rule
//! applications that led to it. Nothing here knows any particular grammar.

mod agenda;
mod atlas;
mod attempt;
mod bindings;
mod derivation;
mod foresight;
mod growth;
mod guard;
mod key;
mod language;
mod ledger;
mod matching;
mod pattern;
mod quest;
mod rewrite;
mod rule;
mod shortcut;
mod site;
mod solve;
mod step;
mod symbol;
pub(crate) mod synth;
mod tint;
mod workspace;

pub(crate) use atlas::Chart;
pub(crate) use bindings::{Gauge, Named};
pub(crate) use derivation::{Derivation, Instruction};
pub(crate) use growth::Growth;
pub(crate) use language::Language;
pub(crate) use pattern::{Link, Pattern, Pose, Sought};
pub(crate) use quest::{Formula, Quest};
pub(crate) use rule::{Refusal, Rule};
pub(crate) use site::Site;
pub(crate) use solve::Unknown;
pub(crate) use step::{Addition, EulerStep, FaceStep, Keep, Offset, PartStep, Step, Steps, Stride, Target, Tool};
pub(crate) use symbol::{Symbol, SymbolName};
pub(crate) use tint::{Paint, Tint};
pub(crate) use workspace::{Application, Workspace};

use crate::design::{Constraints, Design};
use crate::error::{Error, Source};
use crate::expression::{Env, Fault};
use crate::geometry::Group;
use crate::kernel::Label;

pub(crate) struct Grammar {
    pub source: Source,
    /// The initial design. Its shapes are all the document's solids, which rules only ever copy, and
    /// last of all the shape of nothing.
    pub start: Design,
    /// Of the initial design. Places are told apart against this.
    pub size: f64,
    pub rules: Vec<Rule>,
    pub symbols: Vec<Symbol>,
    /// Without one, symbols match under any affine map, and only identical designs count as the same.
    pub group: Option<Group>,
    /// The spatial indexes that the rules need.
    pub charts: Vec<Chart>,
    pub non_terminals: Vec<Label>,
    /// Those of them that a search must get rid of itself.
    pub lasting: Vec<Label>,
    pub constraints: Constraints,
    /// What must hold after every rule.
    pub invariants: Vec<Formula<bool>>,
    /// Runs first.
    pub derive: Vec<Instruction>,
    /// Runs on the derived design.
    pub search: Option<Quest>,
    /// Runs on the best design.
    pub finish: Vec<Instruction>,
    /// A rule that takes the design past this many faces ends the run.
    pub most_faces: usize,
    /// The same for parts, with symbols and deleted parts counted.
    pub most_parts: usize,
}

impl Grammar {
    /// The rules that `finish` uses.
    pub fn finishing_rules(&self) -> Vec<usize> {
        self.finish.iter().flat_map(Instruction::rules).collect()
    }

    pub fn finish_only_labels(&self) -> bool {
        self.finishing_rules().into_iter().all(|rule| self.rules[rule].only_labels())
    }

    /// The non-terminals that `finish` has no rule for.
    pub fn lasting_non_terminals(&self) -> Vec<Label> {
        let anchors = || self.finishing_rules().into_iter().map(|rule| self.rules[rule].pattern.anchor());
        self.non_terminals
            .iter()
            .copied()
            .filter(|label| anchors().all(|anchor| !anchor.labels.contains(label)))
            .collect()
    }

    /// The first constraint that a design breaks, as an error that begins with `what`.
    pub fn breach(&self, design: &Design, what: &str) -> Option<Error> {
        match self.constraints.check(&design.compacted()) {
            Err(violation) => Some(self.source.error(format!("{what}: {violation}"))),
            Ok(()) => self.broken_invariant(design, what),
        }
    }

    pub fn broken_invariant(&self, design: &Design, what: &str) -> Option<Error> {
        self.invariants.iter().find_map(|invariant| match invariant.evaluate(design, &mut Env::default()) {
            Ok(holds) => (!holds).then(|| self.source.error_at(invariant.span, format!("{what}: this does not hold"))),
            Err(error) => Some(error),
        })
    }

    fn nothing(&self) -> usize {
        self.start.shapes.len() - 1
    }

    fn fault_in(&self, rule: &Rule, fault: Fault) -> Error {
        self.source.error_at(fault.span, fault.cause).within(&format!("in rule `{}`", rule.name))
    }
}
