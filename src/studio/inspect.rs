//! What is under the pointer: its labels, its measures, and the rules that match there.

use rand::RngExt;

use super::Sight;
use super::palette::stamp_of;
use super::scene::{Explosion, Spot};
use crate::collide::Ray;
use crate::design::Design;
use crate::document::Plan;
use crate::error::Result;
use crate::geometry::{Bounds, Point, transform};
use crate::grammar::{Application, Refusal, Site, Workspace};
use crate::kernel::{Element, FaceId, Kind, Label};
use crate::search::Random;
use crate::words::{counted, dimensions, rounded};

/// A rule that draws random numbers is tried this often, since it may match or fit only by luck.
const LUCKY_TRIES: usize = 64;

/// Where a line of sight meets the design.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pick {
    pub part: usize,
    pub face: Option<FaceId>,
    /// In the part's own coordinates.
    pub point: Point,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Inspection {
    pub title: String,
    pub rows: Vec<(&'static str, String)>,
}

/// A rule that matches at the selection.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub rule: String,
    /// What it matches: "face", "edge", "vertex" or "part".
    pub target: &'static str,
    /// Why it cannot be applied, if it cannot.
    pub refusal: Option<String>,
    pub(super) application: Application,
}

pub(super) fn pick(design: &Design, bounds: &Bounds, sight: &Sight) -> Option<Pick> {
    let explosion = Explosion::new(design, bounds);
    let is_shattered = explosion.is_by_faces() && sight.explosion > 0.0;
    let mut nearest: Option<(f64, Pick)> = None;
    for (position, part) in design.parts().enumerate() {
        let inverse = part.transform().inverse();
        let local = |face: Option<FaceId>| {
            Ray { origin: sight.ray.origin - explosion.spread(part, face) * sight.explosion, ..sight.ray }
                .transformed(&inverse)
        };
        let (whole, shape) = (local(None), part.shape());
        if !is_shattered && !whole.meets(&shape.bounds()) {
            continue;
        }
        let faces = shape.triangle_faces();
        for (number, triangle) in shape.mesh().iter().enumerate() {
            let face = faces.get(number).copied();
            let ray = if is_shattered { local(face) } else { whole };
            let is_cut_away = |distance: f64| {
                sight.section.is_some_and(|(normal, limit)| normal.dot(&sight.ray.at(distance).coords) > limit)
            };
            if let Some(distance) =
                ray.hit(&triangle).filter(|&hit| nearest.is_none_or(|(best, _)| hit < best) && !is_cut_away(hit))
            {
                nearest = Some((distance, Pick { part: position, face, point: ray.at(distance) }));
            }
        }
    }
    nearest.map(|(_, pick)| pick)
}

impl Pick {
    /// The face where rules work on faces, or where one solid is all there is; else the whole part.
    pub fn spot(&self, design: &Design, plan: &Plan) -> Spot {
        let by_faces = match plan {
            Plan::Grammar(grammar) => {
                grammar.rules.iter().any(|rule| rule.pattern.kind != Kind::Solid) || design.placements.len() == 1
            }
            Plan::Packing(_) => false,
        };
        (self.part, self.face.filter(|_| by_faces).map_or(Element::Solid, Element::from))
    }

    pub fn inspect(&self, design: &Design, plan: &Plan) -> Inspection {
        let part = design.part(self.part);
        let listed = |labels: Vec<Label>| {
            if labels.is_empty() {
                "none".to_owned()
            } else {
                labels.iter().map(|label| label.name()).collect::<Vec<_>>().join(", ")
            }
        };
        let (title, mut rows, stamp) = match (self.spot(design, plan).1, part.solid()) {
            (Element::Face(face), Some(solid)) => {
                let (normal, linear) = (solid.normal(face), transform::linear(part.transform()));
                // An area vector is carried by the cofactors of a transform.
                let placed = linear.try_inverse().unwrap_or_default().transpose()
                    * normal
                    * solid.area(face)
                    * linear.determinant().abs();
                let [x, y, z] = [0, 1, 2].map(|axis| (placed.normalize()[axis] * 1e3).round() / 1e3 + 0.0);
                let corners = solid.true_corners(face, plan.constraints().tolerance).len();
                let rows = vec![
                    ("labels", listed(solid.labels(face))),
                    ("area", rounded(placed.norm())),
                    ("corners", corners.to_string()),
                    ("normal", format!("{x}, {y}, {z}")),
                ];
                (format!("{}, {face}", part.name()), rows, stamp_of(part, Some(face)))
            }
            _ => {
                let measures = part.measures();
                let rows = vec![
                    ("labels", listed(part.labels())),
                    ("size", dimensions(&part.bounds().size())),
                    ("volume", rounded(measures.volume)),
                    ("area", format!("{} in {}", rounded(measures.area), counted(part.shape().face_count(), "face"))),
                ];
                (format!("{}, part {}", part.name(), self.part), rows, stamp_of(part, None))
            }
        };
        let maker = usize::from(stamp.rule).checked_sub(1).and_then(|rule| plan.rule_names().into_iter().nth(rule));
        rows.extend(maker.map(|rule| ("made by", format!("{rule}, generation {}", stamp.generation))));
        Inspection { title, rows }
    }

    /// The part, the face, and the face's edges and vertices, nearest first.
    fn elements(&self, design: &Design, kind: Kind) -> Vec<Element> {
        let Some((solid, face)) = design.part(self.part).solid().zip(self.face).filter(|_| kind != Kind::Solid) else {
            return Vec::from_iter((kind == Kind::Solid).then_some(Element::Solid));
        };
        let place = |half_edge| match kind {
            Kind::Vertex => (solid.point(solid.origin(half_edge)), Element::from(solid.origin(half_edge))),
            _ => (
                nalgebra::center(&solid.point(solid.origin(half_edge)), &solid.point(solid.target(half_edge))),
                half_edge.edge().into(),
            ),
        };
        let mut around: Vec<(Point, Element)> = solid.boundary(face).map(place).collect();
        around.sort_by(|a, b| (a.0 - self.point).norm().total_cmp(&(b.0 - self.point).norm()));
        if kind == Kind::Face { vec![face.into()] } else { around.into_iter().map(|(_, element)| element).collect() }
    }

    /// Each rule that matches here. It is tried and taken back, to see whether it would be refused.
    pub fn offers(&self, workspace: &mut Workspace, random: &mut Random) -> Result<Vec<Offer>> {
        let (grammar, length) = (workspace.grammar().clone(), workspace.trace().len());
        let mut offers = Vec::new();
        for (number, rule) in (0..).zip(&grammar.rules) {
            let sites = self
                .elements(workspace.design(), rule.pattern.kind)
                .into_iter()
                .map(|element| Site { part: self.part as u32, element: element.split().1 as u32 });
            let mut best: Option<(Application, Option<Refusal>)> = None;
            for site in sites.flat_map(|site| std::iter::repeat_n(site, if rule.is_random { LUCKY_TRIES } else { 1 })) {
                let application =
                    Application { rule: number, site, luck: if rule.is_random { random.random() } else { 0 } };
                match workspace.apply(application)? {
                    Err(Refusal::NoMatch) => {}
                    Err(refusal) => _ = best.get_or_insert((application, Some(refusal))),
                    Ok(()) => {
                        workspace.undo_to(length);
                        best = Some((application, None));
                        break;
                    }
                }
            }
            let target = if rule.pattern.kind == Kind::Solid { "part" } else { rule.pattern.kind.noun() };
            offers.extend(best.map(|(application, refusal)| Offer {
                rule: rule.name.clone(),
                target,
                refusal: refusal.map(|r| r.to_string()),
                application,
            }));
        }
        offers.sort_by_key(|offer| offer.refusal.is_some());
        Ok(offers)
    }
}

/// Every spot at which a rule's left side holds, or may by luck.
pub(super) fn matches(workspace: &mut Workspace, rule: usize) -> Result<Vec<Spot>> {
    let grammar = workspace.grammar().clone();
    let (pattern, lucks) =
        (&grammar.rules[rule].pattern, if grammar.rules[rule].is_random { LUCKY_TRIES as u64 } else { 1 });
    let mut spots = Vec::new();
    for site in pattern.sites(workspace.design(), 0).collect::<Vec<_>>() {
        for luck in 0..lucks {
            if workspace.matches(Application { rule: rule as u32, site, luck })? {
                spots.push((site.part as usize, Element::new(pattern.kind, site.element as usize)));
                break;
            }
        }
    }
    Ok(spots)
}
