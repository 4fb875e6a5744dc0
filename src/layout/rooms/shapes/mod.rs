//! Integer geometry: rectangles, polygons, doorways, and the templates of rooms and corridors.

mod doorway;
mod polygon;
mod rect;
mod template;

pub(crate) use doorway::{DoorDirection, DoorKind, DoorRequirement, Doorway};
pub(crate) use polygon::GridPolygon;
pub(crate) use rect::{GridTurn, INFINITE, Rect, Xy, minus, plus};
pub(crate) use template::{GridPose, Repeat, ShapeVariant, Template};
