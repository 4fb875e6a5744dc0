//! A description: all that a document says, as plain data. `docs/language.md` explains every field.
//!
//! Stored documents must open for ever: add optional fields and new variants, and change nothing.

mod find;
pub mod furniture;
mod pack;
pub mod rooms;
mod rules;
mod search;

use serde::{Deserialize, Serialize};

pub use self::find::{ElementKind, Find, FindFields};
pub use self::pack::{Axis, Pack, Relation, Supply};
pub use self::rules::{Labels as Relabel, Operation, Paint, Rule, Step, Stride, Target};
pub use self::search::{Choice, Derive, Schedule, Search, SearchFields, Setting};

use super::notation::{Entries, Expr, Name, is_default, ron};
use crate::error::{Result, Source};

const FORMAT: u32 = 1;

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename = "Document", deny_unknown_fields)]
pub struct Description {
    pub format: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub title: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Entries<Parameter>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub define: Entries<Expr>,
    pub labels: Option<Labels>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub solids: Entries<SolidDefinition>,
    pub symbols: Option<Symbols>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub realisations: Entries<Entries<Name>>,
    pub group: Option<Group>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub colours: Entries<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: Vec<Start>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rules: Entries<Rule>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub operations: Entries<Operation>,
    pub container: Option<Container>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub constraints: Vec<Constraint>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub derive: Vec<Derive>,
    pub search: Option<Search>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub finish: Vec<Derive>,
    pub pack: Option<Pack>,
    pub arrange: Option<furniture::Arrange>,
    pub rooms: Option<rooms::Rooms>,
    pub walls: Option<Walls>,
    pub seed: Option<u64>,
    pub budget: Option<Budget>,
    pub max_faces: Option<Expr>,
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub default: Expr,
    #[serde(default, skip_serializing_if = "is_default")]
    pub whole: bool,
    pub min: Option<Expr>,
    pub max: Option<Expr>,
    pub slider: Option<(Expr, Expr)>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub about: String,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    #[serde(default, skip_serializing_if = "is_default")]
    pub terminal: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub non_terminal: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub values: Vec<Name>,
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Symbols {
    #[serde(default, skip_serializing_if = "is_default")]
    pub terminal: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub non_terminal: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub symmetry: Entries<Vec<Expr>>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Group {
    Translations,
    QuarterTurns,
    Rigid,
    RigidWithMirrors,
    Similarities,
    Affine,
    Generated {
        by: Vec<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        translations: bool,
    },
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SolidDefinition {
    pub shape: Shape,
    pub at: Option<Expr>,
    pub name: Option<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub labels: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub faces: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub edges: Vec<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vertices: Vec<Name>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Shape {
    Tetrahedron {
        corners: Vec<Expr>,
    },
    Box {
        size: Expr,
    },
    Prism {
        outline: Vec<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        holes: Vec<Vec<Expr>>,
        height: Expr,
    },
    Polyhedron {
        points: Vec<Expr>,
        faces: Vec<Vec<u32>>,
    },
    Mesh {
        file: Name,
    },
    Cylinder {
        radius: Expr,
        top: Option<Expr>,
        height: Expr,
        sides: Option<Expr>,
    },
    Sphere {
        radius: Expr,
        sides: Option<Expr>,
    },
    Outline {
        points: Vec<Expr>,
        width: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        open: bool,
    },
    Union(Vec<Name>),
    Difference(Vec<Name>),
    Intersection(Vec<Name>),
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    pub solid: Option<Name>,
    pub symbol: Option<Name>,
    pub at: Option<Expr>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub values: Entries<Expr>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub labels: Vec<Name>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Container {
    Box {
        size: Expr,
    },
    Rectangle {
        size: Expr,
    },
    Circle {
        centre: Expr,
        radius: Expr,
    },
    Cylinder {
        radius: Expr,
        height: Expr,
    },
    Solid(Name),
    Outline {
        points: Vec<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        holes: Vec<Vec<Expr>>,
    },
    Strip {
        width: Expr,
    },
    Plane,
    Bar {
        length: Expr,
    },
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
pub enum Constraint {
    NoOverlap,
    NoSelfIntersection,
    Holds(Expr),
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Walls {
    pub thickness: Option<Expr>,
    pub height: Option<Expr>,
    pub door_height: Option<Expr>,
    pub floor: Option<Expr>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
pub enum Budget {
    Seconds(Expr),
    Steps(Expr),
}

impl From<Shape> for SolidDefinition {
    fn from(shape: Shape) -> Self {
        let (labels, faces, edges, vertices) = Default::default();
        Self { shape, at: None, name: None, labels, faces, edges, vertices }
    }
}

impl Description {
    /// An empty description, in the newest format.
    pub fn new(title: &str, about: &str) -> Self {
        Self { format: FORMAT, title: title.to_owned(), about: about.to_owned(), ..Self::default() }
    }

    pub fn from_ron(source: &Source) -> Result<Self> {
        ron::parse(source, FORMAT, |description: &Self| description.format)
    }

    pub fn to_ron(&self) -> String {
        ron::to_text(self)
    }

    /// The terminal symbols, and then the others.
    pub fn symbols(&self) -> impl Iterator<Item = &Name> + Clone {
        self.symbols.iter().flat_map(|symbols| symbols.terminal.iter().chain(&symbols.non_terminal))
    }
}
