//! A packing as it is written. `docs/packing.md` explains every field.

use serde::{Deserialize, Serialize};

use crate::document::notation::{Abridged, Chosen, Entries, Expr, Name, Short, is_default};
use crate::pack::{Goal, Rotation};

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Pack {
    pub parts: Entries<Short<Supply>>,
    #[serde(default)]
    pub goal: Chosen<Goal>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotation: Chosen<Rotation>,
    pub clearance: Option<Expr>,
    pub max_weight: Option<Expr>,
    pub support: Option<Expr>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub keep_out: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pinned: Vec<Pin>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub relations: Vec<Relation>,
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Supply {
    pub count: Option<Expr>,
    pub value: Option<Expr>,
    pub weight: Option<Expr>,
    pub rotation: Option<Chosen<Rotation>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub angles: Vec<Expr>,
    pub vertical: Option<Expr>,
}

impl Abridged for Supply {
    type First = Expr;

    fn of(count: Expr) -> Self {
        Self { count: Some(count), ..Self::default() }
    }

    fn first(&self) -> Option<&Expr> {
        self.count.as_ref()
    }
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub part: Name,
    pub at: Option<Expr>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Relation {
    Near { part: Name, to: Name, within: Option<Expr>, wish: Option<Expr> },
    Far { part: Name, from: Name, by: Expr, wish: Option<Expr> },
    Touches { part: Name, wall: Option<Wall>, within: Option<Expr>, wish: Option<Expr> },
    Aligned { parts: Vec<Name>, on: Vec<Axis>, wish: Option<Expr> },
    Balanced { at: Expr, on: Option<Vec<Axis>>, within: Option<Expr>, wish: Option<Expr> },
    Wires { connections: Vec<Connection>, within: Option<Expr>, wish: Option<Expr> },
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Axis {
    X,
    Y,
    Z,
}

/// In the order of the axes, with the lower wall of each first.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Wall {
    Left,
    Right,
    Front,
    Back,
    Floor,
    Ceiling,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Connection {
    pub from: Name,
    pub to: Name,
    pub from_at: Option<Expr>,
    pub to_at: Option<Expr>,
    pub times: Option<Expr>,
}
