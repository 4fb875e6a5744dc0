//! Where one flat figure overlaps another, for figures that are moved but not turned.
//!
//! The places at which one convex piece overlaps another form a convex polygon, a *cell*. The cells of two figures
//! together are their no-fit polygon, and the distance to a cell's border is how deep the pieces are in each other.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector2;
use rustc_hash::FxHashMap;

use super::Convex;
use crate::geometry::convex::{self, Ring};
use crate::geometry::transform;

type Flat = Vector2<f64>;

/// A corner that keeps a clearance is rounded with so many sides in a full turn.
const BEVELS: u32 = 16;
/// The cells are forgotten when they have this many sides, which is about 100 MB.
const MOST_SIDES: usize = 3_000_000;
/// A side whose normal is off an axis by less than this is parallel to the other.
const ASLANT: f64 = 1e-14;

/// A flat figure.
pub(crate) struct Outline {
    /// Each with the side of a square of its area.
    pieces: Vec<(Convex, f64)>,
    /// The gap that a moving figure keeps from it.
    clearance: f64,
}

impl Outline {
    /// The pieces are convex and counter-clockwise.
    pub fn new(pieces: impl IntoIterator<Item = Ring>, clearance: f64) -> Self {
        let piece = |ring: Ring| (Convex::new(ring.iter().copied()), convex::area(&ring).abs().sqrt());
        Self { pieces: pieces.into_iter().map(piece).collect(), clearance }
    }
}

/// The outward normals of the sides that are not parallel to an axis.
fn slants(piece: &Convex) -> impl Iterator<Item = Flat> {
    piece.normals.iter().copied().filter(|normal| normal.amin() > ASLANT)
}

fn reach(piece: &Convex, along: &Flat) -> f64 {
    piece.corners.iter().map(|corner| corner.coords.dot(along)).fold(f64::NEG_INFINITY, f64::max)
}

/// Where a moving piece's figure may not be, from the figure of a fixed one.
#[derive(Clone)]
pub(crate) struct Cell {
    pub min: Flat,
    pub max: Flat,
    /// Those that are not parallel to an axis.
    sides: Range<u32>,
    /// Of the narrower piece.
    pub width: f64,
}

/// The inside is where `normal` · place is below `offset`.
#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub normal: Flat,
    pub offset: f64,
}

/// The cells of the pairs of figures that have met so far.
#[derive(Clone)]
pub(crate) struct NoFits {
    outlines: Arc<[Outline]>,
    known: FxHashMap<u64, Range<u32>>,
    pub cells: Vec<Cell>,
    sides: Vec<Side>,
}

impl NoFits {
    /// Figures are known by their positions among these.
    pub fn new(outlines: Arc<[Outline]>) -> Self {
        Self { outlines, known: FxHashMap::default(), cells: Vec::new(), sides: Vec::new() }
    }

    /// Positions in `cells` are good until this is called.
    pub fn tidy(&mut self) {
        if self.sides.len() + 2 * self.cells.len() > MOST_SIDES {
            *self = Self::new(self.outlines.clone());
        }
    }

    /// Their positions in `cells`.
    #[inline]
    pub fn between(&mut self, fixed: usize, moving: usize) -> Range<usize> {
        let key = (fixed as u64) << 32 | moving as u64;
        let range = self.known.get(&key).cloned().unwrap_or_else(|| self.work_out(key, [fixed, moving]));
        range.start as usize..range.end as usize
    }

    #[cold]
    fn work_out(&mut self, key: u64, pair: [usize; 2]) -> Range<u32> {
        let ([fixed, moving], first) = (pair.map(|figure| &self.outlines[figure].pieces), self.cells.len() as u32);
        let gap = self.outlines[pair[0]].clearance;
        let bevels = (0..if gap > 0.0 { BEVELS } else { 0 }).filter(|n| n % (BEVELS / 4) > 0);
        let bevels =
            bevels.map(|n| transform::sin_cos(f64::from(360 * n) / f64::from(BEVELS))).map(|(y, x)| Flat::new(x, y));
        for ((a, a_width), (b, b_width)) in fixed.iter().flat_map(|a| moving.iter().map(move |b| (a, b))) {
            let start = self.sides.len() as u32;
            let normals = slants(a).chain(slants(b).map(|normal| -normal)).chain(bevels.clone());
            self.sides
                .extend(normals.map(|normal| Side { normal, offset: reach(a, &normal) + reach(b, &-normal) + gap }));
            let (min, max) =
                ((a.extent.min - b.extent.max).add_scalar(-gap), (a.extent.max - b.extent.min).add_scalar(gap));
            self.cells.push(Cell { min, max, sides: start..self.sides.len() as u32, width: a_width.min(*b_width) });
        }
        self.known.entry(key).or_insert(first..self.cells.len() as u32).clone()
    }

    pub fn sides(&self, cell: &Cell) -> &[Side] {
        &self.sides[cell.sides.start as usize..cell.sides.end as usize]
    }

    /// How deep a place is in a cell; 0 if that is no more than `slack`.
    #[inline]
    pub fn depth(&self, cell: &Cell, at: &Flat, slack: f64) -> f64 {
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let mut depth = least(least(at.x - cell.min.x, cell.max.x - at.x), least(at.y - cell.min.y, cell.max.y - at.y));
        for side in self.sides(cell) {
            if depth <= slack {
                break;
            }
            depth = least(depth, side.offset - side.normal.x * at.x - side.normal.y * at.y);
        }
        if depth > slack { depth } else { 0.0 }
    }
}
