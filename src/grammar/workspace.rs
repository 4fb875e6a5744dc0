//! A design, with the rule applications that led to it.
//!
//! A rule applies whole or not at all, and the design obeys the constraints between any two.

use std::sync::Arc;

use super::guard::Guard;
use super::matching::Bindings;
use super::rewrite::{Ground, Halt, Rewriter};
use super::{Grammar, Refusal, Rule, Site, Step};
use crate::design::{Design, Placement};
use crate::error::{Error, Result, Warning};
use crate::geometry::transform;
use crate::kernel::{Element, Kind, Solid, Stamp};
use crate::words::counted;

/// A run may apply this many rules for each face that it may have. Rules that only change labels add
/// no faces, and need a limit too.
const APPLICATIONS_PER_FACE: usize = 4;

/// One use of one rule. Applied to the same design, it always has the same effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Application {
    pub rule: u32,
    pub site: Site,
    /// Fixes the rule's random numbers; 0 if it draws none.
    pub luck: u64,
}

/// What there was before an application that can still be undone.
#[derive(Clone, Copy, Debug)]
struct Mark {
    parts: usize,
    shapes: usize,
    labels: usize,
    faces: usize,
    /// The shape that the matched part had, if its solid has an open change.
    edited: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Workspace {
    grammar: Arc<Grammar>,
    state: State,
}

/// Apart from the grammar, so that a rule can be borrowed while this changes.
#[derive(Clone)]
struct State {
    design: Design,
    faces: usize,
    trace: Vec<Application>,
    /// For the last applications of the trace.
    marks: Vec<Mark>,
    guard: Guard,
    bindings: Bindings,
}

impl Workspace {
    pub fn new(grammar: Arc<Grammar>) -> Self {
        let design = grammar.start.clone();
        let faces = design.face_count();
        let guard = Guard::new(grammar.constraints, &design);
        Self {
            grammar,
            state: State { design, faces, trace: Vec::new(), marks: Vec::new(), guard, bindings: Bindings::default() },
        }
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    pub fn design(&self) -> &Design {
        &self.state.design
    }

    /// A warning if the design still has a non-terminal label, and so is not in the grammar's language.
    pub fn unfinished(&self) -> Option<Warning> {
        let left = self.grammar.non_terminals.iter().flat_map(|&label| Kind::ALL.map(|kind| (kind, label)));
        let (count, kind, label) = left
            .map(|(kind, label)| (self.design().count_labelled(kind, label), kind, label))
            .find(|left| left.0 > 0)?;
        let message = format!(
            "the design is not finished: the non-terminal label `{label}` is still on {}",
            counted(count, kind.noun())
        );
        Some(self.grammar.source.error(message))
    }

    pub fn trace(&self) -> &[Application] {
        &self.state.trace
    }

    /// Whether the rule's left side holds there. It may still be refused.
    pub fn matches(&mut self, application: Application) -> Result<bool> {
        self.state.matches(&self.grammar, application)
    }

    /// Applies a rule, or says why not.
    pub fn apply(&mut self, application: Application) -> Result<Result<(), Refusal>> {
        self.state.apply(&self.grammar, application, true)
    }

    /// Applies rules that were applied to this very design before, without testing them again.
    pub fn replay(&mut self, applications: &[Application]) -> Result<()> {
        for &application in applications {
            self.state.apply(&self.grammar, application, false)?.expect("a rule that applied once applies again");
        }
        Ok(())
    }

    /// The shortest that [`undo_to`](Self::undo_to) can make the trace.
    pub fn settled(&self) -> usize {
        self.state.trace.len() - self.state.marks.len()
    }

    /// Takes back applications until the trace has this length.
    pub fn undo_to(&mut self, length: usize) {
        while self.state.trace.len() > length {
            self.state.undo(&self.grammar);
        }
    }

    /// Makes everything so far final, and frees what undoing it would need.
    pub fn settle(&mut self) {
        let state = &mut self.state;
        for (mark, application) in state.marks.drain(..).rev().zip(state.trace.iter().rev()) {
            if mark.edited.is_some() {
                solid_mut(&mut state.design, application.site, false).keep();
            }
        }
        state.design.labels.forget();
    }
}

impl State {
    fn matches(&mut self, grammar: &Grammar, Application { rule, site, luck }: Application) -> Result<bool> {
        let rule = &grammar.rules[rule as usize];
        self.bindings.env.set_luck(luck);
        rule.matches(&self.design, site, grammar.constraints.tolerance, &mut self.bindings)
            .map_err(|fault| grammar.fault_in(rule, fault))
    }

    fn apply(&mut self, grammar: &Grammar, application: Application, is_tested: bool) -> Result<Result<(), Refusal>> {
        let (rule, part) = (&grammar.rules[application.rule as usize], application.site.part as usize);
        if !self.matches(grammar, application)? {
            return Ok(Err(Refusal::NoMatch));
        }
        if rule.edits && self.design.part(part).solid().is_none() {
            return Ok(Err(Refusal::Step(
                rule.span,
                "the part is not a valid solid, so it cannot be rewritten".to_owned(),
            )));
        }
        let mark = self.begin(grammar, rule, application);
        let mut outcome = self.run_steps(grammar, rule, application);
        if matches!(outcome, Ok(Ok(()))) {
            outcome = Ok(self.inspect(grammar, rule, part, mark.parts, is_tested));
        }
        if matches!(outcome, Ok(Ok(()))) {
            outcome = self.require_within_limits(grammar, rule).map(Ok);
        }
        if !matches!(outcome, Ok(Ok(()))) {
            self.undo(grammar);
        }
        outcome
    }

    fn begin(&mut self, grammar: &Grammar, rule: &Rule, application: Application) -> Mark {
        let design = &mut self.design;
        let shape = design.placements[application.site.part as usize].shape;
        let (parts, shapes, labels) = (design.placements.len(), design.shapes.len(), design.labels.begin());
        let mark = Mark { parts, shapes, labels, faces: self.faces, edited: rule.edits.then_some(shape) };
        if rule.edits {
            // The document's solids are shared. A part gets one of its own when it is first rewritten.
            if shape < grammar.start.shapes.len() {
                design.shapes.push(design.shapes[shape].clone());
                design.placements[application.site.part as usize].shape = shapes;
            }
            solid_mut(design, application.site, false).begin();
        }
        self.trace.push(application);
        self.marks.push(mark);
        mark
    }

    fn run_steps(
        &mut self,
        grammar: &Grammar,
        rule: &Rule,
        Application { rule: number, site, .. }: Application,
    ) -> Result<Result<(), Refusal>> {
        let Self { design, bindings, faces, .. } = self;
        let (part, tolerance) = (site.part as usize, grammar.constraints.tolerance);
        let matched = Element::new(rule.pattern.kind, site.element as usize);
        let generation = bindings.generation.saturating_add(1);
        let stamp = Stamp { rule: number as u16 + 1, generation, birth: generation };
        let ground =
            design.part(part).solid().filter(|_| rule.reshapes).and_then(|solid| Ground::under(solid, matched));
        let first_new = design.part(part).solid().map(Solid::next_face);
        let faces_before = design.part(part).shape().face_count();

        // Getting at a shared solid is not free, so steps that work on it are run in batches.
        for batch in rule.steps.chunk_by(|a, b| a.0.edits(matched.kind()) && b.0.edits(matched.kind())) {
            let halt = match (&batch[0], first_new) {
                ((step, _), Some(first_new)) if step.edits(matched.kind()) => {
                    let solid = solid_mut(design, site, rule.reshapes);
                    let mut rewriter = Rewriter { solid, bindings, matched, first_new, tolerance };
                    let halt = batch.iter().find_map(|(step, span)| Some((rewriter.run(step).err()?, *span)));
                    if rule.reshapes {
                        rewriter.stamp(stamp, ground);
                    }
                    halt
                }
                ((step, span), _) => run_on_design(design, bindings, part, stamp, step).err().map(|halt| (halt, *span)),
            };
            match halt {
                Some((Halt::Refused(cause), span)) => return Ok(Err(Refusal::Step(span, cause))),
                Some((Halt::Fault(fault), _)) => return Err(grammar.fault_in(rule, fault)),
                None => {}
            }
        }
        *faces = *faces + design.part(part).shape().face_count() - faces_before;
        Ok(Ok(()))
    }

    /// Brings the guard up to date with what the steps did and, if `is_tested`, judges it.
    fn inspect(
        &mut self,
        grammar: &Grammar,
        rule: &Rule,
        part: usize,
        first_new_part: usize,
        is_tested: bool,
    ) -> Result<(), Refusal> {
        let design = &self.design;
        if let Some(solid) = design.part(part).solid().filter(|_| rule.reshapes) {
            let changed = solid.changed_faces();
            if is_tested {
                let mut living = changed.iter().filter(|&&face| solid.contains(face));
                living
                    .try_for_each(|&face| solid.check_face(face, grammar.constraints.tolerance))
                    .map_err(Refusal::Invalid)?;
            }
            self.guard.note_reshaping(design, part, &changed);
            if is_tested {
                self.guard.test_reshaping(design, part, &changed)?;
            }
        }
        for new in first_new_part..design.placements.len() {
            self.faces += design.part(new).shape().face_count();
            if is_tested { self.guard.admit_part(design, new)? } else { self.guard.note_part(design, new) }
        }
        Ok(())
    }

    fn require_within_limits(&self, grammar: &Grammar, rule: &Rule) -> Result<()> {
        let most_applications = grammar.most_faces.saturating_mul(APPLICATIONS_PER_FACE);
        let past = |limit: usize, what: &str| -> Error {
            let error = grammar
                .source
                .error_at(rule.span, format!("rule `{}` takes the design past the limit of {limit} {what}", rule.name));
            error.help("make the rule stop sooner, or raise the limit with --max-faces")
        };
        if self.faces > grammar.most_faces {
            Err(past(grammar.most_faces, "faces"))
        } else if self.trace.len() > most_applications {
            Err(past(most_applications, "rule applications"))
        } else {
            Ok(())
        }
    }

    fn undo(&mut self, grammar: &Grammar) {
        let mark = self.marks.pop().expect("only what is not settled is undone");
        let Application { rule, site, .. } = self.trace.pop().expect("every mark has its application");
        let design = &mut self.design;
        (mark.parts..design.placements.len()).for_each(|part| self.guard.forget_part(part));
        design.placements.truncate(mark.parts);
        design.labels.undo(mark.labels);
        if let Some(shape) = mark.edited {
            let reshapes = grammar.rules[rule as usize].reshapes;
            let solid = solid_mut(design, site, reshapes);
            let changed = solid.changed_faces();
            solid.undo();
            design.placements[site.part as usize].shape = shape;
            design.shapes.truncate(mark.shapes);
            if reshapes {
                self.guard.note_reshaping(design, site.part as usize, &changed);
            }
        }
        self.faces = mark.faces;
    }
}

/// Carries out a step that leaves the matched solid alone.
fn run_on_design(
    design: &mut Design,
    bindings: &mut Bindings,
    part: usize,
    stamp: Stamp,
    step: &Step,
) -> Result<(), Halt> {
    match step {
        Step::Let { slot, value } => value.store(*slot, &mut bindings.env)?,
        Step::Label { label, is_added: true, .. } => design.labels.add(Kind::Solid, part, *label),
        Step::Label { label, is_added: false, .. } => design.labels.remove(Kind::Solid, part, *label),
        Step::Attach { shape, at, labels } => {
            let transform = design.placements[part].transform * at.evaluate(&bindings.env)?;
            if !transform::is_usable(&transform) {
                return Err("the part would be too small or too large to work with".into());
            }
            let new = design.add(Placement { shape: *shape, transform, stamp });
            labels.iter().for_each(|&label| design.labels.add(Kind::Solid, new, label));
        }
        _ => unreachable!("the rewriter runs the steps that edit the solid"),
    }
    Ok(())
}

fn solid_mut(design: &mut Design, site: Site, reshapes: bool) -> &mut Solid {
    let shape = design.placements[site.part as usize].shape;
    Arc::make_mut(&mut design.shapes[shape]).solid_mut(reshapes).expect("only a solid is edited")
}
