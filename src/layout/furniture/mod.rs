//! Arranging elements in a room under spatial relations, after Eastman (1971).
//!
//! The [`model`] is what is known before the [`search`], and a [`scene`] is one placement of its units.

mod infeasibility;
mod model;
mod problem;
mod scene;
mod search;

pub(crate) use model::{
    Arrangement, ArrangementSpec, Entity, EntityKind, FootprintSpec, MAX_ELEMENTS, MAX_SIZE_CHOICES, Mobility,
    RelationEnd, SpatialKind, SpatialRelation, UnitMember, UnitSpec,
};
