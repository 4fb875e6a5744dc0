//! Interned labels, and an index from each label to what carries it, and with which value.
//!
//! Adding, removing, testing and picking the n-th carrier of a label all take constant time.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use super::handles::Kind;
use crate::geometry::transform::{mix, round_bits};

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

/// A label on an element, with its value if it is a label that has values.
pub(crate) type Tag = (Label, Option<f64>);

/// A hash of some tags that depends neither on their order nor on the run.
pub(crate) fn fingerprint(tags: impl Iterator<Item = Tag>) -> u64 {
    let one = |(label, value): Tag| {
        let seed = value.map_or(0, |value| round_bits(value * f64::from(1 << 26)));
        label.name().bytes().fold(mix(1, seed), |hash, byte| mix(hash, byte.into()))
    };
    tags.map(one).fold(0, u64::wrapping_add)
}

const ABSENT: u32 = u32::MAX;
/// The step in which `places` grows. A larger one saves time, and costs every small solid memory.
const GROWTH_STEP: usize = 16;

/// The elements of one kind that carry one label, as a sparse set.
#[derive(Clone, Debug)]
struct LabelSet {
    kind: Kind,
    label: Label,
    members: Vec<u32>,
    /// For each element, its position in `members`.
    places: Vec<u32>,
    /// For each element, its value. The list is empty for a label that has never had one.
    values: Vec<f64>,
}

impl LabelSet {
    fn place(&self, element: usize) -> Option<u32> {
        self.places.get(element).copied().filter(|&place| place != ABSENT)
    }

    fn value(&self, element: usize) -> Option<f64> {
        (!self.values.is_empty()).then(|| self.values.get(element).copied().unwrap_or(0.0))
    }

    #[inline]
    fn push(&mut self, element: u32) {
        if self.places.len() <= element as usize {
            self.places.resize((element as usize + 1).next_multiple_of(GROWTH_STEP), ABSENT);
        }
        self.places[element as usize] = self.members.len() as u32;
        self.members.push(element);
    }

    fn pop(&mut self) {
        let element = self.members.pop().expect("only a member is removed");
        self.places[element as usize] = ABSENT;
    }

    fn swap_remove(&mut self, place: u32) {
        let last = *self.members.last().expect("only a member is removed");
        let element = self.members.swap_remove(place as usize);
        self.places[last as usize] = place;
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
enum LabelChange {
    Added { set: u32, element: u32 },
    Removed { set: u32, element: u32, place: u32 },
    Valued { set: u32, element: u32, before: f64 },
}

/// Which elements carry which labels. Undoing restores the order of the carriers too, so that a
/// rule that was tried and taken back has no effect on later random choices.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelIndex {
    sets: Vec<LabelSet>,
    journal: Vec<LabelChange>,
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

    /// The labels of one element, in no particular order.
    pub fn tags(&self, kind: Kind, element: usize) -> impl Iterator<Item = Tag> {
        let carrying = self.sets.iter().filter(move |set| set.kind == kind && set.place(element).is_some());
        carrying.map(move |set| (set.label, set.value(element)))
    }

    /// Those labels of one element that have values.
    pub fn values(&self, kind: Kind, element: usize) -> impl Iterator<Item = Tag> {
        let valued = self.sets.iter().filter(move |set| !set.values.is_empty() && set.kind == kind);
        valued.filter(move |set| set.place(element).is_some()).map(move |set| (set.label, set.value(element)))
    }

    /// Returns `None` unless the element carries the label and the label has values.
    pub fn value(&self, kind: Kind, element: usize, label: Label) -> Option<f64> {
        let set = &self.sets[self.find(kind, label)?];
        set.place(element).and(set.value(element))
    }

    /// The sum of a label's values, on elements of all kinds.
    pub fn total(&self, label: Label) -> f64 {
        let sets = self.sets.iter().filter(|set| set.label == label);
        sets.flat_map(|set| set.members.iter().filter_map(|&element| set.value(element as usize))).sum()
    }

    pub fn add(&mut self, kind: Kind, element: usize, label: Label) {
        self.put(kind, element, label, None);
    }

    pub fn put(&mut self, kind: Kind, element: usize, label: Label, value: Option<f64>) {
        let set = self.find(kind, label).unwrap_or_else(|| {
            self.sets.push(LabelSet { kind, label, members: Vec::new(), places: Vec::new(), values: Vec::new() });
            self.sets.len() - 1
        });
        self.add_to(set, element, value);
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

    /// Takes off those labels of an element that have no values.
    pub fn clear_plain(&mut self, kind: Kind, element: usize) {
        for set in 0..self.sets.len() {
            if self.sets[set].kind == kind && self.sets[set].values.is_empty() {
                self.remove_from(set, element);
            }
        }
    }

    /// Gives `target` every label of `element` that it does not have already.
    pub fn inherit_labels(&mut self, kind: Kind, element: usize, target: usize) {
        for number in 0..self.sets.len() {
            let set = &self.sets[number];
            if set.kind == kind && set.place(element).is_some() && set.place(target).is_none() {
                self.add_to(number, target, set.value(element));
            }
        }
    }

    fn add_to(&mut self, set: usize, element: usize, value: Option<f64>) {
        if let Some(value) = value {
            let values = &mut self.sets[set].values;
            values.resize(values.len().max(element + 1), 0.0);
            let before = std::mem::replace(&mut values[element], value);
            if self.recording {
                self.journal.push(LabelChange::Valued { set: set as u32, element: element as u32, before });
            }
        }
        if self.sets[set].place(element).is_none() {
            self.sets[set].push(element as u32);
            if self.recording {
                self.journal.push(LabelChange::Added { set: set as u32, element: element as u32 });
            }
        }
    }

    #[inline]
    fn remove_from(&mut self, set: usize, element: usize) {
        if let Some(place) = self.sets[set].place(element) {
            self.sets[set].swap_remove(place);
            if self.recording {
                self.journal.push(LabelChange::Removed { set: set as u32, element: element as u32, place });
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
                LabelChange::Added { set, .. } => self.sets[set as usize].pop(),
                LabelChange::Valued { set, element, before } => {
                    self.sets[set as usize].values[element as usize] = before
                }
                LabelChange::Removed { set, element, place } => {
                    self.sets[set as usize].push(element);
                    self.sets[set as usize].swap_with_last(place);
                }
            }
        }
    }

    /// The elements whose labels or values have changed since `mark`, with repeats.
    pub fn changed_since(&self, mark: usize) -> impl Iterator<Item = (Kind, usize)> {
        use LabelChange::{Added, Removed, Valued};
        self.journal[mark..].iter().map(|&change| {
            let (Added { set, element } | Removed { set, element, .. } | Valued { set, element, .. }) = change;
            (self.sets[set as usize].kind, element as usize)
        })
    }

    /// Stops recording, and invalidates every mark.
    pub fn forget(&mut self) {
        self.recording = false;
        self.journal.clear();
    }
}

impl PartialEq for LabelIndex {
    fn eq(&self, other: &Self) -> bool {
        let same_values = |&(kind, label, members): &(Kind, Label, &[u32])| {
            members.iter().all(|&at| self.value(kind, at as usize, label) == other.value(kind, at as usize, label))
        };
        let all = self.all();
        all == other.all() && all.iter().all(same_values)
    }
}
