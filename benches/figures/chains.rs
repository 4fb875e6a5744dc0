//! The half hexagons: how long the chains get, by which schedule, and what a move costs.

use std::time::Duration;

use druse::{Document, Job, Schedule, Settings};
use rayon::prelude::*;

use crate::{Bench, Result, Sample, heading, settings, solve};

/// The papers' five, and then their rectangles as they are for whole outlines. No size is the circle of area 25.
const CONTAINERS: [Option<[f64; 2]>; 9] = [
    Some([5.0, 5.0]),
    Some([12.5, 2.0]),
    Some([10.0, 2.5]),
    Some([16.67, 1.5]),
    None,
    Some([5.434, 5.434]),
    Some([12.934, 2.434]),
    Some([10.434, 2.934]),
    Some([17.104, 1.934]),
];
/// The most that the papers' schedules can take: 200 tries at each of 1,000 temperatures.
const PAPERS_STEPS: u64 = 200_000;
/// Moves are timed over so many steps.
const TIMED_STEPS: u64 = 2_000_000;

fn name(container: Option<[f64; 2]>) -> String {
    container.map_or_else(|| "circle".to_owned(), |[width, height]| format!("{width} × {height}"))
}

fn problem(container: Option<[f64; 2]>, adjust: impl FnOnce(&mut Settings)) -> Result<(Document, Settings)> {
    Ok(match container {
        Some([width, height]) => {
            (Document::open("half-hexagon")?, settings(&[("width", width), ("height", height)], adjust))
        }
        None => (Document::open("half-hexagon-circle")?, settings(&[], adjust)),
    })
}

pub fn longest(bench: &Bench) -> Result {
    heading(&["container", "median", "range"]);
    for container in CONTAINERS {
        let pieces = |seed: u64| {
            let (document, settings) = problem(container, |own| (own.seed, own.seconds) = (Some(seed), Some(10.0)))?;
            let outcome = solve(&document, &settings)?;
            bench.keep(&format!("chain-{}-{seed}", name(container).replace(" × ", "x")), &outcome)?;
            Ok(outcome.design().parts().len() as f64)
        };
        let pieces: Sample = (1..=5).map(pieces).collect::<Result<_>>()?;
        println!("| {} | {} | {} to {} |", name(container), pieces.median(), pieces.least(), pieces.most());
    }
    Ok(())
}

pub fn schedules(_: &Bench) -> Result {
    heading(&["container", "geometric", "polynomial", "default"]);
    for container in CONTAINERS {
        print!("| {} |", name(container));
        for schedule in
            [Schedule::Geometric { factor: 0.99 }, Schedule::Polynomial { exponent: 2.0 }, Schedule::Adaptive]
        {
            let pieces = |seed: u64| {
                let (document, settings) = problem(container, |own| {
                    (own.seed, own.steps, own.schedule) = (Some(seed), Some(PAPERS_STEPS), Some(schedule));
                    (own.chains, own.threads) = (Some(1), Some(1));
                })?;
                Ok(solve(&document, &settings)?.design().parts().len() as f64)
            };
            let pieces = Sample::from_iter((1..=100).into_par_iter().map(pieces).collect::<Result<Vec<f64>>>()?);
            print!(" {:.1} ({}) |", pieces.mean(), pieces.most());
        }
        println!();
    }
    Ok(())
}

/// The pieces and the steps a second of one chain on one thread, from when it has `least` pieces; nothing if it
/// never has.
fn pace(size: [f64; 2], least: f64, seed: u64) -> Result<Option<[f64; 2]>> {
    let (document, settings) = problem(Some(size), |own| {
        (own.seed, own.steps, own.chains, own.threads) = (Some(seed), Some(5 * TIMED_STEPS), Some(1), Some(1));
    })?;
    let (mut job, mut start) = (Job::new(&document, &settings)?, None);
    while job.advance(Duration::from_millis(10))? {
        let now = job.progress();
        start = start.or((now.best >= Some(least)).then_some(now));
        if let Some(start) = start.filter(|start| now.steps >= start.steps + TIMED_STEPS) {
            let rate = (now.steps - start.steps) as f64 / (now.seconds - start.seconds);
            return Ok(Some([now.best.unwrap_or(least), rate]));
        }
    }
    Ok(None)
}

pub fn moves(_: &Bench) -> Result {
    heading(&["container", "timed from", "seeds that came so far", "pieces at the end", "steps a second"]);
    // In a wide container a chain walls itself in long before it has 10,000 pieces.
    for (size, least) in [([5.0, 5.0], 1.0), ([7.0, 7.0], 100.0), ([55.0, 1.5], 100.0), ([10_000.0, 1.5], 10_000.0)] {
        let paces: Vec<[f64; 2]> =
            (1..=5).filter_map(|seed| pace(size, least, seed).transpose()).collect::<Result<_>>()?;
        if paces.is_empty() {
            return Err(format!("no chain came to {least} pieces").into());
        }
        let [pieces, rate] = [0, 1].map(|column| paces.iter().map(|pace| pace[column]).collect::<Sample>().median());
        let (name, count) = (name(Some(size)), paces.len());
        println!("| {name} | {least} | {count} of 5 | {pieces:.0} | {:.2} million |", rate / 1e6);
    }
    Ok(())
}
