//! Strategies that are written as plain procedures, and still run in slices.
//!
//! A procedure is a future that nothing wakes: it is polled once for each slice, and pauses inside
//! [`Pace::spend`] when the slice is over. So it may be a loop within a loop, and call other strategies,
//! while its caller can still watch, pause and stop it.

use std::future::poll_fn;
use std::ops::Range;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use super::{Annealer, Budget, Random, Schedule, Slice, Space, random_for};
use crate::error::Result;

/// How a search is to be run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub budget: Budget,
    pub chains: usize,
    pub seed: u64,
    pub schedule: Option<Schedule>,
}

struct Clock {
    steps: u64,
    /// When the present slice began, how old the run was then, and how long the slice is.
    began: Instant,
    age: f64,
    length: Duration,
    streams: u64,
    wants_reheat: bool,
    has_warned: Option<bool>,
}

pub(crate) struct Procedure {
    work: Option<Pin<Box<dyn Future<Output = Result<()>> + Send>>>,
    pace: Pace,
}

/// A procedure's hold on a stint: a stretch of the run's budget.
#[derive(Clone)]
pub(crate) struct Pace {
    clock: Arc<Mutex<Clock>>,
    pub setup: Setup,
    /// In shares of the whole budget.
    stint: Range<f64>,
}

impl Procedure {
    pub fn new<F: Future<Output = Result<()>> + Send + 'static>(setup: Setup, begin: impl FnOnce(Pace) -> F) -> Self {
        let clock = Clock {
            steps: 0,
            began: Instant::now(),
            age: 0.0,
            length: Duration::ZERO,
            streams: 0,
            wants_reheat: false,
            has_warned: None,
        };
        let pace = Pace { clock: Arc::new(Mutex::new(clock)), setup, stint: 0.0..1.0 };
        Self { work: Some(Box::pin(begin(pace.clone()))), pace }
    }

    /// Works for one slice on the current thread pool. The run is `seconds` old.
    pub fn advance(&mut self, slice: &Slice, seconds: f64) -> Result<()> {
        // However late it is, there is a first step, so that there is something to show for the run.
        let is_late = self.pace.setup.budget.seconds.is_some_and(|limit| seconds >= limit) && self.steps() > 0;
        if is_late || self.is_done() {
            self.stop();
        }
        let mut clock = self.pace.clock();
        (clock.began, clock.age, clock.length) = (Instant::now(), seconds, slice.left());
        drop(clock);
        match self.work.as_mut().map(|work| work.as_mut().poll(&mut Context::from_waker(Waker::noop()))) {
            Some(Poll::Ready(result)) => {
                self.work = None;
                result
            }
            _ => Ok(()),
        }
    }

    pub fn stop(&mut self) {
        self.work = None;
    }

    /// Whether it has come to its own end, or been stopped, or used up its budget.
    pub fn is_done(&self) -> bool {
        self.work.is_none() || self.pace.steps_left() == 0
    }

    pub fn steps(&self) -> u64 {
        self.pace.steps()
    }

    pub fn reheat(&mut self) {
        self.pace.clock().wants_reheat = true;
    }
}

impl Pace {
    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.clock.lock().expect("nothing panics while it holds the clock")
    }

    fn seconds(&self) -> f64 {
        let clock = self.clock();
        clock.age + clock.began.elapsed().as_secs_f64()
    }

    fn slice_left(&self) -> Duration {
        let clock = self.clock();
        clock.length.saturating_sub(clock.began.elapsed())
    }

    /// Of the whole run.
    pub fn steps(&self) -> u64 {
        self.clock().steps
    }

    /// Of the whole run. No more than these may be spent.
    pub fn steps_left(&self) -> u64 {
        self.setup.budget.steps.map_or(u64::MAX, |limit| limit.saturating_sub(self.steps()))
    }

    /// When the stint ends, if the budget is one of time.
    pub fn deadline(&self) -> Option<Instant> {
        let left = self.setup.budget.seconds? * self.stint.end - self.seconds();
        Instant::now().checked_add(Duration::try_from_secs_f64(left.max(0.0)).ok()?)
    }

    fn now(&self) -> f64 {
        self.setup.budget.used(self.seconds(), self.steps())
    }

    /// The share of the stint that is gone, from 0 to 1.
    pub fn used(&self) -> f64 {
        let now = self.now();
        if now >= self.stint.end { 1.0 } else { (now - self.stint.start) / (self.stint.end - self.stint.start) }
    }

    pub fn is_spent(&self) -> bool {
        self.now() >= self.stint.end
    }

    /// A stint that begins now, and is a share of this one, if that much is left.
    pub fn portion(&self, share: f64) -> Self {
        let now = self.now();
        Self { stint: now..self.stint.end.min(now + share * (self.stint.end - self.stint.start)), ..self.clone() }
    }

    /// A stream of the seed that has not been handed out before.
    pub fn random(&self) -> Random {
        let mut clock = self.clock();
        clock.streams += 1;
        random_for(self.setup.seed, clock.streams)
    }

    /// Whether a user has asked for a shake since this was last asked.
    pub fn wants_reheat(&self) -> bool {
        std::mem::take(&mut self.clock().wants_reheat)
    }

    /// Whether spending so many steps will pause, so that it is time to post how things stand.
    pub fn is_pausing(&self, steps: u64) -> bool {
        let is_pausing = self.slice_left().is_zero() || self.steps_left() <= steps;
        self.clock().has_warned = Some(is_pausing);
        is_pausing
    }

    /// Counts steps, and pauses if it is time to. It may never go on, so what was found must be known by now.
    pub async fn spend(&self, steps: u64) {
        self.clock().steps += steps;
        // One who has just been told that there will be no pause has posted nothing.
        let warned = self.clock().has_warned.take();
        let mut pauses = warned.unwrap_or_else(|| self.slice_left().is_zero()) || self.steps_left() == 0;
        poll_fn(|_| if std::mem::take(&mut pauses) { Poll::Pending } else { Poll::Ready(()) }).await;
    }

    /// Anneals for the rest of the stint, and on from there until a design `is_ready`. Under a budget of steps,
    /// each chain gets `least_steps` instead. `watch` sees the annealer after every slice.
    pub async fn anneal<S: Space + Clone>(
        &self,
        space: S,
        least_steps: u64,
        is_ready: impl Fn(&S) -> bool,
        mut watch: impl FnMut(&Annealer<S>) -> Result<()>,
    ) -> Result<Annealer<S>> {
        let Setup { budget, chains, schedule, .. } = self.setup;
        let (began, share) = (self.seconds(), (self.stint.end - self.now()).max(0.0));
        let steps = |limit: u64| {
            ((limit as f64 * share).round() as u64).max(least_steps * chains as u64).min(self.steps_left())
        };
        let own =
            Budget { seconds: budget.seconds.map(|limit| (limit * share).max(1e-9)), steps: budget.steps.map(steps) };
        let seed = rand::RngExt::random(&mut self.random());
        let mut annealer = Annealer::new(space, schedule.unwrap_or_default(), own, chains, seed);
        let left = |seconds: f64| own.seconds.map(|limit| limit - seconds);
        loop {
            let (before, seconds) = (annealer.steps(), self.seconds() - began);
            if self.wants_reheat() {
                annealer.reheat(seconds);
            }
            let to_the_end = left(seconds).map_or(Duration::MAX, |left| Duration::from_secs_f64(left.clamp(0.0, 1e6)));
            annealer.advance(&Slice::of(self.slice_left().min(to_the_end)), seconds)?;
            watch(&annealer)?;
            self.spend(annealer.steps() - before).await;
            let is_late = left(self.seconds() - began).is_some_and(|left| left <= 0.0);
            if annealer.is_done() || (is_late && is_ready(annealer.current())) {
                return Ok(annealer);
            }
        }
    }
}
