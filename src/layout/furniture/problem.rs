//! An arrangement as a [`Problem`]: conversion between scenes and designs, the summary and the floor plan.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::model::{Arrangement, EntityKind, Footprint, ROOM, Vector2, counter_clockwise};
use super::scene::{Scene, UnitPose};
use super::search::{MAX_NAMED, run_search};
use crate::design::{Constraints, Design, FloorPlan, Part, PlanArea};
use crate::geometry::convex::Ring;
use crate::geometry::transform;
use crate::problem::{Candidate, Problem, Properties, Summary};
use crate::search::{Failure, RunControl, Work};
use crate::words::{counted, rounded, sides};

/// Two arrangements are alike if no element has moved by this many mean element sizes.
const MAX_ALIKE_DISPLACEMENT: f64 = 0.5;

impl Arrangement {
    /// The scene that a design shows. A unit stays unplaced unless all its parts match one of its variants.
    fn scene(&self, design: &Design) -> Scene<'_> {
        let parts: FxHashMap<&str, Part> = design.parts().map(|part| (part.name(), part)).collect();
        let (mut scene, tolerance) = (Scene::new(self), self.spec.constraints.tolerance.distance());
        let is_shown = |part: Part, footprint: &Footprint, offset: Vector2| {
            let (shape, own) = (&self.spec.empty_design.shapes[footprint.shape], footprint.transform(offset));
            let (a, b) = (&part.shape().mesh().points, &shape.mesh().points);
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (part.transform() * a - own * b).norm() <= tolerance)
        };
        for (number, unit) in self.units.iter().enumerate().filter(|&(unit, _)| self.is_furniture(unit)) {
            let own: Option<Vec<Part>> =
                unit.entities.iter().map(|&entity| parts.get(&*self.spec.entities[entity].name).copied()).collect();
            let location = own.and_then(|own| {
                unit.variants.iter().enumerate().find_map(|(variant, theirs)| {
                    let moved = transform::offset(own[0].transform()).xy() - theirs.footprints[0].origin;
                    let offset = if unit.is_fixed { Vector2::zeros() } else { moved };
                    let is_match =
                        own.iter().zip(&theirs.footprints).all(|(&part, footprint)| is_shown(part, footprint, offset));
                    is_match.then_some(UnitPose { variant, offset })
                })
            });
            scene.place(number, location);
        }
        scene
    }
}

impl Problem for Arrangement {
    fn initial_design(&self) -> Design {
        self.spec.empty_design.clone()
    }

    fn constraints(&self) -> &Constraints {
        &self.spec.constraints
    }

    fn properties(&self) -> Properties {
        Properties { uses_whole_budget: !self.wishes.is_empty(), ..Properties::FLOOR_PLAN }
    }

    fn solve(self: Arc<Self>, control: RunControl) -> Work<'static, Candidate> {
        Box::pin(async move {
            if let Some(proof) = self.infeasibility_proof() {
                return Ok(Candidate::failed(self.initial_design(), Failure::impossible(proof)));
            }
            control.until_stopped(run_search(&self, &control)).await?;
            Candidate::from_incumbent(&control, || self.initial_design())
        })
    }

    fn audit(&self, design: &Design) -> Result<(), String> {
        let scene = self.scene(design);
        if let Some(unit) = scene.locations().iter().position(Option::is_none) {
            let name = &self.units[unit].name;
            return Err(format!("`{name}` is missing, or has a size, a turn or a place that it may not have"));
        } else if design.parts().len() != self.elements().count() {
            return Err("it has parts that are not elements".to_owned());
        }
        let cause = scene.all_conflicts().first().map(|conflict| conflict.cause);
        cause.map_or(Ok(()), |cause| Err(format!("it is not so that {}", self.describe(cause))))
    }

    fn objective(&self, design: &Design) -> Option<f64> {
        let scene = (!self.wishes.is_empty()).then(|| self.scene(design))?;
        Some(self.wishes.iter().map(|&wish| scene.cost_of(wish)).sum())
    }

    fn floor_plan(&self, design: &Design) -> Option<FloorPlan> {
        let (scene, mut plan) = (self.scene(design), FloorPlan::new(self.spec.walls, false));
        let mut areas: FxHashMap<&str, PlanArea> = FxHashMap::default();
        for (number, entity) in self.spec.entities.iter().enumerate() {
            let Some((footprint, offset)) = scene.footprint(number) else { continue };
            let moved = |ring: &Ring| counter_clockwise(ring.iter().map(|corner| corner + offset).collect());
            let outline = moved(&footprint.corners().collect());
            let area = PlanArea { name: entity.name.clone(), outline, colour: entity.colour };
            plan.clear.extend(footprint.use_spaces.iter().map(moved));
            match entity.kind {
                EntityKind::Room => plan.rooms.push(area),
                EntityKind::Obstacle => plan.obstacles.push(area.outline),
                EntityKind::Place => plan.places.push((area.name, footprint.centre)),
                EntityKind::Element => _ = areas.insert(&entity.name, area),
            }
        }
        let unknown_part = |part: Part| {
            let outline: Ring = [0, 1, 3, 2].map(|corner| part.bounds().corners()[corner].xy()).into();
            PlanArea { name: part.name().to_owned(), outline, colour: None }
        };
        plan.furniture =
            design.parts().map(|part| areas.remove(part.name()).unwrap_or_else(|| unknown_part(part))).collect();
        Some(FloorPlan { doors: self.spec.doors.clone(), ..plan })
    }

    fn summary(&self, design: &Design) -> Summary {
        let (scene, total) = (self.scene(design), self.elements().count());
        let covered: f64 = design.parts().map(|part| part.measures().volume / part.bounds().size().z).sum();
        let (hard, share) =
            (self.spec.relations.len() - self.wishes.len(), 100.0 * (covered + 0.0) / self.units[ROOM].area);
        let unmet: Vec<(usize, f64)> =
            self.wishes.iter().map(|&wish| (wish, scene.violation(wish))).filter(|wish| wish.1 > 0.0).collect();
        let (elements, relations) = (counted(total, "element"), counted(hard, "relation"));
        let mut rows = vec![
            ("placed", format!("{} of {elements}, under {relations}", design.parts().len())),
            ("floor", format!("{}, {share:.0}% covered", sides(self.extent.size().as_slice()))),
        ];
        rows.extend(self.objective(design).map(|cost| {
            let met = self.wishes.len() - unmet.len();
            ("wishes", format!("{met} of {} met; the rest cost {}", self.wishes.len(), rounded(cost)))
        }));
        for &(wish, violation) in unmet.iter().take(2 * MAX_NAMED) {
            rows.push(("wish", format!("that {} is missed by {}", self.relation(wish).words, rounded(violation))));
        }
        rows
    }

    /// Elements of one shape are interchangeable, so swapping two chairs makes no difference.
    fn are_alike(&self, a: &Design, b: &Design) -> Option<bool> {
        let to_nearest_twin = |part: Part| {
            let twins = b.parts().filter(|other| other.shape().bounds() == part.shape().bounds());
            let distances = twins.map(|twin| (twin.loose_bounds().centre() - part.loose_bounds().centre()).norm());
            distances.fold(f64::INFINITY, f64::min)
        };
        Some(a.parts().all(|part| to_nearest_twin(part) < MAX_ALIKE_DISPLACEMENT * self.mean_size))
    }
}
