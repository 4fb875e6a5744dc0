//! The annealer on a space whose optimum is known.

use std::time::Duration;

use rand::RngExt;

use super::*;
use crate::error::Result;
use crate::search::{Budget, Counters, Random, TimeSlice};

/// A walk on the integers, down a slope with a bump at every odd number, to the bottom at 0.
#[derive(Clone)]
struct Slope {
    place: i64,
    before: i64,
    scale: f64,
    knows_the_bottom: bool,
}

impl SearchSpace for Slope {
    type Snapshot = i64;
    const STRONG_MOVES: usize = 1;

    fn propose(&mut self, _: &Request, rng: &mut Random) -> Result<Proposal> {
        self.before = self.place;
        self.place += if rng.random() { 1 } else { -1 };
        Ok(Proposal { steps: 1, is_made: true })
    }

    fn undo(&mut self) -> Result<()> {
        self.restore(&self.before.clone())
    }

    fn energy(&self) -> f64 {
        self.scale * (self.place.abs() + 2 * (self.place & 1)) as f64
    }

    fn objective(&self) -> (f64, &'static str) {
        (self.place as f64, "place")
    }

    fn is_exhausted(&self) -> bool {
        self.knows_the_bottom && self.place == 0
    }

    fn snapshot(&self) -> i64 {
        self.place
    }

    fn restore(&mut self, place: &i64) -> Result<()> {
        self.place = *place;
        Ok(())
    }
}

fn anneal(space: Slope, schedule: Schedule, threads: usize, slice: Duration) -> (i64, u64, Counters) {
    let mut annealer = Annealer::new(space.clone(), schedule, Budget { seconds: None, steps: Some(30_001) }, 3, 7);
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
        while !annealer.is_done() {
            annealer.advance(&TimeSlice::of(slice), 0.0).unwrap();
        }
    });
    (*annealer.best(), annealer.steps(), annealer.counters())
}

const SLOPE: Slope = Slope { place: 40, before: 0, scale: 1.0, knows_the_bottom: false };
const LONG: Duration = Duration::MAX;

#[test]
fn the_adaptive_schedule_gets_over_the_bumps_whatever_the_scale_of_the_energy() {
    for scale in [1e-9, 1.0, 1e9] {
        let (best, steps, _) = anneal(Slope { scale, ..SLOPE }, Schedule::Adaptive, 2, LONG);
        assert_eq!((best, steps), (0, 30_001));
    }
}

#[test]
fn the_papers_schedules_stop_at_a_temperature_with_no_success() {
    for schedule in [Schedule::Geometric { factor: 0.99 }, Schedule::Polynomial { exponent: 2.0 }] {
        let (best, steps, counters) = anneal(Slope { scale: 1e9, ..SLOPE }, schedule, 2, LONG);
        assert_eq!((best, steps, counters.temperature), (40, 3 * 200, 1.0));
        assert_eq!(anneal(SLOPE, schedule, 2, LONG).0, 0);
    }
}

#[test]
fn threads_and_slices_change_nothing_even_when_a_perfect_design_ends_the_search() {
    for knows_the_bottom in [false, true] {
        let space = Slope { knows_the_bottom, ..SLOPE };
        let whole = anneal(space.clone(), Schedule::Adaptive, 3, LONG);
        assert_eq!(whole, anneal(space, Schedule::Adaptive, 1, Duration::ZERO));
        assert_eq!(whole.1 < 30_001, knows_the_bottom);
    }
}
