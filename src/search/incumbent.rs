//! The best design of a run so far. Methods post to it, and the job and the window read it.

use std::sync::Arc;

use crate::design::Design;
use crate::error::{Error, Result};

/// Compared in order, and lower is better.
pub(crate) type Score = [f64; 3];

/// A value in the user's terms, and the name of what it measures, such as "height".
pub(crate) type ObjectiveValue = (f64, &'static str);

/// Why a run has no valid design.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub error: Error,
    /// Whether it is proved that there is none.
    pub is_proved: bool,
}

impl Failure {
    pub fn impossible(error: Error) -> Self {
        Self { error, is_proved: true }
    }

    pub fn not_found(error: Error) -> Self {
        Self { error, is_proved: false }
    }
}

/// A design that a search has reached. Most are never looked at, so it is built only on request.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub design: Arc<dyn Fn() -> Result<Design> + Send + Sync>,
    pub score: Score,
    pub objective: Option<ObjectiveValue>,
    /// Why the design is not yet a result.
    pub failure: Option<Failure>,
    /// About how long its final check will take. A timed search ends that much earlier.
    pub check_seconds: f64,
}

impl Snapshot {
    pub fn new(objective: Option<ObjectiveValue>, design: impl Fn() -> Result<Design> + Send + Sync + 'static) -> Self {
        Self { design: Arc::new(design), score: Score::default(), objective, failure: None, check_seconds: 0.0 }
    }

    pub fn of(objective: ObjectiveValue, design: Design) -> Self {
        Self::new(Some(objective), move || Ok(design.clone()))
    }
}

/// Moves over all chains, and the temperature, which is zero except in annealing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counters {
    pub moves: u64,
    pub accepted: u64,
    pub temperature: f64,
}

/// What the progress bar and the plots show of a search.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Statistics {
    /// What `current` and `best` measure. It can change as the search goes on.
    pub measure: &'static str,
    /// `None` if the current design is measured by something else.
    pub current: Option<f64>,
    pub best: f64,
    pub counters: Counters,
}

#[derive(Default)]
pub(crate) struct Incumbent {
    /// The best design that a method has finished with.
    pub accepted: Option<Snapshot>,
    /// The best valid design of a method that is still at work. The clock decides when it is posted, so it is kept
    /// apart from the accepted one, which must repeat.
    pub provisional: Option<Snapshot>,
    /// The design that is being worked on. It need not be valid.
    pub current: Option<Snapshot>,
    pub counters: Counters,
}

impl Incumbent {
    /// Accepts a design unless its score is worse than that of the last one accepted.
    pub fn offer(&mut self, snapshot: Snapshot) {
        (self.provisional, self.current) = (None, None);
        if self.accepted.as_ref().is_none_or(|accepted| snapshot.score <= accepted.score) {
            self.accepted = Some(snapshot);
        }
    }

    /// For a method that keeps its own best design: replaces that and the current one.
    pub fn update(&mut self, best: Snapshot, current: Snapshot) {
        (self.accepted, self.current) = (Some(best), Some(current));
    }

    pub fn count_moves(&mut self, moves: u64, accepted: u64, temperature: f64) {
        let before = self.counters;
        self.counters = Counters { moves: before.moves + moves, accepted: before.accepted + accepted, temperature };
    }

    pub fn best(&self) -> Option<&Snapshot> {
        self.accepted.iter().chain(&self.provisional).reduce(|a, b| if b.score < a.score { b } else { a })
    }

    pub fn current(&self) -> Option<&Snapshot> {
        self.current.as_ref().or(self.best())
    }

    /// Returns `None` while nothing is being optimised.
    pub fn statistics(&self) -> Option<Statistics> {
        let (best, measure) = self.best()?.objective?;
        let current = self.current()?.objective.filter(|current| current.1 == measure).map(|current| current.0);
        Some(Statistics { measure, current, best, counters: self.counters })
    }
}
