//! The steps that are one Euler operator each, and `Split` and `Move`, which place vertices.
//!
//! The names are Mäntylä's: `m` makes and `k` kills a vertex, edge, face, shell, ring or hole. A `side` is the straight
//! run between two named vertices, which earlier rules may have split into several edges.

use super::locate::OnSide;
use super::{Rewriter, StepResult};
use crate::expression::{EvalError, Expression};
use crate::geometry::{Point, Vector};
use crate::grammar::site::PartElement;
use crate::grammar::{ElementName, EulerStep};

impl EulerStep {
    /// An element of the part that the step works on.
    fn subject(&self) -> ElementName {
        match self {
            Self::Mvfs { beside: name, .. } | Self::Kvfs { vertex: name } | Self::Move { vertex: name, .. } => *name,
            Self::Mev { from, .. } | Self::Mef { from, .. } | Self::Mekr { from, .. } => *from,
            Self::Split { side: edge, .. } | Self::Kev { edge } | Self::Kef { edge } | Self::Kemr { edge } => edge[0],
            Self::Kfmrh { keep: names, .. } | Self::Mfkrh { ring: names } => names[0],
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn euler_step(&mut self, step: &EulerStep) -> StepResult {
        let part = self.part_of(step.subject())?;
        let locator = self.locator(part)?;
        match step {
            EulerStep::Mvfs { name, at, .. } => {
                let point = self.local_point(part, at)?;
                let solid = self.reshape(part)?;
                let corner = solid.mvfs(point);
                let vertex = solid.vertex_at(corner);
                self.bind(*name, PartElement::new(part, vertex));
            }
            EulerStep::Kvfs { vertex } => {
                let face = locator.face_through(&[*vertex])?;
                self.reshape(part)?.kvfs(face)?;
            }
            EulerStep::Mev { face, from, name, at } => {
                let (corner, point) = (locator.corner(*from, face)?, self.local_point(part, at)?);
                let solid = self.reshape(part)?;
                let strut = solid.mev(corner, point)?;
                let tip = solid.target(strut);
                self.bind(*name, PartElement::new(part, tip));
            }
            EulerStep::Split { side, ratio, name } => {
                let (side, ratio) = ([locator.vertex(side[0])?, locator.vertex(side[1])?], self.value(ratio)?);
                if !(0.0..=1.0).contains(&ratio) {
                    return Err("the ratio must lie between 0 and 1".into());
                }
                let point = locator.solid.point(side[0]).lerp(&locator.solid.point(side[1]), ratio);
                // A rule on the face across this side may have put a vertex there already.
                let vertex = match locator.on_side(side, &point, self.tolerance)? {
                    OnSide::At(vertex) => vertex,
                    OnSide::Within(half_edge) => {
                        let solid = self.reshape(part)?;
                        solid.subdivide(half_edge, point)?;
                        solid.origin(half_edge)
                    }
                };
                self.bind(*name, PartElement::new(part, vertex));
            }
            EulerStep::Kev { edge } => {
                let edge = locator.edge(*edge)?;
                self.reshape(part)?.kev(edge)?;
            }
            EulerStep::Mef { face, from, to } => {
                let [from, to] = locator.chord([*from, *to], face)?;
                let solid = self.reshape(part)?;
                let edge = solid.mef(from, to)?;
                solid.distribute_rings(solid.face_at(edge), solid.face_at(edge.twin()))?;
            }
            EulerStep::Kef { edge } => {
                let edge = locator.edge(*edge)?;
                self.reshape(part)?.kef(edge)?;
            }
            EulerStep::Kemr { edge } => {
                let edge = locator.edge(*edge)?;
                self.reshape(part)?.kemr(edge)?;
            }
            EulerStep::Mekr { from, to } => {
                let [from, to] = locator.bridge([*from, *to])?;
                self.reshape(part)?.mekr(from, to)?;
            }
            EulerStep::Kfmrh { keep, kill } => {
                let (keep, kill) = (locator.face_through(keep)?, locator.face_through(kill)?);
                self.reshape(part)?.kfmrh(keep, kill)?;
            }
            EulerStep::Mfkrh { ring } => {
                let ring = locator.loop_through(ring)?;
                self.reshape(part)?.mfkrh(ring)?;
            }
            EulerStep::Move { vertex: name, to } => {
                let (vertex, point) = (locator.vertex(*name)?, self.local_point(part, to)?);
                self.reshape(part)?.set_point(vertex, point);
                // Binding again updates the position that expressions read.
                self.bind(*name, PartElement::new(part, vertex));
            }
        }
        Ok(())
    }

    /// Evaluates a point in the rule's frame, and returns it in a part's local coordinates.
    pub(super) fn local_point(&self, part: usize, at: &Expression<Vector>) -> Result<Point, EvalError> {
        let point = Point::from(self.value(at)?);
        Ok(self.bindings.to_part(self.design(), part).map_or(point, |to_part| to_part * point))
    }
}
