//! Where methods post what they have found, and where those who watch a packing look.

use std::sync::{Arc, Mutex, MutexGuard};

use super::{Packing, Placed};
use crate::search::Reading;

/// Lower is better, in this order: minus the worth of the parts, how far hard relations are missed, and the
/// goal's own figure.
pub(crate) type Score = [f64; 3];

#[derive(Clone)]
struct Entry {
    /// Without the pinned parts.
    load: Arc<[Placed]>,
    score: Score,
    objective: (f64, &'static str),
}

#[derive(Default)]
struct Postings {
    best: Option<Entry>,
    /// What a method has in hand. When it is posted depends on the clock, so it is kept apart: runs must repeat.
    interim: Option<Entry>,
    /// What a method is working on. It need not be valid.
    current: Option<Entry>,
    /// Whether the method with the interim load has parts that it has yet to try.
    is_filling: bool,
    temperature: f64,
    moves: u64,
    accepted: u64,
}

#[derive(Clone)]
pub(crate) struct Board {
    pub(super) packing: Arc<Packing>,
    postings: Arc<Mutex<Postings>>,
}

impl Packing {
    pub fn score(&self, parts: &[Placed]) -> Score {
        let worth = self.total(&self.tally(parts), |item| self.worth(item));
        [-worth, self.strain(parts, None).hard, self.figure(parts).0]
    }
}

impl Board {
    pub fn new(packing: Arc<Packing>) -> Self {
        Self { packing, postings: Arc::default() }
    }

    fn postings(&self) -> MutexGuard<'_, Postings> {
        self.postings.lock().expect("nothing panics while it holds the board")
    }

    fn entry(&self, load: &[Placed]) -> Entry {
        let (packing, parts) = (&self.packing, [&self.packing.pinned, load].concat());
        let (counts, figure) = (packing.tally(&parts), packing.figure(&parts));
        let is_complete =
            packing.items.iter().zip(&counts).all(|(item, &count)| count >= item.count || !packing.admits(item));
        let objective = if is_complete && packing.dimensions > 0 {
            figure
        } else {
            (packing.total(&counts, |item| item.value), "value")
        };
        let score = packing.score(&parts);
        Entry { load: load.into(), score, objective }
    }

    /// Posts a valid load for good. It takes the place of the best unless it is worse.
    pub(super) fn offer(&self, load: &[Placed]) {
        let (entry, mut postings) = (self.entry(load), self.postings());
        (postings.interim, postings.current) = (None, None);
        if postings.best.as_ref().is_none_or(|best| entry.score <= best.score) {
            postings.best = Some(entry);
        }
    }

    /// Posts a valid load that stands only until the next is posted.
    pub(super) fn hold(&self, load: &[Placed], is_filling: bool) {
        let (entry, mut postings) = (self.entry(load), self.postings());
        (postings.interim, postings.is_filling) = (Some(entry), is_filling);
    }

    /// Whether not even a first attempt at all the parts has been finished.
    pub fn is_cut_short(&self) -> bool {
        let postings = self.postings();
        postings.best.is_none() && postings.is_filling
    }

    pub(super) fn show(&self, load: &[Placed]) {
        self.postings().current = Some(self.entry(load));
    }

    /// Counts moves for the plots. Only annealing has a temperature above zero.
    pub(super) fn note(&self, moves: u64, accepted: u64, temperature: f64) {
        let mut postings = self.postings();
        (postings.moves, postings.accepted) = (postings.moves + moves, postings.accepted + accepted);
        postings.temperature = temperature;
    }

    fn leader(&self) -> Option<Entry> {
        let postings = self.postings();
        postings.best.iter().chain(&postings.interim).reduce(|a, b| if b.score < a.score { b } else { a }).cloned()
    }

    pub fn best(&self) -> Arc<[Placed]> {
        self.leader().map(|entry| entry.load).unwrap_or_default()
    }

    pub fn current(&self) -> Arc<[Placed]> {
        let current = self.postings().current.clone();
        current.map_or_else(|| self.best(), |entry| entry.load)
    }

    pub fn reading(&self) -> Reading {
        let (best, measure) = self.leader().map_or((0.0, "value"), |entry| entry.objective);
        let Postings { current, temperature, moves, accepted, .. } = &*self.postings();
        let current = current.as_ref().map_or((best, measure), |entry| entry.objective);
        let current = (current.1 == measure).then_some(current.0);
        Reading { measure, current, best, temperature: *temperature, moves: *moves, accepted: *accepted }
    }
}

/// Passes an annealer's counts on to a board.
#[derive(Default)]
pub(super) struct Tally(Reading);

impl Tally {
    pub fn post(&mut self, board: &Board, reading: Reading) {
        let last = std::mem::replace(&mut self.0, reading);
        board.note(reading.moves - last.moves, reading.accepted - last.accepted, reading.temperature);
    }
}
