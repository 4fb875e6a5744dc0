//! Looking for a good place for one part.

use crate::search::{Random, TimeSlice};

use rand::RngExt;

use super::plate::{Piece, Plate};
use crate::geometry::Vector;
use crate::pack::relations::Strain;
use crate::pack::task::Load;

/// Among places that are equally low, a part leans toward the origin by this much height for each
/// unit of distance. That leaves the free room in one piece.
const LEAN: [f64; 2] = [0.004, 0.01];
/// What a unit of height above the ceiling costs. More flattens the top; less keeps the pile dense.
pub(super) const STICKING_OUT: f64 = 2.0;
/// The share of tries that line up with another piece. Boxes need those, and other shapes the rest.
const FLUSH_SHARE: f64 = 0.4;
/// A settled part is pushed toward the corner this often, along y and x in turn.
const SLIDES: usize = 4;
/// A unit by which a hard limit is missed costs this many times what all wishes do, and missing it at all costs
/// as much as missing it by this share of the container.
const HARDNESS: f64 = 8.0;
const FIRST_MISS: f64 = 0.03;
/// The chance that a try heeds the hint of any one relation.
const HEEDING: f64 = 0.7;

/// How bad a place is, in units of height.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    /// What reaches above this is in the way of a lower packing.
    pub ceiling: f64,
}

impl Cost {
    pub fn of_strain(plate: &Plate, strain: Strain) -> f64 {
        let wishes: f64 = plate.bed.task.packing.relations.iter().filter_map(|relation| relation.wish).sum();
        strain.wishes
            + HARDNESS * (1.0 + wishes) * (strain.hard + strain.broken as f64 * FIRST_MISS * plate.bed.size.xy().max())
    }

    /// How low the part's mass is and how near the corner, and apart from that, how far it sticks out.
    pub fn terms(self, plate: &Plate, piece: &Piece) -> (f64, f64) {
        let lowness = piece.at.z + plate.bed.pose(piece).centre_height + LEAN[0] * piece.at.x + LEAN[1] * piece.at.y;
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
    /// Where there are relations: all parts, with this one last, and the height that it would like.
    parts: Load,
    height: f64,
    /// After this, once there is a place, no pose is tried whose columns would first have to be made.
    deadline: &'a TimeSlice,
}

impl<'a> Scout<'a> {
    pub fn new(plate: &'a Plate, cost: Cost, item: usize, deadline: &'a TimeSlice) -> Self {
        let parts = if plate.bed.has_relations() { plate.bed.parts(plate.pieces()) } else { Load::new() };
        Self { plate, cost, item, best: None, parts, height: 0.0, deadline }
    }

    pub fn best(&self) -> Option<Piece> {
        self.best.map(|(piece, _)| piece)
    }

    fn size(&self, pose: usize) -> Vector {
        self.plate.bed.items[self.item].poses[pose].size
    }

    /// Drops the part at a place in plan, pushed back inside the walls.
    pub fn try_at(&mut self, pose: usize, [x, y]: [f64; 2]) {
        let is_ready = self.best.is_none() || self.plate.bed.items[self.item].poses[pose].columns.get().is_some();
        if !is_ready && self.deadline.has_ended() {
            return;
        }
        let room = self.plate.bed.size - self.size(pose);
        let inside =
            |wanted: f64, room: f64| if wanted > room + self.plate.bed.overhang() { room } else { wanted }.max(0.0);
        let mut piece = Piece { item: self.item, pose, at: Vector::new(inside(x, room.x), inside(y, room.y), 0.0) };
        if self.plate.bed.has_relations() {
            return self.try_heights(piece);
        }
        // The cost grows at least as fast as the height does.
        let to_beat = self.best.map_or(f64::INFINITY, |(_, cost)| cost);
        let Some(z) = self.plate.lowest_height(&piece, to_beat - self.cost.of(self.plate, &piece)) else { return };
        piece.at.z = z;
        let cost = self.cost.of(self.plate, &piece);
        if cost < to_beat {
            self.best = Some((piece, cost));
        }
    }

    /// In each stretch of free heights, tries the nearest to the one that the part would like.
    fn try_heights(&mut self, mut piece: Piece) {
        for (low, high) in self.plate.free_heights(&piece) {
            piece.at.z = self.height.clamp(low, high);
            self.parts.push(self.plate.bed.placed(&piece));
            let cost = Cost::of_strain(self.plate, self.plate.bed.task.packing.strain(&self.parts, Some(self.item)));
            self.parts.pop();
            self.best = self.best.filter(|best| best.1 <= cost).or(Some((piece, cost)));
        }
    }

    /// Sets the height that the next tries aim for. Without relations, a part always drops.
    pub fn aim_for(&mut self, height: f64) {
        self.height = height;
    }

    /// Tries a place, after moving it as the relations suggest.
    fn try_hinted(&mut self, mut piece: Piece, random: &mut Random) {
        let packing = &self.plate.bed.task.packing;
        let first = random.random_range(0..packing.relations.len());
        let in_turn = packing.relations.iter().cycle().skip(first).take(packing.relations.len());
        // The hard ones have the last word.
        for relation in in_turn.clone().filter(|one| one.wish.is_some()).chain(in_turn.filter(|one| one.wish.is_none()))
        {
            if relation.involves(self.item)
                && random.random_bool(if relation.wish.is_some() { 1.0 - HEEDING } else { HEEDING })
            {
                self.parts.push(self.plate.bed.placed(&piece));
                piece.at += relation.hint(packing, &self.parts).unwrap_or_default();
                self.parts.pop();
            }
        }
        self.height = piece.at.z;
        self.try_at(piece.pose, [piece.at.x, piece.at.y]);
    }

    /// On the grid, parts need no allowance for lying between cells.
    fn snap(&self, coordinate: f64) -> f64 {
        let pitch = self.plate.bed.raster.pitch;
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
        let (bounds, size) = (self.plate.bounds(other), self.size(pose).add_scalar(self.plate.bed.raster.clearance));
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
        let (pieces, room) = (self.plate.pieces(), self.plate.bed.size - self.size(pose));
        self.try_at(pose, [0.0, 0.0]);
        if let Some(newest) = pieces.last().map(|piece| self.plate.bounds(piece)) {
            self.try_at(pose, [newest.max.x, newest.min.y]);
            self.try_at(pose, [newest.min.x, newest.max.y]);
        }
        let is_bare =
            pieces.is_empty() && self.plate.bed.terrain().fixtures.is_empty() && !self.plate.bed.has_relations();
        for _ in 0..if is_bare { 0 } else { tries } {
            if self.plate.bed.has_relations() && random.random_bool(HEEDING) {
                let at = room.map(|room| self.snap(room * random.random::<f64>()));
                self.try_hinted(Piece { item: self.item, pose, at }, random);
            } else if !pieces.is_empty() && random.random_bool(FLUSH_SHARE) {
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
        let (pitch, size) = (self.plate.bed.raster.pitch, self.size(first.pose));
        let widest = (size.xy().max() / 3.0).max(pitch);
        let neighbours = self.plate.near(&self.plate.bounds(&first).grown(widest));
        for round in 0..tries {
            let Some(Piece { pose, at, .. }) = self.best() else { return };
            let reach = widest * (pitch / widest).powf(round as f64 / tries as f64);
            self.height = at.z;
            if round % 4 == 3 && !neighbours.is_empty() {
                self.try_flush(
                    pose,
                    &self.plate.pieces()[neighbours[random.random_range(0..neighbours.len())]],
                    random,
                );
            } else if self.plate.bed.has_relations() {
                let step =
                    Vector::from_fn(
                        |_, _| if random.random() { 1.5 * reach * random.random_range(-1.0..1.0) } else { 0.0 },
                    );
                self.try_hinted(Piece { item: self.item, pose, at: at + step }, random);
            } else {
                self.try_around(pose, [at.x + size.x / 2.0, at.y + size.y / 2.0], 1.5 * reach, random);
            }
        }
        (0..SLIDES).for_each(|slide| self.slide(1 - slide % 2));
    }

    /// Tries pushing the best place toward the origin along one axis, up to the next piece's bounds. Left
    /// short of those, one box would spoil the rows of all that come after it.
    fn slide(&mut self, axis: usize) {
        let Some(piece) = self.best() else { return };
        let slack = self.plate.bed.raster.tolerance.distance();
        self.height = piece.at.z;
        let mut lane = self.plate.bounds(&piece).grown(-slack);
        (lane.min[axis], lane.max[axis]) = (0.0, piece.at[axis]);
        let ends =
            self.plate.near(&lane).into_iter().map(|other| self.plate.bounds(&self.plate.pieces()[other]).max[axis]);
        let mut place = [piece.at.x, piece.at.y];
        place[axis] = ends.filter(|&end| end <= piece.at[axis] + slack).fold(0.0, f64::max);
        self.try_at(piece.pose, place);
    }
}
