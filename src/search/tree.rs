//! What the explorer needs to know about a problem, and the orders in which it can walk.

use super::Random;
use crate::error::Result;

/// How a grammar's language is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Shape annealing
    Anneal,
    /// Random derivations, each from the start
    Random,
    /// Follow each derivation to its end before the next
    DepthFirst,
    /// All short derivations before any longer one
    BreadthFirst,
    /// Keep only the best designs of each length, and widen while there is time
    Beam,
    /// Every design once, shortest derivation first, whatever its objective
    Enumerate,
}

/// A design that can be taken a step further in a number of ways, and taken back.
pub(crate) trait Tree: Clone + Send {
    type Branch: Copy + Send + Sync;

    /// The steps that might be taken from here, and whether those are all that there are.
    fn branches(&mut self, random: &mut Random) -> Result<(Vec<Self::Branch>, bool)>;

    /// Takes a step, unless it is refused or pruned.
    fn descend(&mut self, branch: Self::Branch) -> Result<bool>;

    /// Goes back to so many steps from the root, and then on by steps that were taken from there before.
    fn return_to(&mut self, depth: usize, onward: &[Self::Branch]) -> Result<()>;

    fn appraise(&mut self) -> Result<Appraisal>;

    /// Shared by designs with the same future.
    fn state_key(&self) -> u64;

    /// Shared by designs that count as the same result.
    fn design_key(&self) -> u64;

    /// Whether some results are better than others.
    fn is_optimised(&self) -> bool;

    /// Whether a design has more of a future the sooner it is reached.
    fn is_depth_limited(&self) -> bool;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Appraisal {
    /// Lower is better.
    pub energy: f64,
    /// The same in the user's terms.
    pub objective: f64,
    pub is_result: bool,
}
