//! Runs that are only made for their pictures: the gallery, and variants of the open document.

use std::sync::Arc;

use super::{SLICE, Session};
use crate::error::Result;
use crate::studio::picture::Picture;
use crate::studio::state::{Card, Subject};
use crate::words::{counted, rounded};
use crate::{Document, Error, Job, Limits, Outcome, Settings};

const VARIANTS: u64 = 6;
/// A timed search gets this share of its budget for each variant, but no more than these seconds.
const VARIANT_SHARE: f64 = 0.25;
const VARIANT_SECONDS: f64 = 1.5;
/// Long enough for a search to look like its document.
const GALLERY_SECONDS: f64 = 0.3;

#[derive(Default)]
pub(super) struct Gallery {
    pub is_wanted: bool,
    next: usize,
    job: Option<Job>,
}

impl Gallery {
    pub fn is_busy(&self) -> bool {
        self.is_wanted && self.next < Document::shipped_names().count()
    }
}

#[derive(Default)]
pub(super) struct Variants {
    /// Or the places in the list, if that is how the document varies.
    seeds: std::ops::Range<u64>,
    job: Option<Job>,
    made: Vec<Option<(u64, Outcome)>>,
}

impl Variants {
    pub fn is_busy(&self) -> bool {
        self.job.is_some() || !self.seeds.is_empty()
    }

    pub fn stop(&mut self) {
        (self.seeds.start, self.job) = (self.seeds.end, None);
    }
}

pub(super) fn shipped() -> Vec<Card> {
    let card = |name: &str| {
        let document =
            Document::open_shipped(name, Limits::default()).expect("the shipped documents are tested to open");
        Card {
            name: name.to_owned(),
            title: document.title().to_owned(),
            about: document.about().to_owned(),
            picture: None,
        }
    };
    Document::shipped_names().map(card).collect()
}

fn picture(outcome: &Outcome) -> Option<Arc<Picture>> {
    outcome.failure().is_none().then(|| Arc::new(Picture::of(outcome.design(), outcome.problem())))
}

/// The job with these settings; if it is a timed search, on the share of its time that `shorten` gives.
fn short_job(document: &Document, mut settings: Settings, shorten: impl Fn(f64) -> f64) -> Result<Job> {
    let job = Job::editable(document, &settings)?;
    let Some(seconds) = job.seconds_allowed().filter(|_| job.problem().properties().is_search) else { return Ok(job) };
    settings.seconds = Some(shorten(seconds));
    Job::editable(document, &settings)
}

impl Session {
    pub(super) fn advance_gallery(&mut self) {
        let Some(card) = self.state.gallery.get_mut(self.gallery.next).filter(|_| self.gallery.is_wanted) else {
            return;
        };
        let slot = &mut self.gallery.job;
        let mut advance = || -> Result<Option<Outcome>> {
            let fresh = || {
                short_job(&Document::open_shipped(&card.name, Limits::default())?, Settings::default(), |_| {
                    GALLERY_SECONDS
                })
            };
            let mut job = slot.take().map_or_else(fresh, Ok)?;
            if !job.advance(SLICE)? {
                return job.finish().map(Some);
            }
            *slot = Some(job);
            Ok(None)
        };
        // A card whose run fails does without a picture.
        if let Some(outcome) = advance().transpose() {
            card.picture = outcome.ok().as_ref().and_then(picture);
            (self.gallery.next, self.stale.state) = (self.gallery.next + 1, true);
        }
    }

    /// Each time it is asked, it goes on to the seeds after the last ones. A run in progress gives way.
    pub(super) fn make_variants(&mut self) {
        let Some(subject) = &self.state.subject else { return };
        let present =
            if subject.varies_by_pick() { self.state.settings.pick.unwrap_or(1) as u64 } else { subject.seed };
        let first = self.variants.seeds.end.max(present.saturating_add(1));
        self.stale.scene |= self.run.take().is_some();
        self.drop_variants();
        self.variants.seeds = first..first.saturating_add(VARIANTS);
    }

    fn varies_by_pick(&self) -> bool {
        self.state.subject.as_ref().is_some_and(Subject::varies_by_pick)
    }

    /// The settings of the variant of this number.
    fn varied(&self, number: u64) -> Settings {
        let settings = self.state.settings.clone();
        if self.varies_by_pick() {
            Settings { pick: Some(number as usize), ..settings }
        } else {
            Settings { seed: Some(number), ..settings }
        }
    }

    pub(super) fn drop_variants(&mut self) {
        (self.variants, self.state.variants) = (Variants::default(), Vec::new());
    }

    pub(super) fn advance_variants(&mut self) -> Result<()> {
        let advanced = self.advance_variant();
        advanced.inspect_err(|_| self.variants.stop())
    }

    fn advance_variant(&mut self) -> Result<()> {
        let mut job = match (self.variants.job.take(), self.opened.as_ref().and_then(|opened| opened.document.as_ref()))
        {
            (Some(running), _) => running,
            (None, Some(document)) => {
                let settings = self.varied(self.variants.seeds.start);
                self.variants.seeds.start += 1;
                short_job(document, settings, |seconds| (seconds * VARIANT_SHARE).min(VARIANT_SECONDS))?
            }
            (None, None) => return Err(Error::new("the document must run before it can have variants")),
        };
        if job.advance(SLICE)? {
            self.variants.job = Some(job);
            return Ok(());
        }
        let (outcome, number) = (job.finish()?, self.variants.seeds.start - 1);
        if let Some(failure) = outcome.failure().filter(|_| self.varies_by_pick()) {
            self.variants.stop();
            self.notify(Some(format!("No more variants: {}.", failure.message())));
            self.stale.state = true;
            return Ok(());
        }
        let about = match (outcome.failure(), outcome.packing(), outcome.objective()) {
            (Some(_), ..) => "not solved".to_owned(),
            (_, Some(packing), _) => {
                format!("{}, {:.1}% dense", counted(outcome.design().parts().len(), "part"), 100.0 * packing.density)
            }
            (.., Some(objective)) => format!("objective {}", rounded(objective)),
            _ => format!("volume {}", rounded(outcome.design().totals().volume)),
        };
        self.state.variants.push(Card {
            name: String::new(),
            title: format!("{} {number}", if self.varies_by_pick() { "Design" } else { "Seed" }),
            about,
            picture: picture(&outcome),
        });
        self.variants.made.push(outcome.failure().is_none().then_some((number, outcome)));
        self.stale.state = true;
        Ok(())
    }

    pub(super) fn pick_variant(&mut self, position: usize) {
        let Some((number, outcome)) = self.variants.made.get_mut(position).and_then(Option::take) else { return };
        self.state.subject.iter_mut().for_each(|subject| subject.seed = outcome.seed());
        (self.state.settings, self.state.samples, self.state.error) = (self.varied(number), Arc::default(), None);
        self.drop_variants();
        self.settle_on(outcome);
    }
}
