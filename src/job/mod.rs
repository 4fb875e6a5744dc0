//! Load, run, check, write: the one door for the command line, the window and library users.

mod annealing;
mod course;
mod format;
mod grow;
mod lay_out;
mod mesh;
mod outcome;
mod output;
mod pack;
mod report;
mod restore;
mod series;
mod settings;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use annealing::{Annealing, DesignSpace, Trial};
pub(crate) use format::Format;
pub use mesh::{MeshOptions, Scale};
pub use outcome::{Outcome, Status};
pub use series::{Count, Series};
pub use settings::Settings;

use self::course::Course;
use self::outcome::{Finding, Origin};
use crate::design::Design;
use crate::document::{Choices, Document, Parameter, Problem};
use crate::error::{Result, Warning};
use crate::geometry::Transform;
use crate::search::{Budget, Reading, Slice};

/// How long [`Job::run`] works between looks at its budget.
const SLICE: Duration = Duration::from_millis(50);

/// A run in progress. It works only while it is told to, so it can be watched, paused and stopped.
///
/// ```
/// use druse::{Document, Job, Settings};
///
/// let mut settings = Settings::default();
/// settings.parameters.push(("generations".into(), 2.0));
/// let outcome = Job::new(&Document::open("crystal")?, &settings)?.run()?;
/// assert_eq!(outcome.design().totals().faces, 4 * 6 * 6);
/// # Ok::<(), druse::Error>(())
/// ```
pub struct Job {
    engine: Box<dyn Engine>,
    origin: Origin,
    budget: Budget,
    warnings: Vec<Warning>,
    pool: rayon::ThreadPool,
    /// Time spent working; pauses do not count.
    seconds: f64,
    interrupt: Arc<AtomicBool>,
    is_listing: bool,
}

/// How far a [`Job`] or an [`Annealing`] has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the budget that is used, from 0 to 1. A derivation may need far less than all.
    pub used: f64,
    /// Moves or rules tried.
    pub steps: u64,
    /// Time spent working.
    pub seconds: f64,
    /// The best objective so far, while a search is running. For a packing that is the value that is
    /// placed, and once all is placed, its goal's own figure.
    pub best: Option<f64>,
    pub(crate) reading: Option<Reading>,
}

impl Progress {
    fn new(budget: Budget, seconds: f64, steps: u64, reading: Option<Reading>) -> Self {
        Self { used: budget.used(seconds, steps), steps, seconds, best: reading.map(|reading| reading.best), reading }
    }
}

/// Which of a search's designs to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shown {
    #[default]
    Current,
    Best,
}

/// One way of coming to a design.
trait Engine: Send {
    /// Works for a slice, or less if the work ends. The job is `seconds` old.
    fn advance(&mut self, slice: Slice, seconds: f64) -> Result<()>;
    fn is_done(&self) -> bool;
    /// Settles for the best design so far. There may be some finishing left to advance through.
    fn stop(&mut self) -> Result<()>;
    fn steps(&self) -> u64;
    fn design(&self, shown: Shown) -> Result<Design>;
    fn into_finding(self: Box<Self>) -> Result<Finding>;

    /// Works until it is done. The job is `seconds` old.
    fn work_to_end(&mut self, seconds: f64) -> Result<()> {
        let start = Instant::now();
        while !self.is_done() {
            self.advance(Slice::of(SLICE), seconds + start.elapsed().as_secs_f64())?;
        }
        Ok(())
    }

    fn reading(&self) -> Option<Reading> {
        None
    }

    fn reheat(&mut self, _seconds: f64) {}

    fn keep_labels(&mut self) {}
}

impl Job {
    /// Compiles a document and gets ready to run it.
    ///
    /// A saved design is restored as it was, unless `settings` ask for another seed, budget, search or
    /// parameter. Then its document is run afresh. With another realisation, its derivation is played with that.
    pub fn new(document: &Document, settings: &Settings) -> Result<Self> {
        Self::wanting(document, settings, None)
    }

    /// With a `count`, a search that walks a tree keeps that many designs, if one can be had for the document.
    fn wanting(document: &Document, settings: &Settings, count: Option<Count>) -> Result<Self> {
        let start = Instant::now();
        settings.validate()?;
        let saved = document.saved();
        let values: Vec<(String, f64)> =
            saved.iter().flat_map(|saved| &saved.parameters).chain(&settings.parameters).cloned().collect();
        let realisation = settings.realisation.clone().or_else(|| saved?.realisation.clone());
        let pins = saved.filter(|_| settings.pins.is_empty()).map_or(&settings.pins, |saved| &saved.pins).clone();
        let choices =
            Choices { values: &values, pins: &pins, realisation: realisation.as_deref(), limits: settings.limits };
        let compiled = document.compile(&choices)?;
        let course = Course::new(document, &compiled.problem, settings, count)?;
        let is_listing = course.is_listing();
        let pool = settings.pool()?;

        let budget = settings.budget(compiled.budget);
        let seed = settings.seed.or(saved.map(|saved| saved.seed)).or(compiled.seed);
        let setup = settings.setup(budget, seed, &pool);
        let engine: Box<dyn Engine> =
            match (saved.filter(|_| !settings.asks_for_a_new_design() && count.is_none()), &compiled.problem) {
                (Some(saved), problem) => {
                    Box::new(restore::Restore::new(saved.clone(), problem, realisation != saved.realisation))
                }
                (None, Problem::Grammar(grammar)) => Box::new(grow::Grow::new(grammar.clone(), setup, course)),
                (None, Problem::Packing(packing)) => Box::new(pack::Pack::new(packing.clone(), setup)),
                (None, Problem::Layout(layout)) => Box::new(lay_out::LayOut::new(layout.clone(), setup)),
            };
        let origin = Origin {
            document: document.clone(),
            problem: compiled.problem,
            parameters: compiled.parameters,
            realisation,
            pins,
            seed: setup.seed,
            keeps_workspace: false,
        };
        Ok(Self {
            engine,
            origin,
            budget,
            warnings: compiled.warnings,
            pool,
            seconds: start.elapsed().as_secs_f64(),
            interrupt: Arc::default(),
            is_listing,
        })
    }

    /// The document's parameters, with the values that they have in this run.
    pub fn parameters(&self) -> &[Parameter] {
        &self.origin.parameters
    }

    /// What was noticed in the document and its meshes before anything ran.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Once `flag` is set, from any thread, the job settles for the best design so far.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = flag;
    }

    /// Works for about this long, and at least for one step. Returns whether there is more to do.
    pub fn advance(&mut self, length: Duration) -> Result<bool> {
        if !self.engine.is_done() {
            let start = Instant::now();
            let length = self.budget.time_left(self.seconds).map_or(length, |left| left.min(length));
            let is_interrupted = self.interrupt.load(Ordering::Relaxed);
            if is_interrupted {
                self.engine.stop()?;
            }
            // What is left after a stop is the finishing, which must not be cut short again and again.
            let slice = if is_interrupted { Slice::of(length) } else { Slice::new(length, &self.interrupt) };
            self.pool.install(|| self.engine.advance(slice, self.seconds))?;
            self.seconds += start.elapsed().as_secs_f64();
        }
        Ok(!self.engine.is_done())
    }

    /// How far the job has come.
    pub fn progress(&self) -> Progress {
        Progress::new(self.budget, self.seconds, self.engine.steps(), self.engine.reading())
    }

    /// Works to the end of the budget, and then does as [`finish`](Self::finish) does.
    pub fn run(mut self) -> Result<Outcome> {
        while self.advance(SLICE)? {}
        self.finish()
    }

    /// Stops, puts the best design so far through the final check, and reports.
    pub fn finish(mut self) -> Result<Outcome> {
        let start = Instant::now();
        self.engine.stop()?;
        let Self { mut engine, origin, pool, seconds, .. } = self;
        pool.install(|| {
            engine.work_to_end(seconds + start.elapsed().as_secs_f64())?;
            let steps = engine.steps();
            let mut outcome = Outcome::judge(origin, engine.into_finding()?, steps);
            outcome.seconds = seconds + start.elapsed().as_secs_f64();
            Ok(outcome)
        })
    }
}

/// What the window needs, to watch and to steer.
impl Job {
    pub(crate) fn problem(&self) -> &Problem {
        &self.origin.problem
    }

    /// Whether its designs differ by `pick`, and not by their seeds.
    pub(crate) fn is_listing(&self) -> bool {
        self.is_listing
    }

    /// Those that the settings give, or the saved design; not the document's own.
    pub(crate) fn pins(&self) -> &[(String, Transform)] {
        &self.origin.pins
    }

    pub(crate) fn seconds_allowed(&self) -> Option<f64> {
        self.budget.seconds
    }

    pub(crate) fn seed(&self) -> u64 {
        self.origin.seed
    }

    pub(crate) fn design(&self, shown: Shown) -> Result<Design> {
        self.engine.design(shown)
    }

    /// Keeps the workspace, and leaves out a `finish` that only clears labels away, so that rules can still be
    /// applied by hand.
    pub(crate) fn keep_labels(&mut self) {
        self.origin.keeps_workspace = true;
        self.engine.keep_labels();
    }

    pub(crate) fn reheat(&mut self) {
        self.engine.reheat(self.seconds);
    }
}
