//! The turns in which a part is tried.
//!
//! Each needs columns of its own, so `spin` and `free` draw on a fixed, even sample of turns.

use std::sync::OnceLock;

use nalgebra::{Matrix3, Quaternion, UnitQuaternion};
use rand::RngExt;
use rustc_hash::FxHashSet;

use super::{OVERHANG, Rotation};
use crate::collide::Columns;
use crate::geometry::transform::{axis_turns, mix, rotation, round_bits};
use crate::geometry::{Bounds, Point, Tolerance, Vector};
use crate::search::{Random, random_for};

/// Degrees between the turns that `spin` tries.
const SPIN_STEP: usize = 5;
/// Turns that `free` tries beyond those that keep a side of the part's bounds down.
const FREE_TURNS: usize = 96;
/// Tries at wiggling in a part that fits in none of the sampled turns.
const WIGGLES: usize = 1500;
/// Wiggling looks at this many points in all at most, so that a huge mesh cannot stall it.
const WIGGLE_WORK: usize = 30_000_000;

pub(super) struct Pose {
    pub turn: Matrix3<f64>,
    /// The least corner of the turned part's bounds.
    pub least: Vector,
    pub size: Vector,
    /// How far the centre of mass is above the part's lowest point.
    pub centre_height: f64,
    pub columns: OnceLock<Columns>,
}

/// The different ways in which a part fits into the empty container, the flattest first.
pub(super) fn poses(
    points: &[Point],
    centroid: &Point,
    allowed: Rotation,
    container: &Vector,
    tolerance: Tolerance,
) -> Vec<Pose> {
    let pose = |turn: Matrix3<f64>| {
        let bounds = Bounds::around(points.iter().map(|point| turn * point));
        let size = bounds.size();
        let centre_height = ((turn * centroid).z - bounds.min.z).clamp(0.0, size.z);
        Pose { turn, least: bounds.min.coords, size, centre_height, columns: OnceLock::new() }
    };
    let excess = |pose: &Pose| (pose.size - container).max();
    let fits = |pose: &Pose| excess(pose) <= OVERHANG * tolerance.distance();

    let mut random = random_for(0, 0);
    let mut poses: Vec<Pose> = sample(allowed, &mut random).into_iter().map(pose).collect();
    if matches!(allowed, Rotation::Spin | Rotation::Free) && !poses.iter().any(fits) {
        let mut best = pose(poses.iter().min_by(|a, b| excess(a).total_cmp(&excess(b))).expect("there are turns").turn);
        let wiggles = WIGGLES.min(WIGGLE_WORK / points.len());
        for wiggle in 0..wiggles {
            let axis = if allowed == Rotation::Spin { Vector::z() } else { any_turn(&mut random) * Vector::z() };
            let degrees = 30.0 * 1e-4f64.powf(wiggle as f64 / wiggles as f64) * random.random_range(-1.0..1.0);
            let tried = pose(rotation(&axis, degrees) * best.turn);
            if excess(&tried) < excess(&best) {
                best = tried;
            }
        }
        let alike = axis_turns().take(if allowed == Rotation::Spin { 4 } else { 24 });
        poses = alike.map(|turn| pose(turn * best.turn)).collect();
    }
    let mut seen = FxHashSet::default();
    poses.retain(|pose| fits(pose) && seen.insert(silhouette(points, pose, tolerance)));
    poses.sort_by(|a, b| a.size.z.total_cmp(&b.size.z));
    poses
}

fn sample(allowed: Rotation, random: &mut Random) -> Vec<Matrix3<f64>> {
    let spins = |step: usize| (0..360).step_by(step).map(|degrees| rotation(&Vector::z(), f64::from(degrees)));
    match allowed {
        Rotation::Fixed => vec![Matrix3::identity()],
        Rotation::Upright => spins(90).collect(),
        Rotation::Spin => spins(SPIN_STEP).collect(),
        Rotation::Axes => axis_turns().collect(),
        Rotation::Free => {
            let level = spins(30).take(3).flat_map(|spin| axis_turns().map(move |turn| spin * turn));
            level.chain((0..FREE_TURNS).map(|_| any_turn(random))).collect()
        }
    }
}

/// Evenly from all rotations: a point in the four-dimensional ball, as a quaternion.
fn any_turn(random: &mut Random) -> Matrix3<f64> {
    loop {
        let quaternion = Quaternion::from_vector(nalgebra::Vector4::from_fn(|_, _| random.random_range(-1.0..1.0)));
        if (0.1..=1.0).contains(&quaternion.norm()) {
            return UnitQuaternion::from_quaternion(quaternion).to_rotation_matrix().into_inner();
        }
    }
}

/// A hash that poses of a symmetric part share, whatever the order of its points.
fn silhouette(points: &[Point], pose: &Pose, tolerance: Tolerance) -> u64 {
    let scale = 0.01 / tolerance.distance();
    let hash = |offset: Vector| offset.iter().fold(0, |hash, x| mix(hash, round_bits(x * scale)));
    let of_points = points.iter().map(|point| hash((pose.turn * point).coords - pose.least)).fold(0, u64::wrapping_add);
    mix(of_points, round_bits(pose.centre_height * scale))
}
