//! The steps that are one Euler operator each, and the two that place vertices.

use super::locate::{Found, OnSide};
use super::{Done, Rewriter};
use crate::expression::{Expression, Fault};
use crate::geometry::{Point, Vector};
use crate::grammar::site::Located;
use crate::grammar::{EulerStep, Named};
use crate::kernel::{FaceId, HalfEdgeId, VertexId};

impl EulerStep {
    /// An element of the part that the step works on.
    fn subject(&self) -> Named {
        match self {
            Self::Mvfs { beside: name, .. } | Self::Kvfs { vertex: name } | Self::Move { vertex: name, .. } => *name,
            Self::Mev { from, .. } | Self::Mef { from, .. } | Self::Mekr { from, .. } => *from,
            Self::Split { side: edge, .. } | Self::Kev { edge } | Self::Kef { edge } | Self::Kemr { edge } => edge[0],
            Self::Kfmrh { keep: names, .. } | Self::Mfkrh { ring: names } => names[0],
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn euler(&mut self, step: &EulerStep) -> Done {
        let part = self.part_of(step.subject())?;
        match step {
            EulerStep::Mvfs { name, at, .. } => {
                let point = self.own_point(part, at)?;
                let corner = self.reshape(part)?.mvfs(point);
                self.bind(*name, Located::new(part, self.solid(part)?.vertex_at(corner)));
            }
            EulerStep::Kvfs { vertex } => {
                let face = self.face(part, &[*vertex])?;
                self.reshape(part)?.kvfs(face)?;
            }
            EulerStep::Mev { face, from, name, at } => {
                let corner =
                    self.locator(part)?.corner(self.vertices(part, &[*from])?[0], self.face_if_named(part, face)?)?;
                let point = self.own_point(part, at)?;
                let strut = self.reshape(part)?.mev(corner, point)?;
                self.bind(*name, Located::new(part, self.solid(part)?.target(strut)));
            }
            EulerStep::Split { side, ratio, name } => {
                let vertex = self.split(part, self.pair(part, side)?, self.value(ratio)?)?;
                self.bind(*name, Located::new(part, vertex));
            }
            EulerStep::Kev { edge } => {
                let edge = self.edge(part, edge)?;
                self.reshape(part)?.kev(edge)?;
            }
            EulerStep::Mef { face, from, to } => {
                let [from, to] = self.pair(part, &[*from, *to])?;
                let [from, to] = self.locator(part)?.chord(from, to, self.face_if_named(part, face)?)?;
                let solid = self.reshape(part)?;
                let edge = solid.mef(from, to)?;
                solid.share_rings(solid.face_at(edge), solid.face_at(edge.twin()))?;
            }
            EulerStep::Kef { edge } => {
                let edge = self.edge(part, edge)?;
                self.reshape(part)?.kef(edge)?;
            }
            EulerStep::Kemr { edge } => {
                let edge = self.edge(part, edge)?;
                self.reshape(part)?.kemr(edge)?;
            }
            EulerStep::Mekr { from, to } => {
                let [from, to] = self.pair(part, &[*from, *to])?;
                let [from, to] = self.locator(part)?.bridge(from, to)?;
                self.reshape(part)?.mekr(from, to)?;
            }
            EulerStep::Kfmrh { keep, kill } => {
                let (keep, kill) = (self.face(part, keep)?, self.face(part, kill)?);
                self.reshape(part)?.kfmrh(keep, kill)?;
            }
            EulerStep::Mfkrh { ring } => {
                let ring = self.locator(part)?.loop_through(&self.vertices(part, ring)?)?;
                self.reshape(part)?.mfkrh(ring)?;
            }
            EulerStep::Move { vertex: name, to } => {
                let (vertex, point) = (self.vertices(part, &[*name])?[0], self.own_point(part, to)?);
                self.reshape(part)?.set_point(vertex, point);
                self.bind(*name, Located::new(part, vertex));
            }
        }
        Ok(())
    }

    /// The vertex at `ratio` along a side, made by an MEV unless a neighbour has put it there.
    fn split(&mut self, part: usize, side: [VertexId; 2], ratio: f64) -> Done<VertexId> {
        if !(0.0..=1.0).contains(&ratio) {
            return Err("the ratio must lie between 0 and 1".into());
        }
        let locator = self.locator(part)?;
        let point = locator.solid.point(side[0]).lerp(&locator.solid.point(side[1]), ratio);
        Ok(match locator.on_side(side, &point, self.tolerance)? {
            OnSide::At(vertex) => vertex,
            OnSide::Within(half_edge) => {
                let solid = self.reshape(part)?;
                solid.split_edge(half_edge, point)?;
                solid.origin(half_edge)
            }
        })
    }

    /// A point of the rule's, in a part's own coordinates.
    pub(super) fn own_point(&self, part: usize, at: &Expression<Vector>) -> Result<Point, Fault> {
        let point = Point::from(self.value(at)?);
        Ok(self.bindings.inward(self.design(), part).map_or(point, |inward| inward * point))
    }

    fn pair(&self, part: usize, names: &[Named; 2]) -> Found<[VertexId; 2]> {
        self.vertices(part, names).map(|ends| [ends[0], ends[1]])
    }

    fn edge(&self, part: usize, names: &[Named; 2]) -> Found<HalfEdgeId> {
        self.locator(part)?.edge(self.pair(part, names)?)
    }

    fn face(&self, part: usize, names: &[Named]) -> Found<FaceId> {
        self.locator(part)?.face_through(&self.vertices(part, names)?)
    }

    fn face_if_named(&self, part: usize, names: &[Named]) -> Found<Option<FaceId>> {
        (!names.is_empty()).then(|| self.face(part, names)).transpose()
    }
}
