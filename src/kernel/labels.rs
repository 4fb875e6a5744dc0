//! Interned labels, and an index from each label to what carries it.
//!
//! Adding, removing, testing and picking the n-th carrier of a label all take constant time.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use super::{Element, Kind, Solid};

/// A name that elements of a solid can carry. Comparing two is as cheap as comparing pointers.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Label(&'static str);

impl Label {
    /// The label of that name. Each distinct name is kept until the program ends.
    pub fn new(name: &str) -> Self {
        static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let known = names.get(name).copied();
        Self(known.unwrap_or_else(|| {
            let interned: &'static str = String::leak(name.to_owned());
            names.insert(interned);
            interned
        }))
    }

    /// The label's name.
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

const ABSENT: u32 = u32::MAX;

/// The elements of one kind that carry one label, as a sparse set.
#[derive(Clone, Debug)]
struct Carriers {
    kind: Kind,
    label: Label,
    members: Vec<u32>,
    /// For each element, its position in `members`.
    places: Vec<u32>,
}

impl Carriers {
    fn place(&self, element: usize) -> Option<u32> {
        self.places.get(element).copied().filter(|&place| place != ABSENT)
    }

    fn push(&mut self, element: u32) {
        if self.places.len() <= element as usize {
            self.places.resize(element as usize + 1, ABSENT);
        }
        self.places[element as usize] = self.members.len() as u32;
        self.members.push(element);
    }

    fn pop(&mut self) {
        let element = self.members.pop().expect("only a member is removed");
        self.places[element as usize] = ABSENT;
    }

    fn swap_with_last(&mut self, place: u32) {
        let last = self.members.len() - 1;
        self.members.swap(place as usize, last);
        self.places[self.members[place as usize] as usize] = place;
        self.places[self.members[last] as usize] = last as u32;
    }
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Added { set: u32 },
    Removed { set: u32, element: u32, place: u32 },
}

/// Which elements carry which labels. Undoing restores the order of the carriers too, so that a
/// rule that was tried and taken back has no effect on later random choices.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelIndex {
    sets: Vec<Carriers>,
    journal: Vec<Change>,
    recording: bool,
}

impl LabelIndex {
    fn find(&self, kind: Kind, label: Label) -> Option<usize> {
        self.sets.iter().position(|set| set.label == label && set.kind == kind)
    }

    pub fn has(&self, kind: Kind, element: usize, label: Label) -> bool {
        self.find(kind, label).is_some_and(|set| self.sets[set].place(element).is_some())
    }

    pub fn carriers(&self, kind: Kind, label: Label) -> &[u32] {
        self.find(kind, label).map_or(&[], |set| &self.sets[set].members)
    }

    /// Every label in use with its carriers, by kind and then by name.
    pub fn all(&self) -> Vec<(Kind, Label, &[u32])> {
        let used = self.sets.iter().filter(|set| !set.members.is_empty());
        let mut all: Vec<_> = used.map(|set| (set.kind, set.label, &set.members[..])).collect();
        all.sort_by_key(|&(kind, label, _)| (kind, label.name()));
        all
    }

    /// The labels of one element, by name.
    pub fn of(&self, kind: Kind, element: usize) -> Vec<Label> {
        let carrying = self.sets.iter().filter(|set| set.kind == kind && set.place(element).is_some());
        let mut labels: Vec<Label> = carrying.map(|set| set.label).collect();
        labels.sort_by_key(|label| label.name());
        labels
    }

    pub fn add(&mut self, kind: Kind, element: usize, label: Label) {
        let set = self.find(kind, label).unwrap_or_else(|| {
            self.sets.push(Carriers { kind, label, members: Vec::new(), places: Vec::new() });
            self.sets.len() - 1
        });
        self.add_to(set, element);
    }

    pub fn remove(&mut self, kind: Kind, element: usize, label: Label) {
        if let Some(set) = self.find(kind, label) {
            self.remove_from(set, element);
        }
    }

    pub fn clear(&mut self, kind: Kind, element: usize) {
        for set in 0..self.sets.len() {
            if self.sets[set].kind == kind {
                self.remove_from(set, element);
            }
        }
    }

    /// Gives `heir` every label that `element` has.
    pub fn bequeath(&mut self, kind: Kind, element: usize, heir: usize) {
        for set in 0..self.sets.len() {
            if self.sets[set].kind == kind && self.sets[set].place(element).is_some() {
                self.add_to(set, heir);
            }
        }
    }

    fn add_to(&mut self, set: usize, element: usize) {
        if self.sets[set].place(element).is_none() {
            self.sets[set].push(element as u32);
            if self.recording {
                self.journal.push(Change::Added { set: set as u32 });
            }
        }
    }

    fn remove_from(&mut self, set: usize, element: usize) {
        if let Some(place) = self.sets[set].place(element) {
            self.sets[set].swap_with_last(place);
            self.sets[set].pop();
            if self.recording {
                self.journal.push(Change::Removed { set: set as u32, element: element as u32, place });
            }
        }
    }

    /// Starts to record changes, and returns a mark for [`undo`](Self::undo).
    pub fn begin(&mut self) -> usize {
        self.recording = true;
        self.journal.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.journal.drain(mark..).rev() {
            match change {
                Change::Added { set } => self.sets[set as usize].pop(),
                Change::Removed { set, element, place } => {
                    self.sets[set as usize].push(element);
                    self.sets[set as usize].swap_with_last(place);
                }
            }
        }
    }

    /// Stops recording, and makes every mark void.
    pub fn forget(&mut self) {
        self.recording = false;
        self.journal.clear();
    }
}

impl PartialEq for LabelIndex {
    fn eq(&self, other: &Self) -> bool {
        self.all() == other.all()
    }
}

impl Solid {
    /// Puts a label on an element, which keeps the labels that it has.
    pub fn label(&mut self, element: impl Into<Element>, label: Label) {
        let element = element.into();
        if self.contains(element) {
            let (kind, index) = element.split();
            self.labels.add(kind, index, label);
        }
    }

    /// Takes a label off an element, if it is there.
    pub fn unlabel(&mut self, element: impl Into<Element>, label: Label) {
        let (kind, index) = element.into().split();
        self.labels.remove(kind, index, label);
    }

    /// Whether an element carries a label.
    pub fn has_label(&self, element: impl Into<Element>, label: Label) -> bool {
        let (kind, index) = element.into().split();
        self.labels.has(kind, index, label)
    }

    /// The labels of an element, in the order of their names.
    pub fn labels(&self, element: impl Into<Element>) -> Vec<Label> {
        let (kind, index) = element.into().split();
        self.labels.of(kind, index)
    }

    /// The elements of one kind that carry a label. The others are not looked at.
    pub fn labelled(&self, kind: Kind, label: Label) -> impl ExactSizeIterator<Item = Element> {
        self.labels.carriers(kind, label).iter().map(move |&index| Element::new(kind, index as usize))
    }

    pub(crate) fn label_index(&self) -> &LabelIndex {
        &self.labels
    }
}
