//! A packing as a design space: its moves, and the energy that judges them.

use std::sync::Arc;
use std::time::Duration;

use crate::search::{Move, Proposal, Random, Rank, Request, SearchSpace, TimeSlice, pick_weighted};

use rand::RngExt;

use super::Bed;
use super::plate::{Piece, Plate};
use super::spots::{Cost, STICKING_OUT, Scout};
use crate::error::Result;
use crate::pack::SAME_MEASURE;
use crate::pack::relations::Strain;

/// The first filling places a part for each this many that are in already, so that the work that is
/// done for each move is spread over more parts as there come to be more.
const BATCH_DIVISOR: usize = 16;
const LARGEST_BATCH: usize = 256;
/// The effort that goes into placing one part: poses, places in each, and tries near the best place.
/// More make each move better, and the moves fewer.
const POSES: usize = 8;
const TRIES: usize = 5;
const SETTLING_TRIES: usize = 40;
/// The ceiling, as a share of the lowest packing so far.
const CEILING: f64 = 0.9;
/// The share of moves that start from a part that sticks out. The others make room for those.
const TOP_SHARE: f64 = 0.2;
/// How many neighbours a rebuilding may take out, and the chance that each may go back where it was.
const MOST_NEIGHBOURS: usize = 3;
const HOMING: f64 = 0.8;
/// The share of rebuildings in which all copies of a part take one pose.
const UNIFORM_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Translate,
    Rotate,
    Swap,
    Add,
    Remove,
    /// Takes out a part and some of its neighbours, and puts them back wherever is best.
    Rebuild,
}

const KINDS: [Kind; 6] = [Kind::Translate, Kind::Rotate, Kind::Swap, Kind::Add, Kind::Remove, Kind::Rebuild];

#[derive(Clone)]
pub(super) struct Packer {
    plate: Plate,
    cost: Cost,
    /// Items that the first filling has yet to try, the largest last.
    unfilled: Vec<usize>,
    /// No packing of all parts is lower.
    least_height: f64,
    standing: Standing,
    before: Standing,
    /// Of the move that is being made.
    deadline: TimeSlice,
}

/// How good the plate is.
#[derive(Clone, Copy, Debug, Default)]
struct Standing {
    energy: f64,
    height: f64,
    left_out: f64,
    strain: Strain,
}

impl Packer {
    pub fn new(bed: Arc<Bed>) -> Self {
        let plate = Plate::new(bed.clone(), &[]);
        let (task, unfilled) = (&bed.task, bed.task.by_priority().into_iter().rev().collect());
        let least_height = task.floor().min(bed.size.z);
        let cost = Cost { ceiling: if task.is_lowered { least_height } else { bed.size.z } };
        let mut packer = Self {
            plate,
            cost,
            unfilled,
            least_height,
            standing: Standing::default(),
            before: Standing::default(),
            deadline: TimeSlice::of(Duration::MAX),
        };
        packer.measure();
        packer
    }

    pub fn pieces(&self) -> &[Piece] {
        self.plate.pieces()
    }

    /// Whether every kind of part has had its turn, or there is no need.
    pub fn is_filled(&self) -> bool {
        self.unfilled.is_empty() || self.is_exhausted()
    }

    fn measure(&mut self) {
        let (plate, items) = (&self.plate, &self.plate.bed.items);
        let worth = |count: &dyn Fn(usize) -> usize| {
            (0..items.len()).map(|item| items[item].worth * count(item) as f64).sum::<f64>()
        };
        let left_out = worth(&|item| plate.waiting()[item]);
        let placed = worth(&|item| items[item].count - plate.waiting()[item]);
        let mean = (placed + left_out) / (plate.pieces().len() + plate.waiting().iter().sum::<usize>()) as f64;
        // A small part that sticks out spoils the height as much as a large one.
        let weight = |item: usize| items[item].volume + mean / 2.0;
        let (mut energy, mut height) = (0.0, plate.bed.task.height(&[]));
        for piece in plate.pieces() {
            let (lowness, excess) = self.cost.terms(plate, piece);
            energy += items[piece.item].volume * lowness + weight(piece.item) * excess;
            height = plate.top(piece).max(height);
        }
        // A part that is left out must cost more than it could anywhere in the box.
        let outside = 4.0 * (1.0 + STICKING_OUT) * plate.bed.size.max();
        let waiting =
            (0..items.len()).map(|item| (items[item].worth + 0.02 * mean) * plate.waiting()[item] as f64).sum::<f64>();
        let (mut energy, mut strain) = (energy + outside * waiting, Strain::default());
        if plate.bed.has_relations() {
            strain = plate.bed.task.packing.strain(&plate.bed.parts(plate.pieces()), None);
            let missing = Strain { hard: outside * plate.waiting().iter().sum::<usize>() as f64, ..Strain::default() };
            energy = Cost::of_strain(plate, strain) + Cost::of_strain(plate, missing);
        }
        self.standing = Standing { energy, height, left_out, strain };
    }

    fn any_pose(&self, item: usize, random: &mut Random) -> usize {
        random.random_range(0..self.plate.bed.items[item].poses.len())
    }

    fn middle(&self, piece: &Piece) -> [f64; 2] {
        let size = self.plate.bed.pose(piece).size;
        [0, 1].map(|axis| piece.at[axis] + size[axis] / 2.0)
    }

    /// A placed piece: now and then one that sticks out, since only those set the height.
    fn pick(&self, random: &mut Random) -> Option<usize> {
        let pieces = self.plate.pieces();
        let excesses = pieces.iter().map(|piece| self.cost.terms(&self.plate, piece).1);
        let sticking_out = if random.random_bool(TOP_SHARE) && !self.plate.bed.has_relations() {
            pick_weighted(excesses, random)
        } else {
            None
        };
        sticking_out.or_else(|| (!pieces.is_empty()).then(|| random.random_range(0..pieces.len())))
    }

    fn pick_waiting(&self, random: &mut Random) -> Option<usize> {
        pick_weighted(self.plate.waiting().iter().map(|&count| count.min(1) as f64), random)
    }

    /// Lets `look` try places for a part, and puts it at the best. Returns whether there was one.
    fn place(&mut self, item: usize, random: &mut Random, look: impl FnOnce(&Self, &mut Scout, &mut Random)) -> bool {
        if !self.plate.can_take(item) {
            return false;
        }
        let mut scout = Scout::new(&self.plate, self.cost, item, &self.deadline);
        look(self, &mut scout, random);
        scout.settle(SETTLING_TRIES, random);
        scout.best().map(|piece| self.plate.add(piece)).is_some()
    }

    /// Tries `first_pose`, and others at random up to this many `poses`.
    fn place_anywhere(&mut self, item: usize, first_pose: usize, poses: usize, random: &mut Random) -> bool {
        self.place(item, random, |packer, scout, random| {
            for round in 0..poses.min(packer.plate.bed.items[item].poses.len() + 1) {
                let pose = if round == 0 { first_pose } else { packer.any_pose(item, random) };
                scout.roam(pose, 4 * TRIES, random);
            }
        })
    }

    /// Puts a part, in a few poses at random, about where `old` was.
    fn place_at(&mut self, item: usize, old: &Piece, random: &mut Random) -> bool {
        self.place(item, random, |packer, scout, random| {
            let reach = packer.plate.bed.pose(old).size.xy().max() / 4.0;
            scout.aim_for(old.at.z);
            for _ in 0..POSES / 2 {
                let pose = packer.any_pose(item, random);
                scout.try_at(pose, [old.at.x, old.at.y]);
                (0..TRIES).for_each(|_| scout.try_around(pose, packer.middle(old), reach, random));
            }
        })
    }

    /// The first filling: largest parts first, each kind until one finds no place. Parts lie flat where they
    /// can, since each new pose takes time to prepare and a whole packing should come soon.
    fn fill(&mut self, request: &Request, random: &mut Random) -> Proposal {
        let before = self.pieces().len();
        let batch = (1 + before / BATCH_DIVISOR).min(LARGEST_BATCH) as u64;
        let mut steps = 0;
        while let Some(&item) = self.unfilled.last()
            && steps < batch
            && request.allows(steps)
        {
            steps += 1;
            let is_placed = self.plate.waiting()[item] > 0
                && (0..TRIES).any(|again| self.place_anywhere(item, 0, 1 + again * POSES / 2, random));
            if !is_placed || self.plate.waiting()[item] == 0 {
                self.unfilled.pop();
            }
        }
        Proposal { steps, is_made: self.pieces().len() > before }
    }

    /// Returns whether the move could be made. If not, it may have been made in part.
    fn make(&mut self, kind: Kind, heat: f64, random: &mut Random) -> Option<()> {
        if let Kind::Add = kind {
            let item = self.pick_waiting(random)?;
            return self.place_anywhere(item, self.any_pose(item, random), POSES, random).then_some(());
        }
        let old = self.plate.remove(self.pick(random)?);
        match kind {
            Kind::Translate => {
                let reach = self.plate.bed.pose(&old).size.xy().max() * (0.1 + 0.9 * heat);
                self.place(old.item, random, |packer, scout, random| {
                    scout.aim_for(old.at.z);
                    (0..TRIES).for_each(|_| scout.try_around(old.pose, packer.middle(&old), reach, random))
                })
            }
            Kind::Rotate => self.place_at(old.item, &old, random),
            Kind::Swap => match self.pick_waiting(random).filter(|&item| item != old.item && random.random()) {
                Some(item) => self.place_at(item, &old, random),
                None => {
                    let other = self.plate.remove(self.pick(random)?);
                    self.place_at(old.item, &other, random) && self.place_at(other.item, &old, random)
                }
            },
            // While everything is in, taking a part out is only ever a way to put it elsewhere.
            Kind::Remove => self.standing.left_out > 0.0 || self.place_anywhere(old.item, old.pose, POSES, random),
            Kind::Rebuild => self.rebuild(old, random),
            Kind::Add => unreachable!("adding removes nothing"),
        }
        .then_some(())
    }

    fn rebuild(&mut self, first: Piece, random: &mut Random) -> bool {
        let mut hole = self.plate.bounds(&first).grown(self.plate.bed.raster.pitch);
        hole.min.z = 0.0;
        let mut taken = vec![first];
        for _ in 0..random.random_range(0..=MOST_NEIGHBOURS) {
            // Parts that must stay together can only move together, wherever they are.
            let relations =
                self.plate.bed.task.packing.relations.iter().filter(|relation| relation.involves(first.item));
            let near = match relations.clone().nth(random.random_range(0..2 * relations.count().max(1))) {
                Some(relation) => {
                    (0..self.pieces().len()).filter(|&other| relation.involves(self.pieces()[other].item)).collect()
                }
                None => self.plate.near(&hole),
            };
            if !near.is_empty() {
                taken.push(self.plate.remove(near[random.random_range(0..near.len())]));
            }
        }
        let is_short = self.standing.left_out > 0.0;
        if is_short && let Some(item) = self.pick_waiting(random) {
            taken.push(Piece { item, pose: self.any_pose(item, random), ..first });
        }
        let mut order: Vec<(f64, Piece)> = taken
            .into_iter()
            .map(|piece| (bulk(&self.plate.bed, piece.item) * random.random_range(0.3..1.0), piece))
            .collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Left to itself each part lies flat, so a row that only fits standing up would never be found.
        let uniform: Option<u32> = random.random_bool(UNIFORM_SHARE).then(|| random.random());
        order.into_iter().all(|(_, old)| {
            let is_placed = self.plate.waiting()[old.item] > 0
                && self.place(old.item, random, |packer, scout, random| {
                    let reach = hole.size().xy().max() / 2.0;
                    scout.aim_for(old.at.z);
                    if uniform.is_none() && random.random_bool(HOMING) {
                        scout.try_at(old.pose, [old.at.x, old.at.y]);
                    }
                    for _ in 0..POSES {
                        let count = packer.plate.bed.items[old.item].poses.len();
                        let pose =
                            uniform.map_or_else(|| packer.any_pose(old.item, random), |pose| pose as usize % count);
                        scout.roam(pose, TRIES, random);
                        (0..TRIES).for_each(|_| scout.try_around(pose, packer.middle(&first), reach, random));
                    }
                });
            is_placed || is_short
        })
    }
}

/// How hard an item is to find room for.
fn bulk(bed: &Bed, item: usize) -> f64 {
    bed.items[item].poses[0].size.product()
}

impl SearchSpace for Packer {
    type Snapshot = Vec<Piece>;
    const STRONG_MOVES: usize = KINDS.len();

    fn propose(&mut self, request: &Request, random: &mut Random) -> Result<Proposal> {
        (self.before, self.deadline) = (self.standing, request.deadline.clone());
        let proposal = if self.unfilled.is_empty() {
            let number =
                if let Move::Strong(number) = request.kind { number } else { random.random_range(0..KINDS.len() - 1) };
            Proposal { steps: 1, is_made: self.make(KINDS[number], request.heat, random).is_some() }
        } else {
            self.fill(request, random)
        };
        if proposal.is_made {
            self.measure()
        } else {
            self.plate.undo()
        }
        Ok(proposal)
    }

    fn accept(&mut self) {
        self.plate.keep();
        let ceiling = (self.standing.height * CEILING).max(self.least_height);
        if self.unfilled.is_empty()
            && self.plate.bed.task.is_lowered
            && self.standing.left_out == 0.0
            && (ceiling < self.cost.ceiling || self.before.left_out > 0.0)
        {
            self.cost.ceiling = ceiling;
            self.measure();
        }
    }

    fn undo(&mut self) -> Result<()> {
        self.plate.undo();
        self.standing = self.before;
        Ok(())
    }

    fn energy(&self) -> f64 {
        self.standing.energy
    }

    fn rank(&self) -> Rank {
        let Standing { left_out, height, strain, energy, .. } = self.standing;
        match self.plate.bed.has_relations() {
            false => Rank(left_out, height),
            true if left_out > 0.0 => Rank(f64::MAX, energy),
            true => Rank(strain.hard, strain.wishes),
        }
    }

    fn objective(&self) -> (f64, &'static str) {
        (self.standing.energy, "energy")
    }

    fn is_exhausted(&self) -> bool {
        let (bed, Standing { left_out, height, strain, .. }) = (&self.plate.bed, self.standing);
        let is_low = !bed.task.is_lowered || height <= self.least_height + 4.0 * bed.raster.tolerance.distance();
        let is_full = || {
            self.pieces().iter().map(|piece| bed.items[piece.item].volume).sum::<f64>()
                >= (1.0 - SAME_MEASURE) * bed.task.spare_room()
        };
        match bed.has_relations() {
            true => left_out == 0.0 && strain.hard == 0.0 && strain.wishes == 0.0,
            false => (left_out == 0.0 && is_low) || (is_full() && bed.task.is_settled_by(&bed.load(self.pieces()))),
        }
    }

    fn snapshot(&self) -> Vec<Piece> {
        self.pieces().to_vec()
    }

    fn restore(&mut self, pieces: &Vec<Piece>) -> Result<()> {
        self.plate = Plate::new(self.plate.bed.clone(), pieces);
        self.measure();
        Ok(())
    }
}
