//! The elements of an arrangement, each in all its sizes.

use std::sync::Arc;

use nalgebra::Point2;

use super::EntityTable;
use crate::design::{Body, Colour, Shape};
use crate::document::compile::compiler::Compiler;
use crate::document::description::furniture::{Element, UseSpace};
use crate::document::notation::{Entries, Name};
use crate::error::Result;
use crate::expression::Typed;
use crate::geometry::convex::Ring;
use crate::geometry::{Bounds, Vector};
use crate::kernel::Solid;
use crate::layout::furniture::{EntityKind, FootprintSpec, MAX_SIZE_CHOICES};

/// The default height of an element, as a share of the room's length.
const DEFAULT_HEIGHT: f64 = 0.08;
/// The shortest side that an element may have, as a share of the room's length.
const MIN_SIDE: f64 = 1e-5;
/// The golden angle in degrees, which keeps the default hues of the elements apart.
const HUE_STEP: f32 = 137.5;

/// An element, followed by the one that it is `like`, and so on. A field comes from the first of them that gives it.
struct Lineage<'a>(Vec<&'a Element>);

impl<'a> Lineage<'a> {
    fn get<T: ?Sized>(&self, field: impl Fn(&'a Element) -> Option<&'a T>) -> Option<&'a T> {
        self.0.iter().find_map(|&element| field(element))
    }
}

impl Compiler<'_> {
    /// Adds the elements to the table, and returns the shapes of all their sizes.
    pub(super) fn elements(&mut self, elements: &Entries<Element>, table: &mut EntityTable) -> Result<Vec<Arc<Shape>>> {
        let room_length = Bounds::of_flat(&table.entities[0].sizes[0].outline).longest_side();
        let mut shapes = Vec::new();
        for (number, (name, element)) in elements.0.iter().enumerate() {
            let (mut lineage, mut ancestor) = (Lineage(vec![element]), number);
            while let Some(like) = &elements.0[ancestor].1.like {
                let model = Some(self.look_up(like, elements, "element")?).filter(|&model| model < ancestor);
                ancestor = model.ok_or_else(|| self.error(like, "an element can only be like one above it"))?;
                lineage.0.push(&elements.0[ancestor].1);
            }
            let outlines = self.outlines(name, &lineage)?;
            let none = Entries::default();
            let sides = self.named_sides(lineage.get(|own| own.sides.as_ref()).unwrap_or(&none), outlines[0].len())?;
            let mut forms = Vec::new();
            for outline in outlines {
                let (size, block) = (Bounds::of_flat(&outline).size(), self.scope.open(None));
                if size.xy().min() < MIN_SIDE * room_length || size.max() > room_length / MIN_SIDE {
                    return Err(self.error(name, format!("`{}` is out of all proportion to the room", name.value)));
                }
                self.scope.define("size", Typed::constant(size));
                let footprint = self.footprint(name, outline, &lineage, &sides, DEFAULT_HEIGHT * room_length)?;
                self.scope.close(block);
                let solid = Solid::prism(&footprint.outline, &[], footprint.height);
                forms.push(FootprintSpec { shape: shapes.len(), ..footprint });
                shapes.push(Arc::new(Shape::new(&name.value, Body::Solid(solid), false)));
            }
            self.add_entity(table, name, EntityKind::Element, forms)?;
            let own = table.entities.len() - 1;
            let pale = Colour::from([(30.0 + HUE_STEP * ancestor as f32) % 360.0, 0.38, 0.93, 1.0]);
            let colour = lineage.get(|own| own.colour.as_ref()).map(|name| self.colour(name)).transpose()?;
            (table.entities[own].colour, table.sides[own]) = (colour.or(Some(pale)), sides);
            table.points[own] =
                lineage.get(|own| own.points.as_ref()).unwrap_or(&none).names().map(str::to_owned).collect();
        }
        Ok(shapes)
    }

    /// One outline for each size: a rectangle, or the element's own outline stretched about its origin.
    fn outlines(&mut self, name: &Name, lineage: &Lineage) -> Result<Vec<Ring>> {
        let sized = lineage.0.iter().find(|own| own.size.is_some() || own.sizes.is_some());
        let sizes = match sized.map(|own| (own.size.as_slice(), own.sizes.as_deref())) {
            None => &[],
            Some((size, None)) => size,
            Some(([], Some(sizes))) if (1..=MAX_SIZE_CHOICES).contains(&sizes.len()) => sizes,
            Some(_) => {
                let message = format!("give either one `size`, or from 1 to {MAX_SIZE_CHOICES} `sizes`");
                return Err(self.error(name, message));
            }
        };
        let outline = match lineage.get(|own| own.outline.as_ref()) {
            Some(corners) => self.polygon(name, corners)?,
            None if sizes.is_empty() => {
                return Err(self.error(name, format!("`{}` needs a `size` or an `outline`", name.value)));
            }
            None => [(0., 0.), (1., 0.), (1., 1.), (0., 1.)].map(|(x, y)| Point2::new(x, y)).into(),
        };
        let (own, mut outlines) = (Bounds::of_flat(&outline).size().xy(), Vec::new());
        for expr in sizes {
            let size: Vector = self.size(expr, 2)?;
            self.flat_point(expr).map_err(|error| error.help("its `height` is a field of its own"))?;
            let stretch = |corner: &Point2<f64>| corner.coords.component_mul(&size.xy()).component_div(&own).into();
            outlines.push(outline.iter().map(stretch).collect());
        }
        Ok(if outlines.is_empty() { vec![outline] } else { outlines })
    }

    fn footprint(
        &mut self,
        name: &Name,
        outline: Ring,
        lineage: &Lineage,
        sides: &[(String, usize)],
        height: f64,
    ) -> Result<FootprintSpec> {
        let own_height = lineage.get(|own| own.height.as_ref());
        let height = own_height.map_or(Ok(height), |expr| self.positive(expr, "the height"))?;
        let points = lineage.get(|own| own.points.as_ref()).into_iter().flat_map(|points| &points.0);
        let points = points.map(|(_, at)| self.flat_point(at)).collect::<Result<_>>()?;
        let mut footprint = FootprintSpec { outline, points, height, ..FootprintSpec::default() };
        for space in lineage.get(|own| own.use_spaces.as_deref()).unwrap_or_default() {
            footprint.use_spaces.push(match space {
                UseSpace::Outline(corners) => self.polygon(name, corners)?,
                UseSpace::Before { side, depth } => {
                    let (outline, side) = (&footprint.outline, self.side(side, sides, footprint.outline.len())?);
                    let (from, to) = (outline[side], outline[(side + 1) % outline.len()]);
                    let out = footprint.normal(side) * self.positive(depth, "the depth")?;
                    vec![from, from + out, to + out, to]
                }
            });
        }
        Ok(footprint)
    }
}
