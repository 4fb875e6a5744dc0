//! Recovers a layout from a design: the room and the pose of each part, and the entrance of each outer door.
//!
//! The design may come from a file, so nothing about it is trusted.

use nalgebra::Point2;
use rustc_hash::FxHashMap;

use crate::design::{Design, Door, Part};
use crate::geometry::convex::{self, Ring};
use crate::geometry::{Point, transform};
use crate::layout::rooms::shapes::{Doorway, GridPose, GridTurn, INFINITE, Rect, Xy, plus};
use crate::layout::rooms::spec::{CORRIDOR, RoomGraphSpec};

/// A length within this fraction of a step of a grid line counts as on the grid.
pub(crate) const GRID_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(crate) struct PlacedFloor {
    /// `None` for a corridor.
    pub room: Option<usize>,
    pub pose: GridPose,
}

/// The top face of a slab, anticlockwise, in the design's coordinates.
pub(crate) fn slab_outline(part: Part) -> Ring {
    let Some(solid) = part.solid() else { return Ring::new() };
    let faces = solid.faces().map(|face| solid.outline(solid.outer_loop(face)).collect::<Vec<Point>>());
    let top = faces.into_iter().find(|points| points.iter().all(|point| point.z == 0.0)).unwrap_or_default();
    let mut ring: Ring = top.iter().map(|point| (part.transform() * point).xy()).collect();
    if convex::area(&ring) < 0.0 {
        ring.reverse();
    }
    ring
}

impl RoomGraphSpec {
    fn steps(&self, point: Point2<f64>) -> Option<Xy> {
        let steps = [point.x, point.y].map(|length| length / self.grid);
        let is_on_grid =
            |steps: &f64| (steps - steps.round()).abs() <= GRID_TOLERANCE && steps.abs() < f64::from(INFINITE / 2);
        steps.iter().all(is_on_grid).then(|| steps.map(|steps| steps.round() as i32))
    }

    pub fn read_floors(&self, design: &Design) -> Result<Vec<PlacedFloor>, String> {
        let rooms = FxHashMap::from_iter(self.rooms.iter().map(|room| &*room.name).zip(0..));
        let templates = FxHashMap::from_iter(self.templates.iter().map(|template| &*template.name).zip(0..));
        let floor = |part: Part| {
            let wrong = |cause: &str| format!("part {} (`{}`) {cause}", part.position(), part.name());
            let room = rooms.get(part.name()).copied();
            if room.is_none() && part.name() != CORRIDOR {
                return Err(wrong("is not one of the rooms"));
            }
            let template = part.labels().iter().find_map(|label| templates.get(label.name()).copied());
            let pose = self.pose(part, template.ok_or_else(|| wrong("is not labelled with one of the shapes"))?);
            Ok(PlacedFloor { room, pose: pose.ok_or_else(|| wrong("is not its shape, turned and moved on the grid"))? })
        };
        design.parts().map(floor).collect()
    }

    fn pose(&self, part: Part, template: usize) -> Option<GridPose> {
        let (linear, offset) = (transform::linear(part.transform()), transform::offset(part.transform()));
        let at = self.steps(offset.xy().into()).filter(|_| offset.z == 0.0)?;
        let mut poses = GridTurn::all().map(|turn| GridPose { variant: turn.variant_of(template), at });
        let pose = poses.find(|&pose| transform::linear(&self.transform(pose)) == linear)?;
        let found: Vec<Xy> = slab_outline(part).into_iter().map(|corner| self.steps(corner)).collect::<Option<_>>()?;
        let mut wanted = Vec::from_iter(self.variants[pose.variant].outline.corners().iter().map(|&own| plus(own, at)));
        let first = wanted.iter().position(|corner| Some(corner) == found.first())?;
        wanted.rotate_left(first);
        (found == wanted).then_some(pose)
    }

    /// The doorways of a placed shape that admit `door`, each cut down to the door's length.
    pub fn doorways(&self, pose: GridPose, door: &Door) -> Vec<Doorway> {
        let [Some(from), Some(to)] = door.ends().map(|end| self.steps(end)) else { return Vec::new() };
        let segment = Rect::between(from, to);
        let tag = |doorway: &Doorway| doorway.kind.tag.map(|tag| &self.tags[tag]);
        let fits = |doorway: &Doorway| doorway.admits(segment) && tag(doorway) == door.tag.as_ref();
        let all = self.variants[pose.variant].doorways.iter().map(|doorway| doorway.moved(pose.at));
        all.filter(fits).map(|doorway| Doorway { segment, ..doorway }).collect()
    }

    /// For each entrance whose door exists, its index and the clear zones of each doorway that the door may belong to
    /// (two only for a door of no length at a corner). A room's outer doors are in the order of its entrances.
    pub fn read_entrances(&self, design: &Design, floors: &[PlacedFloor]) -> Vec<(usize, Vec<[Rect; 2]>)> {
        let mut doors: Vec<&Door> = design.doors.iter().filter(|door| door.other.is_none()).collect();
        let mut entrances = Vec::new();
        for (position, entrance) in self.entrances.iter().enumerate() {
            let is_of_room =
                |door: &&Door| floors.get(door.part).is_some_and(|floor| floor.room == Some(entrance.room));
            if let Some(door) = doors.iter().position(is_of_room).map(|found| doors.remove(found)) {
                let doorways = self.doorways(floors[door.part].pose, door).into_iter();
                let usable = doorways.filter(|doorway| entrance.can_use(doorway));
                entrances.push((position, usable.map(|doorway| entrance.clear_zones(doorway)).collect()));
            }
        }
        entrances
    }
}
