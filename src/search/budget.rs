//! How long work may go on: in all, and before it must hand back control.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Reading the clock costs as much as a cheap step, so it is read about this often.
const CLOCK_INTERVAL: Duration = Duration::from_micros(50);
/// The longest time slice of a run. Schedules learn the time, and watchers the progress, only between slices.
pub(crate) const SLICE: Duration = Duration::from_millis(50);

/// The limits of a whole run. It ends at whichever comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Budget {
    pub seconds: Option<f64>,
    pub steps: Option<u64>,
}

impl Budget {
    /// The budget of a document that states none.
    pub const DEFAULT_SECONDS: f64 = 10.0;

    /// The share that has been used, from 0 to 1.
    pub fn used(&self, seconds: f64, steps: u64) -> f64 {
        let of_time = self.seconds.map_or(0.0, |limit| seconds / limit);
        let of_steps = self.steps.map_or(0.0, |limit| if steps >= limit { 1.0 } else { steps as f64 / limit as f64 });
        of_time.max(of_steps).min(1.0)
    }

    /// The time that is left after `seconds`. It is `Duration::MAX` if there is no limit.
    pub fn time_left(&self, seconds: f64) -> Duration {
        let left = self.seconds.and_then(|limit| Duration::try_from_secs_f64((limit - seconds).max(0.0)).ok());
        left.unwrap_or(Duration::MAX)
    }

    /// The budget of one of several chains: all of the time, and an even share of the steps.
    pub fn of_chain(self, number: u64, chains: usize) -> Self {
        let share = |steps: u64| steps / chains as u64 + u64::from(number < steps % chains as u64);
        Self { steps: self.steps.map(share), ..self }
    }
}

/// A stretch of work, which ends when its time is up or when the run's stop signal is set.
#[derive(Clone, Debug)]
pub(crate) struct TimeSlice {
    start: Instant,
    length: Duration,
    stop_signal: Option<Arc<AtomicBool>>,
    last_reading: Duration,
    /// The calls of [`is_over`](Self::is_over) between two readings of the clock, and those left until the next.
    stride: u32,
    countdown: u32,
}

impl TimeSlice {
    pub(super) fn new(length: Duration, stop_signal: Option<Arc<AtomicBool>>) -> Self {
        Self { start: Instant::now(), length, stop_signal, last_reading: Duration::ZERO, stride: 1, countdown: 1 }
    }

    /// A slice that no signal cuts short.
    pub fn of(length: Duration) -> Self {
        Self::new(length, None)
    }

    /// A slice that starts now, and has the same stop signal.
    pub fn with_length(&self, length: Duration) -> Self {
        Self::new(length, self.stop_signal.clone())
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn left(&self) -> Duration {
        self.length.saturating_sub(self.elapsed())
    }

    pub fn is_stopped(&self) -> bool {
        self.stop_signal.as_ref().is_some_and(|signal| signal.load(Ordering::Relaxed))
    }

    /// Reads the clock, unless the slice is endless.
    pub fn has_ended(&self) -> bool {
        self.is_stopped() || (self.length < Duration::MAX && self.left().is_zero())
    }

    /// Like [`has_ended`](Self::has_ended), but cheap enough to ask after every move, since it seldom reads the clock.
    pub fn is_over(&mut self) -> bool {
        self.countdown -= 1;
        if self.countdown > 0 {
            return false;
        }
        let now = self.elapsed();
        let is_frequent = now - self.last_reading < CLOCK_INTERVAL;
        self.stride = if is_frequent { (self.stride * 2).min(256) } else { (self.stride / 4).max(1) };
        (self.last_reading, self.countdown) = (now, self.stride);
        now >= self.length || self.is_stopped()
    }
}
