//! The search's representation of a layout, which may be incomplete.

use super::shapes::{Doorway, GridPose, Rect};
use super::spec::RoomGraphSpec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PassageState {
    /// One of its rooms is not placed.
    Pending,
    /// Its rooms are this far from any offset at which they could be connected.
    Broken(i64),
    Door,
    Corridor(GridPose),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PlacedEntrance {
    /// This doorway is exactly as long as its door.
    pub door: Doorway,
    pub clear_zones: [Rect; 2],
}

/// The value of one room, passage or entrance of a layout, with its index.
#[derive(Clone, Copy, Debug)]
pub(super) enum LayoutEntry {
    Room(usize, Option<GridPose>),
    Passage(usize, PassageState),
    Entrance(usize, Option<PlacedEntrance>),
}

#[derive(Clone, Debug)]
pub(super) struct PartialLayout {
    pub poses: Vec<Option<GridPose>>,
    pub passages: Vec<PassageState>,
    pub entrances: Vec<Option<PlacedEntrance>>,
    /// The number of rooms that have a pose.
    pub placed: usize,
}

impl PartialLayout {
    pub fn empty(spec: &RoomGraphSpec) -> Self {
        Self {
            poses: vec![None; spec.rooms.len()],
            passages: vec![PassageState::Pending; spec.passages.len()],
            entrances: vec![None; spec.entrances.len()],
            placed: 0,
        }
    }

    /// Returns the entry that was replaced.
    pub fn write(&mut self, entry: LayoutEntry) -> LayoutEntry {
        match entry {
            LayoutEntry::Room(room, pose) => {
                let before = std::mem::replace(&mut self.poses[room], pose);
                self.placed = self.placed + usize::from(pose.is_some()) - usize::from(before.is_some());
                LayoutEntry::Room(room, before)
            }
            LayoutEntry::Passage(n, state) => LayoutEntry::Passage(n, std::mem::replace(&mut self.passages[n], state)),
            LayoutEntry::Entrance(n, entrance) => {
                LayoutEntry::Entrance(n, std::mem::replace(&mut self.entrances[n], entrance))
            }
        }
    }
}
