//! The gauge of solids: the volume that their columns share.

use std::sync::{Arc, OnceLock};

use rand::RngExt;

use super::Bed;
use crate::collide::Slabs;
use crate::geometry::{Vector, transform};
use crate::pack::Placed;
use crate::pack::separation::{Body, Cast, Effort, Gauge, Probe, Sheet};
use crate::search::Random;

/// However slight an overlap is, it costs as much as one of this share of the figures' volume.
const LEAST_OVERLAP: f64 = 0.0003;
/// A descent tries so many places at most.
const TRIES: usize = 40;
/// Its first step is at most this share of the figure's size.
const FIRST_STEP: f64 = 0.25;
/// The finest step along z, in cells.
const FINEST: f64 = 0.2;

#[derive(Clone)]
pub(super) struct Volumes {
    bed: Arc<Bed>,
    /// Of each figure, once it has been needed.
    slabs: Arc<[OnceLock<Slabs>]>,
    /// Cells of the raster along the side of one of ours, and the length of that side.
    merge: usize,
    pitch: f64,
    tallest: f64,
}

impl Volumes {
    /// With the sheet that has a load's parts on it, each on the grid and lifted clear of those before it.
    pub fn new(bed: Arc<Bed>, merge: usize, load: &[Placed]) -> (Self, Sheet) {
        let (task, mut cast) = (&bed.task, Cast::new(&bed.task));
        let heft = cast.figures.iter().map(|figure| figure.heft).fold(0.0, f64::max);
        let tallest = cast.figures.iter().map(|figure| figure.size.z + cast.clearance);
        let tallest = tallest.chain(bed.fixtures().map(|fixture| fixture.bounds.size().z)).fold(0.0, f64::max);
        let mut slabs: Vec<OnceLock<Slabs>> = cast.figures.iter().map(|_| OnceLock::new()).collect();
        for fixture in bed.fixtures() {
            cast.fix(fixture.bounds, heft);
            slabs.push(fixture.columns.slabs(merge, tallest).into());
        }
        let mut sheet = Sheet::new(cast, bed.size);
        let mut gauge =
            Self { bed: bed.clone(), slabs: slabs.into(), merge, pitch: bed.raster.pitch * merge as f64, tallest };
        let mut load = load.to_vec();
        load.sort_by(|a, b| a.bounds.min.z.total_cmp(&b.bounds.min.z));
        for part in load {
            let has_turn = |&figure: &usize| {
                sheet.cast.figures[figure].pose.iter().any(|(_, pose)| pose.turn == transform::linear(&part.transform))
            };
            let figure = sheet.cast.of_item[part.item].clone().find(has_turn).expect("a part is in one of its poses");
            let mut body = Body { figure, at: gauge.snap(part.bounds.min - task.packing.room.min) };
            while !gauge.is_free(&sheet, body, usize::MAX) {
                body.at.z += gauge.pitch;
            }
            sheet.add(body);
        }
        (gauge, sheet)
    }

    fn slabs(&self, cast: &Cast, figure: usize) -> &Slabs {
        self.slabs[figure].get_or_init(|| {
            let (item, pose) = cast.figures[figure].pose.as_ref().expect("what is fixed has its slabs");
            self.bed.terrain().columns(&self.bed.task.packing, *item, pose).slabs(self.merge, self.tallest)
        })
    }

    fn is_free(&mut self, sheet: &Sheet, body: Body, own: usize) -> bool {
        sheet.overlaps(self, body, own).next().is_none()
    }
}

impl Gauge for Volumes {
    const EFFORT: Effort = Effort {
        far_samples: 60,
        near_samples: 15,
        turn: 32,
        exploring_patience: 60,
        patience: 20,
        first_bite: 0.02,
        exploring_bite: 0.005,
        last_bite: 0.0005,
    };

    fn loss(&mut self, cast: &Cast, fixed: usize, moving: usize, offset: &Vector) -> f64 {
        let overlap = self.slabs(cast, fixed).overlap(self.slabs(cast, moving), offset);
        let area = cast.figures[fixed].heft * cast.figures[moving].heft;
        let size = area.sqrt();
        if overlap > 0.0 { (overlap + LEAST_OVERLAP * area * size).cbrt() * size } else { 0.0 }
    }

    fn snap(&self, at: Vector) -> Vector {
        let cells = |length: f64| (length / self.pitch + 1e-9) as u64 as f64 * self.pitch;
        Vector::new(cells(at.x), cells(at.y), at.z)
    }

    /// Steps along each axis in turn. A step that gains grows, and one that gains in neither direction is halved.
    fn descend(&mut self, probe: &Probe, (mut body, mut cost): (Body, f64), random: &mut Random) -> (Body, f64) {
        let (play, finest) =
            (probe.sheet.play(body.figure).unwrap_or_default(), Vector::new(1.0, 1.0, FINEST) * self.pitch);
        let first = probe.sheet.size_of(body.figure).mean() * FIRST_STEP * 0.125f64.powf(random.random());
        let (mut steps, mut tries) =
            (finest.map(|finest| finest.max(first) * if random.random() { 1.0 } else { -1.0 }), 0);
        for axis in (0..3).cycle().skip(random.random_range(0..3)) {
            if cost == 0.0 || tries >= TRIES || steps == Vector::zeros() {
                break;
            }
            let step = if axis < 2 { (steps[axis] / self.pitch).round() * self.pitch } else { steps[axis] };
            let cheaper = [step, -step].into_iter().find_map(|step| {
                let mut next = body;
                next.at[axis] = (body.at[axis] + step).clamp(0.0, play[axis]);
                next.at = self.snap(next.at);
                tries += usize::from(next != body);
                let next_cost = if next == body { cost } else { probe.cost(self, next, cost) };
                (next_cost < cost).then_some((next, next_cost, step))
            });
            if let Some((next, next_cost, step)) = cheaper {
                steps = steps.zip_map(&finest, |step, finest| if step == 0.0 { finest } else { step });
                (body, cost, steps[axis]) = (next, next_cost, 1.3 * step);
            } else {
                steps[axis] =
                    if step.abs() <= finest[axis] { 0.0 } else { (0.4 * step.abs()).max(finest[axis]).copysign(step) };
            }
        }
        (body, cost)
    }

    fn rest(&mut self, sheet: &Sheet, own: usize, _: usize) -> Vector {
        let (mut body, mut step) = (sheet.body(own), 4.0 * self.pitch);
        while step > self.pitch / 64.0 && body.at.z > 0.0 {
            let lower = Body { at: body.at.xy().push((body.at.z - step).max(0.0)), ..body };
            if self.is_free(sheet, lower, own) { body = lower } else { step /= 4.0 }
        }
        body.at
    }
}
