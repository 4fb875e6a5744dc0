//! The search: attempts race to meet the hard relations, and then annealing improves the [`wishes`].
//!
//! An attempt's [`planner`] adds units one at a time, as in the paper. If it keeps coming to dead ends, [`repair`]
//! places all units and moves the conflicting ones. All three use the same operators to propose [`locations`].

mod attempt;
mod locations;
mod planner;
mod repair;
mod wishes;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use self::attempt::ArrangementAttempt;
use self::wishes::WishSpace;
use super::model::Arrangement;
use super::scene::{Cause, Scene};
use crate::error::{Error, Result};
use crate::search::{Annealer, Attempt, Failure, Race, RunControl, SearchSpace, Snapshot};
use crate::words::{counted, listed};

/// The most elements, and the most conflicts, that one message names.
pub(super) const MAX_NAMED: usize = 4;
/// A conflict is named if its frequency is at least this fraction of the highest.
const MIN_NAMED_FREQUENCY: f64 = 0.25;

/// Names the units that are missing from the best scene, and the most frequent conflicts.
fn not_found_error(best: &Scene, tally: BTreeMap<Cause, u64>) -> Error {
    let (problem, source) = (best.problem, &best.problem.spec.source);
    let unplaced = problem.movable.iter().filter(|&&unit| !best.is_placed(unit));
    let unplaced = listed(unplaced.map(|&unit| format!("`{}`", problem.units[unit].name)), MAX_NAMED);
    let (placed, all) = (best.placed_elements(), counted(problem.elements().count(), "element"));
    let mut message = match best.locations().iter().all(Option::is_some) {
        true => "no arrangement was found".to_owned(),
        false => format!("at best {placed} of {all} could be placed, with no place for {unplaced}"),
    };
    let mut causes = Vec::from_iter(tally);
    causes.sort_by_key(|&(_, count)| Reverse(count));
    let commonest = causes.first().map_or(0.0, |&(_, count)| count as f64);
    causes.retain(|&(_, count)| count as f64 >= MIN_NAMED_FREQUENCY * commonest);
    causes.truncate(MAX_NAMED);
    if !causes.is_empty() {
        let clauses: Vec<String> = causes.iter().map(|&(cause, _)| problem.describe(cause)).collect();
        message += &format!(". The hardest to meet: that {}", clauses.join("; that "));
    }
    match causes.iter().find_map(|cause| if let Cause::Relation(number) = cause.0 { Some(number) } else { None }) {
        Some(number) => source
            .error_at(problem.relation(number).span, message)
            .help("if it can be met at all, allow more time; else loosen it, or make it a `wish`"),
        None => source.error(message).help("allow more time, more room, or other `turns`"),
    }
}

fn publish(race: &Race<ArrangementAttempt>, control: &RunControl) {
    let leader = race.leader(|attempt| attempt.best.placed_elements());
    let mut tally: BTreeMap<Cause, u64> = BTreeMap::new();
    for (&cause, count) in race.attempts().flat_map(|attempt| &attempt.tally) {
        *tally.entry(cause).or_default() += count;
    }
    let failure = (!leader.has_ended()).then(|| Failure::not_found(not_found_error(&leader.best, tally)));
    let snapshot = |scene: &Scene| Snapshot::of((scene.placed_elements() as f64, "elements placed"), scene.design());
    let mut incumbent = control.incumbent();
    incumbent.update(Snapshot { failure, ..snapshot(&leader.best) }, snapshot(&leader.scene));
    incumbent.counters.moves = race.steps();
}

pub(super) async fn run_search(problem: &Arrangement, control: &RunControl) -> Result<()> {
    // The time that an attempt takes varies widely with its seed, so none has a head start.
    let empty = Scene::new(problem);
    let mut scene =
        control.race(0, |rng| ArrangementAttempt::new(empty.clone(), rng), |race| publish(race, control)).await.scene;
    if !problem.wishes.is_empty() {
        let mut annealer = control.annealer(WishSpace::new(scene.clone()), 0);
        let watch = |annealer: &Annealer<WishSpace>| {
            scene.place_all(annealer.best());
            let current = Snapshot::of(annealer.current().objective(), annealer.current().scene.design());
            control.incumbent().update(Snapshot::of(annealer.best_objective(), scene.design()), current);
            Ok(())
        };
        control.anneal(&mut annealer, |_| true, watch).await?;
    }
    Ok(())
}
