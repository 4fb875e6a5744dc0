//! A document that arranges elements in a room: the room, and what moves together.

mod elements;
mod relations;

use std::sync::Arc;

use nalgebra::{Point2, Vector2};

use super::Compiler;
use crate::collide::{Container, nearest_on_segment};
use crate::design::{Body, Constraints, Design, Door, Shape};
use crate::document::description::furniture as description;
use crate::document::notation::{Entries, Expr, Name};
use crate::error::Result;
use crate::expression::Notation;
use crate::geometry::convex::Ring;
use crate::geometry::{Bounds, Tolerance, polygon};
use crate::kernel::Solid;
use crate::layout::furniture::{
    Arrangement, ArrangementSpec, Entity, EntityKind, FootprintSpec, MAX_ELEMENTS, MAX_SIZE_CHOICES, Mobility,
    UnitMember, UnitSpec,
};
use crate::problem::Problem;

/// What relations call the room.
const ROOM: &str = "room";
/// Unless they are given, the walls are this share of the room's length high, or just higher than all in it.
const WALL_HEIGHT: f64 = 0.2;
const HEADROOM: f64 = 1.1;
/// How far off its wall a door may be, as a share of its width. In a slanted wall its ends cannot be written exactly.
const DOOR_SLACK: f64 = 1e-3;
const MOST_CORNERS: usize = 500;
const MOST_RELATIONS: usize = 10_000;

/// The things so far, with the names of their sides and points.
#[derive(Default)]
struct Inventory {
    things: Vec<Entity>,
    sides: Vec<Vec<(String, usize)>>,
    points: Vec<Vec<String>>,
}

impl Inventory {
    fn find(&self, name: &str) -> Option<usize> {
        self.things.iter().position(|thing| thing.name == name)
    }

    fn push(&mut self, name: &str, sort: EntityKind, forms: Vec<FootprintSpec>) {
        self.things.push(Entity { name: name.to_owned(), kind: sort, sizes: forms, colour: None });
        self.sides.push(Vec::new());
        self.points.push(Vec::new());
    }
}

fn built_in(outline: Ring) -> FootprintSpec {
    FootprintSpec { outline, height: f64::INFINITY, ..FootprintSpec::default() }
}

pub(super) fn compile(compiler: &mut Compiler) -> Result<Option<Arc<dyn Problem>>> {
    let Some(arrange) = &compiler.description.arrange else { return Ok(None) };
    compiler.require_only_layout("arrange")?;
    compiler.arrange(arrange).map(Some)
}

impl Compiler<'_> {
    fn arrange(&mut self, arrange: &description::Arrange) -> Result<Arc<dyn Problem>> {
        let counts = [
            ("elements", arrange.elements.0.len(), MAX_ELEMENTS),
            ("relations", arrange.relations.len(), MOST_RELATIONS),
        ];
        if let Some((field, count, most)) = counts.into_iter().find(|&(_, count, most)| count > most) {
            return Err(self.error_at_field(field, format!("there are {count} {field}, and the most is {most}")));
        } else if arrange.elements.0.is_empty() {
            return Err(self.error_at_field("elements", "there are no elements to arrange"));
        }
        let first =
            arrange.room.first().ok_or_else(|| self.error_at_field("room", "an outline needs three or more points"))?;
        let room = self.polygon(&Name::at(ROOM, first.location), &arrange.room)?;
        let size = Bounds::of_flat(&room).longest_side();
        let tolerance = Tolerance::for_size(size);

        let mut inventory = Inventory::default();
        inventory.push(ROOM, EntityKind::Room, vec![built_in(room.clone())]);
        inventory.sides[0] = self.named_sides(&arrange.sides, room.len())?;
        let mut keep_out = Vec::new();
        for (name, corners) in &arrange.obstacles.0 {
            let outline = self.polygon(name, corners)?;
            keep_out.push(Arc::new(Shape::new(&name.value, Body::Solid(Solid::prism(&outline, &[], size)), false)));
            self.enter(&mut inventory, name, EntityKind::Obstacle, vec![built_in(outline)])?;
        }
        for (name, at) in &arrange.places.0 {
            let form = built_in(vec![self.flat_point(at)?]);
            self.enter(&mut inventory, name, EntityKind::Place, vec![form])?;
        }
        let mut doors = Vec::new();
        for (name, door) in &arrange.doors.0 {
            let (door, form) = self.door_in_wall(name, door, &inventory.things[0].sizes[0], tolerance)?;
            self.enter(&mut inventory, name, EntityKind::Place, vec![form])?;
            doors.push(door);
        }
        let built = inventory.things.iter().enumerate();
        let mut groups: Vec<UnitSpec> = built
            .map(|(thing, own)| {
                alone(&own.name, UnitMember { entity: thing, ..UnitMember::default() }, Mobility::Fixed)
            })
            .collect();
        let blank = Design::of_shapes(self.elements(&arrange.elements, &mut inventory, size)?);
        self.groups(arrange, &inventory, &mut groups)?;
        let relations =
            arrange.relations.iter().map(|own| self.spatial_relation(own, &inventory)).collect::<Result<_>>()?;

        let tallest = blank.shapes.iter().map(|shape| shape.bounds().max.z).fold(0.0, f64::max);
        let container = Some(Container::inside(Solid::prism(&room, &[], size).tessellate(tolerance).mesh, true));
        Ok(Arc::new(Arrangement::new(ArrangementSpec {
            source: self.source.clone(),
            entities: inventory.things,
            groups,
            relations,
            doors,
            walls: self.walls((WALL_HEIGHT * size).max(HEADROOM * tallest))?,
            empty_design: blank,
            constraints: Constraints {
                container,
                keep_out,
                clearance: Some(0.0),
                no_self_intersection: false,
                tolerance,
            },
        })))
    }

    fn enter(&self, inventory: &mut Inventory, name: &Name, sort: EntityKind, forms: Vec<FootprintSpec>) -> Result<()> {
        if inventory.find(&name.value).is_some() {
            return Err(self.error(name.location, format!("something else is already called `{}`", name.value)));
        }
        inventory.push(&name.value, sort, forms);
        Ok(())
    }

    /// An outline that neither crosses nor touches itself.
    fn polygon(&mut self, name: &Name, corners: &[Expr]) -> Result<Ring> {
        let outline = self.outline(name, corners)?;
        if outline.len() > MOST_CORNERS {
            let message = format!("the outline has {} corners, and the most is {MOST_CORNERS}", outline.len());
            return Err(self.error(name.location, message));
        }
        let fault = Solid::prism(&outline, &[], Bounds::of_flat(&outline).longest_side()).check().err();
        fault.map_or(Ok(outline), |_| {
            Err(self.error(
                name.location,
                format!("the outline of `{}` crosses or touches itself, or has no area", name.value),
            ))
        })
    }

    /// From 0.
    fn side_number(&mut self, text: &Expr, count: usize) -> Result<usize> {
        let number: f64 = self.constant(text)?;
        if number.fract() == 0.0 && (1.0..=count as f64).contains(&number) {
            return Ok(number as usize - 1);
        }
        Err(self.error(text, format!("the sides are numbered from 1 to {count}, and there is no side {number}")))
    }

    fn named_sides(&mut self, sides: &Entries<Expr>, count: usize) -> Result<Vec<(String, usize)>> {
        sides.0.iter().map(|(name, number)| Ok((name.value.clone(), self.side_number(number, count)?))).collect()
    }

    /// A side by its name or its number.
    fn side(&mut self, text: &Expr, names: &[(String, usize)], count: usize) -> Result<usize> {
        let (word, is_quoted) =
            (text.notation.to_string(), matches!(text.notation, Notation::Text { is_quoted: true, .. }));
        match names.iter().find(|(name, _)| *name == word) {
            Some(&(_, side)) => Ok(side),
            None if is_quoted => {
                let error = self
                    .error(text, format!("it has no side called `{word}`"))
                    .help("name it under `sides`, or give its number");
                Err(error.suggest(&word, names.iter().map(|(name, _)| name.as_str())))
            }
            None => self.side_number(text, count),
        }
    }

    /// The opening, and a place at its middle with the floor before it as a use-space.
    fn door_in_wall(
        &mut self,
        name: &Name,
        door: &description::Door,
        room: &FootprintSpec,
        tolerance: Tolerance,
    ) -> Result<(Door, FootprintSpec)> {
        let [from, to] = [self.flat_point(&door.from)?, self.flat_point(&door.to)?];
        let near = (DOOR_SLACK * (to - from).norm()).max(tolerance.distance());
        let on_wall = |(a, b): (Point2<f64>, Point2<f64>)| [from, to].map(|end| nearest_on_segment(end, [a, b]));
        let is_near =
            |(_, [a, b]): &(usize, [Point2<f64>; 2])| (a - from).norm().max((b - to).norm()) <= near && a != b;
        let (wall, [from, to]) =
            polygon::sides(&room.outline).map(on_wall).enumerate().find(is_near).ok_or_else(|| {
                self.error(name.location, format!("the ends of `{}` must be two points of one wall", name.value))
            })?;
        let depth = door.clear.as_ref().map_or(Ok((to - from).norm()), |text| self.not_negative(text, "`clear`"))?;
        let inward: Vector2<f64> = -room.normal(wall) * depth;
        let use_spaces = Vec::from_iter((depth > 0.0).then(|| vec![from, to, to + inward, from + inward]));
        let form = FootprintSpec { use_spaces, ..built_in(vec![nalgebra::center(&from, &to)]) };
        Ok((Door { part: 0, other: None, from: from.into(), to: to.into(), tag: None, one_way: false }, form))
    }

    fn member(&mut self, thing: usize, at: Option<&Expr>, turn: Option<&Expr>) -> Result<UnitMember> {
        let at = at.map(|at| self.flat_point(at)).transpose()?.unwrap_or_default().coords;
        Ok(UnitMember { entity: thing, at, turn: turn.map(|turn| self.constant(turn)).transpose()?.unwrap_or(0.0) })
    }

    fn mobility(&mut self, name: &Name, turns: Option<&[Expr]>) -> Result<Mobility> {
        match turns {
            None => Ok(Mobility::Free),
            Some(turns) if (1..=360).contains(&turns.len()) => {
                Ok(Mobility::Turns(turns.iter().map(|turn| self.constant(turn)).collect::<Result<_>>()?))
            }
            Some(_) => Err(self.error(name.location, "`turns` must list from 1 to 360 angles")),
        }
    }

    /// The document's own groups, and one for each element that is in none.
    fn groups(
        &mut self,
        arrange: &description::Arrange,
        inventory: &Inventory,
        groups: &mut Vec<UnitSpec>,
    ) -> Result<()> {
        let (elements, first) = (&arrange.elements, groups.len());
        let mut is_grouped = vec![false; elements.0.len()];
        for (name, group) in &arrange.groups.0 {
            let mut members = Vec::new();
            for (name, member) in &group.members.0 {
                let number = self.look_up(name, elements, "element")?;
                let own = &elements.0[number].1;
                if std::mem::replace(&mut is_grouped[number], true) {
                    return Err(self.error(name.location, format!("`{}` is in two groups", name.value)));
                } else if own.at.is_some() || own.turn.is_some() || own.turns.is_some() {
                    let message = format!(
                        "`{}` moves with its group, so it has no `at`, `turn` or `turns` of its own",
                        name.value
                    );
                    return Err(self.error(name.location, message));
                }
                members.push(self.member(first + number, member.at.as_ref(), member.turn.as_ref())?);
            }
            let overrides: f64 = members.iter().map(|own| inventory.things[own.entity].sizes.len() as f64).product();
            if members.is_empty() || overrides > MAX_SIZE_CHOICES as f64 {
                let message =
                    format!("a group needs members, whose sizes can be chosen in at most {MAX_SIZE_CHOICES} ways");
                return Err(self.error(name.location, message));
            }
            groups.push(UnitSpec {
                name: name.value.clone(),
                members,
                mobility: self.mobility(name, group.turns.as_deref())?,
            });
        }
        for (number, (name, own)) in elements.0.iter().enumerate().filter(|&(number, _)| !is_grouped[number]) {
            let mobility = match (&own.at, &own.turn, own.turns.as_deref()) {
                (Some(_), _, None) => Mobility::Fixed,
                (None, None, turns) => self.mobility(name, turns)?,
                _ => {
                    return Err(
                        self.error(name.location, "an element is either fixed, with `at` and `turn`, or has `turns`")
                    );
                }
            };
            groups.push(alone(&name.value, self.member(first + number, own.at.as_ref(), own.turn.as_ref())?, mobility));
        }
        Ok(())
    }
}

fn alone(name: &str, member: UnitMember, mobility: Mobility) -> UnitSpec {
    UnitSpec { name: name.to_owned(), members: vec![member], mobility }
}
