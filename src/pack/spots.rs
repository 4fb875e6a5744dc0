//! Looking for a good place for one part.

use std::time::Instant;

use rand::RngExt;

use super::Piece;
use super::plate::Plate;
use crate::geometry::Vector;
use crate::search::Random;

/// Among places that are equally low, a part leans toward the origin by this much height for each
/// unit of distance. That leaves the free room in one piece.
const LEAN: [f64; 2] = [0.004, 0.01];
/// What a unit of height above the ceiling costs. More flattens the top; less keeps the pile dense.
pub(super) const STICKING_OUT: f64 = 2.0;
/// The share of tries that line up with another piece. Boxes need those, and other shapes the rest.
const FLUSH_SHARE: f64 = 0.4;
/// A settled part is pushed toward the corner this often, along y and x in turn.
const SLIDES: usize = 4;

/// How bad a place is, in units of height.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    /// What reaches above this is in the way of a lower packing.
    pub ceiling: f64,
}

impl Cost {
    /// How low the part's mass is and how near the corner, and apart from that, how far it sticks out.
    pub fn terms(self, plate: &Plate, piece: &Piece) -> (f64, f64) {
        let lowness =
            piece.at.z + plate.packing.pose(piece).centre_height + LEAN[0] * piece.at.x + LEAN[1] * piece.at.y;
        (lowness, STICKING_OUT * (plate.top(piece) - self.ceiling).max(0.0))
    }

    fn of(self, plate: &Plate, piece: &Piece) -> f64 {
        let (lowness, excess) = self.terms(plate, piece);
        lowness + excess
    }
}

/// The best place so far for one part.
pub(super) struct Scout<'a> {
    plate: &'a Plate,
    cost: Cost,
    item: usize,
    best: Option<(Piece, f64)>,
    /// After this, no pose is tried whose columns would first have to be made.
    deadline: Option<Instant>,
}

impl<'a> Scout<'a> {
    pub fn new(plate: &'a Plate, cost: Cost, item: usize, deadline: Option<Instant>) -> Self {
        Self { plate, cost, item, best: None, deadline }
    }

    pub fn best(&self) -> Option<Piece> {
        self.best.map(|(piece, _)| piece)
    }

    fn size(&self, pose: usize) -> Vector {
        self.plate.packing.items[self.item].poses[pose].size
    }

    /// Drops the part at a place in plan, pushed back inside the walls.
    pub fn try_at(&mut self, pose: usize, [x, y]: [f64; 2]) {
        let is_ready =
            self.plate.pieces().is_empty() || self.plate.packing.items[self.item].poses[pose].columns.get().is_some();
        if !is_ready && self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return;
        }
        let room = self.plate.packing.size - self.size(pose);
        let inside =
            |wanted: f64, room: f64| if wanted > room + self.plate.packing.overhang() { room } else { wanted }.max(0.0);
        let mut piece = Piece { item: self.item, pose, at: Vector::new(inside(x, room.x), inside(y, room.y), 0.0) };
        // The cost grows at least as fast as the height does.
        let to_beat = self.best.map_or(f64::INFINITY, |(_, cost)| cost);
        let Some(z) = self.plate.lowest_height(&piece, to_beat - self.cost.of(self.plate, &piece)) else { return };
        piece.at.z = z;
        let cost = self.cost.of(self.plate, &piece);
        if cost < to_beat {
            self.best = Some((piece, cost));
        }
    }

    /// On the grid, parts need no allowance for lying between cells.
    fn snap(&self, coordinate: f64) -> f64 {
        let pitch = self.plate.packing.raster.pitch;
        (coordinate / pitch).round() * pitch
    }

    /// Tries a place with the part's middle up to `reach` from `middle`.
    pub fn try_around(&mut self, pose: usize, middle: [f64; 2], reach: f64, random: &mut Random) {
        let size = self.size(pose);
        let place =
            [0, 1].map(|axis| self.snap(middle[axis] - size[axis] / 2.0 + reach * random.random_range(-1.0..1.0)));
        self.try_at(pose, place);
    }

    /// Tries a place that is in line with another piece's bounds or with a wall. Exact fits are there.
    fn try_flush(&mut self, pose: usize, other: &Piece, random: &mut Random) {
        let (bounds, size) =
            (self.plate.bounds(other), self.size(pose).add_scalar(self.plate.packing.raster.clearance));
        let place = [0, 1].map(|axis| match random.random_range(0..10) {
            0..4 => bounds.min[axis],
            4..7 => bounds.max[axis],
            7 => bounds.min[axis] - size[axis],
            8 => bounds.max[axis] - size[axis],
            _ => [0.0, f64::INFINITY][random.random_range(0..2)],
        });
        self.try_at(pose, place);
    }

    /// Tries places all over the box.
    pub fn roam(&mut self, pose: usize, tries: usize, random: &mut Random) {
        let (pieces, room) = (self.plate.pieces(), self.plate.packing.size - self.size(pose));
        self.try_at(pose, [0.0, 0.0]);
        if let Some(newest) = pieces.last().map(|piece| self.plate.bounds(piece)) {
            self.try_at(pose, [newest.max.x, newest.min.y]);
            self.try_at(pose, [newest.min.x, newest.max.y]);
        }
        for _ in 0..if pieces.is_empty() { 0 } else { tries } {
            if random.random_bool(FLUSH_SHARE) {
                // The newest pieces are likelier to have room beside them.
                let age = (pieces.len() as f64 + 1.0).powf(random.random()) as usize;
                self.try_flush(pose, &pieces[pieces.len() - age.min(pieces.len())], random);
            } else {
                let place = [0, 1].map(|axis| self.snap(room[axis] * random.random_range(-0.05..1.05)));
                self.try_at(pose, place);
            }
        }
    }

    /// Feels for a better place near the best one, in steps that shrink to a single cell.
    pub fn settle(&mut self, tries: usize, random: &mut Random) {
        let Some(first) = self.best() else { return };
        let (pitch, size) = (self.plate.packing.raster.pitch, self.size(first.pose));
        let widest = (size.xy().max() / 3.0).max(pitch);
        let neighbours = self.plate.near(&self.plate.bounds(&first).grown(widest));
        for round in 0..tries {
            let Some(Piece { pose, at, .. }) = self.best() else { return };
            if round % 4 == 3 && !neighbours.is_empty() {
                self.try_flush(
                    pose,
                    &self.plate.pieces()[neighbours[random.random_range(0..neighbours.len())]],
                    random,
                );
            } else {
                let reach = widest * (pitch / widest).powf(round as f64 / tries as f64);
                self.try_around(pose, [at.x + size.x / 2.0, at.y + size.y / 2.0], 1.5 * reach, random);
            }
        }
        (0..SLIDES).for_each(|slide| self.slide(1 - slide % 2));
    }

    /// Tries pushing the best place toward the origin along one axis, up to the next piece's bounds. Left
    /// short of those, one box would spoil the rows of all that come after it.
    fn slide(&mut self, axis: usize) {
        let Some(piece) = self.best() else { return };
        let slack = self.plate.packing.raster.tolerance.distance();
        let mut lane = self.plate.bounds(&piece).grown(-slack);
        (lane.min[axis], lane.max[axis]) = (0.0, piece.at[axis]);
        let ends =
            self.plate.near(&lane).into_iter().map(|other| self.plate.bounds(&self.plate.pieces()[other]).max[axis]);
        let mut place = [piece.at.x, piece.at.y];
        place[axis] = ends.filter(|&end| end <= piece.at[axis] + slack).fold(0.0, f64::max);
        self.try_at(piece.pose, place);
    }
}
