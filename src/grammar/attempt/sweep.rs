//! Trying a rule at every match that there is when the sweep begins.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Attempts, first_of};
use crate::error::Result;
use crate::geometry::{Bounds, Point};
use crate::grammar::agenda::Verdict;
use crate::grammar::derivation::Turn;
use crate::grammar::shortcut::Shortcut;
use crate::grammar::{Application, Site, Workspace};
use crate::kernel::{Kind, Label};

/// Of the sites that are cleared in one turn. More save little, and keep a watcher waiting.
const MOST_AT_ONCE: u64 = 64;

/// An `All` in progress.
pub struct Sweep {
    rule: usize,
    stops: VecDeque<Stop>,
    /// How many stops know their matches. A left side of several elements lists them before anything changes.
    listed: usize,
    /// The keys of the matches that have been rewritten.
    done: FxHashSet<u64>,
}

struct Stop {
    site: Site,
    luck: u64,
    #[expect(clippy::box_collection, reason = "there are millions of stops, and few have keys")]
    keys: Option<Box<Vec<u64>>>,
    /// To find the site again, if the rule gives elements new handles.
    centre: Option<Box<Point>>,
}

/// An `All` of a rule that only takes its own label off. No site can affect another, so it needs no agenda.
pub struct Clearing {
    rule: usize,
    label: Label,
    sites: Vec<Site>,
    done: usize,
}

impl Attempts {
    /// Nothing unless the rule is such a one, and nothing but the rule can refuse it.
    pub fn begin_clearing(&self, workspace: &Workspace, rule: usize) -> Option<Clearing> {
        let (grammar, design) = (workspace.grammar(), workspace.design());
        let (Some(Shortcut::Clear(label)), []) = (self.shortcuts[rule], &grammar.invariants[..]) else { return None };
        let mut sites = Vec::new();
        grammar.rules[rule].pattern.anchor().sites(design).for_each(|site| sites.push(site));
        Some(Clearing { rule, label, sites, done: 0 })
    }

    /// Tries at most so many sites.
    pub fn clear(&mut self, workspace: &mut Workspace, clearing: &mut Clearing, tries: u64) -> Result<Turn> {
        let (rule, left) = (clearing.rule, &clearing.sites[clearing.done..]);
        let allowed = &left[..left.len().min(tries.min(MOST_AT_ONCE) as usize)];
        let Some(sites) = allowed.chunk_by(|a, b| a.part == b.part).next() else {
            return Ok(if left.is_empty() { Turn::Done } else { Turn::Blocked });
        };
        // Taking a label off is news only to sleepers.
        if !self.is_watching() && workspace.clear(rule as u32, clearing.label, sites) {
            self.note_shortcuts(rule, sites.len());
        } else {
            let at = |&site: &Site| Application { rule: rule as u32, site, way: 0, luck: 0 };
            sites.iter().try_for_each(|site| self.apply(workspace, at(site)))?;
        }
        clearing.done += sites.len();
        Ok(Turn::GoesOn)
    }

    pub fn begin_sweep(&mut self, workspace: &Workspace, rule: usize) -> Sweep {
        let (grammar, design) = (workspace.grammar(), workspace.design());
        let (pattern, mut stops) = (&grammar.rules[rule].pattern, VecDeque::new());
        let is_followed = grammar.rules[rule].renumbers && pattern.anchor().kind != Kind::Solid;
        while let Some(site) = self.agenda(workspace, rule).take(0) {
            if !self.is_stale(workspace, rule, site) {
                let centre = is_followed.then(|| grammar.centre(design, site.of_kind(pattern.anchor().kind)).into());
                stops.push_back(Stop { site, luck: self.with_luck(workspace, rule, site).luck, keys: None, centre });
            }
        }
        self.renumbered.clear();
        Sweep {
            rule,
            listed: if pattern.wanted.len() > 1 { 0 } else { stops.len() },
            stops,
            done: FxHashSet::default(),
        }
    }

    pub fn sweep(&mut self, workspace: &mut Workspace, sweep: &mut Sweep, may_try: bool) -> Result<Turn> {
        let rule = sweep.rule;
        let application = |stop: &Stop| Application { rule: rule as u32, site: stop.site, way: 0, luck: stop.luck };
        if let Some(stop) = sweep.stops.get_mut(sweep.listed) {
            stop.keys = Some(workspace.ways(application(stop))?.into());
            sweep.listed += 1;
            return Ok(Turn::GoesOn);
        }
        let Some(mut stop) = sweep.stops.pop_front() else { return Ok(Turn::Done) };
        if !self.follow(workspace, rule, &mut stop) || self.is_stale(workspace, rule, stop.site) {
            return Ok(Turn::GoesOn);
        } else if !may_try {
            return Ok(Turn::Blocked);
        }
        let application = application(&stop);
        let Some(keys) = &stop.keys else {
            // Only a try that fails needs to have been watched, or one that may wake another site.
            let is_done = !self.is_watching() && first_of(workspace, application, 0..)?.is_ok();
            let (tried, reach) = match is_done {
                true => (Ok(Ok(())), Bounds::EMPTY),
                false => workspace.watching(|workspace| first_of(workspace, application, 0..)),
            };
            self.conclude(workspace, application, tried?, reach);
            return Ok(Turn::GoesOn);
        };
        let (ways, reach) = workspace.watching(|workspace| workspace.ways(application));
        let (ways, is_due) = (ways?, |key: &u64| keys.contains(key) && !sweep.done.contains(key));
        let due: Vec<u32> = (0..).zip(&ways).filter(|(_, key)| is_due(key)).map(|(way, _)| way).collect();
        // A site that has matches which are not for this sweep must not sleep.
        let has_others = due.len() < ways.len();
        if !due.is_empty() || !has_others {
            let (tried, more) = workspace.watching(|workspace| first_of(workspace, application, due));
            let tried = tried?;
            if tried.is_ok() {
                sweep.done.extend(workspace.trace().last().map(|last| ways[last.way as usize]));
                self.note(workspace, rule, &tried);
                sweep.stops.push_front(stop);
                return Ok(Turn::GoesOn);
            } else if !has_others {
                self.conclude(workspace, application, tried, reach.join(&more));
                return Ok(Turn::GoesOn);
            }
            self.note(workspace, rule, &tried);
        }
        self.agenda(workspace, rule).give_back(stop.site, Some(Verdict::Open));
        Ok(Turn::GoesOn)
    }

    /// Finds a stop's site again by its centre if its handle has changed. Returns whether it is still there.
    fn follow(&mut self, workspace: &Workspace, rule: usize, stop: &mut Stop) -> bool {
        let Some(centre) = stop.centre.as_deref().filter(|_| self.renumbered.contains(&(stop.site.part as usize)))
        else {
            return true;
        };
        self.agenda(workspace, rule).give_back(stop.site, Some(Verdict::Open));
        let (grammar, design) = (workspace.grammar(), workspace.design());
        let anchor = grammar.rules[rule].pattern.anchor();
        let is_there = |site: &Site| {
            grammar.constraints.tolerance.same_point(&grammar.centre(design, site.of_kind(anchor.kind)), centre)
        };
        anchor.sites(design).find(is_there).map(|site| (stop.site, stop.keys) = (site, None)).is_some()
    }
}
