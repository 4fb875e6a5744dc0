//! How fast rooms are furnished: the mechanical room, and rooms that are made from a known arrangement.
//!
//! `cargo bench --no-default-features --bench arrange [-- FOLDER]`. A folder gets each problem as a document and as
//! JSON, and each result, for another program to check.

mod known;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use druse::{Document, Job, Settings, Status};

use self::known::{Known, Recipe};

const RUNS: u64 = 20;

/// The seconds that it took, if it was solved.
fn solve(document: &Document, seed: u64, result: Option<PathBuf>) -> Result<Option<f64>, Box<dyn Error>> {
    let mut settings = Settings::default();
    (settings.seed, settings.seconds) = (Some(seed), Some(10.0));
    let outcome = Job::new(document, &settings)?.run()?;
    result.map(|path| outcome.write(path)).transpose()?;
    Ok((outcome.status() == Status::Solved).then(|| outcome.seconds()))
}

fn row(name: &str, run: impl Fn(u64) -> Result<Option<f64>, Box<dyn Error>>) -> Result<(), Box<dyn Error>> {
    let times: Vec<Option<f64>> = (1..=RUNS).map(run).collect::<Result<_, _>>()?;
    let mut sorted: Vec<f64> = times.iter().map(|time| time.unwrap_or(f64::INFINITY)).collect();
    sorted.sort_by(f64::total_cmp);
    let (solved, slowest) = (times.iter().flatten().count(), times.iter().flatten().copied().fold(0.0, f64::max));
    println!("| {name} | {solved} of {RUNS} | {:.3} | {slowest:.3} |", sorted[sorted.len() / 2]);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let file = |name: String| folder.as_ref().map(|folder| Path::new(folder).join(name));
    println!("| room | solved within 10 s | median, s | slowest solved, s |\n| --- | --- | --- | --- |");
    let mechanical = Document::open("mechanical-room")?;
    row("`mechanical-room`", |seed| solve(&mechanical, seed, file(format!("mechanical-{seed}.result.json"))))?;
    for recipe in Recipe::ALL {
        row(recipe.name, |seed| {
            let (known, stem) = (Known::new(&recipe, seed), format!("{}-{seed}", recipe.name));
            for (extension, text) in [("ron", known.document()), ("json", known.json().to_string())] {
                file(format!("{stem}.{extension}")).map(|path| fs::write(path, text)).transpose()?;
            }
            solve(&Document::parse(&stem, &known.document())?, 1, file(format!("{stem}.result.json")))
        })?;
    }
    Ok(())
}
