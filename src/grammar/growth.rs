//! Shape annealing: the derivations of a grammar as a design space.
//!
//! The plain move is the papers': apply one rule, or reverse the last. The strong move takes back many
//! rules and grows again. It remembers which rule was applied at each place in space, and mostly does
//! the same again, so a chain that is rerouted near its start can pick up its old tail.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::{Application, Search, Site, Workspace};
use crate::error::Result;
use crate::expression::Env;
use crate::geometry::transform;
use crate::search::{Move, Proposal, Random, Request, Space};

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
/// The habits are forgotten at this many, which bounds them where no place is ever seen twice.
const MOST_HABITS: usize = 1 << 20;

#[derive(Clone)]
pub(crate) struct Growth {
    workspace: Workspace,
    env: Env,
    /// The length of the trace when the search began.
    base: usize,
    /// Of the initial design; places are told apart against this.
    size: f64,
    energy: f64,
    /// How to take back the move that is being judged: cut the trace, and put this tail back.
    cut: usize,
    tail: Vec<Application>,
    energy_before: f64,
    /// The rule last applied at each place in an accepted design, and its luck.
    habits: FxHashMap<u64, (u32, u64)>,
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
    best_energy: f64,
    /// How much of `best` the trace still follows.
    shared: usize,
    /// Whether no application has been passed over.
    is_complete: bool,
}

impl Growth {
    /// The space of all that the search's rules can make of a settled workspace.
    pub fn new(workspace: Workspace) -> Result<Self> {
        let (base, size) = (workspace.trace().len(), workspace.design().bounds().longest_side());
        let (env, tail, habits) = (Env::default(), Vec::new(), FxHashMap::default());
        let mut growth = Self {
            workspace,
            env,
            base,
            size,
            energy: 0.0,
            cut: base,
            tail,
            energy_before: 0.0,
            habits,
            is_exhausted: false,
        };
        growth.energy = growth.measure()?;
        Ok(growth)
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    fn search(&self) -> &Search {
        self.workspace.grammar().search.as_ref().expect("growth is made for a grammar with a search")
    }

    fn sign(&self) -> f64 {
        if self.search().objective.is_maximised { -1.0 } else { 1.0 }
    }

    fn measure(&mut self) -> Result<f64> {
        let mut env = std::mem::take(&mut self.env);
        let objective = self.search().objective.evaluate(self.workspace.design(), &mut env);
        self.env = env;
        Ok(self.sign() * objective?)
    }

    fn length(&self) -> usize {
        self.workspace.trace().len()
    }

    /// Begins a move by taking back the last rules.
    fn take_back(&mut self, count: usize) {
        self.cut = self.length() - count;
        self.tail.clear();
        self.tail.extend_from_slice(&self.workspace.trace()[self.cut..]);
        self.energy_before = self.energy;
        self.workspace.undo_to(self.cut);
    }

    fn with_luck(&self, rule: usize, site: Site, random: &mut Random) -> Application {
        let luck = if self.workspace.grammar().rules[rule].is_random { random.random() } else { 0 };
        Application { rule: rule as u32, site, luck }
    }

    fn at_random_site(&self, rule: usize, random: &mut Random) -> Option<Application> {
        let (pattern, design) = (&self.workspace.grammar().rules[rule].pattern, self.workspace.design());
        let site = pattern.sites(design, random.random_range(0..pattern.count(design).max(1))).next()?;
        Some(self.with_luck(rule, site, random))
    }

    /// A reversal applies only if its own rule was the last one, as in the papers.
    fn plain_move(&mut self, reversal_odds: f64, random: &mut Random) -> Result<bool> {
        let rules = &self.search().rules;
        let rule = rules[random.random_range(0..rules.len())];
        let is_made = if random.random_bool(reversal_odds / (1.0 + reversal_odds)) {
            let is_last = self.workspace.trace()[self.base..].last().is_some_and(|last| last.rule as usize == rule);
            self.take_back(usize::from(is_last));
            is_last
        } else {
            self.take_back(0);
            self.at_random_site(rule, random)
                .map_or(Ok(false), |application| self.workspace.apply(application).map(|done| done.is_ok()))?
        };
        if is_made {
            self.energy = self.measure()?;
        }
        Ok(is_made)
    }

    /// Names a site by where it is in space, which outlasts the part that is there.
    fn place(&self, site: Site) -> u64 {
        transform::fingerprint(
            self.workspace.design().part(site.part as usize).transform(),
            self.size,
            site.element.into(),
        )
    }

    /// Adds a level with the applications that could come next.
    fn open_level(&self, regrowth: &mut Regrowth, is_loyal: bool, random: &mut Random) {
        let (grammar, design) = (self.workspace.grammar(), self.workspace.design());
        let rules = &self.search().rules;
        let first = regrowth.options.len();
        regrowth.levels.push(first);
        let share = MOST_OPTIONS.div_ceil(rules.len());
        for &number in rules {
            let rule = &grammar.rules[number];
            let is_listed = rule.pattern.count(design) <= share;
            regrowth.is_complete &= is_listed && !rule.is_random;
            if is_listed {
                regrowth.options.extend(rule.pattern.sites(design, 0).map(|site| self.with_luck(number, site, random)));
            } else {
                regrowth.options.extend((0..share).filter_map(|_| self.at_random_site(number, random)));
            }
        }
        let options = &mut regrowth.options[first..];
        options.shuffle(random);
        if is_loyal && let Some(last) = options.last() {
            let site = last.site;
            if let Some(&(rule, luck)) = self.habits.get(&self.place(site))
                && let Some(habit) = options.iter().position(|option| (option.rule, option.site) == (rule, site))
            {
                options[habit].luck = luck;
                options.swap(habit, options.len() - 1);
            }
        }
    }

    /// Takes back a tail, searches depth first from there until it loses patience, and keeps the
    /// best design that it passed.
    fn regrow(&mut self, request: &Request, random: &mut Random) -> Result<Proposal> {
        let grown = (self.length() - self.base).min(MOST_TAKEN_BACK);
        self.take_back(((grown + 1) as f64 * random.random::<f64>().powf(SHORT_BIAS)) as usize);
        let (cut, longest) = (self.cut, 2 * self.tail.len() + OVERSHOOT);
        let cut_energy = self.measure()?;
        let mut regrowth = Regrowth {
            options: Vec::new(),
            levels: Vec::new(),
            best: Vec::new(),
            best_energy: f64::INFINITY,
            shared: 0,
            is_complete: cut == self.base,
        };
        self.open_level(&mut regrowth, false, random);
        // What was just taken back is tried last.
        if let Some(old) = self.tail.first()
            && let Some(i) = regrowth.options.iter().position(|o| o == old)
        {
            regrowth.options.swap(0, i);
        }

        let (mut steps, mut give_up) = (0, PATIENCE + regrowth.options.len() as u64);
        while let Some(&first) = regrowth.levels.last()
            && steps < give_up.min(request.most_steps)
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
            if self.workspace.apply(application)?.is_err() {
                continue;
            }
            let energy = self.measure()?;
            if energy < regrowth.best_energy {
                regrowth.best.truncate(regrowth.shared);
                regrowth.best.extend_from_slice(&self.workspace.trace()[cut + regrowth.shared..]);
                (regrowth.best_energy, regrowth.shared, give_up) = (energy, depth + 1, steps + PATIENCE);
            }
            if depth + 1 == longest {
                break;
            }
            self.open_level(&mut regrowth, random.random_bool(LOYALTY), random);
        }
        self.is_exhausted |= regrowth.is_complete && regrowth.levels.is_empty();

        if cut_energy < regrowth.best_energy {
            (regrowth.best_energy, regrowth.shared) = (cut_energy, 0);
            regrowth.best.clear();
        }
        self.workspace.undo_to(cut + regrowth.shared);
        self.workspace.replay(&regrowth.best[regrowth.shared..])?;
        self.energy = regrowth.best_energy;
        Ok(Proposal { steps: steps.max(1), is_made: regrowth.best != self.tail })
    }
}

impl Space for Growth {
    /// The applications since the search began.
    type Snapshot = Vec<Application>;
    const STRONG_MOVES: usize = 1;

    fn propose(&mut self, request: &Request, random: &mut Random) -> Result<Proposal> {
        match request.kind {
            Move::Plain { reversal_odds } => {
                Ok(Proposal { steps: 1, is_made: self.plain_move(reversal_odds, random)? })
            }
            Move::Strong(_) => self.regrow(request, random),
        }
    }

    fn accept(&mut self) {
        if self.habits.len() >= MOST_HABITS {
            self.habits.clear();
        }
        for position in self.cut..self.length() {
            let Application { rule, site, luck } = self.workspace.trace()[position];
            self.habits.insert(self.place(site), (rule, luck));
        }
    }

    fn undo(&mut self) -> Result<()> {
        self.workspace.undo_to(self.cut);
        self.energy = self.energy_before;
        self.workspace.replay(&self.tail)
    }

    fn energy(&self) -> f64 {
        self.energy
    }

    fn objective(&self) -> (f64, &'static str) {
        (self.sign() * self.energy, "objective")
    }

    fn is_exhausted(&self) -> bool {
        self.is_exhausted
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
        self.energy = self.measure()?;
        Ok(())
    }
}
