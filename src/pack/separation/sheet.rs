//! Parts that may overlap, and what a kind of geometry must offer to have them separated.

use std::ops::Range;
use std::sync::Arc;

use crate::geometry::{Bounds, Vector};
use crate::pack::poses::Pose;
use crate::pack::task::Task;
use crate::search::Random;

/// A part in one pose, or something fixed, with the least corner of its bounds at the origin.
pub(in crate::pack) struct Figure {
    pub size: Vector,
    /// A length that says how hard it is to move out of the way.
    pub heft: f64,
    /// With its item; nothing for what is fixed.
    pub pose: Option<(usize, Arc<Pose>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::pack) struct Body {
    pub figure: usize,
    pub at: Vector,
}

/// All the figures of a task: first the poses of its items, and then what is fixed.
pub(in crate::pack) struct Cast {
    pub figures: Vec<Figure>,
    /// For each item, its positions in `figures`.
    pub of_item: Vec<Range<usize>>,
    pub fixed: Vec<Body>,
    pub clearance: f64,
    /// An overlap of this depth is none.
    pub slack: f64,
}

/// How hard a separator tries.
#[derive(Clone, Copy)]
pub(in crate::pack) struct Effort {
    /// Places that a move samples: all over the sheet, and near the body. The best is then improved.
    pub far_samples: usize,
    pub near_samples: usize,
    /// Moves that each separator makes before all compare notes.
    pub turn: u64,
    /// Rounds without a gain that it waits: while exploring, and otherwise.
    pub exploring_patience: usize,
    pub patience: usize,
    /// The share of the height that is cut off: at first, while exploring, and at the very end.
    pub first_bite: f64,
    pub exploring_bite: f64,
    pub last_bite: f64,
}

/// Measures overlap between the figures of one cast.
pub(in crate::pack) trait Gauge: Clone + Send + Sync {
    const EFFORT: Effort;

    /// What it costs that one figure is at an offset from another; 0 if they are apart. It should rise steeply at
    /// first, so that one deep overlap costs less than many slight ones.
    fn loss(&mut self, cast: &Cast, fixed: usize, moving: usize, offset: &Vector) -> f64;

    /// A place that is near, and no further from the origin, at which overlap is quick to measure.
    fn snap(&self, at: Vector) -> Vector {
        at
    }

    /// The cheapest place that small steps lead to, and its cost.
    fn descend(&mut self, probe: &Probe, start: (Body, f64), random: &mut Random) -> (Body, f64);

    /// Where a body that overlaps nothing comes to rest if it is let fall along an axis.
    fn rest(&mut self, sheet: &Sheet, own: usize, axis: usize) -> Vector;
}

#[derive(Clone)]
pub(in crate::pack) struct Sheet {
    pub cast: Arc<Cast>,
    pub size: Vector,
    /// The fixed ones first.
    bodies: Vec<Body>,
    /// Of each body, with the clearance: its least corner, and minus its greatest.
    boxes: Vec<[f64; 6]>,
}

/// A sheet, as one body sees it that looks for a better place.
pub(in crate::pack) struct Probe<'a> {
    pub sheet: &'a Sheet,
    pub own: usize,
    /// Of its losses with each other body.
    pub weights: &'a [f64],
}

impl Cast {
    pub fn new(task: &Task) -> Self {
        let packing = &task.packing;
        let mut cast = Self {
            figures: Vec::new(),
            of_item: Vec::new(),
            fixed: Vec::new(),
            clearance: packing.clearance,
            slack: packing.slack() / 100.0,
        };
        for (number, item) in packing.items.iter().enumerate() {
            let (first, heft) = (cast.figures.len(), item.measure.powf(1.0 / packing.dimensions as f64));
            let figure = |pose: &Arc<Pose>| Figure { size: pose.size, heft, pose: Some((number, pose.clone())) };
            cast.figures.extend(task.poses(number).filter(|_| task.counts[number] > 0).map(figure));
            cast.of_item.push(first..cast.figures.len());
        }
        cast
    }

    pub fn fix(&mut self, bounds: Bounds, heft: f64) {
        self.fixed.push(Body { figure: self.figures.len(), at: bounds.min.coords });
        self.figures.push(Figure { size: bounds.size(), heft, pose: None });
    }

    /// Of a figure that is not fixed.
    pub fn item(&self, figure: usize) -> usize {
        self.figures[figure].pose.as_ref().expect("the figure is a part").0
    }

    /// The figures of the same item.
    pub fn poses(&self, figure: usize) -> Range<usize> {
        self.of_item[self.item(figure)].clone()
    }
}

impl Sheet {
    pub fn new(cast: Cast, size: Vector) -> Self {
        let mut sheet = Self { cast: Arc::new(cast), size, bodies: Vec::new(), boxes: Vec::new() };
        sheet.cast.clone().fixed.iter().for_each(|&body| sheet.add(body));
        sheet
    }

    pub fn body(&self, number: usize) -> Body {
        self.bodies[number]
    }

    /// The numbers of the bodies that can move.
    pub fn loose(&self) -> Range<usize> {
        self.cast.fixed.len()..self.bodies.len()
    }

    pub fn layout(&self) -> &[Body] {
        &self.bodies[self.loose()]
    }

    pub fn lay_out(&mut self, layout: &[Body]) {
        self.bodies.truncate(self.loose().start);
        self.boxes.truncate(self.bodies.len());
        layout.iter().for_each(|&body| self.add(body));
    }

    pub fn add(&mut self, body: Body) {
        self.bodies.push(body);
        self.boxes.push([0.0; 6]);
        self.put(self.bodies.len() - 1, body);
    }

    pub fn put(&mut self, number: usize, body: Body) {
        let Bounds { min, max } = self.bounds(body).grown(self.cast.clearance - self.cast.slack);
        (self.bodies[number], self.boxes[number]) = (body, [min.x, min.y, min.z, -max.x, -max.y, -max.z]);
    }

    pub fn size_of(&self, figure: usize) -> Vector {
        self.cast.figures[figure].size
    }

    pub fn bounds(&self, body: Body) -> Bounds {
        Bounds { min: body.at.into(), max: (body.at + self.size_of(body.figure)).into() }
    }

    /// How far from the origin a figure may be; nothing if it is too large for the sheet.
    pub fn play(&self, figure: usize) -> Option<Vector> {
        let play = Some(self.size - self.size_of(figure)).filter(|play| play.min() >= -50.0 * self.cast.slack)?;
        Some(play.sup(&Vector::zeros()))
    }

    /// The bodies, other than `own`, that are within the clearance of some bounds; in order.
    pub fn near(&self, Bounds { min, max }: Bounds, own: usize) -> impl Iterator<Item = usize> {
        let limits = [max.x, max.y, max.z, -min.x, -min.y, -min.z];
        let meets = move |bounds: &[f64; 6]| (0..6).fold(true, |meets, side| meets & (bounds[side] < limits[side]));
        self.boxes
            .iter()
            .enumerate()
            .filter(move |&(number, bounds)| meets(bounds) && number != own)
            .map(|(number, _)| number)
    }

    /// Each body that one would overlap, and the loss.
    pub fn overlaps(&self, gauge: &mut impl Gauge, body: Body, own: usize) -> impl Iterator<Item = (usize, f64)> {
        let loss = move |number: usize| {
            let other = self.bodies[number];
            (number, gauge.loss(&self.cast, other.figure, body.figure, &(body.at - other.at)))
        };
        self.near(self.bounds(body), own).map(loss).filter(|&(_, loss)| loss > 0.0)
    }
}

impl Probe<'_> {
    /// The sum of the weighted losses at a place; or else something that is not below `limit`.
    pub fn cost(&self, gauge: &mut impl Gauge, body: Body, limit: f64) -> f64 {
        let mut cost = 0.0;
        for (other, loss) in self.sheet.overlaps(gauge, body, self.own) {
            cost += self.weights[other] * loss;
            if cost >= limit {
                break;
            }
        }
        cost
    }
}
