//! A design, with the rule applications that led to it.
//!
//! A rule applies whole or not at all, and the design obeys the constraints between any two.

use std::sync::Arc;

use rand::RngExt;

use super::atlas::Atlas;
use super::bindings::Bindings;
use super::guard::Guard;
use super::ledger::{Change, Ledger};
use super::matching::Matcher;
use super::rewrite::{Halt, Rewriter};
use super::{Grammar, Refusal, Rule, Site};
use crate::design::Design;
use crate::error::{Error, Result, Warning};
use crate::geometry::Bounds;
use crate::kernel::{Kind, Label, Stamp};
use crate::search::Random;
use crate::words::{counted, grouped};

/// A run may apply this many rules for each face that it may have. Rules that only change labels add
/// no faces, and need a limit too.
const APPLICATIONS_PER_FACE: usize = 4;

/// One use of one rule. Applied to the same design, it always has the same effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Application {
    pub rule: u32,
    /// Of the rule's anchor.
    pub site: Site,
    /// Which of the ways in which the left side holds there.
    pub way: u32,
    /// Fixes the rule's random numbers; 0 if it draws none.
    pub luck: u64,
}

impl Application {
    /// In its first way.
    pub fn with_luck(grammar: &Grammar, rule: usize, site: Site, random: &mut Random) -> Self {
        Self {
            rule: rule as u32,
            site,
            way: 0,
            luck: if grammar.rules[rule].is_random() { random.random() } else { 0 },
        }
    }
}

#[derive(Clone)]
pub(crate) struct Workspace {
    grammar: Arc<Grammar>,
    state: State,
}

/// Apart from the grammar, so that a rule can be borrowed while this changes.
#[derive(Clone)]
struct State {
    ledger: Ledger,
    trace: Vec<Application>,
    guard: Guard,
    atlas: Atlas,
    bindings: Bindings,
}

impl Workspace {
    pub fn new(grammar: Arc<Grammar>) -> Self {
        let (guard, atlas) =
            (Guard::new(grammar.constraints.clone(), &grammar.start), Atlas::new(&grammar, &grammar.start));
        let state = State { ledger: Ledger::new(&grammar), trace: Vec::new(), guard, atlas, bindings: Bindings::new() };
        Self { grammar, state }
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// It may have parts without a body.
    pub fn design(&self) -> &Design {
        &self.state.ledger.design
    }

    /// On how many elements of which kind a label is, if it is on any.
    pub(super) fn carriers_of(&self, label: Label) -> Option<(usize, Kind)> {
        Kind::ALL
            .into_iter()
            .map(|kind| (self.design().count_labelled(kind, label), kind))
            .find(|&(count, _)| count > 0)
    }

    /// A warning if the design still has a non-terminal label, and so is not in the grammar's language.
    pub fn unfinished(&self) -> Option<Warning> {
        let (label, (count, kind)) =
            self.grammar.non_terminals.iter().find_map(|&label| Some((label, self.carriers_of(label)?)))?;
        let message = if self.grammar.symbols.iter().any(|symbol| symbol.label == label) {
            format!("the non-terminal symbol `{label}` is still there {}", counted(count, "time"))
        } else {
            format!("the non-terminal label `{label}` is still on {}", counted(count, kind.noun()))
        };
        Some(self.grammar.source.error(format!("the design is not finished: {message}")))
    }

    pub fn trace(&self) -> &[Application] {
        &self.state.trace
    }

    /// A key for each way in which a rule's left side holds at a site. Ways with the same key bind the
    /// same elements. The rule may still be refused there.
    pub fn ways(&mut self, Application { rule, site, luck, .. }: Application) -> Result<Vec<u64>> {
        let mut keys = Vec::new();
        self.state.each_way(&self.grammar, rule, site, luck, &mut |matcher| {
            keys.push(matcher.key());
            false
        })?;
        Ok(keys)
    }

    /// How many ways are worth trying.
    pub fn count_ways(&mut self, application: Application) -> Result<u32> {
        let has_ways = self.grammar.rules[application.rule as usize].pattern.has_ways;
        Ok(if has_ways { self.ways(application)?.len() as u32 } else { 1 })
    }

    /// Applies a rule, or says why not.
    pub fn apply(&mut self, application: Application) -> Result<Result<(), Refusal>> {
        self.state.apply(&self.grammar, application, true)
    }

    /// Whether so many rules can be applied by their [shortcuts](super::shortcut): nothing would have to be told of
    /// them, or could refuse them.
    fn allows_shortcuts(&self, count: usize) -> bool {
        let State { ledger, trace, atlas, .. } = &self.state;
        trace.len() + count <= self.grammar.most_faces.saturating_mul(APPLICATIONS_PER_FACE)
            && self.grammar.invariants.is_empty()
            && !atlas.is_needed()
            && ledger.depth() == 0
    }

    /// Applies and settles a rule that only takes `label` off, at sites of one part that have it. Returns false, and
    /// does nothing, if it must go the long way.
    pub(super) fn clear(&mut self, rule: u32, label: Label, sites: &[Site]) -> bool {
        let (is_allowed, kind) =
            (self.allows_shortcuts(sites.len()), self.grammar.rules[rule as usize].pattern.anchor().kind);
        let State { ledger, trace, .. } = &mut self.state;
        let solid = sites.first().filter(|_| is_allowed).and_then(|first| ledger.own_solid(first.part as usize));
        let Some(solid) = solid else { return false };
        sites.iter().for_each(|site| solid.unlabel(site.of_kind(kind).element, label));
        trace.extend(sites.iter().map(|&site| Application { rule, site, way: 0, luck: 0 }));
        true
    }

    /// The same for a rule that only makes its part into a symbol.
    pub(super) fn recast(&mut self, application: Application, symbol: usize, is_round: bool) -> bool {
        let (is_allowed, grammar) = (self.allows_shortcuts(1), &*self.grammar);
        let (State { ledger, trace, guard, .. }, symbol) = (&mut self.state, &grammar.symbols[symbol]);
        let is_allowed = is_allowed
            && !guard.has_work()
            && grammar.rules[application.rule as usize].pattern.anchor().is_labelled(&ledger.design, application.site)
            && ledger.is_shared(ledger.design.placements[application.site.part as usize].shape)
            && ledger.faces() + ledger.design.shapes[symbol.shape].face_count() <= grammar.most_faces;
        if is_allowed {
            let part = application.site.part as usize;
            let generation = ledger.design.placements[part].stamp.generation.saturating_add(1);
            ledger.recast(part, symbol, Stamp::new(application.rule, generation), is_round);
            trace.push(application);
        }
        is_allowed
    }

    /// The design without the parts that have no body, and the applications that led to it.
    pub fn into_design(self) -> (Design, Vec<Application>) {
        (self.state.ledger.design.into_compacted(), self.state.trace)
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
        self.state.trace.len() - self.state.ledger.depth()
    }

    /// Takes back applications until the trace has this length.
    pub fn undo_to(&mut self, length: usize) {
        while self.state.trace.len() > length {
            self.state.undo(&self.grammar);
        }
    }

    /// Makes everything so far final, and frees what undoing it would need.
    pub fn settle(&mut self) {
        self.state.ledger.settle();
    }

    /// Does some work, and returns with its result the region that the rules in it looked at or tried to change.
    pub(super) fn watching<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Bounds) {
        self.state.bindings.reach = Some(Bounds::EMPTY);
        let result = work(self);
        (result, self.state.bindings.reach.take().unwrap_or(Bounds::ALL))
    }

    /// Whether the last try drew a random number.
    pub(super) fn has_drawn(&self) -> bool {
        self.state.bindings.env.draws() > 0
    }

    /// What the last application may have labelled. It must not be settled yet.
    pub(super) fn relabellings(&self) -> impl Iterator<Item = Change> {
        self.state.ledger.relabellings()
    }

    /// A box round all that the last application touched, as it was and as it is. It must have been watched.
    pub(super) fn changed_region(&self) -> Bounds {
        changed_region(&self.state.ledger).join(&self.state.bindings.upset)
    }
}

fn changed_region(ledger: &Ledger) -> Bounds {
    let room = |change: Change| match change {
        Change::Part(part) => ledger.design.part(part).room(),
        Change::Element(found) if found.exists(&ledger.design) => found.room(&ledger.design),
        Change::Element(_) => Bounds::EMPTY,
    };
    ledger.changes().fold(Bounds::EMPTY, |region, change| region.join(&room(change)))
}

impl State {
    fn each_way(
        &mut self,
        grammar: &Grammar,
        rule: u32,
        site: Site,
        luck: u64,
        visit: &mut dyn FnMut(&Matcher) -> bool,
    ) -> Result<bool> {
        let (rule, design) = (&grammar.rules[rule as usize], &self.ledger.design);
        let mut matcher =
            Matcher { grammar, rule, design, atlas: &self.atlas, bindings: &mut self.bindings, luck, candidates: 0 };
        matcher.each_way(site, &mut |matcher| visit(matcher)).map_err(|fault| grammar.fault_in(rule, fault))
    }

    fn apply(&mut self, grammar: &Grammar, application: Application, is_tested: bool) -> Result<Result<(), Refusal>> {
        let Application { rule, site, way, luck } = application;
        let mut ways = 0..;
        if !self.each_way(grammar, rule, site, luck, &mut |_| ways.next() == Some(way))? {
            return Ok(Err(Refusal::NoMatch));
        }
        self.trace.push(application);
        self.ledger.begin();
        let outcome = self.rewrite(grammar, rule, is_tested);
        if !matches!(outcome, Ok(Ok(()))) {
            self.undo(grammar);
        }
        outcome
    }

    fn rewrite(&mut self, grammar: &Grammar, number: u32, is_tested: bool) -> Result<Result<(), Refusal>> {
        let rule = &grammar.rules[number as usize];
        let done = match Rewriter::new(grammar, number, &mut self.ledger, &mut self.atlas, &mut self.bindings).rewrite()
        {
            Ok(done) => done,
            Err(Halt::Refused(span, cause)) => Err(Refusal::Step(span.unwrap_or(rule.span), cause)),
            Err(Halt::Fault(fault)) => return Err(grammar.fault_in(rule, fault)),
            Err(Halt::TooLarge) => return Err(past(grammar, rule, grammar.most_faces, "faces or parts")),
            Err(Halt::TooManyParts) => {
                let error = past(grammar, rule, grammar.most_parts, "parts");
                return Err(error.help("make the rule stop sooner, or raise the limit with --max-parts"));
            }
        };
        if let Err(refusal) = done {
            return Ok(Err(refusal));
        }
        if let Err(refusal) = self.guard.follow(&self.ledger, is_tested) {
            self.bindings.reach_to(|| changed_region(&self.ledger));
            return Ok(Err(refusal));
        }
        for invariant in grammar.invariants.iter().filter(|_| is_tested) {
            if !invariant.evaluate(&self.ledger.design, &mut self.bindings.env)? {
                self.bindings.reach_to(|| Bounds::ALL);
                return Ok(Err(Refusal::Broken));
            }
        }
        if self.atlas.is_needed() {
            self.ledger.changes().for_each(|change| self.atlas.note(grammar, &self.ledger.design, change));
        }
        let most_applications = grammar.most_faces.saturating_mul(APPLICATIONS_PER_FACE);
        if self.ledger.faces() > grammar.most_faces {
            Err(past(grammar, rule, grammar.most_faces, "faces"))
        } else if self.trace.len() > most_applications {
            Err(past(grammar, rule, most_applications, "rule applications"))
        } else {
            Ok(Ok(()))
        }
    }

    fn undo(&mut self, grammar: &Grammar) {
        self.trace.pop();
        let changes: Vec<Change> = if self.atlas.is_needed() { self.ledger.changes().collect() } else { Vec::new() };
        self.guard.undo(&mut self.ledger);
        changes.into_iter().for_each(|change| self.atlas.note(grammar, &self.ledger.design, change));
    }
}

pub(super) fn past(grammar: &Grammar, rule: &Rule, limit: usize, what: &str) -> Error {
    let message = format!("rule `{}` takes the design past the limit of {} {what}", rule.name, grouped(limit as u64));
    grammar.source.error_at(rule.span, message).help("make the rule stop sooner, or raise the limit with --max-faces")
}
