//! How long Edgar's maps take to lay out, from opening the map to the end of the final check.

use std::time::Instant;

use druse::{Document, Job, Status};

use crate::{Bench, Result, Sample, heading, settings, stem};

const SEEDS: u64 = 20;

pub fn run(bench: &Bench) -> Result {
    heading(&["map", "solved", "median", "longest"]);
    for map in bench.files("rooms/Maps")? {
        let (name, mut times, mut solved) = (stem(&map), Vec::new(), 0);
        for seed in 1..=SEEDS {
            let start = Instant::now();
            let outcome = Job::new(&Document::open(&map)?, &settings(&[], |own| own.seed = Some(seed)))?.run()?;
            times.push(1000.0 * start.elapsed().as_secs_f64());
            solved += usize::from(outcome.status() == Status::Solved);
            bench.keep(&format!("map-{name}-{seed}"), &outcome)?;
        }
        let times = Sample::from_iter(times);
        println!("| `{name}` | {solved} of {SEEDS} | {:.1} ms | {:.1} ms |", times.median(), times.most());
    }
    Ok(())
}
