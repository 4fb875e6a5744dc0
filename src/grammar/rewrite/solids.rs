//! The steps that cut, join, separate and combine the solids of parts.

use super::parts::usable;
use super::{Done, Rewriter};
use crate::design::Placement;
use crate::expression::Expression;
use crate::geometry::{Plane, Transform, Vector, transform};
use crate::grammar::site::Located;
use crate::grammar::{Keep, Tool};
use crate::kernel::{Boolean, Copies, Element, FaceId, Handle, Label, Solid, Stamp};

/// Marks the faces of a tool, to know them again in the result. No rule has this number.
const TOOLED: Stamp = Stamp { rule: u16::MAX, generation: 0, birth: 0 };

impl Rewriter<'_> {
    /// Returns the part that is above the plane if both are kept, and otherwise the part itself.
    pub(super) fn cut(
        &mut self,
        part: usize,
        through: &Expression<Vector>,
        normal: &Expression<Vector>,
        keep: Keep,
        cap: &[Label],
    ) -> Done<usize> {
        let inward = self.bindings.inward(self.design(), part).unwrap_or_default();
        let plane = Plane {
            point: self.own_point(part, through)?,
            normal: transform::carry_normal(&inward, &self.value(normal)?),
        };
        let (solid, tolerance) = (self.solid(part)?, self.tolerance);
        let reaches = |side: i8| solid.vertices().any(|vertex| plane.side(&solid.point(vertex), tolerance) == side);
        if plane.normal == Vector::zeros() {
            return Err("the normal has no length".into());
        } else if keep == Keep::Both && !(reaches(1) && reaches(-1)) {
            return Err("the plane misses the part".into());
        }
        let mut cuts = vec![(part, if keep == Keep::Above { plane.reversed() } else { plane })];
        if keep == Keep::Both {
            let twin = solid.transformed(&Transform::identity());
            cuts.push((self.add_piece(part, twin)?, plane.reversed()));
        }
        self.upset(part);
        for (piece, plane) in &cuts {
            for face in self.reshape(*piece)?.cut_away(plane, tolerance)? {
                self.relabel(*piece)?.relabel(face, cap);
                self.own.push((*piece, face));
            }
        }
        Ok(cuts[cuts.len() - 1].0)
    }

    fn add_piece(&mut self, of: usize, solid: Solid) -> Done<usize> {
        let shape = self.shape_like(of, solid);
        self.add_like(of, shape, *self.design().part(of).transform())
    }

    /// From one part's own coordinates to another's.
    fn between(&self, from: usize, to: usize) -> Transform {
        transform::inverse(self.design().part(to).transform()) * self.design().part(from).transform()
    }

    /// Makes the shells of `other` shells of `part`. The rule's names follow them.
    pub(super) fn join(&mut self, part: usize, other: usize) -> Done<Copies> {
        let (shape, relative) =
            (self.design().shapes[self.design().placements[other].shape].clone(), self.between(other, part));
        self.upset(other);
        self.reshape(part)?;
        self.claim_new_faces();
        let solid = self.reshape(part)?;
        let copies = solid.absorb(shape.solid().ok_or(super::NO_SOLID)?, &relative, |_| true);
        let next = solid.next_face();
        self.frontiers.iter_mut().filter(|(known, _)| *known == part).for_each(|(_, frontier)| *frontier = next);
        self.ledger.delete(other);

        let follow = |found: Located| match found.element {
            _ if found.part != other => Some(found),
            Element::Solid => Some(Located::whole(part)),
            element => copies.get(&element).map(|&copy| Located::new(part, copy)),
        };
        self.bindings.named.iter_mut().for_each(|named| *named = named.and_then(follow));
        for own in &mut self.own {
            if let Some(Located { part, element: Element::Face(face) }) = follow(Located::new(own.0, own.1)) {
                *own = (part, face);
            }
        }
        Ok(copies)
    }

    /// Makes a part of each piece of material after the first.
    pub(super) fn separate(&mut self, part: usize) -> Done {
        self.upset(part);
        for body in self.solid(part)?.bodies().into_iter().skip(1) {
            let mut piece = Solid::new();
            piece.absorb(self.solid(part)?, &Transform::identity(), |shell| body.contains(&shell));
            self.add_piece(part, piece)?;
            let solid = self.reshape(part)?;
            body.into_iter().try_for_each(|shell| solid.remove_shell(shell))?;
        }
        Ok(())
    }

    /// A part gets another solid, so the rule's names for what was in it now name only the part.
    pub(super) fn forget_elements_of(&mut self, part: usize) {
        self.frontiers.retain(|(known, _)| *known != part);
        let gone = FaceId::from_index(i32::MAX as usize);
        self.own.iter_mut().filter(|(home, _)| *home == part).for_each(|(_, face)| *face = gone);
        for found in self
            .bindings
            .named
            .iter_mut()
            .flatten()
            .filter(|found| found.part == part && found.element != Element::Solid)
        {
            found.element = gone.into();
        }
    }

    pub(super) fn combine(&mut self, part: usize, boolean: Boolean, tools: &[Tool]) -> Done {
        let (mut solids, mut used) = (Vec::new(), Vec::new());
        for tool in tools {
            match tool {
                Tool::Solid { shape, at, faces } => {
                    let placement =
                        usable(self.bindings.inward(self.design(), part).unwrap_or_default() * self.value(at)?)?;
                    let mut solid =
                        self.design().shapes[*shape].solid().ok_or(super::NO_SOLID)?.transformed(&placement);
                    for face in solid.faces().collect::<Vec<_>>() {
                        solid.set_stamp(face, TOOLED);
                        faces.iter().for_each(|&label| solid.label(face, label));
                    }
                    solids.push(solid);
                }
                Tool::Parts(target) => {
                    for other in
                        self.elements(target)?.into_iter().map(|found| found.part).filter(|&other| other != part)
                    {
                        solids.push(self.solid(other)?.transformed(&self.between(other, part)));
                        used.push(other);
                    }
                }
            }
        }
        let mut result = self.solid(part)?.combined(boolean, &solids, self.tolerance)?;
        for other in used.into_iter().filter(|_| boolean == Boolean::Union) {
            self.upset(other);
            self.ledger.delete(other);
        }
        self.upset(part);
        self.forget_elements_of(part);
        for face in result.faces().filter(|&face| result.stamp(face) == TOOLED).collect::<Vec<_>>() {
            result.set_stamp(face, self.stamp);
            self.own.push((part, face));
        }
        if result.face_count() == 0 {
            self.ledger.delete(part);
        } else {
            let shape = self.shape_like(part, result);
            self.ledger.replace(part, Placement { shape, ..self.design().placements[part] });
        }
        Ok(())
    }
}
