//! Finding the values of the variables in a symbol's transform.
//!
//! The transform can be any expression, so this is Gauss-Newton on its twelve entries, from a few starts.

use nalgebra::{DMatrix, DVector, Matrix4};

use crate::expression::Env;
use crate::grammar::Unknown;

const STARTS: usize = 6;
const MAX_ITERATIONS: usize = 30;
/// The largest residual that counts as a solution. It is relative, and well below what tells transforms apart.
const SOLVED: f64 = 1e-11;
/// A value this near to a short decimal is taken to be that, so that conditions and keys see round numbers.
const SNAP: f64 = 1e-9;

impl Unknown {
    /// The initial value of unknown number `axis` for one `start`. The first start is the middle of the range, and
    /// multiples of unrelated irrational numbers spread the others evenly.
    pub fn guess(&self, start: usize, axis: usize) -> f64 {
        self.low + (self.high - self.low) * (0.5 + start as f64 * (axis as f64 + 2.3).sqrt()).fract()
    }
}

/// Sets the unknowns' slots to values at which `residual` vanishes, and returns whether it found any.
pub(crate) fn solve(unknowns: &[Unknown], env: &mut Env, residual: impl Fn(&Env) -> Option<Matrix4<f64>>) -> bool {
    let mut at = |values: &DVector<f64>| {
        unknowns.iter().zip(values).for_each(|(unknown, &value)| env.set(unknown.slot, value));
        let entries = residual(env).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?;
        Some(DVector::from_column_slice(entries.as_slice()))
    };
    (0..STARTS).any(|start| {
        let first = unknowns.iter().enumerate().map(|(axis, unknown)| unknown.guess(start, axis));
        gauss_newton(unknowns, DVector::from_iterator(unknowns.len(), first), &mut at)
            .is_some_and(|values| at(&values.map(snap)).is_some())
    })
}

fn gauss_newton(
    unknowns: &[Unknown],
    mut values: DVector<f64>,
    at: &mut impl FnMut(&DVector<f64>) -> Option<DVector<f64>>,
) -> Option<DVector<f64>> {
    let mut residual = at(&values)?;
    for _ in 0..MAX_ITERATIONS {
        if residual.amax() < SOLVED {
            return Some(values);
        }
        let mut jacobian = DMatrix::zeros(residual.len(), values.len());
        for axis in 0..values.len() {
            let (mut shifted, step) = (values.clone(), 1e-7 * values[axis].abs().max(1e-3));
            shifted[axis] += step;
            jacobian.set_column(axis, &((at(&shifted)? - &residual) / step));
        }
        let step = jacobian.try_svd(true, true, 1e-14, 100)?.solve(&residual, 1e-12).ok()?;
        // Line search: halve the step until the residual falls.
        (values, residual) = (0..20).find_map(|halvings| {
            let mut next = &values - &step / f64::from(1 << halvings);
            next.iter_mut().zip(unknowns).for_each(|(value, unknown)| *value = value.clamp(unknown.low, unknown.high));
            at(&next).filter(|left| left.norm() < 0.999 * residual.norm()).map(|left| (next, left))
        })?;
    }
    None
}

fn snap(value: f64) -> f64 {
    let round = (value * 1e6).round() / 1e6;
    if (round - value).abs() < SNAP { round } else { value }
}
