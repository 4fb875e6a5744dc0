//! The steps that are Euler operators.

use super::RuleCompiler;
use crate::document::description::Step as Written;
use crate::error::{Location, Result};
use crate::grammar::EulerStep as Step;
use crate::kernel::Kind;

impl RuleCompiler<'_, '_> {
    /// Returns `None` for other steps. A new name is declared last, so that the step's own fields cannot use it.
    pub(super) fn euler(&mut self, step: &Written) -> Result<Option<(Step, Location)>> {
        Ok(Some(match step {
            Written::Mvfs { name, at } => {
                let (beside, at) = (self.matched.named, self.expression(at)?);
                (Step::Mvfs { beside, at, name: self.declare(name, Kind::Vertex)? }, name.location)
            }
            Written::Kvfs { vertex } => (Step::Kvfs { vertex: self.vertex(vertex)? }, vertex.location),
            Written::Mev { face, from: start, name, at } => {
                let (face, from, at) = (self.vertices(face)?, self.vertex(start)?, self.expression(at)?);
                (Step::Mev { face, from, at, name: self.declare(name, Kind::Vertex)? }, start.location)
            }
            Written::Split { side: (from, to), ratio, name } => {
                let (side, ratio) = (self.pair(from, to)?, self.expression_or(ratio.as_ref(), 0.5)?);
                (Step::Split { side, ratio, name: self.declare(name, Kind::Vertex)? }, from.location)
            }
            Written::Kev { keep, kill } => (Step::Kev { edge: self.pair(keep, kill)? }, keep.location),
            Written::Mef { face, from, to } => {
                let [start, end] = self.pair(from, to)?;
                (Step::Mef { face: self.vertices(face)?, from: start, to: end }, from.location)
            }
            Written::Kef { edge } => (Step::Kef { edge: self.pair(&edge.0, &edge.1)? }, edge.0.location),
            Written::Kemr { edge } => (Step::Kemr { edge: self.pair(&edge.0, &edge.1)? }, edge.0.location),
            Written::Mekr { from, to } => {
                (Step::Mekr { from: self.vertex(from)?, to: self.vertex(to)? }, from.location)
            }
            Written::Kfmrh { keep, kill } => (
                Step::Kfmrh { keep: self.non_empty_vertices(keep)?, kill: self.non_empty_vertices(kill)? },
                keep[0].location,
            ),
            Written::Mfkrh { ring } => (Step::Mfkrh { ring: self.non_empty_vertices(ring)? }, ring[0].location),
            Written::Move { vertex, to } => {
                (Step::Move { vertex: self.vertex(vertex)?, to: self.expression(to)? }, vertex.location)
            }
            _ => return Ok(None),
        }))
    }
}
