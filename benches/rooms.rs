//! How long Edgar's maps take to lay out, with the defaults, over the seeds 1 to 20.
//!
//! `cargo bench --no-default-features --bench rooms -- FOLDER [MAP...] [--keep OUT]`. The folder has the maps, and their
//! sets are in a `Rooms` folder beside it. A time runs from opening the map to the end of the final check. With
//! `--keep`, every result is written to a folder, for other programs to check.

use std::path::{Path, PathBuf};
use std::time::Instant;

use druse::{Document, Error, Job, Settings, Status};

const SEEDS: u64 = 20;

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn median(sorted: &[f64]) -> f64 {
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

fn measure(map: &Path, keep: Option<&Path>) -> Result<(), Error> {
    let (name, mut times, mut steps, mut solved, mut parts) = (stem(map), Vec::new(), Vec::new(), 0, 0);
    for seed in 1..=SEEDS {
        let (start, mut settings) = (Instant::now(), Settings::default());
        settings.seed = Some(seed);
        let outcome = Job::new(&Document::open(map)?, &settings)?.run()?;
        times.push(1000.0 * start.elapsed().as_secs_f64());
        steps.push(outcome.steps() as f64);
        if outcome.status() == Status::Solved {
            (solved, parts) = (solved + 1, outcome.design().parts().len());
            keep.iter().try_for_each(|folder| outcome.write(folder.join(format!("{name}-{seed}.json"))).map(drop))?;
        }
    }
    times.sort_by(f64::total_cmp);
    steps.sort_by(f64::total_cmp);
    let (usual, longest, steps) = (median(&times), times[times.len() - 1], median(&steps));
    println!("| {name} | {parts} | {solved} of {SEEDS} | {usual:.1} ms | {longest:.1} ms | {steps:.0} |");
    Ok(())
}

fn main() -> Result<(), Error> {
    let mut arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let keep = arguments.iter().position(|argument| argument == "--keep").and_then(|at| arguments.split_off(at).pop());
    let Some((folder, wanted)) = arguments.split_first() else {
        println!("name the folder of the maps: cargo bench --bench rooms -- FOLDER");
        return Ok(());
    };
    let entries = std::fs::read_dir(folder).map_err(|error| Error::new(format!("{folder}: {error}")))?;
    let mut maps: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    maps.retain(|map| map.is_file() && (wanted.is_empty() || wanted.contains(&stem(map))));
    maps.sort();
    println!("| map | parts | solved | median | longest | median steps |\n| --- | --- | --- | --- | --- | --- |");
    maps.iter().try_for_each(|map| measure(map, keep.as_deref().map(Path::new)))
}
