//! A derivation that can be wound back and forth, and that branches where a rule is applied in its past.
//!
//! A short step back is undone through the journal. A long one is replayed from the start, since a
//! journal of everything would be larger than the design.

use std::time::Duration;

use crate::design::Design;
use crate::error::Result;
use crate::grammar::{Application, Derivation, Instruction, Workspace};
use crate::job::Outcome;
use crate::search::{TimeSlice, random_for};

/// The last applications before the cursor are journalled, so that stepping back is quick.
const JOURNALLED: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub branch: usize,
    /// How many of the branch's applications have been made.
    pub cursor: usize,
}

pub(crate) struct Timeline {
    pub(super) workspace: Workspace,
    branches: Vec<Vec<Application>>,
    /// The branches that end in hand edits which are in no file.
    unsaved: Vec<usize>,
    /// Where the workspace is, or is on its way to.
    position: Position,
    /// A rule being applied by hand, from that position on.
    edit: Option<Derivation>,
    /// The positions that `redo` returns to.
    undone: Vec<Position>,
    /// The positions at which the hand edits began.
    done: Vec<Position>,
}

impl Timeline {
    /// Takes over an outcome's design, if that was derived by an editable job.
    ///
    /// The timeline opens before the steps that only removed labels, since no rule matches after them.
    pub fn take_from(outcome: &mut Outcome) -> Option<Self> {
        let workspace = outcome.take_workspace()?;
        let (grammar, trace) = (workspace.grammar(), workspace.trace().to_vec());
        let clearing = if grammar.finish_only_relabels() { grammar.finishing_rules() } else { Vec::new() };
        let cursor =
            trace.iter().rposition(|step| !clearing.contains(&(step.rule as usize))).map_or(0, |last| last + 1);
        let position = Position { branch: 0, cursor: trace.len() };
        let mut timeline = Self {
            workspace,
            branches: vec![trace],
            unsaved: Vec::new(),
            position,
            edit: None,
            undone: Vec::new(),
            done: Vec::new(),
        };
        timeline.go(Position { branch: 0, cursor });
        Some(timeline)
    }

    pub fn design(&self) -> &Design {
        self.workspace.design()
    }

    /// The outcome that it was taken from, with the present design, checked afresh.
    pub fn revise(&self, outcome: &Outcome) -> Outcome {
        outcome.revised(self.workspace.clone())
    }

    pub fn last_rule(&self) -> Option<String> {
        self.workspace.trace().last().map(|last| self.workspace.grammar().rules[last.rule as usize].name.clone())
    }

    pub fn has_rule(&self, rule: usize) -> bool {
        rule < self.workspace.grammar().rules.len()
    }

    pub fn position(&self) -> Position {
        self.position
    }

    pub fn lengths(&self) -> Vec<usize> {
        self.branches.iter().map(Vec::len).collect()
    }

    pub fn length(&self) -> usize {
        self.branches[self.position.branch].len()
    }

    pub fn is_busy(&self) -> bool {
        self.edit.is_some() || self.workspace.trace().len() < self.position.cursor
    }

    /// Makes a position the target, which [`advance`](Self::advance) then works toward.
    pub fn go(&mut self, Position { branch, cursor }: Position) {
        let Some(applications) = self.branches.get(branch) else { return };
        let wanted = &applications[..cursor.min(applications.len())];
        let shared = self.workspace.trace().iter().zip(wanted).take_while(|(a, b)| a == b).count();
        if shared >= self.workspace.committed_length() {
            self.workspace.undo_to(shared);
        } else {
            self.workspace = Workspace::new(self.workspace.grammar().clone());
        }
        (self.position, self.edit) = (Position { branch, cursor: wanted.len() }, None);
    }

    /// Works for about this long. Returns how many applications a hand edit made, if one has just ended.
    pub fn advance(&mut self, length: Duration) -> Result<Option<usize>> {
        let mut slice = TimeSlice::of(length);
        while self.is_busy() {
            let made = self.workspace.trace().len();
            match &mut self.edit {
                Some(edit) if made >= self.position.cursor && edit.is_done() => return Ok(Some(self.record())),
                Some(edit) if made >= self.position.cursor => {
                    if let Err(error) = edit.step(&mut self.workspace, u64::MAX) {
                        self.go(self.position);
                        return Err(error);
                    }
                }
                _ => {
                    self.workspace.replay(&self.branches[self.position.branch][made..=made])?;
                    if self.position.cursor - made > JOURNALLED {
                        self.workspace.commit();
                    }
                }
            }
            if slice.is_over() {
                break;
            }
        }
        Ok(None)
    }

    /// Begins to apply a rule everywhere, or at one random match, as one edit.
    pub fn begin_edit(&mut self, rule: usize, is_everywhere: bool, seed: u64) {
        self.go(self.position);
        let instruction = if is_everywhere { Instruction::All(rule) } else { Instruction::Random(vec![(rule, 1.0)]) };
        self.edit = self
            .has_rule(rule)
            .then(|| Derivation::new(self.workspace.grammar(), &[instruction], 0, random_for(seed, 0)));
    }

    /// Records the applications that were made beyond the position, and returns their number.
    pub(super) fn record(&mut self) -> usize {
        self.edit = None;
        let (trace, before) = (self.workspace.trace(), self.position);
        if trace.len() > before.cursor {
            let branch = &mut self.branches[before.branch];
            if trace.starts_with(branch) {
                branch.extend_from_slice(&trace[branch.len()..]);
                self.unsaved.push(before.branch);
            } else if !branch.starts_with(trace) {
                self.position.branch = self.branches.len();
                self.branches.push(trace.to_vec());
                self.unsaved.push(self.position.branch);
            }
            self.position.cursor = trace.len();
            self.done.push(before);
            self.undone.clear();
        }
        trace.len() - before.cursor
    }

    pub fn has_unsaved_edits(&self) -> bool {
        !self.unsaved.is_empty()
    }

    /// The design has been saved as it stands. That saves the branches that lead up to it.
    pub fn mark_saved(&mut self) {
        self.unsaved.retain(|&branch| !self.workspace.trace().starts_with(&self.branches[branch]));
    }

    /// The user has agreed to lose the edits, and is not to be asked again.
    pub fn discard_unsaved(&mut self) {
        self.unsaved.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty() || self.position.cursor > 0
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Takes back the last hand edit or, with none left, the last application of the derivation.
    pub fn undo(&mut self) {
        if self.can_undo() {
            self.undone.push(self.position);
            let before =
                self.done.pop().unwrap_or_else(|| Position { cursor: self.position.cursor - 1, ..self.position });
            self.go(before);
        }
    }

    pub fn redo(&mut self) {
        if let Some(after) = self.undone.pop() {
            self.done.push(self.position);
            self.go(after);
        }
    }
}
