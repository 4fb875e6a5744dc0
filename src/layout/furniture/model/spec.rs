//! An arrangement as its document specifies it.

use super::footprint::{FootprintSpec, Vector2};
use super::relation::SpatialRelation;
use crate::design::{Colour, Constraints, Design, Door, Walls};
use crate::error::Source;

pub(crate) const MAX_ELEMENTS: usize = 1000;
/// The limit on the combinations of sizes of a unit's members.
pub(crate) const MAX_SIZE_CHOICES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntityKind {
    Room,
    Obstacle,
    /// A point. A door's point has the floor in front of the door as its use-space.
    Place,
    Element,
}

/// Anything that a relation can name.
#[derive(Clone, Debug)]
pub(crate) struct Entity {
    pub name: String,
    pub kind: EntityKind,
    pub sizes: Vec<FootprintSpec>,
    pub colour: Option<Colour>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct UnitMember {
    pub entity: usize,
    pub at: Vector2,
    pub turn: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Mobility {
    Fixed,
    /// Quarter turns, the turns square to the longest wall, and any turn that an adjacency needs.
    Free,
    Turns(Vec<f64>),
}

#[derive(Clone, Debug)]
pub(crate) struct UnitSpec {
    pub name: String,
    pub members: Vec<UnitMember>,
    pub mobility: Mobility,
}

pub(crate) struct ArrangementSpec {
    pub source: Source,
    pub entities: Vec<Entity>,
    /// Each entity is in exactly one group.
    pub groups: Vec<UnitSpec>,
    pub relations: Vec<SpatialRelation>,
    pub doors: Vec<Door>,
    pub walls: Walls,
    pub empty_design: Design,
    pub constraints: Constraints,
}
