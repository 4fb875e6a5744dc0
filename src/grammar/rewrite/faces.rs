//! Carries out the steps that work on a face.

use super::{NO_SOLID, Rewriter, StepResult};
use crate::geometry::transform;
use crate::grammar::site::PartElement;
use crate::grammar::{FaceEdit, FaceStep, Target};
use crate::kernel::{Element, FaceId};

impl Rewriter<'_> {
    pub(super) fn face_step(&mut self, found: PartElement, step: &FaceStep) -> StepResult {
        let (Element::Face(face), true) = (found.element, found.exists(self.design())) else {
            return Err("an earlier step has removed this face".into());
        };
        let (part, tolerance) = (found.part, self.tolerance);
        self.own_faces.push((part, face));
        match step {
            FaceStep::Edit(operation) => operation(&mut self.edit_face(part, face)?),
            FaceStep::Draw { outline, inner, name } => {
                let outline =
                    outline.iter().map(|point| self.local_point(part, point)).collect::<Result<Vec<_>, _>>()?;
                let drawn = self.reshape(part)?.draw(face, &outline)?;
                name.iter().for_each(|&name| self.bind(name, PartElement::new(part, drawn)));
                let solid = self.relabel(part)?;
                inner.iter().for_each(|labels| solid.relabel(drawn, labels));
                Ok(())
            }
            FaceStep::Bridge { to, sides } => {
                let other = self.join_target(part, to)?;
                let mut edit = self.edit_face(part, face)?;
                let walls = edit.solid.bridge(face, other, tolerance)?;
                edit.relabel(&walls, sides);
                Ok(())
            }
            FaceStep::Glue { to } => {
                let other = self.join_target(part, to)?;
                Ok(self.reshape(part)?.glue(face, other, tolerance)?)
            }
        }
    }

    fn edit_face(&mut self, part: usize, face: FaceId) -> StepResult<FaceEdit<'_>> {
        let to_rule = self.bindings.to_rule(self.design(), part).unwrap_or_default();
        self.reshape(part)?;
        let solid = self.journal.edit(part, true).ok_or(NO_SOLID)?;
        let (centre, normal) =
            (to_rule * solid.centre(face), transform::apply_to_normal(&to_rule, &solid.normal(face)));
        let (to_part, tolerance, env) = (transform::inverse(&to_rule), self.tolerance, &self.bindings.env);
        Ok(FaceEdit { solid, face, centre, normal, to_rule, to_part, tolerance, env })
    }

    /// Joins the part of the target face to `part`, and returns that face's handle there.
    fn join_target(&mut self, part: usize, target: &Target) -> StepResult<FaceId> {
        let found = self.single_element(target)?;
        let element = if found.part == part { found.element } else { self.join(part, found.part)?[&found.element] };
        if let Element::Face(face) = element { Ok(face) } else { unreachable!("the target was compiled as a face") }
    }
}
