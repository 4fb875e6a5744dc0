//! How a document's rules are used: in a derivation, and in a search.

use std::sync::Arc;

use super::Compiler;
use crate::document::syntax::{self, Derive};
use crate::document::text::{Entries, Name, Text};
use crate::error::Result;
use crate::grammar::synth::{SynthCall, SynthChoice, SynthScript, SynthSetting};
use crate::grammar::{Instruction, SearchSpec};
use crate::search::{Schedule, Strategy};

impl Compiler<'_> {
    fn rule_named(&self, name: &Name) -> Result<usize> {
        self.look_up(name, &self.syntax.rules, "rule")
    }

    pub(super) fn program(&mut self, steps: &[Derive]) -> Result<Vec<Instruction>> {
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
                Derive::StructureSynth { calls, depth_first } => {
                    let call = |(symbol, choices): &(Name, Vec<syntax::Choice>)| {
                        let symbol = self.symbols[self.symbol_named(symbol)?].label;
                        Ok(SynthCall {
                            symbol,
                            choices: choices.iter().map(|choice| self.choice(choice, calls)).collect::<Result<_>>()?,
                        })
                    };
                    let calls = calls.0.iter().map(call).collect::<Result<_>>()?;
                    program.push(Instruction::StructureSynth(Arc::new(SynthScript {
                        calls,
                        is_depth_first: *depth_first,
                    })));
                }
            }
        }
        Ok(())
    }

    fn choice(&mut self, choice: &syntax::Choice, calls: &Entries<Vec<syntax::Choice>>) -> Result<SynthChoice> {
        Ok(SynthChoice {
            rule: self.rule_named(&choice.rule)?,
            weight: choice.weight.map_or(Ok(1.0), |text| self.constant(text))?,
            depth: choice.depth.map(|text| self.constant::<f64>(text)).transpose()?.map(|depth| depth as u32),
            successor: choice.then.as_ref().map(|name| self.look_up(name, calls, "call")).transpose()?,
            is_object: choice.object,
            settings: choice.set.iter().map(|setting| self.setting(setting)).collect::<Result<_>>()?,
        })
    }

    fn setting(&mut self, setting: &syntax::Setting) -> Result<SynthSetting> {
        Ok(match *setting {
            syntax::Setting::MaxDepth(text) => SynthSetting::MaxDepth(self.constant::<f64>(text)? as u64),
            syntax::Setting::MaxObjects(text) => SynthSetting::MaxObjects(self.constant::<f64>(text)? as u64),
            syntax::Setting::MinSize(text) => SynthSetting::MinSize(self.constant(text)?),
            syntax::Setting::MaxSize(text) => SynthSetting::MaxSize(self.constant(text)?),
            syntax::Setting::Seed(text) => SynthSetting::Seed(Some(self.constant::<f64>(text)? as i64 as u32)),
            syntax::Setting::RunSeed => SynthSetting::Seed(None),
            syntax::Setting::InitialSeed { after } => {
                SynthSetting::InitialSeed { after: self.count(after, "`after`")? as usize }
            }
            syntax::Setting::SyncRandom(is_on) => SynthSetting::SyncRandom(is_on),
        })
    }

    pub(super) fn search(&mut self, syntax::Search { sort, fields }: &syntax::Search) -> Result<SearchSpec> {
        let strategy = match sort {
            syntax::Strategy::Anneal => Strategy::Anneal,
            syntax::Strategy::Random => Strategy::Random,
            syntax::Strategy::DepthFirst => Strategy::DepthFirst,
            syntax::Strategy::BreadthFirst => Strategy::BreadthFirst,
            syntax::Strategy::Beam => Strategy::Beam,
            syntax::Strategy::Enumerate => Strategy::Enumerate,
        };
        let objective = fields.maximise.or(fields.minimise);
        let flaws = [
            (
                fields.maximise.is_some() && fields.minimise.is_some(),
                "a search has either `maximise` or `minimise`, not both",
            ),
            (
                objective.or(fields.goal).is_none() && strategy != Strategy::Enumerate,
                "a search needs a `goal`, `maximise` or `minimise`",
            ),
            (fields.rules.is_empty(), "a search needs at least one rule"),
        ];
        if let Some((_, flaw)) = flaws.into_iter().find(|&(is_flawed, _)| is_flawed) {
            return Err(self.error_at_field("search", flaw));
        }
        let schedule = match fields.schedule {
            None | Some(syntax::Schedule::Adaptive) => Schedule::Adaptive,
            Some(syntax::Schedule::Geometric { factor }) => {
                self.schedule(factor, Schedule::FACTOR, |factor| Schedule::Geometric { factor })?
            }
            Some(syntax::Schedule::Polynomial { exponent }) => {
                self.schedule(exponent, Schedule::EXPONENT, |exponent| Schedule::Polynomial { exponent })?
            }
        };
        let width =
            fields.width.map(|text| self.number(text, "the width", "1 or more", |width| width >= 1.0)).transpose()?;
        Ok(SearchSpec {
            strategy,
            rules: fields.rules.iter().map(|name| self.rule_named(name)).collect::<Result<_>>()?,
            goal: fields.goal.map(|text| self.formula(text, "in the goal")).transpose()?,
            prune: fields.prune.map(|text| self.formula(text, "in `prune`")).transpose()?,
            objective: objective.map(|text| self.formula(text, "in the objective")).transpose()?,
            is_maximised: fields.maximise.is_some(),
            depth: fields
                .depth
                .map_or(Ok(u64::MAX), |text| self.count(text, "the depth"))?
                .try_into()
                .unwrap_or(usize::MAX),
            schedule,
            width: width.map_or(SearchSpec::DEFAULT_WIDTH, |width| width as usize),
        })
    }

    fn schedule(&mut self, constant: Option<Text>, default: f64, make: fn(f64) -> Schedule) -> Result<Schedule> {
        let Some(text) = constant else { return Ok(make(default)) };
        let schedule = make(self.constant(text)?);
        schedule.flaw().map_or(Ok(schedule), |flaw| Err(self.error(text, flaw)))
    }
}
