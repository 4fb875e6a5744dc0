//! `druse run` and `druse pack`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::RunOptions;
use super::{Exit, console, outputs, summary};
use crate::error::{Result, printable};
use crate::job::Format;
use crate::words::{counted, grouped, rounded};
use crate::{Count, Document, Error, Job, Outcome, Progress, Series, Settings, Status};

/// How often the progress bar moves.
const SLICE: Duration = Duration::from_millis(50);
const BAR_LENGTH: u64 = 1000;

pub fn run(document: &Document, options: &RunOptions) -> Result<Exit> {
    let (settings, interrupt) = (options.settings.settings()?, catch_interrupts());
    options.mesh_options()?;
    outputs::probe(document, options)?;
    if document.saved().is_some() && (settings.asks_for_a_new_design() || options.count.is_some()) {
        console::warn([&Error::note(
            "the options ask for another design, so the saved design's document is run afresh",
        )]);
    }
    let is_solved = match options.count {
        None => run_one(document, &settings, options, &interrupt)?,
        Some(count) => run_many(document, &settings, count, options, &interrupt)?,
    };
    Ok(match (interrupt.load(Ordering::Relaxed), is_solved) {
        (true, _) => Exit::Interrupted,
        (false, true) => Exit::Done,
        (false, false) => Exit::NoDesign,
    })
}

fn run_one(
    document: &Document,
    settings: &Settings,
    options: &RunOptions,
    interrupt: &Arc<AtomicBool>,
) -> Result<bool> {
    let mut job = Job::new(document, settings)?;
    job.stop_on(interrupt.clone());
    console::warn(job.warnings());
    let bar = Bar::new();
    while job.advance(SLICE)? {
        bar.show(&job.progress());
    }
    let outcome = job.finish()?;
    drop(bar);
    console::warn(outcome.warnings());
    let scale = options.mesh_options()?.scale;
    deliver(&outcome, 1, options, |written| summary::of_run(document, &outcome, written, scale))
}

/// Returns whether there was a design, and `all` came to its end.
fn run_many(
    document: &Document,
    settings: &Settings,
    count: Count,
    options: &RunOptions,
    interrupt: &Arc<AtomicBool>,
) -> Result<bool> {
    let mut series = Series::new(document, settings, count)?;
    series.stop_on(interrupt.clone());
    console::warn(series.warnings());
    let (start, mut made, mut told) = (Instant::now(), 0, Vec::new());
    loop {
        let bar = Bar::new();
        let Some(outcome) = series.next_watched(&mut |progress| bar.show(progress))? else { break };
        drop(bar);
        for warning in outcome.warnings().iter() {
            if !told.contains(&warning.position()) {
                told.push(warning.position());
                console::warn([warning]);
            }
        }
        let number = made + 1;
        made += usize::from(deliver(&outcome, number, options, |written| {
            summary::of_one_of_many(number, &outcome, written)
        })?);
    }
    if !options.json && made > 0 {
        let all = if series.is_exhausted() { ", which is all that there are," } else { "" };
        console::say(&format!(
            "{}: {}{all} in {:.2} s",
            printable(document.title()),
            counted(made, "design"),
            start.elapsed().as_secs_f64()
        ))?;
    }
    match series.shortfall() {
        Some(error) if count == Count::All => {
            console::tell("not found", &error);
            return Ok(false);
        }
        shortfall => console::warn(&shortfall),
    }
    Ok(made > 0)
}

/// Writes and reports the design of this number, and returns whether it is one. An output that fails does not
/// cost the others.
pub fn deliver(
    outcome: &Outcome,
    number: usize,
    options: &RunOptions,
    summary: impl FnOnce(&[PathBuf]) -> String,
) -> Result<bool> {
    let (is_solved, mut written, mut failures) = (outcome.status() == Status::Solved, Vec::new(), Vec::new());
    let mesh_options = options.mesh_options()?;
    for path in outputs::paths(options, number) {
        if outcome.can_write(Format::of(&path)?) {
            match outcome.document().require_other_file(&path).and_then(|()| outcome.write_with(&path, &mesh_options)) {
                Ok(warnings) => {
                    console::warn(&warnings);
                    written.extend(outcome.files(&path));
                }
                Err(error) => failures.push(error),
            }
        }
    }
    if options.json {
        console::print(|out| outcome.write_json(out))?;
    } else if is_solved {
        console::say(&summary(&written))?;
    }
    if let Some(failure) = outcome.failure() {
        console::tell(if outcome.status() == Status::Impossible { "impossible" } else { "not found" }, failure);
    }
    for path in written.iter().filter(|path| !is_solved && Format::of(path) == Ok(Format::Svg)) {
        console::warn([&Error::note("it shows as much as could be laid out").in_file(path.display())]);
    }
    let last = failures.pop();
    failures.iter().for_each(|error| console::tell("error", error));
    last.map_or(Ok(is_solved), Err)
}

/// The first Ctrl-C sets the flag, and the second ends the program at once.
fn catch_interrupts() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let theirs = flag.clone();
    // Where no handler can be set, Ctrl-C simply ends the program, and outputs are still whole.
    _ = ctrlc::set_handler(move || {
        if theirs.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Interrupted as i32);
        }
    });
    flag
}

/// It draws itself only on a terminal, and goes when it is dropped.
struct Bar(ProgressBar);

impl Bar {
    fn new() -> Self {
        let style =
            ProgressStyle::with_template("{bar:30} {elapsed:>3} {wide_msg}").expect("the template is well formed");
        Self(ProgressBar::new(BAR_LENGTH).with_style(style).with_finish(indicatif::ProgressFinish::AndClear))
    }

    fn show(&self, progress: &Progress) {
        let best = progress.statistics.map(|reading| {
            format!(", best {} {}", reading.measure, rounded(reading.best)).replace("best found", "found")
        });
        self.0.set_message(format!("{} steps{}", grouped(progress.steps), best.unwrap_or_default()));
        self.0.set_position((progress.used * BAR_LENGTH as f64) as u64);
    }
}
