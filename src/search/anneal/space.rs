//! What the annealer needs to know about a problem.

use crate::error::Result;
use crate::search::{ObjectiveValue, Random, TimeSlice};

/// A design that can be changed a little at a time, and changed back.
pub(crate) trait SearchSpace: Send {
    /// What [`restore`](Self::restore) needs to return to a design.
    type Snapshot: Clone + Send;

    /// How many kinds of [`Move::Strong`] there are.
    const STRONG_MOVES: usize;

    /// Changes the design, keeping its constraints. A change is followed by
    /// [`accept`](Self::accept) or [`undo`](Self::undo).
    fn propose(&mut self, request: &Request, rng: &mut Random) -> Result<Proposal>;

    fn accept(&mut self) {}

    fn undo(&mut self) -> Result<()>;

    /// What the Metropolis test compares; lower is better.
    fn energy(&self) -> f64;

    /// What the best design is chosen by. The energy may be smoother, to guide the search.
    fn rank(&self) -> Rank {
        Rank(self.energy(), 0.0)
    }

    /// The value of the objective as the user sees it, and its name.
    fn objective(&self) -> ObjectiveValue {
        (self.energy(), "energy")
    }

    /// Whether it is known that no design ranks better than one that has been proposed.
    fn is_exhausted(&self) -> bool {
        false
    }

    fn snapshot(&self) -> Self::Snapshot;

    fn restore(&mut self, snapshot: &Self::Snapshot) -> Result<()>;
}

/// Lower is better, and the second number only breaks ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Rank(pub f64, pub f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    /// One rule or one reversal, as in Cagan and Mitchell's shape annealing. A reversal is this many times as likely.
    Plain { reversal_odds: f64 },
    /// A compound move that the space defines, by its number.
    Strong(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request<'a> {
    pub kind: Move,
    /// From 1 when the search is hot to 0 when it is cold. Moves may shrink with it.
    pub heat: f64,
    /// The move must not take more steps than this, which is at least 1.
    pub max_steps: u64,
    /// A slice that ends when the time budget does, or when the run is stopped.
    pub deadline: &'a TimeSlice,
}

impl Request<'_> {
    /// Whether a move that has taken `steps` may take another. It may always take the first.
    pub fn allows(&self, steps: u64) -> bool {
        steps == 0 || (steps < self.max_steps && !self.deadline.has_ended())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Proposal {
    /// The rules or placements that were tried; at least 1.
    pub steps: u64,
    /// Whether the design changed.
    pub is_made: bool,
}

/// What became of one move.
#[derive(Clone, Copy, Debug)]
pub(super) struct MoveResult {
    pub kind: Move,
    pub steps: u64,
    /// The change in energy; `None` if the move could not be made.
    pub rise: Option<f64>,
    pub is_accepted: bool,
}

/// What a schedule asks of its chain after a move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ScheduleAction {
    Continue,
    RestartFromBest,
    Stop,
}
