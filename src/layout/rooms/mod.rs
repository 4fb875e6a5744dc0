//! Floor plans from a graph of rooms and passages, after Nepožitek's description of Edgar.
//!
//! The [`graph`] is decomposed into chains, and the [`infeasibility`] tests look for a proof that there is no layout.
//! The [`search`] then lays the chains out one by one, and its result is converted to a [`design`] and checked.

mod analysis;
mod config_space;
mod design;
mod graph;
mod infeasibility;
mod partial_layout;
mod problem;
mod search;
mod shapes;
mod spec;

pub(crate) use config_space::{MAX_SPACE_COMPLEXITY, space_complexity};
pub(crate) use design::GRID_TOLERANCE;
pub(crate) use graph::unreachable_room;
pub(crate) use problem::RoomGraph;
pub(crate) use shapes::{
    DoorDirection, DoorKind, DoorRequirement, Doorway, GridPolygon, GridTurn, Repeat, ShapeVariant, Template, Xy,
};
pub(crate) use spec::{
    CORRIDOR, Domain, EntranceSpec, MAX_COORDINATE, MAX_DOORS, MAX_LENGTH, MAX_ROOMS, MAX_SHAPES, Passage, PassageType,
    RoomGraphSpec, RoomSpec, WeightedVariant,
};
