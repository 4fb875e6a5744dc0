//! The faces of a planar graph, or else the rooms that make it non-planar.

use rustc_hash::FxHashMap;

use super::adjacency::Graph;

/// The most edges that are tested to minimise a non-planar subgraph. It trades time against naming too many rooms.
const MAX_MINIMISING_WORK: usize = 300_000;

/// A cycle with nothing inside it, in some drawing of its block.
#[derive(Clone, Debug)]
pub(crate) struct GraphFace {
    pub rooms: Vec<usize>,
    /// The number of passages in its block.
    pub block_size: usize,
    /// The longest face of a block is taken as the outer one.
    pub is_outer: bool,
}

impl Graph {
    /// The error lists the branch vertices of a subdivided K5 or K3,3. In a huge graph it may list more.
    pub fn faces(&self) -> Result<Vec<GraphFace>, Vec<usize>> {
        let mut faces: Vec<GraphFace> = Vec::new();
        for edges in self.blocks().into_iter().filter(|edges| edges.len() > 1) {
            let (block, rooms) = Self::of_edges(&edges);
            let Some(embedding) = block.embedding() else {
                return Err(block.kuratowski_vertices().into_iter().map(|room| rooms[room]).collect());
            };
            let mut cycles = trace_faces(&embedding);
            cycles.sort_by_key(|cycle| std::cmp::Reverse(cycle.len()));
            faces.extend(cycles.into_iter().enumerate().map(|(n, cycle)| GraphFace {
                rooms: cycle.into_iter().map(|room| rooms[room]).collect(),
                block_size: edges.len(),
                is_outer: n == 0,
            }));
        }
        Ok(faces)
    }

    /// The edges of each biconnected component.
    fn blocks(&self) -> Vec<Vec<[usize; 2]>> {
        let (mut heights, mut blocks, mut edges) = (vec![None; self.len()], Vec::new(), Vec::new());
        // Each room on the path, with its unvisited neighbours, its lowpoint, and the index of its first edge.
        let mut path = vec![(0, self.neighbours[0].iter(), 0, 0)];
        heights[0] = Some(0);
        while let Some((room, mut rest, low, first)) = path.pop() {
            let height = path.len();
            let Some(next) = rest.next() else {
                let Some((_, _, before, _)) = path.last_mut() else { break };
                *before = low.min(*before);
                if low + 1 >= height {
                    blocks.push(edges.split_off(first));
                }
                continue;
            };
            let reached = heights[next.room];
            path.push((room, rest, low.min(reached.unwrap_or(low)), first));
            if reached.is_none() {
                heights[next.room] = Some(height + 1);
                path.push((next.room, self.neighbours[next.room].iter(), height + 1, edges.len()));
            }
            if reached.is_none_or(|reached| reached + 1 < height) {
                edges.push([room, next.room]);
            }
        }
        blocks
    }

    /// Minimises a non-planar graph by dropping edges, in ever smaller batches, and returns its branch vertices.
    fn kuratowski_vertices(&self) -> Vec<usize> {
        let (mut edges, mut work) = (self.edges.clone(), 0);
        let mut batch = edges.len();
        while batch > 1 {
            batch = batch.div_ceil(2);
            let mut start = 0;
            while start < edges.len() && work < MAX_MINIMISING_WORK {
                let rest = [&edges[..start], &edges[edges.len().min(start + batch)..]].concat();
                work += rest.len();
                if Self::of_edges(&rest).0.embedding().is_none() { edges = rest } else { start += batch }
            }
        }
        let left = Self::new(self.len(), edges);
        (0..left.len()).filter(|&room| left.neighbours[room].len() > 2).collect()
    }
}

/// Follows each half-edge round its face.
fn trace_faces(embedding: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut onward = FxHashMap::default();
    for (room, round) in embedding.iter().enumerate() {
        onward.extend(round.iter().zip(round.iter().cycle().skip(1)).map(|(&from, &to)| ((from, room), to)));
    }
    let mut cycles = Vec::new();
    for (room, round) in embedding.iter().enumerate() {
        for &next in round {
            let (mut step, mut cycle) = ((room, next), Vec::new());
            while let Some(to) = onward.remove(&step) {
                cycle.push(step.0);
                step = (step.1, to);
            }
            cycles.extend((!cycle.is_empty()).then_some(cycle));
        }
    }
    cycles
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::layout::rooms::unreachable_room;
    use crate::search::random_for;

    /// Both answers can be verified: faces by Euler's formula, and a Kuratowski subgraph by its 5 or 6 branch vertices.
    #[test]
    fn every_graph_has_faces_that_add_up_or_a_kuratowski_subgraph() {
        let (mut rng, mut counts) = (random_for(1, 1), [0; 2]);
        for _ in 0..3000 {
            let rooms = rng.random_range(4..16);
            let mut edges: Vec<[usize; 2]> = (1..rooms).map(|room| [rng.random_range(0..room), room]).collect();
            for _ in 0..rng.random_range(0..2 * rooms) {
                let [a, b] = [(); 2].map(|()| rng.random_range(0..rooms));
                edges.extend((a != b).then_some([a.min(b), a.max(b)]));
            }
            edges.sort_unstable();
            edges.dedup();
            assert_eq!(unreachable_room(rooms, edges.iter().copied()), None);
            let graph = Graph::new(rooms, edges);
            match graph.faces() {
                Ok(faces) => {
                    assert_eq!(faces.iter().filter(|face| !face.is_outer).count() + rooms, graph.edges.len() + 1)
                }
                Err(kuratowski_vertices) => assert!(matches!(kuratowski_vertices.len(), 5 | 6), "{graph:?}"),
            }
            counts[usize::from(graph.faces().is_ok())] += 1;
        }
        assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
    }
}
