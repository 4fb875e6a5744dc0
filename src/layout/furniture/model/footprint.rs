//! The footprint of one entity: as the document gives it, and as it lies in its turned unit.

use crate::collide::{Bounds2, ConvexPolygon};
use crate::geometry::convex::{self, Ring};
use crate::geometry::{Region, Transform, Vector, polygon, transform};

pub(crate) type Point2 = nalgebra::Point2<f64>;
pub(crate) type Vector2 = nalgebra::Vector2<f64>;

/// In radians. A corner that turns by less only subdivides a straight side.
const COLLINEAR_ANGLE: f64 = 1e-10;

/// One of an entity's sizes, in its own coordinates.
#[derive(Clone, Debug, Default)]
pub(crate) struct FootprintSpec {
    /// In the document's order: side k runs from corner k to the next. A place has one corner.
    pub outline: Ring,
    pub points: Vec<Point2>,
    pub use_spaces: Vec<Ring>,
    pub height: f64,
    /// For an element, the index of its shape in the design.
    pub shape: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OutlineSide {
    pub ends: [Point2; 2],
    /// Away from the solid, so that a wall's points into the room.
    pub normal: Vector2,
    pub length: f64,
}

/// A footprint in the coordinates of its unit.
#[derive(Clone, Debug)]
pub(crate) struct Footprint {
    pub shape: usize,
    pub turn: f64,
    pub origin: Vector2,
    pub sides: Vec<OutlineSide>,
    /// The sides with collinear neighbours merged. Empty if there are none to merge.
    merged_sides: Vec<OutlineSide>,
    pub centre: Point2,
    pub points: Vec<Point2>,
    pub use_spaces: Vec<Ring>,
}

/// A rotation in degrees, followed by a translation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RigidMotion {
    pub turn: f64,
    pub origin: Vector2,
}

impl RigidMotion {
    pub fn rotation(turn: f64) -> Self {
        Self { turn, origin: Vector2::zeros() }
    }

    pub fn apply(self, point: Point2) -> Point2 {
        let (sin, cos) = transform::sin_cos(self.turn);
        Point2::new(cos * point.x - sin * point.y, sin * point.x + cos * point.y) + self.origin
    }

    pub fn after(self, first: Self) -> Self {
        Self { turn: (self.turn + first.turn).rem_euclid(360.0), origin: self.apply(first.origin.into()).coords }
    }

    pub fn piece(self, ring: &Ring) -> ConvexPolygon {
        ConvexPolygon::new(ring.iter().map(|&corner| self.apply(corner)))
    }
}

pub(crate) fn counter_clockwise(mut ring: Ring) -> Ring {
    if convex::area(&ring) < 0.0 {
        ring.reverse();
    }
    ring
}

pub(crate) fn convex_pieces(outline: &Ring) -> Vec<Ring> {
    let region = Region { rings: vec![counter_clockwise(outline.clone())] };
    if outline.len() < 3 { Vec::new() } else { region.cover(usize::MAX) }
}

/// Convex pieces that cover a wide band round a polygon.
pub(crate) fn exterior_pieces(outline: &Ring) -> Vec<Ring> {
    let room = Region { rings: vec![counter_clockwise(outline.clone())] };
    room.complement(&room.bounds().grown(room.bounds().longest_side())).cover(usize::MAX)
}

impl FootprintSpec {
    pub fn area(&self) -> f64 {
        convex::area(&self.outline).abs()
    }

    /// The outward normal of the side that starts at a corner.
    pub fn normal(&self, side: usize) -> Vector2 {
        let along = self.outline[(side + 1) % self.outline.len()] - self.outline[side];
        Vector2::new(along.y, -along.x).normalize() * convex::area(&self.outline).signum()
    }

    fn centroid(&self) -> Point2 {
        let (first, area) = (self.outline[0], convex::area(&self.outline));
        let moment = |(a, b): (Point2, Point2)| ((a - first) + (b - first)) * (a - first).perp(&(b - first));
        let moments = polygon::sides(&self.outline).map(moment);
        if area == 0.0 { first } else { first + moments.sum::<Vector2>() / (6.0 * area) }
    }
}

impl Footprint {
    /// If `is_hollow`, the solid lies outside the outline.
    pub fn new(spec: &FootprintSpec, motion: RigidMotion, is_hollow: bool) -> Self {
        let moved = |ring: &Ring| -> Ring { ring.iter().map(|&point| motion.apply(point)).collect() };
        let (outline, is_reversed) = (moved(&spec.outline), is_hollow != (convex::area(&spec.outline) < 0.0));
        let side = |(from, to): (Point2, Point2)| {
            let normal = Vector2::new(to.y - from.y, from.x - to.x).try_normalize(0.0)?;
            let normal = if is_reversed { -normal } else { normal };
            Some(OutlineSide { ends: [from, to], normal, length: (to - from).norm() })
        };
        let sides: Vec<OutlineSide> = polygon::sides(&outline).filter_map(side).collect();
        let turns = |(before, own): (OutlineSide, OutlineSide)| {
            ((before.normal - own.normal).norm() > COLLINEAR_ANGLE).then_some(own.ends[0])
        };
        let corners: Ring = polygon::sides(&sides).filter_map(turns).collect();
        Self {
            merged_sides: polygon::sides(&corners).filter(|_| corners.len() < sides.len()).filter_map(side).collect(),
            shape: spec.shape,
            turn: motion.turn,
            origin: motion.origin,
            sides,
            centre: motion.apply(spec.centroid()),
            points: moved(&spec.points),
            use_spaces: spec.use_spaces.iter().map(moved).collect(),
        }
    }

    /// A named point, or else the centre.
    pub fn point(&self, named: Option<usize>) -> Point2 {
        named.map_or(self.centre, |point| self.points[point])
    }

    /// A named side, or else all sides, with collinear neighbours merged.
    pub fn sides(&self, named: Option<usize>) -> &[OutlineSide] {
        let all = if self.merged_sides.is_empty() { &self.sides } else { &self.merged_sides };
        named.map_or(all, |side| &self.sides[side..=side])
    }

    /// The side whose normal is closest to `direction`.
    pub fn facing(&self, direction: Vector2) -> Option<&OutlineSide> {
        self.sides(None).iter().max_by(|a, b| a.normal.dot(&direction).total_cmp(&b.normal.dot(&direction)))
    }

    /// The transform of the entity's part when its unit is at `offset`.
    pub fn transform(&self, offset: Vector2) -> Transform {
        transform::from_parts(&transform::rotation(&Vector::z(), self.turn), &(self.origin + offset).push(0.0))
    }

    pub fn corners(&self) -> impl Iterator<Item = Point2> {
        self.sides.iter().map(|side| side.ends[0])
    }

    pub fn extent(&self) -> Bounds2 {
        Bounds2::around(self.corners().chain([self.centre]))
    }
}
