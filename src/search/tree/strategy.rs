//! The strategies that a user can choose for a search.

use crate::choices::choices;

choices! {
    /// How a grammar's language is searched.
    pub enum Strategy {
        /// Shape annealing
        Anneal("anneal", "annealing"),
        /// Random derivations, each from the start
        Random("random", "random"),
        /// Follow each derivation to its end before the next
        DepthFirst("depth-first", "depth first"),
        /// All short derivations before any longer one
        BreadthFirst("breadth-first", "breadth first"),
        /// Keep only the best designs of each length, and widen while there is time
        Beam("beam", "beam"),
        /// Every design once, shortest derivation first, whatever its objective
        Enumerate("enumerate", "enumeration"),
    }
}

impl Strategy {
    /// Whether the search makes random choices of its own.
    pub(crate) fn uses_seed(self, has_objective: bool) -> bool {
        match self {
            Self::Anneal | Self::Random | Self::Beam => true,
            Self::DepthFirst => has_objective,
            Self::BreadthFirst | Self::Enumerate => false,
        }
    }
}
