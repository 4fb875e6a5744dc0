//! What a step that reshapes one face works with.

use super::error::StepResult;
use crate::expression::{Env, EvalError, Expression, Value};
use crate::geometry::{Point, Tolerance, Transform, Vector, transform};
use crate::kernel::{FaceId, Label, Solid};

/// A step that needs nothing but its face. If it fails, its changes are undone.
pub(crate) type FaceOperation = Box<dyn Fn(&mut FaceEdit) -> StepResult + Send + Sync>;

/// Labels that replace those that new faces would inherit.
pub(crate) type Relabel = Option<Vec<Label>>;

pub(crate) enum Offset {
    AlongNormal(Expression<f64>),
    Vector(Expression<Vector>),
    /// A transform that is applied about the centre of the face.
    Motion(Expression<Transform>),
}

/// The solid is in its part's coordinates. `centre`, `normal` and the values of expressions are in the rule's frame.
pub(crate) struct FaceEdit<'a> {
    pub solid: &'a mut Solid,
    pub face: FaceId,
    pub centre: Point,
    pub normal: Vector,
    pub to_rule: Transform,
    pub to_part: Transform,
    pub tolerance: Tolerance,
    pub env: &'a Env,
}

impl FaceEdit<'_> {
    pub fn value<T: Value>(&self, expression: &Expression<T>) -> Result<T, EvalError> {
        expression.evaluate(self.env)
    }

    pub fn offset(&self, offset: &Offset) -> Result<Transform, EvalError> {
        Ok(match offset {
            Offset::AlongNormal(distance) => transform::translation(&(self.normal * self.value(distance)?)),
            Offset::Vector(vector) => transform::translation(&self.value(vector)?),
            Offset::Motion(motion) => self.value(motion)?,
        })
    }

    pub fn relabel(&mut self, faces: &[FaceId], labels: &Relabel) {
        if let Some(labels) = labels {
            faces.iter().for_each(|&face| self.solid.relabel(face, labels));
        }
    }
}
