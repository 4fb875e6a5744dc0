//! A bounding volume hierarchy over a fixed set of boxes.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use crate::collide::parry::vector;
use crate::collide::ray::Ray;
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

    /// The box whose contents a ray hits first, and the distance. `hit` gives the distance for one box's contents.
    pub fn nearest_hit(&self, ray: &Ray, hit: impl Fn(usize) -> Option<f64>) -> Option<(usize, f64)> {
        let ray = parry3d_f64::query::Ray::new(vector(&ray.origin), vector(&ray.direction.into()));
        let nearest = self.0.cast_ray(&ray, f64::MAX, |index, _| hit(index as usize));
        nearest.map(|(index, distance)| (index as usize, distance))
    }

    /// Calls `test` with the index of each box that intersects `bounds`, until it returns `Some`.
    pub fn find_map<T>(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> Option<T>) -> Option<T> {
        self.0.intersect_aabb(&aabb(bounds)).find_map(|index| test(index as usize))
    }
}
