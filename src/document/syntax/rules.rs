//! Rules and operations as they are written.

use serde::Deserialize;

use super::Find;
use crate::document::text::{Entries, Name, Text};
use crate::grammar::Keep;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub find: Find,
    #[serde(default)]
    pub with: Vec<Find>,
    #[serde(default)]
    pub without: Vec<Find>,
    pub when: Option<Text>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Operation {
    #[serde(default)]
    pub takes: Vec<Name>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Step {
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
    Set(Name, Text, Target),
    Name(Name, Target),
    If {
        when: Text,
        #[serde(default)]
        then: Vec<Step>,
        #[serde(default, rename = "else")]
        otherwise: Vec<Step>,
    },
    For {
        name: Name,
        times: Text,
        steps: Vec<Step>,
    },
    Each {
        on: Target,
        steps: Vec<Step>,
    },
    Do {
        operation: Name,
        #[serde(default)]
        on: Target,
        #[serde(default)]
        with: Entries<Text>,
    },
    Extrude {
        #[serde(default)]
        on: Target,
        by: Text,
        scale: Option<Text>,
        turn: Option<Text>,
        cap: Labels,
        sides: Labels,
    },
    Inset {
        #[serde(default)]
        on: Target,
        by: Text,
        inner: Labels,
        rim: Labels,
    },
    Pyramid {
        #[serde(default)]
        on: Target,
        by: Text,
        sides: Labels,
    },
    Draw {
        #[serde(default)]
        on: Target,
        outline: Vec<Text>,
        inner: Labels,
        name: Option<Name>,
    },
    Divide {
        #[serde(default)]
        on: Target,
        along: Text,
        #[serde(default)]
        ratios: Vec<Text>,
        repeat: Option<Text>,
        #[serde(default)]
        labels: Vec<Name>,
    },
    Bridge {
        #[serde(default)]
        on: Target,
        to: Target,
        sides: Labels,
    },
    Glue {
        #[serde(default)]
        on: Target,
        to: Target,
    },
    Cut {
        #[serde(default)]
        on: Target,
        through: Text,
        normal: Text,
        #[serde(default)]
        keep: Keep,
        #[serde(default)]
        cap: Vec<Name>,
        name: Option<Name>,
    },
    Join {
        #[serde(default)]
        on: Target,
        part: Target,
    },
    Separate(Target),
    Union {
        #[serde(default)]
        on: Target,
        solid: Option<Name>,
        at: Option<Text>,
        #[serde(default)]
        faces: Vec<Name>,
        part: Option<Target>,
    },
    Subtract {
        #[serde(default)]
        on: Target,
        solid: Option<Name>,
        at: Option<Text>,
        #[serde(default)]
        faces: Vec<Name>,
        part: Option<Target>,
    },
    Intersect {
        #[serde(default)]
        on: Target,
        solid: Option<Name>,
        at: Option<Text>,
        #[serde(default)]
        faces: Vec<Name>,
        part: Option<Target>,
    },
    Attach {
        solid: Name,
        at: Option<Text>,
        #[serde(default)]
        labels: Vec<Name>,
        #[serde(default)]
        values: Entries<Text>,
        name: Option<Name>,
    },
    Put {
        symbol: Name,
        at: Option<Text>,
        #[serde(default)]
        labels: Vec<Name>,
        #[serde(default)]
        values: Entries<Text>,
        name: Option<Name>,
    },
    Copy {
        #[serde(default)]
        on: Target,
        at: Text,
        #[serde(default)]
        labels: Vec<Name>,
        #[serde(default)]
        values: Entries<Text>,
        name: Option<Name>,
    },
    Array {
        symbol: Name,
        #[serde(default)]
        along: Vec<Stride>,
        #[serde(default)]
        round: bool,
    },
    Become {
        #[serde(default)]
        on: Target,
        symbol: Name,
        #[serde(default)]
        round: bool,
    },
    Transform {
        #[serde(default)]
        on: Target,
        by: Text,
    },
    Delete(Target),
}

/// In place of the labels that a face would have.
pub type Labels = Option<Vec<Name>>;

#[derive(Debug, Default, Deserialize, PartialEq)]
pub enum Target {
    #[default]
    Match,
    Faces,
    Labelled(Name),
    Named(Name),
    Vertex(Name),
    Edge(Name, Name),
    Loop(Vec<Name>),
    Face(Vec<Name>),
    Shell(Name),
    Solid,
    Part(Name),
    Parts(Name),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stride {
    pub times: Option<Text>,
    pub by: Option<Text>,
    pub colour: Option<Paint>,
    pub hue: Option<Text>,
    pub saturation: Option<Text>,
    pub brightness: Option<Text>,
    pub alpha: Option<Text>,
    pub blend: Option<(Name, Text)>,
}

#[derive(Debug, Deserialize)]
pub enum Paint {
    Is(Name),
    OneOf(Vec<Name>),
    AnyHue,
    AnyRgb,
    AnyGrey,
}
