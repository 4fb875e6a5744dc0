//! Drawing whatever is stale, and summing the session up for the window.

use std::time::{Duration, Instant};

use super::Session;
use crate::Settings;
use crate::design::Design;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::job::{Format, Offer, Problem, Timeline};

use crate::studio::palette::{HOVERED, MATCHED, SELECTED};
use crate::studio::scenery::Scenery;
use crate::studio::state::{Figures, History};
use crate::studio::{Layer, Validity, command_line, scene};

/// A running design is drawn at most this often, and for at most one part in this many of the time.
const GLIMPSE: Duration = Duration::from_millis(80);
const WORK_PER_DRAWING: u32 = 4;
/// A design that is still growing is not drawn past this many faces, so that it can be stopped at once.
const MOST_GLIMPSED_FACES: usize = 1_500_000;

impl Session {
    pub(super) fn draw(&mut self) -> Result<()> {
        if self.run.is_some() {
            self.draw_run()?;
        } else if self.at_rest().is_some() {
            self.draw_settled()?;
        } else if self.settled.is_none() && std::mem::take(&mut self.stale.scene) {
            (self.news.scene, self.state.figures, self.state.legend) = (Some(Layer::default()), None, Vec::new());
        }
        if std::mem::take(&mut self.stale.highlights) {
            self.news.highlights = Some(self.highlights());
        }
        Ok(())
    }

    fn draw_run(&mut self) -> Result<()> {
        let Some(run) = self.run.as_ref().filter(|_| std::mem::take(&mut self.stale.scene)) else { return Ok(()) };
        let start = Instant::now();
        let (design, problem, is_paused) = (run.job.design(self.state.shown)?, run.job.shared_problem(), run.is_paused);
        if is_paused || design.face_count() <= MOST_GLIMPSED_FACES {
            self.draw_design(&design, &*problem, self.opening);
        }
        self.run
            .iter_mut()
            .for_each(|run| run.next_glimpse = Instant::now() + GLIMPSE.max(start.elapsed() * WORK_PER_DRAWING));
        self.stale.state = true;
        Ok(())
    }

    fn draw_settled(&mut self) -> Result<()> {
        let Some(mut settled) = self.settled.take() else { return Ok(()) };
        let (problem, mut done) = (settled.outcome.shared_problem(), Ok(()));
        if std::mem::take(&mut self.stale.scene) {
            let previewed = self
                .state
                .selection
                .as_ref()
                .and_then(|selection| Some(selection.offers[selection.previewed?].clone()));
            (self.marks.previewed, self.stale.highlights) = (None, true);
            match previewed.zip(settled.timeline.as_mut()) {
                None => settled.bounds = self.draw_design(settled.design(), &*problem, settled.opening),
                Some((offer, timeline)) => done = self.draw_preview(timeline, &offer, &*problem),
            }
        }
        if let (Some((rule, count)), None, Some(timeline)) =
            (&mut self.state.matches, &self.marks.matched, &mut settled.timeline)
            && timeline.has_rule(*rule)
        {
            let spots = timeline.matches(*rule).unwrap_or_else(|error| {
                done = Err(error);
                Vec::new()
            });
            (*count, self.marks.matched, self.stale.highlights, self.stale.state) =
                (spots.len(), Some(spots), true, true);
        }
        self.settled = Some(settled);
        done
    }

    /// Draws the design as a rule would leave it, with what that makes picked out. The figures stay those
    /// of the real design.
    fn draw_preview(&mut self, timeline: &mut Timeline, offer: &Offer, problem: &dyn Problem) -> Result<()> {
        timeline.preview(offer, |design, spots| {
            let design = &*scene::marked(design, problem);
            let scenery = Scenery::new(design, problem);
            let (layer, legend) = self.draughtsman.scene(design, &scenery, problem, self.state.colouring);
            (self.news.scene, self.state.legend) = (Some(layer), legend);
            let spots = spots.into_iter().map(|spot| (spot, SELECTED));
            self.marks.previewed = Some(self.draughtsman.highlights(design, &scenery.bounds, spots));
        })
    }

    /// Returns the design's bounds.
    fn draw_design(&mut self, design: &Design, problem: &dyn Problem, opening: u64) -> Bounds {
        let marked = scene::marked(design, problem);
        let scenery = Scenery::new(&marked, problem);
        let (layer, legend) = self.draughtsman.scene(&marked, &scenery, problem, self.state.colouring);
        (self.news.scene, self.state.legend, self.stale.state) = (Some(layer), legend, true);
        self.state.drawings += 1;
        self.state.figures = Some(Figures {
            parts: design.body_count(),
            totals: design.totals(),
            bounds: scenery.bounds,
            mesh_size: scenery.mesh_size(),
            frame: scenery.frame(&marked),
            is_flat: problem.is_flat(),
            is_packing: problem.pins().is_some(),
            rows: problem.summary(design),
            captions: scenery.captions(design).into(),
            opening,
        });
        scenery.bounds
    }

    fn highlights(&mut self) -> Layer {
        let Some(settled) = self.settled.as_ref().filter(|settled| self.run.is_none() && !settled.is_busy()) else {
            return Layer::default();
        };
        let marks = &self.marks;
        marks.previewed.clone().unwrap_or_else(|| {
            let spots = [
                (marks.matched.as_deref().unwrap_or_default(), MATCHED),
                (marks.hovered.as_slice(), HOVERED),
                (marks.selected.as_slice(), SELECTED),
            ];
            self.draughtsman.highlights(
                &scene::marked(settled.design(), settled.outcome.problem()),
                &settled.bounds,
                spots.into_iter().flat_map(|(spots, colour)| spots.iter().map(move |&spot| (spot, colour))),
            )
        })
    }

    /// Fills in the parts of the state that follow from the rest of the session.
    pub(super) fn sum_up(&mut self) {
        let settled = self.settled.as_ref().filter(|_| self.run.is_none());
        (self.state.activity, self.state.is_painting) = (self.activity(), self.gallery.is_busy());
        self.state.validity = settled.map_or(Validity::Unchecked, |settled| settled.validity.clone());
        self.state.history = settled.and_then(|settled| settled.timeline.as_ref()).map(|timeline| History {
            cursor: timeline.position().cursor,
            branch: timeline.position().branch,
            branches: timeline.lengths(),
            last_rule: timeline.last_rule(),
            can_undo: timeline.can_undo(),
            can_redo: timeline.can_redo(),
            is_playing: self.playing.is_some(),
        });
        self.state.has_hand_edits = self.has_hand_edits();
        if let Some(opened) = &self.opened {
            let has_shapes = self.state.figures.as_ref().is_none_or(|figures| figures.totals.faces > 0);
            let output = if has_shapes { Format::Stl } else { Format::Json }.file_name(&opened.stem());
            let saved = settled
                .and_then(|settled| settled.saved.as_ref().filter(|(_, position)| *position == settled.position()));
            self.state.command = match saved {
                Some((file, _)) => command_line::command(
                    file,
                    None,
                    &Settings { limits: self.state.settings.limits, ..Settings::default() },
                    &output,
                ),
                None => command_line::command(&opened.path, opened.order.as_ref(), &self.state.settings, &output),
            };
        }
    }
}
