//! Where a search for a layout posts how things stand, and where those who watch it look.

use std::sync::{Arc, Mutex, MutexGuard};

use crate::design::Design;
use crate::error::Error;
use crate::search::Reading;

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Solved,
    /// What is still missing, and what the search has kept failing at.
    Short(Error),
    /// The search has proved that there is no layout.
    Impossible(Error),
}

/// The best layout so far.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub design: Design,
    pub verdict: Verdict,
}

#[derive(Default)]
struct Postings {
    best: Option<Draft>,
    current: Option<Design>,
    reading: Reading,
}

#[derive(Clone, Default)]
pub(crate) struct Easel(Arc<Mutex<Postings>>);

impl Easel {
    fn postings(&self) -> MutexGuard<'_, Postings> {
        self.0.lock().expect("nothing panics while it holds the easel")
    }

    /// Replaces the best draft. With `current`, the search is at work on that instead.
    pub fn post(&self, best: Draft, current: Option<Design>, reading: Reading) {
        *self.postings() = Postings { best: Some(best), current, reading };
    }

    pub fn best(&self) -> Option<Draft> {
        self.postings().best.clone()
    }

    pub fn current(&self) -> Option<Design> {
        let Postings { best, current, .. } = &*self.postings();
        current.as_ref().or(best.as_ref().map(|draft| &draft.design)).cloned()
    }

    pub fn reading(&self) -> Reading {
        self.postings().reading
    }
}
