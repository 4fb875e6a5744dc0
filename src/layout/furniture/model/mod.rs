//! The room, its design units and their relations, with all that can be computed before a search.

mod arrangement;
mod footprint;
mod relation;
mod spec;
mod units;

pub(crate) use arrangement::Arrangement;
pub(crate) use footprint::{Footprint, FootprintSpec, Point2, RigidMotion, Vector2, counter_clockwise};
pub(crate) use relation::{ROOM, RelationEnd, SpatialKind, SpatialRelation};
pub(crate) use spec::{
    ArrangementSpec, Entity, EntityKind, MAX_ELEMENTS, MAX_SIZE_CHOICES, Mobility, UnitMember, UnitSpec,
};
pub(crate) use units::{SolidPiece, UnitVariant};
