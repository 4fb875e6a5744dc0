//! Between scenes and designs, and what is said and drawn about them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::figure::{Figure, counter_clockwise};
use super::problem::ROOM;
use super::scene::{Cause, Scene, Spot};
use super::{Arrangement, Point, Sort, Vector, search};
use crate::design::{Constraints, Design, FloorPlan, Part, Placement, PlanArea};
use crate::error::Error;
use crate::geometry::convex::Ring;
use crate::geometry::{self, Transform, transform};
use crate::problem::{Candidate, Problem, Product, Properties, Summary};
use crate::search::{Failure, RunControl, Work};
use crate::words::{counted, listed, rounded, sides};

/// Of the elements and the faults in one message.
const MOST_NAMED: usize = 4;
/// A fault is named if it came up at least this share as often as the commonest.
const NOTABLE: f64 = 0.25;
/// Two arrangements are alike if no element has moved by this many grains.
const ALIKE: f64 = 0.5;

fn placed(figure: &Figure, offset: Vector) -> Transform {
    transform::from_parts(
        &transform::rotation(&geometry::Vector::z(), figure.turn),
        &(figure.origin + offset).push(0.0),
    )
}

impl Scene<'_> {
    pub(super) fn design(&self) -> Design {
        let mut design = self.problem.brief.blank.clone();
        for (number, thing) in self.problem.elements() {
            if let Some((figure, offset)) = self.figure(number) {
                design.add(Placement { colour: thing.colour, ..Placement::new(figure.shape, placed(figure, offset)) });
            }
        }
        design
    }

    /// Names what is left out of this scene, and the faults that came up most often.
    pub(super) fn shortfall(&self, tally: &BTreeMap<Cause, u64>) -> Error {
        let (problem, source) = (self.problem, &self.problem.brief.source);
        let lifted = problem.movable.iter().filter(|&&unit| self.spots()[unit].is_none());
        let mut message = format!(
            "at best {} of {} could be placed, with no place for {}",
            self.placed_elements(),
            counted(problem.elements().count(), "element"),
            listed(lifted.map(|&unit| format!("`{}`", problem.units[unit].name)), MOST_NAMED)
        );
        let mut causes: Vec<(Cause, u64)> = tally.iter().map(|(&cause, &count)| (cause, count)).collect();
        causes.sort_by_key(|&(_, count)| Reverse(count));
        let commonest = causes.first().map_or(0.0, |&(_, count)| count as f64);
        causes.retain(|&(_, count)| count as f64 >= NOTABLE * commonest);
        causes.truncate(MOST_NAMED);
        if self.spots().iter().all(Option::is_some) {
            message = "no arrangement was found".to_owned();
        }
        if !causes.is_empty() {
            let told: Vec<String> = causes.iter().map(|&(cause, _)| problem.describe(cause)).collect();
            message += &format!(". The hardest to meet: that {}", told.join("; that "));
        }
        let relation =
            causes.iter().find_map(|cause| if let Cause::Relation(number) = cause.0 { Some(number) } else { None });
        match relation {
            Some(number) => source
                .error_at(problem.relation(number).span, message)
                .help("if it can be met at all, allow more time; else loosen it, or make it a `wish`"),
            None => source.error(message).help("allow more time, more room, or other `turns`"),
        }
    }
}

impl Arrangement {
    fn elements(&self) -> impl Iterator<Item = (usize, &super::Thing)> {
        self.brief.things.iter().enumerate().filter(|(_, thing)| thing.sort == Sort::Element)
    }

    /// What would be so without the fault, as a clause.
    pub(super) fn describe(&self, cause: Cause) -> String {
        let name = |unit: usize| &self.units[unit].name;
        match cause {
            Cause::Relation(number) => self.relation(number).words.clone(),
            Cause::Clash(ROOM, unit) => format!("`{}` stays within the walls", name(unit)),
            Cause::Clash(a, b) => format!("`{}` and `{}` keep out of each other's way", name(a), name(b)),
        }
    }

    /// The scene that a design shows. A unit is left lifted unless all its parts stand in one of its stances.
    fn scene(&self, design: &Design) -> Scene<'_> {
        let parts: FxHashMap<&str, Part> = design.parts().map(|part| (part.name(), part)).collect();
        let (mut scene, tolerance) = (Scene::new(self), self.brief.constraints.tolerance.distance());
        let is_shown = |part: Part, figure: &Figure, offset: Vector| {
            let (shape, own) = (&self.brief.blank.shapes[figure.shape], placed(figure, offset));
            let pairs = || part.shape().mesh().points.iter().zip(&shape.mesh().points);
            part.shape().mesh().points.len() == shape.mesh().points.len()
                && pairs().all(|(theirs, ours)| (part.transform() * theirs - own * ours).norm() <= tolerance)
        };
        for (number, unit) in self.units.iter().enumerate().filter(|&(unit, _)| self.is_furniture(unit)) {
            let own: Option<Vec<Part>> =
                unit.things.iter().map(|&thing| parts.get(&*self.brief.things[thing].name).copied()).collect();
            let spot = own.and_then(|own| {
                unit.stances.iter().enumerate().find_map(|(stance, theirs)| {
                    let moved = transform::offset(own[0].transform()).xy() - theirs.figures[0].origin;
                    let offset = if unit.is_fixed { Vector::zeros() } else { moved };
                    let is_it = own.iter().zip(&theirs.figures).all(|(&part, figure)| is_shown(part, figure, offset));
                    is_it.then_some(Spot { stance, offset })
                })
            });
            scene.put(number, spot);
        }
        scene
    }
}

impl Problem for Arrangement {
    fn initial_design(&self) -> Design {
        self.brief.blank.clone()
    }

    fn constraints(&self) -> &Constraints {
        &self.brief.constraints
    }

    fn properties(&self) -> Properties {
        Properties { uses_whole_budget: !self.wishes.is_empty(), ..Properties::FLOOR_PLAN }
    }

    fn solve(self: Arc<Self>, control: RunControl) -> Work<'static, Candidate> {
        Box::pin(async move {
            if let Some(proof) = self.refutation() {
                return Ok(Candidate::new(Product::Placed(self.initial_design()), Some(Failure::impossible(proof))));
            }
            control.until_stopped(search::run(&self, &control)).await?;
            Candidate::from_incumbent(&control, self.initial_design())
        })
    }

    fn audit(&self, design: &Design) -> Result<(), String> {
        let scene = self.scene(design);
        if let Some(unit) = scene.spots().iter().position(Option::is_none) {
            return Err(format!(
                "`{}` is missing, or has a size, a turn or a place that it may not have",
                self.units[unit].name
            ));
        } else if design.parts().len() != self.elements().count() {
            return Err("it has parts that are not elements".to_owned());
        }
        scene.survey().first().map_or(Ok(()), |fault| Err(format!("it is not so that {}", self.describe(fault.cause))))
    }

    fn objective(&self, design: &Design) -> Option<f64> {
        let scene = (!self.wishes.is_empty()).then(|| self.scene(design))?;
        Some(self.wishes.iter().map(|&wish| scene.cost_of(wish)).sum())
    }

    fn floor_plan(&self, design: &Design) -> Option<FloorPlan> {
        let (scene, mut plan) = (self.scene(design), FloorPlan::new(self.brief.walls, false));
        let mut areas: FxHashMap<&str, PlanArea> = FxHashMap::default();
        for (number, thing) in self.brief.things.iter().enumerate() {
            let Some((figure, offset)) = scene.figure(number) else { continue };
            let moved =
                |ring: &mut dyn Iterator<Item = Point>| counter_clockwise(ring.map(|corner| corner + offset).collect());
            let area =
                PlanArea { name: thing.name.clone(), outline: moved(&mut figure.corners()), colour: thing.colour };
            plan.clear.extend(figure.use_spaces.iter().map(|ring| moved(&mut ring.iter().copied())));
            match thing.sort {
                Sort::Room => plan.rooms.push(area),
                Sort::Obstacle => plan.obstacles.push(area.outline),
                Sort::Place => plan.places.push((area.name, figure.centre)),
                Sort::Element => _ = areas.insert(&thing.name, area),
            }
        }
        let stray = |part: Part| {
            let outline: Ring = [0, 1, 3, 2].map(|corner| part.bounds().corners()[corner].xy()).into();
            PlanArea { name: part.name().to_owned(), outline, colour: None }
        };
        plan.furniture = design.parts().map(|part| areas.remove(part.name()).unwrap_or_else(|| stray(part))).collect();
        Some(FloorPlan { doors: self.brief.doors.clone(), ..plan })
    }

    fn summary(&self, design: &Design) -> Summary {
        let (scene, total) = (self.scene(design), self.elements().count());
        let covered: f64 = design.parts().map(|part| part.measures().volume / part.bounds().size().z).sum();
        let (hard, share) =
            (self.brief.relations.len() - self.wishes.len(), 100.0 * (covered + 0.0) / self.units[ROOM].area);
        let unmet: Vec<(usize, f64)> =
            self.wishes.iter().map(|&wish| (wish, scene.miss(wish))).filter(|wish| wish.1 > 0.0).collect();
        let mut rows = vec![
            (
                "placed",
                format!(
                    "{} of {}, under {}",
                    design.parts().len(),
                    counted(total, "element"),
                    counted(hard, "relation")
                ),
            ),
            ("floor", format!("{}, {share:.0}% covered", sides(self.extent.size().as_slice()))),
        ];
        rows.extend(self.objective(design).map(|cost| {
            let met = self.wishes.len() - unmet.len();
            ("wishes", format!("{met} of {} met; the rest cost {}", self.wishes.len(), rounded(cost)))
        }));
        let missed =
            |&(wish, miss): &(usize, f64)| format!("that {} is missed by {}", self.relation(wish).words, rounded(miss));
        rows.extend(unmet.iter().take(2 * MOST_NAMED).map(|wish| ("wish", missed(wish))));
        rows
    }

    /// Elements of one shape are taken for each other, so swapping two chairs makes no difference.
    fn are_alike(&self, a: &Design, b: &Design) -> Option<bool> {
        let to_nearest_twin = |part: Part| {
            let twins = b.parts().filter(|other| other.shape().bounds() == part.shape().bounds());
            twins
                .map(|twin| (twin.loose_bounds().centre() - part.loose_bounds().centre()).norm())
                .fold(f64::INFINITY, f64::min)
        };
        Some(a.parts().all(|part| to_nearest_twin(part) < ALIKE * self.grain))
    }
}
