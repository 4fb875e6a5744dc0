//! The sites at which one rule is still worth trying. This is what makes matching incremental.
//!
//! A site where the rule failed sleeps, with the region that the failure depended on, until something
//! changes there. So a derivation costs as much as its changes, however large the design has become.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::ledger::Change;
use super::{Site, Sought};
use crate::collide::BoxIndex;
use crate::design::Design;
use crate::geometry::Bounds;

/// A rule that draws random numbers may have been unlucky, so it sleeps only after so many failures.
const CHANCES: u8 = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    /// With its failures so far.
    Waiting(u8),
    Taken(u8),
    /// Also of a site that has no label, or has not been heard of.
    #[default]
    Asleep,
}

/// How a site fared.
#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// It is worth another try.
    Open,
    /// It may do better with other random numbers.
    Unlucky(Bounds),
    /// It will fail until something changes in this region.
    Failed(Bounds),
}

#[derive(Default)]
pub(super) struct Agenda {
    waiting: VecDeque<Site>,
    /// By part and element. Handles are never reused, so these are dense.
    states: Vec<SmallVec<[State; 8]>>,
    /// The sleepers' regions, by their positions in `beds`. A site that was woken otherwise may still lie there.
    regions: BoxIndex,
    beds: Vec<Site>,
    free_beds: Vec<usize>,
    /// Those that any change wakes.
    restless: Vec<Site>,
}

impl Agenda {
    pub fn new(anchor: &Sought, design: &Design) -> Self {
        let mut agenda = Self::default();
        anchor.sites(design).for_each(|site| agenda.wake(site));
        agenda
    }

    #[inline]
    fn state(&mut self, site: Site) -> &mut State {
        let (part, element) = (site.part as usize, site.element as usize);
        if self.states.get(part).is_none_or(|states| states.len() <= element) {
            self.make_room(part, element);
        }
        &mut self.states[part][element]
    }

    #[cold]
    fn make_room(&mut self, part: usize, element: usize) {
        self.states.resize(self.states.len().max(part + 1), SmallVec::new());
        let states = &mut self.states[part];
        states.resize((element + 1).max(2 * states.len()).next_multiple_of(8), State::Asleep);
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn has_sleepers(&self) -> bool {
        self.beds.len() > self.free_beds.len() || !self.restless.is_empty()
    }

    /// Takes out a waiting site, 0 being the one that has waited longest. It must be given back.
    pub fn take(&mut self, position: usize) -> Option<Site> {
        let site = self.waiting.swap_remove_front(position)?;
        let state = self.state(site);
        if let State::Waiting(failures) = *state {
            *state = State::Taken(failures);
        }
        Some(site)
    }

    /// With no verdict, the site has lost its label. Returns whether it now sleeps.
    pub fn give_back(&mut self, site: Site, verdict: Option<Verdict>) -> bool {
        let state = self.state(site);
        let State::Taken(failures) = *state else { return false };
        match verdict {
            None => *state = State::Asleep,
            Some(Verdict::Open) => {
                *state = State::Waiting(0);
                self.waiting.push_back(site);
            }
            Some(Verdict::Unlucky(_)) if failures + 1 < CHANCES => {
                *state = State::Waiting(failures + 1);
                self.waiting.push_back(site);
            }
            Some(Verdict::Unlucky(region) | Verdict::Failed(region)) => {
                *state = State::Asleep;
                self.put_to_bed(site, region);
                return true;
            }
        }
        false
    }

    fn put_to_bed(&mut self, site: Site, region: Bounds) {
        if !region.longest_side().is_finite() || region.is_empty() {
            return self.restless.push(site);
        }
        let bed = self.free_beds.pop().unwrap_or(self.beds.len());
        if bed == self.beds.len() {
            self.beds.push(site)
        } else {
            self.beds[bed] = site
        }
        self.regions.insert(bed, region);
    }

    pub fn wake(&mut self, site: Site) {
        let state = self.state(site);
        if *state == State::Asleep {
            *state = State::Waiting(0);
            self.waiting.push_back(site);
        }
    }

    /// Takes in the sites that a change may have labelled.
    pub fn note(&mut self, anchor: &Sought, design: &Design, change: Change) {
        change.for_each_site(design, anchor.kind, &anchor.labels, |found| {
            if anchor.is_labelled(design, found.site()) {
                self.wake(found.site());
            }
        });
    }

    /// Wakes the sites that depend on a region.
    pub fn disturb(&mut self, region: &Bounds) {
        let mut beds = Vec::new();
        self.regions.for_each(region, |bed| beds.push(bed));
        beds.sort_unstable();
        for bed in beds {
            self.regions.remove(bed);
            self.free_beds.push(bed);
            self.wake(self.beds[bed]);
        }
        std::mem::take(&mut self.restless).into_iter().for_each(|site| self.wake(site));
    }
}
