//! Adding a room to the layout, with a door or a corridor for each passage, and a position for each entrance.

use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::placer::{Placer, point_in};
use crate::layout::rooms::analysis::GraphAnalysis;
use crate::layout::rooms::partial_layout::{LayoutEntry, PassageState, PlacedEntrance};
use crate::layout::rooms::shapes::{Doorway, GridPose, Rect, minus};
use crate::search::{Random, pick_weighted};

/// The most corridors, or outer doors, that are compared. It trades the time of a move against avoidable conflicts.
const MAX_CANDIDATES: usize = 6;

impl Placer<'_> {
    /// The room must be unplaced.
    pub(super) fn place(&mut self, room: usize, pose: GridPose, rng: &mut Random) {
        let analysis = self.analysis;
        self.state.set(LayoutEntry::Room(room, Some(pose)));
        for next in &analysis.graph.neighbours[room] {
            let ends = analysis.graph.edges[next.passage].map(|end| self.state.layout.poses[end]);
            if let [Some(first), Some(second)] = ends {
                self.connect(next.passage, first, second, rng);
            }
        }
        for &position in &analysis.entrances[room] {
            let entrance = analysis.spec.entrances[position];
            let doorways = analysis.spec.variants[pose.variant].doorways.iter().filter(|one| entrance.can_use(one));
            let doorways: SmallVec<[Doorway; 8]> = doorways.map(|doorway| doorway.moved(pose.at)).collect();
            let candidate = |rng: &mut Random| {
                let doorway = *doorways.choose(rng)?;
                let door = Doorway { segment: doorway.door_at(point_in(doorway.starts(), rng)), ..doorway };
                let clear_zones = entrance.clear_zones(door);
                Some(LayoutEntry::Entrance(position, Some(PlacedEntrance { door, clear_zones })))
            };
            self.set_cheapest(candidate, rng);
        }
    }

    fn connect(&mut self, passage: usize, first: GridPose, second: GridPose, rng: &mut Random) {
        let GraphAnalysis { spec, scale, .. } = self.analysis;
        let space = self.spaces.get(spec, spec.passages[passage].type_index, [first.variant, second.variant]);
        let offset = Rect::point(minus(second.at, first.at));
        let gap = space.iter().map(|piece| piece.offsets.distance(offset)).min().unwrap_or(scale.ceil() as i64);
        if gap > 0 {
            return self.state.set(LayoutEntry::Passage(passage, PassageState::Broken(gap)));
        } else if !spec.has_corridor(passage) {
            return self.state.set(LayoutEntry::Passage(passage, PassageState::Door));
        }
        let routes = space.iter().filter(|piece| piece.offsets.contains(offset)).filter_map(|piece| piece.route);
        let candidate = |rng: &mut Random| {
            let route = routes.clone().nth(pick_weighted(routes.clone().map(|route| route.corridor.weight), rng)?)?;
            let places = route.legs[0].intersection(route.legs[1].negated().sum(offset))?.moved(first.at);
            let pose = GridPose { variant: route.corridor.variant, at: point_in(places, rng) };
            Some(LayoutEntry::Passage(passage, PassageState::Corridor(pose)))
        };
        self.set_cheapest(candidate, rng);
    }

    /// Draws a few candidates, and sets the first that costs nothing, or else the cheapest.
    fn set_cheapest(&mut self, mut candidate: impl FnMut(&mut Random) -> Option<LayoutEntry>, rng: &mut Random) {
        let mut best: Option<(i64, LayoutEntry)> = None;
        for entry in (0..MAX_CANDIDATES).filter_map(|_| candidate(rng)) {
            let cost = self.state.cost(entry);
            best = best.filter(|best| best.0 <= cost).or(Some((cost, entry)));
            if cost == 0 {
                break;
            }
        }
        self.state.set(best.expect("every variant in a domain has the doors that its room needs").1);
    }
}
