//! Floor plans from a graph of rooms and passages.
//!
//! A [`Programme`] is first studied: proofs look for a reason why it has no layout, and its graph is cut into chains.
//! The search lays those out one by one. What it finds is drawn as a design, which the audit reads back and checks.

mod audit;
mod doorway;
mod drawing;
mod graph;
mod likeness;
mod outline;
mod programme;
mod proofs;
mod rect;
mod search;
mod sketch;
mod spaces;
mod study;
mod survey;
mod template;

use std::sync::{Arc, OnceLock};

pub(crate) use doorway::{Demand, DoorKind, Doorway, Way};
pub(crate) use graph::cut_off;
pub(crate) use outline::Outline;
pub(crate) use programme::{
    CORRIDOR, Choice, Entrance, FARTHEST, LONGEST, Link, MOST_DOORS, MOST_ROOMS, MOST_SHAPES, Menu, Passage, Programme,
    Room,
};
pub(crate) use rect::{Turn, Xy};
pub(crate) use spaces::{MOST_INTRICATE, intricacy};
pub(crate) use survey::ON_GRID;
pub(crate) use template::{Repeat, Template, Variant};

use self::study::Study;
use crate::design::{Constraints, Design, FloorPlan, PlanArea};
use crate::error::{Error, Result};
use crate::geometry::Tolerance;
use crate::geometry::convex::{self, Ring};
use crate::problem::{Candidate, Problem, Product, Properties, Summary};
use crate::search::{Failure, RunControl, Work};
use crate::words::{counted, rounded, sides};

pub(crate) struct RoomGraph {
    programme: Arc<Programme>,
    /// The audit finds overlaps exactly, so these ask only that the slabs are sound.
    constraints: Constraints,
    /// A saved design is opened without it.
    study: OnceLock<Result<Study>>,
}

impl RoomGraph {
    pub fn new(programme: Programme) -> Self {
        let constraints = Constraints {
            container: None,
            keep_out: Vec::new(),
            clearance: None,
            no_self_intersection: false,
            tolerance: Tolerance::for_size(programme.scale() * programme.grid),
        };
        Self { programme: Arc::new(programme), constraints, study: OnceLock::new() }
    }

    fn study(&self) -> Result<&Study> {
        self.study.get_or_init(|| Study::new(self.programme.clone())).as_ref().map_err(Error::clone)
    }
}

impl Problem for RoomGraph {
    fn initial_design(&self) -> Design {
        self.programme.blank()
    }

    fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    fn properties(&self) -> Properties {
        Properties { uses_whole_budget: false, ..Properties::FLOOR_PLAN }
    }

    fn solve(self: Arc<Self>, control: RunControl) -> Work<'static, Candidate> {
        Box::pin(async move {
            match self.study() {
                Ok(study) => control.until_stopped(search::run(study, &control)).await?,
                Err(proof) => {
                    return Ok(Candidate::new(
                        Product::Placed(self.initial_design()),
                        Some(Failure::impossible(proof)),
                    ));
                }
            }
            Candidate::from_incumbent(&control, self.initial_design())
        })
    }

    fn audit(&self, design: &Design) -> Result<(), String> {
        self.programme.audit(design)
    }

    fn floor_plan(&self, design: &Design) -> Option<FloorPlan> {
        let programme = &*self.programme;
        let ring = |corners: &[Xy]| -> Ring { corners.iter().map(|&corner| programme.point(corner)).collect() };
        let rooms = design.parts().map(|part| PlanArea {
            name: if part.name() == CORRIDOR { String::new() } else { part.name().to_owned() },
            outline: survey::outline(part),
            colour: part.colour(),
        });
        let floors =
            if programme.entrances.is_empty() { Vec::new() } else { programme.survey(design).unwrap_or_default() };
        let yards =
            programme.porches(design, &floors).into_iter().filter_map(|(_, readings)| Some(readings.first()?[0]));
        Some(FloorPlan {
            rooms: rooms.collect(),
            doors: design.doors.clone(),
            clear: yards.map(|yard| ring(&yard.corners())).collect(),
            site: programme.site.as_ref().map(|site| ring(site.corners())),
            ..FloorPlan::new(programme.walls, true)
        })
    }

    fn summary(&self, design: &Design) -> Summary {
        let corridors = design.parts().filter(|part| part.name() == CORRIDOR).count();
        let (rooms, wanted) = (design.parts().len() - corridors, self.programme.rooms.len());
        let mut counts =
            vec![if rooms == wanted { counted(rooms, "room") } else { format!("{rooms} of {wanted} rooms") }];
        counts.extend((corridors > 0).then(|| counted(corridors, "corridor")));
        counts.push(counted(design.doors.len(), "door"));
        let area: f64 = design.parts().map(|part| convex::area(&survey::outline(part))).sum();
        let floor =
            (rooms > 0).then(|| format!("{}, within {}", rounded(area), sides(design.bounds().size().xy().as_slice())));
        [("layout", counts.join(", "))].into_iter().chain(floor.map(|floor| ("floor", floor))).collect()
    }

    fn are_alike(&self, a: &Design, b: &Design) -> Option<bool> {
        Some(self.programme.are_alike(a, b))
    }
}
