//! Testing a change against the constraints, at a cost that depends only on its surroundings.

use rustc_hash::FxHashMap;

use super::Refusal;
use super::ledger::Ledger;
use crate::collide::{BoxIndex, Collider, FaceIndex, OverlapMemo};
use crate::design::{Constraints, Design, Part};
use crate::geometry::{Bounds, Point, transform};
use crate::kernel::{FaceId, Solid};

/// Indexes that follow a design. It must be told of every change, and of every undoing.
#[derive(Clone, Debug)]
pub(super) struct Guard {
    constraints: Constraints,
    parts: BoxIndex,
    overlaps: OverlapMemo,
    /// For each part that has been reshaped.
    faces: FxHashMap<usize, FaceIndex>,
}

impl Guard {
    pub fn new(constraints: Constraints, design: &Design) -> Self {
        let mut guard = Self {
            constraints,
            parts: BoxIndex::default(),
            overlaps: OverlapMemo::default(),
            faces: FxHashMap::default(),
        };
        (0..design.placements.len()).for_each(|part| guard.note_part(design, part));
        guard
    }

    /// Catches up with the ledger's last change and, if `is_tested`, judges it. A refused change must be undone.
    pub fn follow(&mut self, ledger: &Ledger, is_tested: bool) -> Result<(), Refusal> {
        let design = &ledger.design;
        for (_, solid) in ledger.reshaped_solids().filter(|_| is_tested) {
            let check = |&face: &FaceId| solid.check_face(face, self.constraints.tolerance);
            solid.altered_faces().iter().try_for_each(check).map_err(Refusal::Invalid)?;
        }
        if !self.has_work() {
            return Ok(());
        }
        ledger.replaced().for_each(|part| self.note_part(design, part));
        ledger.reshaped().for_each(|(part, faces)| self.note_reshaping(design, part, &faces));
        if is_tested {
            ledger.reshaped().try_for_each(|(part, faces)| self.test_reshaping(design, part, &faces))?;
            ledger.replaced().try_for_each(|part| self.test_part(design, part).map(drop))?;
        }
        for part in ledger.mark().parts..design.placements.len() {
            if !is_tested {
                self.note_part(design, part);
            } else if let Some(bounds) = self.test_part(design, part)? {
                self.parts.insert(part, bounds);
            }
        }
        Ok(())
    }

    /// Takes back the ledger's last change, and catches up with that.
    pub fn undo(&mut self, ledger: &mut Ledger) {
        if !self.has_work() {
            return ledger.undo();
        }
        let first_new = ledger.mark().parts;
        (first_new..ledger.design.placements.len()).for_each(|part| self.forget_part(part));
        if !ledger.has_touched_solids() {
            return ledger.undo();
        }
        let replaced: Vec<usize> = ledger.replaced().collect();
        let reshaped: Vec<_> =
            ledger.reshaped().filter(|(part, _)| *part < first_new && !replaced.contains(part)).collect();
        ledger.undo();
        replaced.into_iter().for_each(|part| self.note_part(&ledger.design, part));
        reshaped.into_iter().for_each(|(part, faces)| self.note_reshaping(&ledger.design, part, &faces));
    }

    pub fn has_work(&self) -> bool {
        let Constraints { container, clearance, no_self_intersection, keep_out, .. } = &self.constraints;
        container.is_some() || clearance.is_some() || *no_self_intersection || !keep_out.is_empty()
    }

    /// Returns the part's box, if that is needed to keep parts apart.
    fn test_part(&mut self, design: &Design, position: usize) -> Result<Option<Bounds>, Refusal> {
        let part = design.part(position);
        let bounds = (self.constraints.clearance.is_some() && part.has_body()).then(|| part.bounds());
        match (&self.constraints.container, &bounds) {
            (None, _) if self.constraints.keep_out.is_empty() => {}
            (Some(container), Some(bounds)) if container.is_its_bounds() => {
                self.require_inside(part, [bounds.min, bounds.max].into_iter())?
            }
            _ => self.require_inside(part, part.points())?,
        }
        bounds.iter().try_for_each(|bounds| self.require_apart(design, position, bounds))?;
        Ok(bounds)
    }

    /// Takes in a part as it is now, untested.
    fn note_part(&mut self, design: &Design, part: usize) {
        self.forget_part(part);
        self.note_bounds(design, part);
    }

    fn note_bounds(&mut self, design: &Design, part: usize) {
        if self.constraints.clearance.is_some() && design.part(part).has_body() {
            self.parts.insert(part, design.part(part).bounds());
        }
    }

    fn forget_part(&mut self, part: usize) {
        self.parts.remove(part);
        if !self.faces.is_empty() {
            self.faces.remove(&part);
        }
    }

    /// Catches up with a part whose `faces` have changed.
    fn note_reshaping(&mut self, design: &Design, part: usize, faces: &[FaceId]) {
        if self.constraints.no_self_intersection {
            let solid = reshaped(design, part);
            self.faces
                .entry(part)
                .and_modify(|index| index.update(solid, faces.iter().copied()))
                .or_insert_with(|| FaceIndex::new(solid));
        }
        self.note_bounds(design, part);
    }

    /// Tests a reshaping that has been noted.
    fn test_reshaping(&mut self, design: &Design, part: usize, faces: &[FaceId]) -> Result<(), Refusal> {
        let (solid, tolerance) = (reshaped(design, part), self.constraints.tolerance);
        let living = || faces.iter().copied().filter(|&face| solid.contains(face));
        let transform = design.part(part).transform();
        self.require_inside(
            design.part(part),
            living().flat_map(|face| solid.outline(solid.outer_loop(face))).map(|point| transform * point),
        )?;
        if self.constraints.no_self_intersection
            && self.faces[&part].first_crossing(solid, living(), tolerance).is_some()
        {
            return Err(Refusal::SelfIntersection);
        }
        if self.constraints.clearance.is_some() {
            self.require_apart(design, part, &design.part(part).bounds())?;
        }
        Ok(())
    }

    /// Of the part's points, only these can have left the container.
    fn require_inside(&self, part: Part, points: impl Iterator<Item = Point>) -> Result<(), Refusal> {
        let Constraints { container, tolerance, .. } = &self.constraints;
        if container.as_ref().is_none_or(|container| container.holds(points, *tolerance))
            && self.constraints.trespass(part).is_none()
        {
            Ok(())
        } else {
            Err(Refusal::Outside)
        }
    }

    fn require_apart(&mut self, design: &Design, position: usize, bounds: &Bounds) -> Result<(), Refusal> {
        let (clearance, tolerance) = (self.constraints.clearance.unwrap_or(0.0), self.constraints.tolerance);
        let part = design.part(position);
        let (shape, size) = (part.shape(), part.shape().bounds().longest_side());
        let mut inverse = None;
        let overlaps = self.parts.any(&bounds.grown(clearance - tolerance.distance()), |other| {
            other != position && {
                let other = design.part(other);
                let relative = transform::product(
                    inverse.get_or_insert_with(|| transform::inverse(part.transform())),
                    other.transform(),
                );
                let test = || {
                    Collider::clash([part, other].map(|p| (p.shape().collider(), p.transform())), clearance, tolerance)
                };
                self.overlaps.recall([shape.identity(), other.shape().identity()], &relative, size, test)
            }
        });
        if overlaps { Err(Refusal::Overlap) } else { Ok(()) }
    }
}

fn reshaped(design: &Design, part: usize) -> &Solid {
    design.part(part).solid().expect("only a solid is reshaped")
}
