//! Testing a change against the constraints, at a cost that depends only on its surroundings.

use rustc_hash::FxHashMap;

use super::Refusal;
use crate::collide::{BoxIndex, Collider, FaceIndex, OverlapMemo};
use crate::design::{Constraints, Design};
use crate::geometry::{Bounds, Point};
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

    /// Takes in a new part if it obeys the constraints.
    pub fn admit_part(&mut self, design: &Design, part: usize) -> Result<(), Refusal> {
        self.require_inside(design.part(part).points())?;
        if self.constraints.clearance.is_some() {
            let bounds = design.part(part).bounds();
            self.require_apart(design, part, &bounds)?;
            self.parts.insert(part, bounds);
        }
        Ok(())
    }

    /// Takes in a new part untested.
    pub fn note_part(&mut self, design: &Design, part: usize) {
        if self.constraints.clearance.is_some() {
            self.parts.insert(part, design.part(part).bounds());
        }
    }

    pub fn forget_part(&mut self, part: usize) {
        self.parts.remove(part);
        if !self.faces.is_empty() {
            self.faces.remove(&part);
        }
    }

    /// Catches up with a part whose `faces` have changed.
    pub fn note_reshaping(&mut self, design: &Design, part: usize, faces: &[FaceId]) {
        if self.constraints.no_self_intersection {
            let solid = reshaped(design, part);
            self.faces
                .entry(part)
                .and_modify(|index| index.update(solid, faces.iter().copied()))
                .or_insert_with(|| FaceIndex::new(solid));
        }
        self.note_part(design, part);
    }

    /// Tests a reshaping that has been noted.
    pub fn test_reshaping(&mut self, design: &Design, part: usize, faces: &[FaceId]) -> Result<(), Refusal> {
        let (solid, tolerance) = (reshaped(design, part), self.constraints.tolerance);
        let living = || faces.iter().copied().filter(|&face| solid.contains(face));
        let transform = design.part(part).transform();
        self.require_inside(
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

    fn require_inside(&self, mut points: impl Iterator<Item = Point>) -> Result<(), Refusal> {
        let Constraints { container, tolerance, .. } = self.constraints;
        if container.is_none_or(|container| points.all(|point| container.holds(&point, tolerance))) {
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
                let relative = *inverse.get_or_insert_with(|| part.transform().inverse()) * other.transform();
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
