//! The ways in which a derivation chooses where to try a rule, and the record of how each rule has fared.

mod sweep;

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

pub(super) use self::sweep::{Clearing, Sweep};
use super::agenda::{Agenda, Verdict};
use super::derivation::Turn;
use super::ledger::Change;
use super::shortcut::Shortcut;
use super::{Application, Grammar, Refusal, Rule, Site, Workspace};
use crate::error::{Result, Warning};
use crate::geometry::Bounds;
use crate::search::{Random, pick_weighted};
use crate::words::counted;

#[derive(Clone, Debug, Default)]
struct Record {
    /// Tries at which its label was there but the rest of its left side did not hold, and all others.
    misses: usize,
    matches: usize,
    /// Refusals that point to a mistake in the rule, and the first of them.
    faulty: usize,
    example: Option<Refusal>,
}

pub(super) struct Attempts {
    /// Each is made when its rule is first used, and kept up to date from then on.
    agendas: Vec<Option<Agenda>>,
    shortcuts: Vec<Option<Shortcut>>,
    records: Vec<Record>,
    random: Random,
    pub steps: u64,
    pub forbidden: u64,
    /// Tries that failed but might not fail again, since the rule drew random numbers.
    pub unlucky: u64,
    pub last_rule: usize,
    /// The parts whose elements have had new handles since the last sweep began.
    renumbered: FxHashSet<usize>,
    /// The sites that `Random` has given up on for now, though chance alone kept their rules from matching.
    resting: Vec<(usize, Site)>,
}

type Tried = Result<(), Refusal>;

impl Attempts {
    pub fn new(grammar: &Grammar, random: Random) -> Self {
        Self {
            agendas: grammar.rules.iter().map(|_| None).collect(),
            shortcuts: grammar.rules.iter().map(|rule| Shortcut::of(grammar, rule)).collect(),
            records: vec![Record::default(); grammar.rules.len()],
            random,
            steps: 0,
            forbidden: 0,
            unlucky: 0,
            last_rule: 0,
            renumbered: FxHashSet::default(),
            resting: Vec::new(),
        }
    }

    pub fn agenda(&mut self, workspace: &Workspace, rule: usize) -> &mut Agenda {
        self.agendas[rule]
            .get_or_insert_with(|| Agenda::new(workspace.grammar().rules[rule].pattern.anchor(), workspace.design()))
    }

    /// Whether some site sleeps, so that applications must be watched.
    fn is_watching(&self) -> bool {
        self.agendas.iter().flatten().any(Agenda::has_sleepers)
    }

    fn with_luck(&mut self, workspace: &Workspace, rule: usize, site: Site) -> Application {
        Application::with_luck(workspace.grammar(), rule, site, &mut self.random)
    }

    /// Whether a site that was taken out has lost its label. If so it is forgotten.
    fn is_stale(&mut self, workspace: &Workspace, rule: usize, site: Site) -> bool {
        let is_stale = !workspace.grammar().rules[rule].pattern.anchor().is_labelled(workspace.design(), site);
        if is_stale {
            self.agenda(workspace, rule).give_back(site, None);
        }
        is_stale
    }

    /// Takes out a waiting site that still has its label, or says that it is not allowed to try it.
    fn take(&mut self, workspace: &Workspace, rule: usize, position: usize, may_try: bool) -> Result<Site, Turn> {
        let site = self.agenda(workspace, rule).take(position).ok_or(Turn::Done)?;
        match self.is_stale(workspace, rule, site) {
            true => Err(Turn::GoesOn),
            false if may_try => Ok(site),
            false => Err(Turn::Blocked),
        }
    }

    /// Tries a rule at a site that no agenda has given out.
    pub fn apply(&mut self, workspace: &mut Workspace, application: Application) -> Result<()> {
        let rule = application.rule as usize;
        // A shortcut tells the agendas nothing.
        if let Some(Shortcut::Become { symbol, is_round }) = self.shortcuts[rule]
            && self.agendas.iter().all(Option::is_none)
            && workspace.recast(application, symbol, is_round)
        {
            self.note_shortcuts(rule, 1);
            return Ok(());
        }
        let tried = match self.is_watching() {
            true => workspace.watching(|workspace| workspace.apply(application)).0,
            false => workspace.apply(application),
        }?;
        self.note(workspace, rule, &tried);
        Ok(())
    }

    pub fn once(
        &mut self,
        workspace: &mut Workspace,
        rule: usize,
        tries_left: &mut usize,
        may_try: bool,
    ) -> Result<Turn> {
        let Some(left) = tries_left.checked_sub(1) else { return Ok(Turn::Done) };
        *tries_left = left;
        let site = match self.take(workspace, rule, 0, may_try) {
            Ok(site) => site,
            Err(turn) => return Ok(turn),
        };
        let application = self.with_luck(workspace, rule, site);
        let (tried, reach) = workspace.watching(|workspace| first_of(workspace, application, 0..));
        Ok(if self.conclude(workspace, application, tried?, reach) { Turn::Done } else { Turn::GoesOn })
    }

    /// The `chosen` rule is kept until it applies or has nowhere left to, since choosing again after every miss
    /// would favour the rules that seldom miss.
    pub fn at_random(
        &mut self,
        workspace: &mut Workspace,
        rules: &[(usize, f64)],
        chosen: &mut Option<usize>,
        may_try: bool,
    ) -> Result<Turn> {
        let counts: Vec<usize> = rules.iter().map(|&(rule, _)| self.agenda(workspace, rule).len()).collect();
        let weights = rules.iter().zip(&counts).map(|(&(_, weight), &count)| if count > 0 { weight } else { 0.0 });
        *chosen = chosen.filter(|&choice| counts[choice] > 0).or_else(|| pick_weighted(weights, &mut self.random));
        let turn = match *chosen {
            Some(choice) => self.try_at_random(workspace, rules[choice].0, counts[choice], may_try)?,
            None => Turn::Done,
        };
        if turn == Turn::Done {
            for (rule, site) in std::mem::take(&mut self.resting) {
                self.agenda(workspace, rule).wake(site);
            }
        }
        Ok(turn)
    }

    fn try_at_random(&mut self, workspace: &mut Workspace, rule: usize, count: usize, may_try: bool) -> Result<Turn> {
        let position = self.random.random_range(0..count);
        let site = match self.take(workspace, rule, position, may_try) {
            Ok(site) => site,
            Err(turn) => return Ok(turn),
        };
        let application = self.with_luck(workspace, rule, site);
        let (tried, reach) = workspace.watching(|workspace| {
            let mut ways: Vec<u32> = (0..workspace.count_ways(application)?).collect();
            ways.shuffle(&mut self.random);
            first_of(workspace, application, ways)
        });
        let tried = tried?;
        if tried == Err(Refusal::NoMatch) && workspace.has_drawn() {
            self.note(workspace, rule, &tried);
            if self.agenda(workspace, rule).give_back(site, Some(Verdict::Unlucky(reach))) {
                self.resting.push((rule, site));
            }
            return Ok(Turn::GoesOn);
        }
        // `Random` has had all its chances by the time that it ends, so they give a `Repeat` no hope.
        let unlucky = self.unlucky;
        let is_applied = self.conclude(workspace, application, tried, reach);
        self.unlucky = unlucky;
        Ok(if is_applied { Turn::Done } else { Turn::GoesOn })
    }

    /// Notes a try, and gives its site back. Returns whether the rule was applied.
    fn conclude(&mut self, workspace: &mut Workspace, application: Application, tried: Tried, reach: Bounds) -> bool {
        let (rule, is_unlucky) = (application.rule as usize, tried.is_err() && workspace.has_drawn());
        self.unlucky += u64::from(is_unlucky);
        self.note(workspace, rule, &tried);
        let verdict = match tried {
            Ok(()) => Verdict::Open,
            Err(Refusal::NoMatch) if is_unlucky => Verdict::Open,
            Err(_) if is_unlucky => Verdict::Unlucky(reach),
            Err(_) => Verdict::Failed(reach),
        };
        let is_labelled =
            workspace.grammar().rules[rule].pattern.anchor().is_labelled(workspace.design(), application.site);
        self.agenda(workspace, rule).give_back(application.site, is_labelled.then_some(verdict));
        tried.is_ok()
    }

    fn note_shortcuts(&mut self, rule: usize, count: usize) {
        (self.steps, self.last_rule) = (self.steps + count as u64, rule);
        self.records[rule].matches += count;
    }

    /// Counts a try. If the rule was applied, tells the agendas and makes that final.
    fn note(&mut self, workspace: &mut Workspace, rule: usize, tried: &Tried) {
        (self.steps, self.last_rule) = (self.steps + 1, rule);
        let record = &mut self.records[rule];
        *if *tried == Err(Refusal::NoMatch) { &mut record.misses } else { &mut record.matches } += 1;
        match tried {
            Ok(()) => {
                self.spread_news(workspace, rule);
                workspace.settle();
            }
            Err(Refusal::NoMatch | Refusal::NoChange) => {}
            Err(refusal @ (Refusal::Step(..) | Refusal::Invalid(_))) => {
                record.faulty += 1;
                record.example.get_or_insert_with(|| refusal.clone());
            }
            Err(Refusal::SelfIntersection | Refusal::Outside | Refusal::Overlap | Refusal::Broken) => {
                self.forbidden += 1
            }
        }
    }

    fn spread_news(&mut self, workspace: &Workspace, rule: usize) {
        let (grammar, design) = (workspace.grammar(), workspace.design());
        let mut region = None;
        for (agenda, rule) in self.agendas.iter_mut().zip(&grammar.rules) {
            let Some(agenda) = agenda else { continue };
            workspace.relabellings().for_each(|change| agenda.note(rule.pattern.anchor(), design, change));
            if agenda.has_sleepers() {
                agenda.disturb(region.get_or_insert_with(|| workspace.changed_region()));
            }
        }
        if grammar.rules[rule].renumbers {
            self.renumbered
                .extend(workspace.relabellings().filter(|change| matches!(change, Change::Part(_))).map(Change::part));
        }
    }

    /// One warning for each rule that never matched, or whose steps could not be carried out somewhere.
    pub fn warnings(&self, grammar: &Grammar) -> impl Iterator<Item = Warning> {
        let warning = |(rule, record): (&Rule, &Record)| {
            // What a rule with `without` looks for is often meant to be rare.
            if record.misses > 0 && record.matches == 0 && rule.pattern.absent.is_empty() {
                let message = format!(
                    "rule `{}` never matched: wherever its label was, the rest of its left side did not fit",
                    rule.name
                );
                return Some(grammar.source.error_at(rule.span, message));
            }
            let refusal = record.example.as_ref()?;
            let span = if let Refusal::Step(span, _) = refusal { *span } else { rule.span };
            Some(grammar.source.error_at(
                span,
                format!("rule `{}` was refused {}: {refusal}", rule.name, counted(record.faulty, "time")),
            ))
        };
        grammar.rules.iter().zip(&self.records).filter_map(warning)
    }
}

/// Applies a rule in the first of these ways that is not refused, or gives the first refusal.
fn first_of(workspace: &mut Workspace, application: Application, ways: impl IntoIterator<Item = u32>) -> Result<Tried> {
    let (has_ways, mut first) = (workspace.grammar().rules[application.rule as usize].pattern.has_ways, None);
    for way in ways {
        match workspace.apply(Application { way, ..application })? {
            Ok(()) => return Ok(Ok(())),
            Err(Refusal::NoMatch) => break,
            Err(refusal) => _ = first.get_or_insert(refusal),
        }
        if !has_ways {
            break;
        }
    }
    Ok(Err(first.unwrap_or(Refusal::NoMatch)))
}
