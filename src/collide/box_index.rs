//! Boxes that come and go, and which of them meet another box.
//!
//! There is a hash grid for each power of two. A box is filed once, under its least corner, in the
//! finest grid whose cells are as large as it is. Filing and removing take constant time, and a query
//! among boxes of like size takes the same time however many there are.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::geometry::{Bounds, Point};

type Cell = [i32; 3];

#[derive(Clone, Debug)]
struct Grid {
    exponent: i32,
    /// The reciprocal of the cell size.
    scale: f64,
    /// Emptied cells stay, since a search comes back to them.
    cells: FxHashMap<Cell, SmallVec<[u32; 4]>>,
    /// The least corners of everything ever filed here lie in this box.
    corners: Bounds,
    /// No box here is larger than this along each axis.
    largest: Point,
}

impl Grid {
    fn cell(&self, point: &Point) -> Cell {
        // Truncating makes the cells beside zero one of double size, and is faster than `floor`.
        [0, 1, 2].map(|axis| (point[axis] * self.scale) as i32)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BoxIndex {
    grids: Vec<Grid>,
    /// For each number, its box and the position of its grid.
    entries: Vec<Option<(Bounds, u32)>>,
}

impl BoxIndex {
    /// Files `bounds` under a number, in place of what was there. Numbers should be small.
    pub fn insert(&mut self, number: usize, bounds: Bounds) {
        self.remove(number);
        // The exponent field of a float is its logarithm, rounded down.
        let exponent = (bounds.longest_side().max(1e-100).to_bits() >> 52) as i32 - 1022;
        let position = self.grids.iter().position(|grid| grid.exponent == exponent).unwrap_or_else(|| {
            let scale = 2f64.powi(-exponent);
            self.grids.push(Grid {
                exponent,
                scale,
                cells: FxHashMap::default(),
                corners: Bounds::EMPTY,
                largest: Point::origin(),
            });
            self.grids.len() - 1
        });
        let grid = &mut self.grids[position];
        grid.corners = grid.corners.join(&Bounds { min: bounds.min, max: bounds.min });
        grid.largest = grid.largest.sup(&bounds.size().into());
        grid.cells.entry(grid.cell(&bounds.min)).or_default().push(number as u32);
        if self.entries.len() <= number {
            self.entries.resize(number + 1, None);
        }
        self.entries[number] = Some((bounds, position as u32));
    }

    pub fn remove(&mut self, number: usize) {
        if let Some((bounds, position)) = self.entries.get_mut(number).and_then(Option::take) {
            let grid = &mut self.grids[position as usize];
            let filed = grid.cells.get_mut(&grid.cell(&bounds.min)).expect("an entry is filed in its cell");
            filed.swap_remove(filed.iter().rposition(|&other| other as usize == number).expect("an entry is filed"));
        }
    }

    /// Whether `test` holds for any number whose box meets `bounds`. The order is arbitrary.
    pub fn any(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> bool) -> bool {
        let mut search = |filed: &SmallVec<[u32; 4]>| {
            filed.iter().any(|&n| {
                self.entries[n as usize].as_ref().is_some_and(|(other, _)| other.meets(bounds)) && test(n as usize)
            })
        };
        self.grids.iter().any(|grid| {
            let low = grid.cell(&(bounds.min - grid.largest.coords).sup(&grid.corners.min));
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

    /// Shows `visit` every number whose box meets `bounds`.
    pub fn for_each(&self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        self.any(bounds, |number| {
            visit(number);
            false
        });
    }
}
