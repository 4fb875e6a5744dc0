//! What is under the pointer: its labels, its measures, and the rules that match there.

use rand::RngExt;

use super::Sight;
use super::palette::stamp_of;
use super::scene::{Explosion, Spot};
use crate::collide::Ray;
use crate::design::Design;
use crate::document::Problem;
use crate::error::Result;
use crate::geometry::{Bounds, Point, transform};
use crate::grammar::{Application, Refusal, Site, Workspace};
use crate::kernel::{Element, FaceId, Kind, Tag};
use crate::search::{Random, random_for};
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
    for (position, part) in design.bodies().map(|part| (part.position(), part)) {
        let inverse = transform::inverse(part.transform());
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

fn listed(tags: impl Iterator<Item = Tag>) -> String {
    let text =
        |(label, value): Tag| value.map_or_else(|| label.to_string(), |value| format!("{label} = {}", rounded(value)));
    let mut texts: Vec<String> = tags.map(text).collect();
    texts.sort();
    if texts.is_empty() { "none".to_owned() } else { texts.join(", ") }
}

impl Pick {
    /// The face where rules work on faces, or where one solid is all there is; else the whole part.
    pub fn spot(&self, design: &Design, problem: &Problem) -> Spot {
        let by_faces = match problem {
            Problem::Grammar(grammar) => {
                grammar.rules.iter().any(|rule| rule.pattern.anchor().kind != Kind::Solid) || design.body_count() == 1
            }
            Problem::Packing(_) | Problem::Layout(_) => false,
        };
        (self.part, self.face.filter(|_| by_faces).map_or(Element::Solid, Element::from))
    }

    pub fn inspect(&self, design: &Design, problem: &Problem) -> Inspection {
        let part = design.part(self.part);

        let (title, mut rows, stamp) = match (self.spot(design, problem).1, part.solid()) {
            (Element::Face(face), Some(solid)) => {
                let (normal, linear) = (solid.normal(face), transform::linear(part.transform()));
                // An area vector is carried by the cofactors of a transform.
                let placed = linear.try_inverse().unwrap_or_default().transpose()
                    * normal
                    * solid.area(face)
                    * linear.determinant().abs();
                let [x, y, z] = [0, 1, 2].map(|axis| (placed.normalize()[axis] * 1e3).round() / 1e3 + 0.0);
                let corners = solid.true_corners(face, problem.constraints().tolerance).len();
                let rows = vec![
                    ("labels", listed(solid.tags(face))),
                    ("area", rounded(placed.norm())),
                    ("corners", corners.to_string()),
                    ("normal", format!("{x}, {y}, {z}")),
                ];
                (format!("{}, {face}", part.name()), rows, stamp_of(part, Some(face)))
            }
            _ => {
                let measures = part.measures();
                let rows = vec![
                    ("labels", listed(part.tags())),
                    ("size", dimensions(&part.bounds().size())),
                    ("volume", rounded(measures.volume)),
                    ("area", format!("{} in {}", rounded(measures.area), counted(part.shape().face_count(), "face"))),
                ];
                (format!("{}, part {}", part.name(), self.part), rows, stamp_of(part, None))
            }
        };
        let is_pinned = problem.packing().is_some_and(|packing| self.part < packing.pinned.len());
        rows.extend(is_pinned.then(|| ("place", "pinned".to_owned())));
        rows.extend((design.bins() > 1).then(|| ("container", (part.bin() + 1).to_string())));
        let maker = usize::from(stamp.rule).checked_sub(1).and_then(|rule| problem.rule_names().into_iter().nth(rule));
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
        match kind {
            Kind::Face => vec![face.into()],
            Kind::Loop => solid.loops(face).map(Element::from).collect(),
            Kind::Shell => vec![solid.shell_of(face).into()],
            _ => around.into_iter().map(|(_, element)| element).collect(),
        }
    }

    /// Each rule that matches here. It is tried and taken back, to see whether it would be refused.
    pub fn offers(&self, workspace: &mut Workspace, random: &mut Random) -> Result<Vec<Offer>> {
        let (grammar, length) = (workspace.grammar().clone(), workspace.trace().len());
        let mut offers = Vec::new();
        for (number, rule) in grammar.rules.iter().enumerate() {
            let kind = rule.pattern.anchor().kind;
            let elements = self.elements(workspace.design(), kind).into_iter();
            let sites = elements.map(|element| Site { part: self.part as u32, element: element.split().1 as u32 });
            let mut best: Option<(Application, Option<Refusal>)> = None;
            'sites: for site in
                sites.flat_map(|site| std::iter::repeat_n(site, if rule.is_random() { LUCKY_TRIES } else { 1 }))
            {
                let first = Application::with_luck(&grammar, number, site, random);
                // Which way is offered is left to chance, so that clicking again offers another.
                let ways = workspace.count_ways(first)?;
                let offset = random.random_range(0..ways.max(1));
                for application in (0..ways).map(|way| Application { way: (way + offset) % ways, ..first }) {
                    match workspace.apply(application)? {
                        Err(Refusal::NoMatch) => {}
                        Err(refusal) => _ = best.get_or_insert((application, Some(refusal))),
                        Ok(()) => {
                            workspace.undo_to(length);
                            best = Some((application, None));
                            break 'sites;
                        }
                    }
                }
            }
            let target = if kind == Kind::Solid { "part" } else { kind.noun() };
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
    let (anchor, lucks) =
        (grammar.rules[rule].pattern.anchor(), if grammar.rules[rule].is_random() { LUCKY_TRIES } else { 1 });
    let (mut spots, mut random) = (Vec::new(), random_for(0, 0));
    for site in anchor.sites(workspace.design()).collect::<Vec<_>>() {
        for _ in 0..lucks {
            if !workspace.ways(Application::with_luck(&grammar, rule, site, &mut random))?.is_empty() {
                spots.push((site.part as usize, Element::new(anchor.kind, site.element as usize)));
                break;
            }
        }
    }
    Ok(spots)
}
