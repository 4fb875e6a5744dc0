//! The broad phase for rooms and corridors: a grid that wraps round, with each item in the cell of its lowest corner.
//!
//! It is used instead of `BoxIndex`, which takes 5 to 7 times as long per move with 10 to 500 rooms.

use crate::layout::rooms::shapes::{GridPose, Rect, Xy, minus};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Occupant {
    Room(usize),
    /// The corridor of this passage.
    Corridor(usize),
}

#[derive(Clone, Copy)]
pub(super) struct GridItem {
    pub occupant: Occupant,
    pub pose: GridPose,
    pub bounds: Rect,
}

pub(super) struct RoomGrid {
    cells: Vec<Vec<GridItem>>,
    /// The number of cells along each axis, which is a power of two, and the base-2 logarithm of their side.
    count: i32,
    shift: u32,
    /// The largest size of any item so far.
    max_size: Xy,
}

impl RoomGrid {
    pub fn new(rooms: usize, mean_side: f64) -> Self {
        let count = rooms.isqrt().next_power_of_two();
        let shift = ((2.0 * mean_side) as u32).next_power_of_two().ilog2();
        Self { cells: vec![Vec::new(); count * count], count: count as i32, shift, max_size: [0; 2] }
    }

    fn position(&self, [column, row]: Xy) -> usize {
        ((column & (self.count - 1)) + (row & (self.count - 1)) * self.count) as usize
    }

    fn cell_of(&mut self, bounds: Rect) -> &mut Vec<GridItem> {
        let position = self.position(bounds.low.map(|low| low >> self.shift));
        &mut self.cells[position]
    }

    pub fn add(&mut self, item: GridItem) {
        self.max_size = [0, 1].map(|axis| self.max_size[axis].max(item.bounds.size()[axis]));
        self.cell_of(item.bounds).push(item);
    }

    pub fn remove(&mut self, item: GridItem) {
        self.cell_of(item.bounds).retain(|other| other.occupant != item.occupant);
    }

    /// Visits the items whose bounds overlap `zone`.
    pub fn visit(&self, zone: Rect, mut visit: impl FnMut(&GridItem)) {
        let [low, high] = [minus(zone.low, self.max_size), zone.high].map(|at| at.map(|at| at >> self.shift));
        let [columns, rows] = [0, 1].map(|axis| low[axis]..(high[axis] + 1).min(low[axis] + self.count));
        for row in rows {
            for column in columns.clone() {
                let items = self.cells[self.position([column, row])].iter();
                items.filter(|item| item.bounds.depth(zone) > 0).for_each(&mut visit);
            }
        }
    }
}
