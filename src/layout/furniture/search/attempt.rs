//! One attempt at meeting all hard relations: it plans, repairs, and starts again.

use std::collections::BTreeMap;

use super::planner::ConstructivePlanner;
use super::repair::RepairSearch;
use crate::layout::furniture::scene::{Cause, Conflict, Scene};
use crate::search::{Attempt, Random};

/// The length of a planning phase and of the first repair phase, in steps for each movable unit.
const PLANNING_STEPS: u64 = 6;
const REPAIR_STEPS: u64 = 60;
/// Each repair phase is this much longer than the one before.
const REPAIR_GROWTH: f64 = 1.3;

enum SolverPhase {
    Planning(ConstructivePlanner),
    Repairing(RepairSearch),
    Solved,
}

pub(super) struct ArrangementAttempt<'p> {
    pub scene: Scene<'p>,
    phase: SolverPhase,
    /// The steps left in this phase, and the length of the next repair phase.
    steps_left: u64,
    repair_steps: f64,
    rng: Random,
    /// The conflict-free scene with the most elements so far.
    pub best: Scene<'p>,
    fewest_conflicts: usize,
    /// For each cause, the number of sweeps in which it was a conflict.
    pub tally: BTreeMap<Cause, u64>,
}

impl<'p> ArrangementAttempt<'p> {
    pub fn new(scene: Scene<'p>, rng: Random) -> Self {
        let units = scene.problem.movable.len() as u64;
        Self {
            phase: SolverPhase::Planning(ConstructivePlanner::new(&scene)),
            steps_left: PLANNING_STEPS * units,
            repair_steps: (REPAIR_STEPS * units) as f64,
            rng,
            best: scene.clone(),
            fewest_conflicts: usize::MAX,
            tally: BTreeMap::new(),
            scene,
        }
    }

    /// Ends the attempt if the scene is a solution. Otherwise records its conflicts, and begins a sweep.
    fn review(&mut self) {
        let (conflicts, is_complete) = (self.scene.all_conflicts(), self.scene.locations().iter().all(Option::is_some));
        match &mut self.phase {
            _ if is_complete && conflicts.is_empty() => {
                return (self.phase, self.best) = (SolverPhase::Solved, self.scene.clone());
            }
            SolverPhase::Repairing(repair) => repair.begin_sweep(&self.scene, &conflicts, &mut self.rng),
            _ => {}
        }
        conflicts.iter().for_each(|conflict| *self.tally.entry(conflict.cause).or_default() += 1);
        if is_complete && conflicts.len() < self.fewest_conflicts {
            self.fewest_conflicts = conflicts.len();
            let valid = without_conflicts(self.scene.clone(), conflicts);
            if valid.placed_elements() > self.best.placed_elements() {
                self.best = valid;
            }
        }
    }
}

impl Attempt for ArrangementAttempt<'_> {
    fn step(&mut self) {
        self.steps_left = self.steps_left.saturating_sub(1);
        match &mut self.phase {
            SolverPhase::Solved => {}
            SolverPhase::Planning(planner) => {
                let is_complete = planner.step(&mut self.scene, &mut self.rng);
                if self.scene.placed_elements() > self.best.placed_elements() {
                    self.best = self.scene.clone();
                }
                if is_complete || self.steps_left == 0 {
                    (self.phase, self.steps_left) =
                        (SolverPhase::Repairing(RepairSearch::new()), self.repair_steps as u64);
                    self.review();
                }
            }
            SolverPhase::Repairing(_) if self.steps_left == 0 => {
                self.scene = Scene::new(self.scene.problem);
                self.phase = SolverPhase::Planning(ConstructivePlanner::new(&self.scene));
                self.steps_left = PLANNING_STEPS * self.scene.problem.movable.len() as u64;
                self.repair_steps *= REPAIR_GROWTH;
            }
            SolverPhase::Repairing(repair) => {
                repair.step(&mut self.scene, &mut self.rng);
                if repair.is_between_sweeps() {
                    self.review();
                }
            }
        }
    }

    fn has_ended(&self) -> bool {
        matches!(self.phase, SolverPhase::Solved)
    }
}

/// Removes the unit with the most conflicts, until there are none.
fn without_conflicts(mut scene: Scene, mut conflicts: Vec<Conflict>) -> Scene {
    let problem = scene.problem;
    loop {
        let count = |&unit: &usize| conflicts.iter().filter(|conflict| conflict.culprits.contains(&unit)).count();
        let placed = problem.movable.iter().copied().filter(|&unit| scene.is_placed(unit));
        let Some(worst) = placed.max_by_key(count).filter(|_| !conflicts.is_empty()) else { return scene };
        scene.place(worst, None);
        conflicts.retain(|conflict| !conflict.culprits.contains(&worst));
        // A path may have more than one bottleneck.
        if conflicts.is_empty() {
            conflicts = scene.all_conflicts();
        }
    }
}
