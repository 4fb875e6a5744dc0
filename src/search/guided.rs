//! Guided local search (Voudouris and Tsang), for problems in which every violated constraint must be repaired.
//!
//! In each round, the caller moves every element that has a violation to where its weighted violations are least. Then
//! the constraints that are still violated gain weight and the others lose it, so that no local minimum lasts.

use rand::seq::SliceRandom;

use super::Random;

/// What a round multiplies the weight of a satisfied constraint by. Lower forgets sooner.
const DECAY: f64 = 0.95;

#[derive(Clone)]
pub(crate) struct GuidedLocalSearch<Constraint> {
    /// The weights that are above 1, sorted by constraint.
    weights: Vec<(Constraint, f64)>,
    max_weight: f64,
    /// The elements that this round has yet to move.
    queue: Vec<usize>,
}

impl<Constraint: Copy + Ord> GuidedLocalSearch<Constraint> {
    pub fn new(max_weight: f64) -> Self {
        Self { weights: Vec::new(), max_weight, queue: Vec::new() }
    }

    pub fn weight(&self, constraint: Constraint) -> f64 {
        self.weights_from(constraint).first().filter(|entry| entry.0 == constraint).map_or(1.0, |entry| entry.1)
    }

    /// The weights that are above 1, in order, from this constraint on.
    pub fn weights_from(&self, first: Constraint) -> &[(Constraint, f64)] {
        &self.weights[self.weights.partition_point(|entry| entry.0 < first)..]
    }

    /// Multiplies the weight of each `violated` constraint, which is listed once, by its factor. Then queues the
    /// `elements` in a random order.
    pub fn begin_round(
        &mut self,
        violated: impl IntoIterator<Item = (Constraint, f64)>,
        elements: impl IntoIterator<Item = usize>,
        rng: &mut Random,
    ) {
        self.weights.iter_mut().for_each(|entry| entry.1 *= DECAY);
        self.weights.retain(|entry| entry.1 > 1.0);
        let known = self.weights.len();
        for (constraint, growth) in violated {
            match self.weights[..known].binary_search_by_key(&constraint, |entry| entry.0) {
                Ok(index) => self.weights[index].1 = (self.weights[index].1 * growth / DECAY).min(self.max_weight),
                Err(_) => self.weights.push((constraint, growth)),
            }
        }
        self.weights.sort_by_key(|entry| entry.0);
        self.queue = Vec::from_iter(elements);
        self.queue.sort_unstable();
        self.queue.dedup();
        self.queue.shuffle(rng);
    }

    /// The next element to move; `None` at the end of a round.
    pub fn next_element(&mut self) -> Option<usize> {
        self.queue.pop()
    }

    pub fn is_round_over(&self) -> bool {
        self.queue.is_empty()
    }
}
