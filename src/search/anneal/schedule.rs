//! How the temperature falls, and which moves are made on the way.

use super::adaptive::Adaptive;
use super::space::{Move, MoveResult, ScheduleAction};
use crate::search::Random;

/// How an annealer cools.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Schedule {
    /// Needs no tuning. It steers the temperature by how often worse designs are accepted, reheats,
    /// restarts from the best design, and uses strong moves.
    #[default]
    Adaptive,
    /// Cagan and Mitchell's (1993): the k-th temperature is `factor` to the power k.
    Geometric {
        /// Between 0 and 1.
        factor: f64,
    },
    /// Cagan's (1994): the k-th temperature is 1 - k / 1000 to the power `exponent`, and a reversal is
    /// twice as likely as a rule.
    Polynomial {
        /// Above 0.
        exponent: f64,
    },
}

impl Schedule {
    pub(crate) const FACTOR: f64 = 0.99;
    pub(crate) const EXPONENT: f64 = 2.0;

    /// Returns an error message if the schedule's constant is out of range.
    pub(crate) fn validation_error(self) -> Option<String> {
        match self {
            Self::Geometric { factor } if !(factor > 0.0 && factor < 1.0) => {
                Some(format!("the cooling factor must lie between 0 and 1, not {factor}"))
            }
            Self::Polynomial { exponent } if !(exponent > 0.0 && exponent.is_finite()) => {
                Some(format!("the cooling exponent must be above 0, not {exponent}"))
            }
            _ => None,
        }
    }
}

/// A schedule in progress.
#[derive(Clone, Debug)]
pub(super) enum Cooling {
    Stepped(Stepped),
    Adaptive(Adaptive),
    /// The temperature changes by the same amount after every move.
    Linear {
        temperature: f64,
        change: f64,
    },
}

impl Cooling {
    pub fn new(schedule: Schedule, strong_moves: usize) -> Self {
        match schedule {
            Schedule::Adaptive => Self::Adaptive(Adaptive::new(strong_moves)),
            _ => Self::Stepped(Stepped { schedule, level: 0, tries: 0, successes: 0 }),
        }
    }

    pub fn temperature(&self) -> f64 {
        match self {
            Self::Stepped(stepped) => stepped.temperature(),
            Self::Adaptive(adaptive) => adaptive.temperature(),
            Self::Linear { temperature, .. } => *temperature,
        }
    }

    /// The next move, and how hot the search is from 1 to 0.
    pub fn choose(&self, rng: &mut Random) -> (Move, f64) {
        match self {
            Self::Stepped(stepped) => {
                let reversal_odds = if matches!(stepped.schedule, Schedule::Polynomial { .. }) { 2.0 } else { 1.0 };
                (Move::Plain { reversal_odds }, stepped.temperature())
            }
            Self::Adaptive(adaptive) => (Move::Strong(adaptive.choose(rng)), adaptive.heat()),
            Self::Linear { .. } => (Move::Plain { reversal_odds: 1.0 }, 1.0),
        }
    }

    /// Updates the schedule after a move, which was made when a share `used` of the budget was gone.
    pub fn learn(&mut self, result: &MoveResult, used: f64) -> ScheduleAction {
        match self {
            Self::Stepped(stepped) => stepped.learn(result),
            Self::Adaptive(adaptive) => adaptive.learn(result, used),
            Self::Linear { temperature, change } => {
                *temperature += *change;
                ScheduleAction::Continue
            }
        }
    }

    /// Starts again from hot, with what is left of the budget.
    pub fn reheat(&mut self, used: f64) {
        match self {
            Self::Stepped(stepped) => (stepped.level, stepped.tries, stepped.successes) = (0, 0, 0),
            Self::Adaptive(adaptive) => adaptive.reheat(used),
            Self::Linear { .. } => {}
        }
    }
}

/// The schedules of Cagan and Mitchell: a fixed sequence of temperatures, each held for a number of moves.
#[derive(Clone, Debug)]
pub(super) struct Stepped {
    schedule: Schedule,
    level: u32,
    tries: u32,
    successes: u32,
}

impl Stepped {
    const LEVELS: u32 = 1000;
    const TRIES: u32 = 200;
    const SUCCESSES: u32 = 30;

    fn temperature(&self) -> f64 {
        match self.schedule {
            Schedule::Geometric { factor } => factor.powi(self.level as i32),
            Schedule::Polynomial { exponent } => (1.0 - f64::from(self.level) / f64::from(Self::LEVELS)).powf(exponent),
            Schedule::Adaptive => unreachable!("the adaptive schedule has no ladder"),
        }
    }

    fn learn(&mut self, result: &MoveResult) -> ScheduleAction {
        self.tries += 1;
        self.successes += u32::from(result.is_accepted);
        if self.tries < Self::TRIES && self.successes < Self::SUCCESSES {
            return ScheduleAction::Continue;
        }
        if self.successes == 0 || self.level + 1 == Self::LEVELS {
            return ScheduleAction::Stop;
        }
        (self.level, self.tries, self.successes) = (self.level + 1, 0, 0);
        ScheduleAction::Continue
    }
}
