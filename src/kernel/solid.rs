//! The records that make up a solid, and the steps from one to the next.

use super::storage::arena::{Arena, ArenaMark};
use super::{Corner, EdgeId, Element, FaceId, HalfEdgeId, Handle, LabelIndex, LoopId, ShellId, VertexId};
use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vertex {
    pub point: Point,
    /// Any one of the corners at this vertex.
    pub corner: Corner,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct HalfEdge {
    pub origin: VertexId,
    pub next: HalfEdgeId,
    pub prev: HalfEdgeId,
    pub owner: LoopId,
}

/// Where a walk round a loop begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LoopStart {
    HalfEdge(HalfEdgeId),
    Lone(VertexId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Loop {
    pub face: FaceId,
    pub start: LoopStart,
    /// The loops of a face form a list that begins with the outer one.
    pub next: Option<LoopId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Face {
    pub outer: LoopId,
    pub shell: ShellId,
    pub stamp: Stamp,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shell {
    /// Kept by the operators, so that the Euler-Poincaré formula has something to be checked against.
    pub genus: usize,
}

/// The provenance of a face or a part. The kernel only stores it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// The rule that made it, counted from 1; 0 if it was there at the start.
    pub rule: u16,
    /// How many rules lie between it and the start.
    pub generation: u32,
    /// The generation in which its surface appeared. A face that is only cut smaller keeps this.
    pub birth: u32,
}

impl Stamp {
    /// The stamp for new surface made by the rule of this index, counted from 0.
    pub fn new(rule: u32, generation: u32) -> Self {
        Self { rule: rule as u16 + 1, generation, birth: generation }
    }
}

impl From<(u16, u32, u32)> for Stamp {
    fn from((rule, generation, birth): (u16, u32, u32)) -> Self {
        Self { rule, generation, birth }
    }
}

impl From<Stamp> for (u16, u32, u32) {
    fn from(stamp: Stamp) -> Self {
        (stamp.rule, stamp.generation, stamp.birth)
    }
}

/// The state at a call of [`Solid::begin`].
#[derive(Clone, Copy, Debug)]
pub(super) struct UndoMark {
    pub arenas: [ArenaMark; 5],
    pub labels: usize,
    pub touched: usize,
}

/// A change to the outline of a face.
#[derive(Clone, Copy, Debug)]
pub(super) struct Touch {
    pub face: FaceId,
    /// False if it has only gained a vertex on a side, which cannot make it invalid.
    pub alters_shape: bool,
}

/// How many elements of each kind a solid has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Vertices.
    pub vertices: usize,
    /// Edges.
    pub edges: usize,
    /// Faces.
    pub faces: usize,
    /// Inner loops of faces.
    pub rings: usize,
    /// Connected surfaces, those of cavities included.
    pub shells: usize,
    /// Handles, over all shells.
    pub genus: usize,
}

/// A labelled solid, held as its boundary.
///
/// Operators refuse a handle that names nothing. Queries panic on one, as a slice does on an index
/// out of range; [`contains`](Self::contains) tells beforehand.
#[derive(Clone, Debug, Default)]
pub struct Solid {
    pub(super) vertices: Arena<VertexId, Vertex>,
    pub(super) edges: Arena<EdgeId, [HalfEdge; 2]>,
    pub(super) loops: Arena<LoopId, Loop>,
    pub(super) faces: Arena<FaceId, Face>,
    pub(super) shells: Arena<ShellId, Shell>,
    pub(super) labels: LabelIndex,
    pub(super) marks: Vec<UndoMark>,
    /// The faces whose outlines changed while a mark was open, with repeats.
    pub(super) touched: Vec<Touch>,
}

/// Solids are equal if every handle names the same thing in both. What can be undone is ignored.
impl PartialEq for Solid {
    fn eq(&self, other: &Self) -> bool {
        (&self.vertices, &self.edges, &self.loops, &self.faces, &self.shells, &self.labels)
            == (&other.vertices, &other.edges, &other.loops, &other.faces, &other.shells, &other.labels)
    }
}

impl Solid {
    /// A solid with nothing in it, ready for [`mvfs`](Self::mvfs).
    pub fn new() -> Self {
        Self::default()
    }

    /// How many elements of each kind there are.
    pub fn counts(&self) -> Counts {
        Counts {
            vertices: self.vertices.len(),
            edges: self.edges.len(),
            faces: self.faces.len(),
            rings: self.loops.len() - self.faces.len(),
            shells: self.shells.len(),
            genus: self.shells().map(|shell| self.shells[shell].genus).sum(),
        }
    }

    pub(crate) fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// Faces that are made from now on have this handle or a greater one.
    pub(crate) fn next_face(&self) -> FaceId {
        self.faces.next_id()
    }

    /// Whether the handle names a living element of this solid.
    pub fn contains(&self, element: impl Into<Element>) -> bool {
        match element.into() {
            Element::Vertex(id) => self.vertices.contains(id),
            Element::Edge(id) => self.edges.contains(id),
            Element::Loop(id) => self.loops.contains(id),
            Element::Face(id) => self.faces.contains(id),
            Element::Shell(id) => self.shells.contains(id),
            Element::Solid => true,
        }
    }

    /// All vertices, oldest first.
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        self.vertices.ids()
    }

    /// All edges, oldest first.
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> {
        self.edges.ids()
    }

    /// All faces, oldest first.
    pub fn faces(&self) -> impl Iterator<Item = FaceId> {
        self.faces.ids()
    }

    /// All shells, oldest first.
    pub fn shells(&self) -> impl Iterator<Item = ShellId> {
        self.shells.ids()
    }

    /// Where a vertex is.
    pub fn point(&self, vertex: VertexId) -> Point {
        self.vertices[vertex].point
    }

    /// Moves a vertex.
    pub fn set_point(&mut self, vertex: VertexId, point: Point) {
        self.vertices[vertex].point = point;
        self.touch_around(vertex);
    }

    /// The vertex that a half-edge leaves.
    pub fn origin(&self, half_edge: HalfEdgeId) -> VertexId {
        self.half(half_edge).origin
    }

    /// The vertex that a half-edge reaches.
    pub fn target(&self, half_edge: HalfEdgeId) -> VertexId {
        self.origin(half_edge.twin())
    }

    /// The two vertices of an edge.
    pub fn ends(&self, edge: EdgeId) -> [VertexId; 2] {
        [self.origin(edge.half_edge()), self.target(edge.half_edge())]
    }

    /// The half-edge that follows in the same loop.
    pub fn next(&self, half_edge: HalfEdgeId) -> HalfEdgeId {
        self.half(half_edge).next
    }

    /// The half-edge that goes before in the same loop.
    pub fn prev(&self, half_edge: HalfEdgeId) -> HalfEdgeId {
        self.half(half_edge).prev
    }

    /// The vertex at a corner.
    pub fn vertex_at(&self, corner: impl Into<Corner>) -> VertexId {
        match corner.into() {
            Corner::Before(half_edge) => self.origin(half_edge),
            Corner::Lone(id) => self.first_vertex(id),
        }
    }

    /// The vertex at which a walk round a loop begins.
    pub(crate) fn first_vertex(&self, id: LoopId) -> VertexId {
        match self.loops[id].start {
            LoopStart::Lone(vertex) => vertex,
            LoopStart::HalfEdge(half_edge) => self.origin(half_edge),
        }
    }

    /// The loop of a corner or of a half-edge.
    pub fn loop_at(&self, corner: impl Into<Corner>) -> LoopId {
        match corner.into() {
            Corner::Before(half_edge) => self.half(half_edge).owner,
            Corner::Lone(id) => id,
        }
    }

    /// The face of a corner, or the one on the left of a half-edge.
    pub fn face_at(&self, corner: impl Into<Corner>) -> FaceId {
        self.face_of(self.loop_at(corner))
    }

    /// The face that a loop bounds.
    pub fn face_of(&self, id: LoopId) -> FaceId {
        self.loops[id].face
    }

    /// The loop round the outside of a face.
    pub fn outer_loop(&self, face: FaceId) -> LoopId {
        self.faces[face].outer
    }

    /// The shell that a face belongs to.
    pub fn shell_of(&self, face: FaceId) -> ShellId {
        self.faces[face].shell
    }

    pub(crate) fn stamp(&self, face: FaceId) -> Stamp {
        self.faces[face].stamp
    }

    pub(crate) fn set_stamp(&mut self, face: FaceId, stamp: Stamp) {
        self.faces[face].stamp = stamp;
    }

    pub(super) fn half(&self, half_edge: HalfEdgeId) -> &HalfEdge {
        &self.edges[half_edge.edge()][half_edge.index() & 1]
    }

    #[inline(always)]
    pub(super) fn half_mut(&mut self, half_edge: HalfEdgeId) -> &mut HalfEdge {
        &mut self.edges[half_edge.edge()][half_edge.index() & 1]
    }
}
