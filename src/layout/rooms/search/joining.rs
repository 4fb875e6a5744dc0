//! Putting a room on the board, with a joint for each passage and a porch for each entrance.

use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::Builder;
use super::placing::point_in;
use crate::layout::rooms::doorway::Doorway;
use crate::layout::rooms::rect::{Rect, minus};
use crate::layout::rooms::sketch::{Entry, Joint, Porch};
use crate::layout::rooms::template::Spot;
use crate::search::{Random, pick_weighted};

/// So many corridors, or doors to the outside, are compared. It trades the time of a move against faults that it need not have.
const OFFERS: usize = 6;

impl Builder<'_> {
    /// The room is not on the board yet.
    pub(super) fn put(&mut self, room: usize, spot: Spot) {
        let study = self.study;
        self.board.set(Entry::Room(room, Some(spot)));
        for next in &study.graph.neighbours[room] {
            if let [Some(first), Some(second)] = study.graph.edges[next.passage].map(|end| self.board.sketch.spots[end])
            {
                self.join(next.passage, first, second);
            }
        }
        for &position in &study.entrances[room] {
            let entrance = study.programme.entrances[position];
            let doorways = study.programme.variants[spot.variant].doorways.iter().filter(|one| entrance.can_use(one));
            let doorways: SmallVec<[Doorway; 8]> = doorways.map(|doorway| doorway.moved(spot.at)).collect();
            let offer = |random: &mut Random| {
                let doorway = *doorways.choose(random)?;
                let stretch = doorway.door_at(point_in(doorway.starts(), random));
                let porch =
                    Porch { door: Doorway { stretch, ..doorway }, clear: entrance.clear(stretch, doorway.facing) };
                Some(Entry::Entrance(position, Some(porch)))
            };
            self.set_cheapest(offer);
        }
    }

    fn join(&mut self, passage: usize, first: Spot, second: Spot) {
        let study = self.study;
        let space =
            self.spaces.of(&study.programme, study.programme.passages[passage].link, [first.variant, second.variant]);
        let offset = Rect::point(minus(second.at, first.at));
        let gap = space.iter().map(|piece| piece.offsets.distance(offset)).min();
        if gap != Some(0) {
            return self.board.set(Entry::Passage(passage, Joint::Broken(gap.unwrap_or(study.scale.ceil() as i64))));
        }
        let ways = space.iter().filter(|piece| piece.offsets.holds(offset)).filter_map(|piece| piece.through);
        let offer = |random: &mut Random| {
            let way = ways.clone().nth(pick_weighted(ways.clone().map(|way| way.corridor.weight), random)?)?;
            let places = way.legs[0].meet(way.legs[1].negated().sum(offset))?.moved(first.at);
            let spot = Spot { variant: way.corridor.variant, at: point_in(places, random) };
            Some(Entry::Passage(passage, Joint::Corridor(spot)))
        };
        if study.programme.has_corridor(passage) {
            self.set_cheapest(offer);
        } else {
            self.board.set(Entry::Passage(passage, Joint::Door));
        }
    }

    /// Of a few offers, the first that costs nothing, or else the one that costs least.
    fn set_cheapest(&mut self, mut offer: impl FnMut(&mut Random) -> Option<Entry>) {
        let mut best: Option<(i64, Entry)> = None;
        for entry in (0..OFFERS).filter_map(|_| offer(&mut self.random)) {
            let cost = self.board.cost(entry);
            best = best.filter(|best| best.0 <= cost).or(Some((cost, entry)));
            if cost == 0 {
                break;
            }
        }
        self.board.set(best.expect("every variant on a menu has the doors that its room needs").1);
    }
}
