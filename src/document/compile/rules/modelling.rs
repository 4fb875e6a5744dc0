//! The steps that model faces, and those that work on whole parts.

use super::RuleCompiler;
use crate::design::Colour;
use crate::document::description::{self, Step as Written};
use crate::document::notation::{Entries, Expr, Name};
use crate::error::{Location, Result};
use crate::expression::Typed;
use crate::geometry::Transform;
use crate::grammar::{
    ColourChange, ColourSource, FaceStep, Keep, NewPart, Offset, PartStep, Step, Stride, SymbolName, Tool,
};
use crate::kernel::{Boolean, Kind, Label};

impl RuleCompiler<'_, '_> {
    pub(super) fn modelling(&mut self, written: &Written) -> Result<(Step, Location)> {
        let (on, text, step) = match written {
            Written::Extrude { on, by, scale, turn, cap, sides } => {
                let (scale, turn) = (self.expression_or(scale.as_ref(), 1.0)?, self.expression_or(turn.as_ref(), 0.0)?);
                (
                    on,
                    by.location,
                    FaceStep::Extrude {
                        by: self.offset(by)?,
                        scale,
                        turn,
                        cap: self.relabel(cap)?,
                        sides: self.relabel(sides)?,
                    },
                )
            }
            Written::Inset { on, by, inner, rim } => (
                on,
                by.location,
                FaceStep::Inset { by: self.expression(by)?, inner: self.relabel(inner)?, rim: self.relabel(rim)? },
            ),
            Written::Pyramid { on, by, sides } => {
                (on, by.location, FaceStep::Pyramid { by: self.offset(by)?, sides: self.relabel(sides)? })
            }
            Written::Draw { on, outline: points, inner, name } => {
                if points.len() < 3 {
                    return Err(self.error(
                        points.first().map_or(self.place(on), Location::from),
                        "an outline needs three or more points",
                    ));
                }
                let outline = points.iter().map(|point| self.expression(point)).collect::<Result<_>>()?;
                let target = self.target_of(Kind::Face, on, points[0].location)?;
                let step = FaceStep::Draw {
                    outline,
                    inner: self.relabel(inner)?,
                    name: self.declare_if_named(name, Kind::Face)?,
                };
                return Ok((Step::Face(target, step), points[0].location));
            }
            Written::Divide { on, along, ratios, repeat, labels } => {
                if ratios.len() < 2 && repeat.is_none() {
                    return Err(self.error(along, "`Divide` needs two or more `ratios`, or a length to `repeat` in"));
                }
                let ratios = (0..ratios.len().max(1))
                    .map(|at| self.expression_or(ratios.get(at), 1.0))
                    .collect::<Result<_>>()?;
                let (repeat, labels) = (
                    repeat.as_ref().map(|text| self.expression(text)).transpose()?,
                    self.outer.make_all(Kind::Face, labels)?,
                );
                (on, along.location, FaceStep::Divide { along: self.expression(along)?, ratios, repeat, labels })
            }
            Written::Bridge { on, to, sides } => {
                self.renumbers = true;
                (
                    on,
                    self.place(to),
                    FaceStep::Bridge {
                        to: self.target_of(Kind::Face, to, self.place(to))?,
                        sides: self.relabel(sides)?,
                    },
                )
            }
            Written::Glue { on, to } => {
                self.renumbers = true;
                (on, self.place(to), FaceStep::Glue { to: self.target_of(Kind::Face, to, self.place(to))? })
            }
            _ => return self.part_step(written).map(|(step, text)| (Step::Part(step), text)),
        };
        Ok((Step::Face(self.target_of(Kind::Face, on, text)?, step), text))
    }

    fn offset(&mut self, text: &Expr) -> Result<Offset> {
        match self.scope.compile_any(text).map_err(|error| self.within_rule(error))? {
            Typed::Number(distance) => Ok(Offset::AlongNormal(distance)),
            Typed::Vector(vector) => Ok(Offset::Vector(vector)),
            Typed::Transform(motion) => Ok(Offset::Motion(motion)),
            Typed::Truth(_) => Err(self.within_rule(
                self.error(text, "a distance, a vector or a transform is needed here, but this is a truth"),
            )),
        }
    }

    fn relabel(&mut self, labels: &description::Relabel) -> Result<Option<Vec<Label>>> {
        labels.as_ref().map(|names| self.outer.make_all(Kind::Face, names)).transpose()
    }

    fn parts(&mut self, target: &description::Target) -> Result<crate::grammar::Target> {
        self.target_of(Kind::Solid, target, self.place(target))
    }

    fn part_step(&mut self, written: &Written) -> Result<(PartStep, Location)> {
        Ok(match written {
            Written::Attach { solid, at, labels, values, name } => {
                let shape = self.outer.look_up(solid, &self.outer.description.solids, "solid")?;
                (
                    PartStep::Attach { shape, new_part: self.addition(at.as_ref(), labels, values, name)? },
                    solid.location,
                )
            }
            Written::Put { symbol, at, labels, values, name } => {
                self.chart_symbols();
                (
                    PartStep::Put {
                        symbol: self.symbol(symbol)?,
                        new_part: self.addition(at.as_ref(), labels, values, name)?,
                    },
                    symbol.location,
                )
            }
            Written::Copy { on, at, labels, values, name } => (
                PartStep::Copy { part: self.parts(on)?, new_part: self.addition(Some(at), labels, values, name)? },
                at.location,
            ),
            Written::Array { symbol, along, round } => {
                let strides = along.iter().map(|stride| self.stride(stride)).collect::<Result<_>>()?;
                self.outer.note_made(Kind::Solid, symbol);
                (
                    PartStep::Array { symbol: self.outer.symbol_named(symbol)?, strides, is_round: *round },
                    symbol.location,
                )
            }
            Written::Become { on, symbol: name, round } => {
                self.renumbers = true;
                self.outer.note_made(Kind::Solid, name);
                let (part, symbol) = (self.parts(on)?, self.outer.symbol_named(name)?);
                (PartStep::Become { part, symbol, is_round: *round }, name.location)
            }
            Written::Delete(written) => match self.target(written)? {
                (target, Kind::Solid | Kind::Shell) => (PartStep::Delete(target), self.place(written)),
                _ => {
                    let error =
                        self.within_rule(self.error(self.place(written), "only a part or a shell can be deleted"));
                    return Err(
                        error.help("write `Delete(Solid)` for the whole part, or remove elements with `Kef` and `Kev`")
                    );
                }
            },
            Written::Transform { on, by } => {
                (PartStep::Transform { target: self.target(on)?.0, by: self.expression(by)? }, by.location)
            }
            Written::Cut { on, through: point, normal, keep, cap, name } => {
                self.renumbers |= *keep == Keep::Both;
                let (part, through, normal) = (self.parts(on)?, self.expression(point)?, self.expression(normal)?);
                let (cap, name) = (self.outer.make_all(Kind::Face, cap)?, self.declare_if_named(name, Kind::Solid)?);
                (PartStep::Cut { part, through, normal, keep: *keep, cap, name }, point.location)
            }
            Written::Join { on, part } => {
                self.renumbers = true;
                (PartStep::Join { into: self.parts(on)?, part: self.parts(part)? }, self.place(part))
            }
            Written::Separate(on) => {
                self.renumbers = true;
                (PartStep::Separate(self.parts(on)?), self.place(on))
            }
            Written::Union { on, solid, at, faces, part }
            | Written::Subtract { on, solid, at, faces, part }
            | Written::Intersect { on, solid, at, faces, part } => {
                let boolean = match written {
                    Written::Union { .. } => Boolean::Union,
                    Written::Subtract { .. } => Boolean::Difference,
                    _ => Boolean::Intersection,
                };
                let (tool, text) = match (solid, part) {
                    (Some(solid), None) => {
                        let shape = self.outer.look_up(solid, &self.outer.description.solids, "solid")?;
                        let (at, faces) = (
                            self.expression_or(at.as_ref(), Transform::identity())?,
                            self.outer.make_all(Kind::Face, faces)?,
                        );
                        (Tool::Solid { shape, at, faces }, solid.location)
                    }
                    (None, Some(part)) if at.is_none() && faces.is_empty() => {
                        (Tool::Parts(self.parts(part)?), self.place(part))
                    }
                    _ => {
                        let message = "a boolean takes either a `solid`, with `at` and `faces`, or a `part`";
                        return Err(
                            self.within_rule(self.error(at.as_ref().map_or(self.place(on), Location::from), message))
                        );
                    }
                };
                self.renumbers = true;
                (PartStep::Combine { boolean, part: self.parts(on)?, tools: vec![tool] }, text)
            }
            _ => unreachable!("the other steps are compiled before these are tried"),
        })
    }

    fn symbol(&mut self, name: &Name) -> Result<SymbolName> {
        match self.names.symbols.iter().find(|(known, ..)| *known == name.value) {
            Some(&(_, variable, _)) => Ok(variable),
            None if name.value.starts_with('?') => {
                Err(self.error(name.location, format!("the left side has no variable `{}`", name.value)))
            }
            None => {
                self.outer.note_made(Kind::Solid, name);
                self.outer.symbol_named(name).map(SymbolName::Fixed)
            }
        }
    }

    fn addition(
        &mut self,
        at: Option<&Expr>,
        labels: &[Name],
        values: &Entries<Expr>,
        name: &Option<Name>,
    ) -> Result<NewPart> {
        let at = self.expression_or(at, Transform::identity())?;
        let mut labels: Vec<_> =
            self.outer.make_all(Kind::Solid, labels)?.into_iter().map(|label| (label, None)).collect();
        for (name, value) in &values.0 {
            labels.push((self.outer.make_valued(Kind::Solid, name)?, Some(self.expression(value)?)));
        }
        Ok(NewPart { at, labels, name: self.declare_if_named(name, Kind::Solid)? })
    }

    fn stride(&mut self, stride: &description::Stride) -> Result<Stride> {
        let description::Stride { times, by, colour, hue, saturation, brightness, alpha, blend } = stride;
        let paint = colour.as_ref().map(|paint| self.paint(paint)).transpose()?;
        self.scope.random_calls += u32::from(paint.as_ref().is_some_and(ColourSource::is_random));
        let channels = [(hue, 0.0), (saturation, 1.0), (brightness, 1.0), (alpha, 1.0)];
        let mut shift = [0.0; 4];
        for (shift, (text, neutral)) in shift.iter_mut().zip(channels) {
            *shift = text.as_ref().map_or(Ok(neutral), |text| self.outer.constant::<f64>(text))? as f32;
        }
        let blend = match blend {
            Some((colour, weight)) => Some((self.outer.colour(colour)?, self.outer.constant::<f64>(weight)? as f32)),
            None => None,
        };
        let is_tinted = paint.is_some() || blend.is_some() || channels.iter().any(|(text, _)| text.is_some());
        Ok(Stride {
            times: times.as_ref().map_or(Ok(1), |text| self.outer.count(text, "`times`"))? as usize,
            by: self.expression_or(by.as_ref(), Transform::identity())?,
            colour_change: is_tinted.then_some(ColourChange { paint, shift: Colour::from(shift), blend }),
        })
    }

    fn paint(&self, paint: &description::Paint) -> Result<ColourSource> {
        Ok(match paint {
            description::Paint::Is(name) => ColourSource::OneOf(vec![self.outer.colour(name)?]),
            description::Paint::OneOf(names) if names.is_empty() => {
                return Err(self.error(self.name.location, "a list of colours in this rule is empty"));
            }
            description::Paint::OneOf(names) => {
                ColourSource::OneOf(names.iter().map(|name| self.outer.colour(name)).collect::<Result<_>>()?)
            }
            description::Paint::AnyHue => ColourSource::AnyHue,
            description::Paint::AnyRgb => ColourSource::AnyRgb,
            description::Paint::AnyGrey => ColourSource::AnyGrey,
        })
    }
}
