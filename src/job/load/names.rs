//! Telling apart things that have one name.

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct UniqueNames {
    taken: FxHashSet<String>,
    /// The last number that was put after each name.
    repeats: FxHashMap<String, usize>,
}

impl UniqueNames {
    /// Returns `wanted` if it is free, and otherwise the first of `wanted-2`, `wanted-3` and so on that is.
    pub fn take(&mut self, wanted: &str) -> String {
        let (mut name, repeat) = (wanted.to_owned(), self.repeats.entry(wanted.to_owned()).or_insert(1));
        while !self.taken.insert(name.clone()) {
            *repeat += 1;
            name = format!("{wanted}-{repeat}");
        }
        name
    }
}
