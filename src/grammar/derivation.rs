//! Applying rules in the order that a document gives, one try at a time.

use std::sync::Arc;

use super::attempt::{Attempts, Clearing, Sweep};
use super::synth::{Expansion, Script};
use super::workspace::past;
use super::{Grammar, Workspace, foresight};
use crate::error::{Result, Warning};
use crate::search::Random;

/// A derivation that has tried this many rules looks ahead once, which costs about as much as a few hundred more.
const STEPS_BEFORE_FORESIGHT: u64 = 5000;

/// A derivation is a flat list of these, so that it can stop and go on anywhere.
#[derive(Clone)]
pub(crate) enum Instruction {
    /// The match that has waited longest, of those at which the rule applies.
    Once(usize),
    /// Every match that there is when the instruction begins.
    All(usize),
    /// One of the rules by its weight, at one of its matches.
    Random(Vec<(usize, f64)>),
    StructureSynth(Arc<Script>),
    /// The instructions up to the one at `end`: so many times, or else until nothing applies.
    Repeat {
        times: Option<u64>,
        end: usize,
    },
    End,
}

impl Instruction {
    pub fn rules(&self) -> Vec<usize> {
        match self {
            Self::Once(rule) | Self::All(rule) => vec![*rule],
            Self::Random(rules) => rules.iter().map(|&(rule, _)| rule).collect(),
            Self::StructureSynth(script) => {
                script.calls.iter().flat_map(|call| &call.choices).map(|choice| choice.rule).collect()
            }
            Self::Repeat { .. } | Self::End => Vec::new(),
        }
    }

    /// Whether it makes random choices of its own.
    pub fn draws(&self) -> bool {
        match self {
            Self::Random(_) => true,
            Self::StructureSynth(script) => script.calls.iter().any(|call| call.choices.len() > 1),
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
struct Round {
    first: usize,
    left: Option<u64>,
    /// The length of the trace when the round began, and the unlucky tries until then.
    hope: (usize, u64),
    has_looked_ahead: bool,
}

/// What the present instruction still has to do.
enum Task {
    Once { rule: usize, tries_left: usize },
    All(Sweep),
    Clear(Clearing),
    Random { chosen: Option<usize> },
    Expand(Box<Expansion>),
}

/// How a task stands after a step.
#[derive(PartialEq)]
pub(super) enum Turn {
    GoesOn,
    Done,
    /// It would have tried a rule, and may not.
    Blocked,
}

/// A derivation in progress.
pub(crate) struct Derivation {
    program: Vec<Instruction>,
    counter: usize,
    rounds: Vec<Round>,
    task: Option<Task>,
    attempts: Attempts,
    seed: u64,
    notes: Vec<Warning>,
}

impl Derivation {
    /// The streams of a run's seed for `derive` and for `finish`. Searches have those from 1 on.
    pub const STREAMS: [u64; 2] = [0, u64::MAX];

    /// `random` is this derivation's stream of the run's `seed`.
    pub fn new(grammar: &Grammar, program: &[Instruction], seed: u64, random: Random) -> Self {
        let attempts = Attempts::new(grammar, random);
        Self {
            program: program.to_vec(),
            counter: 0,
            rounds: Vec::new(),
            task: None,
            attempts,
            seed,
            notes: Vec::new(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.counter >= self.program.len()
    }

    /// Rules tried.
    pub fn steps(&self) -> u64 {
        self.attempts.steps
    }

    /// Tries that a constraint forbade.
    pub fn forbidden(&self) -> u64 {
        self.attempts.forbidden
    }

    pub fn last_rule(&self) -> usize {
        self.attempts.last_rule
    }

    /// Tries one rule at one site, or a plain one at a few, or gets ready to. Returns false if it could not without
    /// taking more than so many steps in all.
    pub fn step(&mut self, workspace: &mut Workspace, most_steps: u64) -> Result<bool> {
        let (tries, attempts) = (most_steps.saturating_sub(self.steps()), &mut self.attempts);
        let may_try = tries > 0;
        let turn = match (&mut self.task, &self.program[self.counter]) {
            (None, _) => {
                self.look_ahead(workspace)?;
                self.begin(workspace);
                return Ok(true);
            }
            (Some(Task::Once { rule, tries_left }), _) => attempts.once(workspace, *rule, tries_left, may_try)?,
            (Some(Task::All(sweep)), _) => attempts.sweep(workspace, sweep, may_try)?,
            (Some(Task::Clear(clearing)), _) => attempts.clear(workspace, clearing, tries)?,
            (Some(Task::Random { chosen }), Instruction::Random(rules)) => {
                attempts.at_random(workspace, rules, chosen, may_try)?
            }
            (Some(Task::Expand(expansion)), Instruction::StructureSynth(script)) => {
                expansion.step(script, workspace, attempts, may_try)?
            }
            (Some(Task::Random { .. } | Task::Expand(_)), _) => unreachable!("a task belongs to its instruction"),
        };
        if turn == Turn::Done {
            if let Some(Task::Expand(expansion)) = self.task.take() {
                self.notes.extend(expansion.note(workspace.grammar()));
            }
            self.counter += 1;
        }
        Ok(turn != Turn::Blocked)
    }

    /// Refuses a `Repeat` of one sweep as soon as it is clear that it will pass the limit on faces.
    fn look_ahead(&mut self, workspace: &mut Workspace) -> Result<()> {
        if let ([round], &[Instruction::All(rule), Instruction::End, ..]) =
            (&mut self.rounds[..], &self.program[self.counter..])
            && round.first == self.counter
            && self.attempts.steps >= STEPS_BEFORE_FORESIGHT
            && !std::mem::replace(&mut round.has_looked_ahead, true)
            && foresight::is_bound_to_pass_limit(workspace, rule, round.left)
        {
            let grammar = workspace.grammar();
            return Err(past(grammar, &grammar.rules[rule], grammar.most_faces, "faces"));
        }
        Ok(())
    }

    fn begin(&mut self, workspace: &Workspace) {
        let hope = (workspace.trace().len(), self.attempts.unlucky);
        match self.program[self.counter] {
            Instruction::Once(rule) => {
                self.task = Some(Task::Once { rule, tries_left: self.attempts.agenda(workspace, rule).len() })
            }
            Instruction::All(rule) => {
                let clearing = self.attempts.begin_clearing(workspace, rule).map(Task::Clear);
                self.task = clearing.or_else(|| Some(Task::All(self.attempts.begin_sweep(workspace, rule))));
            }
            Instruction::Random(_) => self.task = Some(Task::Random { chosen: None }),
            Instruction::StructureSynth(ref script) => {
                self.task = Some(Task::Expand(Box::new(Expansion::new(script, workspace, self.seed))));
            }
            Instruction::Repeat { times: Some(0), end } => self.counter = end + 1,
            Instruction::Repeat { times, .. } => {
                self.counter += 1;
                self.rounds.push(Round { first: self.counter, left: times, hope, has_looked_ahead: false });
            }
            Instruction::End => self.counter = self.end_round(hope),
        }
    }

    /// A round in which nothing applied is the last, unless it is counted and was merely unlucky.
    fn end_round(&mut self, hope: (usize, u64)) -> usize {
        let round = self.rounds.last_mut().expect("an `End` follows its `Repeat`");
        round.left = round.left.map(|left| left - 1);
        let goes_on = round.left.map_or(hope.0 != round.hope.0, |left| left > 0 && hope != round.hope);
        round.hope = hope;
        if goes_on {
            return round.first;
        }
        self.rounds.pop();
        self.counter + 1
    }

    pub fn warnings(&self, grammar: &Grammar) -> Vec<Warning> {
        self.attempts.warnings(grammar).chain(self.notes.iter().cloned()).collect()
    }
}
