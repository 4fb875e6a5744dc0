//! The gauge of flat figures: what it costs to put one at a place, or anywhere along a line.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::Flat;
use crate::collide::{NoFits, Outline};
use crate::geometry::{Bounds, Vector};
use crate::pack::separation::{Body, Cast, Effort, Gauge, Probe, Sheet};
use crate::search::Random;

/// However slight an overlap is, it costs as much as one of this share of the figures' size.
const LEAST_OVERLAP: f64 = 0.02;
/// A descent slides along so many lines at most.
const LINES: usize = 6;

/// A stretch of a line that lies in one cell.
#[derive(Clone, Copy)]
struct Crossing {
    from: f64,
    to: f64,
    cell: usize,
    body: usize,
}

/// A line along which one figure may move. The body that it stands for is no obstacle to it.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub start: Body,
    pub own: usize,
    pub direction: Flat,
}

#[derive(Clone)]
pub(super) struct Lines {
    no_fits: NoFits,
    crossings: Vec<Crossing>,
}

fn loss(cast: &Cast, a: usize, b: usize, overlap: f64) -> f64 {
    let area = cast.figures[a].heft * cast.figures[b].heft;
    ((overlap + LEAST_OVERLAP * LEAST_OVERLAP * area) * area).sqrt()
}

impl Gauge for Lines {
    const EFFORT: Effort = Effort {
        far_samples: 100,
        near_samples: 10,
        turn: 64,
        exploring_patience: 60,
        patience: 30,
        first_bite: 0.01,
        exploring_bite: 0.002,
        last_bite: 0.00002,
    };

    fn loss(&mut self, cast: &Cast, fixed: usize, moving: usize, offset: &Vector) -> f64 {
        let (cells, at) = (self.no_fits.between(fixed, moving), offset.xy());
        let overlap: f64 =
            self.no_fits.cells[cells].iter().map(|cell| self.no_fits.depth(cell, &at, cast.slack) * cell.width).sum();
        if overlap > 0.0 { loss(cast, fixed, moving, overlap) } else { 0.0 }
    }

    /// Slides along the axes in turn, and then aslant, until that gains nothing.
    fn descend(&mut self, probe: &Probe, (mut body, mut cost): (Body, f64), random: &mut Random) -> (Body, f64) {
        self.no_fits.tidy();
        let (reach, mut axis, mut failures) =
            (probe.sheet.size_of(body.figure).xy().max(), random.random_range(0..2), 0);
        for _ in 0..LINES {
            let direction = match failures {
                _ if cost == 0.0 => None,
                0 | 1 => Some(Flat::ith(axis, 1.0)),
                2 => self.slants(probe.sheet, body, probe.own).choose(random).copied(),
                _ => None,
            };
            let Some(direction) = direction else { break };
            axis = 1 - axis;
            match self.cheapest(probe, Line { start: body, own: probe.own, direction }, reach, cost * (1.0 - 1e-6)) {
                // There is nothing more to gain along the same axis.
                Some((at, cheaper)) => (body.at, cost, failures) = (at.push(0.0), cheaper, usize::from(failures < 2)),
                None => failures += 1,
            }
        }
        (body, cost)
    }

    /// Where they lie along z does not matter.
    fn snap(&self, at: Vector) -> Vector {
        at.xy().push(0.0)
    }

    fn rest(&mut self, sheet: &Sheet, own: usize, axis: usize) -> Vector {
        let start = sheet.body(own);
        self.first_free(sheet, Line { start, own, direction: Flat::ith(axis, 1.0) })
            .filter(|at| at[axis] < start.at[axis])
            .unwrap_or(start.at)
    }
}

impl Lines {
    pub fn new(outlines: Vec<Outline>) -> Self {
        Self { no_fits: NoFits::new(outlines.into()), crossings: Vec::new() }
    }

    /// Finds the crossings within `reach` of a line's start, and returns the stretch that is also on the sheet.
    fn trace(&mut self, sheet: &Sheet, Line { start, own, direction }: Line, reach: f64) -> Range<f64> {
        let (play, slack, mut stretch) =
            (sheet.play(start.figure).unwrap_or_default(), sheet.cast.slack, -reach..reach);
        let inverse = direction.map(f64::recip);
        for axis in (0..2).filter(|&axis| direction[axis] != 0.0) {
            let [a, b] = [0.0, play[axis]].map(|wall| (wall - start.at[axis]) * inverse[axis]);
            stretch = stretch.start.max(a.min(b))..stretch.end.min(a.max(b));
        }
        let [a, b] = [stretch.start, stretch.end].map(|t| start.at.xy() + direction * t);
        let (min, max) = (a.inf(&b), a.sup(&b));
        self.crossings.clear();
        for body in sheet
            .near(Bounds { min: min.push(0.0).into(), max: (max.push(0.0) + sheet.size_of(start.figure)).into() }, own)
        {
            let (figure, origin) = (sheet.body(body).figure, sheet.body(body).at.xy());
            let (at, min, max) =
                (start.at.xy() - origin, (min - origin).add_scalar(slack), (max - origin).add_scalar(-slack));
            'cells: for number in self.no_fits.between(figure, start.figure) {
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
                    let (speed, room) = (side.normal.dot(&direction), side.offset - side.normal.dot(&at));
                    if speed.abs() > 1e-12 {
                        let t = room / speed;
                        (from, to) = if speed > 0.0 {
                            (from, if t < to { t } else { to })
                        } else {
                            (if t > from { t } else { from }, to)
                        };
                    } else if room <= slack {
                        continue 'cells;
                    }
                }
                if to - from > 2.0 * slack && from < stretch.end && to > stretch.start {
                    self.crossings.push(Crossing { from, to, cell: number, body });
                }
            }
        }
        stretch
    }

    /// The first place along a line, from the edge of the sheet on, at which the figure overlaps nothing.
    pub fn first_free(&mut self, sheet: &Sheet, line: Line) -> Option<Vector> {
        self.no_fits.tidy();
        let (stretch, slack) = (self.trace(sheet, line, f64::INFINITY), sheet.cast.slack);
        self.crossings.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
        let mut t = stretch.start;
        for crossing in &self.crossings {
            if crossing.from < t - slack {
                t = t.max(crossing.to);
            }
        }
        (t <= stretch.end + 50.0 * slack).then(|| line.start.at + line.direction.push(0.0) * t)
    }

    /// The cheapest place within `reach` along a line, if that costs less than `limit`. Only places at which the
    /// figure touches something are tried, since the cost between two of those has no dip.
    fn cheapest(
        &mut self,
        &Probe { sheet, weights, .. }: &Probe,
        line: Line,
        reach: f64,
        mut limit: f64,
    ) -> Option<(Flat, f64)> {
        let (stretch, slack, mut best) = (self.trace(sheet, line, reach), sheet.cast.slack, None);
        let is_in = |crossing: &Crossing, t: f64| crossing.from + slack < t && t < crossing.to - slack;
        let groups: SmallVec<[&[Crossing]; 24]> = self.crossings.chunk_by(|a, b| a.body == b.body).collect();
        let ends = groups.iter().flat_map(|group| {
            let ends = group.iter().flat_map(|crossing| [crossing.from, crossing.to]);
            ends.filter(move |&t| !group.iter().any(|crossing| is_in(crossing, t)))
        });
        'places: for t in ends.filter(|t| stretch.contains(t)).chain([stretch.start, stretch.end]) {
            let (at, mut cost) = (line.start.at.xy() + line.direction * t, 0.0);
            for group in &groups {
                let (other, mut overlap) = (sheet.body(group[0].body), 0.0);
                for crossing in group.iter().filter(|crossing| is_in(crossing, t)) {
                    let cell = &self.no_fits.cells[crossing.cell];
                    overlap += self.no_fits.depth(cell, &(at - other.at.xy()), slack) * cell.width;
                }
                if overlap > 0.0 {
                    cost += weights[group[0].body] * loss(&sheet.cast, other.figure, line.start.figure, overlap);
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

    /// The directions, other than the axes, in which a body slides along what it touches or comes out of what it overlaps.
    fn slants(&mut self, sheet: &Sheet, body: Body, own: usize) -> SmallVec<[Flat; 8]> {
        let (slack, mut slants) = (sheet.cast.slack, SmallVec::new());
        for other in sheet.near(sheet.bounds(body).grown(4.0 * slack), own).map(|number| sheet.body(number)) {
            let (cells, at) = (self.no_fits.between(other.figure, body.figure), (body.at - other.at).xy());
            for cell in self.no_fits.cells[cells]
                .iter()
                .filter(|cell| (at - cell.min).min() >= -slack && (cell.max - at).min() >= -slack)
            {
                let rooms =
                    self.no_fits.sides(cell).iter().map(|side| (side.offset - side.normal.dot(&at), side.normal));
                let nearest = rooms.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.0 >= -slack);
                slants.extend(
                    nearest.map(|(room, normal)| if room > slack { normal } else { Flat::new(-normal.y, normal.x) }),
                );
            }
        }
        slants
    }
}
