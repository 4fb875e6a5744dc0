//! A solid as upright columns on a square grid: voxels, but exact along z.
//!
//! The columns hold the whole solid and half the clearance round it, so parts whose columns are apart
//! are apart. For two parts at given x and y, one pass over the columns that they share gives all the
//! heights at which they clash, and that is what lets the packer drop a part into place.

mod quantised;
mod raster;

pub(crate) use quantised::QuantisedColumns;
pub(crate) use raster::Rasteriser;

use crate::geometry::Vector;

/// Cells that are compared at once. Rows are padded so that no loop needs a tail.
const LANES: usize = 8;
/// An offset this near to a whole number of cells is taken as that number.
const ALIGNED: f64 = 1e-8;

/// One interval of material in each column, with z measured from the bottom of the solid.
#[derive(Clone, Debug)]
struct ColumnLayer {
    /// The lower ends of the intervals; infinite where a column has none in this layer.
    floors: Vec<f32>,
    /// The upper ends; minus infinity where a column has none.
    roofs: Vec<f32>,
}

/// The columns of a solid whose bounds, clearance included, run from the origin to `size`.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    size: Vector,
    pitch: f64,
    cells: [usize; 2],
    /// The n-th layer has the n-th interval of each column, from below.
    layers: Vec<ColumnLayer>,
    /// Whether every column is full, so that the solid fills its bounds.
    is_box: bool,
}

/// An offset in whole cells. An offset that is off the grid gives two, since each cell then overlaps two others.
fn shifts(offset: f64, pitch: f64) -> std::ops::Range<isize> {
    // Truncating a positive number is much faster than `floor`.
    const FAR: f64 = (1 << 20) as f64;
    let cells = offset / pitch;
    (cells + ALIGNED + FAR) as isize - FAR as isize..(cells - ALIGNED + FAR) as isize - FAR as isize + 2
}

impl Columns {
    /// Calls `report` with open ranges of z that together hold every height at which `moving` clashes with this solid,
    /// when its minimum corner is at (`x`, `y`) from ours. Their bounds must overlap there.
    pub fn clashing_heights(&self, moving: &Self, x: f64, y: f64, mut report: impl FnMut(f64, f64)) {
        let (lowest, highest) = (-moving.size.z, self.size.z);
        if self.is_box && moving.is_box {
            return report(lowest, highest);
        }
        for ours in &self.layers {
            for theirs in &moving.layers {
                let mut range = HeightRange { low: [f32::INFINITY; LANES], high: [f32::NEG_INFINITY; LANES] };
                for shift in shifts(y, self.pitch).flat_map(|j| shifts(x, self.pitch).map(move |i| [i, j])) {
                    range.widen((self, ours), (moving, theirs), shift);
                }
                let low = range.low.into_iter().fold(f32::INFINITY, f32::min);
                let high = range.high.into_iter().fold(f32::NEG_INFINITY, f32::max);
                if low < high {
                    report(f64::from(low).max(lowest), f64::from(high).min(highest));
                }
            }
        }
    }

    fn stride(&self) -> usize {
        self.cells[0] + LANES
    }
}

/// A range of heights, accumulated separately in each SIMD lane.
struct HeightRange {
    low: [f32; LANES],
    high: [f32; LANES],
}

impl HeightRange {
    /// Widens the range by every pair of columns that coincide when `moving` is shifted by whole cells.
    fn widen(
        &mut self,
        (fixed, ours): (&Columns, &ColumnLayer),
        (moving, theirs): (&Columns, &ColumnLayer),
        shift: [isize; 2],
    ) {
        let shared = |axis: usize| {
            let (our_first, their_first) = (shift[axis].max(0) as usize, (-shift[axis]).max(0) as usize);
            let count = fixed.cells[axis].saturating_sub(our_first).min(moving.cells[axis].saturating_sub(their_first));
            (our_first, their_first, count)
        };
        let ((our_x, their_x, width), (our_y, their_y, rows)) = (shared(0), shared(1));
        if width == 0 {
            return;
        }
        // One of the two rows ends at `width`, and its padding is empty.
        let width = width.next_multiple_of(LANES);
        let (mut low, mut high) = (self.low, self.high);
        for row in 0..rows {
            let (a, b) = ((our_y + row) * fixed.stride() + our_x, (their_y + row) * moving.stride() + their_x);
            let [our_floors, our_roofs] = [&ours.floors, &ours.roofs].map(|z| z[a..a + width].as_chunks::<LANES>().0);
            let [their_floors, their_roofs] =
                [&theirs.floors, &theirs.roofs].map(|z| z[b..b + width].as_chunks::<LANES>().0);
            for chunk in 0..width / LANES {
                for lane in 0..LANES {
                    let under = our_floors[chunk][lane] - their_roofs[chunk][lane];
                    let over = our_roofs[chunk][lane] - their_floors[chunk][lane];
                    low[lane] = if under < low[lane] { under } else { low[lane] };
                    high[lane] = if over > high[lane] { over } else { high[lane] };
                }
            }
        }
        (self.low, self.high) = (low, high);
    }
}
