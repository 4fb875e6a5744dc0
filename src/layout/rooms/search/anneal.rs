//! Laying out one chain: a greedy start, and then annealing until nothing is at fault.
//!
//! Moves go mostly to the rooms that are at fault and to their neighbours, also where those belong to earlier chains.
//!
//! It shares only the Metropolis test with the annealer, since it is a method of another shape. It looks for an energy
//! of zero and keeps no best design, and it gives up after a few dozen moves, too few for a schedule to adapt in.

use nalgebra::Vector2;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Builder;
use super::bearing::Bearing;
use super::board::Mark;
use super::crowd::Body;
use crate::layout::rooms::graph::Chain;
use crate::layout::rooms::template::Spot;
use crate::search::metropolis;

/// The shapes that a greedy start tries for one room. More close more cycles at once, and waste more on dead ends.
const TRIES: usize = 8;
/// Moves for each room of a chain. Many short layings do better than a few long ones.
const MOVES: usize = 12;
/// The temperature at the start of a laying and at its end, as shares of a room's side. Hotter, more of what was
/// settled comes apart; colder, a room cannot push another aside.
const HOT: f64 = 0.3;
const COLD: f64 = 0.12;
/// The chance that a move draws a new shape, and that it heeds only one neighbour, which lets a gap wander.
const RESHAPING: f64 = 0.7;
const LOOSENING: f64 = 0.1;
/// The chance that a move goes to a room at fault, and to a neighbour of one. The rest go to any room of the chain.
const AT_FAULT: f64 = 0.5;
const NEXT_DOOR: f64 = 0.4;
/// The rooms at fault are listed again after so many moves, and one more for each so many rooms that must be looked at.
const REVIEW: usize = 4;

/// One try at laying out a chain.
pub(super) struct Laying<'a> {
    chain: &'a Chain,
    start: Mark,
    outward: Vector2<f64>,
    /// How many of its rooms the greedy start has put down, and how it stands with the next.
    started: usize,
    fitting: Option<Fitting>,
    /// The moves of the annealing: those that it has made, those that it may, and when it next lists the `sore` rooms.
    moves: usize,
    most_moves: usize,
    next_review: usize,
    /// The rooms that have been put down, and those that were at fault when last looked at.
    touched: Vec<usize>,
    sore: Vec<usize>,
}

/// The greedy start of one room.
struct Fitting {
    bearing: Bearing,
    tries: usize,
    /// The best that did not fit, with the energy that it gave.
    nearest: Option<(i64, Spot)>,
}

impl<'a> Builder<'a> {
    /// It tries longer with more `patience`.
    pub(super) fn begin_laying(&self, chain: &'a Chain, patience: usize) -> Laying<'a> {
        Laying {
            chain,
            start: self.board.mark(),
            outward: self.outward(chain),
            started: 0,
            fitting: None,
            moves: 0,
            most_moves: MOVES * (chain.rooms.len() + patience),
            next_review: 0,
            touched: chain.rooms.clone(),
            sore: Vec::new(),
        }
    }

    /// Puts one room down. If that ends the laying, it says whether it succeeded. A failure leaves the board as it was.
    pub(super) fn lay(&mut self, laying: &mut Laying) -> Option<bool> {
        let chain = laying.chain;
        if laying.started < chain.rooms.len() {
            self.start_greedily(laying);
        } else {
            self.anneal(laying);
        }
        if laying.started == chain.rooms.len() && self.board.energy == 0 {
            self.board.commit();
            return Some(true);
        } else if laying.moves < laying.most_moves {
            return None;
        }
        self.at_fault(&laying.touched).into_iter().chain(chain.holder).for_each(|room| self.blame[room] += 1);
        self.salvage(chain);
        self.board.undo(laying.start);
        Some(false)
    }

    /// Tries one shape. Each room takes the first that fits, or else the one that comes nearest.
    fn start_greedily(&mut self, laying: &mut Laying) {
        let Laying { chain, outward, started, .. } = *laying;
        let (room, mark) = (chain.rooms[started], self.board.mark());
        let Fitting { bearing, tries, nearest } = laying.fitting.get_or_insert_with(|| Fitting {
            bearing: self.bearing(chain, started, outward),
            tries: 0,
            nearest: None,
        });
        let variant = self.draw_variant(room);
        let spot = self.find_spot(room, variant, usize::MAX, bearing);
        self.put(room, spot);
        if self.board.energy != mark.energy {
            let energy = self.board.energy;
            let best = nearest.filter(|nearest| nearest.0 <= energy).unwrap_or((energy, spot));
            (*nearest, *tries) = (Some(best), *tries + 1);
            self.board.undo(mark);
            if *tries < TRIES {
                return;
            }
            self.put(room, best.1);
        }
        (laying.started, laying.fitting) = (started + 1, None);
    }

    /// Makes one move.
    fn anneal(&mut self, laying: &mut Laying) {
        if laying.moves == laying.next_review {
            laying.sore = self.at_fault(&laying.touched);
            laying.next_review += REVIEW + laying.touched.len() / REVIEW;
        }
        let room = self.pick(laying.chain, &laying.sore);
        self.temperature = self.study.scale * (HOT + (COLD - HOT) * laying.moves as f64 / laying.most_moves as f64);
        if self.try_move(room, laying.outward) && !laying.touched.contains(&room) {
            laying.touched.push(room);
        }
        laying.moves += 1;
    }

    /// What a failed laying did place may be the most that there is to show.
    fn salvage(&mut self, chain: &Chain) {
        for &room in chain.rooms.iter().rev() {
            if self.board.sketch.placed <= self.best.placed {
                return;
            } else if self.board.entries(room).any(|entry| self.board.cost(entry) > 0) {
                self.board.lift(room);
            }
        }
        self.keep_if_best();
    }

    /// Those of the rooms that have faults, and the others that share them.
    fn at_fault(&self, rooms: &[usize]) -> Vec<usize> {
        let study = self.study;
        let mut sore = Vec::new();
        for &room in rooms {
            for entry in self.board.entries(room) {
                self.board.faults(entry, |other, _| {
                    sore.push(room);
                    match other {
                        Some(Body::Room(other)) => sore.push(other),
                        Some(Body::Corridor(passage)) => sore.extend(study.graph.edges[passage]),
                        None => {}
                    }
                });
            }
        }
        sore.sort_unstable();
        sore.dedup();
        sore
    }

    fn pick(&mut self, chain: &Chain, sore: &[usize]) -> usize {
        let study = self.study;
        let (luck, own) = (self.random.random::<f64>(), chain.rooms[self.random.random_range(0..chain.rooms.len())]);
        let Some(&room) = sore.choose(&mut self.random).filter(|_| luck < AT_FAULT + NEXT_DOOR) else { return own };
        let next = study.graph.neighbours[room].choose(&mut self.random).map(|next| next.room);
        next.filter(|&next| luck >= AT_FAULT && self.board.sketch.spots[next].is_some()).unwrap_or(room)
    }

    /// Puts a room down anew, and says whether that was kept.
    fn try_move(&mut self, room: usize, outward: Vector2<f64>) -> bool {
        let study = self.study;
        let (mark, before) = (self.board.mark(), self.board.sketch.spots[room]);
        self.board.lift(room);
        let kept = before.filter(|_| !self.random.random_bool(RESHAPING));
        let variant = kept.map_or_else(|| self.draw_variant(room), |spot| spot.variant);
        let heeded = if self.random.random_bool(LOOSENING) { 1 } else { usize::MAX };
        let spot = self.find_spot(room, variant, heeded, &Bearing::new(study, room, outward));
        self.put(room, spot);
        let is_kept = metropolis((self.board.energy - mark.energy) as f64, self.temperature, &mut self.random);
        if is_kept {
            self.accepted += 1
        } else {
            self.board.undo(mark)
        }
        is_kept
    }
}
