//! `druse run` and `druse pack`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::RunOptions;
use super::{Exit, console, summary};
use crate::error::Result;
use crate::job::Format;
use crate::words::{grouped, rounded};
use crate::{Document, Error, Job, Outcome, Status};

/// How often the progress bar moves.
const SLICE: Duration = Duration::from_millis(50);
const BAR_LENGTH: u64 = 1000;

pub fn run(document: &Document, options: &RunOptions) -> Result<Exit> {
    let (settings, mesh_options) = (options.settings.settings()?, options.mesh_options()?);
    let formats = options.outputs.iter().map(|path| Format::probe(path, document)).collect::<Result<Vec<_>>>()?;
    let interrupt = catch_interrupts();
    let mut job = Job::new(document, &settings)?;
    job.stop_on(interrupt.clone());
    console::warn(job.warnings());
    if document.saved().is_some() && settings.asks_for_a_new_design() {
        console::warn([&Error::note(
            "the options ask for another design, so the saved design's document is run afresh",
        )]);
    }

    let outcome = work(job)?;
    console::warn(outcome.warnings());
    let is_solved = outcome.status() == Status::Solved;
    let mut written = Vec::new();
    for (path, _) in options.outputs.iter().zip(formats).filter(|&(_, format)| is_solved || format == Format::Json) {
        console::warn(&outcome.write_with(path, &mesh_options)?);
        written.push(path.as_path());
    }
    if options.json {
        console::print(|out| outcome.write_json(out))?;
    } else if is_solved {
        console::say(&summary::of_run(document, &outcome, &written, mesh_options.scale))?;
    }
    if let Some(failure) = outcome.failure() {
        console::tell(if outcome.status() == Status::Impossible { "impossible" } else { "not found" }, failure);
    }
    Ok(match (interrupt.load(Ordering::Relaxed), is_solved) {
        (true, _) => Exit::Interrupted,
        (false, true) => Exit::Done,
        (false, false) => Exit::NoDesign,
    })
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

/// The bar draws itself only on a terminal.
fn work(mut job: Job) -> Result<Outcome> {
    let style = ProgressStyle::with_template("{bar:30} {elapsed:>3} {wide_msg}").expect("the template is well formed");
    let bar = ProgressBar::new(BAR_LENGTH).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    while job.advance(SLICE)? {
        let progress = job.progress();
        let best = progress
            .reading
            .map(|reading| format!(", best {} {}", reading.measure, rounded(reading.best)))
            .unwrap_or_default();
        bar.set_message(format!("{} steps{best}", grouped(progress.steps)));
        bar.set_position((progress.used * BAR_LENGTH as f64) as u64);
    }
    job.finish()
}
