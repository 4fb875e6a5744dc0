//! The search: independent attempts race each other, and the one that has placed the most rooms is shown.
//!
//! A step places one room. No attempt reads the clock, so a seed and a number of attempts give the same layout under
//! any budget that is large enough.

mod attempt;
mod connect;
mod greedy;
mod heuristic;
mod moves;
mod placer;
mod room_grid;
mod state;

use std::cmp::Reverse;

use self::attempt::LayoutAttempt;
use super::analysis::GraphAnalysis;
use super::design::DesignBuilder;
use super::partial_layout::PartialLayout;
use super::spec::RoomGraphSpec;
use crate::error::{Error, Result};
use crate::search::{Counters, Failure, Race, RunControl, Snapshot};

/// The steps for which the first attempt runs alone: a few hundredths of a second. Most graphs need fewer, and more
/// attempts would only repeat the same work.
const HEAD_START_PER_ROOM: u64 = 100;
const MIN_HEAD_START: u64 = 10_000;

pub(super) async fn run_search(analysis: &GraphAnalysis, control: &RunControl) -> Result<()> {
    let head_start = MIN_HEAD_START.max(HEAD_START_PER_ROOM * analysis.graph.len() as u64);
    let mut builder = DesignBuilder::default();
    let watch = |race: &Race<LayoutAttempt>| publish(&analysis.spec, race, &mut builder, control);
    control.race(head_start, |rng| LayoutAttempt::new(analysis, rng), watch).await;
    Ok(())
}

fn publish(spec: &RoomGraphSpec, race: &Race<LayoutAttempt>, builder: &mut DesignBuilder, control: &RunControl) {
    let leader = race.leader(|attempt| attempt.valid_layout().placed.max(attempt.best.placed));
    let valid = leader.valid_layout();
    let best = if valid.placed >= leader.best.placed { &valid } else { &leader.best };
    let failure = match &leader.proof {
        Some(proof) => Some(Failure::impossible(proof.clone())),
        None => (best.placed < spec.rooms.len()).then(|| Failure::not_found(not_found_error(spec, race, best))),
    };
    let mut snapshot =
        |placed: usize, layout| Snapshot::of((placed as f64, "rooms placed"), builder.design(spec, layout));
    let (best, current) = (snapshot(best.placed, best), snapshot(valid.placed, &leader.state().layout));
    let mut incumbent = control.incumbent();
    incumbent.update(Snapshot { failure, ..best }, current);
    incumbent.counters = Counters {
        moves: race.steps(),
        accepted: race.attempts().map(|attempt| attempt.annealing.counters().accepted).sum(),
        temperature: leader.annealing.counters().temperature,
    };
}

/// Names the rooms that were involved in more than half as many failures as the worst room.
fn not_found_error(spec: &RoomGraphSpec, race: &Race<LayoutAttempt>, best: &PartialLayout) -> Error {
    let all = 0..spec.rooms.len();
    let blame: Vec<u64> = all.clone().map(|room| race.attempts().map(|attempt| attempt.blame[room]).sum()).collect();
    let max = blame.iter().copied().max().unwrap_or(0);
    let so_far = format!("no layout was found: at best {} of the {} rooms were placed", best.placed, all.len());
    if max == 0 {
        let missing = spec.names(all.filter(|&room| best.poses[room].is_none()));
        return spec.error(format!("{so_far}, and the search had not come to {missing}")).help("allow more time");
    }
    let mut rooms: Vec<usize> = all.filter(|&room| 2 * blame[room] > max).collect();
    rooms.sort_by_key(|&room| Reverse(blame[room]));
    let error = spec.error(format!("{so_far}, and the search kept failing at {}", spec.names(rooms)));
    error.help("give those rooms more shapes or doors, or fewer passages; or allow more time")
}
