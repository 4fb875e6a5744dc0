//! A packing as a design space: its moves, and the energy that judges them.

use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;

use super::model::{ColumnModel, GridPiece};
use super::placed_columns::PlacedColumns;
use super::positions::{CEILING_PENALTY, PositionCost, PositionSearch};
use crate::error::Result;
use crate::pack::problem::{MEASURE_TOLERANCE, Penalty};
use crate::search::{Move, Proposal, Random, Rank, Request, SearchSpace, TimeSlice, pick_weighted};

/// A move of the first filling places one part for every `BATCH_DIVISOR` already placed, so that the cost of evaluating
/// the move is spread over more parts as it grows.
const BATCH_DIVISOR: usize = 16;
const MAX_BATCH: usize = 256;
/// The effort of placing one part: poses, positions for each pose, and tries near the best position. More make each
/// move better, and the moves fewer.
const POSES: usize = 8;
const TRIES: usize = 5;
const REFINING_TRIES: usize = 40;
/// The ceiling, as a share of the lowest packing so far.
const CEILING: f64 = 0.9;
/// The share of moves that start from a part above the ceiling. The other moves make room for such parts.
const TOP_SHARE: f64 = 0.2;
/// The most neighbours that a rebuild removes, and the chance that each tries its old position again.
const MAX_NEIGHBOURS: usize = 3;
const RETURN_CHANCE: f64 = 0.8;
/// The share of rebuilds in which all copies of a part take one pose.
const UNIFORM_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
enum MoveKind {
    Translate,
    Rotate,
    Swap,
    Add,
    Remove,
    /// Takes out a part and some of its neighbours, and puts them back wherever is best.
    Rebuild,
}

const KINDS: [MoveKind; 6] =
    [MoveKind::Translate, MoveKind::Rotate, MoveKind::Swap, MoveKind::Add, MoveKind::Remove, MoveKind::Rebuild];

#[derive(Clone)]
pub(super) struct PackingSpace {
    placed: PlacedColumns,
    cost: PositionCost,
    /// Items that the first filling has yet to try, the largest last.
    unfilled: Vec<usize>,
    /// A lower bound on the height of a complete packing.
    min_height: f64,
    score: PackingScore,
    before: PackingScore,
    /// The deadline of the current move.
    deadline: TimeSlice,
}

#[derive(Clone, Copy, Debug, Default)]
struct PackingScore {
    energy: f64,
    height: f64,
    left_out: f64,
    penalty: Penalty,
}

impl PackingSpace {
    pub fn new(model: Arc<ColumnModel>) -> Self {
        let placed = PlacedColumns::new(model.clone(), &[]);
        let (subproblem, unfilled) = (&model.subproblem, model.subproblem.by_priority().into_iter().rev().collect());
        let min_height = subproblem.min_height().min(model.size.z);
        let cost = PositionCost { ceiling: if subproblem.minimises_height { min_height } else { model.size.z } };
        let (score, deadline) = (PackingScore::default(), TimeSlice::of(Duration::MAX));
        let mut space = Self { placed, cost, unfilled, min_height, score, before: score, deadline };
        space.evaluate();
        space
    }

    pub fn pieces(&self) -> &[GridPiece] {
        self.placed.pieces()
    }

    /// Whether the first filling has tried every item, or has no need to.
    pub fn is_filled(&self) -> bool {
        self.unfilled.is_empty() || self.is_exhausted()
    }

    fn evaluate(&mut self) {
        let (placed, items) = (&self.placed, &self.placed.model.items);
        let profit = |count: &dyn Fn(usize) -> usize| {
            (0..items.len()).map(|item| items[item].profit * count(item) as f64).sum::<f64>()
        };
        let left_out = profit(&|item| placed.unplaced()[item]);
        let placed_profit = profit(&|item| items[item].count - placed.unplaced()[item]);
        let mean =
            (placed_profit + left_out) / (placed.pieces().len() + placed.unplaced().iter().sum::<usize>()) as f64;
        // A small part that sticks out spoils the height as much as a large one.
        let weight = |item: usize| items[item].volume + mean / 2.0;
        let (mut energy, mut height) = (0.0, placed.model.subproblem.height(&[]));
        for piece in placed.pieces() {
            let (height_cost, excess) = self.cost.terms(placed, piece);
            energy += items[piece.item].volume * height_cost + weight(piece.item) * excess;
            height = placed.top(piece).max(height);
        }
        // A part that is left out must cost more than it could anywhere in the box.
        let outside = 4.0 * (1.0 + CEILING_PENALTY) * placed.model.size.max();
        let worth_left_out = |item: usize| (items[item].profit + 0.02 * mean) * placed.unplaced()[item] as f64;
        let unplaced: f64 = (0..items.len()).map(worth_left_out).sum();
        let (mut energy, mut penalty) = (energy + outside * unplaced, Penalty::default());
        if placed.model.has_relations() {
            penalty = placed.model.packing().penalty(&placed.model.parts(placed.pieces()), None);
            let missing =
                Penalty { hard: outside * placed.unplaced().iter().sum::<usize>() as f64, ..Penalty::default() };
            energy = PositionCost::of_penalty(placed, penalty) + PositionCost::of_penalty(placed, missing);
        }
        self.score = PackingScore { energy, height, left_out, penalty };
    }

    fn any_pose(&self, item: usize, rng: &mut Random) -> usize {
        rng.random_range(0..self.placed.model.items[item].poses.len())
    }

    fn centre(&self, piece: &GridPiece) -> [f64; 2] {
        let size = self.placed.model.pose(piece).size;
        [0, 1].map(|axis| piece.at[axis] + size[axis] / 2.0)
    }

    /// Picks a placed piece, favouring those above the ceiling, since only they set the height.
    fn pick(&self, rng: &mut Random) -> Option<usize> {
        let pieces = self.placed.pieces();
        let excesses = pieces.iter().map(|piece| self.cost.terms(&self.placed, piece).1);
        let prefers_top = rng.random_bool(TOP_SHARE) && !self.placed.model.has_relations();
        let sticking_out = if prefers_top { pick_weighted(excesses, rng) } else { None };
        sticking_out.or_else(|| (!pieces.is_empty()).then(|| rng.random_range(0..pieces.len())))
    }

    fn pick_unplaced(&self, rng: &mut Random) -> Option<usize> {
        pick_weighted(self.placed.unplaced().iter().map(|&count| count.min(1) as f64), rng)
    }

    /// Lets `look` try positions for a part, and puts it at the best. Returns whether there was one.
    fn place(
        &mut self,
        item: usize,
        rng: &mut Random,
        look: impl FnOnce(&Self, &mut PositionSearch, &mut Random),
    ) -> bool {
        if !self.placed.can_take(item) {
            return false;
        }
        let mut search = PositionSearch::new(&self.placed, self.cost, item, &self.deadline);
        look(self, &mut search, rng);
        search.refine(REFINING_TRIES, rng);
        search.best().map(|piece| self.placed.add(piece)).is_some()
    }

    /// Tries `first_pose` and then random ones, up to `poses` in all.
    fn place_anywhere(&mut self, item: usize, first_pose: usize, poses: usize, rng: &mut Random) -> bool {
        self.place(item, rng, |space, search, rng| {
            for round in 0..poses.min(space.placed.model.items[item].poses.len() + 1) {
                let pose = if round == 0 { first_pose } else { space.any_pose(item, rng) };
                search.try_anywhere(pose, 4 * TRIES, rng);
            }
        })
    }

    /// Puts a part, in a few poses at random, about where `old` was.
    fn place_at(&mut self, item: usize, old: &GridPiece, rng: &mut Random) -> bool {
        self.place(item, rng, |space, search, rng| {
            let reach = space.placed.model.pose(old).size.xy().max() / 4.0;
            search.aim_for(old.at.z);
            for _ in 0..POSES / 2 {
                let pose = space.any_pose(item, rng);
                search.try_at(pose, [old.at.x, old.at.y]);
                (0..TRIES).for_each(|_| search.try_around(pose, space.centre(old), reach, rng));
            }
        })
    }

    /// The first filling: largest items first, each until a copy finds no position. Parts lie flat where they can,
    /// since each new pose takes time to prepare and a complete packing should come soon.
    fn fill(&mut self, request: &Request, rng: &mut Random) -> Proposal {
        let before = self.pieces().len();
        let batch = (1 + before / BATCH_DIVISOR).min(MAX_BATCH) as u64;
        let mut steps = 0;
        while let Some(&item) = self.unfilled.last()
            && steps < batch
            && request.allows(steps)
        {
            steps += 1;
            let is_placed = self.placed.unplaced()[item] > 0
                && (0..TRIES).any(|again| self.place_anywhere(item, 0, 1 + again * POSES / 2, rng));
            if !is_placed || self.placed.unplaced()[item] == 0 {
                self.unfilled.pop();
            }
        }
        Proposal { steps, is_made: self.pieces().len() > before }
    }

    /// Returns `None` if the move could not be made, in which case it may have been made in part.
    fn make(&mut self, kind: MoveKind, heat: f64, rng: &mut Random) -> Option<()> {
        if let MoveKind::Add = kind {
            let item = self.pick_unplaced(rng)?;
            return self.place_anywhere(item, self.any_pose(item, rng), POSES, rng).then_some(());
        }
        let old = self.placed.remove(self.pick(rng)?);
        match kind {
            MoveKind::Translate => {
                let reach = self.placed.model.pose(&old).size.xy().max() * (0.1 + 0.9 * heat);
                self.place(old.item, rng, |space, search, rng| {
                    search.aim_for(old.at.z);
                    (0..TRIES).for_each(|_| search.try_around(old.pose, space.centre(&old), reach, rng))
                })
            }
            MoveKind::Rotate => self.place_at(old.item, &old, rng),
            MoveKind::Swap => match self.pick_unplaced(rng).filter(|&item| item != old.item && rng.random()) {
                Some(item) => self.place_at(item, &old, rng),
                None => {
                    let other = self.placed.remove(self.pick(rng)?);
                    self.place_at(old.item, &other, rng) && self.place_at(other.item, &old, rng)
                }
            },
            // While all parts are placed, removing one is only useful in order to put it elsewhere.
            MoveKind::Remove => self.score.left_out > 0.0 || self.place_anywhere(old.item, old.pose, POSES, rng),
            MoveKind::Rebuild => self.rebuild(old, rng),
            MoveKind::Add => unreachable!("adding removes nothing"),
        }
        .then_some(())
    }

    fn rebuild(&mut self, first: GridPiece, rng: &mut Random) -> bool {
        let mut hole = self.placed.bounds(&first).grown(self.placed.model.raster.pitch);
        hole.min.z = 0.0;
        let mut taken = vec![first];
        for _ in 0..rng.random_range(0..=MAX_NEIGHBOURS) {
            // Parts that must stay together can only move together, wherever they are.
            let relations =
                self.placed.model.packing().relations.iter().filter(|relation| relation.involves(first.item));
            let near = match relations.clone().nth(rng.random_range(0..2 * relations.count().max(1))) {
                Some(relation) => {
                    (0..self.pieces().len()).filter(|&other| relation.involves(self.pieces()[other].item)).collect()
                }
                None => self.placed.near(&hole),
            };
            if !near.is_empty() {
                taken.push(self.placed.remove(near[rng.random_range(0..near.len())]));
            }
        }
        let is_short = self.score.left_out > 0.0;
        if is_short && let Some(item) = self.pick_unplaced(rng) {
            taken.push(GridPiece { item, pose: self.any_pose(item, rng), ..first });
        }
        let keyed = |piece: GridPiece| (box_volume(&self.placed.model, piece.item) * rng.random_range(0.3..1.0), piece);
        let mut order: Vec<(f64, GridPiece)> = taken.into_iter().map(keyed).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Placed one by one, parts lie flat, so a row that only fits standing up would never be found.
        let uniform: Option<u32> = rng.random_bool(UNIFORM_SHARE).then(|| rng.random());
        order.into_iter().all(|(_, old)| {
            let is_placed = self.placed.unplaced()[old.item] > 0
                && self.place(old.item, rng, |space, search, rng| {
                    let reach = hole.size().xy().max() / 2.0;
                    search.aim_for(old.at.z);
                    if uniform.is_none() && rng.random_bool(RETURN_CHANCE) {
                        search.try_at(old.pose, [old.at.x, old.at.y]);
                    }
                    for _ in 0..POSES {
                        let count = space.placed.model.items[old.item].poses.len();
                        let pose = uniform.map_or_else(|| space.any_pose(old.item, rng), |pose| pose as usize % count);
                        search.try_anywhere(pose, TRIES, rng);
                        (0..TRIES).for_each(|_| search.try_around(pose, space.centre(&first), reach, rng));
                    }
                });
            is_placed || is_short
        })
    }
}

/// How hard an item is to find room for.
fn box_volume(model: &ColumnModel, item: usize) -> f64 {
    model.items[item].poses[0].size.product()
}

impl SearchSpace for PackingSpace {
    type Snapshot = Vec<GridPiece>;
    const STRONG_MOVES: usize = KINDS.len();

    fn propose(&mut self, request: &Request, rng: &mut Random) -> Result<Proposal> {
        (self.before, self.deadline) = (self.score, request.deadline.clone());
        let proposal = if self.unfilled.is_empty() {
            let number =
                if let Move::Strong(number) = request.kind { number } else { rng.random_range(0..KINDS.len() - 1) };
            Proposal { steps: 1, is_made: self.make(KINDS[number], request.heat, rng).is_some() }
        } else {
            self.fill(request, rng)
        };
        if proposal.is_made {
            self.evaluate()
        } else {
            self.placed.undo()
        }
        Ok(proposal)
    }

    fn accept(&mut self) {
        self.placed.keep();
        let ceiling = (self.score.height * CEILING).max(self.min_height);
        if self.unfilled.is_empty()
            && self.placed.model.subproblem.minimises_height
            && self.score.left_out == 0.0
            && (ceiling < self.cost.ceiling || self.before.left_out > 0.0)
        {
            self.cost.ceiling = ceiling;
            self.evaluate();
        }
    }

    fn undo(&mut self) -> Result<()> {
        self.placed.undo();
        self.score = self.before;
        Ok(())
    }

    fn energy(&self) -> f64 {
        self.score.energy
    }

    fn rank(&self) -> Rank {
        let PackingScore { left_out, height, penalty, energy, .. } = self.score;
        match self.placed.model.has_relations() {
            false => Rank(left_out, height),
            true if left_out > 0.0 => Rank(f64::MAX, energy),
            true => Rank(penalty.hard, penalty.wishes),
        }
    }

    fn is_exhausted(&self) -> bool {
        let (model, PackingScore { left_out, height, penalty, .. }) = (&self.placed.model, self.score);
        let is_low =
            !model.subproblem.minimises_height || height <= self.min_height + 4.0 * model.raster.tolerance.distance();
        let is_full = || {
            self.pieces().iter().map(|piece| model.items[piece.item].volume).sum::<f64>()
                >= (1.0 - MEASURE_TOLERANCE) * model.subproblem.spare_capacity()
        };
        if model.has_relations() {
            return left_out == 0.0 && penalty.hard == 0.0 && penalty.wishes == 0.0;
        }
        (left_out == 0.0 && is_low) || (is_full() && model.subproblem.is_optimal(&model.load(self.pieces())))
    }

    fn snapshot(&self) -> Vec<GridPiece> {
        self.pieces().to_vec()
    }

    fn restore(&mut self, pieces: &Vec<GridPiece>) -> Result<()> {
        self.placed = PlacedColumns::new(self.placed.model.clone(), pieces);
        self.evaluate();
        Ok(())
    }
}
