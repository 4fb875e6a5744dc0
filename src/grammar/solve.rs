//! Finding the values of the variables in a symbol's transform.
//!
//! The transform can be any expression, so this is Gauss-Newton on its twelve entries, from a few starts.

use nalgebra::{DMatrix, DVector, Matrix4};

use crate::expression::{Env, Slot};

const STARTS: usize = 6;
const MOST_ROUNDS: usize = 30;
/// What is left of the residual at a solution. It is relative, and well below what tells transforms apart.
const SOLVED: f64 = 1e-11;
/// A value this near to a short decimal is taken to be that, so that conditions and keys see round numbers.
const SNAP: f64 = 1e-9;

pub(crate) struct Unknown {
    pub slot: Slot<f64>,
    pub low: f64,
    pub high: f64,
}

impl Unknown {
    /// The value to begin a `start` with, as the unknown of this `axis`. The first is the middle of the range,
    /// and multiples of unrelated irrational numbers spread the others evenly.
    pub(super) fn guess(&self, start: usize, axis: usize) -> f64 {
        self.low + (self.high - self.low) * (0.5 + start as f64 * (axis as f64 + 2.3).sqrt()).fract()
    }
}

/// Leaves values in the unknowns' slots at which `residual` vanishes, and says whether it found any.
pub(super) fn solve(unknowns: &[Unknown], env: &mut Env, residual: impl Fn(&Env) -> Option<Matrix4<f64>>) -> bool {
    let mut at = |values: &DVector<f64>| {
        unknowns.iter().zip(values).for_each(|(unknown, &value)| env.set(unknown.slot, value));
        let entries = residual(env).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?;
        Some(DVector::from_column_slice(entries.as_slice()))
    };
    (0..STARTS).any(|start| {
        let first = unknowns.iter().enumerate().map(|(axis, unknown)| unknown.guess(start, axis));
        descend(unknowns, DVector::from_iterator(unknowns.len(), first), &mut at)
            .is_some_and(|values| at(&values.map(snap)).is_some())
    })
}

fn descend(
    unknowns: &[Unknown],
    mut values: DVector<f64>,
    at: &mut impl FnMut(&DVector<f64>) -> Option<DVector<f64>>,
) -> Option<DVector<f64>> {
    let mut residual = at(&values)?;
    for _ in 0..MOST_ROUNDS {
        if residual.amax() < SOLVED {
            return Some(values);
        }
        let mut slopes = DMatrix::zeros(residual.len(), values.len());
        for axis in 0..values.len() {
            let (mut beside, step) = (values.clone(), 1e-7 * values[axis].abs().max(1e-3));
            beside[axis] += step;
            slopes.set_column(axis, &((at(&beside)? - &residual) / step));
        }
        let step = slopes.try_svd(true, true, 1e-14, 100)?.solve(&residual, 1e-12).ok()?;
        // The step is halved until it helps.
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
