//! The derivations of a grammar as a tree, for the searches that walk one.

use std::sync::Arc;

use super::{Application, Gauge, Quest, Site, Workspace};
use crate::error::Result;
use crate::expression::Env;
use crate::geometry::Group;
use crate::search::{Evaluation, Random, Tree};

/// A rule that draws random numbers has branches without end, of which so many are taken at each site.
const LUCKS: usize = 4;

#[derive(Clone)]
pub(crate) struct Language {
    workspace: Workspace,
    quest: Arc<Quest>,
    env: Env,
    /// The length of the trace at the root.
    base: usize,
    /// The motions that change nothing about what can become of a design.
    harmless: Group,
    reads_generations: bool,
}

impl Language {
    /// All that the quest's rules can make of a settled workspace.
    pub fn new(workspace: Workspace, quest: Arc<Quest>) -> Self {
        let grammar = workspace.grammar();
        let of_rules = grammar.rules.iter().map(|rule| &rule.queries);
        let of_invariants = grammar.invariants.iter().map(|formula| &formula.queries);
        let asks_where = quest.queries().chain(of_rules).chain(of_invariants).any(|queries| queries.are_absolute());
        let reads = |is_meant| grammar.rules.iter().any(|rule| rule.reads(is_meant));
        // Scaling changes lengths and volumes, which almost anything may depend on.
        let is_rigid = |group: &Group| !matches!(group, Group::Similarities | Group::Affine);
        let is_relative = grammar.constraints.container.is_none()
            && !asks_where
            && !reads(|gauge| matches!(gauge, Gauge::Placement(_)));
        let harmless =
            grammar.group.clone().filter(|group| is_relative && is_rigid(group)).unwrap_or_else(Group::trivial);
        let reads_generations = reads(|gauge| matches!(gauge, Gauge::Generation(_)));
        Self { base: workspace.trace().len(), workspace, quest, env: Env::default(), harmless, reads_generations }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }
}

impl Tree for Language {
    type Branch = Application;

    fn branches(&mut self, random: &mut Random) -> Result<(Vec<Application>, bool)> {
        let (mut branches, mut is_complete) = (Vec::new(), true);
        let is_at_end = self.workspace.trace().len() - self.base >= self.quest.depth;
        for &number in self.quest.rules.iter().filter(|_| !is_at_end) {
            let rule = &self.workspace.grammar().rules[number];
            let mut sites: Vec<Site> = rule.pattern.anchor().sites(self.workspace.design()).collect();
            sites.sort_unstable();
            is_complete &= sites.is_empty() || !rule.is_random();
            let lucks = if rule.is_random() { LUCKS } else { 1 };
            for site in sites.into_iter().flat_map(|site| std::iter::repeat_n(site, lucks)) {
                let first = Application::with_luck(self.workspace.grammar(), number, site, random);
                branches.extend((0..self.workspace.count_ways(first)?).map(|way| Application { way, ..first }));
            }
        }
        Ok((branches, is_complete))
    }

    fn descend(&mut self, branch: Application) -> Result<bool> {
        self.quest.advance(&mut self.workspace, branch, &mut self.env)
    }

    fn return_to(&mut self, depth: usize, onward: &[Application]) -> Result<()> {
        self.workspace.undo_to(self.base + depth);
        self.workspace.replay(onward)
    }

    fn evaluate(&mut self) -> Result<Evaluation> {
        let energy = self.quest.energy(self.workspace.design(), &mut self.env)?;
        Ok(Evaluation {
            energy,
            objective: self.quest.sign() * energy,
            is_result: self.quest.is_result(&self.workspace, &mut self.env)?,
        })
    }

    fn state_key(&self) -> u64 {
        self.workspace.state_key(&self.harmless, self.reads_generations)
    }

    fn design_key(&self) -> u64 {
        self.workspace.design_key()
    }

    fn is_optimised(&self) -> bool {
        self.quest.objective.is_some()
    }

    fn is_depth_limited(&self) -> bool {
        self.quest.depth < usize::MAX
    }
}
