//! How fast rooms are furnished: the mechanical room, and rooms that are made from a known arrangement.

use druse::{Document, Job, Status};

use crate::known::{Known, Recipe};
use crate::{Bench, Result, Sample, heading, settings};

const RUNS: u64 = 20;

/// Infinite if it was not solved.
fn seconds(bench: &Bench, name: &str, document: &Document, seed: u64) -> Result<f64> {
    let outcome =
        Job::new(document, &settings(&[], |own| (own.seed, own.seconds) = (Some(seed), Some(10.0))))?.run()?;
    bench.keep(&format!("{name}.result"), &outcome)?;
    Ok(if outcome.status() == Status::Solved { outcome.seconds() } else { f64::INFINITY })
}

fn row(name: &str, run: impl Fn(u64) -> Result<f64>) -> Result {
    let times: Sample = (1..=RUNS).map(run).collect::<Result<_>>()?;
    let solved = times.0.iter().filter(|time| time.is_finite()).count();
    println!("| {name} | {solved} of {RUNS} | {:.3} s | {:.3} s |", times.median(), times.most());
    Ok(())
}

pub fn run(bench: &Bench) -> Result {
    heading(&["room", "solved within 10 s", "median", "longest"]);
    let mechanical = Document::open("mechanical-room")?;
    row("`mechanical-room`", |seed| seconds(bench, &format!("room-mechanical-{seed}"), &mechanical, seed))?;
    for recipe in Recipe::ALL {
        row(recipe.name, |seed| {
            let (known, name) = (Known::new(&recipe, seed), format!("room-{}-{seed}", recipe.name));
            bench
                .kept(&format!("{name}.json"))
                .map(|path| std::fs::write(path, known.json().to_string()))
                .transpose()?;
            seconds(bench, &name, &Document::parse(&name, &known.document())?, 1)
        })?;
    }
    Ok(())
}
