//! The geometry of one thing: as it was written, and as it stands when it is turned.

use super::{Point, Vector};
use crate::collide::{Bounds2, ConvexPolygon};
use crate::geometry::convex::{self, Ring};
use crate::geometry::{Region, polygon, transform};

/// In radians: a corner that turns by less only divides a side.
const STRAIGHT: f64 = 1e-10;

/// One of a thing's sizes, in its own coordinates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    /// As it was written: side k runs from corner k to the next. A place has one corner.
    pub outline: Ring,
    pub points: Vec<Point>,
    pub use_spaces: Vec<Ring>,
    pub height: f64,
    /// Its position among the design's shapes, if it is an element's.
    pub shape: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub ends: [Point; 2],
    /// Away from the solid, so that a wall's points into the room.
    pub normal: Vector,
    pub length: f64,
}

/// A form where it stands in its unit.
#[derive(Clone, Debug)]
pub(super) struct Figure {
    pub shape: usize,
    pub turn: f64,
    pub origin: Vector,
    pub sides: Vec<Side>,
    /// The sides with those joined that run straight on, if any do.
    straights: Vec<Side>,
    pub centre: Point,
    pub points: Vec<Point>,
    pub use_spaces: Vec<Ring>,
}

/// A turn in degrees, and then a move.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Motion {
    pub turn: f64,
    pub origin: Vector,
}

impl Motion {
    pub fn of(self, point: Point) -> Point {
        let (sin, cos) = transform::sin_cos(self.turn);
        Point::new(cos * point.x - sin * point.y, sin * point.x + cos * point.y) + self.origin
    }

    pub fn after(self, first: Self) -> Self {
        Self { turn: (self.turn + first.turn).rem_euclid(360.0), origin: self.of(first.origin.into()).coords }
    }

    pub fn piece(self, ring: &Ring) -> ConvexPolygon {
        ConvexPolygon::new(ring.iter().map(|&corner| self.of(corner)))
    }
}

pub(super) fn counter_clockwise(mut ring: Ring) -> Ring {
    if convex::area(&ring) < 0.0 {
        ring.reverse();
    }
    ring
}

/// Convex pieces that make up a polygon.
pub(super) fn pieces(outline: &Ring) -> Vec<Ring> {
    if outline.len() < 3 {
        Vec::new()
    } else {
        Region { rings: vec![counter_clockwise(outline.clone())] }.cover(usize::MAX)
    }
}

/// Convex pieces that make up a wide band round a polygon.
pub(super) fn surroundings(outline: &Ring) -> Vec<Ring> {
    let room = Region { rings: vec![counter_clockwise(outline.clone())] };
    room.complement(&room.bounds().grown(room.bounds().longest_side())).cover(usize::MAX)
}

impl Form {
    pub fn area(&self) -> f64 {
        convex::area(&self.outline).abs()
    }

    /// The outward normal of the side that starts at a corner.
    pub fn normal(&self, side: usize) -> Vector {
        let along = self.outline[(side + 1) % self.outline.len()] - self.outline[side];
        Vector::new(along.y, -along.x).normalize() * convex::area(&self.outline).signum()
    }

    fn centroid(&self) -> Point {
        let (first, area) = (self.outline[0], convex::area(&self.outline));
        let moment = |(a, b): (Point, Point)| ((a - first) + (b - first)) * (a - first).perp(&(b - first));
        if area == 0.0 {
            first
        } else {
            first + polygon::sides(&self.outline).map(moment).sum::<Vector>() / (6.0 * area)
        }
    }
}

impl Figure {
    /// The solid of one that `is_hollow` lies outside its outline.
    pub fn new(form: &Form, motion: Motion, is_hollow: bool) -> Self {
        let moved = |ring: &Ring| -> Ring { ring.iter().map(|&point| motion.of(point)).collect() };
        let (outline, is_reversed) = (moved(&form.outline), is_hollow != (convex::area(&form.outline) < 0.0));
        let side = |(from, to): (Point, Point)| {
            let normal = Vector::new(to.y - from.y, from.x - to.x).try_normalize(0.0)?;
            Some(Side {
                ends: [from, to],
                normal: if is_reversed { -normal } else { normal },
                length: (to - from).norm(),
            })
        };
        let sides: Vec<Side> = polygon::sides(&outline).filter_map(side).collect();
        let turns =
            |(before, own): (Side, Side)| ((before.normal - own.normal).norm() > STRAIGHT).then_some(own.ends[0]);
        let corners: Ring = polygon::sides(&sides).filter_map(turns).collect();
        Self {
            straights: polygon::sides(&corners).filter(|_| corners.len() < sides.len()).filter_map(side).collect(),
            shape: form.shape,
            turn: motion.turn,
            origin: motion.origin,
            sides,
            centre: motion.of(form.centroid()),
            points: moved(&form.points),
            use_spaces: form.use_spaces.iter().map(moved).collect(),
        }
    }

    /// A named point, or else the centre.
    pub fn point(&self, named: Option<usize>) -> Point {
        named.map_or(self.centre, |point| self.points[point])
    }

    /// A named side, or else all, each as far as it runs straight.
    pub fn sides(&self, named: Option<usize>) -> &[Side] {
        let all = if self.straights.is_empty() { &self.sides } else { &self.straights };
        named.map_or(all, |side| &self.sides[side..=side])
    }

    /// The side whose normal points most nearly that way.
    pub fn facing(&self, way: Vector) -> Option<&Side> {
        self.sides(None).iter().max_by(|a, b| a.normal.dot(&way).total_cmp(&b.normal.dot(&way)))
    }

    pub fn corners(&self) -> impl Iterator<Item = Point> {
        self.sides.iter().map(|side| side.ends[0])
    }

    pub fn extent(&self) -> Bounds2 {
        Bounds2::around(self.corners().chain([self.centre]))
    }
}
