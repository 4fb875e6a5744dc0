//! Symbols: parts that are known by a name and a transform, whatever solid stands for them.

use nalgebra::Matrix3;

use super::Grammar;
use super::site::Located;
use crate::design::Design;
use crate::geometry::{Point, Transform, Vector, transform};
use crate::kernel::{Element, Kind, Label};

pub(crate) struct Symbol {
    /// Every part that is this symbol carries it.
    pub label: Label,
    pub shape: usize,
    /// The motions that leave it as it is, the identity first.
    pub symmetry: Vec<Transform>,
    /// A point that they all leave in place.
    pub pivot: Point,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SymbolName {
    Fixed(usize),
    /// By its number in the rule.
    Variable(usize),
}

impl Symbol {
    pub fn new(label: Label, shape: usize, symmetry: Vec<Transform>) -> Self {
        let pivot = symmetry.iter().map(transform::offset).sum::<Vector>() / symmetry.len() as f64;
        Self { label, shape, symmetry, pivot: pivot.into() }
    }

    /// Whether two transforms place it alike.
    pub(super) fn coincides(&self, placed: &Transform, wanted: &Transform) -> bool {
        self.symmetry.iter().any(|motion| transform::is_same(wanted, &(placed * motion)))
    }
}

impl Grammar {
    pub(super) fn symbol_of(&self, design: &Design, part: usize) -> Option<&Symbol> {
        self.symbols.iter().find(|symbol| design.labels.has(Kind::Solid, part, symbol.label))
    }

    /// The middle of an element, in its part's own coordinates. That of a symbol is its pivot.
    pub(super) fn own_centre(&self, design: &Design, found: Located) -> Point {
        let part = design.part(found.part);
        match (part.solid(), found.element) {
            (Some(solid), Element::Vertex(vertex)) => solid.point(vertex),
            (Some(solid), Element::Edge(edge)) => solid.point(solid.ends(edge)[0]) + solid.span(edge.half_edge()) / 2.0,
            (Some(solid), Element::Loop(id)) => {
                (solid.outline(id).map(|point| point.coords).sum::<Vector>() / solid.outline(id).count() as f64).into()
            }
            (Some(solid), Element::Face(face)) => solid.centre(face),
            (Some(solid), Element::Shell(shell)) => solid.shell_measures(shell).centroid,
            _ => self
                .symbol_of(design, found.part)
                .map_or_else(|| part.shape().measures().centroid, |symbol| symbol.pivot),
        }
    }

    /// The middle of an element, in the design's coordinates.
    pub(super) fn centre(&self, design: &Design, found: Located) -> Point {
        design.part(found.part).transform() * self.own_centre(design, found)
    }
}

/// The unturned cube with the same centre as the placed unit cube, and the length of its z edge.
pub(super) fn rounded(placement: &Transform) -> Transform {
    let (centre, side) = (placement * Point::new(0.5, 0.5, 0.5), (placement * Vector::z()).norm());
    transform::from_parts(&Matrix3::from_diagonal_element(side), &centre.coords.add_scalar(-side / 2.0))
}
