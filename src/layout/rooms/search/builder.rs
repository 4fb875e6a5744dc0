//! One attempt at a layout: chain after chain, and back to the chains that a failing one hangs on.
//!
//! Between two chains the board is always valid.

use std::collections::BTreeSet;

use super::anneal::Laying;
use super::board::Board;
use super::placing::Patch;
use crate::error::Error;
use crate::layout::rooms::proofs;
use crate::layout::rooms::sketch::Sketch;
use crate::layout::rooms::spaces::Spaces;
use crate::layout::rooms::study::Study;
use crate::search::{Attempt, Random};

/// After so many failures of a face, so much work goes into proving that it cannot close: a few hundredths of a second.
const DOUBT: u32 = 24;
const PROOF_EFFORT: u64 = 2_000_000;

pub(super) struct Builder<'a> {
    pub study: &'a Study,
    pub board: Board<'a>,
    pub spaces: Spaces,
    pub random: Random,
    /// The position of the chain that is next, and the try at it if one is begun.
    position: usize,
    laying: Option<Laying<'a>>,
    /// For each chain.
    pub is_laid: Vec<bool>,
    failures: Vec<u32>,
    /// For each room, how much it has had to do with failures.
    pub blame: Vec<u64>,
    /// The valid sketch with the most rooms, of those that were given up.
    pub best: Sketch,
    /// Why there is no layout, once that is known.
    pub proof: Option<Error>,
    /// Whether the next failure is to take up everything.
    wants_fresh_start: bool,
    /// Two regions, kept for their memory.
    pub scratch: (Vec<Patch>, Vec<Patch>),
    pub temperature: f64,
    pub steps: u64,
    pub accepted: u64,
}

/// How many generations to go back after a chain has failed so many times: one every other time, two every fourth time,
/// and so on. From the fourth on they double, so that a long dead end is left too, and each depth gets as much time.
fn retreat(failures: u32) -> u32 {
    let rarity = failures.trailing_zeros();
    rarity.max((1 << rarity) / 4)
}

impl<'a> Builder<'a> {
    pub fn new(study: &'a Study, random: Random) -> Self {
        Self {
            study,
            board: Board::new(study),
            spaces: Spaces::default(),
            random,
            position: 0,
            laying: None,
            is_laid: vec![false; study.chains.all.len()],
            failures: vec![0; study.chains.all.len()],
            blame: vec![0; study.graph.len()],
            best: Sketch::empty(&study.programme),
            proof: None,
            wants_fresh_start: false,
            scratch: Default::default(),
            temperature: 0.0,
            steps: 0,
            accepted: 0,
        }
    }

    /// What is on the board, without the chain that is being laid if that has faults.
    pub fn valid(&self) -> Sketch {
        if self.board.energy == 0 { self.board.sketch.clone() } else { self.board.committed() }
    }

    /// In a valid sketch, now or earlier.
    pub fn most_placed(&self) -> usize {
        self.valid().placed.max(self.best.placed)
    }

    pub fn keep_if_best(&mut self) {
        if self.board.energy == 0 && self.board.sketch.placed > self.best.placed {
            self.best = self.board.sketch.clone();
        }
    }

    fn go_on(&mut self) {
        self.is_laid[self.position] = true;
        self.position += self.is_laid[self.position..].iter().take_while(|&&is_laid| is_laid).count();
    }

    fn fail(&mut self) {
        self.failures[self.position] += 1;
        let (study, failures) = (self.study, self.failures[self.position]);
        if let Some(face) = study.chains.all[self.position].face.filter(|_| failures == DOUBT)
            && let Err(proof) = proofs::cycle_closes(study, &mut self.spaces, &study.faces[face].rooms, PROOF_EFFORT)
        {
            self.proof = Some(proof);
        } else if std::mem::take(&mut self.wants_fresh_start) {
            self.go_back(u32::MAX);
        } else {
            self.go_back(retreat(failures));
        }
    }

    /// Takes up a forebear of the next chain, and all that hang on it, and goes on from there. Other branches stay.
    fn go_back(&mut self, generations: u32) {
        self.keep_if_best();
        let chains = &self.study.chains.all;
        for _ in 0..generations {
            let Some(&parent) = chains[self.position].parents.last() else { break };
            self.position = parent;
        }
        let mut doomed = BTreeSet::from([self.position]);
        while let Some(position) = doomed.pop_first() {
            if std::mem::take(&mut self.is_laid[position]) {
                chains[position].rooms.iter().for_each(|&room| self.board.lift(room));
                doomed.extend(&chains[position].children);
            }
        }
        self.board.commit();
    }
}

impl Attempt for Builder<'_> {
    fn step(&mut self) {
        let (chain, patience) = (&self.study.chains.all[self.position], self.failures[self.position].isqrt() as usize);
        let mut laying = self.laying.take().unwrap_or_else(|| self.begin_laying(chain, patience));
        match self.lay(&mut laying) {
            None => self.laying = Some(laying),
            Some(true) => self.go_on(),
            Some(false) => self.fail(),
        }
        self.steps += 1;
    }

    fn has_ended(&self) -> bool {
        self.position == self.is_laid.len() || self.proof.is_some()
    }

    fn reheat(&mut self) {
        self.wants_fresh_start = true;
    }
}
