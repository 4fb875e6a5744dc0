//! The one way to make topology without the Euler operators: all at once, from a list of faces.

use rustc_hash::FxHashMap;

use super::solid::{Face, HalfEdge, Loop, LoopStart, Shell, Vertex};
use super::{HalfEdgeId, Handle, LoopId, ShellId, Solid, Stamp, VertexId};
use crate::geometry::{Point, polygon};
use crate::words::coordinates;

/// Why a list of faces is not the boundary of a solid. Faces and points are counted from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A face, and the number of a point that does not exist.
    #[error("face {0} uses point {1}, which does not exist")]
    NoSuchPoint(usize, u32),
    /// A face with no loop, a loop of under three points, or the same point twice in a row.
    #[error("face {0} needs three or more different points")]
    TooFewPoints(usize),
    /// The ends of an edge with a face on only one side.
    #[error("the surface is open at the edge from {} to {}", coordinates(.0), coordinates(.1))]
    Open(Point, Point),
    /// The ends of an edge that two faces run along in the same direction.
    #[error("a face is flipped, or more than two meet, at the edge from {} to {}", coordinates(.0), coordinates(.1))]
    Crowded(Point, Point),
}

impl Solid {
    /// Builds a solid from faces. Each is a list of loops, the outer one first, and each loop lists
    /// positions in `points`, with the face on its left.
    ///
    /// Every edge must be used once in each direction. A point where separate cones of faces meet
    /// becomes one vertex for each. Only topology is tested here; [`check`](Self::check) does the rest.
    pub fn from_faces<F, L>(points: &[Point], faces: impl IntoIterator<Item = F>) -> Result<Self, BuildError>
    where
        F: IntoIterator<Item = L>,
        L: AsRef<[u32]>,
    {
        let mut builder = SolidBuilder { points, solid: Self::new(), half_edges: FxHashMap::default() };
        for (number, loops) in faces.into_iter().enumerate() {
            builder.add_face(number, loops)?;
        }
        builder.require_closed()?;
        builder.make_vertices();
        builder.make_shells();
        Ok(builder.solid)
    }
}

/// Until the vertices are made, the origin of a half-edge is a position in `points`.
struct SolidBuilder<'a> {
    points: &'a [Point],
    solid: Solid,
    half_edges: FxHashMap<(u32, u32), HalfEdgeId>,
}

impl SolidBuilder<'_> {
    fn add_face(
        &mut self,
        number: usize,
        loops: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Result<(), BuildError> {
        let (face, outer) = (self.solid.faces.next_id(), self.solid.loops.next_id());
        let mut last: Option<LoopId> = None;
        for corners in loops {
            let corners = corners.as_ref();
            if let Some(&missing) = corners.iter().find(|&&corner| corner as usize >= self.points.len()) {
                return Err(BuildError::NoSuchPoint(number, missing));
            }
            if corners.len() < 3 || polygon::sides(corners).any(|(from, to)| from == to) {
                return Err(BuildError::TooFewPoints(number));
            }
            let owner = self.solid.loops.next_id();
            let cycle: smallvec::SmallVec<[HalfEdgeId; 8]> = polygon::sides(corners)
                .map(|(from, to)| self.add_half_edge(from, to, owner))
                .collect::<Result<_, _>>()?;
            for (first, second) in polygon::sides(&cycle) {
                self.solid.half_mut(first).next = second;
                self.solid.half_mut(second).prev = first;
            }
            self.solid.loops.add(Loop { face, start: LoopStart::HalfEdge(cycle[0]), next: None });
            if let Some(last) = last.replace(owner) {
                self.solid.loops[last].next = Some(owner);
            }
        }
        last.ok_or(BuildError::TooFewPoints(number))?;
        self.solid.faces.add(Face { outer, shell: ShellId::from_index(0), stamp: Stamp::default() });
        Ok(())
    }

    fn add_half_edge(&mut self, from: u32, to: u32, owner: LoopId) -> Result<HalfEdgeId, BuildError> {
        let half_edge = self.half_edges.get(&(to, from)).map_or(self.solid.edges.next_id().half_edge(), |h| h.twin());
        if self.half_edges.insert((from, to), half_edge).is_some() {
            return Err(BuildError::Crowded(self.points[from as usize], self.points[to as usize]));
        }
        if self.solid.edges.contains(half_edge.edge()) {
            self.solid.half_mut(half_edge).owner = owner;
        } else {
            let ends = [from, to].map(|point| VertexId::from_index(point as usize));
            self.solid.edges.add(ends.map(|origin| HalfEdge { origin, next: half_edge, prev: half_edge, owner }));
        }
        Ok(half_edge)
    }

    fn require_closed(&self) -> Result<(), BuildError> {
        let open = self.half_edges.keys().filter(|&&(from, to)| !self.half_edges.contains_key(&(to, from))).min();
        open.map_or(Ok(()), |&(from, to)| Err(BuildError::Open(self.points[from as usize], self.points[to as usize])))
    }

    /// Makes a vertex for each fan of half-edges, in the order of the points.
    fn make_vertices(&mut self) {
        let solid = &mut self.solid;
        let mut half_edges: Vec<HalfEdgeId> = (0..2 * solid.edges.len()).map(HalfEdgeId::from_index).collect();
        half_edges.sort_by_key(|&half_edge| solid.origin(half_edge));
        let mut done = vec![false; half_edges.len()];
        for first in half_edges {
            if done[first.index()] {
                continue;
            }
            let vertex =
                solid.vertices.add(Vertex { point: self.points[solid.origin(first).index()], corner: first.into() });
            let mut half_edge = first;
            while !std::mem::replace(&mut done[half_edge.index()], true) {
                solid.half_mut(half_edge).origin = vertex;
                half_edge = solid.clockwise(half_edge);
            }
        }
    }

    fn make_shells(&mut self) {
        let solid = &mut self.solid;
        let mut done = vec![false; solid.faces.len()];
        for first in 0..done.len() {
            if !done[first] {
                let faces = solid.connected_faces(Handle::from_index(first));
                let shell = solid.shells.add(Shell { genus: solid.genus_by_formula(&faces) });
                for face in faces {
                    solid.faces[face].shell = shell;
                    done[face.index()] = true;
                }
            }
        }
    }
}
