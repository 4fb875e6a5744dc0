//! The elements of an arrangement, each in all its sizes.

use std::sync::Arc;

use nalgebra::Point2;

use super::Inventory;
use crate::design::{Body, Colour, Shape};
use crate::document::compile::Compiler;
use crate::document::description::furniture::{Element, UseSpace};
use crate::document::notation::{Entries, Name};
use crate::error::Result;
use crate::expression::Typed;
use crate::geometry::convex::Ring;
use crate::geometry::{Bounds, Vector};
use crate::kernel::Solid;
use crate::layout::furniture::{EntityKind, FootprintSpec, MAX_SIZE_CHOICES};

/// Unless it is given, as a share of the room's length.
const HEIGHT: f64 = 0.08;
/// The shortest side that can be worked with, as a share of the same.
const SHORTEST: f64 = 1e-5;
/// Hues lie a golden angle apart, and are pale enough to be written on.
const HUE_STEP: f32 = 137.5;

/// An element, followed by the one that it is like, and so on. The first to give a field counts.
struct Lineage<'a>(Vec<&'a Element>);

impl<'a> Lineage<'a> {
    fn get<T: ?Sized>(&self, field: impl Fn(&'a Element) -> Option<&'a T>) -> Option<&'a T> {
        self.0.iter().find_map(|&element| field(element))
    }
}

impl Compiler<'_> {
    /// Returns their shapes. The room is so long.
    pub(super) fn elements(
        &mut self,
        elements: &Entries<Element>,
        inventory: &mut Inventory,
        room: f64,
    ) -> Result<Vec<Arc<Shape>>> {
        let mut shapes = Vec::new();
        for (number, (name, element)) in elements.0.iter().enumerate() {
            let (mut lineage, mut eldest) = (Lineage(vec![element]), number);
            while let Some(like) = &elements.0[eldest].1.like {
                let model = Some(self.look_up(like, elements, "element")?).filter(|&model| model < eldest);
                eldest = model.ok_or_else(|| self.error(like.location, "an element can only be like one above it"))?;
                lineage.0.push(&elements.0[eldest].1);
            }
            let outlines = self.outlines(name, &lineage)?;
            let none = Entries::default();
            let sides = self.named_sides(lineage.get(|own| own.sides.as_ref()).unwrap_or(&none), outlines[0].len())?;
            let mut forms = Vec::new();
            for outline in outlines {
                let (size, block) = (Bounds::of_flat(&outline).size(), self.scope.open(None));
                if size.xy().min() < SHORTEST * room || size.max() > room / SHORTEST {
                    return Err(
                        self.error(name.location, format!("`{}` is out of all proportion to the room", name.value))
                    );
                }
                self.scope.define("size", Typed::constant(size));
                let form =
                    FootprintSpec { shape: shapes.len(), ..self.form(name, outline, &lineage, &sides, HEIGHT * room)? };
                self.scope.close(block);
                let solid = Solid::prism(&form.outline, &[], form.height);
                shapes.push(Arc::new(Shape::new(&name.value, Body::Solid(solid), false)));
                forms.push(form);
            }
            self.enter(inventory, name, EntityKind::Element, forms)?;
            let own = inventory.things.len() - 1;
            let pale = Colour::from([(30.0 + HUE_STEP * eldest as f32) % 360.0, 0.38, 0.93, 1.0]);
            let colour = lineage.get(|own| own.colour.as_ref()).map(|name| self.colour(name)).transpose()?;
            (inventory.things[own].colour, inventory.sides[own]) = (colour.or(Some(pale)), sides);
            inventory.points[own] =
                lineage.get(|own| own.points.as_ref()).unwrap_or(&none).names().map(str::to_owned).collect();
        }
        Ok(shapes)
    }

    /// Sizes alone make rectangles. With an outline, they stretch it about its origin.
    fn outlines(&mut self, name: &Name, lineage: &Lineage) -> Result<Vec<Ring>> {
        let sized = lineage.0.iter().find(|own| own.size.is_some() || own.sizes.is_some());
        let sizes = match sized.map(|own| (own.size.as_slice(), own.sizes.as_deref())) {
            None => &[],
            Some((size, None)) => size,
            Some(([], Some(sizes))) if (1..=MAX_SIZE_CHOICES).contains(&sizes.len()) => sizes,
            Some(_) => {
                return Err(self
                    .error(name.location, format!("give either one `size`, or from 1 to {MAX_SIZE_CHOICES} `sizes`")));
            }
        };
        let outline = match lineage.get(|own| own.outline.as_ref()) {
            Some(corners) => self.polygon(name, corners)?,
            None if sizes.is_empty() => {
                return Err(self.error(name.location, format!("`{}` needs a `size` or an `outline`", name.value)));
            }
            None => [(0., 0.), (1., 0.), (1., 1.), (0., 1.)].map(|(x, y)| Point2::new(x, y)).into(),
        };
        let (own, mut outlines) = (Bounds::of_flat(&outline).size().xy(), Vec::new());
        for text in sizes {
            let size: Vector = self.size(text, 2)?;
            self.flat_point(text).map_err(|error| error.help("its `height` is a field of its own"))?;
            outlines.push(
                outline
                    .iter()
                    .map(|corner| corner.coords.component_mul(&size.xy()).component_div(&own).into())
                    .collect(),
            );
        }
        Ok(if outlines.is_empty() { vec![outline] } else { outlines })
    }

    fn form(
        &mut self,
        name: &Name,
        outline: Ring,
        lineage: &Lineage,
        sides: &[(String, usize)],
        height: f64,
    ) -> Result<FootprintSpec> {
        let height = lineage
            .get(|own| own.height.as_ref())
            .as_ref()
            .map_or(Ok(height), |text| self.positive(text, "the height"))?;
        let points = lineage.get(|own| own.points.as_ref()).into_iter().flat_map(|points| &points.0);
        let points = points.map(|(_, at)| self.flat_point(at)).collect::<Result<_>>()?;
        let mut form = FootprintSpec { outline, points, height, ..FootprintSpec::default() };
        for space in lineage.get(|own| own.use_spaces.as_deref()).unwrap_or_default() {
            form.use_spaces.push(match space {
                UseSpace::Outline(corners) => self.polygon(name, corners)?,
                UseSpace::Before { side, depth } => {
                    let (outline, side) = (&form.outline, self.side(side, sides, form.outline.len())?);
                    let (from, to) = (outline[side], outline[(side + 1) % outline.len()]);
                    let out = form.normal(side) * self.positive(depth, "the depth")?;
                    vec![from, from + out, to + out, to]
                }
            });
        }
        Ok(form)
    }
}
