//! Laying out one chain: a greedy start, and then annealing until nothing is at fault.
//!
//! Moves go mostly to the rooms that are at fault and to their neighbours, also where those belong to earlier chains.

use nalgebra::Vector2;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Search;
use super::bearing::Bearing;
use super::crowd::Body;
use crate::rooms::graph::Chain;
use crate::rooms::study::Study;

/// The shapes that a greedy start tries for one room. More close more cycles at once, and waste more on dead ends.
const TRIES: usize = 8;
/// Moves for each room of a chain. Many short attempts do better than a few long ones.
const MOVES: usize = 12;
/// The temperature at the start of an attempt and at its end, as shares of a room's side. Hotter, more of what was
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

impl Search {
    /// Says whether it succeeded. If not, the board is as it was. It tries longer with more `patience`.
    pub(super) async fn lay(&mut self, study: &Study, chain: &Chain, patience: usize) -> bool {
        let start = self.board.mark();
        let outward = self.outward(study, chain);
        self.start_greedily(study, chain, outward).await;
        let (mut touched, mut sore) = (chain.rooms.clone(), Vec::new());
        let (moves, mut next_review) = (MOVES * (chain.rooms.len() + patience), 0);
        for step in 0..moves {
            if self.board.energy == 0 {
                break;
            } else if step == next_review {
                sore = self.at_fault(study, &touched);
                next_review += REVIEW + touched.len() / REVIEW;
            }
            let room = self.pick(study, chain, &sore);
            self.temperature = study.scale * (HOT + (COLD - HOT) * step as f64 / moves as f64);
            if self.try_move(study, room, outward) && !touched.contains(&room) {
                touched.push(room);
            }
            self.spend().await;
        }
        let is_laid = self.board.energy == 0;
        if is_laid {
            self.board.commit();
        } else {
            self.at_fault(study, &touched).into_iter().chain(chain.holder).for_each(|room| self.blame[room] += 1);
            self.salvage(study, chain);
            self.board.undo(start);
        }
        is_laid
    }

    /// What a failed attempt did place may be the most that there is to show.
    fn salvage(&mut self, study: &Study, chain: &Chain) {
        for &room in chain.rooms.iter().rev() {
            if self.board.sketch.placed <= self.best.placed {
                return;
            } else if self.board.entries(room).any(|entry| self.board.cost(entry) > 0) {
                self.board.lift(study, room);
            }
        }
        self.keep_if_best();
    }

    /// Each room takes the first shape that fits, or else the one that comes nearest.
    async fn start_greedily(&mut self, study: &Study, chain: &Chain, outward: Vector2<f64>) {
        for (position, &room) in chain.rooms.iter().enumerate() {
            let (mark, bearing) = (self.board.mark(), self.bearing(study, chain, position, outward));
            // The best that did not fit, if none did.
            let mut best = None;
            for _ in 0..TRIES {
                let variant = self.draw_variant(study, room);
                let spot = self.find_spot(study, room, variant, usize::MAX, &bearing);
                self.put(study, room, spot);
                self.spend().await;
                if self.board.energy == mark.energy {
                    best = None;
                    break;
                }
                best = best.filter(|&(energy, _)| energy <= self.board.energy).or(Some((self.board.energy, spot)));
                self.board.undo(mark);
            }
            best.into_iter().for_each(|(_, spot)| self.put(study, room, spot));
        }
    }

    /// Those of the rooms that have faults, and the others that share them.
    fn at_fault(&self, study: &Study, rooms: &[usize]) -> Vec<usize> {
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

    fn pick(&mut self, study: &Study, chain: &Chain, sore: &[usize]) -> usize {
        let (luck, own) = (self.random.random::<f64>(), chain.rooms[self.random.random_range(0..chain.rooms.len())]);
        let Some(&room) = sore.choose(&mut self.random).filter(|_| luck < AT_FAULT + NEXT_DOOR) else { return own };
        let next = study.graph.neighbours[room].choose(&mut self.random).map(|next| next.room);
        next.filter(|&next| luck >= AT_FAULT && self.board.sketch.spots[next].is_some()).unwrap_or(room)
    }

    /// Puts a room down anew, and says whether that was kept.
    fn try_move(&mut self, study: &Study, room: usize, outward: Vector2<f64>) -> bool {
        let (mark, before) = (self.board.mark(), self.board.sketch.spots[room]);
        self.board.lift(study, room);
        let kept = before.filter(|_| !self.random.random_bool(RESHAPING));
        let variant = kept.map_or_else(|| self.draw_variant(study, room), |spot| spot.variant);
        let heeded = if self.random.random_bool(LOOSENING) { 1 } else { usize::MAX };
        let spot = self.find_spot(study, room, variant, heeded, &Bearing::new(study, room, outward));
        self.put(study, room, spot);
        let rise = (self.board.energy - mark.energy) as f64;
        let is_kept = rise <= 0.0 || self.random.random::<f64>() < (-rise / self.temperature).exp();
        if is_kept {
            self.accepted += 1
        } else {
            self.board.undo(mark)
        }
        is_kept
    }
}
