//! Where labelled elements are, so that a left side finds its further elements without a scan.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ledger::Change;
use super::site::Located;
use super::{Grammar, Link, Site};
use crate::collide::BoxIndex;
use crate::design::Design;
use crate::geometry::{Bounds, Point, Transform, transform};
use crate::kernel::{Kind, Label};

/// Keeps the walls of the cells away from round coordinates, where elements tend to be.
const STAGGER: f64 = 0.381_966;

/// The centres of the elements of one kind that have one of some labels, in cells of one size.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chart {
    pub kind: Kind,
    pub labels: Vec<Label>,
    pub cell: f64,
}

type Cell = [i64; 3];

#[derive(Clone, Debug, Default)]
struct Grid {
    cells: FxHashMap<Cell, SmallVec<[Site; 2]>>,
    filed: FxHashMap<Site, Cell>,
}

/// It must be told of every change, and of every undoing. It may then list too much, but never too little.
#[derive(Clone, Debug)]
pub(super) struct Atlas {
    /// One for each of the grammar's charts.
    grids: Vec<Grid>,
    /// If a rule looks for one part beside another.
    parts: Option<BoxIndex>,
}

impl Chart {
    /// The number of the chart of symbols, which comes first if any rule needs it.
    pub const OF_SYMBOLS: usize = 0;

    fn cell(&self, point: &Point) -> Cell {
        [0, 1, 2].map(|axis| (point[axis] / self.cell + STAGGER).floor() as i64)
    }
}

impl Atlas {
    pub fn new(grammar: &Grammar, design: &Design) -> Self {
        let mut sought = grammar.rules.iter().flat_map(|rule| rule.pattern.elements());
        let has_parts = sought.any(|sought| sought.kind == Kind::Solid && matches!(sought.link, Link::Beside(_)));
        let mut atlas =
            Self { grids: vec![Grid::default(); grammar.charts.len()], parts: has_parts.then(BoxIndex::default) };
        (0..design.placements.len()).for_each(|part| atlas.note(grammar, design, Change::Part(part)));
        atlas
    }

    pub fn is_needed(&self) -> bool {
        !self.grids.is_empty() || self.parts.is_some()
    }

    pub fn note(&mut self, grammar: &Grammar, design: &Design, change: Change) {
        for (grid, chart) in self.grids.iter_mut().zip(&grammar.charts) {
            change.for_each_site(design, chart.kind, &chart.labels, |found| {
                let is_charted = chart.labels.iter().any(|&label| found.has(design, label));
                grid.file(found.site(), is_charted.then(|| chart.cell(&grammar.centre(design, found))));
            });
        }
        if let Some(parts) = &mut self.parts {
            let part = change.part();
            if part < design.placements.len() && design.part(part).has_body() {
                parts.insert(part, design.part(part).room());
            } else {
                parts.remove(part);
            }
        }
    }

    /// What a chart has in or near these bounds, in a fixed order.
    pub fn near(&self, grammar: &Grammar, chart: usize, bounds: &Bounds) -> Vec<Located> {
        let (grid, chart) = (&self.grids[chart], &grammar.charts[chart]);
        let (low, high) = (chart.cell(&bounds.min), chart.cell(&bounds.max));
        let cells: f64 = (0..3).map(|axis| high[axis] as f64 - low[axis] as f64 + 1.0).product();
        let mut sites: Vec<Site> = Vec::new();
        if cells > grid.cells.len() as f64 {
            let is_within = |cell: &Cell| (0..3).all(|axis| (low[axis]..=high[axis]).contains(&cell[axis]));
            sites.extend(grid.cells.iter().filter(|(cell, _)| is_within(cell)).flat_map(|(_, filed)| filed));
        } else {
            for x in low[0]..=high[0] {
                for y in low[1]..=high[1] {
                    sites.extend((low[2]..=high[2]).filter_map(|z| grid.cells.get(&[x, y, z])).flatten());
                }
            }
        }
        sites.sort_unstable();
        sites.into_iter().map(|site| site.of_kind(chart.kind)).collect()
    }

    /// The parts that might be a symbol placed by `wanted`, and where they were looked for.
    pub fn posed(&self, grammar: &Grammar, symbol: usize, wanted: &Transform) -> (Vec<Located>, Bounds) {
        let pivot = grammar.symbols[symbol].pivot;
        let bounds =
            Bounds::around([wanted * pivot]).grown(transform::slack(wanted) * (1.0 + pivot.coords.abs().sum()));
        (self.near(grammar, Chart::OF_SYMBOLS, &bounds), bounds)
    }

    /// The parts whose boxes meet these bounds, in a fixed order.
    pub fn parts_near(&self, bounds: &Bounds) -> Vec<Located> {
        let mut parts = Vec::new();
        self.parts.iter().for_each(|index| index.for_each(bounds, |part| parts.push(part)));
        parts.sort_unstable();
        parts.into_iter().map(Located::whole).collect()
    }
}

impl Grid {
    fn file(&mut self, site: Site, cell: Option<Cell>) {
        let before = match cell {
            Some(cell) => self.filed.insert(site, cell),
            None => self.filed.remove(&site),
        };
        if before == cell {
            return;
        }
        if let Some(before) = before
            && let Some(filed) = self.cells.get_mut(&before)
        {
            filed.retain(|other| *other != site);
            if filed.is_empty() {
                self.cells.remove(&before);
            }
        }
        if let Some(cell) = cell {
            self.cells.entry(cell).or_default().push(site);
        }
    }
}
