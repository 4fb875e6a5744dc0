//! Typed names for the elements of a solid.
//!
//! A handle is never given to a second element, unless the making of the first is undone.

use std::fmt;
use std::num::NonZeroU32;

/// A position in an arena.
pub(crate) trait Handle: Copy + fmt::Display {
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! shown_as {
    ($name:ident, $noun:literal) => {
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, concat!($noun, " {}"), self.index())
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

/// Defines a handle. It counts from 1 inside, so that an empty slot of an arena needs no discriminant.
macro_rules! handle {
    ($name:ident, $noun:literal, $kind:ident) => {
        #[doc = concat!("Names one ", $noun, " of a solid.")]
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(NonZeroU32);

        impl Handle for $name {
            fn from_index(index: usize) -> Self {
                Self(NonZeroU32::MIN.saturating_add(index as u32))
            }

            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl From<$name> for Element {
            fn from(id: $name) -> Self {
                Self::$kind(id)
            }
        }

        shown_as!($name, $noun);
    };
}

handle!(VertexId, "vertex", Vertex);
handle!(EdgeId, "edge", Edge);
handle!(LoopId, "loop", Loop);
handle!(FaceId, "face", Face);
handle!(ShellId, "shell", Shell);

/// Names one half-edge of a solid.
// It counts from 0, so that its last bit says which half it is. Every step of a walk reads that.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HalfEdgeId(u32);

impl Handle for HalfEdgeId {
    fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

shown_as!(HalfEdgeId, "half-edge");

impl EdgeId {
    /// One of the edge's two halves. The other is its [twin](HalfEdgeId::twin).
    pub fn half_edge(self) -> HalfEdgeId {
        HalfEdgeId::from_index(self.index() * 2)
    }
}

impl HalfEdgeId {
    /// The other half of the edge, which runs the opposite way.
    pub fn twin(self) -> Self {
        Self::from_index(self.index() ^ 1)
    }

    /// The edge that this is half of.
    pub fn edge(self) -> EdgeId {
        EdgeId::from_index(self.index() / 2)
    }
}

/// One visit of a loop to a vertex: a place where an operator can put in an edge.
///
/// A vertex and a face do not name such a place, because a loop can pass a vertex twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corner {
    /// Where this half-edge starts.
    Before(HalfEdgeId),
    /// The only vertex of a loop that has no edges yet.
    Lone(LoopId),
}

impl From<HalfEdgeId> for Corner {
    fn from(half_edge: HalfEdgeId) -> Self {
        Self::Before(half_edge)
    }
}

/// The sorts of thing that can carry a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// A point.
    Vertex,
    /// A straight line between two vertices.
    Edge,
    /// An outer boundary or a ring of a face.
    Loop,
    /// A flat piece of surface.
    Face,
    /// A connected surface.
    Shell,
    /// The whole.
    Solid,
}

impl Kind {
    pub(crate) const ALL: [Self; 6] = [Self::Vertex, Self::Edge, Self::Loop, Self::Face, Self::Shell, Self::Solid];

    pub(crate) fn noun(self) -> &'static str {
        ["vertex", "edge", "loop", "face", "shell", "solid"][self as usize]
    }
}

/// Anything that can carry a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// A vertex.
    Vertex(VertexId),
    /// An edge.
    Edge(EdgeId),
    /// A loop.
    Loop(LoopId),
    /// A face.
    Face(FaceId),
    /// A shell.
    Shell(ShellId),
    /// The solid itself.
    Solid,
}

impl Element {
    /// What sort of element this is.
    pub fn kind(self) -> Kind {
        self.split().0
    }

    pub(crate) fn split(self) -> (Kind, usize) {
        match self {
            Self::Vertex(id) => (Kind::Vertex, id.index()),
            Self::Edge(id) => (Kind::Edge, id.index()),
            Self::Loop(id) => (Kind::Loop, id.index()),
            Self::Face(id) => (Kind::Face, id.index()),
            Self::Shell(id) => (Kind::Shell, id.index()),
            Self::Solid => (Kind::Solid, 0),
        }
    }

    pub(crate) fn new(kind: Kind, index: usize) -> Self {
        match kind {
            Kind::Vertex => VertexId::from_index(index).into(),
            Kind::Edge => EdgeId::from_index(index).into(),
            Kind::Loop => LoopId::from_index(index).into(),
            Kind::Face => FaceId::from_index(index).into(),
            Kind::Shell => ShellId::from_index(index).into(),
            Kind::Solid => Self::Solid,
        }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.split() {
            (Kind::Solid, _) => write!(f, "the solid"),
            (kind, index) => write!(f, "{} {index}", kind.noun()),
        }
    }
}
