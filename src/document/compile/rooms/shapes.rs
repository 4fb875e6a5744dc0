//! Lengths on the grid, shapes with their doors, and choices among shapes.

use super::RoomsCompiler;
use crate::document::description::rooms::{self as description, Doors};
use crate::document::notation::{Expr, Name, Short};
use crate::error::Result;
use crate::layout::rooms::{
    Domain, DoorKind, Doorway, GRID_TOLERANCE, GridPolygon, GridTurn, MAX_COORDINATE, MAX_DOORS, MAX_LENGTH,
    ShapeVariant, Template, WeightedVariant, Xy,
};
use crate::words::rounded;

/// The search multiplies the weights of a room's and a corridor's shapes, which must not overflow or underflow.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

impl RoomsCompiler<'_, '_> {
    fn to_grid_steps(&self, expr: &Expr, exact_length: f64, max: i32) -> Result<i32> {
        let (steps, [length, grid]) = (exact_length / self.grid, [exact_length, self.grid].map(rounded));
        if steps.abs() > f64::from(max) {
            Err(self.compiler.error(expr, format!("{length} is more than {max} steps of the grid, which is {grid}")))
        } else if (steps - steps.round()).abs() > GRID_TOLERANCE {
            let error = self.compiler.error(expr, format!("{length} is not a multiple of the grid, which is {grid}"));
            Err(error.help("give `rooms` a finer `grid`"))
        } else {
            Ok(steps.round() as i32)
        }
    }

    pub(super) fn length(&mut self, expr: Option<&Expr>, what: &str) -> Result<Option<i32>> {
        let Some(expr) = expr else { return Ok(None) };
        let length = self.compiler.not_negative(expr, what)?;
        self.to_grid_steps(expr, length, MAX_LENGTH).map(Some)
    }

    pub(super) fn point(&mut self, expr: &Expr, max: i32) -> Result<Xy> {
        let point = self.compiler.flat_point(expr)?;
        Ok([self.to_grid_steps(expr, point.x, max)?, self.to_grid_steps(expr, point.y, max)?])
    }

    pub(super) fn quarters(&mut self, expr: &Expr) -> Result<u8> {
        let degrees = self.compiler.number(expr, "a turn", "a multiple of 90", |degrees| degrees % 90.0 == 0.0)?;
        Ok((degrees / 90.0).rem_euclid(4.0) as u8)
    }

    /// The list of corners must not be empty. The outline of the site, which holds all rooms, may be larger than a
    /// shape.
    pub(super) fn outline(&mut self, exprs: &[Expr], is_site: bool) -> Result<GridPolygon> {
        let max = if is_site { MAX_COORDINATE } else { MAX_LENGTH };
        let corners = exprs.iter().map(|expr| self.point(expr, max)).collect::<Result<Vec<Xy>>>()?;
        GridPolygon::new(&corners, is_site).map_err(|error| self.compiler.error(&exprs[error.corner], error.cause))
    }

    pub(super) fn template(&mut self, name: &Name, shape: &description::Shape) -> Result<Template> {
        let outline = match (&shape.size, shape.outline.as_deref()) {
            (Some(size), None) => {
                self.compiler.size(size, 2)?;
                let [x, y] = self.point(size, MAX_LENGTH)?;
                GridPolygon::new(&[[0, 0], [x, 0], [x, y], [0, y]], false)
                    .map_err(|error| self.compiler.error(size, error.cause))?
            }
            (None, Some(corners @ [_, ..])) => self.outline(corners, false)?,
            _ => return Err(self.compiler.error(name, "a shape needs either a `size` or an `outline`")),
        };
        let mut doorways = Vec::new();
        for doors in shape.doors.as_ref().unwrap_or(&self.description.default_doors) {
            let found = self.doorways(doors, &outline);
            doorways.extend(found.map_err(|error| error.within(&format!("in shape `{}`", name.value)))?);
            if doorways.len() > MAX_DOORS {
                let message = format!("a shape may have at most {MAX_DOORS} places for doors");
                return Err(self.compiler.error(name, message));
            }
        }
        let colour = shape.colour.as_ref().map(|colour| self.compiler.colour(colour)).transpose()?;
        Ok(Template { name: name.value.clone(), outline, doorways, repeat: shape.repeat, colour })
    }

    fn doorways(&mut self, doors: &Doors, outline: &GridPolygon) -> Result<Vec<Doorway>> {
        let (Doors::Sliding { tag, way, .. } | Doors::Fixed { tag, way, .. }) = doors;
        let mut kind = DoorKind { length: 0, tag: tag.as_ref().map(|tag| self.declare_tag(tag)), direction: *way };
        let (exprs, margin) = match doors {
            Doors::Fixed { from, to, .. } => ([from, to], None),
            Doors::Sliding { length, margin, from, to, .. } => {
                kind.length = self.length(Some(length), "the length of a door")?.unwrap_or(0);
                let margin = self.length(margin.as_ref(), "a margin")?.unwrap_or(0);
                match (from, to) {
                    (Some(from), Some(to)) => ([from, to], Some(margin)),
                    (None, None) => return Ok(Doorway::all_round(outline, kind, margin)),
                    (Some(end), _) | (_, Some(end)) => {
                        return Err(self.compiler.error(end, "`from` and `to` go together"));
                    }
                }
            }
        };
        let ends = [self.point(exprs[0], MAX_LENGTH)?, self.point(exprs[1], MAX_LENGTH)?];
        // The outer `None` is for ends that are not on one side, and the inner for a door that does not fit.
        let doorway = match margin {
            None => Doorway::fixed(outline, kind, ends).map(Some),
            Some(margin) => Doorway::between(outline, kind, ends).map(|doorway| doorway.inset(margin)),
        };
        let error = |cause: &str| self.compiler.error(exprs[0], cause);
        let doorway = doorway.ok_or_else(|| error("`from` and `to` do not lie on one side of the outline"))?;
        Ok(vec![doorway.ok_or_else(|| error("the door and its margins do not fit between `from` and `to`"))?])
    }

    fn declare_tag(&mut self, tag: &Name) -> usize {
        self.tags.iter().position(|known| *known == tag.value).unwrap_or_else(|| {
            self.tags.push(tag.value.clone());
            self.tags.len() - 1
        })
    }

    /// Looks up a tag, which some door must have.
    pub(super) fn tag(&self, tag: Option<&Name>) -> Result<Option<usize>> {
        let known = |tag: &Name| {
            self.tags.iter().position(|known| *known == tag.value).ok_or_else(|| {
                let error = self.compiler.error(tag, format!("no door has the tag `{}`", tag.value));
                error.suggest(&tag.value, self.tags.iter().map(String::as_str))
            })
        };
        tag.map(known).transpose()
    }

    /// The variants that a room or a corridor may take. A shape's weight is shared among its turns, and turns that look
    /// the same count once. A fixed room has just its `fixed_turn`.
    pub(super) fn domain(
        &mut self,
        choices: &[Short<description::Choice>],
        fixed_turn: Option<GridTurn>,
    ) -> Result<Domain> {
        // A fixed room ignores turns that come from `default_shapes`, since they were written for all rooms.
        let (mut domain, are_defaults) = (Vec::new(), std::ptr::eq(choices, &*self.description.default_shapes));
        for Short(choice) in choices {
            let template = self.compiler.look_up(&choice.shape, &self.description.shapes, "shape")?;
            let in_range = |weight| WEIGHTS.contains(&weight);
            let read = |expr: &Expr| self.compiler.number(expr, "a weight", "from 1e-9 to 1e9", in_range);
            let weight = choice.weight.as_ref().map_or(Ok(1.0), read)?;
            let quarters = match &choice.turns {
                None => vec![0, 1, 2, 3],
                Some(exprs) => exprs.iter().map(|expr| self.quarters(expr)).collect::<Result<_>>()?,
            };
            if quarters.is_empty() {
                let error = self.compiler.error(&choice.shape, "the list of turns is empty");
                return Err(error.help("`turns: [0]` keeps a shape as it is drawn"));
            } else if fixed_turn.is_some() && (choice.turns.is_some() || choice.mirror) && !are_defaults {
                let error = self.compiler.error(&choice.shape, "a fixed room has no choice of turns");
                return Err(error.help("give `fixed` a `turn`, or `mirrored: true`"));
            }
            let allowed = GridTurn::all()
                .filter(|turn| quarters.contains(&turn.quarters) && (choice.mirror || !turn.is_mirrored));
            let variants_of_template = &self.variants[GridTurn::default().variant_of(template)..];
            let turns =
                fixed_turn.map_or_else(|| ShapeVariant::distinct(variants_of_template, allowed), |turn| vec![turn]);
            let weight = weight / turns.len() as f64;
            domain.extend(turns.iter().map(|turn| WeightedVariant { variant: turn.variant_of(template), weight }));
        }
        let key = domain.iter().map(|choice| (choice.variant, choice.weight.to_bits())).collect();
        Ok(self.domains.entry(key).or_insert_with(|| domain.into()).clone())
    }
}
