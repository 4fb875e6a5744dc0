//! The strategies that a user can choose for a search, and the traversal of each.

use super::breadth_first::BreadthFirst;
use super::depth_first::DepthFirst;
use super::traversal::{Solutions, Traversal, Tree};
use crate::choices::choices;
use crate::search::SearchSettings;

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
    /// `width` is the initial width of a beam.
    pub(super) fn traversal<T: Tree>(
        self,
        tree: T,
        width: usize,
        solutions: &Solutions<T::Branch>,
        settings: SearchSettings,
    ) -> Box<dyn Traversal<T>> {
        match self {
            Self::Anneal => unreachable!("annealing searches a space, not a tree"),
            Self::Random => Box::new(DepthFirst::new(tree, false, settings)),
            Self::DepthFirst => {
                // Unless only the best is wanted, the answer is the first solutions in the order of the rules.
                let chains = if solutions.are_ranked && solutions.keeps_one() { settings.chains } else { 1 };
                Box::new(DepthFirst::new(tree, true, SearchSettings { chains, ..settings }))
            }
            Self::BreadthFirst | Self::Enumerate => Box::new(BreadthFirst::new(tree, None, settings)),
            Self::Beam => Box::new(BreadthFirst::new(tree, Some(width), settings)),
        }
    }

    /// Whether the search makes random choices of its own.
    pub(crate) fn uses_seed(self, has_objective: bool) -> bool {
        match self {
            Self::Anneal | Self::Random | Self::Beam => true,
            Self::DepthFirst => has_objective,
            Self::BreadthFirst | Self::Enumerate => false,
        }
    }
}
