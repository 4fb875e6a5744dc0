//! The plain check of a layout. It uses no configuration space, and nothing that a search has kept.

use rustc_hash::FxHashMap;

use super::doorway::Demand;
use super::outline::Outline;
use super::programme::{Choice, Passage, Programme};
use super::rect::Rect;
use super::survey::Floor;
use super::template::Repeat;
use crate::design::{Design, Door};

type Check = Result<(), String>;

struct Audit<'a> {
    programme: &'a Programme,
    design: &'a Design,
    floors: Vec<Floor>,
}

fn require(holds: bool, cause: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err(cause()) }
}

impl Programme {
    pub(super) fn audit(&self, design: &Design) -> Check {
        let audit = Audit { programme: self, design, floors: self.survey(design)? };
        let parts = audit.rooms()?;
        audit.passages(&parts)?;
        audit.repeats(&parts)?;
        audit.ground()?;
        audit.entrances()
    }
}

impl Audit<'_> {
    fn name(&self, part: usize) -> String {
        format!("part {part} (`{}`)", self.design.part(part).name())
    }

    fn is_on(&self, part: usize, menu: &[Choice]) -> bool {
        menu.iter().any(|choice| choice.variant == self.floors[part].spot.variant)
    }

    fn covers(&self, part: usize, ground: Rect) -> bool {
        let spot = self.floors[part].spot;
        self.programme.bounds(spot).depth(ground) > 0
            && self.programme.variants[spot.variant].depth_in(spot.at, ground) > 0
    }

    /// Returns the part of each room.
    fn rooms(&self) -> Result<Vec<usize>, String> {
        let mut parts = vec![None; self.programme.rooms.len()];
        for (part, floor) in self.floors.iter().enumerate() {
            let Some(position) = floor.room else { continue };
            let room = &self.programme.rooms[position];
            require(parts[position].replace(part).is_none(), || format!("room `{}` is there twice", room.name))?;
            require(self.is_on(part, &room.menu), || {
                format!("room `{}` has a shape or a turn that it may not", room.name)
            })?;
            require(room.fixed.is_none_or(|at| at == floor.spot.at), || {
                format!("room `{}` is not where it is fixed", room.name)
            })?;
        }
        parts
            .iter()
            .zip(&self.programme.rooms)
            .map(|(part, room)| part.ok_or_else(|| format!("room `{}` is missing", room.name)))
            .collect()
    }

    fn is_sound(&self, door: &Door, other: usize, demand: Demand) -> bool {
        let [exits, entries] = [door.part, other].map(|part| self.programme.doorways(self.floors[part].spot, door));
        door.one_way == demand.is_one_way
            && exits.iter().any(|exit| entries.iter().any(|&entry| exit.leads_to(entry, demand)))
    }

    /// Doors lead from a passage's first room towards its second.
    fn passages(&self, parts: &[usize]) -> Check {
        let mut leaving = vec![Vec::new(); self.floors.len()];
        for door in &self.design.doors {
            let is_known = door.part.max(door.other.unwrap_or(0)) < leaving.len();
            require(is_known, || "a door leads to a part that is not there".to_owned())?;
            leaving[door.part].extend(door.other.map(|other| (door, other)));
        }
        let mut is_used: Vec<bool> = self.floors.iter().map(|floor| floor.room.is_some()).collect();
        let mut doors = self.programme.entrances.len();
        for &Passage { rooms, link } in &self.programme.passages {
            let (link, [first, second]) = (&self.programme.links[link], rooms.map(|room| parts[room]));
            let arrives = |&(door, other): &(&Door, usize)| other == second && self.is_sound(door, other, link.demand);
            let leads_there = |&&(door, next): &&(&Door, usize)| match link.corridors.is_empty() {
                true => arrives(&(door, next)),
                false => {
                    let is_corridor = !is_used[next] && self.is_on(next, &link.corridors);
                    is_corridor && leaving[next].iter().any(arrives) && self.is_sound(door, next, link.demand)
                }
            };
            let [from, to] = rooms.map(|room| &self.programme.rooms[room].name);
            let way = leaving[first].iter().find(leads_there);
            is_used[way.ok_or_else(|| format!("there is no proper passage from `{from}` to `{to}`"))?.1] = true;
            doors += if link.corridors.is_empty() { 1 } else { 2 };
        }
        require(!is_used.contains(&false), || "there is a corridor that no passage has".to_owned())?;
        require(doors == self.design.doors.len(), || {
            format!("there are {} doors, and not {doors}", self.design.doors.len())
        })
    }

    fn repeats(&self, parts: &[usize]) -> Check {
        let (programme, variant) = (self.programme, |part: usize| self.floors[part].spot.variant);
        let mut holders = FxHashMap::default();
        let unique = (0..self.floors.len()).filter(|&part| programme.repeat(variant(part)) == Repeat::Never);
        let twins =
            unique.filter_map(|part| Some([holders.insert(programme.variants[variant(part)].template, part)?, part]));
        let neighbours = programme.passages.iter().map(|passage| passage.rooms.map(|room| parts[room]));
        match twins.chain(neighbours.filter(|&[a, b]| !programme.may_adjoin(variant(a), variant(b)))).next() {
            Some([a, b]) => Err(format!("{} and {} have a shape that must not repeat", self.name(a), self.name(b))),
            None => Ok(()),
        }
    }

    fn ground(&self) -> Check {
        let programme = self.programme;
        let off_site = programme.site.as_ref().map(Outline::outside).unwrap_or_default();
        let mut sweep: Vec<(Rect, usize)> =
            self.floors.iter().map(|floor| programme.bounds(floor.spot)).zip(0..).collect();
        sweep.sort_unstable();
        let mut joined: Vec<[usize; 2]> =
            self.design.doors.iter().filter_map(|door| Some([door.part, door.other?])).collect();
        joined.sort_unstable();
        for (position, &(bounds, a)) in sweep.iter().enumerate() {
            require(!off_site.iter().any(|&ground| self.covers(a, ground)), || {
                format!("{} reaches off the site", self.name(a))
            })?;
            let bounds = bounds.grown(programme.spacing);
            let ahead = sweep[position + 1..].iter().take_while(|(other, _)| other.low[0] < bounds.high[0]);
            for &(_, b) in ahead.filter(|(other, _)| other.depth(bounds) > 0) {
                let share_a_door = [[a, b], [b, a]].iter().any(|pair| joined.binary_search(pair).is_ok());
                let is_spaced = self.floors[a].room.and(self.floors[b].room).is_some() && !share_a_door;
                let depth = programme.depth(
                    self.floors[a].spot,
                    self.floors[b].spot,
                    if is_spaced { programme.spacing } else { 0 },
                );
                require(depth == 0, || format!("{} and {} overlap, or are too close", self.name(a), self.name(b)))?;
            }
        }
        Ok(())
    }

    fn entrances(&self) -> Check {
        let porches = self.programme.porches(self.design, &self.floors);
        require(porches.len() == self.programme.entrances.len(), || "a door to the outside is missing".to_owned())?;
        let is_clear = |clear: &[Rect; 2]| {
            (0..self.floors.len()).all(|part| !clear.iter().any(|&ground| self.covers(part, ground)))
        };
        let room = |entrance: usize| self.programme.entrances[entrance].room;
        for (position, (entrance, readings)) in porches.iter().enumerate() {
            let earlier = porches[..position].iter().filter(|(other, _)| room(*other) == room(*entrance));
            let is_its_own = |own: &&[Rect; 2]| {
                earlier.clone().all(|(_, others)| others.iter().any(|other| other[1].depth(own[1]) <= 0))
            };
            let name = &self.programme.rooms[room(*entrance)].name;
            let is_sound = readings.iter().filter(is_its_own).any(is_clear);
            require(is_sound, || format!("a door from `{name}` to the outside is blocked, or is where none may be"))?;
        }
        Ok(())
    }
}
