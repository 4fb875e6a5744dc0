//! One rule: names to slots, expressions to code.

use super::Compiler;
use crate::document::syntax::{self, Find};
use crate::document::text::{Name, Text};
use crate::error::Result;
use crate::expression::{Expression, Scope, Value};
use crate::grammar::{Measured, Named, Pattern, Rule, Step, Target};
use crate::kernel::Kind;

struct RuleCompiler<'a, 'b> {
    outer: &'a mut Compiler<'b>,
    scope: Scope,
    vertices: Vec<(String, Named)>,
    matched: Kind,
    /// Of the rule, for what has no place of its own.
    name: &'a Name,
}

impl Compiler<'_> {
    pub(super) fn rule(&mut self, name: &Name, rule: &syntax::Rule) -> Result<Rule> {
        let (kind, label, names): (Kind, &Name, Vec<&Name>) = match &rule.find {
            Find::Vertex { label, name } => (Kind::Vertex, label, name.iter().collect()),
            Find::Edge { label, ends } => (Kind::Edge, label, ends.iter().flat_map(|(from, to)| [from, to]).collect()),
            Find::Face { label, corners } => (Kind::Face, label, corners.iter().collect()),
            Find::Solid { label } => (Kind::Solid, label, Vec::new()),
        };
        if kind == Kind::Face && matches!(names.len(), 1 | 2) {
            return Err(self.error(names[0].text, "a face has three or more corners; name all of them, or none"));
        }
        let (label, span) = (self.labels.seek(kind, label), self.span(name.text));
        let mut scope = self.scope.clone();
        let extent = [(Kind::Edge, "length"), (Kind::Face, "area"), (Kind::Solid, "volume")]
            .into_iter()
            .find(|&(of, _)| of == kind);
        let extent = extent.map(|(_, name)| scope.offer(name));
        let normal = (kind != Kind::Solid).then(|| scope.offer("normal"));
        let (centre, generation, placement) =
            (scope.offer("centre"), scope.offer("generation"), scope.offer("placement"));

        let mut compiler = RuleCompiler { outer: self, scope, vertices: Vec::new(), matched: kind, name };
        let vertices = names.into_iter().map(|name| compiler.new_vertex(name)).collect::<Result<_>>()?;
        let condition = rule.when.map(|text| compiler.expression(text)).transpose()?;
        let mut steps = Vec::new();
        for step in &rule.steps {
            let (step, text) = compiler.step(step)?;
            steps.push((step, compiler.outer.span(text)));
        }

        let scope = compiler.scope;
        let measured = Measured {
            centre: scope.if_used(centre),
            normal: normal.and_then(|slot| scope.if_used(slot)),
            extent: extent.and_then(|slot| scope.if_used(slot)),
            generation: scope.if_used(generation),
            placement: scope.if_used(placement),
        };
        Ok(Rule {
            name: name.value.clone(),
            span,
            pattern: Pattern { kind, label, vertices, measured },
            condition,
            is_random: scope.is_random(),
            reshapes: steps.iter().any(|(step, _)| step.reshapes()),
            edits: steps.iter().any(|(step, _)| step.edits(kind)),
            steps,
        })
    }
}

impl RuleCompiler<'_, '_> {
    /// The step, and the text that a message about it should point at.
    fn step(&mut self, step: &syntax::Step) -> Result<(Step, Text)> {
        use syntax::Step as Written;
        Ok(match step {
            Written::Let(name, text) => {
                self.scope.require_new_name(&name.value, self.outer.span(name.text))?;
                let value = self.scope.compile_any(self.outer.span(*text))?;
                (Step::Let { slot: self.scope.declare_like(&name.value, &value), value }, name.text)
            }
            // Fields are compiled in the order written here, so a new name comes after all that it must not be used in.
            Written::Mvfs { name, at } => {
                (Step::Mvfs { at: self.expression(*at)?, name: self.new_vertex(name)? }, name.text)
            }
            Written::Kvfs { vertex } => (Step::Kvfs { vertex: self.vertex(vertex)? }, vertex.text),
            Written::Mev { face, from, name, at } => (
                Step::Mev {
                    face: self.any(face)?,
                    from: self.vertex(from)?,
                    at: self.expression(*at)?,
                    name: self.new_vertex(name)?,
                },
                from.text,
            ),
            Written::Split { side, ratio, name } => {
                let ratio = ratio.map_or(Ok(Expression::constant(0.5)), |text| self.expression(text))?;
                (Step::Split { side: self.pair(&side.0, &side.1)?, ratio, name: self.new_vertex(name)? }, side.0.text)
            }
            Written::Kev { keep, kill } => (Step::Kev { edge: self.pair(keep, kill)? }, keep.text),
            Written::Mef { face, from, to } => {
                let [start, end] = self.pair(from, to)?;
                (Step::Mef { face: self.any(face)?, from: start, to: end }, from.text)
            }
            Written::Kef { edge } => (Step::Kef { edge: self.pair(&edge.0, &edge.1)? }, edge.0.text),
            Written::Kemr { edge } => (Step::Kemr { edge: self.pair(&edge.0, &edge.1)? }, edge.0.text),
            Written::Mekr { from, to } => (Step::Mekr { from: self.vertex(from)?, to: self.vertex(to)? }, from.text),
            Written::Kfmrh { keep, kill } => {
                (Step::Kfmrh { keep: self.some(keep)?, kill: self.some(kill)? }, keep[0].text)
            }
            Written::Mfkrh { ring } => (Step::Mfkrh { ring: self.some(ring)? }, ring[0].text),
            Written::Move { vertex, to } => {
                (Step::Move { vertex: self.vertex(vertex)?, to: self.expression(*to)? }, vertex.text)
            }
            Written::Label(name, target) | Written::Unlabel(name, target) => {
                let (target, is_added) = (self.target(target)?, matches!(step, Written::Label(..)));
                let (kind, labels) = (target.kind(self.matched), &mut self.outer.labels);
                (
                    Step::Label {
                        label: if is_added { labels.make(kind, name) } else { labels.seek(kind, name) },
                        target,
                        is_added,
                    },
                    name.text,
                )
            }
            Written::Attach { solid, at, labels } => {
                let shape = self.outer.look_up(solid, &self.outer.syntax.solids, "solid")?;
                let labels = labels.iter().map(|name| self.outer.labels.make(Kind::Solid, name)).collect();
                (Step::Attach { shape, at: self.expression(*at)?, labels }, solid.text)
            }
        })
    }

    fn target(&self, target: &syntax::Target) -> Result<Target> {
        Ok(match target {
            syntax::Target::Match => Target::Match,
            syntax::Target::Faces => Target::Faces,
            syntax::Target::Vertex(name) => Target::Vertex(self.vertex(name)?),
            syntax::Target::Edge(from, to) => Target::Edge(self.pair(from, to)?),
            syntax::Target::Loop(names) => Target::Loop(self.some(names)?),
            syntax::Target::Face(names) => Target::Face(self.some(names)?),
            syntax::Target::Shell(name) => Target::Shell(self.vertex(name)?),
            syntax::Target::Solid => Target::Solid,
        })
    }

    fn expression<T: Value>(&mut self, text: Text) -> Result<Expression<T>> {
        self.scope
            .compile(self.outer.span(text))
            .map_err(|error| error.within(&format!("in rule `{}`", self.name.value)))
    }

    fn new_vertex(&mut self, name: &Name) -> Result<Named> {
        self.scope.require_new_name(&name.value, self.outer.span(name.text))?;
        let slot = self.scope.declare(&name.value);
        self.vertices.push((name.value.clone(), slot));
        Ok(slot)
    }

    fn vertex(&self, name: &Name) -> Result<Named> {
        self.vertices.iter().find(|(known, _)| *known == name.value).map(|&(_, slot)| slot).ok_or_else(|| {
            let error = self.outer.error(name.text, format!("no vertex is called `{}` at this step", name.value));
            error.suggest(&name.value, self.vertices.iter().map(|(known, _)| known.as_str()))
        })
    }

    fn pair(&self, first: &Name, second: &Name) -> Result<[Named; 2]> {
        if first.value == second.value {
            return Err(self.outer.error(second.text, "two different vertices are needed here"));
        }
        Ok([self.vertex(first)?, self.vertex(second)?])
    }

    fn any(&self, names: &[Name]) -> Result<Vec<Named>> {
        names.iter().map(|name| self.vertex(name)).collect()
    }

    fn some(&self, names: &[Name]) -> Result<Vec<Named>> {
        if names.is_empty() {
            Err(self.outer.error(self.name.text, "a face or a loop is named by an empty list in this rule"))
        } else {
            self.any(names)
        }
    }
}
