//! A document that grows a design: its start and its constraints, and all its pieces put together.

use std::sync::Arc;

use super::Compiler;
use crate::design::{Constraints, Design, Placement, Shape};
use crate::document::description::{Constraint, Start};
use crate::document::notation::Expr;
use crate::error::Result;
use crate::expression::Value;
use crate::geometry::{Bounds, Tolerance, Transform, transform};
use crate::grammar::{Formula, Grammar, IndexSpec};
use crate::kernel::Kind;
use crate::problem::{GrammarProblem, Problem};

/// The cells of the chart of symbols, as a share of the start's size. Symbols seldom share one.
const SYMBOL_CELL: f64 = 1e-5;

pub(super) fn compile(compiler: &mut Compiler) -> Result<Arc<dyn Problem>> {
    Ok(Arc::new(GrammarProblem::new(compiler.grammar()?, compiler.overrides.request)?))
}

impl Compiler<'_> {
    pub(super) fn grammar(&mut self) -> Result<Grammar> {
        let description = self.description;
        let non_terminals = self.non_terminals()?;
        self.symbols = self.realisation().and_then(|realisation| self.symbols(realisation))?;
        let start = self.start()?;
        let rooms = || start.parts().fold(Bounds::EMPTY, |bounds, part| bounds.join(&part.loose_bounds()));
        self.size = if start.body_count() > 0 { start.bounds() } else { rooms() }.longest_side();
        self.charts = vec![IndexSpec { kind: Kind::Solid, labels: Vec::new(), cell_size: SYMBOL_CELL * self.size }];
        let (mut invariants, mut constraints) = (
            Vec::new(),
            Constraints {
                container: self.container(&start.shapes)?,
                keep_out: Vec::new(),
                clearance: None,
                no_self_intersection: false,
                tolerance: Tolerance::for_size(self.size),
            },
        );
        for constraint in &description.constraints {
            match constraint {
                Constraint::NoOverlap => constraints.clearance = Some(0.0),
                Constraint::NoSelfIntersection => constraints.no_self_intersection = true,
                Constraint::Holds(text) => invariants.push(self.formula(text, "in a constraint")?),
            }
        }
        if let Some((name, _)) = description.rules.0.get(usize::from(u16::MAX) - 1) {
            return Err(self.error(name.location, "there are too many rules: the limit is 65,534"));
        }
        let rules = description.rules.0.iter().map(|(name, rule)| self.rule(name, rule)).collect::<Result<_>>()?;
        let is_charted = self.charts.len() > 1 || !self.charts[IndexSpec::SYMBOLS].labels.is_empty();
        let grammar = Grammar {
            source: self.source.clone(),
            start,
            size: self.size,
            rules,
            group: self.group()?,
            index_specs: if is_charted { std::mem::take(&mut self.charts) } else { Vec::new() },
            non_terminals,
            search_non_terminals: Vec::new(),
            constraints,
            invariants,
            derive: self.program(&description.derive)?,
            search: description.search.as_ref().map(|search| self.search(search)).transpose()?,
            finish: self.program(&description.finish)?,
            symbols: std::mem::take(&mut self.symbols),
            max_faces: self.limits.most_faces(),
            max_parts: self.limits.most_parts_to_make(),
        };
        Ok(Grammar { search_non_terminals: grammar.non_terminals_without_finish(), ..grammar })
    }

    pub(super) fn formula<T: Value>(&mut self, text: &Expr, role: &'static str) -> Result<Formula<T>> {
        let formula = Formula::compile(&self.scope, text, role, Tolerance::for_size(self.size))?;
        self.labels.note_queries(&formula.queries);
        Ok(formula)
    }

    fn start(&mut self) -> Result<Design> {
        if self.description.start.is_empty() {
            let error = self.error_at_field("start", "the document has no `start`, `pack`, `arrange` or `rooms`");
            return Err(error.help("name the initial solid: `start: [(solid: \"name\")]`"));
        }
        let mut design = Design::of_shapes(self.shapes()?);
        design.shapes.push(Arc::new(Shape::nothing()));
        design.colours = self.colours()?;
        self.description.start.iter().try_for_each(|start| self.add_to(&mut design, start))?;
        Ok(design)
    }

    fn add_to(&mut self, design: &mut Design, start: &Start) -> Result<()> {
        let (name, shape) = match (&start.solid, &start.symbol) {
            (Some(solid), None) => (solid, self.look_up(solid, &self.description.solids, "solid")?),
            (None, Some(symbol)) => (symbol, self.symbols[self.symbol_named(symbol)?].shape),
            _ => {
                return Err(self.error_at_field("start", "each part of the start names either a `solid` or a `symbol`"));
            }
        };
        let transform = start.at.as_ref().map_or(Ok(Transform::identity()), |text| self.constant(text))?;
        if !transform::is_usable(&transform) {
            return Err(self.error(name.location, "the part would be too small or too large to work with"));
        }
        let part = design.add(Placement::new(shape, transform));
        let symbol = start.symbol.as_ref().map(|symbol| self.note_made(Kind::Solid, symbol));
        symbol
            .into_iter()
            .chain(self.make_all(Kind::Solid, &start.labels)?)
            .for_each(|label| design.labels.add(Kind::Solid, part, label));
        for (name, value) in &start.values.0 {
            design.labels.put(Kind::Solid, part, self.make_valued(Kind::Solid, name)?, Some(self.constant(value)?));
        }
        Ok(())
    }
}
