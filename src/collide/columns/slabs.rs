//! Columns in whole numbers, and perhaps on a coarser grid, for measuring how much two solids overlap.

use smallvec::SmallVec;

use super::{Columns, LANES, shifts};
use crate::geometry::Vector;

/// No solid is more units high than this, so that sums of two heights have 16 bits.
const UNITS: f64 = 16_000.0;
/// The floor of a column that is empty, and minus its roof.
const EMPTY: i16 = 16_300;

/// One stretch of material in each column of a rectangle of cells. Rows are padded so that no loop needs a tail.
#[derive(Debug)]
struct Slab {
    first: [isize; 2],
    cells: [isize; 2],
    /// The lowest floor and the highest roof.
    heights: [i16; 2],
    floors: Vec<i16>,
    roofs: Vec<i16>,
}

/// They hold the columns that they were made from.
#[derive(Debug)]
pub(crate) struct Slabs {
    pitch: f64,
    unit: f64,
    slabs: Vec<Slab>,
}

type Stretches = SmallVec<[(i16, i16); 4]>;

impl Columns {
    /// With `merge` by `merge` columns as one. Only slabs with the same `merge` and `tallest` can be compared.
    pub fn slabs(&self, merge: usize, tallest: f64) -> Slabs {
        let (cells, unit) = (self.cells.map(|cells| cells.div_ceil(merge)), tallest / UNITS);
        let mut columns = vec![Stretches::new(); cells[0] * cells[1]];
        for (layer, j, i) in self
            .layers
            .iter()
            .flat_map(|layer| (0..self.cells[1]).flat_map(move |j| (0..self.cells[0]).map(move |i| (layer, j, i))))
        {
            let (floor, roof) =
                (f64::from(layer.floors[j * self.stride() + i]), f64::from(layer.roofs[j * self.stride() + i]));
            // An offset is rounded by up to half a unit.
            let stretch = ((floor / unit - 0.3).floor() as i16, (roof / unit + 0.3).ceil() as i16);
            columns[j / merge * cells[0] + i / merge].extend(floor.is_finite().then_some(stretch));
        }
        for column in &mut columns {
            column.sort_unstable();
            column.dedup_by(|upper, lower| {
                let meet = upper.0 <= lower.1;
                lower.1 = if meet { lower.1.max(upper.1) } else { lower.1 };
                meet
            });
        }
        let layers = columns.iter().map(Stretches::len).max().unwrap_or(0);
        Slabs {
            pitch: self.pitch * merge as f64,
            unit,
            slabs: (0..layers).map(|layer| Slab::new(&columns, cells[0], layer)).collect(),
        }
    }
}

impl Slab {
    fn new(columns: &[Stretches], width: usize, layer: usize) -> Self {
        let filled = || {
            columns
                .iter()
                .enumerate()
                .filter_map(|(n, column)| Some(([n % width, n / width].map(|n| n as isize), *column.get(layer)?)))
        };
        let first = [0, 1].map(|axis| filled().map(|(cell, _)| cell[axis]).min().unwrap_or(0));
        let cells = [0, 1].map(|axis| filled().map(|(cell, _)| cell[axis] + 1 - first[axis]).max().unwrap_or(0));
        let length = (cells[0] as usize + LANES) * cells[1] as usize;
        let mut slab =
            Self { first, cells, heights: [EMPTY, -EMPTY], floors: vec![EMPTY; length], roofs: vec![-EMPTY; length] };
        for ([i, j], (floor, roof)) in filled() {
            let position = slab.position([i, j]);
            (slab.floors[position], slab.roofs[position]) = (floor, roof);
            slab.heights = [slab.heights[0].min(floor), slab.heights[1].max(roof)];
        }
        slab
    }

    fn position(&self, [i, j]: [isize; 2]) -> usize {
        (j - self.first[1]) as usize * self.stride() + (i - self.first[0]) as usize
    }

    fn stride(&self) -> usize {
        self.cells[0] as usize + LANES
    }

    /// The sum of the lengths that columns share, with `moving` shifted by whole cells and units.
    fn shared(&self, moving: &Self, shift: [isize; 2], lift: i16) -> u64 {
        let first = [0, 1].map(|axis| self.first[axis].max(moving.first[axis] + shift[axis]));
        let end = |axis: usize| {
            (self.first[axis] + self.cells[axis]).min(moving.first[axis] + moving.cells[axis] + shift[axis])
        };
        let (width, rows) = (end(0) - first[0], end(1) - first[1]);
        if width <= 0
            || rows <= 0
            || moving.heights[0] + lift >= self.heights[1]
            || moving.heights[1] + lift <= self.heights[0]
        {
            return 0;
        }
        // One of the two rows ends at `width`, and its padding is empty.
        let width = (width as usize).next_multiple_of(LANES);
        let (mut a, mut b, mut sums) =
            (self.position(first), moving.position([first[0] - shift[0], first[1] - shift[1]]), [0u32; LANES]);
        for _ in 0..rows {
            let ours = self.floors[a..a + width]
                .as_chunks::<LANES>()
                .0
                .iter()
                .zip(self.roofs[a..a + width].as_chunks::<LANES>().0);
            let theirs = moving.floors[b..b + width]
                .as_chunks::<LANES>()
                .0
                .iter()
                .zip(moving.roofs[b..b + width].as_chunks::<LANES>().0);
            for ((our_floors, our_roofs), (their_floors, their_roofs)) in ours.zip(theirs) {
                for lane in 0..LANES {
                    let roof = our_roofs[lane].min(their_roofs[lane].wrapping_add(lift));
                    let floor = our_floors[lane].max(their_floors[lane].wrapping_add(lift));
                    sums[lane] = sums[lane].wrapping_add(u32::from(roof.saturating_sub(floor).max(0) as u16));
                }
            }
            (a, b) = (a + self.stride(), b + moving.stride());
        }
        sums.into_iter().map(u64::from).sum()
    }
}

impl Slabs {
    /// The volume that two solids share, when the least corner of `moving` is at an offset from ours. It is 0 only
    /// if they are apart.
    pub fn overlap(&self, moving: &Self, offset: &Vector) -> f64 {
        let (lift, mut sum) = (((offset.z / self.unit).clamp(-UNITS - 9.0, UNITS + 9.0) + 32_768.5) as i32 - 32_768, 0);
        for j in shifts(offset.y, self.pitch) {
            for i in shifts(offset.x, self.pitch) {
                for ours in &self.slabs {
                    sum += moving.slabs.iter().map(|theirs| ours.shared(theirs, [i, j], lift as i16)).sum::<u64>();
                }
            }
        }
        sum as f64 * self.unit * self.pitch * self.pitch
    }
}
