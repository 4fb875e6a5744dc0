//! What a packing can be asked to achieve. A goal is a [`GoalDefinition`] in a file here, and one entry in [`Goal`].

mod fewest;
mod most;
mod smallest;

use crate::choices::choices;
use crate::pack::problem::GoalDefinition;

choices! {
    /// What a packing is to achieve.
    #[derive(Default)]
    pub enum Goal -> &'static GoalDefinition {
        /// The most value in one container; if all parts fit, as low as possible
        #[default]
        Most("most", "as much as fits") => &most::MOST,
        /// All parts, at the least height
        Lowest("lowest", "every part, kept low") => &most::LOWEST,
        /// All parts, in the smallest bounding box; needs no container
        Smallest("smallest", "the smallest box") => &smallest::SMALLEST,
        /// All parts, in the fewest containers
        Fewest("fewest", "the fewest containers") => &fewest::FEWEST,
    }
}
