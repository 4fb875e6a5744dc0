//! Simple solids, built with the Euler operators.

use nalgebra::Point2;

use super::{Corner, EulerError, FaceId, HalfEdgeId, Solid};
use crate::geometry::{Bounds, Point, Vector, area_normal, polygon};

const SOUND: &str = "primitives meet the operators' preconditions";

impl Solid {
    /// The tetrahedron with these corners, in any order.
    pub fn tetrahedron([a, mut b, mut c, apex]: [Point; 4]) -> Self {
        if area_normal(&[a, b, c]).dot(&(apex - a)) < 0.0 {
            std::mem::swap(&mut b, &mut c);
        }
        let mut solid = Self::new();
        let seed = solid.mvfs(a);
        let base = solid.draw_polygon(seed, &[b, c]).expect(SOUND);
        solid.raise_pyramid(base, apex).expect(SOUND);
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
        solid.add_prism(outline, holes, height).expect(SOUND);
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
        self.sweep(top, Vector::z() * height)?;

        for hole in holes.iter().map(|hole| counter_clockwise(hole, height)) {
            let Some((&first, rest)) = hole.split_first() else { continue };
            let rim = self.half_edges(self.outer_loop(top)).next().expect("a drawn face has an edge");
            let bridge = self.mev(rim, first)?;
            let ring = self.kemr(bridge)?;
            let plug = self.draw_polygon(Corner::Lone(ring), rest)?;
            self.sweep(plug, Vector::z() * -height)?;
            self.kfmrh(bottom, plug)?;
        }
        Ok(())
    }

    /// Draws edges from a lone vertex through `points` and back. Returns the face on their left.
    fn draw_polygon(&mut self, start: Corner, points: &[Point]) -> Result<FaceId, EulerError> {
        let (mut first, mut pen) = (None, start);
        for &point in points {
            let stroke = self.mev(pen, point)?;
            first.get_or_insert(stroke);
            pen = stroke.twin().into();
        }
        let closing = self.mef(first.map_or(start, Corner::from), pen)?;
        Ok(self.face_at(closing.twin()))
    }

    /// Moves the outer loop of a face by `offset`, leaving a wall behind each of its edges.
    fn sweep(&mut self, face: FaceId, offset: Vector) -> Result<(), EulerError> {
        let sides: Vec<HalfEdgeId> = self.half_edges(self.outer_loop(face)).collect();
        let mut posts = Vec::with_capacity(sides.len());
        for side in sides {
            posts.push(self.mev(side, self.point(self.origin(side)) + offset)?);
        }
        for post in posts {
            // From the top of this post the wall runs down, along the old side, and up the next.
            let down = post.twin();
            let beyond = self.next(self.next(self.next(down)));
            self.mef(down, beyond)?;
        }
        Ok(())
    }

    /// Replaces a face by triangles from each of its edges to `apex`.
    fn raise_pyramid(&mut self, face: FaceId, apex: Point) -> Result<(), EulerError> {
        let sides: Vec<HalfEdgeId> = self.half_edges(self.outer_loop(face)).collect();
        let mut from_apex = self.mev(sides[0], apex)?.twin();
        for &side in &sides[1..] {
            from_apex = self.mef(from_apex, side)?;
        }
        Ok(())
    }
}
