//! Connected components of a graph.

use petgraph::unionfind::UnionFind;

/// For each of `count` nodes, the lowest node that `edges` connect it to. Callers rely on that for a stable order.
pub(crate) fn component_labels(count: usize, edges: impl IntoIterator<Item = [usize; 2]>) -> Vec<usize> {
    let (mut sets, mut lowest) = (UnionFind::new(count), vec![None; count]);
    edges.into_iter().for_each(|[a, b]| _ = sets.union(a, b));
    (0..count).map(|node| *lowest[sets.find_mut(node)].get_or_insert(node)).collect()
}
