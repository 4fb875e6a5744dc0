//! Cutting the graph into chains: a few rooms that are laid out together, against those that are there already.
//!
//! What is hardest to fit comes first: fixed rooms, the paths between them, and then the faces, smallest first.
//! Where no face is within reach, a chain is all the new neighbours of one room. Those go breadth first, so that the
//! branches of a tree share the ground before any has grown across the others.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use super::{Face, Graph};

#[derive(Debug, Default)]
pub(in crate::layout::rooms) struct Chain {
    /// In the order in which they are first put down: along the path, or else those with the greatest load first.
    pub rooms: Vec<usize>,
    /// The earlier room that it hangs on.
    pub holder: Option<usize>,
    /// If it is a path that must close, the room that it must come back to.
    pub target: Option<usize>,
    pub face: Option<usize>,
    /// The earlier chains that it has passages to, and the later ones.
    pub parents: Vec<usize>,
    pub children: Vec<usize>,
    /// The number of its rooms and of all that hang on them.
    pub weight: usize,
}

#[derive(Debug)]
pub(in crate::layout::rooms) struct Chains {
    /// In the order in which they are laid out.
    pub all: Vec<Chain>,
    /// For each room, how many hang on it.
    pub loads: Vec<usize>,
}

struct Cutter<'a> {
    graph: &'a Graph,
    faces: &'a [Face],
    faces_of: Vec<Vec<usize>>,
    chains: Vec<Chain>,
    chain_of: Vec<Option<usize>>,
    /// For each face, how many of its rooms are in no chain yet, and the first chain that reached it.
    missing: Vec<usize>,
    reached: Vec<Option<usize>>,
    /// The faces that are begun: those with more than one room first, then by the two numbers above.
    begun: BTreeSet<(bool, usize, usize, usize)>,
    /// The rooms that may still have new neighbours.
    open: VecDeque<usize>,
}

impl Chains {
    pub fn new(graph: &Graph, faces: &[Face], fixed: Vec<usize>) -> Self {
        let mut cutter = Cutter::new(graph, faces);
        let smallest =
            faces.iter().filter(|face| !face.is_outer).min_by_key(|face| (Reverse(face.block_size), face.rooms.len()));
        let rooms =
            if fixed.is_empty() { vec![smallest.map_or_else(|| middle(graph), |face| face.rooms[0])] } else { fixed };
        cutter.add(Chain { rooms: rooms.clone(), ..Chain::default() });
        cutter.connect(&rooms);
        while cutter.add_face() || cutter.add_neighbours() {}
        let (mut all, mut loads) = (cutter.chains, vec![0; graph.len()]);
        for position in (0..all.len()).rev() {
            let chain = &mut all[position];
            if chain.target.is_none() {
                chain.rooms.sort_by_key(|&room| Reverse(loads[room]));
            }
            chain.weight = chain.rooms.iter().map(|&room| 1 + loads[room]).sum();
            chain.holder.into_iter().for_each(|holder| loads[holder] += chain.weight);
            chain.parents.clone().into_iter().for_each(|parent| all[parent].children.push(position));
        }
        Self { all, loads }
    }
}

/// The room whose removal leaves the smallest pieces of a tree.
fn middle(graph: &Graph) -> usize {
    let mut sizes = vec![1; graph.len()];
    for (room, back) in graph.breadth_first(0).into_iter().rev() {
        match back {
            Some(back) if 2 * sizes[room] <= graph.len() => sizes[back.room] += sizes[room],
            _ => return room,
        }
    }
    0
}

impl<'a> Cutter<'a> {
    fn new(graph: &'a Graph, faces: &'a [Face]) -> Self {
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

    fn add(&mut self, mut chain: Chain) {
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

    /// Adds the new rooms of a path that begins and ends with old ones: a chain for each stretch of them.
    fn add_path(&mut self, path: &[usize], face: Option<usize>) {
        let old: Vec<usize> = (0..path.len()).filter(|&n| self.chain_of[path[n]].is_some()).collect();
        for pair in old.windows(2).filter(|pair| pair[0] + 1 < pair[1]) {
            let (rooms, holder, target) =
                (path[pair[0] + 1..pair[1]].to_vec(), Some(path[pair[0]]), Some(path[pair[1]]));
            self.add(Chain { rooms, holder, target, face, ..Chain::default() });
        }
    }

    /// Joins the rooms to the first of them by shortest paths.
    fn connect(&mut self, rooms: &[usize]) {
        let (order, mut backs) = (self.graph.breadth_first(rooms[0]), vec![None; self.graph.len()]);
        for (room, back) in order {
            backs[room] = back.map(|back| back.room);
            if self.chain_of[room] != Some(0) {
                continue;
            }
            let mut path = vec![room];
            while let Some(back) = backs[path[path.len() - 1]] {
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
        let Some(holder) = self.open.pop_front() else { return false };
        let neighbours = self.graph.neighbours[holder].iter().map(|next| next.room);
        let rooms: Vec<usize> = neighbours.filter(|&room| self.chain_of[room].is_none()).collect();
        if !rooms.is_empty() {
            self.add(Chain { rooms, holder: Some(holder), ..Chain::default() });
        }
        true
    }
}
