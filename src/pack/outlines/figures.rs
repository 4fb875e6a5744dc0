//! The figures of a flat task as convex pieces: the shadows of its parts, and of all that is fixed.

use std::sync::Arc;

use nalgebra::Point2;

use crate::collide::{Extent, Outline};
use crate::geometry::convex::Ring;
use crate::geometry::{Bounds, Region, Transform, transform};
use crate::pack::Placed;
use crate::pack::item::Item;
use crate::pack::poses::Pose;
use crate::pack::separation::Cast;
use crate::pack::task::Task;

/// A part is covered by about so many pieces at most, and a wall or a zone by so many. More follow the outline
/// better, and a test costs the product of two figures' pieces.
const MOST_PIECES: usize = 24;
const MOST_FIXED_PIECES: usize = 256;
/// The walls reach so far out from the container, as a share of its size.
const WALL: f64 = 0.1;

/// One for each figure of the cast. The walls, the zones and the pinned parts are added to it, a convex piece at a time.
pub(super) fn outlines(task: &Task, cast: &mut Cast) -> Vec<Outline> {
    let packing = &task.packing;
    let posed = |(item, pose): &(usize, Arc<Pose>)| {
        let Item { shape, cover, .. } = &packing.items[*item];
        let cover =
            cover.get_or_init(|| Region::shadow(shape.collider().mesh(), &Transform::identity()).cover(MOST_PIECES));
        let turn = |point: &Point2<f64>| Point2::from((pose.turn * point.coords.push(0.0) - pose.least).xy());
        Outline::new(cover.iter().map(|ring| ring.iter().map(turn).collect()), packing.clearance)
    };
    let mut outlines: Vec<Outline> = cast.figures.iter().flat_map(|figure| &figure.pose).map(posed).collect();

    let (to_room, size) = (transform::translation(&-packing.room.min.coords), packing.room.size());
    let frame = Bounds { min: Default::default(), max: size.into() }.grown(WALL * size.xy().max());
    let walls = packing.constraints.container.iter().filter_map(|container| container.walls());
    let outside = walls.map(|walls| (Region::shadow(&walls, &to_room).complement(&frame), 0.0));
    let zones = packing.constraints.keep_out.iter().map(|zone| (Region::shadow(zone.collider().mesh(), &to_room), 0.0));
    let pin = |pin: &Placed| {
        let mesh = packing.items[pin.item].shape.collider().mesh();
        (Region::shadow(mesh, &(to_room * pin.transform)), packing.clearance)
    };
    let heft = cast.figures.iter().map(|figure| figure.heft).fold(0.0, f64::max);
    for (region, clearance) in outside.chain(zones).chain(task.pins().iter().map(pin)) {
        for ring in region.cover(MOST_FIXED_PIECES) {
            let Extent { min, max } = Extent::around(ring.iter().copied());
            cast.fix(Bounds { min: min.coords.push(0.0).into(), max: max.coords.push(task.size.z).into() }, heft);
            let piece: Ring = ring.iter().map(|point| point - min.coords).collect();
            outlines.push(Outline::new([piece], clearance));
        }
    }
    outlines
}
