//! The rooms, their shapes and their passages, with all names resolved and all lengths in grid steps.

use std::sync::Arc;

use super::shapes::{
    DoorRequirement, Doorway, GridPolygon, GridPose, INFINITE, Rect, Repeat, ShapeVariant, Template, Xy,
};
use crate::design::{Colour, Walls};
use crate::error::Error;
use crate::words::listed;

/// These limits keep coordinates far from overflow, and every search step short.
pub(crate) const MAX_ROOMS: usize = 5000;
pub(crate) const MAX_SHAPES: usize = 1000;
pub(crate) const MAX_DOORS: usize = 500;
/// The limit on a shape's coordinates and on any length.
pub(crate) const MAX_LENGTH: i32 = 10_000;
/// The limit on the coordinates of a site or a fixed room.
pub(crate) const MAX_COORDINATE: i32 = 1_000_000;

/// The name of every part that is not a room.
pub(crate) const CORRIDOR: &str = "corridor";

const MAX_NAMED_ROOMS: usize = 10;

#[derive(Clone, Copy, Debug)]
pub(crate) struct WeightedVariant {
    pub variant: usize,
    pub weight: f64,
}

/// The variants that a room or a corridor may take. Most rooms share theirs.
pub(crate) type Domain = Arc<[WeightedVariant]>;

#[derive(Debug)]
pub(crate) struct RoomSpec {
    pub name: String,
    pub domain: Domain,
    /// Where its template's origin must be.
    pub fixed: Option<Xy>,
    pub colour: Option<Colour>,
}

/// How a passage connects its rooms. Passages of one type share their configuration spaces.
#[derive(Debug)]
pub(crate) struct PassageType {
    pub requirement: DoorRequirement,
    /// Empty if the rooms are door to door.
    pub corridors: Domain,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage {
    /// A one-way passage leads from the first room to the second.
    pub rooms: [usize; 2],
    pub type_index: usize,
}

/// A door to the outside.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EntranceSpec {
    pub room: usize,
    pub tag: Option<usize>,
    pub facing: Option<Xy>,
    /// The zone that is kept clear extends `margin` to each side of the door, and `depth` outwards.
    pub margin: i32,
    pub depth: i32,
}

/// The graph is connected, and no two rooms share more than one passage.
#[derive(Debug)]
pub(crate) struct RoomGraphSpec {
    pub file: String,
    /// The length of one grid step.
    pub grid: f64,
    pub tags: Vec<String>,
    pub templates: Vec<Template>,
    /// Eight for each template.
    pub variants: Vec<ShapeVariant>,
    pub rooms: Vec<RoomSpec>,
    pub passage_types: Vec<PassageType>,
    pub passages: Vec<Passage>,
    pub entrances: Vec<EntranceSpec>,
    /// The minimum gap, along x or along y, between rooms that have no door in common.
    pub spacing: i32,
    pub site: Option<GridPolygon>,
    pub walls: Walls,
}

impl EntranceSpec {
    pub(super) fn can_use(&self, doorway: &Doorway) -> bool {
        self.facing.is_none_or(|facing| facing == doorway.facing)
            && (self.tag.is_none() || self.tag == doorway.kind.tag)
    }

    /// The zone in front of a door, and an unbounded lane from it, which keeps the door out of enclosed courtyards.
    pub(super) fn clear_zones(&self, Doorway { segment: door, facing, .. }: Doorway) -> [Rect; 2] {
        let ahead = |margin: i32, depth: i32| {
            let aside = [facing[1].abs() * margin, facing[0].abs() * margin];
            let wide = door.sum(Rect::between(aside, aside.map(|length| -length)));
            wide.join(wide.moved(facing.map(|step| step * depth)))
        };
        let min_margin = i32::from(door.low == door.high);
        [ahead(self.margin.max(min_margin), self.depth), ahead(min_margin, INFINITE)]
    }
}

impl RoomGraphSpec {
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(&self.file)
    }

    pub(super) fn names(&self, rooms: impl IntoIterator<Item = usize>) -> String {
        listed(rooms.into_iter().map(|room| format!("`{}`", self.rooms[room].name)), MAX_NAMED_ROOMS)
    }

    /// Converts grid steps to the document's units. With a grid of 0.1, three steps are exactly the float 0.3.
    pub(super) fn length(&self, steps: i32) -> f64 {
        let per_unit = 1.0 / self.grid;
        if per_unit.fract() == 0.0 { f64::from(steps) / per_unit } else { f64::from(steps) * self.grid }
    }

    pub(super) fn type_of(&self, passage: usize) -> &PassageType {
        &self.passage_types[self.passages[passage].type_index]
    }

    pub(super) fn has_corridor(&self, passage: usize) -> bool {
        !self.type_of(passage).corridors.is_empty()
    }

    pub(super) fn bounds(&self, pose: GridPose) -> Rect {
        self.variants[pose.variant].bounds.moved(pose.at)
    }

    pub(super) fn repeat(&self, variant: usize) -> Repeat {
        self.templates[self.variants[variant].template].repeat
    }

    /// Whether the two rooms of a passage may have these variants.
    pub(super) fn may_adjoin(&self, a: usize, b: usize) -> bool {
        self.variants[a].template != self.variants[b].template || self.repeat(a) == Repeat::Freely
    }

    /// How deep two shapes penetrate each other, or the `gap` that they must leave.
    pub(super) fn depth(&self, a: GridPose, b: GridPose, gap: i32) -> i64 {
        let rects = self.variants[b.variant].rects.iter();
        rects.map(|rect| self.variants[a.variant].depth_in(a.at, rect.moved(b.at).grown(gap))).sum()
    }

    /// Rectangles that cover everything outside the site.
    pub(super) fn off_site(&self) -> Vec<Rect> {
        self.site.as_ref().map(GridPolygon::outside).unwrap_or_default()
    }

    /// The mean side of the bounding boxes of a domain's variants.
    pub(super) fn mean_side(&self, domain: &[WeightedVariant]) -> f64 {
        /// A larger sample would take longer, and hardly change the mean.
        const SAMPLE_SIZE: usize = 64;
        let sample = domain.iter().step_by(domain.len() / SAMPLE_SIZE + 1);
        let sides = sample.flat_map(|choice| self.variants[choice.variant].bounds.size());
        sides.clone().map(f64::from).sum::<f64>() / sides.count().max(1) as f64
    }

    pub(super) fn scale(&self) -> f64 {
        self.rooms.iter().map(|room| self.mean_side(&room.domain)).sum::<f64>() / self.rooms.len() as f64
    }
}
