//! Many different designs from one document.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::outcome::Origin;
use super::{Document, Job, Outcome, Progress, Settings, Status};
use crate::design::{Design, Part};
use crate::error::{Error, Result, Warning};
use crate::geometry::transform::{fingerprint, mix};
use crate::problem::{Alternatives, Count, Properties};
use crate::search::SLICE;
use crate::words::{counted, grouped};

/// A search keeps all the designs that are asked for until it ends.
const MAX_DESIGNS: usize = 1_000_000;

/// The series ends when this many seeds in a row have given no new design.
const MAX_REPEATED_SEEDS: usize = 100;
/// The same limit for searches. It is lower, since each takes its whole share of the budget.
const MAX_REPEATED_SEARCHES: usize = 8;

/// Different designs, one after another. Two are the same if the document's group takes one to the other, or if
/// they are layouts that hardly differ.
///
/// A search that walks a tree finds them all in one run, and so does a document without chance, whose language
/// is then listed. Any other is run with one seed after another; those runs share the time, and each has all
/// the steps.
///
/// ```
/// use druse::{Count, Document, Series, Settings};
///
/// let mut settings = Settings::default();
/// settings.parameters.push(("cubes".into(), 4.0));
/// let tetracubes = Series::new(&Document::open("polycubes")?, &settings, Count::All)?;
/// assert_eq!(tetracubes.count(), 8);
/// # Ok::<(), druse::Error>(())
/// ```
pub struct Series {
    document: Document,
    settings: Settings,
    count: Count,
    state: SeriesState,
    warnings: Vec<Warning>,
    stop_signal: Arc<AtomicBool>,
    made: usize,
    is_exhausted: bool,
}

enum SeriesState {
    /// A tree search that will find all the designs in one run.
    Search(Box<Job>),
    /// The designs that the tree search found, with its steps and its seconds.
    List(Box<Origin>, Alternatives, u64, f64),
    SeededRuns(SeededRuns),
    Ended,
}

#[derive(Default)]
struct SeededRuns {
    next: u64,
    /// The time budget of all runs together, counted from the `start` of the first.
    seconds: Option<f64>,
    start: Option<Instant>,
    uses_whole_budget: bool,
    keys: FxHashSet<u64>,
    layouts: Vec<Design>,
    /// The latest run that was not solved.
    failure: Option<Box<Outcome>>,
}

impl Series {
    /// Compiles a document and gets ready to run it. A saved design's document is run afresh.
    pub fn new(document: &Document, settings: &Settings, count: Count) -> Result<Self> {
        if count == Count::Some(0) {
            return Err(Error::new("the count must be above 0"));
        } else if matches!(count, Count::Some(count) if count > MAX_DESIGNS) {
            let error = Error::new(format!("the count is past the limit of {} designs", grouped(MAX_DESIGNS as u64)));
            return Err(error.help("ask for fewer, or for `all`"));
        }
        let job = Job::counting(document, settings, count)?;
        let (warnings, next, seconds) = (job.warnings().to_vec(), job.seed(), job.seconds_allowed());
        let Properties { is_listing, uses_whole_budget, .. } = job.problem().properties();
        let state = match is_listing {
            true => SeriesState::Search(Box::new(job)),
            false => SeriesState::SeededRuns(SeededRuns { next, seconds, uses_whole_budget, ..SeededRuns::default() }),
        };
        let (document, settings) = (document.clone(), settings.clone());
        let stop_signal = Arc::default();
        Ok(Self { document, settings, count, state, warnings, stop_signal, made: 0, is_exhausted: false })
    }

    /// What was noticed in the document and its meshes before anything ran.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Once `flag` is set, from any thread, the series settles for the designs that it has.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.stop_signal = flag;
    }

    /// Like [`next`](Iterator::next), and shows `watch` the progress many times a second. If there is no design
    /// at all, the only outcome is one that says why.
    pub fn next_watched(&mut self, watch: &mut dyn FnMut(&Progress)) -> Result<Option<Outcome>> {
        let outcome = match std::mem::replace(&mut self.state, SeriesState::Ended) {
            SeriesState::Search(job) => {
                let mut outcome = self.work(*job, watch)?;
                if let Some(alternatives) = outcome.alternatives.take() {
                    self.is_exhausted = alternatives.are_all;
                    let origin = Box::new(outcome.origin.clone());
                    self.state = SeriesState::List(origin, alternatives, outcome.steps, outcome.seconds);
                }
                Some(outcome)
            }
            SeriesState::List(origin, mut alternatives, steps, seconds) => {
                let candidate = alternatives.candidates.next().transpose()?;
                let mut outcome = candidate.map(|candidate| Outcome::check(Origin::clone(&origin), candidate, steps));
                outcome.iter_mut().for_each(|outcome| outcome.seconds = seconds);
                self.state = SeriesState::List(origin, alternatives, steps, seconds);
                outcome
            }
            SeriesState::SeededRuns(seeds) => self.next_seeded(seeds, watch)?,
            SeriesState::Ended => None,
        };
        self.made += usize::from(outcome.as_ref().is_some_and(|outcome| outcome.status() == Status::Solved));
        Ok(outcome)
    }

    /// Once it has ended: whether it is known that there are no other designs.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// Once it has ended: why it had some designs, but fewer than were asked for.
    pub fn shortfall(&self) -> Option<Error> {
        let (made, document) = (counted(self.made, "different design"), &self.document);
        match (self.count, self.is_exhausted) {
            _ if self.made == 0 || self.count == Count::Some(self.made) => None,
            (Count::All, true) => None,
            (Count::Some(count), true) => Some(document.error(format!("it has only {made}, not {count}"))),
            (Count::Some(count), false) => {
                Some(document.error(format!("only {made} came up within the budget, not {count}")))
            }
            (Count::All, false) => {
                let error = document.error(format!("the search ended after {made}, and there may be more"));
                Some(error.help("bound the language with `depth` or `prune`, or allow more with --time or --steps"))
            }
        }
    }

    fn work(&self, job: Job, watch: &mut dyn FnMut(&Progress)) -> Result<Outcome> {
        let mut job = job.keeping_workspace();
        job.stop_on(self.stop_signal.clone());
        while job.advance(SLICE)? {
            watch(&job.progress());
        }
        job.finish()
    }

    fn next_seeded(&mut self, mut seeds: SeededRuns, watch: &mut dyn FnMut(&Progress)) -> Result<Option<Outcome>> {
        let Count::Some(count) = self.count else { unreachable!("all designs are only ever listed") };
        let start = *seeds.start.get_or_insert_with(Instant::now);
        for _ in 0..if seeds.uses_whole_budget { MAX_REPEATED_SEARCHES } else { MAX_REPEATED_SEEDS } {
            let left = seeds.seconds.map(|seconds| seconds - start.elapsed().as_secs_f64());
            let is_first = self.made == 0 && seeds.failure.is_none();
            if self.made == count
                || (!is_first && (left.is_some_and(|left| left <= 0.0) || self.stop_signal.load(Ordering::Relaxed)))
            {
                break;
            }
            // A search uses all its time and may only repeat a design, so one share of the time is held back.
            let shares = if seeds.uses_whole_budget && count > 1 { count - self.made + 1 } else { 1 };
            let seconds = left.map(|left| left.max(1e-3) / shares as f64);
            let settings = Settings { seed: Some(seeds.next), seconds, ..self.settings.clone() };
            seeds.next = seeds.next.wrapping_add(1);
            let outcome = self.work(Job::new(&self.document, &settings)?, watch)?;
            match outcome.status() {
                Status::Solved if seeds.is_new(&outcome) => {
                    self.state = SeriesState::SeededRuns(seeds);
                    return Ok(Some(outcome));
                }
                Status::Solved => {}
                Status::Impossible => return Ok(Some(outcome)),
                _ => seeds.failure = Some(Box::new(outcome)),
            }
        }
        Ok(seeds.failure.filter(|_| self.made == 0).map(|outcome| *outcome))
    }
}

impl SeededRuns {
    /// Returns whether the design differs from all before it, and if so records it.
    fn is_new(&mut self, outcome: &Outcome) -> bool {
        let (problem, design) = (outcome.problem(), outcome.design());
        if problem.are_alike(design, design).is_none() {
            return self.keys.insert(key(outcome));
        }
        let is_new = self.layouts.iter().all(|known| problem.are_alike(known, design) != Some(true));
        self.layouts.extend(is_new.then(|| design.clone()));
        is_new
    }
}

fn key(outcome: &Outcome) -> u64 {
    let (design, size) = (outcome.design(), outcome.design().bounds().longest_side());
    let of_part =
        |part: Part| fingerprint(part.transform(), size, mix(part.bin() as u64, part.placement().shape as u64));
    let placed = || design.parts().map(of_part).fold(0, u64::wrapping_add);
    outcome.workspace().map_or_else(placed, |workspace| workspace.design_key())
}

impl Iterator for Series {
    type Item = Result<Outcome>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_watched(&mut |_| {}).transpose()
    }
}
