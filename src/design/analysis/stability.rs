//! Whether parts stand: on a level floor at their lowest point, at even density, with gravity along -z.

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem};
use nalgebra::Point2;

use super::contact;
use super::totals::centroid_of;
use crate::design::Part;
use crate::geometry::convex::hull;
use crate::geometry::{Bounds, Point, Tolerance, Vector, component_labels, polygon};

/// Force and torque on one rigid body: the terms that its contacts supply, and the sums that they must reach.
#[derive(Clone, Default)]
struct Equilibrium {
    given: [Vec<(microlp::Variable, f64)>; 6],
    needed: [f64; 6],
}

/// Whether forces exist that hold every part still. Contacts only push, and have no friction; parts that
/// overlap are one rigid body. That is a linear programme (Blum, Griffith and Neumann 1970).
pub(super) fn stands(parts: &[Part], tolerance: Tolerance) -> bool {
    let bounds = parts.iter().fold(Bounds::EMPTY, |bounds, part| bounds.join(&part.bounds()));
    let overlap = |&[a, b]: &[usize; 2]| parts[a].overlaps(parts[b], tolerance);
    let (overlapping, pairs): (Vec<_>, Vec<_>) = contact::neighbours(parts, tolerance).into_iter().partition(overlap);
    let bodies = component_labels(parts.len(), overlapping);
    // The solver's tolerances are absolute, so lengths and weights are brought near 1.
    let wrench = |at: &Point, force: &Vector| {
        let torque = ((at - bounds.centre()) / bounds.longest_side()).cross(force);
        [force.x, force.y, force.z, torque.x, torque.y, torque.z]
    };
    let heaviest = parts.iter().map(|part| part.measures().volume).fold(f64::MIN_POSITIVE, f64::max);
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut equilibria = vec![Equilibrium::default(); parts.len()];
    let mut push = |at: &Point, direction: &Vector, on: &[(usize, f64)]| {
        let strength = problem.add_var(0.0, (0.0, f64::INFINITY));
        for &(body, sign) in on {
            let terms = equilibria[body].given.iter_mut().zip(wrench(at, direction));
            terms
                .filter(|(_, share)| share.abs() > 1e-12)
                .for_each(|(given, share)| given.push((strength, sign * share)));
        }
    };
    for (position, &part) in parts.iter().enumerate() {
        for corner in hull(floor_contacts(part, bounds.min.z, tolerance).collect()) {
            push(&Point::new(corner.x, corner.y, bounds.min.z), &Vector::z(), &[(bodies[position], 1.0)]);
        }
    }
    for [a, b] in pairs {
        let on = [(bodies[a], -1.0), (bodies[b], 1.0)];
        let mut pushed: Vec<(Point, Vector)> = Vec::new();
        for patch in parts[a].patches(parts[b], tolerance).into_iter().filter(|_| on[0].0 != on[1].0) {
            for corner in patch.corners {
                let mut here = pushed.iter().filter(|(at, _)| tolerance.same_point(at, &corner));
                if !here.any(|(_, normal)| (normal - patch.normal).norm() < 1e-9) {
                    pushed.push((corner, patch.normal));
                    push(&corner, &patch.normal, &on);
                }
            }
        }
    }
    for (position, part) in parts.iter().enumerate() {
        let measures = part.measures();
        let support = wrench(&measures.centroid, &(Vector::z() * measures.volume / heaviest));
        equilibria[bodies[position]].needed.iter_mut().zip(support).for_each(|(sum, share)| *sum += share);
    }
    for (given, needed) in equilibria.into_iter().flat_map(|body| body.given.into_iter().zip(body.needed)) {
        if !given.is_empty() {
            problem.add_constraint(given.into_iter().collect::<LinearExpr>(), ComparisonOp::Eq, needed);
        } else if needed.abs() > 1e-12 {
            return false;
        }
    }
    problem.solve().is_ok()
}

/// How far the centre of mass is within the support polygon, seen from above; negative outside it.
pub(super) fn balance(parts: &[Part], tolerance: Tolerance) -> f64 {
    let floor = parts.iter().map(|part| part.bounds().min.z).fold(f64::INFINITY, f64::min);
    let outline = hull(parts.iter().flat_map(|&part| floor_contacts(part, floor, tolerance)).collect());
    let centre = centroid_of(parts.iter().copied()).xy();
    let distance = |(from, to): (Point2<f64>, Point2<f64>)| {
        let share = (centre - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
        (centre - from.lerp(&to, share.clamp(0.0, 1.0))).norm()
    };
    let is_within =
        outline.len() > 2 && polygon::sides(&outline).all(|(from, to)| (to - from).perp(&(centre - from)) >= 0.0);
    let nearest = polygon::sides(&outline).map(distance).reduce(f64::min);
    nearest.map_or(0.0, |nearest| if is_within { nearest } else { -nearest })
}

fn floor_contacts(part: Part, floor: f64, tolerance: Tolerance) -> impl Iterator<Item = Point2<f64>> {
    part.points().filter(move |point| point.z <= floor + tolerance.distance()).map(|point| point.xy())
}
