//! The studio, driven as the window drives it.

mod by_hand;
mod files;
mod packing;
mod runs;
mod showing;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use super::session::Session;
use super::*;
use crate::collide::Ray;
use crate::geometry::{Point, Vector};
use crate::job::{MeshFile, Shown};
use crate::{Document, Job, MeshOptions, PackOrder, Scale, Settings};

/// A session, and what a window would be showing.
#[derive(Default)]
struct Bench {
    session: Session,
    state: State,
    scene: Layer,
    highlights: Layer,
}

fn settings(steps: u64, parameters: &[(&str, f64)]) -> Settings {
    Settings {
        steps: Some(steps),
        parameters: parameters.iter().map(|&(name, value)| (name.to_owned(), value)).collect(),
        ..Settings::default()
    }
}

fn sight(origin: [f64; 3], direction: Vector) -> Option<Sight> {
    Some(Sight { ray: Ray { origin: Point::from(origin), direction }, explosion: 0.0, section: None })
}

/// Up at the middle of the crystal's base.
fn from_below() -> Option<Sight> {
    sight([0.01, 0.02, -9.0], Vector::z())
}

impl Bench {
    fn with(name: &str, settings: Settings) -> Self {
        let mut bench = Self::default();
        bench.run([Command::Open(name.into(), settings)]);
        bench
    }

    fn crystal(generations: f64) -> Self {
        Self::with("crystal", settings(u64::MAX, &[("generations", generations)]))
    }

    /// One turn of the worker's loop.
    fn turn(&mut self, commands: impl IntoIterator<Item = Command>) -> &State {
        self.session.handle_all(commands.into_iter().collect());
        self.session.work();
        let news = self.session.news();
        self.state = news.state.unwrap_or_else(|| self.state.clone());
        news.scene.into_iter().for_each(|scene| self.scene = scene);
        news.highlights.into_iter().for_each(|highlights| self.highlights = highlights);
        &self.state
    }

    /// Gives each command once the one before it has been seen through.
    fn run(&mut self, commands: impl IntoIterator<Item = Command>) -> &State {
        for command in commands {
            self.turn([command]);
            while self.session.is_busy() {
                self.turn([]);
            }
        }
        &self.state
    }

    /// Idles, as the worker does, until something holds.
    fn wait(&mut self, holds: impl Fn(&State) -> bool) {
        let start = Instant::now();
        while !holds(self.turn([])) {
            assert!(start.elapsed() < Duration::from_secs(120), "it never came to pass");
            std::thread::sleep(self.session.patience());
        }
    }

    fn faces_after(&mut self, commands: impl IntoIterator<Item = Command>) -> usize {
        self.run(commands).figures.as_ref().unwrap().totals.faces
    }

    fn export(&mut self, path: &Path) -> Vec<u8> {
        self.run([Command::Export(path.to_owned(), MeshOptions::default())]);
        fs::read(path).unwrap()
    }
}
