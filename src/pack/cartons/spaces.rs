//! The empty room of a container, as cuboids that may overlap and of which none holds another.
//!
//! Where boxes need support, the floor of every space is all supported: a space begins only on the tops of boxes.

use smallvec::SmallVec;

use super::yard::Yard;
use crate::geometry::{Bounds, Vector};

#[derive(Clone, Copy)]
pub(super) struct Space {
    pub bounds: Bounds,
    /// How far its nearest corner is from the like corner of its compartment, along the axes. The nearest is filled
    /// first, which keeps the empty room in one piece. Infinite if nothing fits, but it may yet merge with another.
    distance: f64,
}

#[derive(Clone, Default)]
pub(super) struct Spaces(Vec<Space>);

fn holds(outer: &Bounds, inner: &Bounds, slack: f64) -> bool {
    (0..3).all(|axis| outer.min[axis] <= inner.min[axis] + slack && inner.max[axis] <= outer.max[axis] + slack)
}

/// The least that two boxes share along any axis. Either may be inside out.
pub(super) fn depth(a: &Bounds, b: &Bounds) -> f64 {
    let least = |a: f64, b: f64| if a < b { a } else { b };
    let along = |axis: usize| least(a.max[axis] - b.min[axis], b.max[axis] - a.min[axis]);
    least(along(0), least(along(1), along(2)))
}

/// Along each axis, whether a space is filled from its greater end.
pub(super) fn anchor(bounds: &Bounds, yard: &Yard) -> [bool; 3] {
    let cell = yard.cell_of(bounds);
    let is_far = |axis: usize| cell.max[axis] - bounds.max[axis] < bounds.min[axis] - cell.min[axis] - yard.slack;
    [is_far(0), is_far(1), is_far(2) && yard.support == 0.0]
}

impl Space {
    fn new(bounds: Bounds, yard: &Yard) -> Self {
        let (is_far, cell) = (anchor(&bounds, yard), yard.cell_of(&bounds));
        let away = |axis: usize| {
            if is_far[axis] { cell.max[axis] - bounds.max[axis] } else { bounds.min[axis] - cell.min[axis] }
        };
        let counts = yard.size.component_div(&yard.cell);
        let earlier = (0..3).rev().fold(0.0, |earlier, axis| earlier * counts[axis] + cell.min[axis] / yard.cell[axis]);
        // Of two that are equally near, the larger comes first.
        let lead = 100.0 * yard.slack * bounds.size().product() / yard.cell.product();
        let distance = earlier * yard.cell.sum() + away(0) + away(1) + away(2) - lead;
        let is_narrow = (yard.least - (bounds.max - bounds.min)).max() > 2.0 * yard.slack;
        Self { bounds, distance: if is_narrow { f64::INFINITY } else { distance } }
    }
}

impl Spaces {
    pub fn new(yard: &Yard) -> Self {
        let counts = yard.size.component_div(&yard.cell).map(|count| count.round() as u32);
        let cell = |n: u32| {
            let min = Vector::from([n % counts.x, n / counts.x % counts.y, n / counts.x / counts.y].map(f64::from))
                .component_mul(&yard.cell);
            Space::new(Bounds { min: min.into(), max: (min + yard.cell).into() }, yard)
        };
        let mut spaces = Self((0..counts.product()).map(cell).collect());
        for (pin, _) in yard.obstacles.iter().filter(|(_, bears)| *bears && yard.support > 0.0) {
            spaces.add_floor(pin, yard.size.z, yard);
        }
        yard.obstacles.iter().for_each(|(obstacle, _)| spaces.cut(obstacle, yard));
        spaces
    }

    /// The one to fill next, with its position.
    pub fn nearest(&self) -> Option<(usize, Bounds)> {
        let mut nearest = (f64::INFINITY, usize::MAX);
        for (position, space) in self.0.iter().enumerate() {
            if space.distance < nearest.0 {
                nearest = (space.distance, position);
            }
        }
        self.0.get(nearest.1).map(|space| (nearest.1, space.bounds))
    }

    pub fn give_up(&mut self, position: usize, yard: &Yard) {
        if yard.support > 0.0 {
            self.0[position].distance = f64::INFINITY;
        } else {
            self.0.swap_remove(position);
        }
    }

    /// Takes a block out of them all.
    pub fn cut(&mut self, block: &Bounds, yard: &Yard) {
        let (slack, is_supported) = (yard.slack, yard.support > 0.0);
        let (mut struck, mut beside): (SmallVec<[Bounds; 16]>, SmallVec<[Bounds; 16]>) = Default::default();
        self.0.retain(|Space { bounds, .. }| {
            let depth = depth(bounds, block);
            if depth >= -slack {
                if depth > slack { &mut struck } else { &mut beside }.push(*bounds);
            }
            depth <= slack
        });
        // What is left on one side of the block cannot hold what is left on another. Nothing begins in mid-air.
        for side in 0..if is_supported { 5 } else { 6 } {
            let (axis, mut pieces) = (side / 2, SmallVec::<[(f64, Bounds); 16]>::new());
            let least = if is_supported && axis < 2 { 4.0 * slack } else { yard.least[axis] };
            for mut piece in struck.iter().copied() {
                if side % 2 == 0 {
                    piece.max[axis] = block.min[axis]
                } else {
                    piece.min[axis] = block.max[axis]
                }
                if piece.max[axis] - piece.min[axis] >= least - 2.0 * slack {
                    pieces.push(((piece.max - piece.min).product(), piece));
                }
            }
            pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
            let first = self.0.len();
            for (_, piece) in pieces {
                let mut others = self.0[first..].iter().map(|space| &space.bounds).chain(&beside);
                if self.0.len() < first + yard.most_per_side && !others.any(|other| holds(other, &piece, slack)) {
                    self.0.push(Space::new(piece, yard));
                }
            }
        }
    }

    /// Adds the room on a block up to a `ceiling`, and all that it makes with other floors at that height.
    pub fn add_floor(&mut self, block: &Bounds, ceiling: f64, yard: &Yard) {
        let (slack, mut top) = (yard.slack, *block);
        (top.min.z, top.max.z) = (block.max.z, ceiling);
        let mut open: SmallVec<[Bounds; 8]> =
            SmallVec::from_iter((ceiling - top.min.z >= yard.least.z - 2.0 * slack).then_some(top));
        while let Some(new) = open.pop() {
            let is_level = |space: &Space| (space.bounds.min.z - new.min.z).abs() <= slack;
            if self.0.iter().any(|space| is_level(space) && holds(&space.bounds, &new, slack)) {
                continue;
            }
            self.0.retain(|space| !(is_level(space) && holds(&new, &space.bounds, slack)));
            for Space { bounds, .. } in self.0.iter().filter(|space| is_level(space)) {
                let shared = new.shared(bounds);
                for axis in (0..2).filter(|&axis| shared[axis] >= -slack && shared[1 - axis] > 2.0 * slack) {
                    let mut both = Bounds { min: new.min.sup(&bounds.min), max: new.max.inf(&bounds.max) };
                    (both.min[axis], both.max[axis]) =
                        (new.min[axis].min(bounds.min[axis]), new.max[axis].max(bounds.max[axis]));
                    open.push(both);
                }
            }
            self.0.push(Space::new(new, yard));
        }
    }
}
