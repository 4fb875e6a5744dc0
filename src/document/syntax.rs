//! A document as it is written. `docs/language.md` explains every field.
//!
//! Stored documents must open for ever: add optional fields and new variants, and change nothing.

use serde::Deserialize;

use super::text::{Entries, Name, Text};
use crate::pack::{Goal, Rotation};

pub const FORMAT: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(rename = "Document", deny_unknown_fields)]
pub(super) struct Syntax {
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
    pub solids: Entries<SolidDefinition>,
    #[serde(default)]
    pub start: Vec<Start>,
    #[serde(default)]
    pub rules: Entries<Rule>,
    pub container: Option<Container>,
    #[serde(default)]
    pub constraints: Vec<Constraint>,
    #[serde(default)]
    pub derive: Vec<Derive>,
    pub search: Option<Search>,
    #[serde(default)]
    pub finish: Vec<Derive>,
    pub pack: Option<Pack>,
    pub seed: Option<u64>,
    pub budget: Option<Budget>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Parameter {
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
pub(super) struct Labels {
    #[serde(default)]
    pub terminal: Vec<Name>,
    #[serde(default)]
    pub non_terminal: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SolidDefinition {
    pub shape: Shape,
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
pub(super) enum Shape {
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
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Start {
    pub solid: Name,
    pub at: Option<Text>,
    #[serde(default)]
    pub labels: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Rule {
    pub find: Find,
    pub when: Option<Text>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Find {
    Vertex {
        label: Name,
        name: Option<Name>,
    },
    Edge {
        label: Name,
        ends: Option<(Name, Name)>,
    },
    Face {
        label: Name,
        #[serde(default)]
        corners: Vec<Name>,
    },
    Solid {
        label: Name,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Step {
    Let(Name, Text),
    Mvfs {
        name: Name,
        at: Text,
    },
    Kvfs {
        vertex: Name,
    },
    Mev {
        #[serde(default)]
        face: Vec<Name>,
        from: Name,
        name: Name,
        at: Text,
    },
    Split {
        side: (Name, Name),
        ratio: Option<Text>,
        name: Name,
    },
    Kev {
        keep: Name,
        kill: Name,
    },
    Mef {
        #[serde(default)]
        face: Vec<Name>,
        from: Name,
        to: Name,
    },
    Kef {
        edge: (Name, Name),
    },
    Kemr {
        edge: (Name, Name),
    },
    Mekr {
        from: Name,
        to: Name,
    },
    Kfmrh {
        keep: Vec<Name>,
        kill: Vec<Name>,
    },
    Mfkrh {
        ring: Vec<Name>,
    },
    Move {
        vertex: Name,
        to: Text,
    },
    Label(Name, Target),
    Unlabel(Name, Target),
    Attach {
        solid: Name,
        at: Text,
        #[serde(default)]
        labels: Vec<Name>,
    },
}

#[derive(Debug, Deserialize)]
pub(super) enum Target {
    Match,
    Faces,
    Vertex(Name),
    Edge(Name, Name),
    Loop(Vec<Name>),
    Face(Vec<Name>),
    Shell(Name),
    Solid,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Container {
    Box { size: Text },
    Rectangle { size: Text },
    Circle { centre: Text, radius: Text },
}

#[derive(Debug, Deserialize, PartialEq)]
pub(super) enum Constraint {
    NoOverlap,
    NoSelfIntersection,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Derive {
    Once(Name),
    All(Name),
    Random(Entries<Text>),
    Repeat { times: Option<Text>, steps: Vec<Derive> },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Search {
    Anneal { rules: Vec<Name>, maximise: Option<Text>, minimise: Option<Text>, schedule: Option<Schedule> },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Schedule {
    Adaptive,
    Geometric { factor: Option<Text> },
    Polynomial { exponent: Option<Text> },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pack {
    pub parts: Entries<Text>,
    #[serde(default)]
    pub goal: Goal,
    #[serde(default)]
    pub rotation: Rotation,
    pub clearance: Option<Text>,
}

#[derive(Debug, Deserialize)]
pub(super) enum Budget {
    Seconds(Text),
    Steps(Text),
}
