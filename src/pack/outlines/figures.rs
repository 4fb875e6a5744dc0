//! Flat shapes as convex pieces, and where one overlaps another.
//!
//! The places at which one convex piece overlaps another form a convex polygon, a *cell*. The cells of two figures
//! together are their no-fit polygon, and the distance to a cell's border is how deep the pieces are in each other.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::{Point2, Vector2};
use rustc_hash::FxHashMap;

use crate::geometry::convex::{self, Ring};
use crate::geometry::{Bounds, Region, Transform, polygon, transform};
use crate::pack::Placed;
use crate::pack::item::Item;
use crate::pack::poses::Pose;
use crate::pack::separation::Cast;
use crate::pack::task::Task;

pub(super) type Flat = Vector2<f64>;

/// A part is covered by about so many pieces at most, and a wall or a zone by so many. More follow the outline
/// better, and a test costs the product of two figures' pieces.
const MOST_PIECES: [usize; 2] = [24, 256];
/// A corner that keeps a clearance is rounded with so many sides in a full turn.
const BEVELS: u32 = 16;
/// The cells are forgotten when they have this many sides, which is about 100 MB.
const MOST_SIDES: usize = 3_000_000;

struct Piece {
    ring: Vec<Flat>,
    /// Outward, of the sides that are not parallel to an axis.
    normals: Vec<Flat>,
    min: Flat,
    max: Flat,
    width: f64,
}

/// The pieces of each figure of a cast.
pub(super) struct Outlines {
    pieces: Vec<Vec<Piece>>,
    /// Whether others keep the clearance from it.
    is_part: Vec<bool>,
    clearance: f64,
}

impl Outlines {
    /// Also adds the walls, the zones and the pinned parts to the cast, a convex piece at a time.
    pub fn new(task: &Task, cast: &mut Cast) -> Self {
        let packing = &task.packing;
        let posed = |(item, pose): &(usize, Arc<Pose>)| {
            let Item { shape, cover, .. } = &packing.items[*item];
            let cover = cover
                .get_or_init(|| Region::shadow(shape.collider().mesh(), &Transform::identity()).cover(MOST_PIECES[0]));
            let turn = |point: &Point2<f64>| Point2::from((pose.turn * point.coords.push(0.0) - pose.least).xy());
            cover.iter().map(|ring| Piece::new(&ring.iter().map(turn).collect())).collect()
        };
        let pieces: Vec<Vec<Piece>> = cast.figures.iter().flat_map(|figure| &figure.pose).map(posed).collect();
        let mut outlines = Self { is_part: vec![true; pieces.len()], pieces, clearance: packing.clearance };

        let to_room = transform::translation(&-packing.room.min.coords);
        let frame = Bounds { min: Default::default(), max: packing.room.size().into() }
            .grown(0.1 * packing.room.size().xy().max());
        let walls = packing.constraints.container.iter().filter_map(|container| container.walls());
        let outside = walls.map(|walls| (Region::shadow(&walls, &to_room).complement(&frame), false));
        let zones =
            packing.constraints.keep_out.iter().map(|zone| (Region::shadow(zone.collider().mesh(), &to_room), false));
        let pin = |pin: &Placed| {
            (Region::shadow(packing.items[pin.item].shape.collider().mesh(), &(to_room * pin.transform)), true)
        };
        let heft = cast.figures.iter().map(|figure| figure.heft).fold(0.0, f64::max);
        for (region, is_part) in outside.chain(zones).chain(task.pins().iter().map(pin)) {
            for ring in region.cover(MOST_PIECES[1]) {
                let Piece { min, max, .. } = Piece::new(&ring);
                cast.fix(Bounds { min: min.push(0.0).into(), max: max.push(task.size.z).into() }, heft);
                outlines.pieces.push(vec![Piece::new(&ring.iter().map(|point| point - min).collect())]);
                outlines.is_part.push(is_part);
            }
        }
        outlines
    }
}

impl Piece {
    fn new(ring: &Ring) -> Self {
        let (width, ring) = (convex::area(ring).abs().sqrt(), Vec::from_iter(ring.iter().map(|point| point.coords)));
        let normals = polygon::sides(&ring).filter_map(|(a, b)| Flat::new(b.y - a.y, a.x - b.x).try_normalize(0.0));
        let (min, max) = ring.iter().fold((ring[0], ring[0]), |(min, max), corner| (min.inf(corner), max.sup(corner)));
        Self { normals: normals.filter(|normal| normal.amin() > 1e-14).collect(), min, max, width, ring }
    }

    fn reach(&self, along: &Flat) -> f64 {
        self.ring.iter().map(|corner| corner.dot(along)).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// Where a moving piece's figure may not be, from the figure of a fixed one.
#[derive(Clone)]
pub(super) struct Cell {
    pub min: Flat,
    pub max: Flat,
    /// Those that are not parallel to an axis.
    sides: Range<u32>,
    /// Of the narrower piece.
    pub width: f64,
}

/// The inside is where `normal` · place is below `offset`.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub normal: Flat,
    pub offset: f64,
}

/// The cells of the pairs of figures that have met so far.
#[derive(Clone, Default)]
pub(super) struct NoFits {
    known: FxHashMap<u64, Range<u32>>,
    pub cells: Vec<Cell>,
    sides: Vec<Side>,
}

impl NoFits {
    /// Positions in `cells` are good until this is called.
    pub fn tidy(&mut self) {
        if self.sides.len() + 2 * self.cells.len() > MOST_SIDES {
            *self = Self::default();
        }
    }

    /// Their positions in `cells`.
    #[inline]
    pub fn between(&mut self, outlines: &Outlines, fixed: usize, moving: usize) -> Range<usize> {
        let key = (fixed as u64) << 32 | moving as u64;
        let range = self.known.get(&key).cloned().unwrap_or_else(|| self.work_out(key, outlines, [fixed, moving]));
        range.start as usize..range.end as usize
    }

    #[cold]
    fn work_out(&mut self, key: u64, outlines: &Outlines, pair: [usize; 2]) -> Range<u32> {
        let ([fixed, moving], first) = (pair.map(|figure| &outlines.pieces[figure]), self.cells.len() as u32);
        let gap = if outlines.is_part[pair[0]] { outlines.clearance } else { 0.0 };
        let bevels = (0..if gap > 0.0 { BEVELS } else { 0 }).filter(|n| n % (BEVELS / 4) > 0);
        let bevels =
            bevels.map(|n| transform::sin_cos(f64::from(360 * n) / f64::from(BEVELS))).map(|(y, x)| Flat::new(x, y));
        for (a, b) in fixed.iter().flat_map(|a| moving.iter().map(move |b| (a, b))) {
            let start = self.sides.len() as u32;
            let normals = a.normals.iter().copied().chain(b.normals.iter().map(|normal| -normal)).chain(bevels.clone());
            self.sides
                .extend(normals.map(|normal| Side { normal, offset: a.reach(&normal) + b.reach(&-normal) + gap }));
            let (min, max) = ((a.min - b.max).add_scalar(-gap), (a.max - b.min).add_scalar(gap));
            self.cells.push(Cell { min, max, sides: start..self.sides.len() as u32, width: a.width.min(b.width) });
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
