//! A cache of overlap tests.
//!
//! Rules place parts by a few fixed transforms, so the same two shapes meet in the same relative
//! position again and again. Each position is tested exactly once.

use rustc_hash::FxHashMap;

use crate::geometry::{Transform, transform};

/// The cache is cleared at this many entries, which bounds it at about 40 MB where nothing repeats.
const CAPACITY: usize = 1 << 21;

#[derive(Clone, Debug, Default)]
pub(crate) struct OverlapMemo(FxHashMap<u64, bool>);

impl OverlapMemo {
    /// The cached result of `test` for two shapes of about this `size`, the second placed at `relative` to the first.
    pub fn get_or_test(
        &mut self,
        shapes: [u64; 2],
        relative: &Transform,
        size: f64,
        test: impl FnOnce() -> bool,
    ) -> bool {
        if self.0.len() >= CAPACITY {
            self.0.clear();
        }
        let pair = shapes.into_iter().fold(0, transform::mix);
        *self.0.entry(transform::fingerprint(relative, size, pair)).or_insert_with(test)
    }
}
