//! A document that grows a design: its start, its derivation and its search.

use super::Compiler;
use crate::design::{Constraints, Design, Placement};
use crate::document::syntax::{self, Constraint, Derive};
use crate::document::text::{Name, Text};
use crate::error::Result;
use crate::geometry::{Tolerance, Transform, transform};
use crate::grammar::{Grammar, Instruction, Objective, Search};
use crate::kernel::{Kind, Stamp};
use crate::search::Schedule;

impl Compiler<'_> {
    pub(super) fn grammar(&mut self, most_faces: usize) -> Result<Grammar> {
        let syntax = self.syntax;
        let start = self.start()?;
        let constraints = Constraints {
            container: self.container()?,
            clearance: syntax.constraints.contains(&Constraint::NoOverlap).then_some(0.0),
            no_self_intersection: syntax.constraints.contains(&Constraint::NoSelfIntersection),
            tolerance: Tolerance::for_size(start.bounds().longest_side()),
        };
        if let Some((name, _)) = syntax.rules.0.get(usize::from(u16::MAX) - 1) {
            return Err(self.error(name.text, "there are too many rules"));
        }
        Ok(Grammar {
            source: self.source.clone(),
            start,
            rules: syntax.rules.0.iter().map(|(name, rule)| self.rule(name, rule)).collect::<Result<_>>()?,
            non_terminals: self.non_terminals()?,
            constraints,
            derive: self.program(&syntax.derive)?,
            search: syntax.search.as_ref().map(|search| self.search(search)).transpose()?,
            finish: self.program(&syntax.finish)?,
            most_faces,
        })
    }

    fn start(&mut self) -> Result<Design> {
        if self.syntax.start.is_empty() {
            let error = self.error_at_field("start", "the document has neither a `start` nor a `pack`");
            return Err(error.help("name the initial solid: `start: [(solid: \"name\")]`"));
        }
        let mut design = Design { shapes: self.shapes()?, ..Design::default() };
        for start in &self.syntax.start {
            let shape = self.look_up(&start.solid, &self.syntax.solids, "solid")?;
            let transform = start.at.map_or(Ok(Transform::identity()), |text| self.constant(text))?;
            if !transform::is_usable(&transform) {
                return Err(self.error(start.solid.text, "the part would be too small or too large to work with"));
            }
            let part = design.add(Placement { shape, transform, stamp: Stamp::default() });
            start
                .labels
                .iter()
                .for_each(|name| design.labels.add(Kind::Solid, part, self.labels.make(Kind::Solid, name)));
        }
        Ok(design)
    }

    fn rule_named(&self, name: &Name) -> Result<usize> {
        self.look_up(name, &self.syntax.rules, "rule")
    }

    fn program(&mut self, steps: &[Derive]) -> Result<Vec<Instruction>> {
        let mut program = Vec::new();
        self.emit(steps, &mut program)?;
        Ok(program)
    }

    fn emit(&mut self, steps: &[Derive], program: &mut Vec<Instruction>) -> Result<()> {
        for step in steps {
            match step {
                Derive::Once(name) => program.push(Instruction::Once(self.rule_named(name)?)),
                Derive::All(name) => program.push(Instruction::All(self.rule_named(name)?)),
                Derive::Random(weights) => {
                    let weighted = |(name, weight): &(Name, Text)| {
                        Ok((self.rule_named(name)?, self.not_negative(*weight, "a weight")?))
                    };
                    program.push(Instruction::Random(weights.0.iter().map(weighted).collect::<Result<_>>()?));
                }
                Derive::Repeat { times, steps } => {
                    let times = times.map(|text| self.count(text, "`times`")).transpose()?;
                    let first = program.len();
                    program.push(Instruction::End);
                    self.emit(steps, program)?;
                    program[first] = Instruction::Repeat { times, end: program.len() };
                    program.push(Instruction::End);
                }
            }
        }
        Ok(())
    }

    fn search(
        &mut self,
        syntax::Search::Anneal { rules, maximise, minimise, schedule }: &syntax::Search,
    ) -> Result<Search> {
        let ((Some(text), None) | (None, Some(text))) = (maximise, minimise) else {
            return Err(self.error_at_field("search", "a search needs either `maximise` or `minimise`"));
        };
        if rules.is_empty() {
            return Err(self.error_at_field("search", "a search needs at least one rule"));
        }
        let schedule = match *schedule {
            None | Some(syntax::Schedule::Adaptive) => Schedule::Adaptive,
            Some(syntax::Schedule::Geometric { factor }) => {
                self.schedule(factor, Schedule::FACTOR, |factor| Schedule::Geometric { factor })?
            }
            Some(syntax::Schedule::Polynomial { exponent }) => {
                self.schedule(exponent, Schedule::EXPONENT, |exponent| Schedule::Polynomial { exponent })?
            }
        };
        Ok(Search {
            rules: rules.iter().map(|name| self.rule_named(name)).collect::<Result<_>>()?,
            objective: Objective::compile(&self.scope, self.span(*text), maximise.is_some())?,
            schedule,
        })
    }

    fn schedule(&mut self, constant: Option<Text>, default: f64, make: fn(f64) -> Schedule) -> Result<Schedule> {
        let Some(text) = constant else { return Ok(make(default)) };
        let schedule = make(self.constant(text)?);
        schedule.flaw().map_or(Ok(schedule), |flaw| Err(self.error(text, flaw)))
    }
}
