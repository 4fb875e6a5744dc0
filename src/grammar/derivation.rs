//! Applying rules in the order that a document gives, one try at a time.

use rand::RngExt;

use super::{Application, Grammar, Refusal, Rule, Site, Workspace};
use crate::error::{Result, Warning};
use crate::search::{Random, pick_weighted};
use crate::words::counted;

/// `Random` draws this many matches blindly. If all are refused it lists them, and tries each once.
const BLIND_DRAWS: usize = 32;
/// A rule that draws random numbers may have been unlucky, so each of its matches gets this many tries.
const CHANCES: u8 = 16;

/// A derivation is a flat list of these, so that it can stop and go on anywhere.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instruction {
    /// The first match at which the rule applies.
    Once(usize),
    /// Every match that there is when the instruction begins.
    All(usize),
    /// One of the rules by its weight, at one of its matches.
    Random(Vec<(usize, f64)>),
    /// The instructions up to the one at `end`: so many times, or else until nothing applies.
    Repeat {
        times: Option<u64>,
        end: usize,
    },
    End,
}

impl Instruction {
    pub fn rules(&self) -> Vec<usize> {
        match self {
            Self::Once(rule) | Self::All(rule) => vec![*rule],
            Self::Random(rules) => rules.iter().map(|&(rule, _)| rule).collect(),
            Self::Repeat { .. } | Self::End => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
struct Round {
    first: usize,
    left: Option<u64>,
    /// The derivation's `hope` when the round began.
    hope: (usize, u64),
}

/// How one rule has fared.
#[derive(Clone, Debug, Default)]
struct Record {
    /// Tries at which its label was there but the rest of its left side did not hold, and all others.
    misses: usize,
    matches: usize,
    /// Refusals that point to a mistake in the rule, and the first of them.
    faulty: usize,
    example: Option<Refusal>,
}

/// A derivation in progress.
pub(crate) struct Derivation {
    program: Vec<Instruction>,
    counter: usize,
    rounds: Vec<Round>,
    /// Tries made by the present instruction.
    tries: usize,
    /// For each rule of the present instruction, the sites that are still to be tried, and how often.
    lists: Vec<Vec<(Site, u8)>>,
    /// Tries that failed but might not fail again, since the rule draws random numbers.
    unlucky: u64,
    records: Vec<Record>,
    random: Random,
    pub steps: u64,
    /// Applications that a constraint forbade.
    pub forbidden: u64,
    pub last_rule: usize,
}

impl Derivation {
    pub fn new(grammar: &Grammar, program: &[Instruction], random: Random) -> Self {
        let records = vec![Record::default(); grammar.rules.len()];
        let (rounds, lists) = (Vec::new(), Vec::new());
        Self {
            program: program.to_vec(),
            counter: 0,
            rounds,
            tries: 0,
            lists,
            unlucky: 0,
            records,
            random,
            steps: 0,
            forbidden: 0,
            last_rule: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.counter >= self.program.len()
    }

    /// Tries one rule at one site, or moves on to the next instruction. With `may_try` false it does
    /// only the latter, and returns whether it could.
    pub fn step(&mut self, workspace: &mut Workspace, may_try: bool) -> Result<bool> {
        let hope = (workspace.trace().len(), self.unlucky);
        let next = match self.program[self.counter] {
            Instruction::Repeat { times: Some(0), end } => end + 1,
            Instruction::Repeat { times, .. } => {
                self.rounds.push(Round { first: self.counter + 1, left: times, hope });
                self.counter + 1
            }
            Instruction::End => self.end_round(hope),
            _ => match self.choose(workspace) {
                None => self.counter + 1,
                Some(_) if !may_try => return Ok(false),
                Some((rule, site)) => {
                    let is_applied = self.try_rule(workspace, rule, site)?;
                    if !is_applied || matches!(self.program[self.counter], Instruction::All(_)) {
                        return Ok(true);
                    }
                    self.counter + 1
                }
            },
        };
        (self.counter, self.tries) = (next, 0);
        self.lists.clear();
        Ok(true)
    }

    /// A round in which nothing applied is the last, unless it is counted and was merely unlucky.
    fn end_round(&mut self, hope: (usize, u64)) -> usize {
        let round = self.rounds.last_mut().expect("an `End` follows its `Repeat`");
        round.left = round.left.map(|left| left - 1);
        let goes_on = round.left.map_or(hope.0 != round.hope.0, |left| left > 0 && hope != round.hope);
        round.hope = hope;
        if goes_on {
            return round.first;
        }
        self.rounds.pop();
        self.counter + 1
    }

    fn choose(&mut self, workspace: &Workspace) -> Option<(usize, Site)> {
        let design = workspace.design();
        let pattern = |rule: usize| &workspace.grammar().rules[rule].pattern;
        match &self.program[self.counter] {
            &Instruction::Once(rule) => Some((rule, pattern(rule).sites(design, self.tries).next()?)),
            &Instruction::All(rule) => {
                if self.tries == 0 {
                    self.lists = vec![pattern(rule).sites(design, 0).map(|site| (site, 1)).collect()];
                }
                Some((rule, self.lists[0].get(self.tries)?.0))
            }
            Instruction::Random(rules) if self.tries < BLIND_DRAWS => {
                let counts: Vec<usize> = rules.iter().map(|&(rule, _)| pattern(rule).count(design)).collect();
                let weights =
                    rules.iter().zip(&counts).map(|(&(_, weight), &count)| if count > 0 { weight } else { 0.0 });
                let choice = pick_weighted(weights, &mut self.random)?;
                let rule = rules[choice].0;
                Some((rule, pattern(rule).sites(design, self.random.random_range(0..counts[choice])).next()?))
            }
            Instruction::Random(rules) => {
                if self.tries == BLIND_DRAWS {
                    let chances = |rule: usize| if workspace.grammar().rules[rule].is_random { CHANCES } else { 1 };
                    let list = |rule: usize| pattern(rule).sites(design, 0).map(|site| (site, chances(rule))).collect();
                    self.lists = rules.iter().map(|&(rule, _)| list(rule)).collect();
                }
                let weights = rules
                    .iter()
                    .zip(&self.lists)
                    .map(|(&(_, weight), list)| if list.is_empty() { 0.0 } else { weight });
                let choice = pick_weighted(weights, &mut self.random)?;
                let list = &mut self.lists[choice];
                let position = self.random.random_range(0..list.len());
                list[position].1 -= 1;
                let (site, _) = if list[position].1 == 0 { list.swap_remove(position) } else { list[position] };
                Some((rules[choice].0, site))
            }
            Instruction::Repeat { .. } | Instruction::End => None,
        }
    }

    fn try_rule(&mut self, workspace: &mut Workspace, rule: usize, site: Site) -> Result<bool> {
        let is_random = workspace.grammar().rules[rule].is_random;
        let luck = if is_random { self.random.random() } else { 0 };
        (self.tries, self.steps, self.last_rule) = (self.tries + 1, self.steps + 1, rule);
        let outcome = workspace.apply(Application { rule: rule as u32, site, luck })?;
        let record = &mut self.records[rule];
        *if outcome == Err(Refusal::NoMatch) { &mut record.misses } else { &mut record.matches } += 1;
        let Err(refusal) = outcome else {
            workspace.settle();
            return Ok(true);
        };
        // `Random` has many tries to be lucky in. If they all fail, nothing is left to do.
        self.unlucky += u64::from(is_random && !matches!(self.program[self.counter], Instruction::Random(_)));
        match refusal {
            Refusal::NoMatch => {}
            Refusal::Step(..) | Refusal::Invalid(_) => {
                record.faulty += 1;
                record.example.get_or_insert(refusal);
            }
            Refusal::SelfIntersection | Refusal::Outside | Refusal::Overlap => self.forbidden += 1,
        }
        Ok(false)
    }

    /// One warning for each rule that never matched, or whose steps could not be carried out somewhere.
    pub fn warnings(&self, grammar: &Grammar) -> Vec<Warning> {
        let warning = |(rule, record): (&Rule, &Record)| {
            if record.misses > 0 && record.matches == 0 {
                let message = format!(
                    "rule `{}` never matched: wherever its label was, its corners or its condition did not fit",
                    rule.name
                );
                return Some(grammar.source.error_at(rule.span, message));
            }
            let refusal = record.example.as_ref()?;
            let span = if let Refusal::Step(span, _) = refusal { *span } else { rule.span };
            Some(grammar.source.error_at(
                span,
                format!("rule `{}` was refused {}: {refusal}", rule.name, counted(record.faulty, "time")),
            ))
        };
        grammar.rules.iter().zip(&self.records).filter_map(warning).collect()
    }
}
