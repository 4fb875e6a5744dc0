//! A room graph as it is written. `docs/layout.md` explains every field.

use serde::Deserialize;

use super::abridged::{Abridged, Short};
use crate::document::text::{Entries, Name, Text};
use crate::layout::rooms::{Repeat, Way};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rooms {
    pub grid: Option<Text>,
    #[serde(default)]
    pub default_doors: Vec<Doors>,
    pub shapes: Entries<Shape>,
    #[serde(default)]
    pub default_shapes: Vec<Short<Choice>>,
    pub rooms: Entries<Room>,
    #[serde(default)]
    pub passages: Vec<Short<Passages>>,
    #[serde(default)]
    pub corridors: Vec<Short<Choice>>,
    #[serde(default)]
    pub entrances: Vec<Entrance>,
    pub spacing: Option<Text>,
    pub site: Option<Vec<Text>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub size: Option<Text>,
    pub outline: Option<Vec<Text>>,
    pub doors: Option<Vec<Doors>>,
    #[serde(default)]
    pub repeat: Repeat,
    pub colour: Option<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Doors {
    Sliding {
        length: Text,
        margin: Option<Text>,
        from: Option<Text>,
        to: Option<Text>,
        tag: Option<Name>,
        #[serde(default)]
        way: Way,
    },
    Fixed {
        from: Text,
        to: Text,
        tag: Option<Name>,
        #[serde(default)]
        way: Way,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    pub shape: Name,
    pub weight: Option<Text>,
    pub turns: Option<Vec<Text>>,
    #[serde(default)]
    pub mirror: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Room {
    pub shapes: Option<Vec<Short<Choice>>>,
    pub fixed: Option<Fixed>,
    pub colour: Option<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixed {
    pub at: Text,
    pub turn: Option<Text>,
    #[serde(default)]
    pub mirrored: bool,
}

/// From each of some rooms to the next.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Passages {
    pub through: Vec<Name>,
    #[serde(default)]
    pub one_way: bool,
    pub tag: Option<Name>,
    pub corridors: Option<Vec<Short<Choice>>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entrance {
    pub room: Name,
    pub tag: Option<Name>,
    pub facing: Option<Compass>,
    pub margin: Option<Text>,
    pub depth: Option<Text>,
}

/// North is along y.
#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Compass {
    North,
    East,
    South,
    West,
}

impl Abridged for Choice {
    type First = Name;

    fn of(shape: Name) -> Self {
        Self { shape, weight: None, turns: None, mirror: false }
    }
}

impl Abridged for Passages {
    type First = Vec<Name>;

    fn of(through: Vec<Name>) -> Self {
        Self { through, one_way: false, tag: None, corridors: None }
    }
}
