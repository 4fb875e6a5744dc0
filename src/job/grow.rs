//! Running a grammar: derive, search, finish.

use std::sync::Arc;

use super::outcome::{Finding, Status};
use super::settings::DEFAULT_SECONDS;
use super::{Engine, SearchSetup, Shown};
use crate::design::Design;
use crate::error::{Error, Result, Warning};
use crate::grammar::{Application, Derivation, Grammar, Growth, Workspace};
use crate::search::{Annealer, Budget, Reading, Slice, random_for};
use crate::words::counted;

/// The chains have the streams from 1 on.
const DERIVING_STREAM: u64 = 0;
const FINISHING_STREAM: u64 = u64::MAX;

enum Phase {
    Deriving(Derivation),
    /// With the job's age when the search began.
    Searching(Annealer<Growth>, f64),
    /// Finishing is not counted against the budget, which is often spent by then. It has a time limit
    /// of its own: until this age of the job, once that is known.
    Finishing(Derivation, Option<f64>),
    Done,
}

pub(super) struct Grow {
    grammar: Arc<Grammar>,
    setup: SearchSetup,
    /// During the search, this stays at the design that the search began with.
    workspace: Workspace,
    phase: Phase,
    keeps_labels: bool,
    /// Of the phases that are over.
    steps: u64,
    forbidden: u64,
    warnings: Vec<Warning>,
    failure: Option<(Status, Error)>,
}

impl Grow {
    pub fn new(grammar: Arc<Grammar>, setup: SearchSetup) -> Self {
        let violation = grammar.constraints.check(&grammar.start).err();
        let failure = violation.map(|violation| {
            (Status::Impossible, grammar.source.error(format!("the start breaks a constraint: {violation}")))
        });
        let derivation = Derivation::new(&grammar, &grammar.derive, random_for(setup.seed, DERIVING_STREAM));
        let phase = if failure.is_some() { Phase::Done } else { Phase::Deriving(derivation) };
        Self {
            workspace: Workspace::new(grammar.clone()),
            grammar,
            setup,
            phase,
            keeps_labels: false,
            steps: 0,
            forbidden: 0,
            warnings: Vec::new(),
            failure,
        }
    }

    /// Ends the present phase, and keeps what it came to.
    fn close(&mut self) -> Result<()> {
        self.steps = self.steps();
        match std::mem::replace(&mut self.phase, Phase::Done) {
            Phase::Deriving(derivation) | Phase::Finishing(derivation, _) => {
                self.warnings.extend(derivation.warnings(&self.grammar));
                self.forbidden += derivation.forbidden;
            }
            Phase::Searching(annealer, _) => {
                self.workspace.replay(annealer.best())?;
                self.workspace.settle();
            }
            Phase::Done => {}
        }
        Ok(())
    }

    fn begin_search(&mut self, seconds: f64) -> Result<()> {
        let Some(search) = &self.grammar.search else { return self.begin_finishing() };
        let SearchSetup { budget, chains, seed, schedule } = self.setup;
        let schedule = schedule.unwrap_or(search.schedule);
        self.close()?;
        let left = Budget {
            seconds: budget.seconds.map(|limit| (limit - seconds).max(1e-9)),
            steps: budget.steps.map(|limit| limit - self.steps),
        };
        self.phase = Phase::Searching(
            Annealer::new(&Growth::new(self.workspace.clone())?, schedule, left, chains, seed),
            seconds,
        );
        Ok(())
    }

    fn begin_finishing(&mut self) -> Result<()> {
        self.close()?;
        if !(self.keeps_labels && self.grammar.finish_only_labels()) {
            self.phase = Phase::Finishing(
                Derivation::new(&self.grammar, &self.grammar.finish, random_for(self.setup.seed, FINISHING_STREAM)),
                None,
            );
        }
        Ok(())
    }

    fn give_up(&mut self) -> Result<()> {
        if let Phase::Deriving(derivation) | Phase::Finishing(derivation, _) = &self.phase {
            let message = format!("the budget ran out after {}", counted(derivation.steps as usize, "step"));
            let error = match self.grammar.rules.get(derivation.last_rule) {
                Some(rule) => self
                    .grammar
                    .source
                    .error_at(rule.span, format!("{message}, while rule `{}` was still being applied", rule.name)),
                None => self.grammar.source.error(message),
            };
            self.failure = Some((
                Status::NotFound,
                error.help("make the derivation stop sooner, or allow more with --time or --steps"),
            ));
        }
        self.close()
    }

    fn with(&self, applications: &[Application]) -> Result<Design> {
        let mut workspace = self.workspace.clone();
        workspace.replay(applications)?;
        Ok(workspace.design().clone())
    }
}

/// Returns whether the steps sufficed.
fn derive(
    derivation: &mut Derivation,
    workspace: &mut Workspace,
    mut slice: Slice,
    most_steps: Option<u64>,
) -> Result<bool> {
    while !derivation.is_done() {
        if !derivation.step(workspace, most_steps.is_none_or(|limit| derivation.steps < limit))? {
            return Ok(false);
        }
        if slice.is_over() {
            break;
        }
    }
    Ok(true)
}

impl Engine for Grow {
    fn advance(&mut self, slice: Slice, seconds: f64) -> Result<()> {
        let budget = self.setup.budget;
        let is_late = budget.seconds.is_some_and(|limit| seconds >= limit);
        match &mut self.phase {
            Phase::Deriving(derivation) if derivation.is_done() => self.begin_search(seconds),
            Phase::Deriving(derivation) => {
                if is_late || !derive(derivation, &mut self.workspace, slice, budget.steps)? {
                    self.give_up()
                } else {
                    Ok(())
                }
            }
            Phase::Searching(annealer, _) if is_late || annealer.is_done() => self.begin_finishing(),
            Phase::Searching(annealer, began) => annealer.advance(&slice, seconds - *began),
            Phase::Finishing(derivation, _) if derivation.is_done() => self.close(),
            Phase::Finishing(derivation, deadline) => {
                let deadline = *deadline.get_or_insert(seconds + budget.seconds.unwrap_or(0.0).max(DEFAULT_SECONDS));
                if seconds >= deadline {
                    self.give_up()
                } else {
                    derive(derivation, &mut self.workspace, slice, None).map(drop)
                }
            }
            Phase::Done => Ok(()),
        }
    }

    fn is_done(&self) -> bool {
        matches!(self.phase, Phase::Done)
    }

    fn stop(&mut self) -> Result<()> {
        if matches!(self.phase, Phase::Deriving(_) | Phase::Searching(..)) { self.begin_finishing() } else { Ok(()) }
    }

    fn steps(&self) -> u64 {
        match &self.phase {
            Phase::Deriving(derivation) => derivation.steps,
            Phase::Searching(annealer, _) => self.steps + annealer.steps(),
            Phase::Finishing(..) | Phase::Done => self.steps,
        }
    }

    fn design(&self, shown: Shown) -> Result<Design> {
        match (&self.phase, shown) {
            (Phase::Searching(annealer, _), Shown::Current) => Ok(annealer.current().workspace().design().clone()),
            (Phase::Searching(annealer, _), Shown::Best) => self.with(annealer.best()),
            _ => Ok(self.workspace.design().clone()),
        }
    }

    fn into_finding(self: Box<Self>) -> Result<Finding> {
        let Self { workspace, mut warnings, failure, forbidden, keeps_labels, .. } = *self;
        warnings.extend(workspace.unfinished().filter(|_| failure.is_none() && !keeps_labels));
        Ok(Finding { failure, warnings, forbidden, ..Finding::derived(workspace) })
    }

    fn reading(&self) -> Option<Reading> {
        if let Phase::Searching(annealer, _) = &self.phase { Some(annealer.reading()) } else { None }
    }

    fn keep_labels(&mut self) {
        self.keeps_labels = true;
    }

    fn reheat(&mut self, seconds: f64) {
        if let Phase::Searching(annealer, began) = &mut self.phase {
            annealer.reheat(seconds - *began);
        }
    }
}
