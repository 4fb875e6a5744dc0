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
use crate::error::Error;
use crate::layout::{Draft, Easel, Verdict};
use crate::search::{Pace, Race, Reading};

/// The first builder works alone for so many steps a room, and for at least so many: a few hundredths of a second.
/// Most graphs need fewer, and more builders would only do the same work over again.
const HEAD_START_PER_ROOM: u64 = 100;
const LEAST_HEAD_START: u64 = 10_000;

pub(super) async fn run(study: &Study, easel: Easel, pace: Pace) {
    let head_start = LEAST_HEAD_START.max(HEAD_START_PER_ROOM * study.graph.len() as u64);
    let mut drawer = Drawer::default();
    let watch = |race: &Race<Builder>| post(&study.programme, race, &mut drawer, &easel);
    pace.race(head_start, |random| Builder::new(study, random), watch).await;
}

fn post(programme: &Programme, race: &Race<Builder>, drawer: &mut Drawer, easel: &Easel) {
    let furthest = || race.attempts().rev().max_by_key(|builder| builder.most_placed());
    let leader = race.winner().or_else(furthest).expect("a race has an attempt");
    let valid = leader.valid();
    let best = if valid.placed >= leader.best.placed { &valid } else { &leader.best };
    let verdict = match &leader.proof {
        Some(proof) => Verdict::Impossible(proof.clone()),
        None if best.placed == programme.rooms.len() => Verdict::Solved,
        None => Verdict::Short(shortfall(programme, race, best)),
    };
    let current = matches!(verdict, Verdict::Short(_)).then(|| drawer.design(programme, &leader.board.sketch));
    let reading = Reading {
        measure: "rooms placed",
        current: Some(valid.placed as f64),
        best: best.placed as f64,
        temperature: leader.temperature,
        moves: race.attempts().map(|builder| builder.steps).sum(),
        accepted: race.attempts().map(|builder| builder.accepted).sum(),
    };
    easel.post(Draft { design: drawer.design(programme, best), verdict }, current, reading);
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
