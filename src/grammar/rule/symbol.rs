//! Symbols: parts that are known by a name and a transform, whatever solid stands for them.

use nalgebra::Matrix3;

use crate::geometry::{Point, Transform, Vector, transform};
use crate::kernel::Label;

pub(crate) struct Symbol {
    /// Every part that is this symbol carries it.
    pub label: Label,
    pub shape: usize,
    /// The motions that map the symbol onto itself, starting with the identity.
    pub symmetry: Vec<Transform>,
    /// A fixed point of all those motions.
    pub pivot: Point,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SymbolName {
    Fixed(usize),
    /// A variable, by its number in the rule.
    Variable(usize),
}

impl Symbol {
    pub fn new(label: Label, shape: usize, symmetry: Vec<Transform>) -> Self {
        let pivot = symmetry.iter().map(transform::offset).sum::<Vector>() / symmetry.len() as f64;
        Self { label, shape, symmetry, pivot: pivot.into() }
    }

    /// Whether two transforms place the symbol identically, up to its symmetry.
    pub fn coincides(&self, placed: &Transform, wanted: &Transform) -> bool {
        self.symmetry.iter().any(|motion| transform::is_same(wanted, &(placed * motion)))
    }
}

/// Returns the axis-aligned cube that has the placed unit cube's centre, and its z edge's length as side.
pub(crate) fn upright_cube(placement: &Transform) -> Transform {
    let (centre, side) = (placement * Point::new(0.5, 0.5, 0.5), (placement * Vector::z()).norm());
    transform::from_parts(&Matrix3::from_diagonal_element(side), &centre.coords.add_scalar(-side / 2.0))
}
