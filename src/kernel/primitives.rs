//! Simple solids.

use nalgebra::Point2;

use super::{EulerError, FaceId, HalfEdgeId, Solid};
use crate::geometry::transform::sin_cos;
use crate::geometry::{Bounds, Point, Vector, area_normal, polygon};

const PRECONDITIONS_HOLD: &str = "primitives meet the operators' preconditions";

impl Solid {
    /// The tetrahedron with these corners, in any order.
    pub fn tetrahedron([a, mut b, mut c, apex]: [Point; 4]) -> Self {
        if area_normal(&[a, b, c]).dot(&(apex - a)) < 0.0 {
            std::mem::swap(&mut b, &mut c);
        }
        let mut solid = Self::new();
        let seed = solid.mvfs(a);
        let base = solid.draw_polygon(seed, &[b, c]).expect(PRECONDITIONS_HOLD);
        let sides: Vec<HalfEdgeId> = solid.half_edges(solid.outer_loop(base)).collect();
        solid.raise(&sides, apex).expect(PRECONDITIONS_HOLD);
        solid
    }

    /// The box from the origin to `size`.
    pub fn cuboid(size: Vector) -> Self {
        let outline = [(0.0, 0.0), (size.x, 0.0), (size.x, size.y), (0.0, size.y)];
        Self::prism(&outline.map(|(x, y)| Point2::new(x, y)), &[], size.z)
    }

    /// The box that fills these bounds.
    pub(crate) fn filling(bounds: &Bounds) -> Self {
        let mut solid = Self::cuboid(bounds.size());
        for vertex in solid.vertices().collect::<Vec<_>>() {
            solid.set_point(vertex, solid.point(vertex) + bounds.min.coords);
        }
        solid
    }

    /// The prism from z = 0 up to `height` over an outline with holes. Each may run either way.
    ///
    /// Whether the outline is a proper polygon is for [`check`](Self::check) to say.
    pub fn prism(outline: &[Point2<f64>], holes: &[Vec<Point2<f64>>], height: f64) -> Self {
        let mut solid = Self::new();
        solid.add_prism(outline, holes, height).expect(PRECONDITIONS_HOLD);
        solid
    }

    fn add_prism(
        &mut self,
        outline: &[Point2<f64>],
        holes: &[Vec<Point2<f64>>],
        height: f64,
    ) -> Result<(), EulerError> {
        let counter_clockwise = |outline: &[Point2<f64>], z: f64| {
            let mut points: Vec<Point> = outline.iter().map(|point| Point::new(point.x, point.y, z)).collect();
            if polygon::normal(&points).z < 0.0 {
                points.reverse();
            }
            points
        };
        let outline = counter_clockwise(outline, 0.0);
        let Some((&first, rest)) = outline.split_first() else { return Ok(()) };
        let seed = self.mvfs(first);
        let bottom = self.face_at(seed);
        let top = self.draw_polygon(seed, rest)?;
        self.sweep_by(top, Vector::z() * height)?;

        for hole in holes.iter().filter(|hole| !hole.is_empty()).map(|hole| counter_clockwise(hole, height)) {
            let plug = self.draw_ring(top, &hole)?;
            self.sweep_by(plug, Vector::z() * -height)?;
            self.kfmrh(bottom, plug)?;
        }
        Ok(())
    }

    fn sweep_by(&mut self, face: FaceId, offset: Vector) -> Result<(), EulerError> {
        let corner_move = |side: HalfEdgeId| (side, self.point(self.origin(side)) + offset);
        self.sweep(&self.half_edges(self.outer_loop(face)).map(corner_move).collect::<Vec<_>>()).map(drop)
    }

    /// A band along a flat path, with mitred corners. It is `width` wide, and as high.
    pub(crate) fn band(path: &[Point2<f64>], is_closed: bool, width: f64) -> Self {
        let count = path.len();
        let left_of = |side: usize| {
            let along = (path[(side + 1) % count] - path[side]).normalize();
            nalgebra::Vector2::new(-along.y, along.x)
        };
        let mitre = |corner: usize| {
            let before = if is_closed || corner > 0 { (corner + count - 1) % count } else { corner };
            let (before, after) =
                (left_of(before), left_of(if is_closed || corner + 1 < count { corner } else { before }));
            (before + after) / (1.0 + before.dot(&after)) * width / 2.0
        };
        let [left, right] =
            [1.0, -1.0].map(|side| (0..count).map(|corner| path[corner] + mitre(corner) * side).collect::<Vec<_>>());
        if !is_closed {
            return Self::prism(&right.into_iter().chain(left.into_iter().rev()).collect::<Vec<_>>(), &[], width);
        }
        let turns_left = polygon::sides(path).map(|(from, to)| from.coords.perp(&to.coords)).sum::<f64>() > 0.0;
        if turns_left { Self::prism(&right, &[left], width) } else { Self::prism(&left, &[right], width) }
    }

    /// A sphere round the origin, with this many `sides` round its equator and half as many bands from pole to pole.
    pub(crate) fn uv_sphere(radius: f64, sides: u32) -> Self {
        let bands = sides.div_ceil(2);
        let latitudes = (0..=bands).map(|band| sin_cos(180.0 * f64::from(band) / f64::from(bands)));
        Self::revolution(&Vec::from_iter(latitudes.map(|(sin, cos)| (radius * sin.abs(), -radius * cos))), sides)
    }

    /// The solid that an outline of (radius, z), listed from the bottom up, sweeps out round the z axis.
    /// Only its ends may lie on the axis.
    pub(crate) fn revolution(profile: &[(f64, f64)], sides: u32) -> Self {
        let mut points: Vec<Point> = Vec::new();
        let mut ring = |&(radius, z): &(f64, f64)| -> Vec<u32> {
            let first = points.len() as u32;
            let count = if radius == 0.0 { 1 } else { sides };
            let angles = (0..count).map(|side| sin_cos(360.0 * f64::from(side) / f64::from(sides)));
            points.extend(angles.map(|(sin, cos)| Point::new(radius * cos, radius * sin, z)));
            (0..sides).map(|side| first + side % count).collect()
        };
        let rings: Vec<Vec<u32>> = profile.iter().map(&mut ring).collect();
        let mut faces: Vec<Vec<u32>> = vec![rings[0].iter().rev().copied().collect(), rings[rings.len() - 1].clone()];
        for pair in rings.windows(2) {
            let sides = polygon::sides(&pair[0]).zip(polygon::sides(&pair[1]));
            faces.extend(sides.map(|((a, b), (d, c))| vec![a, b, c, d]));
        }
        faces.iter_mut().for_each(Vec::dedup);
        Self::from_faces(&points, faces.iter().filter(|face| face.len() > 2).map(|face| [face]))
            .expect(PRECONDITIONS_HOLD)
    }
}
