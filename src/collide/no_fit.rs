//! No-fit polygons: the translations at which one flat shape overlaps another.
//!
//! The translations at which one convex piece overlaps another form a convex polygon, a *cell*. The union of two
//! shapes' cells is their no-fit polygon, and the distance to a cell's border is the pieces' penetration depth.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector2;
use rustc_hash::FxHashMap;

use super::ConvexPolygon;
use crate::geometry::convex::{self, Ring};
use crate::geometry::transform;

type Vec2 = Vector2<f64>;

/// The clearance round a corner is approximated with this many sides in a full turn.
const BEVELS: u32 = 16;
/// The cache is cleared at this many sides, which is about 100 MB.
const MAX_SIDES: usize = 3_000_000;
/// A side counts as axis-parallel if a component of its normal is below this.
const AXIS_EPSILON: f64 = 1e-14;

/// A flat shape, cut into convex pieces.
pub(crate) struct NoFitShape {
    /// Each piece, with the square root of its area.
    pieces: Vec<(ConvexPolygon, f64)>,
    /// The gap that a moving shape must keep from this one.
    clearance: f64,
}

impl NoFitShape {
    /// The pieces are convex and counter-clockwise.
    pub fn new(pieces: impl IntoIterator<Item = Ring>, clearance: f64) -> Self {
        let piece = |ring: Ring| (ConvexPolygon::new(ring.iter().copied()), convex::area(&ring).abs().sqrt());
        Self { pieces: pieces.into_iter().map(piece).collect(), clearance }
    }
}

/// The outward normals of the sides that are not parallel to an axis.
fn oblique_normals(piece: &ConvexPolygon) -> impl Iterator<Item = Vec2> {
    piece.normals.iter().copied().filter(|normal| normal.amin() > AXIS_EPSILON)
}

fn support(piece: &ConvexPolygon, along: &Vec2) -> f64 {
    piece.corners.iter().map(|corner| corner.coords.dot(along)).fold(f64::NEG_INFINITY, f64::max)
}

/// The offsets from a fixed shape to a moving one at which one pair of their pieces overlaps.
#[derive(Clone)]
pub(crate) struct NoFitCell {
    pub min: Vec2,
    pub max: Vec2,
    /// The range, in the cache's list, of the sides that are not parallel to an axis.
    sides: Range<u32>,
    /// The square root of the smaller piece's area.
    pub width: f64,
}

/// The points `p` for which `normal · p` is below `offset`.
#[derive(Clone, Copy)]
pub(crate) struct HalfPlane {
    pub normal: Vec2,
    pub offset: f64,
}

/// The cells of the pairs of shapes that have been asked for so far.
#[derive(Clone)]
pub(crate) struct NoFitCache {
    outlines: Arc<[NoFitShape]>,
    known: FxHashMap<u64, Range<u32>>,
    pub cells: Vec<NoFitCell>,
    sides: Vec<HalfPlane>,
}

impl NoFitCache {
    /// Shapes are named by their indices in `outlines`.
    pub fn new(outlines: Arc<[NoFitShape]>) -> Self {
        Self { outlines, known: FxHashMap::default(), cells: Vec::new(), sides: Vec::new() }
    }

    /// Clears the cache if it is full, which invalidates all indices into `cells`.
    pub fn evict_if_full(&mut self) {
        if self.sides.len() + 2 * self.cells.len() > MAX_SIDES {
            *self = Self::new(self.outlines.clone());
        }
    }

    /// The indices in `cells` of the cells of two shapes.
    #[inline]
    pub fn between(&mut self, fixed: usize, moving: usize) -> Range<usize> {
        let key = (fixed as u64) << 32 | moving as u64;
        let range = self.known.get(&key).cloned().unwrap_or_else(|| self.compute(key, [fixed, moving]));
        range.start as usize..range.end as usize
    }

    #[cold]
    fn compute(&mut self, key: u64, pair: [usize; 2]) -> Range<u32> {
        let ([fixed, moving], first) = (pair.map(|shape| &self.outlines[shape].pieces), self.cells.len() as u32);
        let gap = self.outlines[pair[0]].clearance;
        let bevels = (0..if gap > 0.0 { BEVELS } else { 0 }).filter(|n| n % (BEVELS / 4) > 0);
        let bevels =
            bevels.map(|n| transform::sin_cos(f64::from(360 * n) / f64::from(BEVELS))).map(|(y, x)| Vec2::new(x, y));
        for ((a, a_width), (b, b_width)) in fixed.iter().flat_map(|a| moving.iter().map(move |b| (a, b))) {
            let start = self.sides.len() as u32;
            let normals = oblique_normals(a).chain(oblique_normals(b).map(|normal| -normal)).chain(bevels.clone());
            let side = |normal| HalfPlane { normal, offset: support(a, &normal) + support(b, &-normal) + gap };
            self.sides.extend(normals.map(side));
            let (min, max) =
                ((a.extent.min - b.extent.max).add_scalar(-gap), (a.extent.max - b.extent.min).add_scalar(gap));
            self.cells.push(NoFitCell {
                min,
                max,
                sides: start..self.sides.len() as u32,
                width: a_width.min(*b_width),
            });
        }
        self.known.entry(key).or_insert(first..self.cells.len() as u32).clone()
    }

    pub fn sides(&self, cell: &NoFitCell) -> &[HalfPlane] {
        &self.sides[cell.sides.start as usize..cell.sides.end as usize]
    }

    /// The distance from `at` to the cell's border; 0 if it is outside, or inside by no more than `slack`.
    #[inline]
    pub fn depth(&self, cell: &NoFitCell, at: &Vec2, slack: f64) -> f64 {
        let min = |a: f64, b: f64| if a < b { a } else { b };
        let mut depth = min(min(at.x - cell.min.x, cell.max.x - at.x), min(at.y - cell.min.y, cell.max.y - at.y));
        for side in self.sides(cell) {
            if depth <= slack {
                break;
            }
            depth = min(depth, side.offset - side.normal.x * at.x - side.normal.y * at.y);
        }
        if depth > slack { depth } else { 0.0 }
    }
}
