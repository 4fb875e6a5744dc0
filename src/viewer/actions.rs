//! What buttons and keys do. One table gives each action its key and its description.

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

use super::interface::{Interface, Page};
use super::panels::Errand;
use crate::job::Format;
use crate::studio::{Activity, Command, Control, View};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Gallery,
    Open,
    Export,
    Save,
    Screenshot,
    Editor,
    Shortcuts,
    Quit,
    Undo,
    Redo,
    Apply,
    Escape,
    Run,
    NewSeed,
    Variants,
    PlayOrPause,
    Back,
    Forward,
    ToStart,
    ToEnd,
    Reheat,
    FrameAll,
    Look(View),
    Projection,
    Edges,
    Section,
}

const NONE: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;

pub(super) type Binding = (Action, Modifiers, Key, &'static str);

/// Under their headings. A key with more modifiers comes before the same key with fewer, and one
/// with no description is an alternative that is not listed.
pub(super) const BINDINGS: [(&str, &[Binding]); 3] = [
    (
        "Files",
        &[
            (Action::Gallery, NONE, Key::G, "Gallery"),
            (Action::Open, COMMAND, Key::O, "Open a file"),
            (Action::Export, COMMAND, Key::E, "Export"),
            (Action::Save, COMMAND, Key::S, "Save the design, or the edited text"),
            (Action::Screenshot, NONE, Key::P, "Save a picture"),
            (Action::Editor, NONE, Key::D, "Show the document"),
            (Action::Shortcuts, NONE, Key::F1, "List the shortcuts"),
            (Action::Quit, COMMAND, Key::Q, "Quit"),
        ],
    ),
    (
        "Design",
        &[
            (Action::Apply, NONE, Key::Enter, "Apply the rule at the selection"),
            (Action::Redo, COMMAND.plus(Modifiers::SHIFT), Key::Z, ""),
            (Action::Undo, COMMAND, Key::Z, "Undo"),
            (Action::Redo, COMMAND, Key::Y, "Redo"),
            (Action::PlayOrPause, NONE, Key::Space, "Play or pause"),
            (Action::Back, NONE, Key::ArrowLeft, "One step back"),
            (Action::Forward, NONE, Key::ArrowRight, "One step on"),
            (Action::ToStart, NONE, Key::Home, "To the start"),
            (Action::ToEnd, NONE, Key::End, "To the end"),
            (Action::Run, NONE, Key::R, "Run again"),
            (Action::NewSeed, NONE, Key::N, "Run with the next seed, or take the next design"),
            (Action::Variants, NONE, Key::V, "Show six variants"),
            (Action::Reheat, NONE, Key::H, "Reheat the search"),
            (Action::Escape, NONE, Key::Escape, "Close, deselect or cancel"),
        ],
    ),
    (
        "View",
        &[
            (Action::FrameAll, NONE, Key::F, "Frame all"),
            (Action::Look(View::Corner), NONE, Key::Num1, "From a corner"),
            (Action::Look(View::Front), NONE, Key::Num2, "From the front"),
            (Action::Look(View::Side), NONE, Key::Num3, "From the side"),
            (Action::Look(View::Top), NONE, Key::Num4, "From above"),
            (Action::Projection, NONE, Key::O, "Orthographic or perspective"),
            (Action::Edges, NONE, Key::E, "Show edges"),
            (Action::Section, NONE, Key::X, "Section plane"),
        ],
    ),
];

fn bindings() -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().flat_map(|(_, bindings)| bindings.iter())
}

impl Interface {
    /// Plain keys are left to a text field that has the focus, and so are undo and redo.
    pub fn read_keys(&mut self, context: &egui::Context) {
        let is_typing = context.text_edit_focused();
        let is_free = |action: Action, modifiers: Modifiers| {
            !is_typing || (modifiers.command && !matches!(action, Action::Undo | Action::Redo))
        };
        for &(action, modifiers, key, _) in bindings() {
            if is_free(action, modifiers)
                && context.input_mut(|input| input.consume_key(modifiers, key))
                && self.can(action)
            {
                // The key is not also to be typed into a dialog that it opens.
                context.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
                self.act(action);
            }
        }
    }

    /// Adds a button that does `action`, and that names its key when it is pointed at.
    pub fn button(&mut self, ui: &mut Ui, button: egui::Button, action: Action) {
        let mut response = ui.add_enabled(self.can(action), button);
        if let Some(&(_, modifiers, key, description)) = bindings().filter(|binding| binding.0 == action).last() {
            response = response.on_hover_text(format!(
                "{description} ({})",
                ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key))
            ));
        }
        if response.clicked() {
            self.act(action);
        }
    }

    fn can(&self, action: Action) -> bool {
        let (state, history) = (&self.state, self.state.history.as_ref());
        let is_running = matches!(state.activity, Activity::Running | Activity::Paused);
        match action {
            Action::Export => state.figures.is_some() && !is_running,
            Action::Save => (state.figures.is_some() && !is_running) || self.has_text_edits(),
            Action::Screenshot | Action::FrameAll => state.figures.is_some(),
            Action::Editor | Action::Run | Action::NewSeed => state.subject.is_some(),
            Action::Variants => state.subject.as_ref().is_some_and(|subject| subject.uses_seed || subject.is_listing),
            Action::Undo => history.is_some_and(|history| history.can_undo),
            Action::Redo => history.is_some_and(|history| history.can_redo),
            Action::Back | Action::ToStart => history.is_some_and(|history| history.cursor > 0),
            Action::Forward => is_running || self.can(Action::ToEnd),
            Action::ToEnd => history.is_some_and(|history| history.cursor < history.branches[history.branch]),
            Action::PlayOrPause => is_running || history.is_some_and(|history| history.branches[history.branch] > 0),
            Action::Reheat => {
                is_running
                    && state.progress.best.is_some()
                    && state.subject.as_ref().is_some_and(|subject| !subject.is_listing)
            }
            Action::Apply => state.selection.is_some(),
            _ => true,
        }
    }

    pub fn act(&mut self, action: Action) {
        let state = self.state.clone();
        let is_running = matches!(state.activity, Activity::Running | Activity::Paused);
        match action {
            Action::Gallery => self.turn_to(if self.page == Page::Gallery { Page::Design } else { Page::Gallery }),
            Action::Open => self.browse(Errand::Open),
            Action::Export => self.begin_export(Format::Stl),
            Action::Save if self.has_text_edits() => self.save_text(),
            Action::Save => self.begin_export(Format::Design),
            Action::Screenshot => self.browse(Errand::Screenshot),
            Action::Editor => self.editor.is_shown ^= true,
            Action::Shortcuts => self.shows_shortcuts ^= true,
            Action::Quit => {
                self.run_text();
                self.send(Command::Quit);
            }
            Action::Undo => self.send(Command::Undo),
            Action::Redo => self.send(Command::Redo),
            Action::Apply => self
                .send(Command::Apply(state.selection.as_ref().and_then(|selection| selection.previewed).unwrap_or(0))),
            Action::Escape if self.page != Page::Design && state.subject.is_some() => self.turn_to(Page::Design),
            Action::Escape if state.selection.is_some() => self.send(Command::Select(None)),
            Action::Escape if state.matches.is_some() => self.send(Command::ShowMatches(None)),
            Action::Escape => self.send(Command::Control(Control::Cancel)),
            Action::Run => self.configure(),
            Action::NewSeed if state.subject.as_ref().is_some_and(|subject| subject.varies_by_pick()) => {
                self.settings.pick = Some(self.settings.pick.unwrap_or(1) + 1);
                self.configure();
            }
            Action::NewSeed => {
                self.settings.seed =
                    state.subject.as_ref().map(|subject| self.settings.seed.unwrap_or(subject.seed).wrapping_add(1));
                self.configure();
            }
            Action::Variants => {
                self.send(Command::MakeVariants);
                self.turn_to(Page::Variants);
            }
            Action::PlayOrPause if is_running => self.send(Command::Control(if state.activity == Activity::Paused {
                Control::Resume
            } else {
                Control::Pause
            })),
            Action::PlayOrPause => {
                self.send(Command::Play(state.history.as_ref().is_some_and(|history| !history.is_playing)))
            }
            Action::Back => self.send(Command::Shift(-1)),
            Action::Forward => self.send(if is_running { Command::Control(Control::Step) } else { Command::Shift(1) }),
            Action::ToStart => self.send(Command::Seek(0)),
            Action::ToEnd => self.send(Command::Seek(usize::MAX)),
            Action::Reheat => self.send(Command::Control(Control::Reheat)),
            Action::FrameAll => self.viewport.follows = true,
            Action::Look(view) => self.viewport.look(view),
            Action::Projection => self.viewport.camera.is_orthographic ^= true,
            Action::Edges => self.viewport.shows_edges ^= true,
            Action::Section => self.viewport.section.is_on ^= true,
        }
    }
}
