//! What the names in a rule stand for while it is applied, and the measures that go with them.
//!
//! A rule works in one frame: that of its anchor's part, or the one in which its symbols match.

use super::site::{Located, faces_at};
use super::{Grammar, Rule, SymbolName};
use crate::design::{Colour, Design};
use crate::expression::{Env, Slot};
use crate::geometry::{Bounds, Transform, Vector, polygon, transform};
use crate::kernel::{Element, Label, Solid};

/// An element that a rule has a name for, by its number in the rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Named(pub usize);

/// A measure of an element, and the slot that it is put in when the element is bound.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Gauge {
    Centre(Slot<Vector>),
    Normal(Slot<Vector>),
    Direction(Slot<Vector>),
    /// A length, an area or a volume.
    Extent(Slot<f64>),
    /// Between the faces at an edge.
    Angle(Slot<f64>),
    Corners(Slot<f64>),
    Generation(Slot<f64>),
    Value(Label, Slot<f64>),
    /// From the part's own coordinates to the rule's.
    At(Slot<Transform>),
    /// From the rule's coordinates to the design's.
    Placement(Slot<Transform>),
}

#[derive(Clone, Debug)]
pub(super) struct Bindings {
    pub env: Env,
    pub named: Vec<Option<Located>>,
    symbols: Vec<usize>,
    /// Takes the rule's coordinates to the design's.
    pub frame: Transform,
    /// The part whose own coordinates are the rule's.
    pub home: Option<usize>,
    /// Where a change could alter what has been found, or done; nothing if nobody wants to know.
    pub reach: Option<Bounds>,
    /// While `reach` is kept: where the things that the steps may move or remove were before them.
    pub upset: Bounds,
    /// Room for an array's copies, kept from one to the next.
    pub copies: Vec<(Transform, Option<Colour>)>,
}

impl Bindings {
    pub fn new() -> Self {
        let (named, symbols) = (Vec::new(), Vec::new());
        Self {
            env: Env::default(),
            named,
            symbols,
            frame: Transform::identity(),
            home: None,
            reach: None,
            upset: Bounds::EMPTY,
            copies: Vec::new(),
        }
    }

    pub fn reach_to(&mut self, bounds: impl FnOnce() -> Bounds) {
        if let Some(reach) = &mut self.reach {
            *reach = reach.join(&bounds());
        }
    }

    pub fn symbol(&self, name: SymbolName) -> usize {
        match name {
            SymbolName::Fixed(symbol) => symbol,
            SymbolName::Variable(number) => self.symbols[number],
        }
    }

    pub fn bind_symbol(&mut self, name: SymbolName, symbol: usize) {
        if let SymbolName::Variable(number) = name {
            self.symbols.resize(self.symbols.len().max(number + 1), 0);
            self.symbols[number] = symbol;
        }
    }

    /// From a part's own coordinates to the rule's; nothing if they are the same.
    pub fn outward(&self, design: &Design, part: usize) -> Option<Transform> {
        (self.home != Some(part)).then(|| transform::inverse(&self.frame) * design.part(part).transform())
    }

    /// From the rule's coordinates to a part's own; nothing if they are the same.
    pub fn inward(&self, design: &Design, part: usize) -> Option<Transform> {
        (self.home != Some(part)).then(|| transform::inverse(design.part(part).transform()) * self.frame)
    }

    #[inline(always)]
    pub fn bind(&mut self, grammar: &Grammar, rule: &Rule, design: &Design, name: Named, found: Located) {
        if self.named.len() < rule.gauges.len() {
            self.named.resize(rule.gauges.len(), None);
        }
        self.named[name.0] = Some(found);
        match (&rule.gauges[name.0][..], found.element) {
            ([], _) => {}
            // Most names are of vertices in the rule's own part, and stand only for their positions.
            (&[Gauge::Centre(slot)], Element::Vertex(vertex))
                if self.home == Some(found.part)
                    && let Some(solid) = found.solid(design) =>
            {
                self.env.set(slot, solid.point(vertex).coords)
            }
            (gauges, _) => self.measure(grammar, design, gauges, found),
        }
    }

    fn measure(&mut self, grammar: &Grammar, design: &Design, gauges: &[Gauge], found: Located) {
        let (outward, solid) = (self.outward(design, found.part), found.solid(design));
        let (env, element) = (&mut self.env, found.element);
        for &gauge in gauges {
            match gauge {
                Gauge::Centre(slot) => {
                    let centre = grammar.own_centre(design, found);
                    env.set(slot, outward.map_or(centre, |outward| outward * centre).coords);
                }
                Gauge::Normal(slot) => {
                    let normal = solid.map_or_else(Vector::zeros, |solid| normal(solid, element));
                    env.set(slot, outward.map_or(normal, |outward| transform::carry_normal(&outward, &normal)));
                }
                Gauge::Direction(slot) => {
                    env.set(
                        slot,
                        (outward.unwrap_or_default() * span(solid, element)).try_normalize(0.0).unwrap_or_default(),
                    );
                }
                Gauge::Extent(slot) => env.set(slot, extent(design, found, &outward.unwrap_or_default())),
                Gauge::Angle(slot) => {
                    env.set(
                        slot,
                        if let (Some(solid), Element::Edge(edge)) = (solid, element) {
                            solid.dihedral(edge)
                        } else {
                            0.0
                        },
                    );
                }
                Gauge::Corners(slot) => {
                    let count = match (solid, element) {
                        (Some(solid), Element::Face(face)) => {
                            solid.true_corners(face, grammar.constraints.tolerance).len()
                        }
                        _ => 0,
                    };
                    env.set(slot, count as f64);
                }
                Gauge::Generation(slot) => env.set(slot, f64::from(generation(design, found))),
                Gauge::Value(label, slot) => env.set(slot, found.value(design, label)),
                Gauge::At(slot) => env.set(slot, outward.unwrap_or_default()),
                Gauge::Placement(slot) => env.set(slot, self.frame),
            }
        }
    }
}

/// The latest of the element's part and of the faces at it.
pub(super) fn generation(design: &Design, found: Located) -> u16 {
    let part = design.part(found.part);
    let of_part = part.placement().stamp.generation;
    let of_faces =
        |solid: &Solid| faces_at(solid, found.element).iter().map(|&face| solid.stamp(face).generation).max();
    let solid = part.solid().filter(|_| found.element != Element::Solid);
    solid.and_then(of_faces).map_or(of_part, |of_faces| of_faces.max(of_part))
}

fn normal(solid: &Solid, element: Element) -> Vector {
    let sum: Vector = faces_at(solid, element).into_iter().map(|face| solid.normal(face)).sum();
    sum.try_normalize(0.0).unwrap_or_default()
}

fn span(solid: Option<&Solid>, element: Element) -> Vector {
    if let (Some(solid), Element::Edge(edge)) = (solid, element) {
        solid.span(edge.half_edge())
    } else {
        Vector::zeros()
    }
}

fn extent(design: &Design, found: Located, outward: &Transform) -> f64 {
    let (part, growth) = (design.part(found.part), transform::determinant(outward).abs());
    match (part.solid(), found.element) {
        (solid, Element::Edge(_)) => (outward * span(solid, found.element)).norm(),
        (Some(solid), Element::Loop(id)) => {
            polygon::normal(&solid.outline(id).map(|point| outward * point).collect::<Vec<_>>()).norm() / 2.0
        }
        (Some(solid), Element::Face(face)) => solid.area_under(face, outward),
        (Some(solid), Element::Shell(shell)) => solid.shell_measures(shell).volume * growth,
        _ => part.shape().measures().volume * growth,
    }
}
