//! Groups of transforms, which say when two placements count as the same.

use nalgebra::Matrix3;

use super::{Transform, transform};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Group {
    /// These transforms, the identity first, each followed by any translation if the group `translates`.
    Listed {
        elements: Vec<Transform>,
        translates: bool,
    },
    Rigid {
        mirrors: bool,
    },
    Similarities,
    Affine,
}

impl Group {
    /// The most elements that generators may give.
    pub const MAX_ELEMENTS: usize = 2000;

    pub fn trivial() -> Self {
        Self::Listed { elements: vec![Transform::identity()], translates: false }
    }

    pub fn translations() -> Self {
        Self::Listed { elements: vec![Transform::identity()], translates: true }
    }

    pub fn quarter_turns() -> Self {
        Self::Listed { elements: transform::axis_rotations().map(transform::from_linear).collect(), translates: true }
    }

    /// All products of some generators, the identity first. Returns `None` if there are too many.
    pub fn closure(generators: &[Transform]) -> Option<Vec<Transform>> {
        let (mut elements, mut next) = (vec![Transform::identity()], 0);
        while let Some(&element) = elements.get(next) {
            for product in generators.iter().map(|generator| element * generator) {
                if !elements.iter().any(|known| transform::is_same(known, &product)) {
                    elements.push(product);
                }
            }
            if elements.len() > Self::MAX_ELEMENTS || !transform::is_usable(&element) {
                return None;
            }
            next += 1;
        }
        Some(elements)
    }

    pub fn contains(&self, motion: &Transform) -> bool {
        *self == Self::Affine || transform::is_same(&self.nearest(motion), motion)
    }

    /// The element that differs least from `motion`.
    pub fn nearest(&self, motion: &Transform) -> Transform {
        let (linear, offset) = (transform::linear(motion), transform::offset(motion));
        let nearest = match self {
            Self::Affine => linear,
            Self::Listed { elements, translates } => {
                let distance = |element: &&Transform| (transform::linear(element) - linear).norm_squared();
                let element = elements.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
                let element = element.expect("a group has its identity");
                if !translates {
                    return *element;
                }
                transform::linear(element)
            }
            Self::Rigid { mirrors } => {
                let orthogonal = orthogonal_part(linear);
                if *mirrors || orthogonal.determinant() > 0.0 { orthogonal } else { -orthogonal }
            }
            Self::Similarities => orthogonal_part(linear) * linear.determinant().abs().cbrt(),
        };
        transform::from_parts(&nearest, &offset)
    }
}

/// The orthogonal factor of the polar decomposition, by Newton's iteration. An orthogonal matrix takes one round.
fn orthogonal_part(linear: Matrix3<f64>) -> Matrix3<f64> {
    const MAX_ITERATIONS: usize = 40;
    let mut estimate = linear / linear.determinant().abs().cbrt();
    for _ in 0..MAX_ITERATIONS {
        let Some(inverse) = estimate.try_inverse() else { break };
        let step = (inverse.transpose() - estimate) / 2.0;
        estimate += step;
        if step.amax() < 1e-9 {
            return estimate;
        }
    }
    Matrix3::identity()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Vector;
    use crate::geometry::transform::{from_linear, from_parts, rotation};

    #[test]
    fn generators_give_groups_of_the_known_orders() {
        let turn = |axis: Vector, degrees| from_linear(rotation(&axis.normalize(), degrees));
        let order = |generators: &[Transform]| Group::closure(generators).map(|elements| elements.len());
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        assert_eq!(order(&[turn(Vector::z(), 60.0), turn(Vector::x(), 180.0)]), Some(12));
        assert_eq!(order(&[turn(Vector::z(), 90.0), turn(Vector::x(), 90.0)]), Some(24));
        assert_eq!(order(&[turn(Vector::new(0.0, 1.0, golden), 72.0), turn(Vector::repeat(1.0), 120.0)]), Some(60));
        assert_eq!(order(&[turn(Vector::z(), 90.0), turn(Vector::x(), 45.0)]), None);
        assert_eq!(order(&[from_linear(Matrix3::identity() * 2.0)]), None);
    }

    #[test]
    fn each_group_holds_those_before_it_and_nothing_of_those_after() {
        let groups = [
            Group::translations(),
            Group::quarter_turns(),
            Group::Rigid { mirrors: false },
            Group::Rigid { mirrors: true },
            Group::Similarities,
            Group::Affine,
        ];
        let skew = rotation(&Vector::new(0.6, 0.0, 0.8), 25.0);
        let stretch = Matrix3::from_diagonal(&Vector::new(1.0, 2.0, 0.5));
        let motions = [Matrix3::identity(), rotation(&Vector::y(), 90.0), skew, -skew, skew * 3.0, skew * stretch];
        for (g, group) in groups.iter().enumerate() {
            for (m, motion) in motions.iter().enumerate() {
                assert_eq!(group.contains(&from_parts(motion, &Vector::new(3.0, -1.0, 7.0))), m <= g, "{g} {m}");
            }
        }
    }
}
