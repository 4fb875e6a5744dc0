//! Statistics a design back: which room each part is, which variant it has and where, and which entrance each door is.
//!
//! The design may come from a file, so nothing about it is taken on trust.

use nalgebra::Point2;
use rustc_hash::FxHashMap;

use super::doorway::Doorway;
use super::programme::{CORRIDOR, Programme};
use super::rect::{FAR, Rect, Turn, Xy, plus};
use super::template::Spot;
use crate::design::{Design, Door, Part};
use crate::geometry::convex::{self, Ring};
use crate::geometry::{Point, transform};

/// A length that is within this share of a step of the grid is on it.
pub(crate) const ON_GRID: f64 = 1e-6;

/// What one part is.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    /// Nothing for a corridor.
    pub room: Option<usize>,
    pub spot: Spot,
}

/// The top of a slab, where it is placed, anticlockwise.
pub(super) fn outline(part: Part) -> Ring {
    let Some(solid) = part.solid() else { return Ring::new() };
    let faces = solid.faces().map(|face| solid.outline(solid.outer_loop(face)).collect::<Vec<Point>>());
    let top = faces.into_iter().find(|points| points.iter().all(|point| point.z == 0.0)).unwrap_or_default();
    let mut ring: Ring = top.iter().map(|point| (part.transform() * point).xy()).collect();
    if convex::area(&ring) < 0.0 {
        ring.reverse();
    }
    ring
}

impl Programme {
    fn steps(&self, point: Point2<f64>) -> Option<Xy> {
        let steps = [point.x, point.y].map(|length| length / self.grid);
        let is_on_grid = |steps: &f64| (steps - steps.round()).abs() <= ON_GRID && steps.abs() < f64::from(FAR / 2);
        steps.iter().all(is_on_grid).then(|| steps.map(|steps| steps.round() as i32))
    }

    /// One for each part.
    pub(super) fn survey(&self, design: &Design) -> Result<Vec<Floor>, String> {
        let rooms: FxHashMap<&str, usize> = self.rooms.iter().enumerate().map(|(n, room)| (&*room.name, n)).collect();
        let templates: FxHashMap<&str, usize> =
            self.templates.iter().enumerate().map(|(n, one)| (&*one.name, n)).collect();
        let floor = |part: Part| {
            let wrong = |cause: &str| format!("part {} (`{}`) {cause}", part.position(), part.name());
            let room = rooms.get(part.name()).copied();
            if room.is_none() && part.name() != CORRIDOR {
                return Err(wrong("is not one of the rooms"));
            }
            let template = part.labels().iter().find_map(|label| templates.get(label.name()).copied());
            let spot = self.spot(part, template.ok_or_else(|| wrong("is not labelled with one of the shapes"))?);
            Ok(Floor { room, spot: spot.ok_or_else(|| wrong("is not its shape, turned and moved on the grid"))? })
        };
        design.parts().map(floor).collect()
    }

    fn spot(&self, part: Part, template: usize) -> Option<Spot> {
        let (linear, offset) = (transform::linear(part.transform()), transform::offset(part.transform()));
        let turn = Turn::all().find(|turn| {
            let [x, y] = [[1, 0], [0, 1]].map(|axis| turn.of(axis).map(f64::from));
            linear.as_slice() == [x[0], x[1], 0.0, y[0], y[1], 0.0, 0.0, 0.0, 1.0] && offset.z == 0.0
        })?;
        let spot = Spot { variant: turn.variant_of(template), at: self.steps(offset.xy().into())? };
        let found: Vec<Xy> = outline(part).into_iter().map(|corner| self.steps(corner)).collect::<Option<_>>()?;
        let mut wanted: Vec<Xy> =
            self.variants[spot.variant].outline.corners().iter().map(|&at| plus(at, spot.at)).collect();
        let first = wanted.iter().position(|corner| Some(corner) == found.first())?;
        wanted.rotate_left(first);
        (found == wanted).then_some(spot)
    }

    /// The doorways of a shape that offer a door, cut down to it.
    pub(super) fn doorways(&self, spot: Spot, door: &Door) -> Vec<Doorway> {
        let [Some(from), Some(to)] = door.ends().map(|end| self.steps(end)) else { return Vec::new() };
        let stretch = Rect::between(from, to);
        let fits = |doorway: &Doorway| {
            doorway.offers(stretch) && doorway.kind.tag.map(|tag| &self.tags[tag]) == door.tag.as_ref()
        };
        let all = self.variants[spot.variant].doorways.iter().map(|doorway| doorway.moved(spot.at));
        all.filter(fits).map(|doorway| Doorway { stretch, ..doorway }).collect()
    }

    /// For each entrance of a room that is there: the ways to read its door, as the ground that they keep clear. A room's
    /// doors to the outside are in the order of its entrances. Only a door at a corner, with no length, has two readings.
    pub(super) fn porches(&self, design: &Design, floors: &[Floor]) -> Vec<(usize, Vec<[Rect; 2]>)> {
        let mut doors: Vec<&Door> = design.doors.iter().filter(|door| door.other.is_none()).collect();
        let mut porches = Vec::new();
        for (position, entrance) in self.entrances.iter().enumerate() {
            let is_its = |door: &&Door| floors.get(door.part).is_some_and(|floor| floor.room == Some(entrance.room));
            if let Some(door) = doors.iter().position(is_its).map(|found| doors.remove(found)) {
                let usable =
                    self.doorways(floors[door.part].spot, door).into_iter().filter(|one| entrance.can_use(one));
                porches
                    .push((position, usable.map(|doorway| entrance.clear(doorway.stretch, doorway.facing)).collect()));
            }
        }
        porches
    }
}
