//! Carrying out the steps of a rule that work on the matched solid.

use smallvec::SmallVec;

use super::locate::{Found, Locator, OnSide};
use super::matching::Bindings;
use super::{Named, Step, Target};
use crate::expression::{Expression, Fault};
use crate::geometry::{Point, Tolerance, Vector, polygon};
use crate::kernel::{Element, EulerError, FaceId, Handle, LoopId, Solid, Stamp, VertexId};

/// Why a step was not carried out.
pub(super) enum Halt {
    /// It cannot be done here, so the rule is refused.
    Refused(String),
    /// The document is wrong, so the run ends.
    Fault(Fault),
}

impl From<&'static str> for Halt {
    fn from(cause: &'static str) -> Self {
        Self::Refused(cause.to_owned())
    }
}

impl From<EulerError> for Halt {
    fn from(error: EulerError) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// The plane of a matched face as it was before the rule, and the generation in which it appeared.
#[derive(Clone, Copy)]
pub(super) struct Ground {
    point: Point,
    normal: Vector,
    birth: u16,
}

impl Ground {
    pub fn under(solid: &Solid, matched: Element) -> Option<Self> {
        let Element::Face(face) = matched else { return None };
        let point = solid.point(solid.first_vertex(solid.outer_loop(face)));
        Some(Self { point, normal: solid.normal(face), birth: solid.stamp(face).birth })
    }
}

/// One rule at work on one solid.
pub(super) struct Rewriter<'a> {
    pub solid: &'a mut Solid,
    pub bindings: &'a mut Bindings,
    pub matched: Element,
    /// The faces from this one on were made by the rule.
    pub first_new: FaceId,
    pub tolerance: Tolerance,
}

impl Rewriter<'_> {
    pub fn run(&mut self, step: &Step) -> Result<(), Halt> {
        match step {
            Step::Mvfs { name, at } => {
                let corner = self.solid.mvfs(self.point(at)?);
                self.bind(*name, self.solid.vertex_at(corner));
            }
            Step::Kvfs { vertex } => self.solid.kvfs(self.face(&[*vertex])?)?,
            Step::Mev { face, from, name, at } => {
                let corner = self.locator().corner(self.vertex(*from)?, self.face_if_named(face)?)?;
                let strut = self.solid.mev(corner, self.point(at)?)?;
                self.bind(*name, self.solid.target(strut));
            }
            Step::Split { side, ratio, name } => {
                let vertex = self.split(self.pair(side)?, ratio.evaluate(&self.bindings.env)?)?;
                self.bind(*name, vertex);
            }
            Step::Kev { edge } => self.solid.kev(self.locator().edge(self.pair(edge)?)?)?,
            Step::Mef { face, from, to } => {
                let [from, to] =
                    self.locator().chord(self.vertex(*from)?, self.vertex(*to)?, self.face_if_named(face)?)?;
                let edge = self.solid.mef(from, to)?;
                self.solid.share_rings(self.solid.face_at(edge), self.solid.face_at(edge.twin()))?;
            }
            Step::Kef { edge } => self.solid.kef(self.locator().edge(self.pair(edge)?)?)?,
            Step::Kemr { edge } => _ = self.solid.kemr(self.locator().edge(self.pair(edge)?)?)?,
            Step::Mekr { from, to } => {
                let [from, to] = self.locator().bridge(self.vertex(*from)?, self.vertex(*to)?)?;
                self.solid.mekr(from, to)?;
            }
            Step::Kfmrh { keep, kill } => _ = self.solid.kfmrh(self.face(keep)?, self.face(kill)?)?,
            Step::Mfkrh { ring } => _ = self.solid.mfkrh(self.locator().loop_through(&self.vertices(ring)?)?)?,
            Step::Move { vertex: name, to } => {
                let vertex = self.vertex(*name)?;
                self.solid.set_point(vertex, self.point(to)?);
                self.bind(*name, vertex);
            }
            Step::Label { label, target, is_added } => {
                for element in self.elements(target)? {
                    if *is_added { self.solid.label(element, *label) } else { self.solid.unlabel(element, *label) }
                }
            }
            Step::Let { .. } | Step::Attach { .. } => {
                unreachable!("the workspace runs the steps that leave the solid alone")
            }
        }
        Ok(())
    }

    /// Marks the rule's own faces as its work.
    pub fn stamp(&mut self, stamp: Stamp, ground: Option<Ground>) {
        for face in self.own_faces() {
            let lies_in = |ground: &Ground| {
                let mut outline = self.solid.outline(self.solid.outer_loop(face));
                outline.all(|point| (point - ground.point).dot(&ground.normal).abs() <= self.tolerance.distance())
            };
            let birth = ground.filter(lies_in).map_or(stamp.birth, |ground| ground.birth);
            self.solid.set_stamp(face, Stamp { birth, ..stamp });
        }
    }

    /// The vertex at `ratio` along a side, made by an MEV unless a neighbour has put it there.
    fn split(&mut self, side: [VertexId; 2], ratio: f64) -> Result<VertexId, Halt> {
        if !(0.0..=1.0).contains(&ratio) {
            return Err("the ratio must lie between 0 and 1".into());
        }
        let point = self.solid.point(side[0]).lerp(&self.solid.point(side[1]), ratio);
        Ok(match self.locator().on_side(side, &point, self.tolerance)? {
            OnSide::At(vertex) => vertex,
            OnSide::Within(half_edge) => {
                self.solid.split_edge(half_edge, point)?;
                self.solid.origin(half_edge)
            }
        })
    }

    fn matched_face(&self) -> Option<FaceId> {
        if let Element::Face(face) = self.matched { Some(face) } else { None }
    }

    fn own_faces(&self) -> SmallVec<[FaceId; 8]> {
        let new = (self.first_new.index()..self.solid.next_face().index()).map(FaceId::from_index);
        self.matched_face().into_iter().chain(new).filter(|&face| self.solid.contains(face)).collect()
    }

    fn elements(&self, target: &Target) -> Found<SmallVec<[Element; 8]>> {
        let one: Element = match target {
            Target::Faces => return Ok(self.own_faces().into_iter().map(Element::from).collect()),
            Target::Match => self.matched,
            Target::Vertex(name) => self.vertex(*name)?.into(),
            Target::Edge(ends) => self.locator().edge(self.pair(ends)?)?.edge().into(),
            Target::Loop(names) => self.locator().loop_through(&self.vertices(names)?)?.into(),
            Target::Face(names) => self.face(names)?.into(),
            Target::Shell(name) => {
                let corner = self.solid.corners(self.vertex(*name)?).next().expect("a vertex has a corner");
                self.solid.shell_of(self.solid.face_at(corner)).into()
            }
            Target::Solid => Element::Solid,
        };
        Ok(SmallVec::from_slice(&[one]))
    }

    fn locator(&self) -> Locator<'_> {
        Locator { solid: self.solid, matched: self.matched_face(), first_new: self.first_new }
    }

    fn bind(&mut self, name: Named, vertex: VertexId) {
        self.bindings.bind(name, vertex, self.solid);
    }

    fn point(&self, at: &Expression<Vector>) -> Result<Point, Fault> {
        at.evaluate(&self.bindings.env).map(Point::from)
    }

    fn vertex(&self, name: Named) -> Found<VertexId> {
        Some(self.bindings.vertex(name))
            .filter(|&vertex| self.solid.contains(vertex))
            .ok_or("an earlier step killed this vertex")
    }

    fn pair(&self, [first, second]: &[Named; 2]) -> Found<[VertexId; 2]> {
        Ok([self.vertex(*first)?, self.vertex(*second)?])
    }

    fn vertices(&self, names: &[Named]) -> Found<SmallVec<[VertexId; 8]>> {
        names.iter().map(|&name| self.vertex(name)).collect()
    }

    fn face(&self, names: &[Named]) -> Found<FaceId> {
        self.locator().face_through(&self.vertices(names)?)
    }

    fn face_if_named(&self, names: &[Named]) -> Found<Option<FaceId>> {
        (!names.is_empty()).then(|| self.face(names)).transpose()
    }
}
