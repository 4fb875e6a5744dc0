//! An arrangement as it is written. `docs/layout.md` explains every field.

use serde::Deserialize;

use crate::document::text::{Entries, Name, Text};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arrange {
    pub room: Vec<Text>,
    #[serde(default)]
    pub sides: Entries<Text>,
    #[serde(default)]
    pub doors: Entries<Door>,
    #[serde(default)]
    pub obstacles: Entries<Vec<Text>>,
    #[serde(default)]
    pub places: Entries<Text>,
    pub elements: Entries<Element>,
    #[serde(default)]
    pub groups: Entries<Group>,
    #[serde(default)]
    pub relations: Vec<Relation>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Door {
    pub from: Text,
    pub to: Text,
    pub clear: Option<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Element {
    pub like: Option<Name>,
    pub size: Option<Text>,
    pub sizes: Option<Vec<Text>>,
    pub outline: Option<Vec<Text>>,
    pub height: Option<Text>,
    pub sides: Option<Entries<Text>>,
    pub points: Option<Entries<Text>>,
    #[serde(rename = "use")]
    pub use_spaces: Option<Vec<UseSpace>>,
    pub colour: Option<Name>,
    pub turns: Option<Vec<Text>>,
    pub at: Option<Text>,
    pub turn: Option<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum UseSpace {
    Before { side: Text, depth: Text },
    Outline(Vec<Text>),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub members: Entries<Member>,
    pub turns: Option<Vec<Text>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Member {
    pub at: Option<Text>,
    pub turn: Option<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Relation {
    Adjacent { a: Name, side_a: Option<Text>, b: Name, side_b: Option<Text>, wish: Option<Text> },
    Distance { a: Name, point_a: Option<Name>, b: Name, point_b: Option<Name>, limit: Text, wish: Option<Text> },
    Orient { a: Name, side_a: Option<Text>, b: Name, side_b: Option<Text>, wish: Option<Text> },
    Sight { a: Name, point_a: Option<Name>, b: Name, point_b: Option<Name>, over: Option<Text>, wish: Option<Text> },
    Access { a: Name, b: Name, width: Text, wish: Option<Text> },
}
