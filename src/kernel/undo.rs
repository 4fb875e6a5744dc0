//! Taking changes back, at a cost in proportion to the change.

use smallvec::SmallVec;

use super::solid::{Touch, UndoMark};
use super::{Element, EulerError, FaceId, HalfEdgeId, Solid, VertexId};
use crate::geometry::Point;

/// Up to this many entries, a scan finds repeats faster than a sort does.
const MAX_SCAN: usize = 64;

impl Solid {
    /// Starts a change that can be undone. End it with [`undo`](Self::undo) or [`keep`](Self::keep).
    ///
    /// Changes nest. Outside all of them nothing is recorded.
    pub fn begin(&mut self) {
        let arenas =
            [self.vertices.begin(), self.edges.begin(), self.loops.begin(), self.faces.begin(), self.shells.begin()];
        self.marks.push(UndoMark { arenas, labels: self.labels.begin(), touched: self.touched.len() });
    }

    /// Restores the solid exactly as it was at the last open [`begin`](Self::begin), handles and
    /// labels included. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let Some(UndoMark { arenas: [vertices, edges, loops, faces, shells], labels, touched }) = self.marks.pop()
        else {
            return false;
        };
        self.vertices.undo(vertices);
        self.edges.undo(edges);
        self.loops.undo(loops);
        self.faces.undo(faces);
        self.shells.undo(shells);
        self.labels.undo(labels);
        self.touched.truncate(touched);
        self.stop_recording_if_outermost();
        true
    }

    /// Makes the innermost open change part of the one around it, or final if there is none around
    /// it. Returns whether a change was open.
    pub fn keep(&mut self) -> bool {
        let Some(UndoMark { arenas: [vertices, edges, loops, faces, shells], .. }) = self.marks.pop() else {
            return false;
        };
        self.vertices.keep(vertices);
        self.edges.keep(edges);
        self.loops.keep(loops);
        self.faces.keep(faces);
        self.shells.keep(shells);
        self.stop_recording_if_outermost();
        true
    }

    fn stop_recording_if_outermost(&mut self) {
        if self.marks.is_empty() {
            self.labels.forget();
            self.touched.clear();
        }
    }

    /// The faces that the innermost open change has made, reshaped or killed, each once.
    pub(crate) fn changed_faces(&self) -> SmallVec<[FaceId; 16]> {
        self.touched_faces(|_| true)
    }

    /// The [`changed_faces`](Self::changed_faces) that may have become invalid.
    pub(crate) fn altered_faces(&self) -> SmallVec<[FaceId; 16]> {
        self.touched_faces(|touch| touch.alters_shape && self.contains(touch.face))
    }

    fn touched_faces(&self, is_selected: impl Fn(&Touch) -> bool) -> SmallVec<[FaceId; 16]> {
        let touched = self.marks.last().map_or(&[][..], |mark| &self.touched[mark.touched..]);
        let mut faces = SmallVec::new();
        if touched.len() <= MAX_SCAN {
            for touch in touched {
                if !faces.contains(&touch.face) && is_selected(touch) {
                    faces.push(touch.face);
                }
            }
        } else {
            faces.extend(touched.iter().filter(|touch| is_selected(touch)).map(|touch| touch.face));
            faces.sort_unstable();
            faces.dedup();
        }
        faces
    }

    /// [`split_edge`](Self::split_edge) at a point that is known to lie on the edge, and clear of its ends.
    pub(crate) fn subdivide(&mut self, half_edge: HalfEdgeId, point: Point) -> Result<HalfEdgeId, EulerError> {
        let first = self.touched.len();
        let piece = self.split_edge(half_edge, point)?;
        self.touched[first..].iter_mut().for_each(|touch| touch.alters_shape = false);
        Ok(piece)
    }

    /// The elements whose labels the innermost open change has altered, with repeats.
    pub(crate) fn relabelled(&self) -> impl Iterator<Item = Element> {
        let changes = self.marks.last().into_iter().flat_map(|mark| self.labels.changed_since(mark.labels));
        changes.map(|(kind, index)| Element::new(kind, index))
    }

    pub(super) fn touch(&mut self, face: FaceId) {
        if !self.marks.is_empty() {
            self.touched.push(Touch { face, alters_shape: true });
        }
    }

    pub(super) fn touch_around(&mut self, vertex: VertexId) {
        if !self.marks.is_empty() {
            let faces: SmallVec<[FaceId; 16]> = self.corners(vertex).map(|corner| self.face_at(corner)).collect();
            faces.into_iter().for_each(|face| self.touch(face));
        }
    }
}
