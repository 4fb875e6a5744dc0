//! Opening a saved design.
//!
//! The saved geometry is the design. Its derivation is played again as well, and if that comes to the
//! same geometry, work can go on from any point of it.

use std::sync::Arc;

use crate::design::Design;
use crate::formats::saved::Saved;
use crate::grammar::{Application, Workspace};
use crate::problem::{Candidate, Problem, Product};
use crate::search::{RunControl, Snapshot, Work};

/// If the design `is_realised_anew`, its symbols have other solids than it was saved with, so its geometry is to
/// differ.
pub(super) fn begin(
    saved: Arc<Saved>,
    problem: &dyn Problem,
    is_realised_anew: bool,
    control: RunControl,
) -> Work<'static, Candidate> {
    let (start, shown) = (problem.grammar().cloned().map(Workspace::new), saved.clone());
    control.incumbent().offer(Snapshot::new(None, move || Ok(shown.design.clone())));
    control.count_steps(saved.steps);
    Box::pin(async move {
        let geometry = || Candidate::new(Product::Placed(saved.design.clone()), None);
        let Some(mut workspace) = start else { return Ok(geometry()) };
        let is_whole = replay(&mut workspace, &saved.derivation, &control).await;
        Ok(match is_whole {
            None => geometry(),
            Some(true) if is_realised_anew || have_same_geometry(&workspace.design().compacted(), &saved.design) => {
                Candidate::new(Product::Derived(Box::new(workspace)), None)
            }
            Some(_) => {
                let warning = "the derivation does not lead to the saved geometry, so only the geometry was opened";
                Candidate { warnings: vec![saved.document.error(warning)], ..geometry() }
            }
        })
    })
}

/// Returns whether every step applied, or `None` if the run was stopped first.
async fn replay(workspace: &mut Workspace, derivation: &[Application], control: &RunControl) -> Option<bool> {
    let mut slice = control.slice();
    for &application in derivation {
        if slice.is_stopped() {
            return None;
        } else if application.rule as usize >= workspace.grammar().rules.len()
            || !matches!(workspace.apply(application), Ok(Ok(())))
        {
            return Some(false);
        }
        workspace.commit();
        if slice.is_over() {
            control.pause().await;
            slice = control.slice();
        }
    }
    Some(true)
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
