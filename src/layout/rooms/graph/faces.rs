//! The faces of a planar graph, or else the rooms that keep it from being one.

use rustc_hash::FxHashMap;

use super::Graph;

/// So many edges are tested in all, to narrow a tangle down. It trades time against naming too many rooms.
const NARROWING: usize = 300_000;

/// A cycle with nothing inside it, in some drawing of its block.
#[derive(Clone, Debug)]
pub(in crate::layout::rooms) struct Face {
    pub rooms: Vec<usize>,
    /// The number of passages in its block.
    pub block_size: usize,
    /// The longest of a block is taken to lie round all the others.
    pub is_outer: bool,
}

impl Graph {
    /// The error has the branching rooms of a subdivided K5 or K3,3. In a huge graph it may have more.
    pub fn faces(&self) -> Result<Vec<Face>, Vec<usize>> {
        let mut faces: Vec<Face> = Vec::new();
        for edges in self.blocks().into_iter().filter(|edges| edges.len() > 1) {
            let (block, rooms) = Self::of_edges(&edges);
            let Some(embedding) = block.embedding() else {
                return Err(block.tangle().into_iter().map(|room| rooms[room]).collect());
            };
            let mut cycles = traced(&embedding);
            cycles.sort_by_key(|cycle| std::cmp::Reverse(cycle.len()));
            faces.extend(cycles.into_iter().enumerate().map(|(n, cycle)| Face {
                rooms: cycle.into_iter().map(|room| rooms[room]).collect(),
                block_size: edges.len(),
                is_outer: n == 0,
            }));
        }
        Ok(faces)
    }

    /// The edges of each piece that no one room's removal would break.
    fn blocks(&self) -> Vec<Vec<[usize; 2]>> {
        let (mut heights, mut blocks, mut edges) = (vec![None; self.len()], Vec::new(), Vec::new());
        // Each room on the path, its neighbours to come, how far back it returns, and where its edges begin.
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

    /// Drops every edge that the graph can lose and still not be planar, many at a time at first.
    fn tangle(&self) -> Vec<usize> {
        let (mut edges, mut work) = (self.edges.clone(), 0);
        let mut batch = edges.len();
        while batch > 1 {
            batch = batch.div_ceil(2);
            let mut start = 0;
            while start < edges.len() && work < NARROWING {
                let rest = [&edges[..start], &edges[edges.len().min(start + batch)..]].concat();
                work += rest.len();
                if Self::of_edges(&rest).0.embedding().is_none() { edges = rest } else { start += batch }
            }
        }
        let left = Self::new(self.len(), edges);
        (0..left.len()).filter(|&room| left.neighbours[room].len() > 2).collect()
    }
}

/// Follows each side of each edge round its face.
fn traced(embedding: &[Vec<usize>]) -> Vec<Vec<usize>> {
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
    use crate::layout::rooms::cut_off;
    use crate::search::random_for;

    /// Either answer proves itself: faces by Euler's formula, and a tangle by having five or six branching rooms.
    #[test]
    fn every_graph_has_faces_that_add_up_or_a_least_tangle() {
        let (mut random, mut counts) = (random_for(1, 1), [0; 2]);
        for _ in 0..3000 {
            let rooms = random.random_range(4..16);
            let mut edges: Vec<[usize; 2]> = (1..rooms).map(|room| [random.random_range(0..room), room]).collect();
            for _ in 0..random.random_range(0..2 * rooms) {
                let [a, b] = [(); 2].map(|()| random.random_range(0..rooms));
                edges.extend((a != b).then_some([a.min(b), a.max(b)]));
            }
            edges.sort_unstable();
            edges.dedup();
            assert_eq!(cut_off(rooms, edges.iter().copied()), None);
            let graph = Graph::new(rooms, edges);
            match graph.faces() {
                Ok(faces) => {
                    assert_eq!(faces.iter().filter(|face| !face.is_outer).count() + rooms, graph.edges.len() + 1)
                }
                Err(tangle) => assert!(matches!(tangle.len(), 5 | 6), "{graph:?}"),
            }
            counts[usize::from(graph.faces().is_ok())] += 1;
        }
        assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
    }
}
