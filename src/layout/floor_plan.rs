//! A layout as an architect would draw it.

use nalgebra::Point2;

use crate::design::{Colour, Door};
use crate::geometry::convex::Ring;

/// How a plan is built up. Floors lie below z = 0, and walls stand on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Walls {
    pub thickness: f64,
    pub height: f64,
    /// Of the openings. At the walls' own height, they are open to the sky.
    pub door_height: f64,
    /// The thickness of the floors.
    pub floor: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Area {
    /// Empty if it is not to be labelled.
    pub name: String,
    /// Counter-clockwise.
    pub outline: Ring,
    pub colour: Option<Colour>,
}

#[derive(Clone, Debug)]
pub(crate) struct FloorPlan {
    pub walls: Walls,
    /// If so, the design's parts are the floors of `rooms`, in order, and walls are centred on their outlines.
    /// If not, they are `furniture`, and walls stand outside.
    pub parts_are_rooms: bool,
    pub rooms: Vec<Area>,
    /// Their parts are positions in `rooms`.
    pub doors: Vec<Door>,
    pub furniture: Vec<Area>,
    /// Columns and the like, as high as the walls.
    pub obstacles: Vec<Ring>,
    /// What is kept free: use-spaces, and the ground before an entrance.
    pub clear: Vec<Ring>,
    pub places: Vec<(String, Point2<f64>)>,
    pub site: Option<Ring>,
}

impl FloorPlan {
    pub fn new(walls: Walls, parts_are_rooms: bool) -> Self {
        Self {
            walls,
            parts_are_rooms,
            rooms: Vec::new(),
            doors: Vec::new(),
            furniture: Vec::new(),
            obstacles: Vec::new(),
            clear: Vec::new(),
            places: Vec::new(),
            site: None,
        }
    }
}
