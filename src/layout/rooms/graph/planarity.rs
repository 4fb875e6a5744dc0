//! The left-right planarity test of de Fraysseix and Rosenstiehl, in linear time and without recursion.
//!
//! A depth-first search makes every edge a tree edge or a back edge. The graph is planar if each back edge can be put
//! left or right of the tree so that none cross. The sides then give the order of edges round each room.

use super::adjacency::Graph;

/// Back edges that must share a side, linked by `reference` from the highest return point to the lowest.
#[derive(Clone, Copy)]
struct Interval {
    high: usize,
    low: usize,
}

/// A left and a right interval, which must be on opposite sides.
type ConflictPair = [Option<Interval>; 2];

#[derive(Clone, Default)]
struct DfsEdge {
    from: usize,
    to: usize,
    is_tree: bool,
    /// The lowest and the second lowest height that this edge or its subtree returns to.
    low: usize,
    second_low: usize,
    /// The back edge that returns to `low`.
    lowest: usize,
    /// The edge is on the same side as `reference`, or on the opposite side if it `is_flipped`.
    reference: Option<usize>,
    is_flipped: bool,
    /// The height of the stack of conflict pairs when this edge was entered.
    stack_bottom: usize,
}

struct LeftRightTest {
    edges: Vec<DfsEdge>,
    heights: Vec<usize>,
    parents: Vec<Option<usize>>,
    outgoing: Vec<Vec<usize>>,
    conflicts: Vec<ConflictPair>,
}

impl Graph {
    /// For each room, the cyclic order of its neighbours in a planar drawing, if the graph has one.
    pub(super) fn embedding(&self) -> Option<Vec<Vec<usize>>> {
        let mut test = LeftRightTest::oriented(self);
        test.sort_by(|_, nesting| nesting);
        for (edge, is_entering) in test.tour() {
            if is_entering { test.enter(edge) } else { test.leave(edge)? }
        }
        Some(test.rotations())
    }
}

impl LeftRightTest {
    fn oriented(graph: &Graph) -> Self {
        const UNSEEN: usize = usize::MAX;
        let mut test = Self {
            edges: vec![DfsEdge::default(); graph.edges.len()],
            heights: vec![UNSEEN; graph.len()],
            parents: vec![None; graph.len()],
            outgoing: vec![Vec::new(); graph.len()],
            conflicts: Vec::new(),
        };
        let mut is_oriented = vec![false; graph.edges.len()];
        for root in 0..graph.len() {
            if test.heights[root] != UNSEEN {
                continue;
            }
            test.heights[root] = 0;
            let mut path = vec![(root, graph.neighbours[root].iter())];
            while let Some((from, rest)) = path.last_mut() {
                let (from, height) = (*from, test.heights[*from]);
                let Some(next) = rest.find(|next| !is_oriented[next.passage]) else {
                    path.pop();
                    test.parents[from].into_iter().for_each(|edge| test.update_lowpoints(edge));
                    continue;
                };
                let (edge, to, is_tree) = (next.passage, next.room, test.heights[next.room] == UNSEEN);
                let low = height.min(test.heights[to]);
                test.edges[edge] =
                    DfsEdge { from, to, is_tree, low, second_low: height, lowest: edge, ..DfsEdge::default() };
                is_oriented[edge] = true;
                test.outgoing[from].push(edge);
                if is_tree {
                    (test.parents[to], test.heights[to]) = (Some(edge), height + 1);
                    path.push((to, graph.neighbours[to].iter()));
                } else {
                    test.update_lowpoints(edge);
                }
            }
        }
        test
    }

    /// Updates the lowpoints of the parent edge of `edge`.
    fn update_lowpoints(&mut self, edge: usize) {
        let DfsEdge { from, low, second_low, .. } = self.edges[edge];
        let Some(parent) = self.parents[from].map(|parent| &mut self.edges[parent]) else { return };
        let (lowest, heights) = (low.min(parent.low), [low, second_low, parent.low, parent.second_low]);
        let above = heights.into_iter().filter(|&height| height > lowest).min();
        (parent.low, parent.second_low) = (lowest, above.unwrap_or(lowest));
    }

    /// Sorts each room's outgoing edges by a key that is computed from the edge and its nesting depth.
    fn sort_by(&mut self, key: impl Fn(&DfsEdge, i64) -> i64) {
        let nesting = |edge: &DfsEdge| 2 * edge.low as i64 + i64::from(edge.second_low < self.heights[edge.from]);
        for edges in &mut self.outgoing {
            edges.sort_by_key(|&edge| key(&self.edges[edge], nesting(&self.edges[edge])));
        }
    }

    /// Every edge twice, depth first: as it is entered, and as it is left.
    fn tour(&self) -> Vec<(usize, bool)> {
        let onward = |room: usize| self.outgoing[room].iter().rev().map(|&edge| (edge, true));
        let roots = (0..self.parents.len()).filter(|&room| self.parents[room].is_none());
        let (mut tour, mut waiting): (_, Vec<_>) = (Vec::new(), roots.flat_map(onward).collect());
        while let Some((edge, is_entering)) = waiting.pop() {
            tour.push((edge, is_entering));
            waiting.extend(is_entering.then_some((edge, false)));
            if is_entering && self.edges[edge].is_tree {
                waiting.extend(onward(self.edges[edge].to));
            }
        }
        tour
    }

    fn enter(&mut self, edge: usize) {
        self.edges[edge].stack_bottom = self.conflicts.len();
        if !self.edges[edge].is_tree {
            self.conflicts.push([None, Some(Interval { high: edge, low: edge })]);
        }
    }

    /// Returns `None` if the graph is not planar.
    fn leave(&mut self, edge: usize) -> Option<()> {
        let DfsEdge { from, is_tree, low, lowest, .. } = self.edges[edge];
        if is_tree {
            self.trim_back_edges(from);
        }
        let Some(parent) = self.parents[from].filter(|_| low < self.heights[from]) else { return Some(()) };
        if is_tree {
            let highs = self.conflicts.last().into_iter().flatten().flatten().map(|interval| interval.high);
            self.edges[edge].reference = highs.max_by_key(|&high| self.edges[high].low);
        }
        if self.outgoing[from][0] == edge {
            self.edges[parent].lowest = lowest;
            return Some(());
        }
        self.add_constraints(edge, parent)
    }

    fn append(&mut self, interval: &mut Option<Interval>, below: Option<Interval>) {
        match (interval.as_mut(), below) {
            (Some(interval), Some(below)) => {
                (self.edges[interval.low].reference, interval.low) = (Some(below.high), below.low)
            }
            _ => *interval = interval.or(below),
        }
    }

    /// Puts the return edges of `edge` on one side, and the edges that they would cross on the other.
    fn add_constraints(&mut self, edge: usize, parent: usize) -> Option<()> {
        let [mut left, mut right] = [None; 2];
        while self.conflicts.len() > self.edges[edge].stack_bottom {
            let ([None, Some(interval)] | [Some(interval), None]) = self.conflicts.pop()? else { return None };
            if self.edges[interval.low].low > self.edges[parent].low {
                self.append(&mut right, Some(interval));
            } else {
                self.edges[interval.low].reference = Some(self.edges[parent].lowest);
            }
        }
        while let Some(&[a, b]) = self.conflicts.last() {
            let crosses =
                |side: Option<Interval>| side.is_some_and(|own| self.edges[own.high].low > self.edges[edge].low);
            let [crossed, clear] = match [a, b].map(crosses) {
                [false, false] => break,
                [true, false] => [a, b],
                [false, true] => [b, a],
                [true, true] => return None,
            };
            self.conflicts.pop();
            self.append(&mut right, clear);
            self.append(&mut left, crossed);
        }
        self.conflicts.extend(left.or(right).map(|_| [left, right]));
        Some(())
    }

    fn trim_back_edges(&mut self, room: usize) {
        while let Some(mut conflict) = self.conflicts.pop() {
            if conflict.iter().flatten().all(|interval| self.edges[interval.low].low == self.heights[room]) {
                conflict[0].into_iter().for_each(|interval| self.edges[interval.low].is_flipped = true);
                continue;
            }
            for side in 0..2 {
                let Some(Interval { high, low }) = conflict[side] else { continue };
                let mut interval = std::iter::successors(Some(high), |&edge| self.edges[edge].reference);
                conflict[side] = interval.find(|&edge| self.edges[edge].to != room).map(|high| Interval { high, low });
                if conflict[side].is_none() {
                    (self.edges[low].reference, self.edges[low].is_flipped) =
                        (conflict[1 - side].map(|interval| interval.low), true);
                }
            }
            return self.conflicts.push(conflict);
        }
    }

    fn rotations(mut self) -> Vec<Vec<usize>> {
        // From here on, an edge that is flipped is on the left.
        for edge in 0..self.edges.len() {
            let line = Vec::from_iter(std::iter::successors(Some(edge), |&edge| self.edges[edge].reference.take()));
            for pair in line.windows(2).rev() {
                self.edges[pair[0]].is_flipped ^= self.edges[pair[1]].is_flipped;
            }
        }
        self.sort_by(|edge, nesting| if edge.is_flipped { -nesting } else { nesting });
        // The back edges that arrive to the left and to the right of each tree edge.
        let (mut beside, mut latest) = (vec![[Vec::new(), Vec::new()]; self.edges.len()], vec![0; self.parents.len()]);
        for (edge, _) in self.tour().into_iter().filter(|&(_, is_entering)| is_entering) {
            let DfsEdge { from, to, is_tree, is_flipped, .. } = self.edges[edge];
            if is_tree { latest[from] = edge } else { beside[latest[to]][usize::from(!is_flipped)].push(from) }
        }
        let round = |room: usize| {
            let mut order = Vec::from_iter(self.parents[room].map(|parent| self.edges[parent].from));
            for &edge in &self.outgoing[room] {
                let [left, right] = &beside[edge];
                order.extend(left.iter().rev().chain([&self.edges[edge].to]).chain(right.iter().rev()));
            }
            order
        };
        (0..self.parents.len()).map(round).collect()
    }
}
