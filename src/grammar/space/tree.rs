//! The derivations of a grammar as a tree, for the tree searches.

use std::sync::Arc;

use crate::error::Result;
use crate::expression::Env;
use crate::geometry::Group;
use crate::grammar::{Application, Measure, SearchSpec, Site, Workspace};
use crate::search::{Evaluation, Random, Tree};

/// A rule that draws random numbers has infinitely many branches, of which this many are sampled at each site.
const SAMPLES_PER_SITE: usize = 4;

#[derive(Clone)]
pub(crate) struct DerivationTree {
    workspace: Workspace,
    spec: Arc<SearchSpec>,
    env: Env,
    /// The length of the trace at the root.
    base: usize,
    /// The motions of a design that do not affect what can be derived from it.
    symmetries: Group,
    reads_generations: bool,
}

impl DerivationTree {
    /// The tree of all that the search's rules can derive from a committed workspace.
    pub fn new(workspace: Workspace, spec: Arc<SearchSpec>) -> Self {
        let grammar = workspace.grammar();
        let of_rules = grammar.rules.iter().map(|rule| &rule.queries);
        let of_invariants = grammar.invariants.iter().map(|formula| &formula.queries);
        let queries_position =
            spec.queries().chain(of_rules).chain(of_invariants).any(|queries| queries.are_absolute());
        let reads = |is_wanted| grammar.rules.iter().any(|rule| rule.reads(is_wanted));
        // Scaling changes lengths and volumes, which almost anything may depend on.
        let is_rigid = |group: &Group| !matches!(group, Group::Similarities | Group::Affine);
        let is_relative = grammar.constraints.container.is_none()
            && !queries_position
            && !reads(|measure| matches!(measure, Measure::Placement(_)));
        let symmetries =
            grammar.group.clone().filter(|group| is_relative && is_rigid(group)).unwrap_or_else(Group::trivial);
        let reads_generations = reads(|measure| matches!(measure, Measure::Generation(_)));
        Self { base: workspace.trace().len(), workspace, spec, env: Env::default(), symmetries, reads_generations }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }
}

impl Tree for DerivationTree {
    type Branch = Application;

    fn branches(&mut self, rng: &mut Random) -> Result<(Vec<Application>, bool)> {
        let (mut branches, mut is_complete) = (Vec::new(), true);
        let is_at_end = self.workspace.trace().len() - self.base >= self.spec.depth;
        for &number in self.spec.rules.iter().filter(|_| !is_at_end) {
            let rule = &self.workspace.grammar().rules[number];
            let mut sites: Vec<Site> = rule.pattern.anchor().sites(self.workspace.design()).collect();
            sites.sort_unstable();
            is_complete &= sites.is_empty() || !rule.is_random();
            let samples = if rule.is_random() { SAMPLES_PER_SITE } else { 1 };
            for site in sites.into_iter().flat_map(|site| std::iter::repeat_n(site, samples)) {
                let first = Application::with_random_draws(self.workspace.grammar(), number, site, rng);
                let indices = 0..self.workspace.count_matches(first)?;
                branches.extend(indices.map(|match_index| Application { match_index, ..first }));
            }
        }
        Ok((branches, is_complete))
    }

    fn descend(&mut self, branch: Application) -> Result<bool> {
        self.workspace.apply_unless_pruned(&self.spec, branch, &mut self.env)
    }

    fn return_to(&mut self, depth: usize, onward: &[Application]) -> Result<()> {
        self.workspace.undo_to(self.base + depth);
        self.workspace.replay(onward)
    }

    fn evaluate(&mut self) -> Result<Evaluation> {
        let energy = self.spec.energy(self.workspace.design(), &mut self.env)?;
        let is_result = self.workspace.is_result(&self.spec, &mut self.env)?;
        Ok(Evaluation { energy, objective: self.spec.sign() * energy, is_solution: is_result })
    }

    fn state_key(&self) -> u64 {
        self.workspace.state_key(&self.symmetries, self.reads_generations)
    }

    fn design_key(&self) -> u64 {
        self.workspace.design_key()
    }

    fn is_optimised(&self) -> bool {
        self.spec.objective.is_some()
    }

    fn is_depth_limited(&self) -> bool {
        self.spec.depth < usize::MAX
    }
}
