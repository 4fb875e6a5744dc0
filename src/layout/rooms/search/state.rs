//! The layout that is being searched, with its energy and a journal for undo.
//!
//! The energy is a sum over conflicts, in grid steps. It is zero exactly when all that is placed is valid.

use super::room_grid::{GridItem, Occupant, RoomGrid};
use crate::layout::rooms::analysis::GraphAnalysis;
use crate::layout::rooms::partial_layout::{LayoutEntry, PartialLayout, PassageState, PlacedEntrance};
use crate::layout::rooms::shapes::{GridPose, Rect, Repeat};

/// The fixed cost of a conflict, as a fraction of a room's side. It trades few conflicts against small ones.
const CONFLICT_COST: f64 = 0.25;

pub(super) struct LayoutState<'a> {
    pub analysis: &'a GraphAnalysis,
    pub layout: PartialLayout,
    pub energy: i64,
    grid: RoomGrid,
    /// For each template that must never repeat, the rooms and corridors that use it.
    users: Vec<Vec<Occupant>>,
    /// The entries that have been overwritten since the last commit.
    journal: Vec<LayoutEntry>,
    conflict_cost: i64,
}

#[derive(Clone, Copy)]
pub(super) struct LayoutCheckpoint {
    length: usize,
    pub energy: i64,
}

impl<'a> LayoutState<'a> {
    pub fn new(analysis: &'a GraphAnalysis) -> Self {
        Self {
            layout: PartialLayout::empty(&analysis.spec),
            energy: 0,
            grid: RoomGrid::new(analysis.graph.len(), analysis.scale),
            users: vec![Vec::new(); analysis.spec.templates.len()],
            journal: Vec::new(),
            conflict_cost: (CONFLICT_COST * analysis.scale).ceil() as i64,
            analysis,
        }
    }

    pub fn checkpoint(&self) -> LayoutCheckpoint {
        LayoutCheckpoint { length: self.journal.len(), energy: self.energy }
    }

    pub fn set(&mut self, entry: LayoutEntry) {
        let before = self.write(entry);
        self.energy += self.cost(entry) - self.cost(before);
        self.journal.push(before);
    }

    pub fn undo(&mut self, checkpoint: LayoutCheckpoint) {
        for position in (checkpoint.length..self.journal.len()).rev() {
            self.write(self.journal[position]);
        }
        self.journal.truncate(checkpoint.length);
        self.energy = checkpoint.energy;
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// The layout as it was at the last commit.
    pub fn committed(&self) -> PartialLayout {
        let mut layout = self.layout.clone();
        self.journal.iter().rev().for_each(|&entry| _ = layout.write(entry));
        layout
    }

    /// The entries of a room's passages, of its entrances and of the room itself.
    pub fn entries(&self, room: usize) -> impl Iterator<Item = LayoutEntry> {
        let passages = self.analysis.graph.neighbours[room].iter().map(|next| next.passage);
        let passages = passages.map(|passage| LayoutEntry::Passage(passage, self.layout.passages[passage]));
        let entrances =
            self.analysis.entrances[room].iter().map(|&n| LayoutEntry::Entrance(n, self.layout.entrances[n]));
        passages.chain(entrances).chain([LayoutEntry::Room(room, self.layout.poses[room])])
    }

    pub fn remove(&mut self, room: usize) {
        let analysis = self.analysis;
        for next in &analysis.graph.neighbours[room] {
            self.set(LayoutEntry::Passage(next.passage, PassageState::Pending));
        }
        analysis.entrances[room].iter().for_each(|&entrance| self.set(LayoutEntry::Entrance(entrance, None)));
        self.set(LayoutEntry::Room(room, None));
    }

    fn item(&self, entry: LayoutEntry) -> Option<GridItem> {
        let (occupant, pose) = match entry {
            LayoutEntry::Room(room, Some(pose)) => (Occupant::Room(room), pose),
            LayoutEntry::Passage(passage, PassageState::Corridor(pose)) => (Occupant::Corridor(passage), pose),
            _ => return None,
        };
        Some(GridItem { occupant, pose, bounds: self.analysis.spec.bounds(pose) })
    }

    fn write(&mut self, entry: LayoutEntry) -> LayoutEntry {
        let (before, spec) = (self.layout.write(entry), &self.analysis.spec);
        if let Some(item) = self.item(before) {
            self.grid.remove(item);
            self.users[spec.variants[item.pose.variant].template].retain(|&occupant| occupant != item.occupant);
        }
        if let Some(item) = self.item(entry) {
            self.grid.add(item);
            let is_unique = spec.repeat(item.pose.variant) == Repeat::Never;
            self.users[spec.variants[item.pose.variant].template].extend(is_unique.then_some(item.occupant));
        }
        before
    }

    /// What an entry would add to the energy, with all the others as they are.
    pub fn cost(&self, entry: LayoutEntry) -> i64 {
        let mut cost = 0;
        self.conflicts(entry, |_, size| cost += self.conflict_cost + size);
        cost
    }

    /// Visits each conflict of an entry, with the other room or corridor that is involved, and the conflict's size.
    pub fn conflicts(&self, entry: LayoutEntry, mut visit: impl FnMut(Option<Occupant>, i64)) {
        let mut visit = |other, size| {
            if size > 0 {
                visit(other, size);
            }
        };
        match (entry, self.item(entry)) {
            (_, Some(item)) => self.occupant_conflicts(item, visit),
            (LayoutEntry::Passage(index, PassageState::Broken(gap)), _) => visit(Some(Occupant::Corridor(index)), gap),
            (LayoutEntry::Entrance(entrance, Some(placed)), _) => self.zone_conflicts(entrance, placed, visit),
            _ => {}
        }
    }

    /// The `rooms` that have conflicts, and the other rooms that are involved in those conflicts.
    pub fn conflicting_rooms(&self, rooms: &[usize]) -> Vec<usize> {
        let mut conflicting = Vec::new();
        for &room in rooms {
            for entry in self.entries(room) {
                self.conflicts(entry, |other, _| {
                    conflicting.push(room);
                    match other {
                        Some(Occupant::Room(other)) => conflicting.push(other),
                        Some(Occupant::Corridor(passage)) => conflicting.extend(self.analysis.graph.edges[passage]),
                        None => {}
                    }
                });
            }
        }
        conflicting.sort_unstable();
        conflicting.dedup();
        conflicting
    }

    fn occupant_conflicts(&self, item: GridItem, mut visit: impl FnMut(Option<Occupant>, i64)) {
        let GridItem { occupant, pose, bounds } = item;
        let spec = &*self.analysis.spec;
        let variant = &spec.variants[pose.variant];
        self.grid.visit(bounds.grown(spec.spacing), |other| {
            if other.occupant != occupant {
                visit(Some(other.occupant), spec.depth(pose, other.pose, self.gap(occupant, other.occupant)));
            }
        });
        self.reserved_zones(bounds, |owner, zone| visit(owner, variant.depth_in(pose.at, zone)));
        self.duplicates(occupant, pose.variant, |duplicate| visit(Some(duplicate), self.conflict_cost));
    }

    fn zone_conflicts(&self, entrance: usize, placed: PlacedEntrance, mut visit: impl FnMut(Option<Occupant>, i64)) {
        let spec = &*self.analysis.spec;
        for zone in placed.clear_zones {
            self.grid.visit(zone, |&GridItem { occupant, pose: GridPose { variant, at }, .. }| {
                visit(Some(occupant), spec.variants[variant].depth_in(at, zone));
            });
        }
        let siblings = self.analysis.entrances[spec.entrances[entrance].room].iter();
        for other in siblings.filter(|&&other| other != entrance).filter_map(|&other| self.layout.entrances[other]) {
            visit(None, other.clear_zones[1].depth(placed.clear_zones[1]).clamp(0, 1).into());
        }
    }

    /// Visits the zones within `bounds` that must stay empty, each with the room whose entrance it serves, if any.
    fn reserved_zones(&self, bounds: Rect, mut visit: impl FnMut(Option<Occupant>, Rect)) {
        let is_near = |zone: &Rect| zone.depth(bounds) > 0;
        self.analysis.off_site.iter().copied().filter(is_near).for_each(|zone| visit(None, zone));
        for (placed, entrance) in self.layout.entrances.iter().zip(&self.analysis.spec.entrances) {
            let clear_zones = placed.iter().flat_map(|placed| placed.clear_zones).filter(is_near);
            clear_zones.for_each(|zone| visit(Some(Occupant::Room(entrance.room)), zone));
        }
    }

    /// Visits the other users of the variant's template whose use of it would break its repeat rule.
    pub fn duplicates(&self, occupant: Occupant, variant: usize, visit: impl FnMut(Occupant)) {
        let spec = &*self.analysis.spec;
        match (spec.repeat(variant), occupant) {
            (Repeat::Never, _) => {
                let users = self.users[spec.variants[variant].template].iter().copied();
                users.filter(|&other| other != occupant).for_each(visit);
            }
            (Repeat::NotNextDoor, Occupant::Room(room)) => {
                let is_duplicate =
                    |&room: &usize| self.layout.poses[room].is_some_and(|pose| !spec.may_adjoin(variant, pose.variant));
                let neighbours = self.analysis.graph.neighbours[room].iter().map(|next| next.room);
                neighbours.filter(is_duplicate).map(Occupant::Room).for_each(visit);
            }
            _ => {}
        }
    }

    fn gap(&self, a: Occupant, b: Occupant) -> i32 {
        let (Occupant::Room(a), Occupant::Room(b)) = (a, b) else { return 0 };
        let GraphAnalysis { spec, graph, .. } = self.analysis;
        let is_spaced = spec.spacing > 0 && graph.passage(a, b).is_none_or(|passage| spec.has_corridor(passage));
        if is_spaced { spec.spacing } else { 0 }
    }

    /// About how much wall an unplaced room would share with others, at this pose.
    pub fn contact(&self, pose: GridPose) -> i64 {
        let (spec, mut contact) = (&*self.analysis.spec, 0);
        let bounds = spec.bounds(pose).grown(1);
        self.grid.visit(bounds, |other| {
            contact += bounds.intersection(other.bounds).map_or(0, |both| both.size()[0].max(both.size()[1]))
        });
        contact.into()
    }

    /// Visits the rectangles within `bounds` that an unplaced room should not overlap.
    pub fn obstacles(&self, room: usize, bounds: Rect, mut visit: impl FnMut(Rect)) {
        let spec = &*self.analysis.spec;
        self.reserved_zones(bounds, |_, zone| visit(zone));
        self.grid.visit(bounds.grown(spec.spacing), |&GridItem { occupant, pose, .. }| {
            let gap = self.gap(Occupant::Room(room), occupant);
            spec.variants[pose.variant].rects.iter().for_each(|rect| visit(rect.moved(pose.at).grown(gap)));
        });
    }
}
