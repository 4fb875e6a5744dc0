//! What we take from parry. Its vector types appear nowhere else.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::{query, shape, transformation};

use crate::geometry::{Bounds, Mesh, Point, Triangle};

fn vector(point: &Point) -> math::Vector {
    math::Vector::new(point.x, point.y, point.z)
}

fn aabb(bounds: &Bounds) -> Aabb {
    Aabb::new(vector(&bounds.min), vector(&bounds.max))
}

/// A fixed set of boxes, in a tree.
pub(crate) struct BoxTree(Bvh);

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        Self(Bvh::from_iter(BvhBuildStrategy::Binned, boxes.into_iter().map(|bounds| aabb(&bounds)).enumerate()))
    }

    /// The position of each box that meets `bounds`.
    pub fn meeting(&self, bounds: &Bounds) -> Vec<usize> {
        self.0.intersect_aabb(&aabb(bounds)).map(|position| position as usize).collect()
    }

    /// Shows `test` the position of each box that meets `bounds`, until it answers.
    pub fn find_map<T>(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> Option<T>) -> Option<T> {
        self.0.intersect_aabb(&aabb(bounds)).find_map(|position| test(position as usize))
    }
}

/// The least distance between two triangles.
pub(super) fn distance(a: &Triangle, b: &Triangle) -> f64 {
    let [a, b] = [a, b].map(|[p, q, r]| shape::Triangle::new(vector(p), vector(q), vector(r)));
    query::details::distance_support_map_support_map(&math::Pose::IDENTITY, &a, &b)
}

/// The convex hull. Points that lie in one plane give a hull without volume, or none.
pub(crate) fn convex_hull(points: &[Point]) -> Option<Mesh> {
    let (points, triangles) = transformation::try_convex_hull(&points.iter().map(vector).collect::<Vec<_>>()).ok()?;
    Some(Mesh { points: points.iter().map(|point| Point::new(point.x, point.y, point.z)).collect(), triangles })
}
