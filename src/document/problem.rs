//! A compiled document: a grammar, a packing or a layout, and what can be asked of any of them.

use std::sync::Arc;

use crate::design::{Constraints, Design, FloorPlan, Violation};
use crate::expression::Env;
use crate::geometry::Vector;
use crate::grammar::{Grammar, Instruction, Quest, Rule};
use crate::layout::Layout;
use crate::pack::{Packing, PackingReport};

#[derive(Clone)]
pub(crate) enum Problem {
    Grammar(Arc<Grammar>),
    Packing(Arc<Packing>),
    Layout(Arc<dyn Layout>),
}

impl Problem {
    pub fn constraints(&self) -> &Constraints {
        match self {
            Self::Grammar(grammar) => &grammar.constraints,
            Self::Packing(packing) => &packing.constraints,
            Self::Layout(layout) => layout.constraints(),
        }
    }

    /// The plain check that every design passes before it is reported.
    pub fn check(&self, design: &Design) -> Result<(), Violation> {
        self.constraints().check(design)?;
        match self {
            Self::Grammar(_) => Ok(()),
            Self::Packing(packing) => packing.audit(design),
            Self::Layout(layout) => layout.audit(design).map_err(Violation::Unmet),
        }
    }

    pub fn layout(&self) -> Option<&dyn Layout> {
        if let Self::Layout(layout) = self { Some(&**layout) } else { None }
    }

    pub fn packing(&self) -> Option<&Packing> {
        if let Self::Packing(packing) = self { Some(packing) } else { None }
    }

    /// Where each of a design's containers is drawn.
    pub fn places_of_bins(&self, design: &Design) -> Vec<Vector> {
        let bins = design.bins().max(1);
        (0..bins).map(|bin| self.packing().map(|packing| packing.place_of_bin(bin, bins)).unwrap_or_default()).collect()
    }

    pub fn is_search(&self) -> bool {
        !matches!(self, Self::Grammar(grammar) if grammar.search.is_none())
    }

    /// Whether a run goes on improving its design until the budget ends.
    pub fn spends_its_budget(&self) -> bool {
        self.layout().map_or(self.is_search(), |layout| layout.objective(&layout.blank()).is_some())
    }

    /// Whether another seed can give another design.
    pub fn uses_seed(&self) -> bool {
        let Self::Grammar(grammar) = self else { return true };
        let draws = grammar.derive.iter().chain(&grammar.finish).any(Instruction::draws);
        let searches_by_chance = grammar.search.as_ref().is_some_and(Quest::uses_chance);
        searches_by_chance || draws || grammar.rules.iter().any(Rule::is_random)
    }

    /// Of all that the document could place, in its order.
    pub fn shape_names(&self) -> Vec<String> {
        let shapes = match self {
            Self::Grammar(grammar) => grammar.start.shapes.clone(),
            Self::Packing(packing) => packing.design(&[]).shapes,
            Self::Layout(layout) => layout.blank().shapes,
        };
        shapes.iter().filter(|shape| shape.has_body()).map(|shape| shape.name().to_owned()).collect()
    }

    pub fn rule_names(&self) -> Vec<String> {
        let Self::Grammar(grammar) = self else { return Vec::new() };
        grammar.rules.iter().map(|rule| rule.name.clone()).collect()
    }

    /// A design's worth in the user's terms, if something is optimised.
    pub fn objective(&self, design: &Design) -> Option<f64> {
        match self {
            Self::Grammar(grammar) => {
                grammar.search.as_ref()?.objective.as_ref()?.evaluate(design, &mut Env::default()).ok()
            }
            Self::Packing(packing) => Some(packing.objective(design)),
            Self::Layout(layout) => layout.objective(design),
        }
    }

    pub fn floor_plan(&self, design: &Design) -> Option<FloorPlan> {
        self.layout().map(|layout| layout.floor_plan(design))
    }

    /// Headings and lines that sum up a packing or a layout.
    pub fn rows(&self, design: &Design) -> Vec<(&'static str, String)> {
        match self {
            Self::Grammar(_) => Vec::new(),
            Self::Packing(packing) => packing.report(design).rows,
            Self::Layout(layout) => layout.rows(design),
        }
    }

    pub fn packing_report(&self, design: &Design) -> Option<PackingReport> {
        self.packing().map(|packing| packing.report(design))
    }
}
