//! What a run came to.

use serde::Serialize;

use super::grow::Others;
use crate::design::{Design, Violation};
use crate::document::{Document, Parameter, Problem};
use crate::error::{Error, Warning};
use crate::geometry::Transform;
use crate::grammar::Workspace;
use crate::kernel::Fault;
use crate::layout::FloorPlan;
use crate::pack::PackingReport;

/// Whether a run found a valid design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// It did, and the design passed the final check.
    Solved,
    /// It is proved that there is none.
    Impossible,
    /// None was found within the budget.
    NotFound,
}

/// What a design was made from.
#[derive(Clone)]
pub(super) struct Origin {
    pub document: Document,
    pub problem: Problem,
    pub parameters: Vec<Parameter>,
    pub realisation: Option<String>,
    pub pins: Vec<(String, Transform)>,
    pub seed: u64,
}

/// What an engine hands in. It is not yet checked.
pub(super) struct Finding {
    pub design: Design,
    pub workspace: Option<Workspace>,
    pub failure: Option<(Status, Error)>,
    pub warnings: Vec<Warning>,
    /// Rule applications that a constraint forbade during a derivation.
    pub forbidden: u64,
    pub others: Option<Others>,
}

impl Finding {
    pub fn placed(design: Design) -> Self {
        Self { design, workspace: None, failure: None, warnings: Vec::new(), forbidden: 0, others: None }
    }

    pub fn derived(workspace: Workspace) -> Self {
        let design = workspace.design().compacted();
        Self { workspace: Some(workspace), ..Self::placed(design) }
    }
}

/// The result of a [`Job`](crate::Job).
pub struct Outcome {
    pub(super) origin: Origin,
    pub(super) finding: Finding,
    pub(super) steps: u64,
    pub(super) seconds: f64,
}

impl Outcome {
    /// No design is reported before the plain check has passed it.
    pub(super) fn judge(origin: Origin, mut finding: Finding, steps: u64) -> Self {
        if finding.failure.is_none()
            && let Err(violation) = origin.problem.check(&finding.design)
        {
            let error = origin.document.source().error(format!("the design failed its final check: {violation}"));
            let is_everted = matches!(violation, Violation::Invalid(_, Fault::InsideOut(_) | Fault::NoVolume(_)));
            let help = "a rule has pushed faces through the solid; `constraints: [NoSelfIntersection]` refuses that";
            finding.failure = Some((Status::NotFound, if is_everted { error.help(help) } else { error }));
        }
        if let (None, Some(workspace)) = (&finding.failure, &finding.workspace) {
            let broken = workspace.grammar().broken_invariant(workspace.design(), "the design failed its final check");
            finding.failure = broken.map(|error| (Status::NotFound, error));
            let is_empty = finding.design.placements.is_empty();
            finding.warnings.extend(
                is_empty.then(|| origin.document.written().error("the design is empty: none of its parts has a solid")),
            );
        }
        Self { origin, finding, steps, seconds: 0.0 }
    }

    /// Whether a valid design was found.
    pub fn status(&self) -> Status {
        self.finding.failure.as_ref().map_or(Status::Solved, |&(status, _)| status)
    }

    /// What could not be satisfied, unless the run is solved.
    pub fn failure(&self) -> Option<&Error> {
        self.finding.failure.as_ref().map(|(_, error)| error)
    }

    /// The design. If the run is not solved, this is as far as it came.
    pub fn design(&self) -> &Design {
        &self.finding.design
    }

    /// The design's worth in the user's terms, if something was optimised.
    pub fn objective(&self) -> Option<f64> {
        self.problem()
            .objective(self.workspace().map_or(self.design(), Workspace::design))
            .filter(|_| self.status() == Status::Solved)
    }

    /// The figures of a packing.
    pub fn packing(&self) -> Option<PackingReport> {
        self.problem().packing_report(self.design())
    }

    /// What was noticed during the run.
    pub fn warnings(&self) -> &[Warning] {
        &self.finding.warnings
    }

    /// The seed that was used.
    pub fn seed(&self) -> u64 {
        self.origin.seed
    }

    /// The moves or rules that were tried, over all chains.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time that it took to find and check the design.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// How often a derivation tried a rule that a constraint forbade.
    pub fn refusals(&self) -> u64 {
        self.finding.forbidden
    }

    /// What designs of one problem are compared by: the lesser is better. Nothing unless something was optimised.
    pub(crate) fn standing(&self) -> Option<Vec<f64>> {
        let objective = self.objective()?;
        Some(match self.problem() {
            Problem::Grammar(grammar) => vec![grammar.search.as_ref()?.sign() * objective],
            Problem::Packing(packing) => packing.score(&packing.parts_of(self.design())).into(),
            Problem::Layout(_) => vec![objective],
        })
    }

    pub(crate) fn document(&self) -> &Document {
        &self.origin.document
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.origin.problem
    }

    pub(crate) fn floor_plan(&self) -> Option<FloorPlan> {
        self.problem().floor_plan(self.design())
    }

    /// Whether it is a layout that was not solved, and has something to show all the same.
    pub(crate) fn is_partial_layout(&self) -> bool {
        self.status() != Status::Solved && self.problem().layout().is_some() && self.design().parts().len() > 0
    }

    pub(crate) fn workspace(&self) -> Option<&Workspace> {
        self.finding.workspace.as_ref()
    }

    pub(crate) fn take_workspace(&mut self) -> Option<Workspace> {
        // The design goes with it, so that the workspace alone holds the shapes and need not copy them.
        self.finding.workspace.take().inspect(|_| self.finding.design = Design::default())
    }

    /// The outcome with the design of a workspace that was worked on by hand, checked afresh.
    pub(crate) fn revised(&self, workspace: Workspace) -> Self {
        Self { seconds: self.seconds, ..Self::judge(self.origin.clone(), Finding::derived(workspace), self.steps) }
    }
}
