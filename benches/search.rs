//! How good the shipped searches are, and how fast the crystal grows.
//!
//! `cargo bench --no-default-features --bench search [-- SECONDS]`; each search gets 10 seconds unless told.

use std::time::Instant;

use druse::{Document, Error, Job, Outcome, Schedule, Settings};

fn run(name: &str, adjust: impl Fn(&mut Settings)) -> Result<Outcome, Error> {
    let mut settings = Settings::default();
    adjust(&mut settings);
    Job::new(&Document::open(name)?, &settings)?.run()
}

/// Prints one figure of the runs with seeds 1 to 5.
fn seeds(name: &str, note: &str, adjust: impl Fn(&mut Settings)) -> Result<(), Error> {
    let mut figures: Vec<f64> = Vec::new();
    for seed in 1..=5 {
        let outcome = run(name, |settings| {
            settings.seed = Some(seed);
            adjust(settings);
        })?;
        figures.extend(outcome.packing().map(|packing| (packing.height * 10.0).round() / 10.0).or(outcome.objective()));
    }
    figures.sort_by(f64::total_cmp);
    println!("| `{name}` | {note} | {} | {figures:?} |", figures[figures.len() / 2]);
    Ok(())
}

fn main() -> Result<(), Error> {
    let seconds: f64 = std::env::args().skip(1).find_map(|argument| argument.parse().ok()).unwrap_or(10.0);
    println!("| document | figure | median | seeds 1 to 5, sorted |\n| --- | --- | --- | --- |");
    for (name, note) in [
        ("half-hexagon", "pieces"),
        ("half-hexagon-circle", "pieces"),
        ("tetracubes", "pieces"),
        ("components", "height"),
    ] {
        seeds(name, note, |settings| settings.seconds = Some(seconds))?;
    }
    for (note, schedule) in
        [("geometric", Schedule::Geometric { factor: 0.99 }), ("polynomial", Schedule::Polynomial { exponent: 2.0 })]
    {
        seeds("half-hexagon", &format!("pieces, one {note} chain"), |settings| {
            (settings.schedule, settings.chains) = (Some(schedule), Some(1))
        })?;
    }

    let folder = tempfile::tempdir().map_err(|error| Error::new(error.to_string()))?;
    let start = Instant::now();
    let crystal = run("crystal", |settings| settings.parameters.push(("generations".to_owned(), 7.0)))?;
    crystal.write(folder.path().join("crystal.stl"))?;
    let (grown, written) = (crystal.seconds(), start.elapsed().as_secs_f64());
    println!(
        "\nThe crystal, generation 7: grown and checked in {grown:.2} s, and written as STL after {written:.2} s."
    );
    Ok(())
}
