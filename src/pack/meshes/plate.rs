//! The parts that are in the container, and at what heights one more can go.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Bed;
use crate::collide::{BoxIndex, Columns};
use crate::geometry::{Bounds, Point, Vector};

/// A placed part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub item: usize,
    pub pose: usize,
    /// The least corner of its bounds.
    pub at: Vector,
}

type Obstacles<'a> = SmallVec<[(Bounds, &'a Columns); 32]>;

#[derive(Clone, Copy, Debug)]
enum Edit {
    Added,
    Removed(usize, Piece),
}

#[derive(Clone)]
pub(super) struct Plate {
    pub bed: Arc<Bed>,
    pieces: Vec<Piece>,
    /// How many of each item are not placed.
    waiting: Vec<usize>,
    spare_weight: f64,
    index: BoxIndex,
    journal: Vec<Edit>,
}

impl Plate {
    pub fn new(bed: Arc<Bed>, pieces: &[Piece]) -> Self {
        let (waiting, spare_weight) = (bed.items.iter().map(|item| item.count).collect(), bed.task.spare_weight());
        let mut plate =
            Self { bed, pieces: Vec::new(), waiting, spare_weight, index: BoxIndex::default(), journal: Vec::new() };
        pieces.iter().for_each(|&piece| plate.put(piece));
        plate
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// Parts that cannot fit even into the empty box are not counted.
    pub fn waiting(&self) -> &[usize] {
        &self.waiting
    }

    /// Whether one more of an item is waiting, and is not too heavy.
    pub fn can_take(&self, item: usize) -> bool {
        self.waiting[item] > 0 && self.bed.items[item].weight <= self.spare_weight
    }

    /// The bounds of a piece, with the clearance on their far sides.
    pub fn bounds(&self, piece: &Piece) -> Bounds {
        let size = self.bed.pose(piece).size.add_scalar(self.bed.raster.clearance);
        Bounds { min: piece.at.into(), max: (piece.at + size).into() }
    }

    pub fn top(&self, piece: &Piece) -> f64 {
        piece.at.z + self.bed.pose(piece).size.z
    }

    /// The positions of the pieces whose bounds meet `bounds`, in order.
    pub fn near(&self, bounds: &Bounds) -> SmallVec<[usize; 32]> {
        let mut found = SmallVec::new();
        self.index.for_each(bounds, |position| found.push(position));
        found.sort_unstable();
        found
    }

    pub fn add(&mut self, piece: Piece) {
        self.put(piece);
        self.journal.push(Edit::Added);
    }

    /// The last piece takes the position of the one that is removed.
    pub fn remove(&mut self, position: usize) -> Piece {
        self.swap_with_last(position);
        let piece = self.take_last();
        self.journal.push(Edit::Removed(position, piece));
        piece
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }

    /// Takes back all edits since the last [`keep`](Self::keep).
    pub fn undo(&mut self) {
        while let Some(edit) = self.journal.pop() {
            match edit {
                Edit::Added => _ = self.take_last(),
                Edit::Removed(position, piece) => {
                    self.put(piece);
                    self.swap_with_last(position);
                }
            }
        }
    }

    fn put(&mut self, piece: Piece) {
        self.index.insert(self.pieces.len(), self.bounds(&piece));
        self.pieces.push(piece);
        self.waiting[piece.item] -= 1;
        self.spare_weight -= self.bed.items[piece.item].weight;
    }

    fn take_last(&mut self) -> Piece {
        let piece = self.pieces.pop().expect("only a placed piece is taken");
        self.index.remove(self.pieces.len());
        self.waiting[piece.item] += 1;
        self.spare_weight += self.bed.items[piece.item].weight;
        piece
    }

    fn swap_with_last(&mut self, position: usize) {
        let last = self.pieces.len() - 1;
        self.pieces.swap(position, last);
        for moved in [position, last] {
            self.index.insert(moved, self.bounds(&self.pieces[moved]));
        }
    }

    /// How high a piece may be, and all that it could meet up to there, the lowest first.
    fn shaft(&self, piece: &Piece, limit: f64) -> Option<(f64, Obstacles<'_>)> {
        let bed = &*self.bed;
        let highest =
            if bed.task.packing.dimensions < 3 { 0.0 } else { bed.size.z - bed.pose(piece).size.z + bed.overhang() };
        let limit = Some(limit.min(highest)).filter(|&limit| limit >= 0.0)?;
        let own = self.bounds(&Piece { at: piece.at.xy().push(0.0), ..*piece });
        let shaft =
            Bounds { min: own.min, max: Point::new(own.max.x, own.max.y, own.max.z + limit) }.grown(-self.slack());
        let fixtures = bed.fixtures().filter(|fixture| fixture.bounds.meets(&shaft));
        let mut others: Obstacles = fixtures.map(|fixture| (fixture.bounds, &fixture.columns)).collect();
        others.extend(
            self.near(&shaft)
                .into_iter()
                .map(|other| (self.bounds(&self.pieces[other]), bed.columns(&self.pieces[other]))),
        );
        others.sort_by(|a, b| a.0.min.z.total_cmp(&b.0.min.z));
        Some((limit, others))
    }

    /// Contact is reached by adding sizes up, so allow for rounding, but for far less than the tolerance.
    fn slack(&self) -> f64 {
        self.bed.raster.tolerance.distance() / 8.0
    }

    /// Adds the ranges of height in which a piece clashes with something.
    fn clashes(&self, piece: &Piece, (bounds, columns): &(Bounds, &Columns), ranges: &mut SmallVec<[(f64, f64); 16]>) {
        let (offset, bottom) = (piece.at - bounds.min.coords, bounds.min.z);
        columns.clashing_heights(self.bed.columns(piece), offset.x, offset.y, |low, high| {
            ranges.push((bottom + low, bottom + high))
        });
    }

    /// The lowest height, up to `limit`, at which a piece is clear of all others where it is in plan.
    pub fn lowest_height(&self, piece: &Piece, limit: f64) -> Option<f64> {
        let ((limit, others), slack, tall) = (self.shaft(piece, limit)?, self.slack(), self.bounds(piece).size().z);
        let mut z = 0.0;
        // Ranges that begin above z. It may yet be pushed up into them.
        let mut overhead = SmallVec::new();
        for other in &others {
            if other.0.min.z >= z + tall - slack {
                break;
            } else if other.0.max.z <= z + slack {
                continue;
            }
            self.clashes(piece, other, &mut overhead);
            while let Some(reached) = overhead.iter().position(|&(low, _)| low + slack < z) {
                z = overhead.swap_remove(reached).1.max(z);
            }
            if z > limit {
                return None;
            }
        }
        Some(z)
    }

    /// The stretches of height in which a piece is clear of all others where it is in plan.
    pub fn free_heights(&self, piece: &Piece) -> SmallVec<[(f64, f64); 4]> {
        let (mut free, mut clashes, mut z) = (SmallVec::new(), SmallVec::new(), 0.0);
        let Some((limit, others)) = self.shaft(piece, f64::INFINITY) else { return free };
        others.iter().for_each(|other| self.clashes(piece, other, &mut clashes));
        clashes.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (low, high) in clashes.into_iter().chain([(f64::INFINITY, 0.0)]) {
            free.extend(
                (low + self.slack() >= z && z <= limit).then_some((z, low.min(limit - self.bed.overhang()).max(z))),
            );
            z = high.max(z);
        }
        free
    }
}
