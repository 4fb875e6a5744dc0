//! Adjacency lists, with rooms as vertices and passages as edges.

use std::collections::VecDeque;

/// One end of an edge, as seen from the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbour {
    pub room: usize,
    pub passage: usize,
}

/// A simple graph: it has no loops and no parallel edges.
#[derive(Debug)]
pub(crate) struct Graph {
    pub edges: Vec<[usize; 2]>,
    pub neighbours: Vec<Vec<Neighbour>>,
}

/// Finds a room that cannot be reached from the first.
pub(crate) fn unreachable_room(rooms: usize, passages: impl Iterator<Item = [usize; 2]>) -> Option<usize> {
    let mut is_reached = vec![false; rooms];
    Graph::new(rooms, passages.collect()).breadth_first(0).iter().for_each(|&(room, _)| is_reached[room] = true);
    is_reached.iter().position(|is_reached| !is_reached)
}

impl Graph {
    pub fn new(rooms: usize, edges: Vec<[usize; 2]>) -> Self {
        let mut neighbours = vec![Vec::new(); rooms];
        for (passage, &[a, b]) in edges.iter().enumerate() {
            neighbours[a].push(Neighbour { room: b, passage });
            neighbours[b].push(Neighbour { room: a, passage });
        }
        Self { edges, neighbours }
    }

    /// The subgraph of these edges, and the original index of each of its rooms.
    pub(super) fn of_edges(edges: &[[usize; 2]]) -> (Self, Vec<usize>) {
        let mut rooms = edges.as_flattened().to_vec();
        rooms.sort_unstable();
        rooms.dedup();
        let renumbered = edges.iter().map(|edge| edge.map(|room| rooms.partition_point(|&other| other < room)));
        (Self::new(rooms.len(), renumbered.collect()), rooms)
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn passage(&self, a: usize, b: usize) -> Option<usize> {
        self.neighbours[a].iter().find(|next| next.room == b).map(|next| next.passage)
    }

    /// The rooms that can be reached from `start`, nearest first, each with the step back towards it.
    pub fn breadth_first(&self, start: usize) -> Vec<(usize, Option<Neighbour>)> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.len()]);
        let mut queue = VecDeque::from([(start, None)]);
        is_seen[start] = true;
        while let Some((room, back)) = queue.pop_front() {
            order.push((room, back));
            for next in &self.neighbours[room] {
                if !std::mem::replace(&mut is_seen[next.room], true) {
                    queue.push_back((next.room, Some(Neighbour { room, ..*next })));
                }
            }
        }
        order
    }
}
