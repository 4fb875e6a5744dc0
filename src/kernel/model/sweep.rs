//! Moving the outline of a face and leaving walls behind: extrude, inset and pyramid. And drawing in a face.

use super::{ModelResult, is_flat, require};
use crate::geometry::{Point, Tolerance, Vector, polygon};
use crate::kernel::{Corner, EulerError, FaceId, HalfEdgeId, Solid};

/// A corner of a loop, and where it is to go.
type CornerMove = (HalfEdgeId, Point);

impl Solid {
    /// Moves each corner of a face to its image under `map`, and returns the walls. A wall that would not be flat is
    /// made of two triangles.
    ///
    /// ```text
    ///                     •-------• face
    ///       face          |       |
    ///   --•-------•--   --•-------•--
    /// ```
    pub(crate) fn extrude(
        &mut self,
        face: FaceId,
        map: impl Fn(Point) -> Point,
        tolerance: Tolerance,
    ) -> ModelResult<Vec<FaceId>> {
        let loops = self.moves(face, tolerance, |side| map(self.start(side)));
        let walls = self.sweep_loops(&loops, tolerance)?;
        let folds = |h: HalfEdgeId| self.normal(self.face_at(h)).dot(&self.normal(self.face_at(h.twin()))) < 1e-9 - 1.0;
        require(
            !loops.iter().flatten().any(|&(side, _)| folds(side)),
            "a wall would fold back over the face beside it; inset the face first, or move it with `Transform`",
        )?;
        Ok(walls)
    }

    /// Moves each side of a face inward by `distance`, and returns the faces of the rim.
    pub(crate) fn inset(&mut self, face: FaceId, distance: f64, tolerance: Tolerance) -> ModelResult<Vec<FaceId>> {
        require(distance > 0.0, "an inset must be above 0")?;
        let normal = self.normal(face);
        let loops = self.moves(face, tolerance, |side| {
            let [a, b] = [self.prev(side), side].map(|half_edge| normal.cross(&self.span(half_edge)).normalize());
            self.start(side) + (a + b) * distance / (1.0 + a.dot(&b))
        });
        let keeps_direction =
            |((side, from), (_, to)): (CornerMove, CornerMove)| (to - from).dot(&self.span(side)) > 0.0;
        let fits = loops.iter().flat_map(|moves| polygon::sides(moves)).all(keeps_direction);
        require(fits, "the face is too small for this inset")?;
        self.sweep_loops(&loops, tolerance)
    }

    /// Replaces a face by a triangle from each of its sides to `apex`, and returns those.
    pub(crate) fn pyramid(&mut self, face: FaceId, apex: Point, tolerance: Tolerance) -> ModelResult<Vec<FaceId>> {
        require(!self.has_rings(face), "a face with holes cannot carry a pyramid")?;
        let sides: Vec<HalfEdgeId> = self.turning_half_edges(self.outer_loop(face), tolerance).collect();
        require(sides.len() >= 3, "the face has no area")?;
        self.raise(&sides, apex)?;
        Ok(sides.iter().map(|&side| self.face_at(side)).collect())
    }

    /// Makes a face within a face, from an outline that is projected onto it and may run either way.
    pub(crate) fn draw(&mut self, face: FaceId, outline: &[Point]) -> ModelResult<FaceId> {
        let (origin, normal) = (self.point_of(face), self.normal(face));
        let mut outline: Vec<Point> =
            outline.iter().map(|point| point - normal * (point - origin).dot(&normal)).collect();
        if polygon::normal(&outline).dot(&normal) < 0.0 {
            outline.reverse();
        }
        require(outline.len() >= 3 && normal != Vector::zeros(), "the face or the outline has no area")?;
        let inner = self.draw_ring(face, &outline)?;
        self.distribute_rings(face, inner)?;
        Ok(inner)
    }

    fn moves(&self, face: FaceId, tolerance: Tolerance, tip: impl Fn(HalfEdgeId) -> Point) -> Vec<Vec<CornerMove>> {
        self.loops(face)
            .map(|id| self.turning_half_edges(id, tolerance).map(|side| (side, tip(side))).collect())
            .collect()
    }

    fn sweep_loops(&mut self, loops: &[Vec<CornerMove>], tolerance: Tolerance) -> ModelResult<Vec<FaceId>> {
        let mut walls = Vec::new();
        for moves in loops {
            require(moves.len() >= 3, "the face has no area")?;
            for (this, next) in polygon::sides(&self.sweep(moves)?) {
                let down = this.twin();
                if !is_flat([down, this, next, next.twin()].map(|half_edge| self.start(half_edge)), tolerance) {
                    self.mef(down, next)?;
                    walls.push(self.face_at(down));
                }
                walls.push(self.face_at(next));
            }
        }
        Ok(walls)
    }

    /// An MEV at each of the corners of one loop, and an MEF from each tip to the next. Returns the
    /// half-edges that lead to the tips.
    pub(in crate::kernel) fn sweep(&mut self, moves: &[CornerMove]) -> Result<Vec<HalfEdgeId>, EulerError> {
        let moves: Vec<HalfEdgeId> = moves.iter().map(|&(side, tip)| self.mev(side, tip)).collect::<Result<_, _>>()?;
        for (this, next) in polygon::sides(&moves) {
            // From the tip of this new edge the wall runs down, along the old side, and up the next new edge.
            self.mef(this.twin(), self.next(next))?;
        }
        Ok(moves)
    }

    /// Joins the corners of one loop to `apex`.
    pub(in crate::kernel) fn raise(&mut self, sides: &[HalfEdgeId], apex: Point) -> Result<(), EulerError> {
        let mut from_apex = self.mev(sides[0], apex)?.twin();
        for &side in &sides[1..] {
            from_apex = self.mef(from_apex, side)?;
        }
        Ok(())
    }

    /// Draws a ring in a face, and returns the face within it.
    pub(in crate::kernel) fn draw_ring(&mut self, face: FaceId, outline: &[Point]) -> Result<FaceId, EulerError> {
        let rim = self.half_edges(self.outer_loop(face)).next().expect("a face with an area has an edge");
        let bridge = self.mev(rim, outline[0])?;
        let ring = self.kemr(bridge)?;
        self.draw_polygon(Corner::Lone(ring), &outline[1..])
    }

    /// Draws edges from a lone vertex through `points` and back. Returns the face on their left.
    pub(in crate::kernel) fn draw_polygon(&mut self, start: Corner, points: &[Point]) -> Result<FaceId, EulerError> {
        let (mut first, mut pen) = (None, start);
        for &point in points {
            let stroke = self.mev(pen, point)?;
            first.get_or_insert(stroke);
            pen = stroke.twin().into();
        }
        let closing = self.mef(first.map_or(start, Corner::from), pen)?;
        Ok(self.face_at(closing.twin()))
    }
}
