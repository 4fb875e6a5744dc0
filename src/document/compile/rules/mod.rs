//! One rule: names to slots, expressions to code. This file has the names and the targets.

mod euler;
mod modelling;
mod pattern;
mod steps;

use super::Compiler;
use crate::document::description;
use crate::document::notation::{Expr, Name};
use crate::error::{Error, Location, Result};
use crate::expression::{Expression, Scope, Slot, Value};
use crate::grammar::{ElementName, Measure, Rule, SymbolName, Target};
use crate::kernel::{Kind, Label};

/// An element that steps can refer to.
#[derive(Clone, Copy)]
struct Known {
    named: ElementName,
    kind: Kind,
}

/// What is in sight, apart from the names in expressions.
#[derive(Clone, Default)]
struct Names {
    elements: Vec<(String, Known)>,
    /// The variables for symbols, each with the symbols that it may be.
    symbols: Vec<(String, SymbolName, Vec<usize>)>,
}

struct RuleCompiler<'a, 'b> {
    outer: &'a mut Compiler<'b>,
    scope: Scope,
    names: Names,
    /// What `Match` means here.
    matched: Known,
    /// For each element, all the measures that are on offer, with the numbers of their slots.
    gauges: Vec<Vec<(Measure, usize)>>,
    variables: usize,
    /// The operations that are being written out, the innermost last.
    calls: Vec<usize>,
    steps: usize,
    renumbers: bool,
    /// Of the rule, for what has no place of its own.
    name: &'a Name,
}

impl Compiler<'_> {
    pub(super) fn rule(&mut self, name: &Name, rule: &description::Rule) -> Result<Rule> {
        let mut compiler = RuleCompiler {
            scope: self.scope.with_queries(),
            outer: self,
            names: Names::default(),
            matched: Known { named: ElementName(0), kind: Kind::Solid },
            gauges: Vec::new(),
            variables: 0,
            calls: Vec::new(),
            steps: 0,
            renumbers: false,
            name,
        };
        let (pattern, steps) = (compiler.pattern(rule)?, compiler.steps(&rule.steps)?);
        let RuleCompiler { scope, gauges, renumbers, .. } = compiler;
        let used = |offered: Vec<(Measure, usize)>| {
            offered.into_iter().filter(|&(_, slot)| scope.is_used(slot)).map(|(gauge, _)| gauge).collect()
        };
        self.labels.note_queries(&scope.queries());
        Ok(Rule {
            name: name.value.clone(),
            span: self.span(name.location),
            pattern,
            steps,
            measures: gauges.into_iter().map(used).collect(),
            queries: scope.queries(),
            random_calls: scope.random_calls,
            renumbers,
        })
    }
}

impl RuleCompiler<'_, '_> {
    fn error(&self, at: impl Into<Location>, message: impl Into<String>) -> Error {
        self.outer.error(at, message)
    }

    fn expression<T: Value>(&mut self, text: &Expr) -> Result<Expression<T>> {
        self.scope.compile(text).map_err(|error| self.within_rule(error))
    }

    fn expression_or<T: Value>(&mut self, text: Option<&Expr>, default: T) -> Result<Expression<T>> {
        text.map_or(Ok(Expression::constant(default)), |text| self.expression(text))
    }

    fn within_rule(&self, error: Error) -> Error {
        error.within(&format!("in rule `{}`", self.name.value))
    }

    /// Compiles something whose names end with it.
    fn block<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (block, names, matched) = (self.scope.open(None), self.names.clone(), self.matched);
        let compiled = compile(self);
        self.scope.close(block);
        (self.names, self.matched) = (names, matched);
        compiled
    }

    fn unnamed(&mut self, kind: Kind) -> Known {
        self.gauges.push(Vec::new());
        Known { named: ElementName(self.gauges.len() - 1), kind }
    }

    /// A new name for an element. In expressions, that of a vertex stands for its position.
    fn declare(&mut self, name: &Name, kind: Kind) -> Result<ElementName> {
        self.scope.require_new_name(&name.value, self.outer.span(name.location))?;
        if self.find(&name.value).is_some() {
            return Err(self.error(name.location, format!("the name `{}` is already in use", name.value)));
        }
        let known = self.unnamed(kind);
        if kind == Kind::Vertex {
            let slot = self.scope.declare(&name.value);
            self.gauges[known.named.0].push((Measure::Centre(slot), slot.number()));
        }
        self.offer_measures(known, &format!("{}.", name.value));
        self.names.elements.push((name.value.clone(), known));
        Ok(known.named)
    }

    fn declare_if_named(&mut self, name: &Option<Name>, kind: Kind) -> Result<Option<ElementName>> {
        name.as_ref().map(|name| self.declare(name, kind)).transpose()
    }

    /// Makes `known` what `Match` means, and what measures without a prefix are of.
    fn focus(&mut self, known: Known) {
        self.matched = known;
        self.offer_measures(known, "");
    }

    fn offer_measures(&mut self, Known { named, kind }: Known, prefix: &str) {
        let mut offer = Offer { scope: &mut self.scope, prefix, gauges: &mut self.gauges[named.0] };
        offer.gauge("centre", Measure::Centre);
        offer.gauge("generation", Measure::Generation);
        offer.gauge("at", Measure::At);
        match kind {
            Kind::Vertex => {}
            Kind::Edge => {
                offer.gauge("length", Measure::Extent);
                offer.gauge("angle", Measure::Angle);
                offer.gauge("direction", Measure::Direction);
            }
            Kind::Loop => offer.gauge("area", Measure::Extent),
            Kind::Face => {
                offer.gauge("area", Measure::Extent);
                offer.gauge("corners", Measure::Corners);
            }
            Kind::Shell | Kind::Solid => offer.gauge("volume", Measure::Extent),
        }
        if kind < Kind::Shell {
            offer.gauge("normal", Measure::Normal);
        }
        if prefix.is_empty() {
            offer.gauge("placement", Measure::Placement);
        }
        for name in self.outer.values() {
            offer.gauge(&name.value, |slot| Measure::Value(Label::new(&name.value), slot));
        }
    }

    fn find(&self, name: &str) -> Option<Known> {
        self.names.elements.iter().find(|(known, _)| known == name).map(|&(_, known)| known)
    }

    /// An element of this kind, or of any.
    fn known(&self, name: &Name, kind: Option<Kind>) -> Result<Known> {
        let fits = |known: &Known| kind.is_none_or(|kind| kind == known.kind);
        self.find(&name.value).filter(fits).ok_or_else(|| {
            let error = self.error(
                name.location,
                format!("no {} is called `{}` at this step", kind.map_or("element", Kind::noun), name.value),
            );
            error.suggest(
                &name.value,
                self.names.elements.iter().filter(|(_, known)| fits(known)).map(|(known, _)| known.as_str()),
            )
        })
    }

    fn vertex(&self, name: &Name) -> Result<ElementName> {
        Ok(self.known(name, Some(Kind::Vertex))?.named)
    }

    fn pair(&self, first: &Name, second: &Name) -> Result<[ElementName; 2]> {
        if first == second {
            return Err(self.error(second.location, "two different vertices are needed here"));
        }
        Ok([self.vertex(first)?, self.vertex(second)?])
    }

    fn any(&self, names: &[Name]) -> Result<Vec<ElementName>> {
        names.iter().map(|name| self.vertex(name)).collect()
    }

    fn some(&self, names: &[Name]) -> Result<Vec<ElementName>> {
        if names.is_empty() {
            Err(self.error(self.name.location, "a face or a loop is named by an empty list in this rule"))
        } else {
            self.any(names)
        }
    }

    fn target(&mut self, target: &description::Target) -> Result<(Target, Kind)> {
        use description::Target as Written;
        Ok(match target {
            Written::Match => (Target::Named(self.matched.named), self.matched.kind),
            Written::Named(name) => self.known(name, None).map(|known| (Target::Named(known.named), known.kind))?,
            Written::Faces => (Target::Faces(None), Kind::Face),
            Written::Labelled(label) => (Target::Faces(Some(self.outer.seek(Kind::Face, label))), Kind::Face),
            Written::Vertex(name) => (Target::Named(self.vertex(name)?), Kind::Vertex),
            Written::Edge(from, to) => (Target::Edge(self.pair(from, to)?), Kind::Edge),
            Written::Loop(names) => (Target::Loop(self.some(names)?), Kind::Loop),
            Written::Face(names) => (Target::Face(self.some(names)?), Kind::Face),
            Written::Shell(name) => match self.known(name, None)? {
                Known { kind: Kind::Solid, .. } => {
                    return Err(self.error(name.location, "a part may have many shells; name an element of one"));
                }
                known => (Target::Shell(known.named), Kind::Shell),
            },
            Written::Solid => (Target::Part(self.matched.named), Kind::Solid),
            Written::Part(name) => (Target::Part(self.known(name, None)?.named), Kind::Solid),
            Written::Parts(label) => (Target::Parts(self.outer.seek(Kind::Solid, label)), Kind::Solid),
        })
    }

    /// A target of one kind, for the step at `text`. Where a part is needed, an element stands for its part.
    fn target_of(&mut self, kind: Kind, target: &description::Target, text: Location) -> Result<Target> {
        match self.target(target)? {
            (target, found) if found == kind => Ok(target),
            (Target::Named(name), _) if kind == Kind::Solid => Ok(Target::Part(name)),
            (_, found) => {
                let message = format!("this step works on {}s, but its target is of the kind `{found:?}`", kind.noun());
                Err(self.within_rule(self.error(text, message)).help("say what it works on with `on`"))
            }
        }
    }
}

struct Offer<'a> {
    scope: &'a mut Scope,
    prefix: &'a str,
    gauges: &'a mut Vec<(Measure, usize)>,
}

impl Offer<'_> {
    fn gauge<T: Value>(&mut self, name: &str, make: impl FnOnce(Slot<T>) -> Measure) {
        let slot = self.scope.declare_builtin(&format!("{}{name}", self.prefix));
        self.gauges.push((make(slot), slot.number()));
    }
}
