//! The left-right planarity test of de Fraysseix and Rosenstiehl, in linear time and without recursion.
//!
//! A depth-first search makes every edge a tree edge or a back edge. The graph is planar if each back edge can be
//! given a side of the tree, left or right, so that none cross. The sides then give the order of edges round each room.

use super::Graph;

/// Back edges that must share a side, from the one that returns highest to the one that returns lowest. Each leads
/// to the next by `follows`.
#[derive(Clone, Copy)]
struct Run {
    high: usize,
    low: usize,
}

/// Two runs that must be on opposite sides: left and right.
type Conflict = [Option<Run>; 2];

#[derive(Clone, Default)]
struct Edge {
    from: usize,
    to: usize,
    is_tree: bool,
    /// The least height that it or anything beyond it returns to, and the second least.
    low: usize,
    second: usize,
    /// The back edge that returns to `low`.
    lowest: usize,
    /// Its side is that of this edge, or the opposite if it `is_flipped`.
    follows: Option<usize>,
    is_flipped: bool,
    /// How many conflicts there were when it was entered.
    floor: usize,
}

struct Test {
    edges: Vec<Edge>,
    heights: Vec<usize>,
    parents: Vec<Option<usize>>,
    outgoing: Vec<Vec<usize>>,
    conflicts: Vec<Conflict>,
}

impl Graph {
    /// For each room, its neighbours in the order that they have round it in a drawing with no crossings.
    pub(super) fn embedding(&self) -> Option<Vec<Vec<usize>>> {
        let mut test = Test::oriented(self);
        test.sort_by(|_, nesting| nesting);
        for (edge, is_entering) in test.tour() {
            if is_entering { test.enter(edge) } else { test.leave(edge)? }
        }
        Some(test.rotations())
    }
}

impl Test {
    fn oriented(graph: &Graph) -> Self {
        const UNSEEN: usize = usize::MAX;
        let mut test = Self {
            edges: vec![Edge::default(); graph.edges.len()],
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
                    test.parents[from].into_iter().for_each(|edge| test.hand_down(edge));
                    continue;
                };
                let (edge, to, is_tree) = (next.passage, next.room, test.heights[next.room] == UNSEEN);
                let low = height.min(test.heights[to]);
                test.edges[edge] = Edge { from, to, is_tree, low, second: height, lowest: edge, ..Edge::default() };
                is_oriented[edge] = true;
                test.outgoing[from].push(edge);
                if is_tree {
                    (test.parents[to], test.heights[to]) = (Some(edge), height + 1);
                    path.push((to, graph.neighbours[to].iter()));
                } else {
                    test.hand_down(edge);
                }
            }
        }
        test
    }

    /// Tells the tree edge before this one how far back it returns.
    fn hand_down(&mut self, edge: usize) {
        let Edge { from, low, second, .. } = self.edges[edge];
        let Some(parent) = self.parents[from].map(|parent| &mut self.edges[parent]) else { return };
        let (least, heights) = (low.min(parent.low), [low, second, parent.low, parent.second]);
        let above = heights.into_iter().filter(|&height| height > least).min();
        (parent.low, parent.second) = (least, above.unwrap_or(least));
    }

    /// Orders each room's edges by a key, which is made from how deeply the edge must be nested.
    fn sort_by(&mut self, key: impl Fn(&Edge, i64) -> i64) {
        let nesting = |edge: &Edge| 2 * edge.low as i64 + i64::from(edge.second < self.heights[edge.from]);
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
        self.edges[edge].floor = self.conflicts.len();
        if !self.edges[edge].is_tree {
            self.conflicts.push([None, Some(Run { high: edge, low: edge })]);
        }
    }

    /// Nothing if the graph is not planar.
    fn leave(&mut self, edge: usize) -> Option<()> {
        let Edge { from, is_tree, low, lowest, .. } = self.edges[edge];
        if is_tree {
            self.drop_returns_to(from);
        }
        let Some(parent) = self.parents[from].filter(|_| low < self.heights[from]) else { return Some(()) };
        if is_tree {
            let highs = self.conflicts.last().into_iter().flatten().flatten().map(|run| run.high);
            self.edges[edge].follows = highs.max_by_key(|&high| self.edges[high].low);
        }
        if self.outgoing[from][0] == edge {
            self.edges[parent].lowest = lowest;
            return Some(());
        }
        self.constrain(edge, parent)
    }

    fn append(&mut self, run: &mut Option<Run>, below: Option<Run>) {
        match (run.as_mut(), below) {
            (Some(run), Some(below)) => (self.edges[run.low].follows, run.low) = (Some(below.high), below.low),
            _ => *run = run.or(below),
        }
    }

    /// Puts all that returns from `edge` on one side, and what it would cross on the other.
    fn constrain(&mut self, edge: usize, parent: usize) -> Option<()> {
        let [mut left, mut right] = [None; 2];
        while self.conflicts.len() > self.edges[edge].floor {
            let ([None, Some(run)] | [Some(run), None]) = self.conflicts.pop()? else { return None };
            if self.edges[run.low].low > self.edges[parent].low {
                self.append(&mut right, Some(run));
            } else {
                self.edges[run.low].follows = Some(self.edges[parent].lowest);
            }
        }
        while let Some(&[a, b]) = self.conflicts.last() {
            let crosses = |run: Option<Run>| run.is_some_and(|run| self.edges[run.high].low > self.edges[edge].low);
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

    fn drop_returns_to(&mut self, room: usize) {
        while let Some(mut conflict) = self.conflicts.pop() {
            if conflict.iter().flatten().all(|run| self.edges[run.low].low == self.heights[room]) {
                conflict[0].into_iter().for_each(|run| self.edges[run.low].is_flipped = true);
                continue;
            }
            for side in 0..2 {
                let Some(Run { high, low }) = conflict[side] else { continue };
                let mut run = std::iter::successors(Some(high), |&edge| self.edges[edge].follows);
                conflict[side] = run.find(|&edge| self.edges[edge].to != room).map(|high| Run { high, low });
                if conflict[side].is_none() {
                    (self.edges[low].follows, self.edges[low].is_flipped) =
                        (conflict[1 - side].map(|run| run.low), true);
                }
            }
            return self.conflicts.push(conflict);
        }
    }

    fn rotations(mut self) -> Vec<Vec<usize>> {
        // From here on, an edge that is flipped is on the left.
        for edge in 0..self.edges.len() {
            let line: Vec<usize> = std::iter::successors(Some(edge), |&edge| self.edges[edge].follows.take()).collect();
            for pair in line.windows(2).rev() {
                self.edges[pair[0]].is_flipped ^= self.edges[pair[1]].is_flipped;
            }
        }
        self.sort_by(|edge, nesting| if edge.is_flipped { -nesting } else { nesting });
        // The back edges that arrive to the left and to the right of each tree edge.
        let (mut beside, mut latest) = (vec![[Vec::new(), Vec::new()]; self.edges.len()], vec![0; self.parents.len()]);
        for (edge, _) in self.tour().into_iter().filter(|&(_, is_entering)| is_entering) {
            let Edge { from, to, is_tree, is_flipped, .. } = self.edges[edge];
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
