//! The steps that model a face: extrude, inset, pyramid, draw, divide, bridge and glue.

use super::{Done, Rewriter};
use crate::geometry::{Plane, Point, Transform, Vector, transform};
use crate::grammar::site::Located;
use crate::grammar::{FaceStep, Offset, Target};
use crate::kernel::{Element, FaceId, Label};

/// More pieces than this from one face are taken for a mistake in `repeat`.
const MOST_PIECES: f64 = 100_000.0;

/// A face, seen in the rule's frame.
struct Seen {
    part: usize,
    face: FaceId,
    outward: Transform,
    inward: Transform,
    centre: Point,
    normal: Vector,
}

impl Rewriter<'_> {
    pub(super) fn model(&mut self, found: Located, step: &FaceStep) -> Done {
        let seen = self.see(found)?;
        let (part, face, tolerance) = (seen.part, seen.face, self.tolerance);
        self.own.push((part, face));
        match step {
            FaceStep::Extrude { by, scale, turn, cap, sides } => {
                let (motion, scale) = (self.offset(by, &seen)?, self.value(scale)?);
                if scale <= 0.0 {
                    return Err("the scale must be above 0".into());
                }
                let twist = transform::from_linear(transform::rotation(&seen.normal, self.value(turn)?) * scale);
                let carry = seen.inward * transform::about(&seen.centre.coords, &(motion * twist)) * seen.outward;
                let walls = self.reshape(part)?.extrude(face, |point| carry * point, tolerance)?;
                self.give_labels(part, &[face], cap)?;
                self.give_labels(part, &walls, sides)
            }
            FaceStep::Inset { by, inner, rim } => {
                let distance = self.value(by)? * transform::determinant(&seen.inward).abs().cbrt();
                let border = self.reshape(part)?.inset(face, distance, tolerance)?;
                self.give_labels(part, &[face], inner)?;
                self.give_labels(part, &border, rim)
            }
            FaceStep::Pyramid { by, sides } => {
                let apex = seen.inward * (seen.centre + transform::offset(&self.offset(by, &seen)?));
                let slopes = self.reshape(part)?.pyramid(face, apex, tolerance)?;
                self.give_labels(part, &slopes, sides)
            }
            FaceStep::Draw { outline, inner, name } => {
                let outline = outline.iter().map(|point| self.own_point(part, point)).collect::<Result<Vec<_>, _>>()?;
                let drawn = self.reshape(part)?.draw(face, &outline)?;
                name.iter().for_each(|&name| self.bind(name, Located::new(part, drawn)));
                self.give_labels(part, &[drawn], inner)
            }
            FaceStep::Divide { along, ratios, repeat, labels } => {
                let along = self.value(along)?.try_normalize(0.0).ok_or("`along` has no length")?;
                let ratios = ratios.iter().map(|ratio| self.value(ratio)).collect::<Result<Vec<_>, _>>()?;
                let repeat = repeat.as_ref().map(|length| self.value(length)).transpose()?;
                self.divide(&seen, along, &ratios, repeat, labels)
            }
            FaceStep::Bridge { to, sides } => {
                let other = self.bring_in(part, to)?;
                let walls = self.reshape(part)?.bridge(face, other, tolerance)?;
                self.give_labels(part, &walls, sides)
            }
            FaceStep::Glue { to } => {
                let other = self.bring_in(part, to)?;
                Ok(self.reshape(part)?.glue(face, other, tolerance)?)
            }
        }
    }

    fn see(&self, found: Located) -> Done<Seen> {
        let (Element::Face(face), true) = (found.element, found.exists(self.design())) else {
            return Err("an earlier step has removed this face".into());
        };
        let (part, solid) = (found.part, self.solid(found.part)?);
        let outward = self.bindings.outward(self.design(), part).unwrap_or_default();
        let (centre, normal) = (outward * solid.centre(face), transform::carry_normal(&outward, &solid.normal(face)));
        Ok(Seen { part, face, outward, inward: transform::inverse(&outward), centre, normal })
    }

    fn offset(&self, offset: &Offset, seen: &Seen) -> Done<Transform> {
        Ok(match offset {
            Offset::AlongNormal(distance) => transform::translation(&(seen.normal * self.value(distance)?)),
            Offset::Vector(vector) => transform::translation(&self.value(vector)?),
            Offset::Motion(motion) => self.value(motion)?,
        })
    }

    fn give_labels(&mut self, part: usize, faces: &[FaceId], labels: &Option<Vec<Label>>) -> Done {
        if let Some(labels) = labels {
            let solid = self.relabel(part)?;
            faces.iter().for_each(|&face| solid.relabel(face, labels));
        }
        Ok(())
    }

    /// The face that a target names, once its part has been joined to `part`.
    fn bring_in(&mut self, part: usize, target: &Target) -> Done<FaceId> {
        let found = self.only(target)?;
        let element = if found.part == part { found.element } else { self.join(part, found.part)?[&found.element] };
        if let Element::Face(face) = element { Ok(face) } else { unreachable!("the target was compiled as a face") }
    }

    /// Cuts a face into strips, whose widths are in these ratios; again and again if they `repeat` in a length.
    fn divide(&mut self, seen: &Seen, along: Vector, ratios: &[f64], repeat: Option<f64>, labels: &[Label]) -> Done {
        let (part, tolerance, solid) = (seen.part, self.tolerance, self.solid(seen.part)?);
        let heights = solid.outline(solid.outer_loop(seen.face)).map(|point| (seen.outward * point).coords.dot(&along));
        let (low, high) =
            heights.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), height| (low.min(height), high.max(height)));
        let rounds = repeat.map_or(1.0, |length| ((high - low) / length).round().max(1.0));
        if high - low <= tolerance.distance() {
            return Err("the face has no extent along this direction".into());
        } else if ratios.iter().chain(&repeat).any(|&size| size <= 0.0) {
            return Err("the ratios and `repeat` must be above 0".into());
        } else if rounds * ratios.len() as f64 > MOST_PIECES {
            return Err("the face would have more than 100,000 pieces".into());
        }
        let (unit, pieces) = ((high - low) / (rounds * ratios.iter().sum::<f64>()), rounds as usize * ratios.len());
        let (normal, solid) = (transform::carry_normal(&seen.inward, &along), self.reshape(part)?);
        let (mut rest, mut height) = (vec![seen.face], low);
        for piece in 0..pieces {
            let mut strip = std::mem::take(&mut rest);
            if piece + 1 < pieces {
                height += ratios[piece % ratios.len()] * unit;
                let plane = Plane { point: seen.inward * Point::from(along * height), normal };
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
