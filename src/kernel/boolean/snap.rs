//! Making faces that lie in one plane, but for rounding, lie in it exactly.
//!
//! The booleans are exact, so two boxes that meet at x = 1/3, computed in two ways, would keep a seam. A plane can be
//! exact only if it is perpendicular to an axis. So the work is done in skew coordinates whose axes are the normals of
//! the planes that the operands share, which serves for up to three directions.

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use crate::geometry::transform::round_bits;
use crate::geometry::{GENERIC_DIRECTION, Point, Tolerance, Vector};
use crate::kernel::{Solid, Tessellation};

/// The fraction of the tolerance by which a coordinate may move. Faces must stay flat within the whole tolerance.
pub(super) const MAX_SNAP: f64 = 1e-2;
/// The least volume that the axes may span. Flatter ones would magnify rounding too much.
const MIN_SPAN: f64 = 0.05;
/// Quantisation steps per unit for normals. It is irregular, so that no round value lies on a step's boundary.
const STEPS: f64 = 1_234_567.89;
/// Quantisation steps per tolerance for the offsets of planes.
const OFFSET_STEPS: f64 = 0.123_456_7;

/// The normals of the planes in which more than one operand has a face.
pub(super) fn shared_normals(operands: &[&Solid], tolerance: Tolerance) -> Vec<Vector> {
    let mut first_in: FxHashMap<[u64; 4], usize> = FxHashMap::default();
    let mut shared: Vec<Vector> = Vec::new();
    for (operand, solid) in operands.iter().enumerate() {
        for face in solid.faces() {
            let normal = solid.normal(face);
            let normal = normal * normal.dot(&GENERIC_DIRECTION).signum();
            let offset = normal.dot(&solid.point_of(face).coords) / tolerance.distance() * OFFSET_STEPS;
            let plane = [normal.x * STEPS, normal.y * STEPS, normal.z * STEPS, offset].map(round_bits);
            shared.extend((*first_in.entry(plane).or_insert(operand) != operand).then_some(normal));
        }
    }
    shared
}

/// The matrix that takes a point to the skew coordinates. It does not mirror.
pub(super) fn axes(shared: &[Vector]) -> Matrix3<f64> {
    if shared.iter().all(|normal| normal.abs().sum() < 1.0 + 1e-12) {
        return Matrix3::identity();
    }
    let x = shared[0];
    let mut others = shared.iter().copied().chain([Vector::x(), Vector::y()]);
    let y = others.find(|y| x.cross(y).norm() > MIN_SPAN.sqrt()).expect("no vector is along two axes");
    let square = x.cross(&y);
    let z = shared.iter().copied().find(|z| square.dot(z).abs() > MIN_SPAN).unwrap_or(square.normalize());
    Matrix3::from_columns(&[x, y, z * square.dot(&z).signum()]).transpose()
}

/// Takes the points to the skew coordinates, and makes those that agree there to within `reach` the same.
pub(super) fn align(meshes: &mut [Tessellation], axes: &Matrix3<f64>, reach: f64) {
    let mut points: Vec<&mut Point> = meshes.iter_mut().flat_map(|each| &mut each.mesh.points).collect();
    points.iter_mut().for_each(|point| **point = axes * **point);
    for axis in 0..3 {
        points.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
        let mut leader = f64::NEG_INFINITY;
        for point in &mut points {
            if point[axis] - leader > reach {
                leader = point[axis];
            }
            point[axis] = leader;
        }
    }
}
