//! Shape annealing: the derivations of a grammar as a design space.
//!
//! The plain move is the papers': apply one rule, or reverse the last. One strong move takes back many
//! rules and grows again. It remembers which rule was applied at each place in space, and mostly does
//! the same again, so a chain that is rerouted near its start can pick up its old tail. Where rules draw
//! random numbers, the other changes one of those a little, and keeps all that followed.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::{Application, Quest, Site, Workspace};
use crate::error::Result;
use crate::expression::{Env, nudge};
use crate::geometry::transform;
use crate::search::{Move, Proposal, Random, Rank, Request, SearchSpace};

/// The chance that regrowth first tries what was done at that place before. Higher keeps more of a good
/// design; lower strays from it more.
const LOYALTY: f64 = 0.8;
/// Regrowth gives up after this many tries without a better design. It only has to see round a corner.
const PATIENCE: u64 = 30;
/// Above 1, short tails are taken back more often than long ones. They are cheaper, and less often lost.
const SHORT_BIAS: f64 = 1.5;
/// Reading the clock costs about as much as a step, so regrowth reads it only this often.
const STEPS_PER_GLANCE: u64 = 16;
/// Regrowth weighs at most this many applications at each step.
const MOST_OPTIONS: usize = 32;
/// Regrowth goes at most this far beyond twice what it took back, so that a move stays short.
const OVERSHOOT: usize = 128;
/// It takes back at most this many rules, for the same reason.
const MOST_TAKEN_BACK: usize = 1024;
/// Most moves take back no more than this, so that they cost little more in a large design than in a small one.
const USUALLY_TAKEN_BACK: usize = 256;
/// The share of moves that may take back more. Only those get a chain out of a large pocket.
const FAR_SHARE: f64 = 0.2;
/// A nudge is of any size down to this many powers of ten below the whole range.
const NUDGE_DECADES: f64 = 4.0;
/// How often a nudge tries to mend a later application that it has spoilt.
const MENDS: usize = 6;
/// The habits are forgotten at this many, which bounds them where no place is ever seen twice.
const MOST_HABITS: usize = 1 << 20;

#[derive(Clone)]
pub(crate) struct Growth {
    workspace: Workspace,
    quest: Arc<Quest>,
    env: Env,
    /// The length of the trace when the search began.
    base: usize,
    /// Whether the design is no result, and its energy.
    rank: Rank,
    /// How to take back the move that is being judged: cut the trace, and put this tail back.
    cut: usize,
    tail: Vec<Application>,
    rank_before: Rank,
    /// The rule last applied at each place in an accepted design, with its way and its luck.
    habits: FxHashMap<u64, Application>,
    /// Whether one regrowth has been through every derivation that there is.
    is_exhausted: bool,
}

/// The state of one depth-first regrowth.
struct Regrowth {
    /// The untried applications of every level, the next one last.
    options: Vec<Application>,
    /// Where each level's options begin.
    levels: Vec<usize>,
    best: Vec<Application>,
    best_rank: Rank,
    /// How much of `best` the trace still follows.
    shared: usize,
    /// Whether no application has been passed over.
    is_complete: bool,
}

impl Growth {
    /// The space of all that the search's rules can make of a settled workspace.
    pub fn new(workspace: Workspace, quest: Arc<Quest>) -> Result<Self> {
        let (base, unknown) = (workspace.trace().len(), Rank(0.0, 0.0));
        let mut growth = Self {
            workspace,
            quest,
            env: Env::default(),
            base,
            rank: unknown,
            cut: base,
            tail: Vec::new(),
            rank_before: unknown,
            habits: FxHashMap::default(),
            is_exhausted: false,
        };
        growth.rank = growth.measure()?;
        Ok(growth)
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    fn measure(&mut self) -> Result<Rank> {
        let is_result = self.quest.is_result(&self.workspace, &mut self.env)?;
        Ok(Rank(f64::from(!is_result), self.quest.energy(self.workspace.design(), &mut self.env)?))
    }

    fn advance(&mut self, application: Application) -> Result<bool> {
        Ok(self.length() - self.base < self.quest.depth
            && self.quest.advance(&mut self.workspace, application, &mut self.env)?)
    }

    fn length(&self) -> usize {
        self.workspace.trace().len()
    }

    /// Begins a move by taking back the last rules.
    fn take_back(&mut self, count: usize) {
        self.cut = self.length() - count;
        self.tail.clear();
        self.tail.extend_from_slice(&self.workspace.trace()[self.cut..]);
        self.rank_before = self.rank;
        self.workspace.undo_to(self.cut);
    }

    fn at_random_site(&mut self, rule: usize, random: &mut Random) -> Result<Option<Application>> {
        let (grammar, design) = (self.workspace.grammar(), self.workspace.design());
        let anchor = grammar.rules[rule].pattern.anchor();
        let Some(site) = anchor.nth_site(design, random.random_range(0..anchor.count(design).max(1))) else {
            return Ok(None);
        };
        let first = Application::with_luck(grammar, rule, site, random);
        Ok(match self.workspace.count_ways(first)? {
            0 => None,
            1 => Some(first),
            ways => Some(Application { way: random.random_range(0..ways), ..first }),
        })
    }

    /// A reversal applies only if its own rule was the last one, as in the papers.
    fn plain_move(&mut self, reversal_odds: f64, random: &mut Random) -> Result<bool> {
        let rules = &self.quest.rules;
        let rule = rules[random.random_range(0..rules.len())];
        let is_made = if random.random_bool(reversal_odds / (1.0 + reversal_odds)) {
            let is_last = self.workspace.trace()[self.base..].last().is_some_and(|last| last.rule as usize == rule);
            self.take_back(usize::from(is_last));
            is_last
        } else {
            self.take_back(0);
            self.at_random_site(rule, random)?.map_or(Ok(false), |application| self.advance(application))?
        };
        if is_made {
            self.rank = self.measure()?;
        }
        Ok(is_made)
    }

    /// Names a site by where it is in space, which outlasts the part that is there.
    fn place(&self, site: Site) -> u64 {
        transform::fingerprint(
            self.workspace.design().part(site.part as usize).transform(),
            self.workspace.grammar().size,
            site.element.into(),
        )
    }

    /// Adds a level with the applications that could come next.
    fn open_level(&mut self, regrowth: &mut Regrowth, is_loyal: bool, random: &mut Random) -> Result<()> {
        let first = regrowth.options.len();
        regrowth.levels.push(first);
        let share = MOST_OPTIONS.div_ceil(self.quest.rules.len());
        for position in 0..self.quest.rules.len() {
            let (grammar, design, number) =
                (self.workspace.grammar(), self.workspace.design(), self.quest.rules[position]);
            let rule = &grammar.rules[number];
            let (count, has_ways) = (rule.pattern.anchor().count(design), rule.pattern.has_ways);
            regrowth.is_complete &= count == 0 || (count <= share && !rule.is_random());
            if count > share {
                for _ in 0..share {
                    regrowth.options.extend(self.at_random_site(number, random)?);
                }
                continue;
            }
            let listed = regrowth.options.len();
            let sites = (0..count).filter_map(|nth| rule.pattern.anchor().nth_site(design, nth));
            regrowth.options.extend(sites.map(|site| Application::with_luck(grammar, number, site, random)));
            if has_ways {
                for option in regrowth.options.split_off(listed) {
                    regrowth
                        .options
                        .extend((0..self.workspace.count_ways(option)?).map(|way| Application { way, ..option }));
                }
            }
        }
        let options = &mut regrowth.options[first..];
        options.shuffle(random);
        if is_loyal
            && let Some(site) = options.last().map(|last| last.site)
            && let Some(&Application { rule, way, luck, .. }) = self.habits.get(&self.place(site))
            && let Some(habit) =
                options.iter().position(|option| (option.rule, option.site, option.way) == (rule, site, way))
        {
            options[habit].luck = luck;
            options.swap(habit, options.len() - 1);
        }
        Ok(())
    }

    /// Changes one random number of one application, and applies those after it again. One of those that
    /// is now refused is nudged too, which lets the design slide along a constraint.
    fn nudge(&mut self, request: &Request, random: &mut Random) -> Result<Option<Proposal>> {
        let reach = (self.length() - self.base).min(MOST_TAKEN_BACK).min(request.max_steps as usize);
        if reach == 0 {
            return Ok(None);
        }
        let count = random.random_range(1..=reach);
        let first = self.workspace.trace()[self.length() - count];
        if !self.workspace.grammar().rules[first.rule as usize].is_random() {
            return Ok(None);
        }
        let (size, mut steps) = (10f64.powf(-NUDGE_DECADES * random.random::<f64>()), 0);
        self.take_back(count);
        'tail: for position in 0..count {
            let old = self.tail[position];
            let draws = self.workspace.grammar().rules[old.rule as usize].draws;
            for attempt in 0..=if position > 0 && draws > 0 { MENDS } else { 0 } {
                let luck = match position == 0 || attempt > 0 {
                    true => nudge(old.luck, random.random_range(0..draws), size * random.random_range(-1.0..1.0)),
                    false => old.luck,
                };
                if steps < request.max_steps {
                    steps += 1;
                    if self.advance(Application { luck, ..old })? {
                        continue 'tail;
                    }
                }
            }
            self.undo()?;
            return Ok(Some(Proposal { steps, is_made: false }));
        }
        self.rank = self.measure()?;
        Ok(Some(Proposal { steps, is_made: true }))
    }

    /// Takes back a tail, searches depth first from there until it loses patience, and keeps the
    /// best design that it passed.
    fn regrow(&mut self, request: &Request, random: &mut Random) -> Result<Proposal> {
        let grown = self.length() - self.base;
        let is_near = grown <= USUALLY_TAKEN_BACK || !random.random_bool(FAR_SHARE);
        let grown = grown.min(if is_near { USUALLY_TAKEN_BACK } else { MOST_TAKEN_BACK });
        self.take_back(((grown + 1) as f64 * random.random::<f64>().powf(SHORT_BIAS)) as usize);
        let (cut, longest) = (self.cut, 2 * self.tail.len() + OVERSHOOT);
        let cut_rank = self.measure()?;
        let mut regrowth = Regrowth {
            options: Vec::new(),
            levels: Vec::new(),
            best: Vec::new(),
            best_rank: Rank(f64::INFINITY, 0.0),
            shared: 0,
            is_complete: cut == self.base,
        };
        self.open_level(&mut regrowth, false, random)?;
        // What was just taken back is tried last.
        if let Some(old) = self.tail.first()
            && let Some(i) = regrowth.options.iter().position(|o| o == old)
        {
            regrowth.options.swap(0, i);
        }

        let (mut steps, mut give_up) = (0, PATIENCE + regrowth.options.len() as u64);
        while let Some(&first) = regrowth.levels.last()
            && steps < give_up.min(request.max_steps)
            && (steps % STEPS_PER_GLANCE != 0 || request.allows(steps))
        {
            let depth = regrowth.levels.len() - 1;
            self.workspace.undo_to(cut + depth);
            regrowth.shared = regrowth.shared.min(depth);
            if regrowth.options.len() == first {
                regrowth.levels.pop();
                continue;
            }
            let application = regrowth.options.pop().expect("the level has an option");
            steps += 1;
            if !self.advance(application)? {
                continue;
            }
            let rank = self.measure()?;
            if rank < regrowth.best_rank {
                regrowth.best.truncate(regrowth.shared);
                regrowth.best.extend_from_slice(&self.workspace.trace()[cut + regrowth.shared..]);
                (regrowth.best_rank, regrowth.shared, give_up) = (rank, depth + 1, steps + PATIENCE);
            }
            if depth + 1 == longest {
                break;
            }
            self.open_level(&mut regrowth, random.random_bool(LOYALTY), random)?;
        }
        self.is_exhausted |= regrowth.is_complete && regrowth.levels.is_empty();

        if cut_rank < regrowth.best_rank {
            (regrowth.best_rank, regrowth.shared) = (cut_rank, 0);
            regrowth.best.clear();
        }
        self.workspace.undo_to(cut + regrowth.shared);
        self.workspace.replay(&regrowth.best[regrowth.shared..])?;
        self.rank = regrowth.best_rank;
        Ok(Proposal { steps: steps.max(1), is_made: regrowth.best != self.tail })
    }
}

impl SearchSpace for Growth {
    /// The applications since the search began.
    type Snapshot = Vec<Application>;
    /// Regrowing, and nudging.
    const STRONG_MOVES: usize = 2;

    fn propose(&mut self, request: &Request, random: &mut Random) -> Result<Proposal> {
        match request.kind {
            Move::Plain { reversal_odds } => {
                Ok(Proposal { steps: 1, is_made: self.plain_move(reversal_odds, random)? })
            }
            Move::Strong(0) => self.regrow(request, random),
            Move::Strong(_) => self.nudge(request, random)?.map_or_else(|| self.regrow(request, random), Ok),
        }
    }

    fn accept(&mut self) {
        if self.habits.len() >= MOST_HABITS {
            self.habits.clear();
        }
        for position in self.cut..self.length() {
            let application = self.workspace.trace()[position];
            self.habits.insert(self.place(application.site), application);
        }
    }

    fn undo(&mut self) -> Result<()> {
        self.workspace.undo_to(self.cut);
        self.rank = self.rank_before;
        self.workspace.replay(&self.tail)
    }

    fn energy(&self) -> f64 {
        self.rank.1
    }

    fn rank(&self) -> Rank {
        self.rank
    }

    fn objective(&self) -> (f64, &'static str) {
        if self.quest.objective.is_some() {
            (self.quest.sign() * self.rank.1, "objective")
        } else {
            (1.0 - self.rank.0, "found")
        }
    }

    fn is_exhausted(&self) -> bool {
        self.is_exhausted || (self.quest.objective.is_none() && self.rank.0 == 0.0)
    }

    fn snapshot(&self) -> Vec<Application> {
        self.workspace.trace()[self.base..].to_vec()
    }

    fn restore(&mut self, snapshot: &Vec<Application>) -> Result<()> {
        let shared = self.workspace.trace()[self.base..].iter().zip(snapshot).take_while(|(a, b)| a == b).count();
        self.workspace.undo_to(self.base + shared);
        self.workspace.replay(&snapshot[shared..])?;
        self.cut = self.base;
        self.accept();
        self.rank = self.measure()?;
        Ok(())
    }
}
