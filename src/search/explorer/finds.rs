//! The results that a walk keeps: the first so many that differ, or the best.

use rustc_hash::FxHashSet;

use crate::search::{Appraisal, Tree};

pub(crate) struct Find<Branch> {
    pub path: Vec<Branch>,
    pub(super) appraisal: Appraisal,
    pub(super) key: u64,
}

pub(super) struct Finds<Branch> {
    pub list: Vec<Find<Branch>>,
    /// Whether the search goes on for better results once it has enough.
    pub are_ranked: bool,
    wanted: usize,
    keys: FxHashSet<u64>,
}

impl<Branch> Finds<Branch> {
    pub fn new(wanted: usize, are_ranked: bool) -> Self {
        Self { list: Vec::new(), are_ranked, wanted, keys: FxHashSet::default() }
    }

    pub fn are_enough(&self) -> bool {
        !self.are_ranked && self.list.len() == self.wanted
    }

    /// Whether a design is of no use unless it is better than the last that was found.
    pub fn keeps_one(&self) -> bool {
        self.wanted == 1
    }

    /// Behind all that are as good.
    fn place(&self, appraisal: &Appraisal) -> usize {
        let is_no_worse = |find: &Find<Branch>| find.appraisal.energy <= appraisal.energy;
        if self.are_ranked { self.list.partition_point(is_no_worse) } else { self.list.len() }
    }

    pub fn has_room_for(&self, appraisal: &Appraisal) -> bool {
        appraisal.is_result && self.place(appraisal) < self.wanted
    }

    /// The key of the tree's present design, if that would be kept. One that would not now never will.
    pub fn key_if_wanted(&self, tree: &impl Tree, appraisal: &Appraisal) -> Option<u64> {
        self.has_room_for(appraisal).then(|| tree.design_key()).filter(|key| !self.keys.contains(key))
    }

    pub fn offer(&mut self, find: Find<Branch>) {
        let place = self.place(&find.appraisal);
        if place < self.wanted && self.keys.insert(find.key) {
            self.list.insert(place, find);
            self.list.truncate(self.wanted);
        }
    }
}
