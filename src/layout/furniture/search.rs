//! The whole search: a race of attempts that plan, repair and start again, and then annealing for the wishes.

use std::collections::BTreeMap;

use super::Arrangement;
use super::planner::Planner;
use super::repair::Repair;
use super::scene::{Cause, Fault, Scene};
use super::wishes::Wishes;
use crate::error::Result;

use crate::search::{Annealer, Attempt, Failure, Race, Random, RunControl, SearchSpace, Snapshot};

/// In steps for each movable unit: how long the planner has, and how long the first repair. Each repair has
/// longer than the last.
const PLANNING: u64 = 6;
const REPAIRING: u64 = 60;
const PATIENCE: f64 = 1.3;

enum Phase {
    Planning(Planner),
    Repairing(Repair),
    Solved,
}

/// One attempt at meeting all the hard relations.
struct Furnisher<'p> {
    scene: Scene<'p>,
    phase: Phase,
    /// Steps left in this phase, and what the next repair gets.
    left: u64,
    allowance: f64,
    random: Random,
    /// The most that has been placed without a fault.
    best: Scene<'p>,
    fewest_faults: usize,
    /// In how many sweeps each cause was at fault.
    tally: BTreeMap<Cause, u64>,
    steps: u64,
}

impl<'p> Furnisher<'p> {
    fn new(scene: Scene<'p>, random: Random) -> Self {
        let units = scene.problem.movable.len() as u64;
        Self {
            phase: Phase::Planning(Planner::new(&scene)),
            left: PLANNING * units,
            allowance: (REPAIRING * units) as f64,
            random,
            best: scene.clone(),
            fewest_faults: usize::MAX,
            tally: BTreeMap::new(),
            steps: 0,
            scene,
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

impl Attempt for Furnisher<'_> {
    fn step(&mut self) {
        (self.steps, self.left) = (self.steps + 1, self.left.saturating_sub(1));
        match &mut self.phase {
            Phase::Solved => {}
            Phase::Planning(planner) => {
                let is_complete = planner.step(&mut self.scene, &mut self.random);
                if self.scene.placed_elements() > self.best.placed_elements() {
                    self.best = self.scene.clone();
                }
                if is_complete || self.left == 0 {
                    (self.phase, self.left) = (Phase::Repairing(Repair::new()), self.allowance as u64);
                    self.survey();
                }
            }
            Phase::Repairing(_) if self.left == 0 => {
                self.scene = Scene::new(self.scene.problem);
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

    fn has_ended(&self) -> bool {
        matches!(self.phase, Phase::Solved)
    }
}

/// Lifts the unit with the most faults, until there are none.
fn without_faults(mut scene: Scene, mut faults: Vec<Fault>) -> Scene {
    let problem = scene.problem;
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

fn post(race: &Race<Furnisher>, control: &RunControl) {
    let furthest = || race.attempts().rev().max_by_key(|attempt| attempt.best.placed_elements());
    let leader = race.winner().or_else(furthest).expect("a race has an attempt");
    let mut tally: BTreeMap<Cause, u64> = BTreeMap::new();
    for (&cause, count) in race.attempts().flat_map(|attempt| &attempt.tally) {
        *tally.entry(cause).or_default() += count;
    }
    let failure = (!leader.has_ended()).then(|| Failure::not_found(leader.best.shortfall(&tally)));
    let snapshot = |scene: &Scene| Snapshot::of((scene.placed_elements() as f64, "elements placed"), scene.design());
    let mut incumbent = control.incumbent();
    incumbent.update(Snapshot { failure, ..snapshot(&leader.best) }, snapshot(&leader.scene));
    incumbent.counters.moves = race.attempts().map(|attempt| attempt.steps).sum();
}

pub(super) async fn run(problem: &Arrangement, control: &RunControl) -> Result<()> {
    // How long an attempt takes is much a matter of luck, so none has a head start.
    let empty = Scene::new(problem);
    let mut scene =
        control.race(0, |random| Furnisher::new(empty.clone(), random), |race| post(race, control)).await.scene;
    if !problem.wishes.is_empty() {
        let mut annealer = control.annealer(Wishes::new(scene.clone()), 0);
        let watch = |annealer: &Annealer<Wishes>| {
            scene.put_all(annealer.best());
            let current = Snapshot::of(annealer.current().objective(), annealer.current().scene.design());
            control.incumbent().update(Snapshot::of(annealer.best_objective(), scene.design()), current);
            Ok(())
        };
        control.anneal(&mut annealer, |_| true, watch).await?;
    }
    Ok(())
}
