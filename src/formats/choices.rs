//! The words for a goal, a rotation and a strategy, in commands and in parts lists.
//!
//! They are kept here, and not derived, so that the public types owe nothing to the command line's parser.

use crate::pack::{Goal, Rotation};
use crate::search::Strategy;

pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Each with its word, and a line of help.
    const ALL: &[(Self, &str, &str)];

    fn word(self) -> &'static str {
        Self::ALL.iter().find(|known| known.0 == self).expect("every choice is listed").1
    }

    /// In any letter case.
    fn from_word(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|known| known.1.eq_ignore_ascii_case(word)).map(|known| known.0)
    }
}

impl Choice for Goal {
    const ALL: &[(Self, &str, &str)] = &[
        (Self::Most, "most", "The most value in one container; if all parts fit, as low as possible"),
        (Self::Lowest, "lowest", "All parts, at the least height"),
        (Self::Smallest, "smallest", "All parts, in the smallest bounding box; needs no container"),
        (Self::Fewest, "fewest", "All parts, in the fewest containers"),
    ];
}

impl Choice for Rotation {
    const ALL: &[(Self, &str, &str)] = &[
        (Self::Fixed, "fixed", "Not at all"),
        (Self::Upright, "upright", "Quarter turns about z"),
        (Self::Spin, "spin", "Any turn about z"),
        (Self::Axes, "axes", "The 24 turns that keep the axes on the axes"),
        (Self::Free, "free", "Any turn"),
    ];
}

impl Choice for Strategy {
    const ALL: &[(Self, &str, &str)] = &[
        (Self::Anneal, "anneal", "Shape annealing"),
        (Self::Random, "random", "Random derivations, each from the start"),
        (Self::DepthFirst, "depth-first", "Follow each derivation to its end before the next"),
        (Self::BreadthFirst, "breadth-first", "All short derivations before any longer one"),
        (Self::Beam, "beam", "Keep only the best designs of each length, and widen while there is time"),
        (Self::Enumerate, "enumerate", "Every design once, shortest derivation first, whatever its objective"),
    ];
}
