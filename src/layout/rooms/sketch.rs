//! A layout, or a part of one, in the terms of the search.

use super::doorway::Doorway;
use super::programme::Programme;
use super::rect::Rect;
use super::template::Spot;

/// How a passage stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    /// One of its rooms is not placed.
    Waiting,
    /// Its rooms are so far from where they could be joined.
    Broken(i64),
    Door,
    Corridor(Spot),
}

/// An entrance in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Porch {
    /// It is only as long as its door.
    pub door: Doorway,
    pub clear: [Rect; 2],
}

/// One entry of a sketch, with its position there.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Room(usize, Option<Spot>),
    Passage(usize, Joint),
    Entrance(usize, Option<Porch>),
}

#[derive(Clone, Debug)]
pub(super) struct Sketch {
    pub spots: Vec<Option<Spot>>,
    pub joints: Vec<Joint>,
    pub porches: Vec<Option<Porch>>,
    /// The number of rooms that have a spot.
    pub placed: usize,
}

impl Sketch {
    pub fn empty(programme: &Programme) -> Self {
        Self {
            spots: vec![None; programme.rooms.len()],
            joints: vec![Joint::Waiting; programme.passages.len()],
            porches: vec![None; programme.entrances.len()],
            placed: 0,
        }
    }

    /// Returns the entry that was there.
    pub fn write(&mut self, entry: Entry) -> Entry {
        match entry {
            Entry::Room(room, spot) => {
                let before = std::mem::replace(&mut self.spots[room], spot);
                self.placed = self.placed + usize::from(spot.is_some()) - usize::from(before.is_some());
                Entry::Room(room, before)
            }
            Entry::Passage(n, joint) => Entry::Passage(n, std::mem::replace(&mut self.joints[n], joint)),
            Entry::Entrance(n, porch) => Entry::Entrance(n, std::mem::replace(&mut self.porches[n], porch)),
        }
    }
}
