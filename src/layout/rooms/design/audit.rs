//! The final check of a layout. It is independent of the configuration spaces and of the search's state.

use rustc_hash::{FxHashMap, FxHashSet};

use super::read::PlacedFloor;
use crate::design::{Design, Door};
use crate::layout::rooms::shapes::{DoorRequirement, Rect, Repeat};
use crate::layout::rooms::spec::{Passage, PassageType, RoomGraphSpec, WeightedVariant};

type Check = Result<(), String>;

struct LayoutAudit<'a> {
    spec: &'a RoomGraphSpec,
    design: &'a Design,
    floors: Vec<PlacedFloor>,
}

fn require(condition: bool, cause: impl FnOnce() -> String) -> Check {
    if condition { Ok(()) } else { Err(cause()) }
}

impl RoomGraphSpec {
    pub fn audit(&self, design: &Design) -> Check {
        let audit = LayoutAudit { spec: self, design, floors: self.read_floors(design)? };
        let parts = audit.rooms()?;
        audit.passages(&parts)?;
        audit.repeats(&parts)?;
        audit.overlaps()?;
        audit.entrances()
    }
}

impl LayoutAudit<'_> {
    fn name(&self, part: usize) -> String {
        format!("part {part} (`{}`)", self.design.part(part).name())
    }

    fn is_in_domain(&self, part: usize, domain: &[WeightedVariant]) -> bool {
        domain.iter().any(|choice| choice.variant == self.floors[part].pose.variant)
    }

    fn covers(&self, part: usize, zone: Rect) -> bool {
        let pose = self.floors[part].pose;
        self.spec.bounds(pose).depth(zone) > 0 && self.spec.variants[pose.variant].depth_in(pose.at, zone) > 0
    }

    /// Checks each room's shape and position, and returns the index of each room's part.
    fn rooms(&self) -> Result<Vec<usize>, String> {
        let mut parts = vec![None; self.spec.rooms.len()];
        for (part, floor) in self.floors.iter().enumerate() {
            let Some(position) = floor.room else { continue };
            let room = &self.spec.rooms[position];
            require(parts[position].replace(part).is_none(), || format!("room `{}` is there twice", room.name))?;
            require(self.is_in_domain(part, &room.domain), || {
                format!("room `{}` has a shape or a turn that it may not", room.name)
            })?;
            require(room.fixed.is_none_or(|at| at == floor.pose.at), || {
                format!("room `{}` is not where it is fixed", room.name)
            })?;
        }
        let missing = |room: usize| format!("room `{}` is missing", self.spec.rooms[room].name);
        parts.iter().enumerate().map(|(room, part)| part.ok_or_else(|| missing(room))).collect()
    }

    fn is_valid(&self, door: &Door, other: usize, requirement: DoorRequirement) -> bool {
        let [exits, entries] = [door.part, other].map(|part| self.spec.doorways(self.floors[part].pose, door));
        door.one_way == requirement.is_one_way
            && exits.iter().any(|exit| entries.iter().any(|&entry| exit.leads_to(entry, requirement)))
    }

    /// Checks that doors lead from each passage's first room to its second, and that no door or corridor is spare.
    fn passages(&self, parts: &[usize]) -> Check {
        let mut leaving = vec![Vec::new(); self.floors.len()];
        for door in &self.design.doors {
            let is_known = door.part.max(door.other.unwrap_or(0)) < leaving.len();
            require(is_known, || "a door leads to a part that is not there".to_owned())?;
            leaving[door.part].extend(door.other.map(|other| (door, other)));
        }
        let mut is_used: Vec<bool> = self.floors.iter().map(|floor| floor.room.is_some()).collect();
        let mut doors = self.spec.entrances.len();
        for &Passage { rooms, type_index } in &self.spec.passages {
            let PassageType { requirement, ref corridors } = self.spec.passage_types[type_index];
            let [first, second] = rooms.map(|room| parts[room]);
            let arrives = |&(door, other): &(&Door, usize)| other == second && self.is_valid(door, other, requirement);
            let leads_there = |&&(door, next): &&(&Door, usize)| match corridors.is_empty() {
                true => arrives(&(door, next)),
                false => {
                    let is_corridor = !is_used[next] && self.is_in_domain(next, corridors);
                    is_corridor && leaving[next].iter().any(arrives) && self.is_valid(door, next, requirement)
                }
            };
            let [from, to] = rooms.map(|room| &self.spec.rooms[room].name);
            let route = leaving[first].iter().find(leads_there);
            is_used[route.ok_or_else(|| format!("there is no proper passage from `{from}` to `{to}`"))?.1] = true;
            doors += if corridors.is_empty() { 1 } else { 2 };
        }
        require(!is_used.contains(&false), || "there is a corridor that no passage has".to_owned())?;
        require(doors == self.design.doors.len(), || {
            format!("there are {} doors, and not {doors}", self.design.doors.len())
        })
    }

    fn repeats(&self, parts: &[usize]) -> Check {
        let (spec, variant) = (self.spec, |part: usize| self.floors[part].pose.variant);
        let mut users = FxHashMap::default();
        let unique = (0..self.floors.len()).filter(|&part| spec.repeat(variant(part)) == Repeat::Never);
        let duplicates =
            unique.filter_map(|part| Some([users.insert(spec.variants[variant(part)].template, part)?, part]));
        let neighbours = spec.passages.iter().map(|passage| passage.rooms.map(|room| parts[room]));
        match duplicates.chain(neighbours.filter(|&[a, b]| !spec.may_adjoin(variant(a), variant(b)))).next() {
            Some([a, b]) => Err(format!("{} and {} have a shape that must not repeat", self.name(a), self.name(b))),
            None => Ok(()),
        }
    }

    fn overlaps(&self) -> Check {
        let spec = self.spec;
        let off_site = spec.off_site();
        let mut sweep: Vec<(Rect, usize)> = self.floors.iter().map(|floor| spec.bounds(floor.pose)).zip(0..).collect();
        sweep.sort_unstable();
        let joined = FxHashSet::from_iter(self.design.doors.iter().filter_map(|door| Some([door.part, door.other?])));
        for (position, &(bounds, a)) in sweep.iter().enumerate() {
            require(!off_site.iter().any(|&zone| self.covers(a, zone)), || {
                format!("{} reaches off the site", self.name(a))
            })?;
            let bounds = bounds.grown(spec.spacing);
            let ahead = sweep[position + 1..].iter().take_while(|(other, _)| other.low[0] < bounds.high[0]);
            for &(_, b) in ahead.filter(|(other, _)| other.depth(bounds) > 0) {
                let (own, other) = (self.floors[a], self.floors[b]);
                let share_a_door = joined.contains(&[a, b]) || joined.contains(&[b, a]);
                let is_spaced = own.room.and(other.room).is_some() && !share_a_door;
                let depth = spec.depth(own.pose, other.pose, if is_spaced { spec.spacing } else { 0 });
                require(depth == 0, || format!("{} and {} overlap, or are too close", self.name(a), self.name(b)))?;
            }
        }
        Ok(())
    }

    fn entrances(&self) -> Check {
        let entrances = self.spec.read_entrances(self.design, &self.floors);
        require(entrances.len() == self.spec.entrances.len(), || "a door to the outside is missing".to_owned())?;
        let is_clear =
            |zones: &[Rect; 2]| (0..self.floors.len()).all(|part| !zones.iter().any(|&zone| self.covers(part, zone)));
        let room = |entrance: usize| self.spec.entrances[entrance].room;
        for (position, (entrance, candidates)) in entrances.iter().enumerate() {
            let earlier = entrances[..position].iter().filter(|(other, _)| room(*other) == room(*entrance));
            let is_its_own = |own: &&[Rect; 2]| {
                earlier.clone().all(|(_, others)| others.iter().any(|other| other[1].depth(own[1]) <= 0))
            };
            let name = &self.spec.rooms[room(*entrance)].name;
            let is_valid = candidates.iter().filter(is_its_own).any(is_clear);
            require(is_valid, || format!("a door from `{name}` to the outside is blocked, or is where none may be"))?;
        }
        Ok(())
    }
}
