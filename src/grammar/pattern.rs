//! The left side of a rule.
//!
//! It has an anchor, which is found by its label, and further elements, each of which is found from those
//! before it: through a shared vertex, by lying beside one, or in a spatial index.

use super::site::Located;
use super::{Named, Site, SymbolName, Unknown};
use crate::design::Design;
use crate::expression::Expression;
use crate::geometry::Transform;
use crate::kernel::{Kind, Label};

pub(crate) struct Pattern {
    /// The anchor first.
    pub wanted: Vec<Sought>,
    /// None of these may be found.
    pub absent: Vec<Sought>,
    pub condition: Option<Expression<bool>>,
    /// Whether it can match in more than one way at one site.
    pub has_ways: bool,
}

/// One element of a left side.
pub(crate) struct Sought {
    pub kind: Kind,
    pub name: Named,
    /// It has one of these, if there are any; all of `also`; and none of `lacks`.
    pub labels: Vec<Label>,
    pub also: Vec<Label>,
    pub lacks: Vec<Label>,
    /// The corners of a face, the ends of an edge, or the vertex, and whether each is bound already.
    pub corners: Vec<(Named, bool)>,
    pub pose: Option<Pose>,
    pub beside: Option<Named>,
    /// The farthest that its centre may be from the anchor's.
    pub within: Option<f64>,
    pub link: Link,
    pub condition: Option<Expression<bool>>,
}

/// Which symbol a part is, and where in the rule's frame.
pub(crate) struct Pose {
    /// The symbols that it may be, in the order of the element's labels.
    pub symbols: Vec<usize>,
    /// A variable for the symbol, and whether it is bound already.
    pub variable: Option<(SymbolName, bool)>,
    pub at: Option<Expression<Transform>>,
    pub unknowns: Vec<Unknown>,
}

/// Where the candidates for an element come from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Link {
    Anchor,
    /// Those that have this vertex.
    Corner(Named),
    Beside(Named),
    /// From the chart of this number: those near the anchor.
    Near(usize),
    /// From the chart of symbols: those at the pose.
    Posed,
    Anywhere,
}

impl Pattern {
    pub fn anchor(&self) -> &Sought {
        &self.wanted[0]
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = &Sought> {
        self.wanted.iter().chain(&self.absent)
    }
}

impl Sought {
    /// How many sites carry the label.
    pub fn count(&self, design: &Design) -> usize {
        self.labels.iter().map(|&label| design.count_labelled(self.kind, label)).sum()
    }

    /// The sites that carry the label.
    pub fn sites<'a>(&'a self, design: &'a Design) -> impl Iterator<Item = Site> + 'a {
        self.labels.iter().flat_map(|&label| Site::labelled(design, self.kind, label, 0))
    }

    /// One of the [`sites`](Self::sites), without a walk through those before it.
    pub fn nth_site(&self, design: &Design, mut position: usize) -> Option<Site> {
        let (last, others) = self.labels.split_last()?;
        for &label in others {
            match position.checked_sub(design.count_labelled(self.kind, label)) {
                Some(rest) => position = rest,
                None => return Site::labelled(design, self.kind, label, position).next(),
            }
        }
        Site::labelled(design, self.kind, *last, position).next()
    }

    /// Whether a site is among the [`sites`](Self::sites).
    pub(super) fn is_labelled(&self, design: &Design, site: Site) -> bool {
        self.labels.iter().any(|&label| site.of_kind(self.kind).has(design, label))
    }

    pub(super) fn has_labels(&self, design: &Design, found: Located) -> bool {
        let has = |&label: &Label| found.has(design, label);
        let is_there = if self.labels.is_empty() { found.exists(design) } else { self.labels.iter().any(has) };
        is_there && self.also.iter().all(has) && !self.lacks.iter().any(has)
    }
}
