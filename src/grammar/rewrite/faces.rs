//! The steps that model a face: extrude, inset, pyramid, draw, divide, bridge and glue.

use super::{Rewriter, StepResult};
use crate::geometry::{Plane, Point, Transform, Vector, transform};
use crate::grammar::site::PartElement;
use crate::grammar::{FaceStep, Offset, Target};
use crate::kernel::{Element, FaceId, Label};

/// More pieces than this from one face indicate a mistake in `repeat`.
const MAX_PIECES: f64 = 100_000.0;

/// A face, with its centre and normal in the rule's frame.
struct FaceView {
    part: usize,
    face: FaceId,
    to_rule: Transform,
    to_part: Transform,
    centre: Point,
    normal: Vector,
}

impl Rewriter<'_> {
    pub(super) fn face_step(&mut self, found: PartElement, step: &FaceStep) -> StepResult {
        let view = self.view_face(found)?;
        let (part, face, tolerance) = (view.part, view.face, self.tolerance);
        self.own_faces.push((part, face));
        match step {
            FaceStep::Extrude { by, scale, turn, cap, sides } => {
                let (motion, scale) = (self.offset(by, &view)?, self.value(scale)?);
                if scale <= 0.0 {
                    return Err("the scale must be above 0".into());
                }
                let twist = transform::from_linear(transform::rotation(&view.normal, self.value(turn)?) * scale);
                let carry = view.to_part * transform::about(&view.centre.coords, &(motion * twist)) * view.to_rule;
                let walls = self.reshape(part)?.extrude(face, |point| carry * point, tolerance)?;
                self.replace_labels(part, &[face], cap)?;
                self.replace_labels(part, &walls, sides)
            }
            FaceStep::Inset { by, inner, rim } => {
                let distance = self.value(by)? * transform::determinant(&view.to_part).abs().cbrt();
                let border = self.reshape(part)?.inset(face, distance, tolerance)?;
                self.replace_labels(part, &[face], inner)?;
                self.replace_labels(part, &border, rim)
            }
            FaceStep::Pyramid { by, sides } => {
                let apex = view.to_part * (view.centre + transform::offset(&self.offset(by, &view)?));
                let slopes = self.reshape(part)?.pyramid(face, apex, tolerance)?;
                self.replace_labels(part, &slopes, sides)
            }
            FaceStep::Draw { outline, inner, name } => {
                let outline =
                    outline.iter().map(|point| self.local_point(part, point)).collect::<Result<Vec<_>, _>>()?;
                let drawn = self.reshape(part)?.draw(face, &outline)?;
                name.iter().for_each(|&name| self.bind(name, PartElement::new(part, drawn)));
                self.replace_labels(part, &[drawn], inner)
            }
            FaceStep::Divide { along, ratios, repeat, labels } => {
                let along = self.value(along)?.try_normalize(0.0).ok_or("`along` has no length")?;
                let ratios = ratios.iter().map(|ratio| self.value(ratio)).collect::<Result<Vec<_>, _>>()?;
                let repeat = repeat.as_ref().map(|length| self.value(length)).transpose()?;
                self.divide(&view, along, &ratios, repeat, labels)
            }
            FaceStep::Bridge { to, sides } => {
                let other = self.join_target(part, to)?;
                let walls = self.reshape(part)?.bridge(face, other, tolerance)?;
                self.replace_labels(part, &walls, sides)
            }
            FaceStep::Glue { to } => {
                let other = self.join_target(part, to)?;
                Ok(self.reshape(part)?.glue(face, other, tolerance)?)
            }
        }
    }

    fn view_face(&self, found: PartElement) -> StepResult<FaceView> {
        let (Element::Face(face), true) = (found.element, found.exists(self.design())) else {
            return Err("an earlier step has removed this face".into());
        };
        let (part, solid) = (found.part, self.solid(found.part)?);
        let to_rule = self.bindings.to_rule(self.design(), part).unwrap_or_default();
        let (centre, normal) =
            (to_rule * solid.centre(face), transform::apply_to_normal(&to_rule, &solid.normal(face)));
        Ok(FaceView { part, face, to_rule, to_part: transform::inverse(&to_rule), centre, normal })
    }

    fn offset(&self, offset: &Offset, view: &FaceView) -> StepResult<Transform> {
        Ok(match offset {
            Offset::AlongNormal(distance) => transform::translation(&(view.normal * self.value(distance)?)),
            Offset::Vector(vector) => transform::translation(&self.value(vector)?),
            Offset::Motion(motion) => self.value(motion)?,
        })
    }

    fn replace_labels(&mut self, part: usize, faces: &[FaceId], labels: &Option<Vec<Label>>) -> StepResult {
        if let Some(labels) = labels {
            let solid = self.relabel(part)?;
            faces.iter().for_each(|&face| solid.relabel(face, labels));
        }
        Ok(())
    }

    /// Joins the part of the target face to `part`, and returns that face's handle there.
    fn join_target(&mut self, part: usize, target: &Target) -> StepResult<FaceId> {
        let found = self.single_element(target)?;
        let element = if found.part == part { found.element } else { self.join(part, found.part)?[&found.element] };
        if let Element::Face(face) = element { Ok(face) } else { unreachable!("the target was compiled as a face") }
    }

    /// Cuts a face into strips with widths in these ratios. With `repeat`, the pattern recurs at about that length.
    fn divide(
        &mut self,
        view: &FaceView,
        along: Vector,
        ratios: &[f64],
        repeat: Option<f64>,
        labels: &[Label],
    ) -> StepResult {
        let (part, tolerance, solid) = (view.part, self.tolerance, self.solid(view.part)?);
        let heights = solid.outline(solid.outer_loop(view.face)).map(|point| (view.to_rule * point).coords.dot(&along));
        let (low, high) =
            heights.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), height| (low.min(height), high.max(height)));
        let rounds = repeat.map_or(1.0, |length| ((high - low) / length).round().max(1.0));
        if high - low <= tolerance.distance() {
            return Err("the face has no extent along this direction".into());
        } else if ratios.iter().chain(&repeat).any(|&size| size <= 0.0) {
            return Err("the ratios and `repeat` must be above 0".into());
        } else if rounds * ratios.len() as f64 > MAX_PIECES {
            return Err("the face would have more than 100,000 pieces".into());
        }
        let (unit, pieces) = ((high - low) / (rounds * ratios.iter().sum::<f64>()), rounds as usize * ratios.len());
        let (normal, solid) = (transform::apply_to_normal(&view.to_part, &along), self.reshape(part)?);
        let (mut rest, mut height) = (vec![view.face], low);
        for piece in 0..pieces {
            let mut strip = std::mem::take(&mut rest);
            if piece + 1 < pieces {
                height += ratios[piece % ratios.len()] * unit;
                let plane = Plane { point: view.to_part * Point::from(along * height), normal };
                let cut =
                    strip.iter().map(|&face| solid.divide(face, &plane, tolerance)).collect::<Result<Vec<_>, _>>()?;
                (strip, rest) = cut.into_iter().flatten().partition(|&face| plane.height(&solid.centre(face)) < 0.0);
            }
            for face in strip.into_iter().filter(|_| !labels.is_empty()) {
                solid.relabel(face, &[labels[piece % labels.len()]]);
            }
        }
        Ok(())
    }
}
