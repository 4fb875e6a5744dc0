//! Rules and operations as they are written.

use serde::{Deserialize, Serialize};

use super::Find;
use crate::document::notation::{Entries, Expr, Name, is_default};
use crate::grammar::Keep;

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub find: Find,
    #[serde(default, skip_serializing_if = "is_default")]
    pub with: Vec<Find>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub without: Vec<Find>,
    pub when: Option<Expr>,
    pub steps: Vec<Step>,
}

impl Rule {
    pub fn new(find: Find, steps: Vec<Step>) -> Self {
        Self { find, with: Vec::new(), without: Vec::new(), when: None, steps }
    }
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Operation {
    #[serde(default, skip_serializing_if = "is_default")]
    pub takes: Vec<Name>,
    pub steps: Vec<Step>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Step {
    Let(Name, Expr),
    Mvfs {
        name: Name,
        at: Expr,
    },
    Kvfs {
        vertex: Name,
    },
    Mev {
        #[serde(default, skip_serializing_if = "is_default")]
        face: Vec<Name>,
        from: Name,
        name: Name,
        at: Expr,
    },
    Split {
        side: (Name, Name),
        ratio: Option<Expr>,
        name: Name,
    },
    Kev {
        keep: Name,
        kill: Name,
    },
    Mef {
        #[serde(default, skip_serializing_if = "is_default")]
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
        to: Expr,
    },
    Label(Name, Target),
    Unlabel(Name, Target),
    Set(Name, Expr, Target),
    Name(Name, Target),
    If {
        when: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        then: Vec<Step>,
        #[serde(default, rename = "else", skip_serializing_if = "is_default")]
        otherwise: Vec<Step>,
    },
    For {
        name: Name,
        times: Expr,
        steps: Vec<Step>,
    },
    Each {
        on: Target,
        steps: Vec<Step>,
    },
    Do {
        operation: Name,
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        #[serde(default, skip_serializing_if = "is_default")]
        with: Entries<Expr>,
    },
    Extrude {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        by: Expr,
        scale: Option<Expr>,
        turn: Option<Expr>,
        cap: Labels,
        sides: Labels,
    },
    Inset {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        by: Expr,
        inner: Labels,
        rim: Labels,
    },
    Pyramid {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        by: Expr,
        sides: Labels,
    },
    Draw {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        outline: Vec<Expr>,
        inner: Labels,
        name: Option<Name>,
    },
    Divide {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        along: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        ratios: Vec<Expr>,
        repeat: Option<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        labels: Vec<Name>,
    },
    Bridge {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        to: Target,
        sides: Labels,
    },
    Glue {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        to: Target,
    },
    Cut {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        through: Expr,
        normal: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        keep: Keep,
        #[serde(default, skip_serializing_if = "is_default")]
        cap: Vec<Name>,
        name: Option<Name>,
    },
    Join {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        part: Target,
    },
    Separate(Target),
    Union {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        solid: Option<Name>,
        at: Option<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        faces: Vec<Name>,
        part: Option<Target>,
    },
    Subtract {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        solid: Option<Name>,
        at: Option<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        faces: Vec<Name>,
        part: Option<Target>,
    },
    Intersect {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        solid: Option<Name>,
        at: Option<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        faces: Vec<Name>,
        part: Option<Target>,
    },
    Attach {
        solid: Name,
        at: Option<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        labels: Vec<Name>,
        #[serde(default, skip_serializing_if = "is_default")]
        values: Entries<Expr>,
        name: Option<Name>,
    },
    Put {
        symbol: Name,
        at: Option<Expr>,
        #[serde(default, skip_serializing_if = "is_default")]
        labels: Vec<Name>,
        #[serde(default, skip_serializing_if = "is_default")]
        values: Entries<Expr>,
        name: Option<Name>,
    },
    Copy {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        at: Expr,
        #[serde(default, skip_serializing_if = "is_default")]
        labels: Vec<Name>,
        #[serde(default, skip_serializing_if = "is_default")]
        values: Entries<Expr>,
        name: Option<Name>,
    },
    Array {
        symbol: Name,
        #[serde(default, skip_serializing_if = "is_default")]
        along: Vec<Stride>,
        #[serde(default, skip_serializing_if = "is_default")]
        round: bool,
    },
    Become {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        symbol: Name,
        #[serde(default, skip_serializing_if = "is_default")]
        round: bool,
    },
    Transform {
        #[serde(default, skip_serializing_if = "is_default")]
        on: Target,
        by: Expr,
    },
    Delete(Target),
}

/// The labels of new faces, in place of those that they would inherit.
pub type Labels = Option<Vec<Name>>;

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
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

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Stride {
    pub times: Option<Expr>,
    pub by: Option<Expr>,
    pub colour: Option<Paint>,
    pub hue: Option<Expr>,
    pub saturation: Option<Expr>,
    pub brightness: Option<Expr>,
    pub alpha: Option<Expr>,
    pub blend: Option<(Name, Expr)>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Paint {
    Is(Name),
    OneOf(Vec<Name>),
    AnyHue,
    AnyRgb,
    AnyGrey,
}
