//! The steps that add, move and delete parts.

use std::sync::Arc;

use super::{Done, Halt, Rewriter};
use crate::design::{Body, Colour, Placement, Shape};
use crate::geometry::{Transform, transform};
use crate::grammar::ledger::Change;
use crate::grammar::site::Located;
use crate::grammar::symbol::rounded;
use crate::grammar::{Addition, PartStep, Stride};
use crate::kernel::{Element, Kind, Solid};

impl Rewriter<'_> {
    pub(super) fn part_step(&mut self, step: &PartStep) -> Done {
        match step {
            PartStep::Attach { shape, addition } => {
                let part = self.add(*shape, &self.placed(addition)?, self.anchor_colour())?;
                self.furnish(part, addition)?;
            }
            PartStep::Put { symbol, addition } => self.put(self.bindings.symbol(*symbol), addition)?,
            PartStep::Copy { part, addition } => {
                let motion = self.in_design(&self.value(&addition.at)?);
                for found in self.elements(part)? {
                    let copy = self.copy(found.part, &motion)?;
                    self.furnish(copy, addition)?;
                }
            }
            PartStep::Array { symbol, strides, is_round } => self.array(*symbol, strides, *is_round)?,
            PartStep::Become { part, symbol, is_round } => {
                for Located { part, .. } in self.elements(part)? {
                    self.upset(part);
                    self.forget_elements_of(part);
                    self.ledger.recast(part, &self.grammar.symbols[*symbol], self.stamp, *is_round);
                    self.bindings.home.take_if(|home| *home == part && *is_round);
                }
            }
            PartStep::Delete(target) => {
                for Located { part, element } in self.elements(target)? {
                    self.upset(part);
                    match element {
                        Element::Shell(shell) => self.reshape(part)?.remove_shell(shell)?,
                        _ => self.ledger.delete(part),
                    }
                }
            }
            PartStep::Transform { target, by } => {
                let (motion, elements) = (self.value(by)?, self.elements(target)?);
                self.transform(&elements, &motion)?;
            }
            PartStep::Cut { part, through, normal, keep, cap, name } => {
                for found in self.elements(part)? {
                    let above = self.cut(found.part, through, normal, *keep, cap)?;
                    name.iter().for_each(|&name| self.bind(name, Located::whole(above)));
                }
            }
            PartStep::Join { into, part } => {
                let into = self.only(into)?.part;
                for found in self.elements(part)?.into_iter().filter(|found| found.part != into) {
                    self.join(into, found.part)?;
                }
            }
            PartStep::Separate(target) => {
                for found in self.elements(target)? {
                    self.separate(found.part)?;
                }
            }
            PartStep::Combine { boolean, part, tools } => {
                for found in self.elements(part)? {
                    self.combine(found.part, *boolean, tools)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn placed(&self, addition: &Addition) -> Done<Transform> {
        usable(transform::product(&self.bindings.frame, &self.value(&addition.at)?))
    }

    fn anchor_colour(&self) -> Option<Colour> {
        self.design().placements[self.anchor.part].colour
    }

    /// A motion of the rule's, as one of the design's.
    fn in_design(&self, motion: &Transform) -> Transform {
        self.bindings.frame * motion * transform::inverse(&self.bindings.frame)
    }

    /// Adds a part, which has the values that the anchor's part had.
    fn add(&mut self, shape: usize, transform: &Transform, colour: Option<Colour>) -> Done<usize> {
        if self.ledger.faces().max(self.design().placements.len()) > self.grammar.most_faces {
            return Err(Halt::TooLarge);
        } else if self.design().placements.len() >= self.grammar.most_parts {
            return Err(Halt::TooManyParts);
        }
        let part = self.ledger.add(Placement { bin: 0, shape, transform: *transform, stamp: self.stamp, colour });
        self.heritage.iter().for_each(|&(label, value)| self.ledger.design.labels.put(Kind::Solid, part, label, value));
        Ok(part)
    }

    fn furnish(&mut self, part: usize, Addition { labels, name, .. }: &Addition) -> Done {
        for (label, value) in labels {
            let value = value.as_ref().map(|value| self.value(value)).transpose()?;
            self.ledger.design.labels.put(Kind::Solid, part, *label, value);
        }
        name.iter().for_each(|&name| self.bind(name, Located::whole(part)));
        Ok(())
    }

    /// A design is a set, so a symbol that is there already is not added again.
    fn put(&mut self, number: usize, addition: &Addition) -> Done {
        let (grammar, wanted) = (self.grammar, self.placed(addition)?);
        let (symbol, design) = (&grammar.symbols[number], &self.ledger.design);
        let (near, bounds) = self.atlas.posed(grammar, number, &wanted);
        self.bindings.reach_to(|| bounds);
        let is_it = |found: &Located| {
            found.has(design, symbol.label) && symbol.coincides(design.part(found.part).transform(), &wanted)
        };
        if let Some(there) = near.into_iter().find(is_it) {
            self.is_redundant = true;
            addition.name.iter().for_each(|&name| self.bind(name, there));
            return Ok(());
        }
        let part = self.add(symbol.shape, &wanted, self.anchor_colour())?;
        self.ledger.design.labels.add(Kind::Solid, part, symbol.label);
        self.atlas.note(grammar, &self.ledger.design, Change::Part(part));
        self.furnish(part, addition)
    }

    /// The first stride varies fastest. Unlike `Put`, this does not look at what is there.
    fn array(&mut self, symbol: usize, strides: &[Stride], is_round: bool) -> Done {
        let count = strides.iter().try_fold(1usize, |count, stride| count.checked_mul(stride.times));
        if count.is_none_or(|count| count.saturating_add(self.design().placements.len()) > self.grammar.most_parts) {
            return Err(Halt::TooManyParts);
        } else if count > Some(self.grammar.most_faces) {
            return Err(Halt::TooLarge);
        }
        let mut copies = std::mem::take(&mut self.bindings.copies);
        copies.clear();
        copies.push((self.bindings.frame, self.anchor_colour()));
        for Stride { times, by, tint } in strides {
            let (by, row) = (self.value(by)?, copies.len());
            for position in 0..row * times {
                // The first row is overwritten, and each later one follows from the one before.
                let (before, colour) = &copies[if position < row { position } else { position - row }];
                let colour = tint.as_ref().map(|tint| tint.apply(*colour, &self.bindings.env)).or(*colour);
                let next = (transform::product(before, &by), colour);
                if position < row { copies[position] = next } else { copies.push(next) }
            }
            copies.truncate(row * times);
        }
        let symbol = &self.grammar.symbols[symbol];
        for (transform, colour) in &mut copies {
            if !transform::is_bounded(transform) {
                return Err("a part would be too large or too far away to work with".into());
            } else if is_round {
                *transform = rounded(transform);
            }
            let part = self.add(symbol.shape, transform, *colour)?;
            self.ledger.design.labels.add(Kind::Solid, part, symbol.label);
        }
        self.bindings.copies = copies;
        Ok(())
    }

    fn copy(&mut self, part: usize, motion: &Transform) -> Done<usize> {
        let Placement { shape, transform, .. } = self.design().placements[part];
        let shape = match self.design().part(part).solid().filter(|_| !self.ledger.is_shared(shape)) {
            Some(solid) => self.shape_like(part, solid.transformed(&Transform::identity())),
            None => shape,
        };
        self.add_like(part, shape, usable(motion * transform)?)
    }

    /// A new shape, with the name of a part's.
    pub(super) fn shape_like(&mut self, part: usize, solid: Solid) -> usize {
        self.ledger.keep_shape(Arc::new(Shape::new(self.design().part(part).name(), Body::Solid(solid), false)))
    }

    /// Adds a part with the labels and the colour of another.
    pub(super) fn add_like(&mut self, part: usize, shape: usize, transform: Transform) -> Done<usize> {
        let new = self.add(shape, &transform, self.design().placements[part].colour)?;
        self.ledger.design.labels.clear(Kind::Solid, new);
        self.ledger.design.labels.bequeath(Kind::Solid, part, new);
        Ok(new)
    }

    /// Moves whole parts, or else the vertices of some elements, each once.
    fn transform(&mut self, elements: &[Located], motion: &Transform) -> Done {
        let mut vertices = Vec::new();
        for &found in elements {
            match found.element {
                Element::Solid => {
                    self.upset(found.part);
                    let placement = self.design().placements[found.part];
                    let transform = usable(self.in_design(motion) * placement.transform)?;
                    self.ledger.replace(found.part, Placement { transform, ..placement });
                    self.bindings.home.take_if(|home| *home == found.part);
                }
                Element::Vertex(_) => vertices.push(found),
                _ => vertices.extend(found.beside(self.design(), Kind::Vertex)),
            }
        }
        vertices.sort_unstable_by_key(|found| found.site());
        vertices.dedup();
        for found in vertices {
            let Element::Vertex(vertex) = found.element else { continue };
            let outward = self.bindings.outward(self.design(), found.part).unwrap_or_default();
            let solid = self.reshape(found.part)?;
            solid.set_point(vertex, transform::inverse(&outward) * motion * outward * solid.point(vertex));
        }
        Ok(())
    }
}

#[inline]
pub(super) fn usable(transform: Transform) -> Done<Transform> {
    if transform::is_usable(&transform) {
        Ok(transform)
    } else {
        Err("the part would be too small or too large to work with".into())
    }
}
