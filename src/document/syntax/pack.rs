//! A packing as it is written. `docs/packing.md` explains every field.

use ron::value::RawValue;
use serde::Deserialize;
use serde::de::{Deserializer, Error};

use crate::document::text::{Entries, Name, Text};
use crate::formats;
use crate::pack::{Goal, Rotation};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pack {
    pub parts: Entries<Supply>,
    #[serde(default)]
    pub goal: Goal,
    #[serde(default)]
    pub rotation: Rotation,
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

/// A count, or named fields in brackets.
#[derive(Debug)]
pub struct Supply(pub Stock);

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stock {
    pub count: Option<Text>,
    pub value: Option<Text>,
    pub weight: Option<Text>,
    pub rotation: Option<Rotation>,
    #[serde(default)]
    pub angles: Vec<Text>,
    pub vertical: Option<Text>,
}

impl<'de> Deserialize<'de> for Supply {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        let options = formats::ron::options();
        let count = || options.from_str(raw).map(|count| Stock { count: Some(count), ..Stock::default() });
        if raw.starts_with('(') { options.from_str(raw) } else { count() }
            .map(Self)
            .map_err(|error| D::Error::custom(error.code))
    }
}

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
