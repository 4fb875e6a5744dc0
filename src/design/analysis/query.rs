//! What expressions can ask about a whole design.

use super::totals::centroid_of;
use super::{contact, stability};
use crate::collide::BoxTree;
use crate::design::{Design, Part};
use crate::geometry::{Bounds, Point, Tolerance, Transform, Vector, component_labels, transform};
use crate::kernel::{FaceId, Handle, Kind, Label};

pub(crate) struct DesignQuery {
    pub name: &'static str,
    pub takes: QueryArgument,
    pub answer: QueryFunction,
    /// Whether the answer can change when the design is moved or turned.
    pub is_absolute: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum QueryArgument {
    /// An optional label. Without one, the query is about all parts.
    AnyLabel,
    Label,
    Transform,
}

#[derive(Clone, Copy)]
pub(crate) enum QueryFunction {
    Number(fn(&QueryContext) -> f64),
    Vector(fn(&QueryContext) -> Vector),
    Truth(fn(&QueryContext) -> bool),
}

/// A design, and the arguments of one query.
pub(crate) struct QueryContext<'a> {
    pub design: &'a Design,
    pub label: Option<Label>,
    pub motion: &'a Transform,
    pub tolerance: Tolerance,
}

const fn number(name: &'static str, answer: fn(&QueryContext) -> f64) -> DesignQuery {
    DesignQuery { name, takes: QueryArgument::AnyLabel, answer: QueryFunction::Number(answer), is_absolute: false }
}

const fn absolute(name: &'static str, answer: QueryFunction) -> DesignQuery {
    DesignQuery { name, takes: QueryArgument::AnyLabel, answer, is_absolute: true }
}

const fn of_transform(name: &'static str, answer: QueryFunction) -> DesignQuery {
    DesignQuery { takes: QueryArgument::Transform, ..absolute(name, answer) }
}

const QUERIES: &[DesignQuery] = &[
    number("parts", |q| q.count(Kind::Solid, Design::body_count)),
    number("faces", |q| q.count(Kind::Face, Design::face_count)),
    number("edges", |q| q.count(Kind::Edge, |design| design.totals().edges)),
    number("vertices", |q| q.count(Kind::Vertex, |design| design.totals().vertices)),
    DesignQuery {
        takes: QueryArgument::Label,
        ..number("count", |q| Kind::ALL.into_iter().map(|kind| q.count(kind, |_| 0)).sum())
    },
    DesignQuery { takes: QueryArgument::Label, ..number("total", |q| q.total()) },
    number("shells", |q| q.sum(|part| part.shape().counts().shells as f64)),
    number("genus", |q| q.sum(|part| part.shape().counts().genus as f64)),
    number("volume", |q| q.sum(|part| part.measures().volume)),
    number("area", |q| q.sum(|part| part.measures().area) + q.area_of_faces()),
    number("overlaps", |q| q.pairs(|a, b| a.overlaps(b, q.tolerance)).len() as f64),
    number("contacts", |q| q.pairs(|a, b| !a.patches(b, q.tolerance).is_empty()).len() as f64),
    number("pieces", |q| q.pieces() as f64),
    DesignQuery { answer: QueryFunction::Truth(|q| q.pieces() <= 1), ..number("connected", |_| 0.0) },
    absolute("low", QueryFunction::Vector(|q| q.bounds().min.coords)),
    absolute("high", QueryFunction::Vector(|q| q.bounds().max.coords)),
    absolute("size", QueryFunction::Vector(|q| q.bounds().size())),
    absolute("centroid", QueryFunction::Vector(|q| centroid_of(q.bodies().into_iter()).coords)),
    absolute("stands", QueryFunction::Truth(|q| stability::stands(&q.bodies(), q.tolerance))),
    absolute("balance", QueryFunction::Number(|q| stability::balance(&q.bodies(), q.tolerance))),
    of_transform("symmetry", QueryFunction::Number(|q| q.symmetry())),
    of_transform("symmetric", QueryFunction::Truth(|q| q.symmetry() == 1.0)),
];

impl DesignQuery {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        QUERIES.iter()
    }
}

impl QueryContext<'_> {
    /// The parts that carry the label, or all that have a body.
    fn parts(&self) -> Vec<Part<'_>> {
        let design = self.design;
        let carriers =
            |label| design.labels.carriers(Kind::Solid, label).iter().map(|&part| design.part(part as usize));
        self.label.map_or_else(|| design.bodies().collect(), |label| carriers(label).collect())
    }

    fn bodies(&self) -> Vec<Part<'_>> {
        let mut parts = self.parts();
        parts.retain(|part| part.has_body());
        parts
    }

    /// The faces that carry the label.
    fn faces(&self) -> impl Iterator<Item = (Part<'_>, FaceId)> {
        let parts = self.label.into_iter().flat_map(|label| self.design.parts().map(move |part| (part, label)));
        parts.flat_map(|(part, label)| {
            part.carriers(Kind::Face, label).iter().map(move |&face| (part, FaceId::from_index(face as usize)))
        })
    }

    fn count(&self, kind: Kind, all: fn(&Design) -> usize) -> f64 {
        self.label.map_or_else(|| all(self.design), |label| self.design.count_labelled(kind, label)) as f64
    }

    fn sum(&self, measure: fn(Part) -> f64) -> f64 {
        self.bodies().into_iter().map(measure).fold(0.0, |sum, one| sum + one)
    }

    fn total(&self) -> f64 {
        let indexes =
            self.design.parts().filter_map(|part| Some(part.solid()?.label_index())).chain([&self.design.labels]);
        self.label.map_or(0.0, |label| indexes.map(|index| index.total(label)).sum())
    }

    fn area_of_faces(&self) -> f64 {
        self.faces().filter_map(|(part, face)| Some(part.solid()?.area_under(face, part.transform()))).sum()
    }

    /// The bounds of the selected parts and faces. A bodiless part counts as its origin, and no selection as (0, 0, 0).
    fn bounds(&self) -> Bounds {
        let of_part = |part: Part| {
            if part.has_body() { part.bounds() } else { Bounds::around([part.transform() * Point::origin()]) }
        };
        let of_face = |(part, face): (Part, FaceId)| {
            let outline = part.solid().into_iter().flat_map(|solid| solid.outline(solid.outer_loop(face)));
            Bounds::around(outline.map(|point| part.transform() * point))
        };
        let all = self.parts().into_iter().map(of_part).chain(self.faces().map(of_face));
        all.reduce(|a, b| a.join(&b)).unwrap_or_else(|| Bounds::around([Point::origin()]))
    }

    fn pairs(&self, holds: impl Fn(Part, Part) -> bool) -> Vec<[usize; 2]> {
        let parts = self.bodies();
        let mut pairs = contact::neighbours(&parts, self.tolerance);
        pairs.retain(|&[a, b]| holds(parts[a], parts[b]));
        pairs
    }

    fn pieces(&self) -> usize {
        let labels = component_labels(self.bodies().len(), self.pairs(|a, b| a.meets(b, self.tolerance)));
        (0..labels.len()).filter(|&part| labels[part] == part).count()
    }

    /// The fraction of the vertices that the motion, applied about the centre of mass, takes to a vertex.
    fn symmetry(&self) -> f64 {
        let points: Vec<Point> = self.design.parts().flat_map(Part::points).collect();
        let motion = transform::about(&self.design.centroid().coords, self.motion);
        let tree = BoxTree::new(points.iter().map(|&point| Bounds::around([point])));
        let is_matched = |point: &&Point| {
            let image = motion * *point;
            let is_there = |other: usize| self.tolerance.same_point(&points[other], &image).then_some(());
            tree.find_map(&Bounds::around([image]).grown(self.tolerance.distance()), is_there).is_some()
        };
        if points.is_empty() { 1.0 } else { points.iter().filter(is_matched).count() as f64 / points.len() as f64 }
    }
}
