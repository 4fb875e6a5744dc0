//! Chain decomposition. A chain is a few rooms that are laid out together, against those that are already placed.
//!
//! The most constrained rooms come first: fixed rooms, the paths between them, and then the faces, smallest first. If
//! no face touches the earlier chains, the next chain is all the new neighbours of one room. These chains are taken
//! breadth first, so that the branches of a tree share the space before any has grown across the others.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use super::adjacency::Graph;
use super::faces::GraphFace;

#[derive(Debug, Default)]
pub(crate) struct RoomChain {
    /// In the order of first placement: along the path, or else by falling number of descendants.
    pub rooms: Vec<usize>,
    /// The room of an earlier chain that this chain is attached to.
    pub anchor: Option<usize>,
    /// If the chain is a path that must close, the earlier room at which it ends.
    pub target: Option<usize>,
    pub face: Option<usize>,
    /// The earlier chains and the later chains that this chain has passages to.
    pub parents: Vec<usize>,
    pub children: Vec<usize>,
    /// The number of its rooms and of all their descendants.
    pub weight: usize,
}

#[derive(Debug)]
pub(crate) struct ChainDecomposition {
    /// In the order in which they are laid out.
    pub all: Vec<RoomChain>,
    /// For each room, the number of rooms that are anchored to it, directly or through other chains.
    pub descendants: Vec<usize>,
}

struct Decomposer<'a> {
    graph: &'a Graph,
    faces: &'a [GraphFace],
    faces_of: Vec<Vec<usize>>,
    chains: Vec<RoomChain>,
    chain_of: Vec<Option<usize>>,
    /// For each face, how many of its rooms are in no chain yet, and the first chain that reached it.
    missing: Vec<usize>,
    reached: Vec<Option<usize>>,
    /// The faces that are partly in chains: first those with more than one such room, then by `missing` and `reached`.
    begun: BTreeSet<(bool, usize, usize, usize)>,
    /// The rooms that may still have new neighbours.
    open: VecDeque<usize>,
}

impl ChainDecomposition {
    pub fn new(graph: &Graph, faces: &[GraphFace], fixed: Vec<usize>) -> Self {
        let mut decomposer = Decomposer::new(graph, faces);
        let smallest =
            faces.iter().filter(|face| !face.is_outer).min_by_key(|face| (Reverse(face.block_size), face.rooms.len()));
        let first_room = || smallest.map_or_else(|| tree_centroid(graph), |face| face.rooms[0]);
        let rooms = if fixed.is_empty() { vec![first_room()] } else { fixed };
        decomposer.add(RoomChain { rooms: rooms.clone(), ..RoomChain::default() });
        decomposer.connect(&rooms);
        while decomposer.add_face() || decomposer.add_neighbours() {}
        let (mut all, mut descendants) = (decomposer.chains, vec![0; graph.len()]);
        for position in (0..all.len()).rev() {
            let chain = &mut all[position];
            if chain.target.is_none() {
                chain.rooms.sort_by_key(|&room| Reverse(descendants[room]));
            }
            chain.weight = chain.rooms.iter().map(|&room| 1 + descendants[room]).sum();
            chain.anchor.into_iter().for_each(|anchor| descendants[anchor] += chain.weight);
            chain.parents.clone().into_iter().for_each(|parent| all[parent].children.push(position));
        }
        Self { all, descendants }
    }
}

/// The centroid of a spanning tree: the room whose removal leaves the smallest components.
fn tree_centroid(graph: &Graph) -> usize {
    let mut sizes = vec![1; graph.len()];
    for (room, back) in graph.breadth_first(0).into_iter().rev() {
        match back {
            Some(back) if 2 * sizes[room] <= graph.len() => sizes[back.room] += sizes[room],
            _ => return room,
        }
    }
    0
}

impl<'a> Decomposer<'a> {
    fn new(graph: &'a Graph, faces: &'a [GraphFace]) -> Self {
        let mut faces_of = vec![Vec::new(); graph.len()];
        for (position, face) in faces.iter().enumerate().filter(|(_, face)| !face.is_outer) {
            face.rooms.iter().for_each(|&room| faces_of[room].push(position));
        }
        Self {
            graph,
            faces,
            faces_of,
            chains: Vec::new(),
            chain_of: vec![None; graph.len()],
            missing: faces.iter().map(|face| face.rooms.len()).collect(),
            reached: vec![None; faces.len()],
            begun: BTreeSet::new(),
            open: VecDeque::new(),
        }
    }

    fn add(&mut self, mut chain: RoomChain) {
        let position = self.chains.len();
        let neighbours = chain.rooms.iter().flat_map(|&room| &self.graph.neighbours[room]);
        chain.parents = neighbours.filter_map(|next| self.chain_of[next.room]).collect();
        chain.parents.sort_unstable();
        chain.parents.dedup();
        for &room in &chain.rooms {
            self.chain_of[room] = Some(position);
            self.open.push_back(room);
            for &face in &self.faces_of[room] {
                let (reached, size) = (*self.reached[face].get_or_insert(position), self.faces[face].rooms.len());
                let key = |missing: usize| (missing + 1 == size, missing, reached, face);
                self.begun.remove(&key(self.missing[face]));
                self.missing[face] -= 1;
                self.begun.extend((self.missing[face] > 0).then(|| key(self.missing[face])));
            }
        }
        self.chains.push(chain);
    }

    /// Adds a chain for each run of new rooms on a path whose ends are already in chains.
    fn add_path(&mut self, path: &[usize], face: Option<usize>) {
        let old: Vec<usize> = (0..path.len()).filter(|&n| self.chain_of[path[n]].is_some()).collect();
        for &[from, to] in old.array_windows().filter(|&&[from, to]| from + 1 < to) {
            let (anchor, target) = (Some(path[from]), Some(path[to]));
            self.add(RoomChain { rooms: path[from + 1..to].to_vec(), anchor, target, face, ..RoomChain::default() });
        }
    }

    /// Joins the rooms to the first of them by shortest paths.
    fn connect(&mut self, rooms: &[usize]) {
        let (order, mut parents) = (self.graph.breadth_first(rooms[0]), vec![None; self.graph.len()]);
        for (room, back) in order {
            parents[room] = back.map(|back| back.room);
            if self.chain_of[room] != Some(0) {
                continue;
            }
            let mut path = vec![room];
            while let Some(back) = parents[path[path.len() - 1]] {
                path.push(back);
                if self.chain_of[back].is_some() {
                    break;
                }
            }
            self.add_path(&path, None);
        }
    }

    fn add_face(&mut self) -> bool {
        let Some(&(.., face)) = self.begun.first() else { return false };
        let rooms = &self.faces[face].rooms;
        let start = rooms.iter().position(|&room| self.chain_of[room].is_some()).expect("the face is begun");
        self.add_path(&[&rooms[start..], &rooms[..=start]].concat(), Some(face));
        true
    }

    fn add_neighbours(&mut self) -> bool {
        let Some(anchor) = self.open.pop_front() else { return false };
        let neighbours = self.graph.neighbours[anchor].iter().map(|next| next.room);
        let rooms: Vec<usize> = neighbours.filter(|&room| self.chain_of[room].is_none()).collect();
        if !rooms.is_empty() {
            self.add(RoomChain { rooms, anchor: Some(anchor), ..RoomChain::default() });
        }
        true
    }
}
