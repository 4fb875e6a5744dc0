//! Finding the corners, edges and loops that Euler operators need from the vertices that a rule names.
//!
//! Where several faces fit, the rule's own come first: those that it has matched or made. If that leaves more than one,
//! the step is refused; nothing is guessed.

use smallvec::SmallVec;

use crate::geometry::{Point, Tolerance};
use crate::grammar::ElementName;
use crate::grammar::site::PartElement;
use crate::kernel::{Corner, Element, FaceId, HalfEdgeId, LoopId, Solid, VertexId};

pub(super) type Lookup<T> = Result<T, &'static str>;

pub(super) const REMOVED: &str = "an earlier step has removed this element";
const AMBIGUOUS: &str = "several faces fit this step; say which with `face`";

#[derive(Clone, Copy)]
pub(super) struct Locator<'a> {
    pub solid: &'a Solid,
    pub part: usize,
    pub own_faces: &'a [(usize, FaceId)],
    pub named: &'a [Option<PartElement>],
}

/// Where a point lies on a straight run of edges.
pub(super) enum OnSide {
    At(VertexId),
    Within(HalfEdgeId),
}

impl Locator<'_> {
    pub fn vertex(&self, name: ElementName) -> Lookup<VertexId> {
        match self.named[name.0] {
            Some(found) if found.part != self.part => Err("these vertices are in different parts; `Join` those first"),
            Some(PartElement { element: Element::Vertex(vertex), .. }) if self.solid.contains(vertex) => Ok(vertex),
            _ => Err(REMOVED),
        }
    }

    fn is_own(&self, face: FaceId) -> bool {
        self.own_faces.contains(&(self.part, face))
    }

    /// Returns the first candidate, provided that all (or all in the rule's own faces, if any) lie in one face.
    fn disambiguate<T: Copy>(&self, candidates: &[(FaceId, T)], if_none: &'static str) -> Lookup<T> {
        if let &[(_, only)] = candidates {
            return Ok(only);
        }
        let any_own = candidates.iter().any(|&(face, _)| self.is_own(face));
        let mut preferred = candidates.iter().filter(|&&(face, _)| !any_own || self.is_own(face));
        let &(face, first) = preferred.next().ok_or(if_none)?;
        if preferred.all(|&(other, _)| other == face) { Ok(first) } else { Err(AMBIGUOUS) }
    }

    pub fn edge(&self, [from, to]: [ElementName; 2]) -> Lookup<HalfEdgeId> {
        self.solid.half_edge_between(self.vertex(from)?, self.vertex(to)?).ok_or("no edge joins these vertices")
    }

    /// The loop that passes these vertices in this order. Two vertices name the loop on the left of their edge.
    pub fn loop_through(&self, names: &[ElementName]) -> Lookup<LoopId> {
        let solid = self.solid;
        if let &[from, to] = names {
            return self.edge([from, to]).map(|half_edge| solid.loop_at(half_edge));
        }
        let mut vertices: SmallVec<[VertexId; 8]> = SmallVec::new();
        for &name in names {
            vertices.push(self.vertex(name)?);
        }
        let vertices = &vertices[..];
        let passes_the_rest = |corner: &Corner| match *corner {
            Corner::Lone(_) => vertices.len() == 1,
            Corner::Before(first) => {
                let mut walk = solid.half_edges_from(first).map(|half_edge| solid.origin(half_edge));
                vertices.iter().all(|&vertex| walk.any(|passed| passed == vertex))
            }
        };
        let candidates: SmallVec<[_; 4]> =
            solid.corners(vertices[0]).filter(passes_the_rest).map(|c| (solid.face_at(c), solid.loop_at(c))).collect();
        self.disambiguate(&candidates, "no face has these vertices in this order, counter-clockwise")
    }

    pub fn face_through(&self, names: &[ElementName]) -> Lookup<FaceId> {
        self.loop_through(names).map(|id| self.solid.face_of(id))
    }

    /// Returns `None` if `names` is empty.
    fn face_if_named(&self, names: &[ElementName]) -> Lookup<Option<FaceId>> {
        (!names.is_empty()).then(|| self.face_through(names)).transpose()
    }

    /// The corners at a vertex, optionally only those in one face.
    fn corners(&self, vertex: VertexId, face: Option<FaceId>) -> impl Iterator<Item = (FaceId, Corner)> {
        let all = self.solid.corners(vertex).map(|corner| (self.solid.face_at(corner), corner));
        all.filter(move |&(found, _)| face.is_none_or(|face| face == found))
    }

    pub fn corner(&self, vertex: ElementName, face: &[ElementName]) -> Lookup<Corner> {
        let corners = self.corners(self.vertex(vertex)?, self.face_if_named(face)?);
        self.disambiguate(&corners.collect::<SmallVec<[_; 8]>>(), "the vertex is not in that face")
    }

    /// Two corners of one loop for an edge to join. If the loop passes a vertex twice, the pair with the fewest edges
    /// from the first to the second is chosen.
    pub fn chord(&self, [from, to]: [ElementName; 2], face: &[ElementName]) -> Lookup<[HalfEdgeId; 2]> {
        let (solid, from, to, face) = (self.solid, self.vertex(from)?, self.vertex(to)?, self.face_if_named(face)?);
        for is_only_own in [true, false] {
            let mut best: Option<(FaceId, usize, [HalfEdgeId; 2])> = None;
            for first in solid.outgoing(from) {
                let here = solid.face_at(first);
                if face.map_or(!is_only_own || self.is_own(here), |face| face == here)
                    && let Some((distance, last)) =
                        solid.half_edges_from(first).enumerate().find(|&(_, h)| solid.origin(h) == to)
                {
                    match best {
                        Some((other, ..)) if other != here => return Err(AMBIGUOUS),
                        Some((_, shortest, _)) if shortest <= distance => {}
                        _ => best = Some((here, distance, [first, last])),
                    }
                }
            }
            if let Some((.., corners)) = best {
                return Ok(corners);
            }
        }
        Err("no loop has both of these vertices")
    }

    /// Corners at two vertices that are in different loops of one face.
    pub fn bridge(&self, [from, to]: [ElementName; 2]) -> Lookup<[Corner; 2]> {
        let (from, to) = (self.vertex(from)?, self.vertex(to)?);
        let pairs_at = |(face, a)| self.corners(to, Some(face)).map(move |(_, b)| (face, [a, b]));
        let pairs = self.corners(from, None).flat_map(pairs_at);
        let candidates: SmallVec<[_; 4]> =
            pairs.filter(|&(_, [a, b])| self.solid.loop_at(a) != self.solid.loop_at(b)).collect();
        self.disambiguate(&candidates, "these vertices are not in different loops of one face")
    }

    /// Follows edges in a straight line from `from` toward `to`, as far as `point`.
    pub fn on_side(&self, [from, to]: [VertexId; 2], point: &Point, tolerance: Tolerance) -> Lookup<OnSide> {
        let solid = self.solid;
        let (mut here, end) = (from, solid.point(to));
        // Each iteration moves nearer to the end, so the loop terminates.
        loop {
            let start = solid.point(here);
            if tolerance.same_point(&start, point) {
                return Ok(OnSide::At(here));
            }
            let leads_on = |&h: &HalfEdgeId| {
                let target = solid.target(h);
                target == to || tolerance.is_between(&start, &solid.point(target), &end)
            };
            // Where a solid touches itself, two edges can leave a vertex along the same line.
            let mut onward = None;
            for half_edge in solid.outgoing(here).filter(leads_on) {
                let borders_own = self.is_own(solid.face_at(half_edge)) || self.is_own(solid.face_at(half_edge.twin()));
                if borders_own || onward.is_none_or(|known| solid.target(known) != to) {
                    onward = Some(half_edge);
                }
                if borders_own {
                    break;
                }
            }
            let onward = onward.filter(|_| here != to).ok_or("no straight side joins these vertices")?;
            here = solid.target(onward);
            let reached = solid.point(here);
            if !tolerance.same_point(&reached, point)
                && (reached - start).norm_squared() > (point - start).norm_squared()
            {
                return Ok(OnSide::Within(onward));
            }
        }
    }
}
