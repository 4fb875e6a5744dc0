//! Columns with 16-bit heights, optionally on a coarser grid, for measuring how much two solids overlap.

use smallvec::SmallVec;

use super::{Columns, LANES, shifts};
use crate::geometry::Vector;

/// The height of the tallest solid in quantised units. The sum of two heights must fit in 16 bits.
const UNITS: f64 = 16_000.0;
/// The floor of an empty column. Its roof is the negative of this.
const EMPTY: i16 = 16_300;

/// One interval of material in each column of a rectangle of cells. Rows are padded so that no loop needs a tail.
#[derive(Debug)]
struct QuantisedLayer {
    first: [isize; 2],
    cells: [isize; 2],
    /// The lowest floor and the highest roof.
    heights: [i16; 2],
    floors: Vec<i16>,
    roofs: Vec<i16>,
}

/// A conservative copy of some [`Columns`]: it contains all their material.
#[derive(Debug)]
pub(crate) struct QuantisedColumns {
    pitch: f64,
    unit: f64,
    layers: Vec<QuantisedLayer>,
}

type Intervals = SmallVec<[(i16, i16); 4]>;

impl Columns {
    /// Merges `merge` by `merge` columns into one. Only results with the same `merge` and `tallest` can be compared.
    pub fn quantised(&self, merge: usize, tallest: f64) -> QuantisedColumns {
        let (cells, unit) = (self.cells.map(|cells| cells.div_ceil(merge)), tallest / UNITS);
        let mut columns = vec![Intervals::new(); cells[0] * cells[1]];
        let places = || (0..self.cells[1]).flat_map(|j| (0..self.cells[0]).map(move |i| (j, i)));
        for (layer, (j, i)) in self.layers.iter().flat_map(|layer| places().map(move |place| (layer, place))) {
            let [floor, roof] = [&layer.floors, &layer.roofs].map(|z| f64::from(z[j * self.stride() + i]));
            // An offset is rounded by up to half a unit.
            let interval = ((floor / unit - 0.3).floor() as i16, (roof / unit + 0.3).ceil() as i16);
            columns[j / merge * cells[0] + i / merge].extend(floor.is_finite().then_some(interval));
        }
        for column in &mut columns {
            column.sort_unstable();
            column.dedup_by(|upper, lower| {
                let meet = upper.0 <= lower.1;
                lower.1 = if meet { lower.1.max(upper.1) } else { lower.1 };
                meet
            });
        }
        let layer_count = columns.iter().map(Intervals::len).max().unwrap_or(0);
        QuantisedColumns {
            pitch: self.pitch * merge as f64,
            unit,
            layers: (0..layer_count).map(|layer| QuantisedLayer::new(&columns, cells[0], layer)).collect(),
        }
    }
}

impl QuantisedLayer {
    fn new(columns: &[Intervals], width: usize, layer: usize) -> Self {
        let cell = |n: usize| [n % width, n / width].map(|n| n as isize);
        let filled = || columns.iter().enumerate().filter_map(|(n, column)| Some((cell(n), *column.get(layer)?)));
        let first = [0, 1].map(|axis| filled().map(|(cell, _)| cell[axis]).min().unwrap_or(0));
        let cells = [0, 1].map(|axis| filled().map(|(cell, _)| cell[axis] + 1 - first[axis]).max().unwrap_or(0));
        let length = (cells[0] as usize + LANES) * cells[1] as usize;
        let mut result =
            Self { first, cells, heights: [EMPTY, -EMPTY], floors: vec![EMPTY; length], roofs: vec![-EMPTY; length] };
        for ([i, j], (floor, roof)) in filled() {
            let position = result.position([i, j]);
            (result.floors[position], result.roofs[position]) = (floor, roof);
            result.heights = [result.heights[0].min(floor), result.heights[1].max(roof)];
        }
        result
    }

    fn position(&self, [i, j]: [isize; 2]) -> usize {
        (j - self.first[1]) as usize * self.stride() + (i - self.first[0]) as usize
    }

    fn stride(&self) -> usize {
        self.cells[0] as usize + LANES
    }

    #[inline(always)]
    fn row(&self, start: usize, width: usize) -> impl Iterator<Item = (&[i16; LANES], &[i16; LANES])> {
        self.floors[start..start + width].as_chunks().0.iter().zip(self.roofs[start..start + width].as_chunks().0)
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
            for ((our_floors, our_roofs), (their_floors, their_roofs)) in self.row(a, width).zip(moving.row(b, width)) {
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

impl QuantisedColumns {
    /// The volume that two solids share, when the minimum corner of `moving` is at `offset` from ours. It is 0 only if
    /// they are apart.
    pub fn overlap(&self, moving: &Self, offset: &Vector) -> f64 {
        let (lift, mut sum) = (((offset.z / self.unit).clamp(-UNITS - 9.0, UNITS + 9.0) + 32_768.5) as i32 - 32_768, 0);
        for j in shifts(offset.y, self.pitch) {
            for i in shifts(offset.x, self.pitch) {
                for ours in &self.layers {
                    sum += moving.layers.iter().map(|theirs| ours.shared(theirs, [i, j], lift as i16)).sum::<u64>();
                }
            }
        }
        sum as f64 * self.unit * self.pitch * self.pitch
    }
}
