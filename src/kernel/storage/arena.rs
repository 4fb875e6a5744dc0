//! Storage for one kind of element, with a journal of what was overwritten.
//!
//! Slots are never reused, so whatever was made since a mark lies beyond the length at that mark.
//! Undoing cuts those off, and only writes to older slots need a journal entry.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::handles::Handle;

/// The slots in one parallel task. It is fixed, so that sums come out the same on any number of threads.
const CHUNK: usize = 1 << 14;
const LIVE: &str = "a handle in use names a live element";

#[derive(Clone, Debug)]
pub(in crate::kernel) struct Arena<Id, T> {
    slots: Vec<Option<T>>,
    live: usize,
    /// Writes to slots below this are journalled.
    floor: usize,
    journal: Vec<(u32, Option<T>)>,
    handle: PhantomData<Id>,
}

/// A state that an arena can go back to.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) struct ArenaMark {
    slots: u32,
    live: u32,
    floor: u32,
    journal: usize,
}

impl<Id: Handle, T: Copy> Arena<Id, T> {
    /// The handle that the next [`add`](Self::add) will return.
    pub fn next_id(&self) -> Id {
        Id::from_index(self.slots.len())
    }

    pub fn add(&mut self, item: T) -> Id {
        let id = self.next_id();
        self.slots.push(Some(item));
        self.live += 1;
        id
    }

    pub fn remove(&mut self, id: Id) {
        self.record(id.index());
        self.slots[id.index()] = None;
        self.live -= 1;
    }

    pub fn contains(&self, id: Id) -> bool {
        self.slots.get(id.index()).is_some_and(Option::is_some)
    }

    pub fn len(&self) -> usize {
        self.live
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        self.slots.iter().enumerate().filter(|(_, slot)| slot.is_some()).map(|(index, _)| Id::from_index(index))
    }

    /// The [`ids`](Self::ids), in chunks for parallel work.
    pub fn par_chunks(&self) -> impl IndexedParallelIterator<Item = impl Iterator<Item = Id> + Send>
    where
        T: Sync,
    {
        self.slots.par_chunks(CHUNK).enumerate().map(|(run, slots)| {
            (run * CHUNK..).zip(slots).filter(|(_, slot)| slot.is_some()).map(|(index, _)| Id::from_index(index))
        })
    }

    #[inline(always)]
    fn record(&mut self, index: usize) {
        if index < self.floor {
            self.journal_slot(index);
        }
    }

    #[inline(never)]
    fn journal_slot(&mut self, index: usize) {
        self.journal.push((index as u32, self.slots[index]));
    }

    pub fn begin(&mut self) -> ArenaMark {
        let floor = std::mem::replace(&mut self.floor, self.slots.len());
        let (slots, live) = (self.slots.len() as u32, self.live as u32);
        ArenaMark { slots, live, floor: floor as u32, journal: self.journal.len() }
    }

    pub fn undo(&mut self, mark: ArenaMark) {
        for (index, slot) in self.journal.drain(mark.journal..).rev() {
            self.slots[index as usize] = slot;
        }
        self.slots.truncate(mark.slots as usize);
        self.live = mark.live as usize;
        self.floor = mark.floor as usize;
    }

    /// Makes the changes since `mark` part of the enclosing mark's.
    pub fn keep(&mut self, mark: ArenaMark) {
        self.floor = mark.floor as usize;
        if self.floor == 0 {
            self.journal.truncate(mark.journal);
        }
    }
}

impl<Id, T> Default for Arena<Id, T> {
    fn default() -> Self {
        Self { slots: Vec::new(), live: 0, floor: 0, journal: Vec::new(), handle: PhantomData }
    }
}

impl<Id, T: PartialEq> PartialEq for Arena<Id, T> {
    fn eq(&self, other: &Self) -> bool {
        self.slots == other.slots && self.live == other.live
    }
}

impl<Id: Handle, T> Index<Id> for Arena<Id, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        self.slots[id.index()].as_ref().expect(LIVE)
    }
}

impl<Id: Handle, T: Copy> IndexMut<Id> for Arena<Id, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: Id) -> &mut T {
        self.record(id.index());
        self.slots[id.index()].as_mut().expect(LIVE)
    }
}
