//! A hash of a set of tagged points that is invariant under a group of transforms.
//!
//! The points are brought into each of a few canonical poses that depend only on the points themselves, and the
//! smallest of their hashes is the key.

use nalgebra::Matrix3;

use super::transform::{self, mix, round_bits};
use super::{Group, Point, Vector};

/// The quantisation step, as a fraction of the size. It is far above rounding errors, so that equal sets almost never
/// fall on two sides of a step.
const QUANTUM: f64 = 1e-6;
/// Keeps the steps away from round coordinates.
const GRID_OFFSET: f64 = 0.271_828;

#[derive(Clone, Debug, Default)]
pub(crate) struct PointCloud(pub Vec<(Point, u64)>);

impl PointCloud {
    /// `size` is that of the problem, and the same for all clouds that are compared.
    pub fn key(&self, group: &Group, size: f64) -> u64 {
        let centre = self.0.iter().map(|(point, _)| point.coords).sum::<Vector>() / self.0.len().max(1) as f64;
        let min_hash = |maps: &mut dyn Iterator<Item = Matrix3<f64>>| {
            maps.map(|map| self.hash(&map, &-(map * centre))).min().unwrap_or(0)
        };
        let (normalise, mirrors) = match group {
            Group::Listed { elements, translates: true } => {
                return min_hash(&mut elements.iter().map(|element| transform::linear(element) / size));
            }
            Group::Listed { elements, translates: false } => {
                let hash =
                    |element| self.hash(&(transform::linear(element) / size), &(transform::offset(element) / size));
                return elements.iter().map(hash).min().unwrap_or(0);
            }
            Group::Rigid { mirrors } => (Matrix3::identity() / size, *mirrors),
            Group::Similarities => {
                (Matrix3::identity() / self.covariance(&centre).trace().sqrt().max(QUANTUM * size), true)
            }
            Group::Affine => (whitening(self.covariance(&centre)), true),
        };
        let offsets: Vec<Vector> = self.0.iter().map(|(point, _)| normalise * (point.coords - centre)).collect();
        min_hash(&mut frames(&offsets, mirrors).into_iter().map(|frame| frame * normalise))
    }

    fn hash(&self, linear: &Matrix3<f64>, offset: &Vector) -> u64 {
        let (linear, offset) = (linear / QUANTUM, (offset / QUANTUM).add_scalar(GRID_OFFSET));
        let one = |(point, tag): &(Point, u64)| {
            (linear * point.coords + offset).fold(*tag, |hash, x| mix(hash, round_bits(x)))
        };
        self.0.iter().map(one).fold(0, u64::wrapping_add)
    }

    fn covariance(&self, centre: &Vector) -> Matrix3<f64> {
        let offsets = self.0.iter().map(|(point, _)| point.coords - centre);
        offsets.map(|offset| offset * offset.transpose()).sum::<Matrix3<f64>>() / self.0.len().max(1) as f64
    }
}

/// The map that makes this covariance the identity, in the directions in which it is not zero.
fn whitening(covariance: Matrix3<f64>) -> Matrix3<f64> {
    let eigen = covariance.symmetric_eigen();
    let flat = 1e-12 * eigen.eigenvalues.max();
    let factors = eigen.eigenvalues.map(|value| if value > flat { value.sqrt().recip() } else { 0.0 });
    Matrix3::from_diagonal(&factors) * eigen.eigenvectors.transpose()
}

/// The rotations that put one of the longest offsets on the x axis, and one of the farthest from it in the xy plane.
fn frames(offsets: &[Vector], mirrors: bool) -> Vec<Matrix3<f64>> {
    let mut frames = Vec::new();
    for x in longest(offsets.iter().copied(), Vector::x()) {
        let any_across = x.cross(&Vector::ith(x.iamin(), 1.0)).normalize();
        for y in longest(offsets.iter().map(|offset| offset - x * offset.dot(&x)), any_across) {
            let signs = [1.0, -1.0].into_iter().take(1 + usize::from(mirrors));
            frames.extend(signs.map(|sign| Matrix3::from_columns(&[x, y, x.cross(&y) * sign]).transpose()));
        }
    }
    frames
}

/// The directions of the longest vectors.
fn longest(vectors: impl Iterator<Item = Vector> + Clone, if_none: Vector) -> Vec<Vector> {
    let max_length = vectors.clone().map(|vector| vector.norm()).fold(0.0, f64::max);
    if max_length < QUANTUM {
        return vec![if_none];
    }
    vectors.filter(|vector| vector.norm() > max_length * (1.0 - QUANTUM)).map(|vector| vector.normalize()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::transform::rotation;

    #[test]
    fn a_key_outlasts_the_motions_of_its_group_and_no_others() {
        let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 0.0], [1.0, 2.0, 3.0], [4.0, 1.0, 1.0]];
        let moved = |linear: Matrix3<f64>, offset: f64| {
            PointCloud(points.iter().map(|&point| (linear * Point::from(point) + Vector::repeat(offset), 7)).collect())
        };
        let skew = rotation(&Vector::new(0.6, 0.0, 0.8), 25.0);
        let stretch = Matrix3::from_diagonal(&Vector::new(1.0, 2.0, 0.5));
        let cases = [
            (Group::translations(), Matrix3::identity()),
            (Group::quarter_turns(), rotation(&Vector::y(), 90.0)),
            (Group::Rigid { mirrors: false }, skew),
            (Group::Rigid { mirrors: true }, -skew),
            (Group::Similarities, skew * 3.0),
            (Group::Affine, skew * stretch),
        ];
        for (g, (group, _)) in cases.iter().enumerate() {
            for (m, (_, motion)) in cases.iter().enumerate() {
                let keys = [moved(Matrix3::identity(), 0.0), moved(*motion, 2.5)].map(|cloud| cloud.key(group, 1.0));
                assert_eq!(keys[0] == keys[1], m <= g, "{g} {m}");
            }
        }
    }
}
