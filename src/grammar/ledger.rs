//! A design that records how it is changed, so that a change can be listed, and taken back.

use std::sync::Arc;

use smallvec::SmallVec;

use super::site::Located;
use super::{Grammar, Symbol, symbol};
use crate::design::{Design, Placement, Shape};
use crate::kernel::{Element, FaceId, Kind, Label, Solid, Stamp};

/// What there was before a change.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    pub parts: usize,
    shapes: usize,
    labels: usize,
    faces: isize,
    entries: usize,
}

#[derive(Clone, Copy, Debug)]
enum Entry {
    /// The solid of `shape` has an open change. Before it, the part had the shape `before`.
    Edited {
        part: usize,
        shape: usize,
        before: usize,
        faces: usize,
        reshapes: bool,
    },
    Replaced {
        part: usize,
        before: Placement,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    /// It is new, moved, rebuilt or gone.
    Part(usize),
    /// Its labels have changed or, if it is a face, perhaps its outline. It may be gone.
    Element(Located),
}

#[derive(Clone)]
pub(super) struct Ledger {
    pub design: Design,
    /// The edits of an open change are counted when it is closed.
    faces: isize,
    entries: Vec<Entry>,
    marks: Vec<Mark>,
    /// This shape is that of nothing. It and those before it are the document's, and are shared.
    nothing: usize,
}

impl Ledger {
    pub fn new(grammar: &Grammar) -> Self {
        let (design, nothing) = (grammar.start.clone(), grammar.nothing());
        Self { faces: design.face_count() as isize, design, entries: Vec::new(), marks: Vec::new(), nothing }
    }

    pub fn faces(&self) -> usize {
        self.faces.max(0) as usize
    }

    /// How many changes can be undone.
    pub fn depth(&self) -> usize {
        self.marks.len()
    }

    /// Of the last change.
    pub fn mark(&self) -> Mark {
        self.marks.last().copied().expect("a change has been begun")
    }

    pub fn begin(&mut self) {
        let Self { design, faces, entries, .. } = self;
        let (parts, shapes, labels) = (design.placements.len(), design.shapes.len(), design.labels.begin());
        self.marks.push(Mark { parts, shapes, labels, faces: *faces, entries: entries.len() });
    }

    /// Ends the steps of a change. A part that they have emptied is deleted.
    pub fn close(&mut self) {
        for position in self.mark().entries..self.entries.len() {
            if let Entry::Edited { part, shape, faces, .. } = self.entries[position] {
                let now = self.design.shapes[shape].face_count();
                self.faces += now as isize - faces as isize;
                if now == 0 && self.design.placements[part].shape == shape {
                    self.delete(part);
                }
            }
        }
    }

    /// A part's solid, to be changed; nothing if it has none.
    pub fn edit(&mut self, part: usize, will_reshape: bool) -> Option<&mut Solid> {
        let (first, before) = (self.mark().entries, self.design.placements[part].shape);
        for entry in self.entries[first..].iter_mut().rev() {
            if let Entry::Edited { shape, reshapes, .. } = entry
                && *shape == before
            {
                *reshapes |= will_reshape;
                return Some(solid_mut(&mut self.design, before, will_reshape));
            }
        }
        let faces = self.design.shapes[before].solid()?.face_count();
        let shape = if self.is_shared(before) { self.keep_shape(self.design.shapes[before].clone()) } else { before };
        self.design.placements[part].shape = shape;
        self.entries.push(Entry::Edited { part, shape, before, faces, reshapes: will_reshape });
        let solid = solid_mut(&mut self.design, shape, will_reshape);
        solid.begin();
        Some(solid)
    }

    /// A part's solid, for its labels to be changed for good; nothing if it shares that.
    pub fn own_solid(&mut self, part: usize) -> Option<&mut Solid> {
        let shape = self.design.placements[part].shape;
        (!self.is_shared(shape)).then(|| solid_mut(&mut self.design, shape, false))
    }

    /// Whether a shape is one of the document's. Any other belongs to one part.
    pub fn is_shared(&self, shape: usize) -> bool {
        shape <= self.nothing
    }

    /// Returns its position, for one part to use.
    pub fn keep_shape(&mut self, shape: Arc<Shape>) -> usize {
        self.design.shapes.push(shape);
        self.design.shapes.len() - 1
    }

    #[inline(always)]
    pub fn add(&mut self, placement: Placement) -> usize {
        self.faces += self.design.shapes[placement.shape].face_count() as isize;
        self.design.add(placement)
    }

    pub fn replace(&mut self, part: usize, placement: Placement) {
        let before = self.design.replace(part, placement);
        let faces = |shape: usize| self.design.shapes[shape].face_count() as isize;
        self.faces += faces(placement.shape) - faces(before.shape);
        self.entries.push(Entry::Replaced { part, before });
    }

    /// Makes a part into a symbol, for good if no change is open. Of its labels it keeps only those that have values.
    pub fn recast(&mut self, part: usize, symbol: &Symbol, stamp: Stamp, is_round: bool) {
        let placement = &self.design.placements[part];
        if !self.marks.is_empty() {
            self.entries.push(Entry::Replaced { part, before: *placement });
        }
        let faces = |shape: usize| self.design.shapes[shape].face_count() as isize;
        self.faces += faces(symbol.shape) - faces(placement.shape);
        self.design.set_shape(part, symbol.shape);
        let placement = &mut self.design.placements[part];
        placement.stamp = stamp;
        if is_round {
            placement.transform = symbol::rounded(&placement.transform);
        }
        self.design.labels.clear_plain(Kind::Solid, part);
        self.design.label_as_its_solid(part);
        self.design.labels.add(Kind::Solid, part, symbol.label);
    }

    pub fn delete(&mut self, part: usize) {
        self.design.labels.clear(Kind::Solid, part);
        self.replace(part, Placement { shape: self.nothing, ..self.design.placements[part] });
    }

    fn last_entries(&self) -> &[Entry] {
        &self.entries[self.mark().entries..]
    }

    /// Whether the last change did more than add parts and change their labels.
    pub fn has_touched_solids(&self) -> bool {
        !self.last_entries().is_empty()
    }

    /// The parts that were there before the last change, and that it has moved, rebuilt or deleted.
    pub fn replaced(&self) -> impl Iterator<Item = usize> {
        let first_new = self.mark().parts;
        self.last_entries().iter().filter_map(move |entry| match *entry {
            Entry::Replaced { part, .. } if part < first_new => Some(part),
            _ => None,
        })
    }

    /// The solids that the last change has edited and that their parts still have, and whether it reshaped each.
    fn edited(&self) -> impl Iterator<Item = (usize, &Solid, bool)> {
        self.last_entries().iter().filter_map(|entry| match *entry {
            Entry::Edited { part, shape, reshapes, .. } if self.design.placements[part].shape == shape => {
                Some((part, self.design.shapes[shape].solid()?, reshapes))
            }
            _ => None,
        })
    }

    /// The parts that the last change has reshaped, with their solids.
    pub fn reshaped_solids(&self) -> impl Iterator<Item = (usize, &Solid)> {
        self.edited().filter(|&(.., reshapes)| reshapes).map(|(part, solid, _)| (part, solid))
    }

    /// The same parts, with the faces that it made, changed or killed.
    pub fn reshaped(&self) -> impl Iterator<Item = (usize, SmallVec<[FaceId; 16]>)> {
        self.reshaped_solids().map(|(part, solid)| (part, solid.changed_faces()))
    }

    /// All that the last change did, with repeats.
    pub fn changes(&self) -> impl Iterator<Item = Change> {
        let faces =
            self.reshaped().flat_map(|(part, faces)| faces.into_iter().map(move |face| Located::new(part, face)));
        self.relabellings().chain(faces.map(Change::Element))
    }

    /// Those of the [`changes`](Self::changes) by which something may have come to carry a label, or ceased to.
    pub fn relabellings(&self) -> impl Iterator<Item = Change> {
        let mark = self.mark();
        let wholes = self.replaced().chain(mark.parts..self.design.placements.len()).map(Change::Part);
        let parts = self.design.labels.changed_since(mark.labels).filter(move |&(_, part)| part < mark.parts);
        let within = self
            .edited()
            .flat_map(|(part, solid, _)| solid.relabelled().map(move |element| Located::new(part, element)));
        wholes.chain(parts.map(|(_, part)| Located::whole(part)).chain(within).map(Change::Element))
    }

    pub fn undo(&mut self) {
        let mark = self.marks.pop().expect("only what is not settled is undone");
        while self.entries.len() > mark.entries {
            match self.entries.pop().expect("there is an entry") {
                Entry::Edited { part, shape, before, reshapes, .. } => {
                    solid_mut(&mut self.design, shape, reshapes).undo();
                    self.design.placements[part].shape = before;
                }
                Entry::Replaced { part, before } => _ = self.design.replace(part, before),
            }
        }
        self.design.truncate(mark.parts);
        self.design.shapes.truncate(mark.shapes);
        self.design.labels.undo(mark.labels);
        self.faces = mark.faces;
    }

    /// Makes every change final, and frees what undoing would need.
    pub fn settle(&mut self) {
        let design = &mut self.design;
        for entry in &self.entries {
            if let Entry::Edited { shape, .. } = *entry {
                solid_mut(design, shape, false).keep();
            }
        }
        for entry in self.entries.drain(..) {
            if let Entry::Replaced { part, before } = entry
                && before.shape > self.nothing
                && before.shape != design.placements[part].shape
            {
                design.shapes[before.shape] = design.shapes[self.nothing].clone();
            }
        }
        self.marks.clear();
        design.labels.forget();
    }
}

fn solid_mut(design: &mut Design, shape: usize, reshapes: bool) -> &mut Solid {
    Arc::make_mut(&mut design.shapes[shape]).solid_mut(reshapes).expect("only a solid is edited")
}

impl Change {
    pub fn part(self) -> usize {
        let (Self::Part(part) | Self::Element(Located { part, .. })) = self;
        part
    }

    /// Shows `visit` the elements of a kind that may have moved, or may have gained or lost one of the labels.
    pub fn for_each_site(self, design: &Design, kind: Kind, labels: &[Label], mut visit: impl FnMut(Located)) {
        match self {
            _ if kind == Kind::Solid => visit(Located::whole(self.part())),
            Self::Part(part) if part < design.placements.len() => {
                let carriers = labels.iter().flat_map(|&label| design.part(part).carriers(kind, label));
                carriers.for_each(|&index| visit(Located::new(part, Element::new(kind, index as usize))));
            }
            Self::Element(found) if found.element.kind() == kind => visit(found),
            Self::Element(found) if found.element.kind() == Kind::Face && found.exists(design) => {
                found.beside(design, kind).into_iter().for_each(visit);
            }
            _ => {}
        }
    }
}
