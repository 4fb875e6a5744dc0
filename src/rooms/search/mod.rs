//! The search: chain after chain, and back to the chains that a failing one hangs on.
//!
//! Between two chains the board is always valid. A step is one room put down. Nothing that the search does depends on
//! the clock, so a seed gives one layout under any budget that is large enough.

mod anneal;
mod bearing;
mod board;
mod crowd;
mod joining;
mod placing;

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use self::board::Board;
use self::placing::Patch;
use super::drawing::Drawer;
use super::proofs;
use super::sketch::Sketch;
use super::spaces::Spaces;
use super::study::Study;
use crate::error::{Error, Result};
use crate::layout::{Draft, Easel, Verdict};
use crate::search::{Pace, Random, Reading};

/// After so many failures of a face, so much work goes into proving that it cannot close: a few hundredths of a second.
const DOUBT: u32 = 24;
const PROOF_EFFORT: u64 = 2_000_000;

pub(super) struct Search {
    study: Arc<Study>,
    board: Board,
    spaces: Spaces,
    random: Random,
    /// For each chain.
    is_laid: Vec<bool>,
    /// For each room, how much it has had to do with failures.
    blame: Vec<u32>,
    /// The valid sketch with the most rooms, of those that were given up.
    best: Sketch,
    /// Two regions, kept for their memory.
    scratch: (Vec<Patch>, Vec<Patch>),
    temperature: f64,
    accepted: u64,
    drawer: Drawer,
    easel: Easel,
    pace: Pace,
}

/// How many generations to go back after a chain has failed so many times: one every other time, two every fourth time,
/// and so on. From the fourth on they double, so that a long dead end is left too, and each depth gets as much time.
fn retreat(failures: u32) -> u32 {
    let rarity = failures.trailing_zeros();
    rarity.max((1 << rarity) / 4)
}

impl Search {
    pub fn new(study: Arc<Study>, easel: Easel, pace: Pace) -> Self {
        Self {
            board: Board::new(study.clone()),
            spaces: Spaces::default(),
            random: pace.random(),
            is_laid: vec![false; study.chains.all.len()],
            blame: vec![0; study.graph.len()],
            best: Sketch::empty(&study.programme),
            scratch: Default::default(),
            temperature: 0.0,
            accepted: 0,
            drawer: Drawer::default(),
            study,
            easel,
            pace,
        }
    }

    pub async fn run(mut self) -> Result<()> {
        let study = self.study.clone();
        let (mut failures, mut position) = (vec![0_u32; self.is_laid.len()], 0);
        while let Some(chain) = study.chains.all.get(position) {
            if self.is_laid[position] || self.lay(&study, chain, failures[position].isqrt() as usize).await {
                self.is_laid[position] = true;
                position += 1;
                continue;
            }
            failures[position] += 1;
            if let Some(face) = chain.face.filter(|_| failures[position] == DOUBT)
                && let Err(proof) =
                    proofs::cycle_closes(&study, &mut self.spaces, &study.faces[face].rooms, PROOF_EFFORT)
            {
                self.post(Some(Verdict::Impossible(proof)));
                return Ok(());
            }
            let generations = if self.pace.wants_reheat() { u32::MAX } else { retreat(failures[position]) };
            position = self.go_back(&study, position, generations);
        }
        self.post(Some(Verdict::Solved));
        Ok(())
    }

    /// Takes up a chain's forebear, and all that hang on it, and returns its position. Other branches stay.
    fn go_back(&mut self, study: &Study, position: usize, generations: u32) -> usize {
        self.keep_if_best();
        let (chains, mut eldest) = (&study.chains.all, position);
        for _ in 0..generations {
            let Some(&parent) = chains[eldest].parents.last() else { break };
            eldest = parent;
        }
        let mut doomed = BTreeSet::from([eldest]);
        while let Some(position) = doomed.pop_first() {
            if std::mem::take(&mut self.is_laid[position]) {
                chains[position].rooms.iter().for_each(|&room| self.board.lift(study, room));
                doomed.extend(&chains[position].children);
            }
        }
        self.board.commit();
        eldest
    }

    fn keep_if_best(&mut self) {
        if self.board.energy == 0 && self.board.sketch.placed > self.best.placed {
            self.best = self.board.sketch.clone();
        }
    }

    /// Counts a step.
    async fn spend(&mut self) {
        if self.pace.is_pausing(1) {
            self.post(None);
        }
        self.pace.spend(1).await;
    }

    /// With no verdict, the search goes on.
    fn post(&mut self, verdict: Option<Verdict>) {
        let (programme, Board { sketch, energy, .. }) = (&*self.study.programme, &self.board);
        let valid = if *energy == 0 { sketch.clone() } else { self.board.committed() };
        let best = if valid.placed >= self.best.placed { &valid } else { &self.best };
        let verdict = verdict.or((best.placed == programme.rooms.len()).then_some(Verdict::Solved));
        let current = verdict.is_none().then(|| self.drawer.design(programme, sketch));
        let reading = Reading {
            measure: "rooms placed",
            current: Some(valid.placed as f64),
            best: best.placed as f64,
            temperature: self.temperature,
            moves: self.pace.steps(),
            accepted: self.accepted,
        };
        let verdict = verdict.unwrap_or_else(|| Verdict::Short(self.shortfall(best)));
        self.easel.post(Draft { design: self.drawer.design(programme, best), verdict }, current, reading);
    }

    fn shortfall(&self, best: &Sketch) -> Error {
        let (programme, most) = (&*self.study.programme, self.blame.iter().copied().max().unwrap_or(0));
        let so_far =
            format!("no layout was found: at best {} of the {} rooms were placed", best.placed, programme.rooms.len());
        if most == 0 {
            let missing = programme.names((0..best.spots.len()).filter(|&room| best.spots[room].is_none()));
            return programme
                .error(format!("{so_far}, and the search had not come to {missing}"))
                .help("allow more time");
        }
        let mut rooms: Vec<usize> = (0..self.blame.len()).filter(|&room| 2 * self.blame[room] > most).collect();
        rooms.sort_by_key(|&room| Reverse(self.blame[room]));
        let error = programme.error(format!("{so_far}, and the search kept failing at {}", programme.names(rooms)));
        error.help("give those rooms more shapes or doors, or fewer passages; or allow more time")
    }
}
