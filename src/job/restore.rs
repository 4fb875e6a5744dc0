//! Opening a saved design.
//!
//! The saved geometry is the design. Its derivation is played again as well, and if that comes to the
//! same geometry, work can go on from any point of it.

use std::sync::Arc;

use super::outcome::Finding;
use super::{Engine, Shown};
use crate::design::Design;
use crate::document::Problem;
use crate::error::Result;
use crate::formats::saved::Saved;
use crate::grammar::Workspace;
use crate::search::Slice;

pub(super) struct Restore {
    saved: Arc<Saved>,
    /// Nothing for a packing, or once the derivation has failed or been cut short.
    replay: Option<Workspace>,
    is_broken: bool,
    /// Whether the symbols have other solids than they were saved with, so that the geometry is to differ.
    is_realised_anew: bool,
}

impl Restore {
    pub fn new(saved: Arc<Saved>, problem: &Problem, is_realised_anew: bool) -> Self {
        let replay = if let Problem::Grammar(grammar) = problem { Some(Workspace::new(grammar.clone())) } else { None };
        Self { saved, replay, is_broken: false, is_realised_anew }
    }
}

fn have_same_geometry(a: &Design, b: &Design) -> bool {
    let same_shape = |a_shape: usize, b_shape: usize| a.shapes[a_shape].mesh() == b.shapes[b_shape].mesh();
    let mut pairs: Vec<(usize, usize)> =
        a.placements.iter().zip(&b.placements).map(|(a, b)| (a.shape, b.shape)).collect();
    pairs.sort_unstable();
    pairs.dedup();
    a.parts().map(|part| part.transform()).eq(b.parts().map(|part| part.transform()))
        && pairs.into_iter().all(|(a, b)| same_shape(a, b))
}

impl Engine for Restore {
    fn advance(&mut self, mut slice: Slice, _: f64) -> Result<()> {
        while let Some(workspace) = &mut self.replay
            && let Some(&application) = self.saved.derivation.get(workspace.trace().len())
        {
            let is_known = (application.rule as usize) < workspace.grammar().rules.len();
            if is_known && matches!(workspace.apply(application), Ok(Ok(()))) {
                workspace.settle();
            } else {
                (self.replay, self.is_broken) = (None, true);
            }
            if slice.is_over() {
                break;
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.replay.as_ref().is_none_or(|workspace| workspace.trace().len() == self.saved.derivation.len())
    }

    fn stop(&mut self) -> Result<()> {
        if !self.is_done() {
            self.replay = None;
        }
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.saved.steps
    }

    fn design(&self, _: Shown) -> Result<Design> {
        Ok(self.saved.design.clone())
    }

    fn into_finding(self: Box<Self>) -> Result<Finding> {
        let Self { saved, replay, is_broken, is_realised_anew } = *self;
        let is_broken = is_broken || replay.is_some();
        Ok(
            match replay.filter(|workspace| {
                is_realised_anew || have_same_geometry(&workspace.design().compacted(), &saved.design)
            }) {
                Some(workspace) => Finding::derived(workspace),
                None => {
                    let warning = saved
                        .document
                        .error("the derivation does not lead to the saved geometry, so only the geometry was opened");
                    Finding {
                        warnings: Vec::from_iter(is_broken.then_some(warning)),
                        ..Finding::placed(saved.design.clone())
                    }
                }
            },
        )
    }
}
