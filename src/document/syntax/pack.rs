//! A packing as it is written. `docs/packing.md` explains every field.

use serde::Deserialize;

use super::abridged::{Abridged, Short};
use crate::document::text::{Entries, Name, Text};
use crate::pack::{Goal, Rotation};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pack {
    pub parts: Entries<Short<Stock>>,
    #[serde(default, with = "GoalName")]
    pub goal: Goal,
    #[serde(default)]
    pub rotation: Turning,
    pub clearance: Option<Text>,
    pub max_weight: Option<Text>,
    pub support: Option<Text>,
    #[serde(default)]
    pub keep_out: Vec<Name>,
    #[serde(default)]
    pub pinned: Vec<Pin>,
    #[serde(default)]
    pub relations: Vec<Relation>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stock {
    pub count: Option<Text>,
    pub value: Option<Text>,
    pub weight: Option<Text>,
    pub rotation: Option<Turning>,
    #[serde(default)]
    pub angles: Vec<Text>,
    pub vertical: Option<Text>,
}

impl Abridged for Stock {
    type First = Text;

    fn of(count: Text) -> Self {
        Self { count: Some(count), ..Self::default() }
    }
}

// The public `Goal` and `Rotation` are read through these, so that serde is no part of their interface.
#[derive(Deserialize)]
#[serde(remote = "Goal", rename = "Goal")]
enum GoalName {
    Most,
    Lowest,
    Smallest,
    Fewest,
}

#[derive(Deserialize)]
#[serde(remote = "Rotation", rename = "Rotation")]
enum RotationName {
    Fixed,
    Upright,
    Spin,
    Axes,
    Free,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(transparent)]
pub struct Turning(#[serde(with = "RotationName")] pub Rotation);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub part: Name,
    pub at: Option<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Relation {
    Near { part: Name, to: Name, within: Option<Text>, wish: Option<Text> },
    Far { part: Name, from: Name, by: Text, wish: Option<Text> },
    Touches { part: Name, wall: Option<Wall>, within: Option<Text>, wish: Option<Text> },
    Aligned { parts: Vec<Name>, on: Vec<Axis>, wish: Option<Text> },
    Balanced { at: Text, on: Option<Vec<Axis>>, within: Option<Text>, wish: Option<Text> },
    Wires { connections: Vec<Connection>, within: Option<Text>, wish: Option<Text> },
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Axis {
    X,
    Y,
    Z,
}

/// Two to an axis, the lesser first.
#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Wall {
    Left,
    Right,
    Front,
    Back,
    Floor,
    Ceiling,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connection {
    pub from: Name,
    pub to: Name,
    pub from_at: Option<Text>,
    pub to_at: Option<Text>,
    pub times: Option<Text>,
}
