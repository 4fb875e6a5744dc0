//! The overlap metric for flat shapes: the cost of a position, and exact searches along a line.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use crate::collide::{NoFitCache, NoFitShape};
use crate::geometry::{Bounds, Vector};
use crate::pack::methods::separation::{
    MoveEvaluator, OverlapMetric, OverlapScene, SceneBody, ScoredBody, SeparationTuning, ShapeTable,
};
use crate::search::Random;

/// However slight an overlap is, it costs as much as one of this share of the shapes' size.
const MIN_OVERLAP: f64 = 0.02;
/// The most line searches in one descent.
const MAX_LINES: usize = 6;

pub(super) type Vector2 = nalgebra::Vector2<f64>;

/// An interval of a line that lies in one no-fit cell.
#[derive(Clone, Copy)]
struct Crossing {
    from: f64,
    to: f64,
    cell: usize,
    body: usize,
}

/// A line along which one shape may move. `own` is the moving body's index, which is not an obstacle.
#[derive(Clone, Copy)]
pub(super) struct SearchLine {
    pub start: SceneBody,
    pub own: usize,
    pub direction: Vector2,
}

#[derive(Clone)]
pub(super) struct LineSearch {
    no_fits: NoFitCache,
    crossings: Vec<Crossing>,
}

fn loss(table: &ShapeTable, a: usize, b: usize, overlap: f64) -> f64 {
    let area = table.shapes[a].scale * table.shapes[b].scale;
    ((overlap + MIN_OVERLAP * MIN_OVERLAP * area) * area).sqrt()
}

impl OverlapMetric for LineSearch {
    const TUNING: SeparationTuning = SeparationTuning {
        far_samples: 100,
        near_samples: 10,
        batch_moves: 64,
        exploring_patience: 60,
        patience: 30,
        first_shrink: 0.01,
        exploring_shrink: 0.002,
        last_shrink: 0.00002,
    };

    fn loss(&mut self, table: &ShapeTable, fixed: usize, moving: usize, offset: &Vector) -> f64 {
        let (cells, at) = (self.no_fits.between(fixed, moving), offset.xy());
        let overlap: f64 =
            self.no_fits.cells[cells].iter().map(|cell| self.no_fits.depth(cell, &at, table.slack) * cell.width).sum();
        if overlap > 0.0 { loss(table, fixed, moving, overlap) } else { 0.0 }
    }

    /// Searches along the axes in turn, and then obliquely, until that gains nothing.
    fn descend(&mut self, evaluator: &MoveEvaluator, (mut body, mut cost): ScoredBody, rng: &mut Random) -> ScoredBody {
        self.no_fits.evict_if_full();
        let (reach, mut axis, mut failures) =
            (evaluator.scene.size_of(body.shape).xy().max(), rng.random_range(0..2), 0);
        for _ in 0..MAX_LINES {
            let direction = match failures {
                _ if cost == 0.0 => None,
                0 | 1 => Some(Vector2::ith(axis, 1.0)),
                2 => self.directions(evaluator.scene, body, evaluator.own).choose(rng).copied(),
                _ => None,
            };
            let Some(direction) = direction else { break };
            axis = 1 - axis;
            let line = SearchLine { start: body, own: evaluator.own, direction };
            match self.cheapest(evaluator, line, reach, cost * (1.0 - 1e-6)) {
                // There is nothing more to gain along the same axis.
                Some((at, cheaper)) => (body.at, cost, failures) = (at.push(0.0), cheaper, usize::from(failures < 2)),
                None => failures += 1,
            }
        }
        (body, cost)
    }

    /// The z coordinate does not matter.
    fn snap(&self, at: Vector) -> Vector {
        at.xy().push(0.0)
    }

    fn rest(&mut self, scene: &OverlapScene, own: usize, axis: usize) -> Vector {
        let start = scene.body(own);
        self.first_free(scene, SearchLine { start, own, direction: Vector2::ith(axis, 1.0) })
            .filter(|at| at[axis] < start.at[axis])
            .unwrap_or(start.at)
    }
}

impl LineSearch {
    pub fn new(outlines: Vec<NoFitShape>) -> Self {
        Self { no_fits: NoFitCache::new(outlines.into()), crossings: Vec::new() }
    }

    /// Finds the crossings within `reach` of a line's start, and returns the interval that is inside the container.
    fn trace(&mut self, scene: &OverlapScene, line: SearchLine, reach: f64) -> Range<f64> {
        let SearchLine { start, own, direction } = line;
        let (max_position, slack, mut interval) =
            (scene.max_position(start.shape).unwrap_or_default(), scene.table.slack, -reach..reach);
        let inverse = direction.map(f64::recip);
        for axis in (0..2).filter(|&axis| direction[axis] != 0.0) {
            let [a, b] = [0.0, max_position[axis]].map(|wall| (wall - start.at[axis]) * inverse[axis]);
            interval = interval.start.max(a.min(b))..interval.end.min(a.max(b));
        }
        let [a, b] = [interval.start, interval.end].map(|t| start.at.xy() + direction * t);
        let (min, max) = (a.inf(&b), a.sup(&b));
        self.crossings.clear();
        let swept = Bounds { min: min.push(0.0).into(), max: (max.push(0.0) + scene.size_of(start.shape)).into() };
        for body in scene.near(swept, own) {
            let (shape, origin) = (scene.body(body).shape, scene.body(body).at.xy());
            let (at, min, max) =
                (start.at.xy() - origin, (min - origin).add_scalar(slack), (max - origin).add_scalar(-slack));
            'cells: for number in self.no_fits.between(shape, start.shape) {
                let cell = &self.no_fits.cells[number];
                if (cell.min.x >= max.x) | (cell.min.y >= max.y) | (cell.max.x <= min.x) | (cell.max.y <= min.y) {
                    continue;
                }
                let (mut from, mut to) = (f64::NEG_INFINITY, f64::INFINITY);
                for axis in (0..2).filter(|&axis| direction[axis] != 0.0) {
                    let [a, b] = [cell.min[axis], cell.max[axis]].map(|side| (side - at[axis]) * inverse[axis]);
                    let (a, b) = if a < b { (a, b) } else { (b, a) };
                    (from, to) = (if a > from { a } else { from }, if b < to { b } else { to });
                }
                for side in self.no_fits.sides(cell) {
                    let (speed, gap) = (side.normal.dot(&direction), side.offset - side.normal.dot(&at));
                    if speed.abs() > 1e-12 {
                        let t = gap / speed;
                        (from, to) = if speed > 0.0 {
                            (from, if t < to { t } else { to })
                        } else {
                            (if t > from { t } else { from }, to)
                        };
                    } else if gap <= slack {
                        continue 'cells;
                    }
                }
                if to - from > 2.0 * slack && from < interval.end && to > interval.start {
                    self.crossings.push(Crossing { from, to, cell: number, body });
                }
            }
        }
        interval
    }

    /// The first position along a line, from the container's wall on, at which the shape overlaps nothing.
    pub fn first_free(&mut self, scene: &OverlapScene, line: SearchLine) -> Option<Vector> {
        self.no_fits.evict_if_full();
        let (interval, slack) = (self.trace(scene, line, f64::INFINITY), scene.table.slack);
        self.crossings.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
        let mut t = interval.start;
        for crossing in &self.crossings {
            if crossing.from < t - slack {
                t = t.max(crossing.to);
            }
        }
        (t <= interval.end + 50.0 * slack).then(|| line.start.at + line.direction.push(0.0) * t)
    }

    /// The cheapest position within `reach` along a line, if it costs less than `limit`. Only positions at which the
    /// shape touches something are tried, since the cost has no local minimum between them.
    fn cheapest(
        &mut self,
        &MoveEvaluator { scene, weights, .. }: &MoveEvaluator,
        line: SearchLine,
        reach: f64,
        mut limit: f64,
    ) -> Option<(Vector2, f64)> {
        let (interval, slack, mut best) = (self.trace(scene, line, reach), scene.table.slack, None);
        let is_in = |crossing: &Crossing, t: f64| crossing.from + slack < t && t < crossing.to - slack;
        let groups: SmallVec<[&[Crossing]; 24]> = self.crossings.chunk_by(|a, b| a.body == b.body).collect();
        let ends = groups.iter().flat_map(|group| {
            let ends = group.iter().flat_map(|crossing| [crossing.from, crossing.to]);
            ends.filter(move |&t| !group.iter().any(|crossing| is_in(crossing, t)))
        });
        'places: for t in ends.filter(|t| interval.contains(t)).chain([interval.start, interval.end]) {
            let (at, mut cost) = (line.start.at.xy() + line.direction * t, 0.0);
            for group in &groups {
                let (other, mut overlap) = (scene.body(group[0].body), 0.0);
                for crossing in group.iter().filter(|crossing| is_in(crossing, t)) {
                    let cell = &self.no_fits.cells[crossing.cell];
                    overlap += self.no_fits.depth(cell, &(at - other.at.xy()), slack) * cell.width;
                }
                if overlap > 0.0 {
                    cost += weights[group[0].body] * loss(&scene.table, other.shape, line.start.shape, overlap);
                    if cost >= limit {
                        continue 'places;
                    }
                }
            }
            if cost < limit {
                (best, limit) = (Some((at, cost)), cost);
            }
        }
        best
    }

    /// The oblique directions in which a body slides along what it touches, or comes out of what it overlaps.
    fn directions(&mut self, scene: &OverlapScene, body: SceneBody, own: usize) -> SmallVec<[Vector2; 8]> {
        let (slack, mut directions) = (scene.table.slack, SmallVec::new());
        for other in scene.near(scene.bounds(body).grown(4.0 * slack), own).map(|number| scene.body(number)) {
            let (cells, at) = (self.no_fits.between(other.shape, body.shape), (body.at - other.at).xy());
            let cells = self.no_fits.cells[cells].iter();
            for cell in cells.filter(|cell| (at - cell.min).min() >= -slack && (cell.max - at).min() >= -slack) {
                let gaps =
                    self.no_fits.sides(cell).iter().map(|side| (side.offset - side.normal.dot(&at), side.normal));
                let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.0 >= -slack);
                directions.extend(
                    nearest.map(|(gap, normal)| if gap > slack { normal } else { Vector2::new(-normal.y, normal.x) }),
                );
            }
        }
        directions
    }
}
