//! From a description and the values of its parameters to a [`Problem`] that can be run.
//!
//! Every name is resolved and every type is checked here, so `druse check` finds what it can without
//! running anything.

mod furniture;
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

use std::collections::BTreeMap;
use std::sync::Arc;

pub use parameters::Parameter;
use rustc_hash::FxHashMap;

use self::labels::LabelUse;
use super::description::{self, Description};
use super::notation::{Entries, Expr, Name};
use crate::design::Shape;
use crate::error::{Error, Location, Result, Source, Span, Warning};
use crate::expression::{Scope, Value};
use crate::geometry::Transform;
use crate::grammar::{IndexSpec, Symbol};
use crate::limits::{self, Limits};
use crate::problem::{Problem, SearchRequest};
use crate::search::Budget;

/// Each kind of problem compiles the descriptions that have its field, and returns `None` for others. A description with
/// none of those fields is a grammar.
const KINDS: [fn(&mut Compiler) -> Result<Option<Arc<dyn Problem>>>; 3] =
    [furniture::compile, rooms::compile, packing::compile];

/// What a description refers to.
pub(crate) struct Resources<'a> {
    /// The text that errors point into, unless they are in one of the parts `lists`.
    pub source: &'a Source,
    pub lists: &'a [Source],
    pub is_ron: bool,
    /// Whether to warn of labels that seem misspelt.
    pub checks_labels: bool,
    pub meshes: &'a BTreeMap<String, Arc<Shape>>,
    pub limits: Limits,
}

/// What a run chooses in place of the document's defaults.
#[derive(Default)]
pub(crate) struct Overrides<'a> {
    pub values: &'a [(String, f64)],
    pub pins: &'a [(String, Transform)],
    pub realisation: Option<&'a str>,
    /// These replace the limits that the document was opened with.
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
    resources: &'a Resources<'a>,
    overrides: &'a Overrides<'a>,
    source: &'a Source,
    description: &'a Description,
    /// The parameters and the definitions.
    scope: Scope,
    labels: LabelUse,
    symbols: Vec<Symbol>,
    /// Where each symbol is first declared.
    symbol_numbers: FxHashMap<&'a str, usize>,
    limits: Limits,
    /// The spatial indexes that the rules so far need.
    charts: Vec<IndexSpec>,
    /// The size of the start.
    size: f64,
    warnings: Vec<Warning>,
}

pub(crate) fn compile(description: &Description, resources: &Resources, overrides: &Overrides) -> Result<Compiled> {
    let source = resources.source;
    let mut symbol_numbers = FxHashMap::default();
    description.symbols().zip(0..).for_each(|(name, number)| _ = symbol_numbers.entry(&*name.value).or_insert(number));
    let mut compiler = Compiler {
        resources,
        overrides,
        source,
        description,
        scope: Scope::new(source),
        labels: LabelUse::default(),
        symbols: Vec::new(),
        symbol_numbers,
        limits: overrides.limits.or(resources.limits),
        charts: Vec::new(),
        size: 0.0,
        warnings: Vec::new(),
    };
    let of_parts = description.pack.as_ref().and_then(|pack| pack.parts.duplicate());
    let duplicates =
        [description.parameters.duplicate(), description.solids.duplicate(), description.rules.duplicate(), of_parts];
    if let Some(name) = duplicates.into_iter().flatten().next() {
        return Err(compiler.error(name, format!("`{}` is given twice", name.value)));
    }
    if description.walls.is_some() && description.arrange.is_none() && description.rooms.is_none() {
        return Err(compiler.error_at_field("walls", "`walls` needs `arrange` or `rooms`"));
    }
    let parameters = compiler.parameters(overrides.values)?;
    for (name, text) in &description.define.0 {
        compiler.scope.require_new_name(&name.value, compiler.span(name.location))?;
        let value = compiler.scope.constant_any(text)?;
        compiler.scope.define(&name.value, value);
    }
    if let Some(text) = &description.max_faces {
        let is_fit = |limit: f64| limit >= 1.0 && limit.fract() == 0.0;
        let own = compiler.number(text, "`max_faces`", "a whole number above 0", is_fit)? as usize;
        compiler.limits.faces.get_or_insert(own.min(limits::HIGHEST));
    }
    let problem = KINDS
        .iter()
        .find_map(|kind| kind(&mut compiler).transpose())
        .unwrap_or_else(|| grammar::compile(&mut compiler))?;
    if !overrides.pins.is_empty() && problem.pins().is_none() {
        return Err(source.error("it is not a packing, so it has no parts to pin"));
    } else if problem.grammar().is_none() && (overrides.request.asks_for_list() || overrides.request.strategy.is_some())
    {
        return Err(source.error("packings and layouts cannot be listed, and choose their own strategies"));
    }
    let budget = description.budget.as_ref().map(|budget| compiler.budget(budget)).transpose()?;
    let mut warnings = if resources.checks_labels { compiler.labels.warnings(source, description) } else { Vec::new() };
    warnings.append(&mut compiler.warnings);
    Ok(Compiled { problem, parameters, seed: description.seed, budget, warnings })
}

impl Compiler<'_> {
    fn span(&self, at: impl Into<Location>) -> Span {
        self.source.span_at(at.into())
    }

    fn error(&self, at: impl Into<Location>, message: impl Into<String>) -> Error {
        let at = at.into();
        let source = self.resources.lists.iter().find(|list| list.span_at(at) != Span::NOWHERE).unwrap_or(self.source);
        source.error_at(source.span_at(at), message)
    }

    /// An error at a field of the document whose value has no position of its own.
    fn error_at_field(&self, field: &str, message: impl Into<String>) -> Error {
        let text = if self.resources.is_ron { &*self.source.text } else { "" };
        let is_outside_comments =
            |&(start, _): &(usize, &str)| !text[..start].rsplit('\n').next().is_some_and(|line| line.contains("//"));
        match text.match_indices(&format!("{field}:")).find(is_outside_comments) {
            Some((start, _)) => self.source.error_at(Span::new(start, start + field.len()), message),
            None => self.source.error(message),
        }
    }

    fn constant<T: Value>(&mut self, text: &Expr) -> Result<T> {
        self.scope.constant(text)
    }

    /// A constant for which `holds` is true. The message reads "`what` must be `rule`".
    fn number(&mut self, text: &Expr, what: &str, rule: &str, holds: fn(f64) -> bool) -> Result<f64> {
        let number: f64 = self.constant(text)?;
        if holds(number) { Ok(number) } else { Err(self.error(text, format!("{what} must be {rule}, not {number}"))) }
    }

    fn positive(&mut self, text: &Expr, what: &str) -> Result<f64> {
        self.number(text, what, "above 0", |number| number > 0.0)
    }

    fn not_negative(&mut self, text: &Expr, what: &str) -> Result<f64> {
        self.number(text, what, "0 or more", |number| number >= 0.0)
    }

    fn count(&mut self, text: &Expr, what: &str) -> Result<u64> {
        Ok(self.number(text, what, "a whole number, 0 or more", |number| number >= 0.0 && number.fract() == 0.0)?
            as u64)
    }

    /// The position of the entry that `name` refers to.
    fn look_up<T>(&self, name: &Name, entries: &Entries<T>, what: &str) -> Result<usize> {
        entries.position(&name.value).ok_or_else(|| {
            self.error(name.location, format!("there is no {what} called `{}`", name.value))
                .suggest(&name.value, entries.names())
        })
    }

    fn budget(&mut self, budget: &description::Budget) -> Result<Budget> {
        Ok(match budget {
            description::Budget::Seconds(text) => {
                Budget { seconds: Some(self.positive(text, "the budget")?), steps: None }
            }
            description::Budget::Steps(text) => Budget { seconds: None, steps: Some(self.count(text, "the budget")?) },
        })
    }
}
