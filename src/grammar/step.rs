//! The compiled steps of a rule. Points, directions and transforms in them are in the rule's frame.

use serde::Deserialize;

use super::{Named, SymbolName, Tint};
use crate::error::Span;
use crate::expression::{Expression, Slot, Typed};
use crate::geometry::{Transform, Vector};
use crate::kernel::{Boolean, Label};

/// Each with the text that a message about it points at.
pub(crate) type Steps = Vec<(Step, Span)>;

pub(crate) enum Step {
    Let {
        slot: usize,
        value: Typed,
    },
    Name {
        name: Named,
        target: Target,
    },
    Label {
        label: Label,
        value: Option<Expression<f64>>,
        target: Target,
    },
    Unlabel {
        label: Label,
        target: Target,
    },
    If {
        condition: Expression<bool>,
        then: Steps,
        otherwise: Steps,
    },
    For {
        counter: Slot<f64>,
        times: Expression<f64>,
        steps: Steps,
    },
    /// Runs the steps for each element of the target, as if a rule had matched it.
    Each {
        target: Target,
        name: Named,
        steps: Steps,
    },
    Euler(EulerStep),
    /// For each face of the target.
    Face(Target, FaceStep),
    Part(PartStep),
}

/// A list of vertices names the face that has them in that order; an empty one leaves it to be found.
pub(crate) enum EulerStep {
    /// In the part of `beside`.
    Mvfs {
        beside: Named,
        name: Named,
        at: Expression<Vector>,
    },
    Kvfs {
        vertex: Named,
    },
    Mev {
        face: Vec<Named>,
        from: Named,
        name: Named,
        at: Expression<Vector>,
    },
    Split {
        side: [Named; 2],
        ratio: Expression<f64>,
        name: Named,
    },
    Kev {
        edge: [Named; 2],
    },
    Mef {
        face: Vec<Named>,
        from: Named,
        to: Named,
    },
    Kef {
        edge: [Named; 2],
    },
    Kemr {
        edge: [Named; 2],
    },
    Mekr {
        from: Named,
        to: Named,
    },
    Kfmrh {
        keep: Vec<Named>,
        kill: Vec<Named>,
    },
    Mfkrh {
        ring: Vec<Named>,
    },
    Move {
        vertex: Named,
        to: Expression<Vector>,
    },
}

/// Labels in place of those that new faces would inherit.
type Relabel = Option<Vec<Label>>;

pub(crate) enum FaceStep {
    Extrude {
        by: Offset,
        scale: Expression<f64>,
        turn: Expression<f64>,
        cap: Relabel,
        sides: Relabel,
    },
    Inset {
        by: Expression<f64>,
        inner: Relabel,
        rim: Relabel,
    },
    Pyramid {
        by: Offset,
        sides: Relabel,
    },
    Draw {
        outline: Vec<Expression<Vector>>,
        inner: Relabel,
        name: Option<Named>,
    },
    Divide {
        along: Expression<Vector>,
        ratios: Vec<Expression<f64>>,
        repeat: Option<Expression<f64>>,
        labels: Vec<Label>,
    },
    Bridge {
        to: Target,
        sides: Relabel,
    },
    Glue {
        to: Target,
    },
}

pub(crate) enum Offset {
    AlongNormal(Expression<f64>),
    Vector(Expression<Vector>),
    /// Made about the centre of the face.
    Motion(Expression<Transform>),
}

pub(crate) enum PartStep {
    Attach {
        shape: usize,
        addition: Addition,
    },
    Put {
        symbol: SymbolName,
        addition: Addition,
    },
    Copy {
        part: Target,
        addition: Addition,
    },
    Array {
        symbol: usize,
        strides: Vec<Stride>,
        is_round: bool,
    },
    Become {
        part: Target,
        symbol: usize,
        is_round: bool,
    },
    Delete(Target),
    Transform {
        target: Target,
        by: Expression<Transform>,
    },
    Cut {
        part: Target,
        through: Expression<Vector>,
        normal: Expression<Vector>,
        keep: Keep,
        cap: Vec<Label>,
        name: Option<Named>,
    },
    Join {
        into: Target,
        part: Target,
    },
    Separate(Target),
    Combine {
        boolean: Boolean,
        part: Target,
        tools: Vec<Tool>,
    },
}

/// Where a new part goes, and what it carries.
pub(crate) struct Addition {
    pub at: Expression<Transform>,
    pub labels: Vec<(Label, Option<Expression<f64>>)>,
    pub name: Option<Named>,
}

/// One direction of an array.
pub(crate) struct Stride {
    pub times: usize,
    pub by: Expression<Transform>,
    pub tint: Option<Tint>,
}

/// Of a part that is cut. Above is where the plane's normal points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub(crate) enum Keep {
    #[default]
    Below,
    Above,
    Both,
}

pub(crate) enum Tool {
    Solid { shape: usize, at: Expression<Transform>, faces: Vec<Label> },
    Parts(Target),
}

pub(crate) enum Target {
    Named(Named),
    /// The part that an element is in.
    Part(Named),
    /// Every part of the design that has the label.
    Parts(Label),
    /// The faces that the rule has matched or made so far, or those of them that have a label.
    Faces(Option<Label>),
    Edge([Named; 2]),
    Loop(Vec<Named>),
    Face(Vec<Named>),
    /// The shell that an element is in.
    Shell(Named),
}
