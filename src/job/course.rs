//! Which search a run of a grammar makes: the document's own, or one that the settings or a count ask for.

use std::sync::Arc;

use super::{Count, Settings};
use crate::document::{Document, Problem};
use crate::error::{Error, Result};
use crate::grammar::{Instruction, Quest};
use crate::search::Strategy;
use crate::words::grouped;

/// A search keeps all the designs that are asked for until it ends.
const MOST_DESIGNS: usize = 1_000_000;

#[derive(Clone)]
pub(super) struct Course {
    pub quest: Option<Arc<Quest>>,
    /// False where the search lists all that the rules of `derive` can make, in its place.
    pub derives: bool,
    /// The designs that a tree search passes over, and how many it keeps in all.
    pub skipped: usize,
    pub wanted: usize,
}

impl Course {
    pub fn new(document: &Document, problem: &Problem, settings: &Settings, count: Option<Count>) -> Result<Self> {
        let refuse = |message: &str| -> Result<Self> { Err(document.written().error(message)) };
        let (is_all, skipped) = (count == Some(Count::All), settings.pick.map_or(0, |pick| pick - 1));
        let wanted = match count {
            None => skipped.saturating_add(1),
            Some(Count::Some(0)) => return Err(Error::new("the count must be above 0")),
            Some(Count::Some(count)) if count > MOST_DESIGNS => {
                let error =
                    Error::new(format!("the count is past the limit of {} designs", grouped(MOST_DESIGNS as u64)));
                return Err(error.help("ask for fewer, or for `all`"));
            }
            Some(Count::Some(count)) => skipped.saturating_add(count),
            Some(Count::All) => usize::MAX,
        };
        let mut course = Self { quest: None, derives: true, skipped, wanted };
        let asks_for_list = is_all || skipped > 0 || settings.strategy == Some(Strategy::Enumerate);
        let Problem::Grammar(grammar) = problem else {
            return if asks_for_list || settings.strategy.is_some() {
                refuse("packings and layouts cannot be listed, and choose their own strategies")
            } else {
                Ok(course)
            };
        };
        let is_script = grammar.derive.iter().any(|step| matches!(step, Instruction::StructureSynth(_)));
        let mut quest = match &grammar.search {
            Some(quest) => quest.clone(),
            None if settings.strategy.is_some_and(|strategy| strategy != Strategy::Enumerate) => {
                return refuse("it has no `search`, so there is nothing for a strategy to look for");
            }
            None if asks_for_list && is_script => {
                return refuse("the designs of a script cannot be listed; they differ by their seeds");
            }
            None if asks_for_list || (wanted > 1 && !problem.uses_seed() && !is_script) => {
                let mut rules: Vec<usize> = grammar.derive.iter().flat_map(Instruction::rules).collect();
                rules.sort_unstable();
                rules.dedup();
                course.derives = false;
                Quest::listing(rules)
            }
            None => return Ok(course),
        };
        quest.strategy = settings.strategy.unwrap_or(quest.strategy);
        if is_all && matches!(quest.strategy, Strategy::Anneal | Strategy::Random) {
            quest.strategy = Strategy::Enumerate;
        }
        if skipped > 0 && quest.strategy == Strategy::Anneal {
            return refuse("annealing finds one design for each seed, so there is none to pick");
        }
        if let Some(rule) = quest.rules.iter().map(|&rule| &grammar.rules[rule]).find(|rule| is_all && rule.is_random())
        {
            let message = format!("rule `{}` draws random numbers, so there is no end to the designs", rule.name);
            return Err(grammar.source.error_at(rule.span, message).help("ask for a number of them"));
        }
        Ok(Self { quest: Some(Arc::new(quest)), ..course })
    }

    /// Whether one run finds many designs.
    pub fn is_listing(&self) -> bool {
        self.quest.as_ref().is_some_and(|quest| quest.strategy != Strategy::Anneal)
    }
}
