//! The studio's work: one open document, its run, and the design that is being looked at.
//!
//! Commands are quick. What takes long is done by [`Session::work`], a slice at a time, so that another
//! command is never kept waiting.

mod cards;
mod files;
mod hand;
mod run;
mod show;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use self::cards::{Gallery, Variants};
use self::files::Opened;
use self::hand::Marks;
use self::run::Run;
use super::scene::Draughtsman;
use super::state::Subject;
use super::worker::News;
use super::{Activity, Command, State, Validity};
use crate::design::Design;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::job::{Position, Timeline};

use crate::{Outcome, Settings};

/// The longest that a command waits for work to pause.
const SLICE: Duration = Duration::from_millis(25);
/// How often an idle session looks at its file.
const WATCH: Duration = Duration::from_millis(300);
/// How long good news is shown.
const NOTICE: Duration = Duration::from_secs(12);

/// The last good design. It stays until another run has succeeded.
struct Settled {
    outcome: Outcome,
    /// Holds the design instead of the outcome, if rules made it.
    timeline: Option<Timeline>,
    bounds: Bounds,
    validity: Validity,
    opening: u64,
    /// What it was made from, for the controls to go back to if a later run is cancelled.
    text: Arc<str>,
    settings: Settings,
    subject: Option<Subject>,
    /// The file that it was last saved to, and where the timeline stood.
    saved: Option<(PathBuf, Option<Position>)>,
}

impl Settled {
    fn design(&self) -> &Design {
        self.timeline.as_ref().map_or_else(|| self.outcome.design(), Timeline::design)
    }

    fn position(&self) -> Option<Position> {
        self.timeline.as_ref().map(Timeline::position)
    }

    fn is_busy(&self) -> bool {
        self.timeline.as_ref().is_some_and(Timeline::is_busy)
    }
}

/// What has to be sent to the window again.
#[derive(Default)]
struct Stale {
    state: bool,
    scene: bool,
    highlights: bool,
}

pub(super) struct Session {
    state: State,
    stale: Stale,
    news: News,
    opened: Option<Opened>,
    /// Counts the documents that have been opened.
    opening: u64,
    run: Option<Run>,
    settled: Option<Settled>,
    marks: Marks,
    /// When the timeline last moved, while it plays.
    playing: Option<Instant>,
    variants: Variants,
    gallery: Gallery,
    /// The command that waits for the answer to the question.
    pending: Option<Command>,
    notice_ends: Option<Instant>,
    draughtsman: Draughtsman,
    /// Each random choice of a hand edit gets a seed of its own.
    last_seed: u64,
}

impl Default for Session {
    fn default() -> Self {
        Self {
            state: State { gallery: cards::shipped(), ..State::default() },
            stale: Stale { state: true, ..Stale::default() },
            news: News::default(),
            opened: None,
            opening: 0,
            run: None,
            settled: None,
            marks: Marks::default(),
            playing: None,
            variants: Variants::default(),
            gallery: Gallery::default(),
            pending: None,
            notice_ends: None,
            draughtsman: Draughtsman::default(),
            last_seed: 0,
        }
    }
}

impl Session {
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
        match self.question_before(&command) {
            Some(question) => (self.state.question, self.pending) = (Some(question), Some(command)),
            None => self.carry_out(command),
        }
    }

    fn has_hand_edits(&self) -> bool {
        self.settled.as_ref().and_then(|settled| settled.timeline.as_ref()).is_some_and(Timeline::has_unsaved_edits)
    }

    /// What to ask before a command that would lose unsaved edits.
    fn question_before(&self, command: &Command) -> Option<&'static str> {
        let loses_text = matches!(
            command,
            Command::Open(..) | Command::OpenShipped(..) | Command::Pack(..) | Command::Reload | Command::Quit
        );
        let loses_design =
            loses_text || matches!(command, Command::Configure(_) | Command::Edit(_) | Command::PickVariant(_));
        match (loses_design && self.has_hand_edits(), loses_text && self.state.has_text_edits) {
            (false, false) => None,
            _ if *command == Command::Reload => {
                Some("The file has changed on disk. Reloading it loses your unsaved edits.")
            }
            (true, true) => Some("The rules that you applied by hand and your edits to the document are not saved."),
            (true, false) => Some("The rules that you applied by hand are not saved."),
            (false, true) => Some("Your edits to the document are not saved."),
        }
    }

    fn carry_out(&mut self, command: Command) {
        let done = self.dispatch(command);
        self.report(done);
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
            Command::PaintGallery => self.gallery.is_wanted = true,
            Command::Hover(sight) => self.hover(sight),
            Command::Select(sight) => self.select(sight)?,
            Command::TogglePin => self.toggle_pin()?,
            Command::Preview(offer) => self.preview(offer),
            Command::Apply(offer) => self.apply(offer)?,
            Command::ShowMatches(rule) => self.show_matches(rule),
            Command::ApplyEverywhere(rule) => self.begin_edit(rule, true),
            Command::ApplyAtRandom(rule) => self.begin_edit(rule, false),
            Command::Seek(cursor) => self.travel(|timeline| hand::seek(timeline, cursor)),
            Command::Shift(by) => {
                self.travel(|timeline| hand::seek(timeline, timeline.position().cursor.saturating_add_signed(by)))
            }
            Command::Play(is_on) => self.play(is_on),
            Command::Undo => self.travel(Timeline::undo),
            Command::Redo => self.travel(Timeline::redo),
            Command::SwitchBranch(branch) => {
                self.travel(|timeline| timeline.go(Position { branch, cursor: usize::MAX }))
            }
            Command::ColourBy(colouring) => (self.state.colouring, self.stale.scene) = (colouring, true),
            Command::Export(path, options) => self.tell(|session| session.export(&path, &options)),
            Command::SaveDocument(path) => self.tell(|session| session.save_document(path)),
            Command::Answer(goes_on) => self.answer(goes_on)?,
            Command::Notify(notice) => self.notify(notice),
            Command::Quit => self.state.may_quit = true,
        }
        Ok(())
    }

    fn answer(&mut self, goes_on: bool) -> Result<()> {
        self.state.question = None;
        match self.pending.take() {
            Some(command) if goes_on => {
                self.settled.iter_mut().flat_map(|settled| &mut settled.timeline).for_each(Timeline::forfeit);
                return self.dispatch(command);
            }
            // The editor goes back to the text that the design was made from.
            Some(Command::Edit(_)) => self.state.text_revision += 1,
            _ => {}
        }
        Ok(())
    }

    /// Something went wrong with the document or its run, so the last good design comes back.
    fn report(&mut self, done: Result<()>) {
        if let Err(error) = done {
            self.state.error = Some(error);
            self.stale.scene |= self.run.take().is_some();
            self.stale.state = true;
        }
    }

    /// Does something whose success or failure is only worth a line. A failure stays until it is dismissed.
    fn tell(&mut self, deed: impl FnOnce(&mut Self) -> Result<String>) {
        match deed(self) {
            Ok(notice) => self.notify(Some(notice)),
            Err(error) => (self.state.notice, self.notice_ends) = (Some(error.to_string()), None),
        }
    }

    fn notify(&mut self, notice: Option<String>) {
        (self.state.notice, self.notice_ends) = (notice, Some(Instant::now() + NOTICE));
    }

    fn activity(&self) -> Activity {
        match &self.run {
            Some(run) if run.is_paused => Activity::Paused,
            Some(_) => Activity::Running,
            None if self.settled.as_ref().is_some_and(Settled::is_busy) => Activity::Rewriting,
            None if self.variants.is_busy() => Activity::MakingVariants,
            None => Activity::Idle,
        }
    }

    /// The design that is on screen, if it is at rest and can be pointed at.
    fn at_rest(&mut self) -> Option<&mut Settled> {
        self.settled.as_mut().filter(|settled| self.run.is_none() && !settled.is_busy())
    }

    /// Whether [`work`](Self::work) has something to do at once.
    pub fn is_busy(&self) -> bool {
        let is_unchecked = self.settled.as_ref().is_some_and(|settled| settled.validity == Validity::Unchecked);
        match self.activity() {
            Activity::Paused => false,
            Activity::Idle => self.playing.is_none() && (is_unchecked || self.gallery.is_busy()),
            _ => true,
        }
    }

    /// How long to wait for a command before calling [`work`](Self::work) anyway.
    pub fn patience(&self) -> Duration {
        match self.playing {
            _ if self.is_busy() => Duration::ZERO,
            Some(_) => SLICE,
            None => WATCH,
        }
    }

    /// Does one slice of whatever matters most.
    pub fn work(&mut self) {
        if self.notice_ends.take_if(|end| Instant::now() >= *end).is_some() {
            self.stale.state |= self.state.notice.take().is_some();
        }
        if self.opened.as_mut().is_some_and(Opened::has_changed) {
            self.handle(Command::Reload);
            self.stale.state = true;
        }
        let done = match self.activity() {
            Activity::Running => self.advance_run(SLICE),
            Activity::Paused => Ok(()),
            Activity::Rewriting => self.advance_timeline(SLICE),
            Activity::MakingVariants => self.advance_variants(),
            Activity::Idle => {
                // Checking waits until the design has been drawn and has stopped moving.
                if !self.advance_play() && !self.stale.scene && !self.check() {
                    self.advance_gallery();
                }
                Ok(())
            }
        };
        self.report(done);
    }

    /// Whatever the window has not been sent yet.
    pub fn news(&mut self) -> News {
        let drawn = self.draw();
        self.report(drawn);
        if std::mem::take(&mut self.stale.state) {
            self.sum_up();
            self.news.state = Some(self.state.clone());
        }
        std::mem::take(&mut self.news)
    }
}
