//! The whole search: independent attempts that plan, repair and start again, and then annealing for the wishes.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::Arrangement;
use super::planner::Planner;
use super::repair::Repair;
use super::scene::{Cause, Fault, Scene};
use super::wishes::Wishes;
use crate::error::Result;
use crate::layout::{Draft, Easel, Verdict};
use crate::search::{Annealer, Pace, Random, Reading};

/// In steps for each movable unit: how long the planner has, and how long the first repair. Each repair has
/// longer than the last.
const PLANNING: u64 = 6;
const REPAIRING: u64 = 60;
const PATIENCE: f64 = 1.3;
/// Attempts meet after a round of steps, which is shorter for a larger problem: this many, over its size.
const ROUND: usize = 2000;
const LONGEST_ROUND: usize = 24;

enum Phase {
    Planning(Planner),
    Repairing(Repair),
    Solved,
}

struct Attempt {
    scene: Scene,
    phase: Phase,
    /// Steps left in this phase, and what the next repair gets.
    left: u64,
    allowance: f64,
    random: Random,
    /// The most that has been placed without a fault.
    best: Scene,
    fewest_faults: usize,
    /// In how many sweeps each cause was at fault.
    tally: BTreeMap<Cause, u64>,
}

impl Attempt {
    fn new(scene: Scene, random: Random) -> Self {
        let units = scene.problem.movable.len() as u64;
        Self {
            phase: Phase::Planning(Planner::new(&scene)),
            left: PLANNING * units,
            allowance: (REPAIRING * units) as f64,
            random,
            best: scene.clone(),
            fewest_faults: usize::MAX,
            tally: BTreeMap::new(),
            scene,
        }
    }

    fn is_solved(&self) -> bool {
        matches!(self.phase, Phase::Solved)
    }

    /// Returns the steps that it took, which are fewer if it is solved.
    fn work(&mut self, most: u64) -> u64 {
        let mut steps = 0;
        while steps < most && !self.is_solved() {
            self.step();
            steps += 1;
        }
        steps
    }

    fn step(&mut self) {
        self.left = self.left.saturating_sub(1);
        match &mut self.phase {
            Phase::Solved => {}
            Phase::Planning(planner) => {
                let is_complete = planner.step(&mut self.scene, &mut self.random);
                if self.scene.placed_elements() > self.best.placed_elements() {
                    self.best = self.scene.clone();
                }
                if is_complete || self.left == 0 {
                    (self.phase, self.left) = (Phase::Repairing(Repair::default()), self.allowance as u64);
                    self.survey();
                }
            }
            Phase::Repairing(_) if self.left == 0 => {
                self.scene = Scene::new(self.scene.problem.clone());
                self.phase = Phase::Planning(Planner::new(&self.scene));
                (self.left, self.allowance) =
                    (PLANNING * self.scene.problem.movable.len() as u64, PATIENCE * self.allowance);
            }
            Phase::Repairing(repair) => {
                repair.step(&mut self.scene, &mut self.random);
                if repair.is_between_sweeps() {
                    self.survey();
                }
            }
        }
    }

    /// Ends the attempt if nothing is wrong, and else begins a sweep.
    fn survey(&mut self) {
        let (faults, is_complete) = (self.scene.survey(), self.scene.spots().iter().all(Option::is_some));
        match &mut self.phase {
            _ if is_complete && faults.is_empty() => {
                return (self.phase, self.best) = (Phase::Solved, self.scene.clone());
            }
            Phase::Repairing(repair) => repair.begin_sweep(&self.scene, &faults, &mut self.random),
            _ => {}
        }
        faults.iter().for_each(|fault| *self.tally.entry(fault.cause).or_default() += 1);
        if is_complete && faults.len() < self.fewest_faults {
            self.fewest_faults = faults.len();
            let sound = without_faults(self.scene.clone(), faults);
            if sound.placed_elements() > self.best.placed_elements() {
                self.best = sound;
            }
        }
    }
}

/// Lifts the unit with the most faults, until there are none.
fn without_faults(mut scene: Scene, mut faults: Vec<Fault>) -> Scene {
    let problem = scene.problem.clone();
    loop {
        let count = |&unit: &usize| faults.iter().filter(|fault| fault.culprits.contains(&unit)).count();
        let placed = problem.movable.iter().copied().filter(|&unit| scene.spots()[unit].is_some());
        let Some(worst) = placed.max_by_key(count).filter(|_| !faults.is_empty()) else { return scene };
        scene.put(worst, None);
        faults.retain(|fault| !fault.culprits.contains(&worst));
        // A way may have more than one pinch.
        if faults.is_empty() {
            faults = scene.survey();
        }
    }
}

fn post(attempts: &[Attempt], easel: &Easel, moves: u64) {
    let Some(leader) = attempts.iter().rev().max_by_key(|attempt| attempt.best.placed_elements()) else { return };
    let mut tally: BTreeMap<Cause, u64> = BTreeMap::new();
    for (&cause, count) in attempts.iter().flat_map(|attempt| &attempt.tally) {
        *tally.entry(cause).or_default() += count;
    }
    let [current, best] = [&leader.scene, &leader.best].map(|scene| scene.placed_elements() as f64);
    let reading = Reading { measure: "elements placed", current: Some(current), best, moves, ..Reading::default() };
    let draft = Draft { design: leader.best.design(), verdict: Verdict::Short(leader.best.shortfall(&tally)) };
    easel.post(draft, Some(leader.scene.design()), reading);
}

pub(super) async fn run(problem: Arc<Arrangement>, easel: Easel, pace: Pace) -> Result<()> {
    let empty = Scene::new(problem.clone());
    let mut attempts: Vec<Attempt> =
        (0..pace.setup.chains).map(|_| Attempt::new(empty.clone(), pace.random())).collect();
    let size = problem.units.len() + problem.brief.relations.len() + problem.units.len() * problem.accesses.len() / 16;
    let round = (ROUND / size).clamp(1, LONGEST_ROUND) as u64;
    let mut scene = loop {
        let (count, allowed) = (attempts.len() as u64, pace.steps_left().min(round * attempts.len() as u64));
        let work = |(number, attempt): (usize, &mut Attempt)| {
            let share = allowed / count + u64::from((number as u64) < allowed % count);
            attempt.work(share)
        };
        let steps: u64 = attempts.par_iter_mut().enumerate().map(work).sum();
        if let Some(solved) = attempts.iter().find(|attempt| attempt.is_solved()) {
            let scene = solved.scene.clone();
            let reading =
                Reading { measure: "elements placed", best: scene.placed_elements() as f64, ..Reading::default() };
            easel.post(
                Draft { design: scene.design(), verdict: Verdict::Solved },
                None,
                Reading { moves: pace.steps(), ..reading },
            );
            pace.spend(steps).await;
            break scene;
        }
        if pace.is_pausing(steps) {
            post(&attempts, &easel, pace.steps());
        }
        pace.spend(steps).await;
    };
    if !problem.wishes.is_empty() {
        let (planned, start) = (pace.steps(), Wishes::new(scene.clone()));
        let watch = |annealer: &Annealer<Wishes>| {
            scene.put_all(annealer.best());
            let reading = Reading { moves: planned + annealer.reading().moves, ..annealer.reading() };
            let draft = Draft { design: scene.design(), verdict: Verdict::Solved };
            easel.post(draft, Some(annealer.current().scene.design()), reading);
            Ok(())
        };
        pace.anneal(start, 0, |_| true, watch).await?;
    }
    Ok(())
}
