//! The search: independent builders race each other, and the one that has got furthest is shown.
//!
//! A step is one room put down. No builder reads the clock, so a seed and a number of builders give one layout under
//! any budget that is large enough.

mod anneal;
mod bearing;
mod board;
mod builder;
mod crowd;
mod joining;
mod placing;

use std::cmp::Reverse;

use self::builder::Builder;
use super::drawing::Drawer;
use super::programme::Programme;
use super::sketch::Sketch;
use super::study::Study;
use crate::error::{Error, Result};

use crate::search::{Counters, Failure, Race, RunControl, Snapshot};

/// The first builder works alone for so many steps a room, and for at least so many: a few hundredths of a second.
/// Most graphs need fewer, and more builders would only do the same work over again.
const HEAD_START_PER_ROOM: u64 = 100;
const LEAST_HEAD_START: u64 = 10_000;

pub(super) async fn run(study: &Study, control: &RunControl) -> Result<()> {
    let head_start = LEAST_HEAD_START.max(HEAD_START_PER_ROOM * study.graph.len() as u64);
    let mut drawer = Drawer::default();
    let watch = |race: &Race<Builder>| post(&study.programme, race, &mut drawer, control);
    control.race(head_start, |random| Builder::new(study, random), watch).await;
    Ok(())
}

fn post(programme: &Programme, race: &Race<Builder>, drawer: &mut Drawer, control: &RunControl) {
    let furthest = || race.attempts().rev().max_by_key(|builder| builder.most_placed());
    let leader = race.winner().or_else(furthest).expect("a race has an attempt");
    let valid = leader.valid();
    let best = if valid.placed >= leader.best.placed { &valid } else { &leader.best };
    let failure = match &leader.proof {
        Some(proof) => Some(Failure::impossible(proof.clone())),
        None => (best.placed < programme.rooms.len()).then(|| Failure::not_found(shortfall(programme, race, best))),
    };
    let mut snapshot = |placed: usize, sketch: &Sketch| {
        Snapshot::of((placed as f64, "rooms placed"), drawer.design(programme, sketch))
    };
    let (best, current) = (snapshot(best.placed, best), snapshot(valid.placed, &leader.board.sketch));
    let mut incumbent = control.incumbent();
    incumbent.update(Snapshot { failure, ..best }, current);
    incumbent.counters = Counters {
        moves: race.attempts().map(|builder| builder.steps).sum(),
        accepted: race.attempts().map(|builder| builder.accepted).sum(),
        temperature: leader.temperature,
    };
}

/// Names the rooms that have had more than half as much to do with failures as the worst.
fn shortfall(programme: &Programme, race: &Race<Builder>, best: &Sketch) -> Error {
    let all = 0..programme.rooms.len();
    let blame: Vec<u64> = all.clone().map(|room| race.attempts().map(|builder| builder.blame[room]).sum()).collect();
    let most = blame.iter().copied().max().unwrap_or(0);
    let so_far = format!("no layout was found: at best {} of the {} rooms were placed", best.placed, all.len());
    if most == 0 {
        let missing = programme.names(all.filter(|&room| best.spots[room].is_none()));
        return programme.error(format!("{so_far}, and the search had not come to {missing}")).help("allow more time");
    }
    let mut rooms: Vec<usize> = all.filter(|&room| 2 * blame[room] > most).collect();
    rooms.sort_by_key(|&room| Reverse(blame[room]));
    let error = programme.error(format!("{so_far}, and the search kept failing at {}", programme.names(rooms)));
    error.help("give those rooms more shapes or doors, or fewer passages; or allow more time")
}
