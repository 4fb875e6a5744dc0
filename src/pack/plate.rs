//! The parts that are in the box, and how low one more can go.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Packing;
use crate::collide::BoxIndex;
use crate::geometry::{Bounds, Point, Vector};

/// A placed part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Piece {
    pub item: usize,
    pub pose: usize,
    /// The least corner of its bounds.
    pub at: Vector,
}

#[derive(Clone, Copy, Debug)]
enum Edit {
    Added,
    Removed(usize, Piece),
}

#[derive(Clone)]
pub(super) struct Plate {
    pub packing: Arc<Packing>,
    pieces: Vec<Piece>,
    /// How many of each item are not placed.
    waiting: Vec<usize>,
    index: BoxIndex,
    journal: Vec<Edit>,
}

impl Plate {
    pub fn new(packing: Arc<Packing>, pieces: &[Piece]) -> Self {
        let waiting = packing.items.iter().map(|item| if item.poses.is_empty() { 0 } else { item.count }).collect();
        let mut plate = Self { packing, pieces: Vec::new(), waiting, index: BoxIndex::default(), journal: Vec::new() };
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

    /// The bounds of a piece, with the clearance on their far sides.
    pub fn bounds(&self, piece: &Piece) -> Bounds {
        let size = self.packing.pose(piece).size.add_scalar(self.packing.raster.clearance);
        Bounds { min: piece.at.into(), max: (piece.at + size).into() }
    }

    pub fn top(&self, piece: &Piece) -> f64 {
        piece.at.z + self.packing.pose(piece).size.z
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
    }

    fn take_last(&mut self) -> Piece {
        let piece = self.pieces.pop().expect("only a placed piece is taken");
        self.index.remove(self.pieces.len());
        self.waiting[piece.item] += 1;
        piece
    }

    fn swap_with_last(&mut self, position: usize) {
        let last = self.pieces.len() - 1;
        self.pieces.swap(position, last);
        for moved in [position, last] {
            self.index.insert(moved, self.bounds(&self.pieces[moved]));
        }
    }

    /// The lowest height, up to `limit`, at which a piece is clear of all others where it is in plan.
    pub fn lowest_height(&self, piece: &Piece, limit: f64) -> Option<f64> {
        let packing = &*self.packing;
        // Contact is reached by adding sizes up, so allow for rounding, but for far less than the tolerance.
        let slack = packing.raster.tolerance.distance() / 8.0;
        let limit = limit.min(packing.size.z - packing.pose(piece).size.z + packing.overhang());
        if limit < 0.0 {
            return None;
        }
        let own = self.bounds(&Piece { at: piece.at.xy().push(0.0), ..*piece });
        let shaft = Bounds { min: own.min, max: Point::new(own.max.x, own.max.y, own.max.z + limit) }.grown(-slack);
        let mut others: SmallVec<[(f64, usize); 32]> = SmallVec::new();
        self.index.for_each(&shaft, |position| others.push((self.pieces[position].at.z, position)));
        others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        let mut z = 0.0;
        // Ranges that begin above z. It may yet be pushed up into them.
        let mut overhead: SmallVec<[(f64, f64); 16]> = SmallVec::new();
        for (bottom, position) in others {
            let other = &self.pieces[position];
            if bottom >= z + own.max.z - slack {
                break;
            }
            if self.bounds(other).max.z <= z + slack {
                continue;
            }
            let offset = piece.at - other.at;
            let (fixed, moving) = (packing.columns(other.item, other.pose), packing.columns(piece.item, piece.pose));
            fixed
                .clashing_heights(moving, offset.x, offset.y, |low, high| overhead.push((bottom + low, bottom + high)));
            while let Some(reached) = overhead.iter().position(|&(low, _)| low + slack < z) {
                z = overhead.swap_remove(reached).1.max(z);
            }
            if z > limit {
                return None;
            }
        }
        Some(z)
    }
}
