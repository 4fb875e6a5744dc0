//! Checks that the links agree with each other, and that the counts obey the Euler-Poincaré formula.

use rayon::prelude::*;

use super::Fault;
use crate::kernel::solid::LoopStart;
use crate::kernel::{Corner, Counts, EdgeId, Element, Handle, Solid};

fn require(holds: bool, element: impl Into<Element>, otherwise: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Links(element.into(), otherwise)) }
}

impl Solid {
    /// Checks all that can be checked without looking at a coordinate.
    pub fn check_topology(&self) -> Result<(), Fault> {
        self.edges.par_chunks().find_map_first(|edges| self.check_half_edges(edges).err()).map_or(Ok(()), Err)?;
        let mut counts = vec![Counts::default(); self.shells.next_id().index()];
        let (of_faces, of_vertices) = rayon::join(|| self.check_faces_and_loops(&mut counts), || self.check_vertices());
        of_faces.and(of_vertices)?;
        for vertex in self.vertices() {
            let shell =
                if counts.len() == 1 { 0 } else { self.shell_of(self.face_at(self.vertices[vertex].corner)).index() };
            counts[shell].vertices += 1;
        }
        for shell in self.shells() {
            let counts = Counts { shells: 1, genus: self.shells[shell].genus, ..counts[shell.index()] };
            if counts.vertices + counts.faces + 2 * counts.genus != 2 + counts.edges + counts.rings {
                return Err(Fault::Formula(shell, counts));
            }
        }
        for (kind, _, carriers) in self.labels.all() {
            for element in carriers.iter().map(|&index| Element::new(kind, index as usize)) {
                require(self.contains(element), element, "is dead but has a label")?;
            }
        }
        Ok(())
    }

    fn check_half_edges(&self, edges: impl Iterator<Item = EdgeId>) -> Result<(), Fault> {
        for edge in edges {
            for half_edge in [edge.half_edge(), edge.half_edge().twin()] {
                let half = self.half(half_edge);
                let alive = self.contains(half.origin) && self.contains(half.owner) && self.contains(half.next.edge());
                require(alive, edge, "refers to a dead element")?;
                let next = self.half(half.next);
                require(next.prev == half_edge, edge, "is not what comes before the edge after it")?;
                require(next.origin == self.target(half_edge), edge, "does not end where the next edge begins")?;
                require(next.owner == half.owner, edge, "is followed by an edge of another loop")?;
            }
        }
        Ok(())
    }

    /// Walking every loop of every face must meet each loop and each half-edge once.
    fn check_faces_and_loops(&self, counts: &mut [Counts]) -> Result<(), Fault> {
        let (mut loops, mut half_edges) = (0, 0);
        for face in self.faces() {
            let shell = self.shell_of(face);
            require(self.contains(shell), face, "is in a dead shell")?;
            let counts = &mut counts[shell.index()];
            counts.faces += 1;
            let mut listed = Some(self.outer_loop(face));
            while let Some(id) = listed {
                loops += 1;
                let is_own = self.contains(id) && self.face_of(id) == face && loops <= self.loops.len();
                require(is_own, face, "lists a loop that is not its own")?;
                let starts_well = match self.loops[id].start {
                    LoopStart::HalfEdge(first) => self.contains(first.edge()) && self.loop_at(first) == id,
                    LoopStart::Lone(vertex) => {
                        self.contains(vertex) && self.vertices[vertex].corner == Corner::Lone(id)
                    }
                };
                require(starts_well, id, "starts outside itself")?;
                counts.rings += usize::from(id != self.outer_loop(face));
                for half_edge in self.half_edges(id) {
                    half_edges += 1;
                    if half_edge < half_edge.twin() {
                        counts.edges += 1;
                        let across = self.face_at(half_edge.twin());
                        let is_same_shell = self.contains(across) && self.shell_of(across) == shell;
                        require(is_same_shell, half_edge.edge(), "joins two shells")?;
                    }
                }
                listed = self.loops[id].next;
            }
        }
        require(loops == self.loops.len(), Element::Solid, "has a loop that no face lists")?;
        require(half_edges == 2 * self.edges.len(), Element::Solid, "has an edge that no loop passes")
    }

    /// Turning round every vertex must meet each half-edge once, or the surface is pinched.
    fn check_vertices(&self) -> Result<(), Fault> {
        let mut half_edges = 0;
        for vertex in self.vertices() {
            let corner = self.vertices[vertex].corner;
            let is_own = match corner {
                Corner::Before(leaving) => self.contains(leaving.edge()) && self.origin(leaving) == vertex,
                Corner::Lone(id) => self.contains(id) && self.loops[id].start == LoopStart::Lone(vertex),
            };
            require(is_own, vertex, "names a corner of another vertex")?;
            half_edges += self.outgoing(vertex).count();
        }
        require(half_edges == 2 * self.edges.len(), Element::Solid, "has a vertex where the surface is pinched")
    }
}
