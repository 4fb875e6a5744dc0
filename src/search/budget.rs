//! How long work may go on: in all, and before it must hand back control.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Reading the clock costs as much as a cheap step, so it is read about this often.
const GLANCE: Duration = Duration::from_micros(50);

/// The limits of a whole run. It ends at whichever comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Budget {
    pub seconds: Option<f64>,
    pub steps: Option<u64>,
}

impl Budget {
    /// The share that has been used, from 0 to 1.
    pub fn used(&self, seconds: f64, steps: u64) -> f64 {
        let of_time = self.seconds.map_or(0.0, |limit| seconds / limit);
        let of_steps = self.steps.map_or(0.0, |limit| if steps >= limit { 1.0 } else { steps as f64 / limit as f64 });
        of_time.max(of_steps).min(1.0)
    }

    /// Nothing if there is no limit on time, or it has passed.
    pub fn time_left(&self, seconds: f64) -> Option<Duration> {
        Duration::try_from_secs_f64(self.seconds? - seconds).ok().filter(|left| !left.is_zero())
    }

    /// The part of one of so many chains: all of the time, and an even share of the steps.
    pub fn of_chain(self, number: u64, chains: usize) -> Self {
        let share = |steps: u64| steps / chains as u64 + u64::from(number < steps % chains as u64);
        Self { steps: self.steps.map(share), ..self }
    }
}

/// One stretch of work. It always allows one move, so that any slice makes progress.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slice<'a> {
    start: Instant,
    length: Duration,
    interrupt: &'a AtomicBool,
    last_glance: Duration,
    /// Questions between two readings of the clock, and how many are left until the next.
    stride: u32,
    countdown: u32,
}

impl<'a> Slice<'a> {
    pub fn new(length: Duration, interrupt: &'a AtomicBool) -> Self {
        Self { start: Instant::now(), length, interrupt, last_glance: Duration::ZERO, stride: 1, countdown: 1 }
    }

    /// A slice that nothing interrupts.
    pub fn of(length: Duration) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self::new(length, &NEVER)
    }

    /// A slice that starts now and is one of so many `turns` in this one's length.
    pub fn turn(&self, turns: u32) -> Self {
        Self::new(self.length / turns, self.interrupt)
    }

    /// A slice that starts now and ends with this one.
    pub fn rest(&self) -> Self {
        Self::new(self.left(), self.interrupt)
    }

    pub fn left(&self) -> Duration {
        self.length.saturating_sub(self.start.elapsed())
    }

    /// Ask after each move.
    pub fn is_over(&mut self) -> bool {
        self.countdown -= 1;
        if self.countdown > 0 {
            return false;
        }
        let now = self.start.elapsed();
        self.stride =
            if now - self.last_glance < GLANCE { (self.stride * 2).min(256) } else { (self.stride / 4).max(1) };
        (self.last_glance, self.countdown) = (now, self.stride);
        now >= self.length || self.interrupt.load(Ordering::Relaxed)
    }
}
