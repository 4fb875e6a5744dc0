//! Handling commands, and scheduling the session's work.
//!
//! Commands are quick. Anything slow is done by [`Session::work`], one time slice at a time, so that the next command
//! is never kept waiting.

use std::time::{Duration, Instant};

use super::source::{DocumentSource, POLL_INTERVAL};
use super::{FinishedDesign, Session, SessionUpdate, Stale, TIME_SLICE, editing, thumbnails};
use crate::error::Result;
use crate::job::{Position, Timeline};
use crate::studio::command::Command;
use crate::studio::state::{Activity, StudioState, Validity};

/// How long a notice of success is shown.
const NOTICE_DURATION: Duration = Duration::from_secs(12);

impl Session {
    pub fn new() -> Self {
        let state = StudioState { gallery: thumbnails::shipped(), ..StudioState::default() };
        Self { state, stale: Stale { state: true, ..Stale::default() }, ..Self::default() }
    }

    pub fn handle_all(&mut self, commands: Vec<Command>) {
        let mut commands = commands.into_iter().peekable();
        while let Some(command) = commands.next() {
            if !commands.peek().is_some_and(|next| next.supersedes(&command)) {
                self.handle(command);
            }
            self.state.handled += 1;
            self.stale.state = true;
        }
    }

    fn handle(&mut self, command: Command) {
        if let Some(question) = self.question_before(&command) {
            (self.state.question, self.pending) = (Some(question), Some(command));
        } else {
            let result = self.dispatch(command);
            self.report_error(result);
        }
    }

    pub(super) fn has_hand_edits(&self) -> bool {
        self.finished.as_ref().and_then(|finished| finished.timeline.as_ref()).is_some_and(Timeline::has_unsaved_edits)
    }

    /// What to ask before a command that would lose unsaved edits.
    fn question_before(&self, command: &Command) -> Option<&'static str> {
        use Command::{Configure, Edit, Open, OpenShipped, Pack, PickVariant, Quit, Reload};
        let loses_text = matches!(command, Open(..) | OpenShipped(..) | Pack(..) | Reload | Quit);
        let loses_design = loses_text || matches!(command, Configure(_) | Edit(_) | PickVariant(_));
        match (loses_design && self.has_hand_edits(), loses_text && self.state.has_text_edits) {
            (false, false) => None,
            _ if *command == Reload => Some("The file has changed on disk. Reloading it loses your unsaved edits."),
            (true, true) => Some("The rules that you applied by hand and your edits to the document are not saved."),
            (true, false) => Some("The rules that you applied by hand are not saved."),
            (false, true) => Some("Your edits to the document are not saved."),
        }
    }

    fn dispatch(&mut self, command: Command) -> Result<()> {
        match command {
            Command::Open(path, settings) => self.open(path, settings)?,
            Command::OpenShipped(name, settings) => self.open_shipped(&name, settings)?,
            Command::Pack(order, settings) => self.pack(order, settings)?,
            Command::Configure(settings) => self.configure(settings)?,
            Command::Edit(text) => self.edit(&text)?,
            Command::Reload => self.reload()?,
            Command::Control(control) => self.control(control)?,
            Command::Show(shown) => {
                self.state.shown = shown;
                self.stale.scene |= self.run.is_some();
            }
            Command::MakeVariants => self.make_variants(),
            Command::PickVariant(position) => self.pick_variant(position),
            Command::RenderGallery => self.gallery.is_wanted = true,
            Command::Hover(pick_ray) => self.hover(pick_ray),
            Command::Select(pick_ray) => self.select(pick_ray)?,
            Command::TogglePin => self.toggle_pin()?,
            Command::Preview(offer) => self.preview(offer),
            Command::Apply(offer) => self.apply(offer)?,
            Command::ShowMatches(rule) => self.show_matches(rule),
            Command::ApplyEverywhere(rule) => self.begin_edit(rule, true),
            Command::ApplyAtRandom(rule) => self.begin_edit(rule, false),
            Command::Seek(cursor) => self.move_timeline(|timeline| editing::seek(timeline, cursor)),
            Command::Shift(by) => self.move_timeline(|timeline| {
                editing::seek(timeline, timeline.position().cursor.saturating_add_signed(by))
            }),
            Command::Play(is_on) => self.play(is_on),
            Command::Undo => self.move_timeline(Timeline::undo),
            Command::Redo => self.move_timeline(Timeline::redo),
            Command::SwitchBranch(branch) => {
                self.move_timeline(|timeline| timeline.go(Position { branch, cursor: usize::MAX }))
            }
            Command::ColourBy(colouring) => (self.state.colouring, self.stale.scene) = (colouring, true),
            Command::Export(path, options) => self.notify_result(|session| session.export(&path, &options)),
            Command::SaveDocument(path) => self.notify_result(|session| session.save_document(path)),
            Command::Answer(continues) => self.answer(continues)?,
            Command::Notify(notice) => self.notify(notice),
            Command::Quit => self.state.may_quit = true,
        }
        Ok(())
    }

    fn answer(&mut self, continues: bool) -> Result<()> {
        self.state.question = None;
        match self.pending.take() {
            Some(command) if continues => {
                let timeline = self.finished.as_mut().and_then(|finished| finished.timeline.as_mut());
                timeline.into_iter().for_each(Timeline::discard_unsaved);
                return self.dispatch(command);
            }
            // The editor goes back to the text that the design was made from.
            Some(Command::Edit(_)) => self.state.text_revision += 1,
            _ => {}
        }
        Ok(())
    }

    /// Shows an error in the document or its run, and falls back to the last good design.
    fn report_error(&mut self, result: Result<()>) {
        if let Err(error) = result {
            self.state.error = Some(error);
            self.stale.scene |= self.run.take().is_some();
            self.stale.state = true;
        }
    }

    /// Runs `operation` and shows its result as a notice. A failure stays until it is dismissed.
    fn notify_result(&mut self, operation: impl FnOnce(&mut Self) -> Result<String>) {
        match operation(self) {
            Ok(notice) => self.notify(Some(notice)),
            Err(error) => (self.state.notice, self.notice_ends) = (Some(error.to_string()), None),
        }
    }

    pub(super) fn notify(&mut self, notice: Option<String>) {
        (self.state.notice, self.notice_ends) = (notice, Some(Instant::now() + NOTICE_DURATION));
    }

    pub(super) fn activity(&self) -> Activity {
        match &self.run {
            Some(run) if run.is_paused => Activity::Paused,
            Some(_) => Activity::Running,
            None if self.finished.as_ref().is_some_and(FinishedDesign::is_busy) => Activity::Rewriting,
            None if self.variants.is_busy() => Activity::MakingVariants,
            None => Activity::Idle,
        }
    }

    /// The finished design, unless a run or a timeline move is in progress.
    pub(super) fn idle_design(&mut self) -> Option<&mut FinishedDesign> {
        self.finished.as_mut().filter(|finished| self.run.is_none() && !finished.is_busy())
    }

    /// Whether [`work`](Self::work) has something to do at once.
    pub fn is_busy(&self) -> bool {
        let is_unchecked = self.finished.as_ref().is_some_and(|finished| finished.validity == Validity::Unchecked);
        match self.activity() {
            Activity::Paused => false,
            Activity::Idle => self.playing.is_none() && (is_unchecked || self.gallery.is_busy()),
            _ => true,
        }
    }

    /// How long to wait for a command before calling [`work`](Self::work) anyway.
    pub fn idle_timeout(&self) -> Duration {
        match self.playing {
            _ if self.is_busy() => Duration::ZERO,
            Some(_) => TIME_SLICE,
            None => POLL_INTERVAL,
        }
    }

    /// Does one time slice of the most urgent work.
    pub fn work(&mut self) {
        if self.notice_ends.take_if(|end| Instant::now() >= *end).is_some() {
            self.stale.state |= self.state.notice.take().is_some();
        }
        if self.source.as_mut().is_some_and(DocumentSource::has_changed) {
            self.handle(Command::Reload);
            self.stale.state = true;
        }
        let result = match self.activity() {
            Activity::Running => self.advance_run(TIME_SLICE),
            Activity::Paused => Ok(()),
            Activity::Rewriting => self.advance_timeline(TIME_SLICE),
            Activity::MakingVariants => self.advance_variants().inspect_err(|_| self.variants.stop()),
            Activity::Idle => {
                // Checking waits until the design has been drawn and has stopped moving.
                if !self.advance_play() && !self.stale.scene && !self.check() {
                    self.advance_gallery();
                }
                Ok(())
            }
        };
        self.report_error(result);
    }

    /// Returns everything that the window has not been sent yet.
    pub fn take_update(&mut self) -> SessionUpdate {
        let drawn = self.draw();
        self.report_error(drawn);
        if std::mem::take(&mut self.stale.state) {
            self.update_derived_state();
            self.update.state = Some(self.state.clone());
        }
        std::mem::take(&mut self.update)
    }
}
