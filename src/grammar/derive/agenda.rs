//! The sites at which one rule is still worth trying. This is what makes matching incremental.
//!
//! A site where the rule failed becomes dormant until something changes in the region that the failure depended on. So
//! a derivation costs as much as its changes, however large the design has become.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::collide::BoxIndex;
use crate::design::Design;
use crate::geometry::Bounds;
use crate::grammar::site::DesignChange;
use crate::grammar::{PatternElement, Site};

/// A rule that draws random numbers may succeed on another try, so its site becomes dormant only after this many.
const MAX_CHANCE_FAILURES: u8 = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum SiteState {
    /// In the queue, with the number of failures so far.
    Waiting(u8),
    Taken(u8),
    /// Also the state of a site that lacks the label, or that the agenda has not seen.
    #[default]
    Dormant,
}

/// The result of trying a rule at a site.
#[derive(Clone, Copy, Debug)]
pub(super) enum SiteOutcome {
    /// The site is worth another try.
    Open,
    /// The rule failed, depending on this region, but may succeed with other random draws.
    FailedByChance(Bounds),
    /// The rule will fail until something changes in this region.
    Failed(Bounds),
}

#[derive(Default)]
pub(super) struct Agenda {
    waiting: VecDeque<Site>,
    /// Indexed by part and then by element. Handles are never reused, so the indices are dense.
    states: Vec<SmallVec<[SiteState; 8]>>,
    /// The dormant sites' regions, by position in `dormant`. A site that was woken by relabelling may remain here.
    regions: BoxIndex,
    dormant: Vec<Site>,
    free_slots: Vec<usize>,
    /// The dormant sites without a finite region, which any change wakes.
    unbounded: Vec<Site>,
}

impl Agenda {
    pub fn new(anchor: &PatternElement, design: &Design) -> Self {
        let mut agenda = Self::default();
        anchor.sites(design).for_each(|site| agenda.wake(site));
        agenda
    }

    #[inline]
    fn state(&mut self, site: Site) -> &mut SiteState {
        let (part, element) = (site.part as usize, site.element as usize);
        if self.states.get(part).is_none_or(|states| states.len() <= element) {
            self.grow_states(part, element);
        }
        &mut self.states[part][element]
    }

    #[cold]
    fn grow_states(&mut self, part: usize, element: usize) {
        self.states.resize(self.states.len().max(part + 1), SmallVec::new());
        let states = &mut self.states[part];
        states.resize((element + 1).max(2 * states.len()).next_multiple_of(8), SiteState::Dormant);
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn has_dormant_sites(&self) -> bool {
        self.dormant.len() > self.free_slots.len() || !self.unbounded.is_empty()
    }

    /// Takes out the waiting site at `position`, where 0 has waited longest. The caller must give it back.
    pub fn take(&mut self, position: usize) -> Option<Site> {
        let site = self.waiting.swap_remove_front(position)?;
        let state = self.state(site);
        if let SiteState::Waiting(failures) = *state {
            *state = SiteState::Taken(failures);
        }
        Some(site)
    }

    /// Puts back a taken site, and returns whether it is dormant. An outcome of `None` means that it lost its label.
    pub fn give_back(&mut self, site: Site, outcome: Option<SiteOutcome>) -> bool {
        let state = self.state(site);
        let SiteState::Taken(failures) = *state else { return false };
        match outcome {
            None => *state = SiteState::Dormant,
            Some(SiteOutcome::Open) => {
                *state = SiteState::Waiting(0);
                self.waiting.push_back(site);
            }
            Some(SiteOutcome::FailedByChance(_)) if failures + 1 < MAX_CHANCE_FAILURES => {
                *state = SiteState::Waiting(failures + 1);
                self.waiting.push_back(site);
            }
            Some(SiteOutcome::FailedByChance(region) | SiteOutcome::Failed(region)) => {
                *state = SiteState::Dormant;
                self.make_dormant(site, region);
                return true;
            }
        }
        false
    }

    fn make_dormant(&mut self, site: Site, region: Bounds) {
        if !region.longest_side().is_finite() || region.is_empty() {
            return self.unbounded.push(site);
        }
        let slot = self.free_slots.pop().unwrap_or(self.dormant.len());
        match self.dormant.get_mut(slot) {
            Some(freed) => *freed = site,
            None => self.dormant.push(site),
        }
        self.regions.insert(slot, region);
    }

    pub fn wake(&mut self, site: Site) {
        let state = self.state(site);
        if *state == SiteState::Dormant {
            *state = SiteState::Waiting(0);
            self.waiting.push_back(site);
        }
    }

    /// Queues the sites to which a change may have given the anchor's label.
    pub fn update(&mut self, anchor: &PatternElement, design: &Design, change: DesignChange) {
        change.for_each_site(design, anchor.kind, &anchor.labels, |found| {
            if anchor.is_labelled(design, found.site()) {
                self.wake(found.site());
            }
        });
    }

    /// Wakes the dormant sites whose failure depended on `region`.
    pub fn invalidate(&mut self, region: &Bounds) {
        let mut slots = Vec::new();
        self.regions.for_each(region, |slot| slots.push(slot));
        slots.sort_unstable();
        for slot in slots {
            self.regions.remove(slot);
            self.free_slots.push(slot);
            self.wake(self.dormant[slot]);
        }
        std::mem::take(&mut self.unbounded).into_iter().for_each(|site| self.wake(site));
    }
}
