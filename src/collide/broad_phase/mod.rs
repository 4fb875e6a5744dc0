//! The broad phase: which axis-aligned boxes intersect a given one.
//!
//! Both stay: only [`BoxIndex`] can change, and on the triangles of real parts it takes twice [`BoxTree`]'s time.

mod bvh;
mod hash_grid;

pub(crate) use bvh::BoxTree;
pub(crate) use hash_grid::BoxIndex;
