//! `druse run` and `druse pack`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::RunOptions;
use super::console::{self, Exit};
use super::signals::{self, Phase};
use super::{outputs, summary};
use crate::error::{Result, printable};
use crate::job::Format;
use crate::words::{counted, grouped, rounded};
use crate::{Count, Document, Error, Job, Outcome, Progress, Series, Settings, Status};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);
const BAR_LENGTH: u64 = 1000;

pub fn run(document: &Document, options: &RunOptions) -> Result<Exit> {
    let (settings, interrupt) = (options.settings.settings()?, signals::stop_flag());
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
    signals::enter(Phase::Searching);
    console::warn(job.warnings());
    let bar = Bar::new();
    while job.advance(PROGRESS_INTERVAL)? {
        bar.show(&job.progress());
    }
    let outcome = job.finish()?;
    drop(bar);
    console::warn(outcome.warnings());
    let scale = options.mesh_options()?.scale;
    write_and_report(&outcome, 1, options, |written| summary::of_run(document, &outcome, written, scale))
}

/// Returns whether any design was found and, for `--count all`, whether the enumeration was complete.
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
    let (start, mut made, mut warned_at) = (Instant::now(), 0, Vec::new());
    loop {
        signals::enter(Phase::Searching);
        let bar = Bar::new();
        let Some(outcome) = series.next_watched(&mut |progress| bar.show(progress))? else { break };
        drop(bar);
        for warning in outcome.warnings().iter() {
            if !warned_at.contains(&warning.position()) {
                warned_at.push(warning.position());
                console::warn([warning]);
            }
        }
        let number = made + 1;
        made += usize::from(write_and_report(&outcome, number, options, |written| {
            summary::series_line(number, &outcome, written)
        })?);
    }
    if !options.json && made > 0 {
        let all = if series.is_exhausted() { ", which is all that there are," } else { "" };
        console::print_line(&format!(
            "{}: {}{all} in {:.2} s",
            printable(document.title()),
            counted(made, "design"),
            start.elapsed().as_secs_f64()
        ))?;
    }
    match series.shortfall() {
        Some(error) if count == Count::All => {
            console::print_diagnostic("not found", &error);
            return Ok(false);
        }
        shortfall => console::warn(&shortfall),
    }
    Ok(made > 0)
}

/// Writes and reports a design, and returns whether it is solved. If one output fails, the rest are still written.
pub fn write_and_report(
    outcome: &Outcome,
    number: usize,
    options: &RunOptions,
    summary: impl FnOnce(&[PathBuf]) -> String,
) -> Result<bool> {
    let (is_solved, mut written, mut failures) = (outcome.status() == Status::Solved, Vec::new(), Vec::new());
    let mesh_options = options.mesh_options()?;
    signals::enter(Phase::Writing);
    // A saved design comes first, since it is quick and the most precious, and the result last, since it reports on
    // meshes.
    let mut paths = Vec::from_iter(outputs::paths(options, number));
    paths.sort_by_key(|path| Format::of(path).map(|format| (format == Format::Json, format != Format::Design)).ok());
    let mut said = rustc_hash::FxHashSet::default();
    for path in paths {
        if outcome.can_write(Format::of(&path)?) {
            match outcome.document().require_other_file(&path).and_then(|()| outcome.write_with(&path, &mesh_options)) {
                Ok(warnings) => {
                    console::warn(warnings.iter().filter(|warning| said.insert(warning.message().to_owned())));
                    written.extend(outcome.files(&path));
                }
                Err(error) => failures.push(error),
            }
        }
    }
    let order = Vec::from_iter(outputs::paths(options, number).flat_map(|path| outcome.files(&path)));
    written.sort_by_cached_key(|path| order.iter().position(|given| given == path));
    if options.json {
        console::print(|out| outcome.write_json(out))?;
    } else if is_solved {
        console::print_line(&summary(&written))?;
    }
    if let Some(failure) = outcome.failure() {
        console::print_diagnostic(
            if outcome.status() == Status::Impossible { "impossible" } else { "not found" },
            failure,
        );
    }
    for path in written.iter().filter(|path| !is_solved && Format::of(path) == Ok(Format::Svg)) {
        console::warn([&Error::note("it shows as much as could be laid out").in_file(path.display())]);
    }
    let last = failures.pop();
    failures.iter().for_each(|error| console::print_diagnostic("error", error));
    last.map_or(Ok(is_solved), Err)
}

/// A progress bar that is drawn only on a terminal, and is cleared when dropped.
struct Bar(ProgressBar);

impl Bar {
    fn new() -> Self {
        let style =
            ProgressStyle::with_template("{bar:30} {elapsed:>3} {wide_msg}").expect("the template is well formed");
        Self(ProgressBar::new(BAR_LENGTH).with_style(style).with_finish(indicatif::ProgressFinish::AndClear))
    }

    fn show(&self, progress: &Progress) {
        let best = progress.statistics.map(|statistics| {
            format!(", best {} {}", statistics.measure, rounded(statistics.best)).replace("best found", "found")
        });
        self.0.set_message(format!("{} steps{}", grouped(progress.steps), best.unwrap_or_default()));
        self.0.set_position((progress.used * BAR_LENGTH as f64) as u64);
    }
}
