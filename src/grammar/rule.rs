//! A compiled rule: what it finds, and what it does there.

use crate::error::Span;
use crate::expression::{Expression, Slot, Typed};
use crate::geometry::{Transform, Vector};
use crate::kernel::{Fault, Kind, Label};

/// A vertex that a rule has a name for. In expressions the name stands for its position.
pub(crate) type Named = Slot<Vector>;

pub(crate) struct Rule {
    pub name: String,
    pub span: Span,
    pub pattern: Pattern,
    pub condition: Option<Expression<bool>>,
    pub steps: Vec<(Step, Span)>,
    /// Whether it calls `random`.
    pub is_random: bool,
    /// Whether it changes the topology or the geometry of the matched solid.
    pub reshapes: bool,
    /// Whether it changes the matched solid at all, be it only a label on a face.
    pub edits: bool,
}

pub(crate) struct Pattern {
    pub kind: Kind,
    pub label: Label,
    /// The corners of a face, the ends of an edge, or the vertex. A face with none named may have any.
    pub vertices: Vec<Named>,
    pub measured: Measured,
}

/// The measures of the match that the rule's expressions use, taken before any step.
#[derive(Default)]
pub(crate) struct Measured {
    pub centre: Option<Slot<Vector>>,
    pub normal: Option<Slot<Vector>>,
    /// The length of an edge, the area of a face, or the volume of a solid.
    pub extent: Option<Slot<f64>>,
    pub generation: Option<Slot<f64>>,
    /// Takes the part's own coordinates to the design's.
    pub placement: Option<Slot<Transform>>,
}

/// A list of vertices names the face that has them in that order; an empty one leaves it to be found.
pub(crate) enum Step {
    Let { slot: usize, value: Typed },
    Mvfs { name: Named, at: Expression<Vector> },
    Kvfs { vertex: Named },
    Mev { face: Vec<Named>, from: Named, name: Named, at: Expression<Vector> },
    Split { side: [Named; 2], ratio: Expression<f64>, name: Named },
    Kev { edge: [Named; 2] },
    Mef { face: Vec<Named>, from: Named, to: Named },
    Kef { edge: [Named; 2] },
    Kemr { edge: [Named; 2] },
    Mekr { from: Named, to: Named },
    Kfmrh { keep: Vec<Named>, kill: Vec<Named> },
    Mfkrh { ring: Vec<Named> },
    Move { vertex: Named, to: Expression<Vector> },
    Label { label: Label, target: Target, is_added: bool },
    Attach { shape: usize, at: Expression<Transform>, labels: Vec<Label> },
}

pub(crate) enum Target {
    Match,
    /// The matched face and every face that the rule has made so far.
    Faces,
    Vertex(Named),
    Edge([Named; 2]),
    Loop(Vec<Named>),
    Face(Vec<Named>),
    Shell(Named),
    Solid,
}

impl Step {
    pub fn reshapes(&self) -> bool {
        !matches!(self, Self::Let { .. } | Self::Label { .. } | Self::Attach { .. })
    }

    pub fn edits(&self, matched: Kind) -> bool {
        match self {
            Self::Label { target, .. } => target.kind(matched) != Kind::Solid,
            _ => self.reshapes(),
        }
    }
}

impl Target {
    pub fn kind(&self, matched: Kind) -> Kind {
        match self {
            Self::Match => matched,
            Self::Vertex(_) => Kind::Vertex,
            Self::Edge(_) => Kind::Edge,
            Self::Loop(_) => Kind::Loop,
            Self::Faces | Self::Face(_) => Kind::Face,
            Self::Shell(_) => Kind::Shell,
            Self::Solid => Kind::Solid,
        }
    }
}

impl Rule {
    /// Whether all it does is put on and take off labels.
    pub fn only_labels(&self) -> bool {
        self.steps.iter().all(|(step, _)| matches!(step, Step::Let { .. } | Step::Label { .. }))
    }
}

/// Why a rule was not applied. The design is then as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("it does not match there")]
    NoMatch,
    #[error("{1}")]
    Step(Span, String),
    #[error("the solid would not be valid: {0}")]
    Invalid(Fault),
    #[error("the solid would pass through itself")]
    SelfIntersection,
    #[error("a part would leave the container")]
    Outside,
    #[error("two parts would overlap")]
    Overlap,
}
