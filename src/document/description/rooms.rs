//! A room graph as it is written. `docs/layout.md` explains every field.

use serde::{Deserialize, Serialize};

use crate::document::notation::{Abridged, Entries, Expr, Name, Short, is_default};
use crate::layout::rooms::{DoorDirection, Repeat};

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Rooms {
    pub grid: Option<Expr>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub default_doors: Vec<Doors>,
    pub shapes: Entries<Shape>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub default_shapes: Vec<Short<Choice>>,
    pub rooms: Entries<Room>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub passages: Vec<Short<Passages>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub corridors: Vec<Short<Choice>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub entrances: Vec<Entrance>,
    pub spacing: Option<Expr>,
    pub site: Option<Vec<Expr>>,
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub size: Option<Expr>,
    pub outline: Option<Vec<Expr>>,
    pub doors: Option<Vec<Doors>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeat: Repeat,
    pub colour: Option<Name>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Doors {
    Sliding {
        length: Expr,
        margin: Option<Expr>,
        from: Option<Expr>,
        to: Option<Expr>,
        tag: Option<Name>,
        #[serde(default, skip_serializing_if = "is_default")]
        way: DoorDirection,
    },
    Fixed {
        from: Expr,
        to: Expr,
        tag: Option<Name>,
        #[serde(default, skip_serializing_if = "is_default")]
        way: DoorDirection,
    },
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    pub shape: Name,
    pub weight: Option<Expr>,
    pub turns: Option<Vec<Expr>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mirror: bool,
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Room {
    pub shapes: Option<Vec<Short<Choice>>>,
    pub fixed: Option<Fixed>,
    pub colour: Option<Name>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Fixed {
    pub at: Expr,
    pub turn: Option<Expr>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mirrored: bool,
}

/// A passage from each room in the list to the next.
#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Passages {
    pub through: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub one_way: bool,
    pub tag: Option<Name>,
    pub corridors: Option<Vec<Short<Choice>>>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Entrance {
    pub room: Name,
    pub tag: Option<Name>,
    pub facing: Option<Compass>,
    pub margin: Option<Expr>,
    pub depth: Option<Expr>,
}

/// North is along y.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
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

    fn first(&self) -> Option<&Name> {
        Some(&self.shape)
    }
}

impl Abridged for Passages {
    type First = Vec<Name>;

    fn of(through: Vec<Name>) -> Self {
        Self { through, one_way: false, tag: None, corridors: None }
    }

    fn first(&self) -> Option<&Vec<Name>> {
        Some(&self.through)
    }
}
