//! What a search of a grammar's language looks for: expressions over the whole design.

use std::sync::Arc;

use super::{Application, Workspace};
use crate::design::Design;
use crate::error::{Result, Span};
use crate::expression::{Env, Expression, Queries, Scope, Value};
use crate::geometry::Tolerance;
use crate::search::{Schedule, Strategy};

type Evaluate<T> = dyn Fn(&Design, &mut Env) -> Result<T> + Send + Sync;

/// An expression that asks about a design.
#[derive(Clone)]
pub(crate) struct Formula<T> {
    pub span: Span,
    pub queries: Queries,
    evaluate: Arc<Evaluate<T>>,
}

impl<T: Value> Formula<T> {
    /// Its `role` says where it stands, for messages: "in the goal".
    pub fn compile(outer: &Scope, span: Span, role: &'static str, tolerance: Tolerance) -> Result<Self> {
        let mut scope = outer.with_queries();
        let expression: Expression<T> = scope.compile(span)?;
        scope.require_no_chance(span)?;
        let (queries, asked, source) = (scope.queries(), scope.queries(), scope.source);
        let evaluate = move |design: &Design, env: &mut Env| {
            asked.answer(design, tolerance, env);
            expression.evaluate(env).map_err(|fault| source.error_at(fault.span, fault.cause).within(role))
        };
        Ok(Self { span, queries, evaluate: Arc::new(evaluate) })
    }

    /// One that no document spells out.
    pub fn native(answer: impl Fn(&Design) -> T + Send + Sync + 'static) -> Self {
        Self {
            span: Span::default(),
            queries: Queries::default(),
            evaluate: Arc::new(move |design, _| Ok(answer(design))),
        }
    }

    pub fn evaluate(&self, design: &Design, env: &mut Env) -> Result<T> {
        (self.evaluate)(design, env)
    }
}

#[derive(Clone)]
pub(crate) struct Quest {
    pub strategy: Strategy,
    pub rules: Vec<usize>,
    /// What a design must meet to be a result.
    pub goal: Option<Formula<bool>>,
    /// A design that meets this is neither a result nor on the way to one.
    pub prune: Option<Formula<bool>>,
    pub objective: Option<Formula<f64>>,
    pub is_maximised: bool,
    /// The most rules that the search applies in a row.
    pub depth: usize,
    pub schedule: Schedule,
    /// That a beam starts with.
    pub width: usize,
}

impl Quest {
    pub const DEFAULT_WIDTH: usize = 16;

    /// For every design that some rules can make.
    pub fn listing(rules: Vec<usize>) -> Self {
        let (strategy, schedule, width) = (Strategy::Enumerate, Schedule::Adaptive, Self::DEFAULT_WIDTH);
        Self {
            strategy,
            rules,
            goal: None,
            prune: None,
            objective: None,
            is_maximised: false,
            depth: usize::MAX,
            schedule,
            width,
        }
    }

    /// Whether the search itself makes random choices.
    pub fn uses_chance(&self) -> bool {
        match self.strategy {
            Strategy::Anneal | Strategy::Random | Strategy::Beam => true,
            Strategy::DepthFirst => self.objective.is_some(),
            Strategy::BreadthFirst | Strategy::Enumerate => false,
        }
    }

    /// The objective in the user's terms is this times the energy, of which less is better.
    pub fn sign(&self) -> f64 {
        if self.is_maximised { -1.0 } else { 1.0 }
    }

    pub(super) fn energy(&self, design: &Design, env: &mut Env) -> Result<f64> {
        self.objective.as_ref().map_or(Ok(0.0), |objective| Ok(self.sign() * objective.evaluate(design, env)?))
    }

    pub fn meets_goal(&self, design: &Design, env: &mut Env) -> Result<bool> {
        self.goal.as_ref().map_or(Ok(true), |goal| goal.evaluate(design, env))
    }

    /// Whether a design meets the goal, and has no non-terminal that `finish` has no rule for.
    pub(super) fn is_result(&self, workspace: &Workspace, env: &mut Env) -> Result<bool> {
        let is_finished = workspace.grammar().lasting.iter().all(|&label| workspace.carriers_of(label).is_none());
        Ok(is_finished && self.meets_goal(workspace.design(), env)?)
    }

    /// Applies a rule, unless it is refused or the design that it makes is pruned.
    pub(super) fn advance(&self, workspace: &mut Workspace, application: Application, env: &mut Env) -> Result<bool> {
        if workspace.apply(application)?.is_err() {
            return Ok(false);
        }
        let is_pruned = self.prune.as_ref().map_or(Ok(false), |prune| prune.evaluate(workspace.design(), env))?;
        if is_pruned {
            workspace.undo_to(workspace.trace().len() - 1);
        }
        Ok(!is_pruned)
    }

    pub(super) fn queries(&self) -> impl Iterator<Item = &Queries> {
        let truths = self.goal.iter().chain(&self.prune).map(|formula| &formula.queries);
        truths.chain(self.objective.iter().map(|formula| &formula.queries))
    }
}
