//! Overlap, distance and containment.
//!
//! Touching is not overlapping, and lying inside is. The exact tests get there in one way: each
//! surface is sunk into its own solid by about the tolerance. Solids that touched then stand apart,
//! and solids that overlapped have triangles that cross cleanly, or one holds the other.
//!
//! The searches ask the same questions millions of times, so they go through [`OverlapMemo`], which
//! remembers exact answers, or through [`Columns`], which are fast and err on the safe side. Flat shapes are
//! cut into [`Convex`] pieces, and those that meet again and again keep their no-fit polygons in [`NoFits`].

mod box_index;
mod collider;
mod columns;
mod container;
mod crossing;
mod flat;
mod memo;
mod no_fit;
mod parry;
#[cfg(any(feature = "viewer", test))]
mod ray;
mod self_intersection;
#[cfg(test)]
mod tests;

pub(crate) use box_index::BoxIndex;
pub(crate) use collider::Collider;
pub(crate) use columns::{Columns, Raster, Slabs};
pub(crate) use container::Container;
pub(crate) use flat::{Convex, Extent, nearest_on_segment};
pub(crate) use memo::OverlapMemo;
pub(crate) use no_fit::{NoFits, Outline};
pub(crate) use parry::{BoxTree, convex_hull};
#[cfg(any(feature = "viewer", test))]
pub(crate) use ray::Ray;
pub(crate) use self_intersection::FaceIndex;
