//! Taking away what lies beyond a plane, or a whole shell.

use rustc_hash::FxHashSet;

use super::{ModelError, ModelResult};
use crate::geometry::{Plane, Point, Tolerance, polygon};
use crate::kernel::{Corner, EdgeId, EulerError, FaceId, HalfEdgeId, LoopId, ShellId, Solid};

impl Solid {
    /// Removes all that is on the side which the plane's normal points to. Returns the faces that close
    /// the cut, which have no labels.
    pub(crate) fn cut_away(&mut self, plane: &Plane, tolerance: Tolerance) -> ModelResult<Vec<FaceId>> {
        for face in self.faces().collect::<Vec<_>>() {
            self.divide(face, plane, tolerance)?;
        }
        // A face in the plane goes with the material behind it.
        let is_beyond = |&face: &FaceId| {
            let side =
                self.outline(self.outer_loop(face)).map(|point| plane.side(&point, tolerance)).find(|&side| side != 0);
            side.map_or_else(|| self.normal(face).dot(&plane.normal) < 0.0, |side| side > 0)
        };
        let lids = self.merge_away(self.faces().filter(is_beyond).collect())?;

        let (mut caps, holes): (Vec<FaceId>, Vec<FaceId>) =
            lids.iter().partition(|&&lid| self.normal(lid).dot(&plane.normal) > 0.0);
        caps.sort_by(|&a, &b| self.area(a).total_cmp(&self.area(b)));
        let outlines: Vec<Vec<Point>> = caps.iter().map(|&cap| self.outline(self.outer_loop(cap)).collect()).collect();
        for hole in holes {
            let smallest_around = outlines.iter().position(|outline| polygon::surrounds(outline, &self.point_of(hole)));
            self.kfmrh(caps[smallest_around.ok_or(ModelError::Geometry("the plane only grazes the solid"))?], hole)?;
        }
        caps.iter().for_each(|&cap| self.relabel(cap, &[]));
        Ok(caps)
    }

    pub(crate) fn remove_shell(&mut self, shell: ShellId) -> Result<(), EulerError> {
        self.merge_away(self.faces_of(shell).collect()).map(drop)
    }

    /// Kills every edge between two of these faces. That leaves one face, a lid, in each opening. Returns the lids.
    fn merge_away(&mut self, mut faces: Vec<FaceId>) -> Result<Vec<FaceId>, EulerError> {
        let removed: FxHashSet<FaceId> = faces.iter().copied().collect();
        let is_within = |&h: &HalfEdgeId| h < h.twin() && removed.contains(&self.face_at(h.twin()));
        let edges: Vec<EdgeId> =
            faces.iter().flat_map(|&face| self.boundary(face)).filter(is_within).map(HalfEdgeId::edge).collect();
        // Without rings, an edge either separates two faces or has one loop on both sides.
        for ring in faces.iter().flat_map(|&face| self.loops(face).skip(1)).collect::<Vec<LoopId>>() {
            faces.push(self.mfkrh(ring)?);
        }
        let mut deferred = Vec::new();
        for half in edges.into_iter().map(EdgeId::half_edge) {
            if self.loop_at(half) == self.loop_at(half.twin()) {
                deferred.push(half);
            } else {
                // Killing the face with the shorter loop keeps the whole near to linear.
                let shorter = self.half_edges_from(half).zip(self.half_edges_from(half.twin())).count();
                self.kef(if self.half_edges_from(half).nth(shorter).is_none() { half } else { half.twin() })?;
            }
        }
        while let Some(half) = deferred.pop() {
            if !self.contains(half.edge()) {
                continue;
            }
            match [half, half.twin()].into_iter().find(|&h| self.next(h) == h.twin()) {
                Some(strut) => self.kev(strut)?,
                None if self.loop_at(half) != self.loop_at(half.twin()) => self.kef(half)?,
                None => {
                    // Struts are far cheaper to kill than rings are, so all of them go first.
                    if !self.prune_struts(self.loop_at(half))? {
                        let ring = self.kemr(half)?;
                        faces.push(self.mfkrh(ring)?);
                    }
                    deferred.push(half);
                }
            }
        }
        faces.retain(|&face| self.contains(face));
        let is_bare = |face: FaceId| {
            matches!(self.corners(self.first_vertex(self.outer_loop(face))).next(), Some(Corner::Lone(_)))
        };
        let (bare, lids): (Vec<FaceId>, Vec<FaceId>) = faces.iter().partition(|&&face| is_bare(face));
        bare.into_iter().try_for_each(|face| self.kvfs(face))?;
        Ok(lids)
    }

    /// Kills the edges of a loop that lead nowhere, and returns whether there were any.
    fn prune_struts(&mut self, id: LoopId) -> Result<bool, EulerError> {
        let mut struts: Vec<HalfEdgeId> = self.half_edges(id).filter(|&h| self.next(h) == h.twin()).collect();
        let any = !struts.is_empty();
        while let Some(strut) = struts.pop() {
            if self.contains(strut.edge()) && self.next(strut) == strut.twin() {
                struts.push(self.prev(strut));
                self.kev(strut)?;
            }
        }
        Ok(any)
    }
}
