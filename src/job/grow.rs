//! Running a grammar: derive, search, finish.

use std::collections::VecDeque;
use std::sync::Arc;

use super::course::Course;
use super::outcome::{Finding, Status};
use super::settings::DEFAULT_SECONDS;
use super::{Engine, Shown};
use crate::design::Design;
use crate::error::{Error, Result, Warning};
use crate::expression::Env;
use crate::grammar::{Application, Derivation, Grammar, Growth, Language, Workspace};
use crate::search::{Annealer, Budget, Explorer, Reading, Setup, Slice, Strategy, random_for};
use crate::words::counted;

enum Phase {
    Deriving(Derivation),
    /// With the job's age when the search began.
    Annealing(Annealer<Growth>, f64),
    Exploring(Box<Explorer<Language>>),
    /// Finishing is not counted against the budget, which is often spent by then. It has a time limit
    /// of its own: until this age of the job, once that is known.
    Finishing(Derivation, Option<f64>),
    Done,
}

pub(super) struct Grow {
    grammar: Arc<Grammar>,
    setup: Setup,
    course: Course,
    /// During the search, this stays at the design that the search began with.
    workspace: Workspace,
    phase: Phase,
    keeps_labels: bool,
    /// Of the phases that are over.
    steps: u64,
    forbidden: u64,
    warnings: Vec<Warning>,
    failure: Option<(Status, Error)>,
    others: Option<Others>,
}

/// The designs that a tree search has found after its first, not yet finished.
pub(super) struct Others {
    base: Workspace,
    setup: Setup,
    course: Course,
    paths: VecDeque<Vec<Application>>,
    /// Whether it is known that there are no more.
    pub are_all: bool,
}

impl Others {
    pub fn next(&mut self) -> Option<Result<Finding>> {
        let path = self.paths.pop_front()?;
        let mut grow = Grow::at(self.base.clone(), self.setup, self.course.clone());
        let finished = grow.adopt(&path).and_then(|()| grow.begin_finishing()).and_then(|()| grow.work_to_end(0.0));
        Some(finished.and_then(|()| Box::new(grow).into_finding()))
    }
}

impl Grow {
    pub fn new(grammar: Arc<Grammar>, setup: Setup, course: Course) -> Self {
        let program = if course.derives { &grammar.derive[..] } else { &[] };
        let derivation = Derivation::new(&grammar, program, setup.seed, random_for(setup.seed, Derivation::STREAMS[0]));
        let failure =
            grammar.breach(&grammar.start, "the start breaks a constraint").map(|error| (Status::Impossible, error));
        let phase = if failure.is_some() { Phase::Done } else { Phase::Deriving(derivation) };
        Self { phase, failure, ..Self::at(Workspace::new(grammar), setup, course) }
    }

    fn at(workspace: Workspace, setup: Setup, course: Course) -> Self {
        Self {
            grammar: workspace.grammar().clone(),
            workspace,
            setup,
            course,
            phase: Phase::Done,
            keeps_labels: false,
            steps: 0,
            forbidden: 0,
            warnings: Vec::new(),
            failure: None,
            others: None,
        }
    }

    /// Ends the present phase, and keeps what it came to.
    fn close(&mut self) -> Result<()> {
        self.steps = self.steps();
        match std::mem::replace(&mut self.phase, Phase::Done) {
            Phase::Deriving(derivation) | Phase::Finishing(derivation, _) => {
                self.warnings.extend(derivation.warnings(&self.grammar));
                self.forbidden += derivation.forbidden();
            }
            Phase::Annealing(annealer, _) => {
                self.adopt(annealer.best())?;
                let quest = self.course.quest.as_ref().expect("a search has its quest");
                if !quest.meets_goal(self.workspace.design(), &mut Env::default())? {
                    self.find_nothing(false, 0);
                }
            }
            Phase::Exploring(explorer) => {
                let (finds, are_all) = explorer.into_finds();
                let mut paths: VecDeque<_> = finds.into_iter().map(|find| find.path).collect();
                let found = paths.len();
                paths.drain(..self.course.skipped.min(found));
                let Some(first) = paths.pop_front() else {
                    self.find_nothing(are_all, found);
                    return Ok(());
                };
                self.others = Some(Others {
                    base: self.workspace.clone(),
                    setup: self.setup,
                    course: self.course.clone(),
                    paths,
                    are_all,
                });
                self.adopt(&first)?;
            }
            Phase::Done => {}
        }
        Ok(())
    }

    fn adopt(&mut self, path: &[Application]) -> Result<()> {
        self.workspace.replay(path)?;
        self.workspace.settle();
        Ok(())
    }

    /// The search has ended without the design that is wanted, though it has `found` so many others.
    fn find_nothing(&mut self, is_proved: bool, found: usize) {
        let goal = self.course.quest.as_ref().and_then(|quest| quest.goal.as_ref());
        let wanted =
            if goal.is_some() { "meets the goal, and has no non-terminal left" } else { "has no non-terminal left" };
        let message = match (is_proved, found) {
            (true, 0) => format!("the search has seen all that its rules can make, and no design {wanted}"),
            (false, 0) => {
                format!("in {} the search found no design that {wanted}", counted(self.steps as usize, "step"))
            }
            (true, _) => format!("there is no design {}: the search has only {found}", self.course.skipped + 1),
            (false, _) => format!("the search found only {}", counted(found, "design")),
        };
        let source = &self.grammar.source;
        let error = goal.map_or_else(|| source.error(&message), |goal| source.error_at(goal.span, &message));
        self.failure = Some(if is_proved {
            (Status::Impossible, error)
        } else {
            (Status::NotFound, error.help("allow more with --time or --steps"))
        });
    }

    fn begin_search(&mut self, seconds: f64) -> Result<()> {
        let Some(quest) = self.course.quest.clone() else { return self.begin_finishing() };
        let Setup { budget, chains, seed, schedule } = self.setup;
        self.close()?;
        let workspace = self.workspace.clone();
        let left = Budget {
            seconds: budget.seconds.map(|limit| (limit - seconds).max(1e-9)),
            steps: budget.steps.map(|limit| limit - self.steps),
        };
        self.phase = if quest.strategy == Strategy::Anneal {
            let schedule = schedule.unwrap_or(quest.schedule);
            Phase::Annealing(Annealer::new(Growth::new(workspace, quest)?, schedule, left, chains, seed), seconds)
        } else {
            let (tree, setup) = (Language::new(workspace, quest.clone()), Setup { budget: left, ..self.setup });
            Phase::Exploring(Box::new(Explorer::new(tree, quest.strategy, quest.width, self.course.wanted, setup)?))
        };
        Ok(())
    }

    fn begin_finishing(&mut self) -> Result<()> {
        self.close()?;
        if self.failure.is_none() && !(self.keeps_labels && self.grammar.finish_only_labels()) {
            self.phase = Phase::Finishing(
                Derivation::new(
                    &self.grammar,
                    &self.grammar.finish,
                    self.setup.seed,
                    random_for(self.setup.seed, Derivation::STREAMS[1]),
                ),
                None,
            );
        }
        Ok(())
    }

    fn give_up(&mut self) -> Result<()> {
        if let Phase::Deriving(derivation) | Phase::Finishing(derivation, _) = &self.phase {
            let message = format!("the budget ran out after {}", counted(derivation.steps() as usize, "step"));
            let error = match self.grammar.rules.get(derivation.last_rule()) {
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
        if !derivation.step(workspace, most_steps.unwrap_or(u64::MAX))? {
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
            Phase::Annealing(annealer, _) if is_late || annealer.is_done() => self.begin_finishing(),
            Phase::Annealing(annealer, began) => annealer.advance(&slice, seconds - *began),
            Phase::Exploring(explorer) if is_late || explorer.is_done() => self.begin_finishing(),
            Phase::Exploring(explorer) => explorer.advance(&slice),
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
        if matches!(self.phase, Phase::Deriving(_) | Phase::Annealing(..) | Phase::Exploring(_)) {
            self.begin_finishing()
        } else {
            Ok(())
        }
    }

    fn steps(&self) -> u64 {
        match &self.phase {
            Phase::Deriving(derivation) => derivation.steps(),
            Phase::Annealing(annealer, _) => self.steps + annealer.steps(),
            Phase::Exploring(explorer) => self.steps + explorer.steps(),
            Phase::Finishing(..) | Phase::Done => self.steps,
        }
    }

    fn design(&self, shown: Shown) -> Result<Design> {
        match (&self.phase, shown) {
            (Phase::Annealing(annealer, _), Shown::Current) => Ok(annealer.current().workspace().design().clone()),
            (Phase::Annealing(annealer, _), Shown::Best) => self.with(annealer.best()),
            (Phase::Exploring(explorer), _) => match explorer.best().filter(|_| shown == Shown::Best) {
                Some(best) => self.with(&best.path),
                None => Ok(explorer.tree().workspace().design().clone()),
            },
            _ => Ok(self.workspace.design().clone()),
        }
    }

    fn into_finding(self: Box<Self>) -> Result<Finding> {
        let Self { workspace, mut warnings, failure, forbidden, keeps_labels, others, .. } = *self;
        warnings.extend(workspace.unfinished().filter(|_| failure.is_none() && !keeps_labels));
        Ok(Finding { failure, warnings, forbidden, others, ..Finding::derived(workspace) })
    }

    fn reading(&self) -> Option<Reading> {
        match &self.phase {
            Phase::Annealing(annealer, _) => Some(annealer.reading()),
            Phase::Exploring(explorer) => Some(explorer.reading()),
            _ => None,
        }
    }

    fn keep_labels(&mut self) {
        self.keeps_labels = true;
    }

    fn reheat(&mut self, seconds: f64) {
        if let Phase::Annealing(annealer, began) = &mut self.phase {
            annealer.reheat(seconds - *began);
        }
    }
}
