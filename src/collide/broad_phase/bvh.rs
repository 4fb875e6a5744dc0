//! A bounding volume hierarchy over a fixed set of boxes.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use crate::collide::parry::vector;
use crate::geometry::Bounds;

fn aabb(bounds: &Bounds) -> Aabb {
    Aabb::new(vector(&bounds.min), vector(&bounds.max))
}

pub(crate) struct BoxTree(Bvh);

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        Self(Bvh::from_iter(BvhBuildStrategy::Binned, boxes.into_iter().map(|bounds| aabb(&bounds)).enumerate()))
    }

    /// The index of each box that intersects `bounds`.
    pub fn meeting(&self, bounds: &Bounds) -> Vec<usize> {
        self.0.intersect_aabb(&aabb(bounds)).map(|index| index as usize).collect()
    }

    /// Calls `test` with the index of each box that intersects `bounds`, until it returns `Some`.
    pub fn find_map<T>(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> Option<T>) -> Option<T> {
        self.0.intersect_aabb(&aabb(bounds)).find_map(|index| test(index as usize))
    }
}
