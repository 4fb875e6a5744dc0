//! From a document and the values of its parameters to a [`Problem`] that can be run.
//!
//! Every name is resolved and every type is checked here, so `druse check` finds what it can without
//! running anything.

mod arrange;
mod grammar;
mod labels;
mod layout;
mod packing;
mod parameters;
mod relations;
mod rooms;
mod rules;
mod search;
mod solids;
mod symbols;

use std::sync::Arc;

pub use parameters::Parameter;
use rustc_hash::FxHashMap;

use self::labels::LabelUse;
use super::Document;
use super::syntax::{self, Syntax};
use super::text::{Entries, Name, Text};
use crate::error::{Error, Result, Source, Span, Warning};
use crate::expression::{Scope, Value};
use crate::geometry::Transform;
use crate::grammar::{IndexSpec, Symbol};
use crate::limits::{self, Limits};
use crate::problem::{GrammarProblem, Problem, SearchRequest};
use crate::search::Budget;

/// What a run chooses in place of the document's defaults.
#[derive(Default)]
pub(crate) struct Choices<'a> {
    pub values: &'a [(String, f64)],
    pub pins: &'a [(String, Transform)],
    pub realisation: Option<&'a str>,
    /// In place of those that the document was opened with.
    pub limits: Limits,
    pub request: SearchRequest,
}

pub(crate) struct Compiled {
    pub problem: Arc<dyn Problem>,
    pub parameters: Vec<Parameter>,
    pub seed: Option<u64>,
    pub budget: Option<Budget>,
    pub warnings: Vec<Warning>,
}

struct Compiler<'a> {
    document: &'a Document,
    source: &'a Source,
    syntax: &'a Syntax,
    /// The parameters and the definitions.
    scope: Scope,
    labels: LabelUse,
    symbols: Vec<Symbol>,
    /// Where each symbol is first declared.
    symbol_numbers: FxHashMap<&'a str, usize>,
    limits: Limits,
    /// The spatial indexes that the rules so far need.
    charts: Vec<IndexSpec>,
    /// Of the start.
    size: f64,
}

impl Document {
    pub(crate) fn compile(&self, choices: &Choices) -> Result<Compiled> {
        self.compile_native(choices).map_err(|error| match self.lists.as_deref() {
            _ if self.is_foreign() => error.without_place().in_file(&self.written().name),
            Some([list]) => error.without_place().in_file(list.display()),
            Some(_) => error.without_place(),
            None => error,
        })
    }

    fn compile_native(&self, choices: &Choices) -> Result<Compiled> {
        let (source, syntax) = (&self.source, &*self.syntax);
        let mut symbol_numbers = FxHashMap::default();
        syntax.symbols().zip(0..).for_each(|(name, number)| _ = symbol_numbers.entry(&*name.value).or_insert(number));
        let mut compiler = Compiler {
            document: self,
            source,
            syntax,
            scope: Scope::new(source),
            labels: LabelUse::default(),
            symbols: Vec::new(),
            symbol_numbers,
            limits: choices.limits.or(self.meshes.limits),
            charts: Vec::new(),
            size: 0.0,
        };
        let parameters = compiler.parameters(choices.values)?;
        for (name, text) in &syntax.define.0 {
            compiler.scope.require_new_name(&name.value, compiler.span(name.text))?;
            let value = compiler.scope.constant_any(text.span(source))?;
            compiler.scope.define(&name.value, value);
        }
        if let Some(text) = syntax.max_faces {
            let is_fit = |limit: f64| limit >= 1.0 && limit.fract() == 0.0;
            let own = compiler.number(text, "`max_faces`", "a whole number above 0", is_fit)? as usize;
            compiler.limits.faces.get_or_insert(own.min(limits::HIGHEST));
        }
        let mut doubt = None;
        let problem: Arc<dyn Problem> = match (compiler.layout(choices)?, &syntax.pack) {
            (_, None) if !choices.pins.is_empty() => {
                return Err(self.written().error("it is not a packing, so it has no parts to pin"));
            }
            (Some(layout), _) => layout,
            (None, Some(pack)) => {
                compiler.realisation(choices.realisation)?;
                let packing = compiler.packing(pack, choices)?;
                doubt = packing.doubt_about_units();
                Arc::new(packing)
            }
            (None, None) => Arc::new(GrammarProblem::new(compiler.grammar(choices)?, choices.request)?),
        };
        if problem.grammar().is_none() && (choices.request.asks_for_list() || choices.request.strategy.is_some()) {
            return Err(self.written().error("packings and layouts cannot be listed, and choose their own strategies"));
        }
        let budget = syntax.budget.as_ref().map(|budget| compiler.budget(budget)).transpose()?;
        // A translation's labels are not the user's.
        let of_labels = if self.is_foreign() { Vec::new() } else { compiler.labels.warnings(source, syntax) };
        let warnings = self.notes().chain(of_labels).chain(doubt).collect();
        Ok(Compiled { problem, parameters, seed: syntax.seed, budget, warnings })
    }
}

impl Compiler<'_> {
    fn span(&self, text: Text) -> Span {
        text.span(self.source)
    }

    fn error(&self, text: Text, message: impl Into<String>) -> Error {
        self.source.error_at(self.span(text), message)
    }

    /// An error at a field of the document whose value has no position of its own.
    fn error_at_field(&self, field: &str, message: impl Into<String>) -> Error {
        let text = &self.source.text;
        let is_outside_comments =
            |&(start, _): &(usize, &str)| !text[..start].rsplit('\n').next().is_some_and(|line| line.contains("//"));
        match text.match_indices(&format!("{field}:")).find(is_outside_comments) {
            Some((start, _)) => self.source.error_at(Span::new(start, start + field.len()), message),
            None => self.source.error(message),
        }
    }

    fn constant<T: Value>(&mut self, text: Text) -> Result<T> {
        self.scope.constant(text.span(self.source))
    }

    /// A constant for which `holds` is true. The message reads "`what` must be `rule`".
    fn number(&mut self, text: Text, what: &str, rule: &str, holds: fn(f64) -> bool) -> Result<f64> {
        let number: f64 = self.constant(text)?;
        if holds(number) { Ok(number) } else { Err(self.error(text, format!("{what} must be {rule}, not {number}"))) }
    }

    fn positive(&mut self, text: Text, what: &str) -> Result<f64> {
        self.number(text, what, "above 0", |number| number > 0.0)
    }

    fn not_negative(&mut self, text: Text, what: &str) -> Result<f64> {
        self.number(text, what, "0 or more", |number| number >= 0.0)
    }

    fn count(&mut self, text: Text, what: &str) -> Result<u64> {
        Ok(self.number(text, what, "a whole number, 0 or more", |number| number >= 0.0 && number.fract() == 0.0)?
            as u64)
    }

    /// The position of the entry that `name` refers to.
    fn look_up<T>(&self, name: &Name, entries: &Entries<T>, what: &str) -> Result<usize> {
        entries.position(&name.value).ok_or_else(|| {
            self.error(name.text, format!("there is no {what} called `{}`", name.value))
                .suggest(&name.value, entries.names())
        })
    }

    fn budget(&mut self, budget: &syntax::Budget) -> Result<Budget> {
        Ok(match *budget {
            syntax::Budget::Seconds(text) => Budget { seconds: Some(self.positive(text, "the budget")?), steps: None },
            syntax::Budget::Steps(text) => Budget { seconds: None, steps: Some(self.count(text, "the budget")?) },
        })
    }
}
