//! A hierarchical hash grid over a set of boxes that changes.
//!
//! There is a grid for each power of two. A box is stored once, in the cell of its minimum corner, in the finest grid
//! whose cells are as large as it is. Insertion, removal and a query among boxes of similar size take constant time.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::geometry::{Bounds, Point};

type CellKey = [i32; 3];

#[derive(Clone, Debug)]
struct HashGrid {
    exponent: i32,
    /// The reciprocal of the cell size.
    scale: f64,
    /// Emptied cells stay, since a search comes back to them.
    cells: FxHashMap<CellKey, SmallVec<[u32; 4]>>,
    /// The bounds of the minimum corners of all boxes ever stored here.
    corners: Bounds,
    /// No box here is larger than this along each axis.
    max_size: Point,
}

impl HashGrid {
    fn cell(&self, point: &Point) -> CellKey {
        // Truncating makes the cells beside zero one of double size, and is faster than `floor`.
        [0, 1, 2].map(|axis| (point[axis] * self.scale) as i32)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BoxIndex {
    grids: Vec<HashGrid>,
    /// For each id, its box and the index of its grid.
    entries: Vec<Option<(Bounds, u32)>>,
}

impl BoxIndex {
    /// Stores `bounds` under `id`, replacing any box that was there. Ids index an array, so they should be small.
    pub fn insert(&mut self, id: usize, bounds: Bounds) {
        self.remove(id);
        // The exponent field of a float is its logarithm, rounded down.
        let exponent = (bounds.longest_side().max(1e-100).to_bits() >> 52) as i32 - 1022;
        let position = self.grids.iter().position(|grid| grid.exponent == exponent).unwrap_or_else(|| {
            let (scale, cells) = (2f64.powi(-exponent), FxHashMap::default());
            self.grids.push(HashGrid { exponent, scale, cells, corners: Bounds::EMPTY, max_size: Point::origin() });
            self.grids.len() - 1
        });
        let grid = &mut self.grids[position];
        grid.corners = grid.corners.join(&Bounds { min: bounds.min, max: bounds.min });
        grid.max_size = grid.max_size.sup(&bounds.size().into());
        grid.cells.entry(grid.cell(&bounds.min)).or_default().push(id as u32);
        if self.entries.len() <= id {
            self.entries.resize(id + 1, None);
        }
        self.entries[id] = Some((bounds, position as u32));
    }

    pub fn remove(&mut self, id: usize) {
        if let Some((bounds, position)) = self.entries.get_mut(id).and_then(Option::take) {
            let grid = &mut self.grids[position as usize];
            let ids = grid.cells.get_mut(&grid.cell(&bounds.min)).expect("an entry has a cell");
            ids.swap_remove(ids.iter().rposition(|&other| other as usize == id).expect("an entry is in its cell"));
        }
    }

    /// Whether `test` holds for any id whose box intersects `bounds`. The order is arbitrary.
    pub fn any(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> bool) -> bool {
        let mut search = |ids: &SmallVec<[u32; 4]>| {
            ids.iter().any(|&n| {
                self.entries[n as usize].as_ref().is_some_and(|(other, _)| other.meets(bounds)) && test(n as usize)
            })
        };
        self.grids.iter().any(|grid| {
            let low = grid.cell(&(bounds.min - grid.max_size.coords).sup(&grid.corners.min));
            let high = grid.cell(&bounds.max.inf(&grid.corners.max));
            let cells: f64 = (0..3).map(|axis| (f64::from(high[axis]) - f64::from(low[axis]) + 1.0).max(0.0)).product();
            if cells > grid.cells.len() as f64 {
                return grid.cells.values().any(&mut search);
            }
            cells > 0.0
                && (low[2]..=high[2]).any(|z| {
                    (low[1]..=high[1])
                        .any(|y| (low[0]..=high[0]).any(|x| grid.cells.get(&[x, y, z]).is_some_and(&mut search)))
                })
        })
    }

    /// Calls `visit` with every id whose box intersects `bounds`.
    pub fn for_each(&self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        self.any(bounds, |id| {
            visit(id);
            false
        });
    }
}
