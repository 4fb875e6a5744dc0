//! Walking a tree of designs: at random, depth first, breadth first or in a beam.
//!
//! A design that has been seen before is not taken further again, so a finite language is searched to its end even
//! if its rules go in circles.

mod dives;
mod finds;
mod levels;

use self::dives::Dives;
pub(crate) use self::finds::Find;
use self::finds::Finds;
use self::levels::Levels;
use super::{Reading, Setup, Slice, Strategy, Tree};
use crate::error::Result;

/// The search ends when it remembers this many designs, which take about 3 GB.
const MOST_NODES: usize = 25_000_000;

pub(crate) struct Explorer<T: Tree> {
    order: Order<T>,
    finds: Finds<T::Branch>,
}

enum Order<T: Tree> {
    Dives(Dives<T>),
    Levels(Levels<T>),
}

/// How far a walk has come.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    /// Branches that were tried, and those of them that led to a new design.
    steps: u64,
    taken: u64,
    /// The objective of the latest design.
    current: f64,
    is_done: bool,
    /// Whether every design of the tree has been seen.
    is_exhausted: bool,
}

impl<T: Tree> Explorer<T> {
    /// A search for so many different results. A beam begins with this `width`.
    pub fn new(mut tree: T, strategy: Strategy, width: usize, wanted: usize, setup: Setup) -> Result<Self> {
        let mut finds = Finds::new(wanted, tree.is_optimised() && strategy != Strategy::Enumerate);
        let root = tree.appraise()?;
        if let Some(key) = finds.key_if_wanted(&tree, &root) {
            finds.offer(Find { path: Vec::new(), appraisal: root, key });
        }
        let order = match strategy {
            Strategy::Random => Order::Dives(Dives::new(tree, false, setup)),
            // Without an objective, the first results in the order of the rules are the very ones that are wanted.
            Strategy::DepthFirst if finds.are_ranked && wanted == 1 => Order::Dives(Dives::new(tree, true, setup)),
            Strategy::DepthFirst => Order::Dives(Dives::new(tree, true, Setup { chains: 1, ..setup })),
            _ => Order::Levels(Levels::new(tree, (strategy == Strategy::Beam).then_some(width), setup)),
        };
        Ok(Self { order, finds })
    }

    /// Works for one slice on the current thread pool.
    pub fn advance(&mut self, slice: &Slice) -> Result<()> {
        while !self.is_done() {
            match &mut self.order {
                Order::Dives(dives) => dives.advance(slice, &mut self.finds)?,
                Order::Levels(levels) => levels.advance(slice, &mut self.finds)?,
            }
            if slice.rest().is_over() {
                break;
            }
        }
        Ok(())
    }

    fn tally(&self) -> Tally {
        match &self.order {
            Order::Dives(dives) => dives.tally(),
            Order::Levels(levels) => levels.tally,
        }
    }

    pub fn is_done(&self) -> bool {
        self.tally().is_done || self.finds.are_enough()
    }

    pub fn steps(&self) -> u64 {
        self.tally().steps
    }

    /// At one of the designs that are being worked on.
    pub fn tree(&self) -> &T {
        match &self.order {
            Order::Dives(dives) => dives.tree(),
            Order::Levels(levels) => levels.tree(),
        }
    }

    pub fn best(&self) -> Option<&Find<T::Branch>> {
        self.finds.list.first()
    }

    /// The results, the best first if some are better, and whether it is known that there are no others.
    pub fn into_finds(mut self) -> (Vec<Find<T::Branch>>, bool) {
        if let Order::Dives(dives) = &mut self.order {
            dives.hand_in(&mut self.finds);
        }
        let are_all = self.tally().is_exhausted && !self.finds.are_enough();
        (self.finds.list, are_all)
    }

    pub fn reading(&self) -> Reading {
        let Tally { steps, taken, current, .. } = self.tally();
        let (measure, current, best) = match self.best().filter(|_| self.finds.are_ranked) {
            Some(best) => ("objective", Some(current), best.appraisal.objective),
            None => ("found", None, self.finds.list.len() as f64),
        };
        Reading { measure, current, best, temperature: 0.0, moves: steps, accepted: taken }
    }
}
