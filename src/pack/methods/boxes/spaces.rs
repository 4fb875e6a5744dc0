//! The empty space of a container, as maximal cuboids: they may overlap, but none contains another.
//!
//! If boxes need support, the whole floor of every space is supported: a space begins only on the tops of boxes.

use smallvec::SmallVec;

use super::catalogue::BlockCatalogue;
use crate::geometry::{Bounds, Vector};

#[derive(Clone, Copy)]
pub(super) struct MaximalSpace {
    pub bounds: Bounds,
    /// The Manhattan distance from its anchor corner to that of its compartment. The nearest space is filled first,
    /// which keeps the empty space in one piece. Infinite if nothing fits, but the space may yet merge with another.
    distance: f64,
}

/// A plain list: with up to 300 spaces, a cut through a `BoxIndex` takes at least 4 times as long.
#[derive(Clone, Default)]
pub(super) struct MaximalSpaces(Vec<MaximalSpace>);

fn contains(outer: &Bounds, inner: &Bounds, slack: f64) -> bool {
    (0..3).all(|axis| outer.min[axis] <= inner.min[axis] + slack && inner.max[axis] <= outer.max[axis] + slack)
}

/// The penetration depth of two boxes: the minimum over the axes. Either box may have a negative size.
pub(super) fn depth(a: &Bounds, b: &Bounds) -> f64 {
    let min_size = |a: f64, b: f64| if a < b { a } else { b };
    let along = |axis: usize| min_size(a.max[axis] - b.min[axis], b.max[axis] - a.min[axis]);
    min_size(along(0), min_size(along(1), along(2)))
}

/// For each axis, whether a space is filled from its maximum end.
pub(super) fn anchor(bounds: &Bounds, catalogue: &BlockCatalogue) -> [bool; 3] {
    let cell = catalogue.cell_of(bounds);
    let is_far = |axis: usize| cell.max[axis] - bounds.max[axis] < bounds.min[axis] - cell.min[axis] - catalogue.slack;
    [is_far(0), is_far(1), is_far(2) && !catalogue.needs_support()]
}

impl MaximalSpace {
    fn new(bounds: Bounds, catalogue: &BlockCatalogue) -> Self {
        let (is_far, cell) = (anchor(&bounds, catalogue), catalogue.cell_of(&bounds));
        let away = |axis: usize| {
            if is_far[axis] { cell.max[axis] - bounds.max[axis] } else { bounds.min[axis] - cell.min[axis] }
        };
        let counts = catalogue.size.component_div(&catalogue.cell);
        let earlier =
            (0..3).rev().fold(0.0, |earlier, axis| earlier * counts[axis] + cell.min[axis] / catalogue.cell[axis]);
        // Of two that are equally near, the larger comes first.
        let lead = 100.0 * catalogue.slack * bounds.size().product() / catalogue.cell.product();
        let distance = earlier * catalogue.cell.sum() + away(0) + away(1) + away(2) - lead;
        let is_narrow = (catalogue.min_size - (bounds.max - bounds.min)).max() > 2.0 * catalogue.slack;
        Self { bounds, distance: if is_narrow { f64::INFINITY } else { distance } }
    }
}

impl MaximalSpaces {
    pub fn new(catalogue: &BlockCatalogue) -> Self {
        let counts = catalogue.size.component_div(&catalogue.cell).map(|count| count.round() as u32);
        let cell = |n: u32| {
            let min = Vector::from([n % counts.x, n / counts.x % counts.y, n / counts.x / counts.y].map(f64::from))
                .component_mul(&catalogue.cell);
            MaximalSpace::new(Bounds { min: min.into(), max: (min + catalogue.cell).into() }, catalogue)
        };
        let mut spaces = Self((0..counts.product()).map(cell).collect());
        for (pin, _) in catalogue.obstacles.iter().filter(|(_, supports)| *supports && catalogue.needs_support()) {
            spaces.add_floor(pin, catalogue.size.z, catalogue);
        }
        catalogue.obstacles.iter().for_each(|(obstacle, _)| spaces.cut(obstacle, catalogue));
        spaces
    }

    /// The space to fill next, with its index.
    pub fn nearest(&self) -> Option<(usize, Bounds)> {
        let mut nearest = (f64::INFINITY, usize::MAX);
        for (position, space) in self.0.iter().enumerate() {
            if space.distance < nearest.0 {
                nearest = (space.distance, position);
            }
        }
        self.0.get(nearest.1).map(|space| (nearest.1, space.bounds))
    }

    pub fn discard(&mut self, position: usize, catalogue: &BlockCatalogue) {
        if catalogue.needs_support() {
            self.0[position].distance = f64::INFINITY;
        } else {
            self.0.swap_remove(position);
        }
    }

    /// Subtracts a block from all spaces.
    pub fn cut(&mut self, block: &Bounds, catalogue: &BlockCatalogue) {
        let (slack, is_supported) = (catalogue.slack, catalogue.needs_support());
        let (mut overlapped, mut beside): (SmallVec<[Bounds; 16]>, SmallVec<[Bounds; 16]>) = Default::default();
        self.0.retain(|MaximalSpace { bounds, .. }| {
            let depth = depth(bounds, block);
            if depth >= -slack {
                if depth > slack { &mut overlapped } else { &mut beside }.push(*bounds);
            }
            depth <= slack
        });
        // A remainder on one side of the block cannot contain one on another side. Under support, `add_floor` makes the
        // spaces on top.
        for side in 0..if is_supported { 5 } else { 6 } {
            let (axis, mut pieces) = (side / 2, SmallVec::<[(f64, Bounds); 16]>::new());
            let min_size = if is_supported && axis < 2 { 4.0 * slack } else { catalogue.min_size[axis] };
            for mut piece in overlapped.iter().copied() {
                if side % 2 == 0 {
                    piece.max[axis] = block.min[axis]
                } else {
                    piece.min[axis] = block.max[axis]
                }
                if piece.max[axis] - piece.min[axis] >= min_size - 2.0 * slack {
                    pieces.push(((piece.max - piece.min).product(), piece));
                }
            }
            pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
            let first = self.0.len();
            for (_, piece) in pieces {
                let mut others = self.0[first..].iter().map(|space| &space.bounds).chain(&beside);
                if self.0.len() < first + catalogue.max_per_side && !others.any(|other| contains(other, &piece, slack))
                {
                    self.0.push(MaximalSpace::new(piece, catalogue));
                }
            }
        }
    }

    /// Adds the space on top of a block up to `ceiling`, and those that it forms with other floors at that height.
    pub fn add_floor(&mut self, block: &Bounds, ceiling: f64, catalogue: &BlockCatalogue) {
        let (slack, mut top) = (catalogue.slack, *block);
        (top.min.z, top.max.z) = (block.max.z, ceiling);
        let mut open: SmallVec<[Bounds; 8]> =
            SmallVec::from_iter((ceiling - top.min.z >= catalogue.min_size.z - 2.0 * slack).then_some(top));
        while let Some(new) = open.pop() {
            let is_level = |space: &MaximalSpace| (space.bounds.min.z - new.min.z).abs() <= slack;
            if self.0.iter().any(|space| is_level(space) && contains(&space.bounds, &new, slack)) {
                continue;
            }
            self.0.retain(|space| !(is_level(space) && contains(&new, &space.bounds, slack)));
            for MaximalSpace { bounds, .. } in self.0.iter().filter(|space| is_level(space)) {
                let shared = new.shared(bounds);
                for axis in (0..2).filter(|&axis| shared[axis] >= -slack && shared[1 - axis] > 2.0 * slack) {
                    let mut both = Bounds { min: new.min.sup(&bounds.min), max: new.max.inf(&bounds.max) };
                    (both.min[axis], both.max[axis]) =
                        (new.min[axis].min(bounds.min[axis]), new.max[axis].max(bounds.max[axis]));
                    open.push(both);
                }
            }
            self.0.push(MaximalSpace::new(new, catalogue));
        }
    }
}
