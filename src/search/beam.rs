//! Beam search: of all the nodes at one depth, only the best few are expanded.
//!
//! The caller expands nodes in its own way, since a grammar walks between them by undoing, and a load of cartons is
//! copied.

use rustc_hash::FxHashSet;

pub(crate) struct Beam<Node> {
    pub width: usize,
    /// Whether a node has been dropped. If none has, a wider beam would find nothing more.
    pub has_pruned: bool,
    /// The next level: each node with its cost and its key.
    candidates: Vec<(f64, u64, Node)>,
}

impl<Node> Beam<Node> {
    pub fn new(width: usize) -> Self {
        Self { width, has_pruned: false, candidates: Vec::new() }
    }

    /// Proposes a node for the next level. Nodes with equal keys are likely to lead to the same design.
    pub fn push(&mut self, node: Node, cost: f64, key: u64) {
        self.candidates.push((cost, key, node));
    }

    /// The next level: the cheapest nodes, in order. One that repeats a key is kept only if there is room to spare.
    pub fn next_level(&mut self) -> Vec<Node> {
        self.candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.has_pruned |= self.candidates.len() > self.width;
        let mut keys = FxHashSet::default();
        let (distinct, repeated): (Vec<_>, Vec<_>) = self.candidates.drain(..).partition(|node| keys.insert(node.1));
        distinct.into_iter().chain(repeated).take(self.width).map(|(.., node)| node).collect()
    }
}
