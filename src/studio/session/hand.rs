//! Pointing at the design, applying rules by hand, and moving along the timeline.

use std::time::{Duration, Instant};

use super::Session;
use crate::Settings;
use crate::error::Result;
use crate::geometry::Transform;
use crate::job::{Pin, Position, Spot, Timeline};
use crate::studio::inspect::{Inspection, Pick, pick};
use crate::studio::state::Selection;
use crate::studio::{Layer, Sight, Validity, scene};
use crate::words::counted;

/// Playing takes about this many seconds for a whole derivation, but is never slower than this rate.
const PLAYING_TIME: f64 = 8.0;
const SLOWEST_RATE: f64 = 4.0;

/// What is highlighted.
#[derive(Default)]
pub(super) struct Marks {
    pub hovered: Option<Spot>,
    pub selected: Option<Spot>,
    /// Nothing while they have yet to be found.
    pub matched: Option<Vec<Spot>>,
    /// What the previewed rule has made. The others are not shown meanwhile.
    pub previewed: Option<Layer>,
}

pub(super) fn seek(timeline: &mut Timeline, cursor: usize) {
    timeline.go(Position { cursor, ..timeline.position() });
}

impl Session {
    fn timeline(&mut self) -> Option<&mut Timeline> {
        self.settled.as_mut().filter(|_| self.run.is_none())?.timeline.as_mut()
    }

    /// The design is about to be another, and handles into it mean nothing there.
    pub(super) fn forget_marks(&mut self) {
        self.marks = Marks::default();
        (self.state.hover, self.state.selection, self.stale.highlights) = (None, None, true);
        if self.run.is_some() {
            self.state.matches = None;
        }
    }

    fn design_changes(&mut self) {
        self.forget_marks();
        self.settled.iter_mut().for_each(|settled| settled.validity = Validity::Unchecked);
        (self.stale.scene, self.stale.state) = (true, true);
    }

    fn look(&mut self, sight: Option<Sight>) -> Option<(Pick, Spot, Inspection)> {
        let settled = self.at_rest()?;
        let (design, problem) =
            (&*scene::marked(settled.design(), settled.outcome.problem()), settled.outcome.problem());
        let pick = pick(design, &settled.bounds, &sight?)?;
        Some((pick, pick.spot(design, problem), pick.inspect(design, problem)))
    }

    pub(super) fn hover(&mut self, sight: Option<Sight>) {
        let (spot, inspection) = self.look(sight).map(|(_, spot, inspection)| (spot, inspection)).unzip();
        self.stale.highlights |= spot != self.marks.hovered;
        (self.marks.hovered, self.state.hover) = (spot, inspection);
    }

    pub(super) fn select(&mut self, sight: Option<Sight>) -> Result<()> {
        self.preview(None);
        (self.marks.selected, self.state.selection, self.stale.highlights) = (None, None, true);
        let Some((pick, spot, inspection)) = self.look(sight) else { return Ok(()) };
        let seed = self.next_seed();
        let offers = self.timeline().map_or(Ok(Vec::new()), |timeline| {
            timeline.offers(pick.part, |design, kind| pick.elements(design, kind), seed)
        })?;
        let is_pinned = self.pin_at(spot.0).map(|pin| self.state.pins().any(|known| known.place() == pin));
        (self.marks.selected, self.state.selection) =
            (Some(spot), Some(Selection { inspection, offers, previewed: None, is_pinned }));
        self.playing = None;
        Ok(())
    }

    /// The name and the place of a part of the packing that is at rest, unless its document pins it.
    fn pin_at(&mut self, part: usize) -> Option<(String, Transform)> {
        let own = self.state.pins().count();
        let settled = self.at_rest()?;
        let of_document = settled.outcome.problem().pins()?.len().saturating_sub(own);
        let part = settled.design().parts().nth(part).filter(|_| part >= of_document)?;
        Some((part.name().to_owned(), *part.transform()))
    }

    /// Pins the selected part where it is, or lets it go, and packs again.
    pub(super) fn toggle_pin(&mut self) -> Result<()> {
        let Some(pin) = self.marks.selected.and_then(|spot| self.pin_at(spot.0)) else { return Ok(()) };
        let mut pins: Vec<_> = self.state.pins().map(Pin::place).collect();
        match pins.iter().position(|known| *known == pin) {
            Some(position) => _ = pins.remove(position),
            None => pins.push(pin),
        }
        self.configure(Settings { pins, ..self.state.settings.clone() })
    }

    pub(super) fn preview(&mut self, offer: Option<usize>) {
        if let Some(selection) = &mut self.state.selection {
            let offer = offer.filter(|&offer| selection.offers.get(offer).is_some_and(|offer| offer.refusal.is_none()));
            self.stale.scene |= std::mem::replace(&mut selection.previewed, offer) != offer;
        }
    }

    pub(super) fn apply(&mut self, offer: usize) -> Result<()> {
        let offer = self.state.selection.as_ref().and_then(|selection| selection.offers.get(offer)).cloned();
        if let Some((offer, timeline)) = offer.zip(self.timeline())
            && timeline.apply(&offer)?
        {
            self.design_changes();
        }
        Ok(())
    }

    pub(super) fn show_matches(&mut self, rule: Option<usize>) {
        (self.state.matches, self.marks.matched, self.stale.highlights) = (rule.map(|rule| (rule, 0)), None, true);
    }

    pub(super) fn begin_edit(&mut self, rule: usize, is_everywhere: bool) {
        let seed = self.next_seed();
        self.travel(|timeline| timeline.begin_edit(rule, is_everywhere, seed));
    }

    fn next_seed(&mut self) -> u64 {
        self.last_seed += 1;
        self.last_seed
    }

    /// Lets `journey` set the timeline on its way.
    pub(super) fn travel(&mut self, journey: impl FnOnce(&mut Timeline)) {
        self.playing = None;
        if let Some(timeline) = self.timeline() {
            journey(timeline);
            self.design_changes();
        }
    }

    pub(super) fn advance_timeline(&mut self, slice: Duration) -> Result<()> {
        let Some(timeline) = self.timeline() else { return Ok(()) };
        match timeline.advance(slice)? {
            Some(0) => self.notify(Some("That rule applies nowhere now.".to_owned())),
            Some(made) => self.notify((made > 1).then(|| format!("Applied it {}.", counted(made, "time")))),
            None => {}
        }
        Ok(())
    }

    pub(super) fn play(&mut self, is_on: bool) {
        if is_on && self.timeline().is_some_and(|timeline| timeline.position().cursor == timeline.length()) {
            self.travel(|timeline| seek(timeline, 0));
        }
        self.playing = (is_on && self.timeline().is_some()).then(Instant::now);
    }

    /// Moves the timeline on if it is playing, and returns whether it is.
    pub(super) fn advance_play(&mut self) -> bool {
        let Some((since, timeline)) = self.playing.zip(self.timeline()) else { return false };
        let (cursor, length) = (timeline.position().cursor, timeline.length());
        let due = (since.elapsed().as_secs_f64() * (length as f64 / PLAYING_TIME).max(SLOWEST_RATE)) as usize;
        if due > 0 {
            self.travel(|timeline| seek(timeline, cursor + due));
            self.playing = (cursor + due < length).then(Instant::now);
        }
        true
    }

    /// Puts a design that was changed by hand through the plain check. Returns whether there was one.
    pub(super) fn check(&mut self) -> bool {
        let Some(settled) = self.at_rest().filter(|settled| settled.validity == Validity::Unchecked) else {
            return false;
        };
        let checked = settled.outcome.problem().check(&settled.design().compacted());
        settled.validity =
            checked.map_or_else(|violation| Validity::Invalid(violation.to_string()), |()| Validity::Valid);
        self.stale.state = true;
        true
    }
}
