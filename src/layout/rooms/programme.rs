//! What an architect calls the programme: the rooms that are wanted, the shapes that they may take, and which must be
//! joined. All its names are resolved, and all its lengths are in steps of the grid.

use std::sync::Arc;

use super::doorway::{Demand, Doorway};
use super::outline::Outline;
use super::rect::{FAR, Rect, Xy};
use super::template::{Repeat, Spot, Template, Variant};
use crate::design::{Colour, Walls};
use crate::error::Error;
use crate::words::listed;

/// With these, no coordinate of a layout comes near the end of its type, and every pause is short.
pub(crate) const MOST_ROOMS: usize = 5000;
pub(crate) const MOST_SHAPES: usize = 1000;
pub(crate) const MOST_DOORS: usize = 500;
/// Of a shape's coordinates and of any length, in steps of the grid.
pub(crate) const LONGEST: i32 = 10_000;
/// Of the coordinates of a site or a fixed room.
pub(crate) const FARTHEST: i32 = 1_000_000;

/// The name of every part that is not a room.
pub(crate) const CORRIDOR: &str = "corridor";

/// So many rooms are named in a message.
const NAMED: usize = 10;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub variant: usize,
    pub weight: f64,
}

/// The variants that a room or a corridor may take. Most rooms share theirs.
pub(crate) type Menu = Arc<[Choice]>;

#[derive(Debug)]
pub(crate) struct Room {
    pub name: String,
    pub menu: Menu,
    /// Where its template's origin must be.
    pub fixed: Option<Xy>,
    pub colour: Option<Colour>,
}

/// A way of joining two rooms. Passages that share one share their configuration spaces.
#[derive(Debug)]
pub(crate) struct Link {
    pub demand: Demand,
    /// Empty if the rooms are door to door.
    pub corridors: Menu,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage {
    /// If it is one-way, it leads from the first to the second.
    pub rooms: [usize; 2],
    pub link: usize,
}

/// A door to the outside.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entrance {
    pub room: usize,
    pub tag: Option<usize>,
    pub facing: Option<Xy>,
    /// The ground that is kept clear reaches so far to each side of the door, and so far out.
    pub margin: i32,
    pub depth: i32,
}

/// Its graph is connected, and no two rooms have more than one passage.
#[derive(Debug)]
pub(crate) struct Programme {
    /// For messages.
    pub file: String,
    /// The length of one step.
    pub grid: f64,
    pub tags: Vec<String>,
    pub templates: Vec<Template>,
    /// Eight to a template.
    pub variants: Vec<Variant>,
    pub rooms: Vec<Room>,
    pub links: Vec<Link>,
    pub passages: Vec<Passage>,
    pub entrances: Vec<Entrance>,
    /// The least gap, along x or along y, between rooms that have no door in common.
    pub spacing: i32,
    pub site: Option<Outline>,
    pub walls: Walls,
}

impl Entrance {
    pub(super) fn can_use(&self, doorway: &Doorway) -> bool {
        self.facing.is_none_or(|facing| facing == doorway.facing)
            && (self.tag.is_none() || self.tag == doorway.kind.tag)
    }

    /// The yard before a door, and a lane from it that has no end, so that the door is not in a closed court.
    pub(super) fn clear(&self, door: Rect, facing: Xy) -> [Rect; 2] {
        let ahead = |margin: i32, depth: i32| {
            let aside = [facing[1].abs() * margin, facing[0].abs() * margin];
            let wide = door.sum(Rect::between(aside, aside.map(|length| -length)));
            wide.join(wide.moved(facing.map(|step| step * depth)))
        };
        let least = i32::from(door.low == door.high);
        [ahead(self.margin.max(least), self.depth), ahead(least, FAR)]
    }
}

impl Programme {
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(&self.file)
    }

    pub(super) fn names(&self, rooms: impl IntoIterator<Item = usize>) -> String {
        listed(rooms.into_iter().map(|room| format!("`{}`", self.rooms[room].name)), NAMED)
    }

    /// So many steps, in the document's units. With a grid of 0.1, three steps are 0.3 to the last digit.
    pub(super) fn length(&self, steps: i32) -> f64 {
        let per_unit = 1.0 / self.grid;
        if per_unit.fract() == 0.0 { f64::from(steps) / per_unit } else { f64::from(steps) * self.grid }
    }

    pub(super) fn link(&self, passage: usize) -> &Link {
        &self.links[self.passages[passage].link]
    }

    pub(super) fn has_corridor(&self, passage: usize) -> bool {
        !self.link(passage).corridors.is_empty()
    }

    pub(super) fn bounds(&self, spot: Spot) -> Rect {
        self.variants[spot.variant].bounds.moved(spot.at)
    }

    pub(super) fn repeat(&self, variant: usize) -> Repeat {
        self.templates[self.variants[variant].template].repeat
    }

    /// Whether the two rooms of a passage may have these variants.
    pub(super) fn may_adjoin(&self, a: usize, b: usize) -> bool {
        self.variants[a].template != self.variants[b].template || self.repeat(a) == Repeat::Freely
    }

    /// How deep two shapes reach into each other, or into the `gap` that they must leave.
    pub(super) fn depth(&self, a: Spot, b: Spot, gap: i32) -> i64 {
        let rects = self.variants[b.variant].rects.iter();
        rects.map(|rect| self.variants[a.variant].depth_in(a.at, rect.moved(b.at).grown(gap))).sum()
    }

    /// The mean side of a menu's shapes.
    pub(super) fn side(&self, menu: &[Choice]) -> f64 {
        /// More would take longer, and tell no more.
        const SAMPLE: usize = 64;
        let sides =
            menu.iter().step_by(menu.len() / SAMPLE + 1).flat_map(|one| self.variants[one.variant].bounds.size());
        sides.clone().map(f64::from).sum::<f64>() / sides.count().max(1) as f64
    }

    /// The mean side of the rooms.
    pub(super) fn scale(&self) -> f64 {
        self.rooms.iter().map(|room| self.side(&room.menu)).sum::<f64>() / self.rooms.len() as f64
    }
}
