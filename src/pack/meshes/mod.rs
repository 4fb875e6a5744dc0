//! Solids of any shape: annealing for a first packing, and then separation, on a coarse grid and on a fine one.
//!
//! Under annealing the design is always valid. A part is given a pose and a place in plan, and takes the lowest height
//! at which it is clear of all others, which may be under them or inside a hollow; where there are relations, it takes
//! the free height that suits those. The annealer moves, turns, swaps, adds and removes parts.

mod moves;
mod plate;
mod spots;
mod terrain;
mod volumes;

use std::sync::Arc;

use self::moves::Packer;
use self::plate::Piece;
use self::terrain::Fixture;
pub(super) use self::terrain::Terrain;
use self::volumes::Volumes;

use super::poses::Pose;
use super::task::{Load, Task};
use super::{Placed, separation};
use crate::collide::{Columns, Raster};
use crate::error::Result;
use crate::geometry::Vector;
use crate::search::{Annealer, RunControl};

/// Separation needs many moves for each part, so more parts than this are only annealed.
const MOST_SEPARATED: usize = 400;
/// The share of the stint for annealing if separation follows: where all parts may fit, and where they cannot.
const ANNEALING: f64 = 0.03;
const ANNEALING_TO_CHOOSE: f64 = 0.3;
/// The stages of separation: how many cells are merged along each side, and the share of the stint.
const STAGES: [(usize, f64); 2] = [(2, 0.65), (1, 1.0)];

/// Of each part, the poses that are tried first, and the share of the stint for those.
const FIRST_POSES: usize = 24;
const TIGHT_SHARE: f64 = 0.7;

/// One kind of part, as it may be used in a task.
struct Kind {
    count: usize,
    volume: f64,
    /// In units of volume: on average, a kind is worth its own.
    worth: f64,
    weight: f64,
    poses: Vec<Arc<Pose>>,
}

/// A task, as the annealer sees it.
struct Bed {
    task: Task,
    items: Vec<Kind>,
    size: Vector,
    raster: Raster,
}

pub(super) async fn solve(task: &Task, control: &RunControl) -> Result<Load> {
    // Each pose takes long to prepare, and most of a free part's are of little use. So they come in only at the end.
    let tight = Task { most_poses: FIRST_POSES, ..task.clone() };
    let has_more = task.items().any(|item| tight.poses(item).count() < task.poses(item).count());
    if !has_more || task.items().any(|item| tight.poses(item).next().is_none()) {
        return search(task, control).await;
    }
    let first = search(&tight, &control.sub_budget(TIGHT_SHARE)).await?;
    let last = match Arc::new(Bed::new(task)) {
        _ if task.is_settled_by(&first) => return Ok(first),
        bed if bed.is_separable() => separate(bed, 1, &first, control).await,
        _ => search(task, control).await?,
    };
    Ok(task.better(first, last))
}

async fn separate(bed: Arc<Bed>, merge: usize, start: &Load, control: &RunControl) -> Load {
    let (gauge, sheet) = Volumes::new(bed.clone(), merge, start);
    separation::improve(&bed.task, control, sheet, gauge).await
}

async fn search(task: &Task, control: &RunControl) -> Result<Load> {
    let bed = Arc::new(Bed::new(task));
    if !bed.is_separable() {
        return anneal(&bed, control).await;
    }
    let share = if task.may_all_fit() { ANNEALING } else { ANNEALING_TO_CHOOSE };
    let mut best = anneal(&bed, &control.sub_budget(share)).await?;
    let mut last = best.clone();
    for (merge, share) in STAGES {
        if task.is_settled_by(&best) || control.is_spent() {
            break;
        }
        let load = separate(bed.clone(), merge, &last, &control.sub_budget(share)).await;
        best = task.better(best, load.clone());
        // A load from a coarse grid has room to gain on the next, so it goes on unless it has fewer parts.
        last = if task.rank(&load).0 <= task.rank(&best).0 { load } else { best.clone() };
    }
    Ok(best)
}

/// However short the stint is, each of the parts gets a try.
async fn anneal(bed: &Arc<Bed>, control: &RunControl) -> Result<Load> {
    let task = &bed.task;
    let watch = |annealer: &Annealer<Packer>| {
        task.hold(!annealer.current().is_filled(), || bed.load(annealer.best()));
        task.show(|| bed.load(annealer.current().pieces()));

        Ok(())
    };
    let mut annealer = control.annealer(Packer::new(bed.clone()), bed.most_placed() as u64);
    control.anneal(&mut annealer, Packer::is_filled, watch).await?;
    let load = bed.load(annealer.best());
    task.offer(&load);
    Ok(load)
}

impl Bed {
    fn new(task: &Task) -> Self {
        let packing = &task.packing;
        let volume = |item: usize| packing.items[item].measure;
        let scale = task.items().map(volume).sum::<f64>() / task.items().map(|item| task.worths[item]).sum::<f64>();
        let kind = |item: usize| {
            let poses: Vec<Arc<Pose>> = task.poses(item).filter(|_| task.counts[item] > 0).cloned().collect();
            let count = if poses.is_empty() { 0 } else { task.counts[item] };
            Kind {
                count,
                volume: volume(item),
                worth: task.worths[item] * scale,
                weight: packing.items[item].weight,
                poses,
            }
        };
        let raster = packing.terrain.get_or_init(|| Terrain::new(packing)).raster;
        Self { items: (0..packing.items.len()).map(kind).collect(), size: task.size, raster, task: task.clone() }
    }

    fn terrain(&self) -> &Terrain {
        self.task.packing.terrain.get().expect("a bed has made its terrain")
    }

    fn fixtures(&self) -> impl Iterator<Item = &Fixture> {
        self.terrain().fixtures.iter().filter(|fixture| self.task.is_first || !fixture.is_pin)
    }

    /// About how many parts could be in at once, at most.
    fn most_placed(&self) -> usize {
        let (task, least) =
            (&self.task, self.task.items().map(|item| self.items[item].volume).fold(f64::INFINITY, f64::min));
        task.part_count().min(task.items().count().saturating_add((task.spare_room() / least) as usize))
    }

    fn is_separable(&self) -> bool {
        !self.has_relations() && self.most_placed() <= MOST_SEPARATED
    }

    fn has_relations(&self) -> bool {
        !self.task.packing.relations.is_empty()
    }

    fn overhang(&self) -> f64 {
        self.task.overhang()
    }

    fn pose(&self, piece: &Piece) -> &Pose {
        &self.items[piece.item].poses[piece.pose]
    }

    fn columns(&self, piece: &Piece) -> &Columns {
        self.terrain().columns(&self.task.packing, piece.item, self.pose(piece))
    }

    fn placed(&self, piece: &Piece) -> Placed {
        self.task.place(piece.item, self.pose(piece), &piece.at)
    }

    fn load(&self, pieces: &[Piece]) -> Load {
        pieces.iter().map(|piece| self.placed(piece)).collect()
    }

    /// With the pinned parts before them.
    fn parts(&self, pieces: &[Piece]) -> Load {
        self.task.pins().iter().copied().chain(pieces.iter().map(|piece| self.placed(piece))).collect()
    }
}
