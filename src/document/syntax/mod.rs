//! A document as it is written. `docs/language.md` explains every field.
//!
//! Stored documents must open for ever: add optional fields and new variants, and change nothing.

mod abridged;
pub mod arrange;
mod find;
mod pack;
pub mod rooms;
mod rules;
mod search;
mod variant;

use serde::Deserialize;

pub use self::abridged::Short;
pub use self::find::{Fields, Find, Sort};
pub use self::pack::{Axis, Pack, Relation, Stock};
pub use self::rules::{Labels as Relabel, Operation, Paint, Rule, Step, Stride, Target};
pub use self::search::{Choice, Derive, Schedule, Search, Setting, Strategy};

use super::text::{Entries, Name, Text};

pub const FORMAT: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(rename = "Document", deny_unknown_fields)]
pub struct Syntax {
    pub format: u32,
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub about: String,
    #[serde(default)]
    pub parameters: Entries<Parameter>,
    #[serde(default)]
    pub define: Entries<Text>,
    pub labels: Option<Labels>,
    #[serde(default)]
    pub solids: Entries<SolidDefinition>,
    pub symbols: Option<Symbols>,
    #[serde(default)]
    pub realisations: Entries<Entries<Name>>,
    pub group: Option<Group>,
    #[serde(default)]
    pub colours: Entries<Name>,
    #[serde(default)]
    pub start: Vec<Start>,
    #[serde(default)]
    pub rules: Entries<Rule>,
    #[serde(default)]
    pub operations: Entries<Operation>,
    pub container: Option<Container>,
    #[serde(default)]
    pub constraints: Vec<Constraint>,
    #[serde(default)]
    pub derive: Vec<Derive>,
    pub search: Option<Search>,
    #[serde(default)]
    pub finish: Vec<Derive>,
    pub pack: Option<Pack>,
    pub arrange: Option<arrange::Arrange>,
    pub rooms: Option<rooms::Rooms>,
    pub walls: Option<Walls>,
    pub seed: Option<u64>,
    pub budget: Option<Budget>,
    pub max_faces: Option<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub default: Text,
    #[serde(default)]
    pub whole: bool,
    pub min: Option<Text>,
    pub max: Option<Text>,
    pub slider: Option<(Text, Text)>,
    #[serde(default)]
    pub about: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    #[serde(default)]
    pub terminal: Vec<Name>,
    #[serde(default)]
    pub non_terminal: Vec<Name>,
    #[serde(default)]
    pub values: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Symbols {
    #[serde(default)]
    pub terminal: Vec<Name>,
    #[serde(default)]
    pub non_terminal: Vec<Name>,
    #[serde(default)]
    pub symmetry: Entries<Vec<Text>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Group {
    Translations,
    QuarterTurns,
    Rigid,
    RigidWithMirrors,
    Similarities,
    Affine,
    Generated {
        by: Vec<Text>,
        #[serde(default)]
        translations: bool,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolidDefinition {
    pub shape: Shape,
    pub at: Option<Text>,
    pub name: Option<Name>,
    #[serde(default)]
    pub labels: Vec<Name>,
    #[serde(default)]
    pub faces: Vec<Name>,
    #[serde(default)]
    pub edges: Vec<Name>,
    #[serde(default)]
    pub vertices: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Shape {
    Tetrahedron {
        corners: Vec<Text>,
    },
    Box {
        size: Text,
    },
    Prism {
        outline: Vec<Text>,
        #[serde(default)]
        holes: Vec<Vec<Text>>,
        height: Text,
    },
    Polyhedron {
        points: Vec<Text>,
        faces: Vec<Vec<u32>>,
    },
    Mesh {
        file: Name,
    },
    Cylinder {
        radius: Text,
        top: Option<Text>,
        height: Text,
        sides: Option<Text>,
    },
    Sphere {
        radius: Text,
        sides: Option<Text>,
    },
    Outline {
        points: Vec<Text>,
        width: Text,
        #[serde(default)]
        open: bool,
    },
    Union(Vec<Name>),
    Difference(Vec<Name>),
    Intersection(Vec<Name>),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    pub solid: Option<Name>,
    pub symbol: Option<Name>,
    pub at: Option<Text>,
    #[serde(default)]
    pub values: Entries<Text>,
    #[serde(default)]
    pub labels: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Container {
    Box {
        size: Text,
    },
    Rectangle {
        size: Text,
    },
    Circle {
        centre: Text,
        radius: Text,
    },
    Cylinder {
        radius: Text,
        height: Text,
    },
    Solid(Name),
    Outline {
        points: Vec<Text>,
        #[serde(default)]
        holes: Vec<Vec<Text>>,
    },
    Strip {
        width: Text,
    },
    Plane,
    Bar {
        length: Text,
    },
}

#[derive(Debug, Deserialize)]
pub enum Constraint {
    NoOverlap,
    NoSelfIntersection,
    Holds(Text),
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Walls {
    pub thickness: Option<Text>,
    pub height: Option<Text>,
    pub door_height: Option<Text>,
    pub floor: Option<Text>,
}

#[derive(Debug, Deserialize)]
pub enum Budget {
    Seconds(Text),
    Steps(Text),
}

impl Syntax {
    /// The terminal ones first.
    pub fn symbols(&self) -> impl Iterator<Item = &Name> + Clone {
        self.symbols.iter().flat_map(|symbols| symbols.terminal.iter().chain(&symbols.non_terminal))
    }
}
