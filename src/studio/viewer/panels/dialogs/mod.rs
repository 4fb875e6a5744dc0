//! Modal dialogs: choosing files, confirming the loss of edits, and the list of shortcuts.

mod export;

use std::path::{Path, PathBuf};

use bevy_egui::egui::{Align2, Context, Grid, KeyboardShortcut, Modal, RichText, Ui};
use egui_file_dialog::{DialogState, FileDialog, Filter};

use crate::job::{Document, MeshFile, PackOrder, has_extension};
use crate::studio::command::Command;
use crate::studio::viewer::actions::{BINDINGS, UiAction};
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::panel_state::FilePurpose;
use crate::studio::viewer::theme;

/// Shows a modal dialog, and returns whether the user has dismissed it.
fn modal(context: &Context, name: &'static str, width: f32, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = theme::overlay().inner_margin(18);
    let response = Modal::new(name.into()).frame(frame).show(context, |ui| {
        ui.set_width(width.min(context.viewport_rect().width() - 60.0));
        ui.heading(name);
        ui.add_space(6.0);
        contents(ui);
    });
    response.should_close()
}

impl Interface {
    pub fn dialog_is_open(&self) -> bool {
        self.dialogs.files.is_some()
            || self.dialogs.export.is_some()
            || self.state.question.is_some()
            || self.shows_shortcuts
    }

    pub fn dialogs(&mut self, context: &Context) {
        if let Some(question) = self.state.question {
            self.question(context, question);
        } else if self.dialogs.files.is_some() {
            self.file_dialog(context);
        } else if self.dialogs.export.is_some() {
            self.export_dialog(context);
        } else if self.shows_shortcuts {
            self.shows_shortcuts = !modal(context, "Shortcuts", 980.0, shortcuts);
        }
    }

    fn question(&mut self, context: &Context, question: &str) {
        let (mut answer, mut saves) = (None, false);
        let is_closed = modal(context, "Lose your edits?", 420.0, |ui| {
            ui.label(question);
            ui.add_space(8.0);
            ui.horizontal(|ui| {
                saves = ui.button("Save first…").clicked();
                let (keep, lose) = (ui.add(theme::primary("Keep them")), ui.button("Lose them"));
                self.landmarks.push(("keep".to_owned(), keep.rect.center()));
                self.landmarks.push(("lose".to_owned(), lose.rect.center()));
                answer = (keep.clicked() || lose.clicked()).then(|| lose.clicked());
            });
        });
        if let Some(discards) = answer.or((is_closed || saves).then_some(false)) {
            self.send(Command::Answer(discards));
        }
        if saves {
            self.act(UiAction::Save);
        }
    }

    fn stem(&self) -> &str {
        self.state.document.as_ref().map_or("design", |document| &document.stem)
    }

    fn folder(&self, purpose: FilePurpose) -> PathBuf {
        self.dialogs.folders[purpose.folder()].clone().or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    pub fn browse(&mut self, purpose: FilePurpose) {
        let dialog = FileDialog::new().initial_directory(self.folder(purpose));
        let dialog = dialog.anchor(Align2::CENTER_CENTER, [0.0, 0.0]).default_size([720.0, 420.0]);
        let filtered = |dialog: FileDialog, name: &str, extensions: Vec<&'static str>| {
            let is_listed = Filter::new(move |path: &Path| has_extension(path, &extensions));
            dialog.add_file_filter(name, is_listed).default_file_filter(name)
        };
        let export = self.dialogs.export.as_ref().and_then(|export| Path::new(&export.path).file_name());
        let export = export.unwrap_or_default().to_string_lossy();
        let of_parts = PackOrder::extensions();
        let of_all = [Document::extensions(), PackOrder::extensions()].concat();
        let mut dialog = match purpose {
            FilePurpose::Open => filtered(dialog.title("Open"), "Documents, designs and parts", of_all),
            FilePurpose::AddParts => filtered(dialog.title("Add parts"), "Meshes and parts lists", of_parts),
            FilePurpose::Container => filtered(dialog.title("Pack into"), "Meshes", MeshFile::EXTENSIONS.into()),
            FilePurpose::Export => dialog.title("Export to").default_file_name(&export),
            FilePurpose::SaveDocument => {
                let extension = self.state.document.as_ref().map_or("ron", |document| document.extension);
                dialog.title("Save the document").default_file_name(&format!("{}.{extension}", self.stem()))
            }
            FilePurpose::Screenshot => {
                dialog.title("Save a picture").default_file_name(&format!("{}.png", self.stem()))
            }
        };
        match purpose {
            FilePurpose::Open | FilePurpose::Container => dialog.pick_file(),
            FilePurpose::AddParts => dialog.pick_multiple(),
            _ => dialog.save_file(),
        }
        self.dialogs.files = Some((purpose, dialog));
    }

    fn file_dialog(&mut self, context: &Context) {
        let Some((purpose, mut dialog)) = self.dialogs.files.take() else { return };
        let paths: Vec<PathBuf> = match dialog.update(context).state() {
            DialogState::Open => return self.dialogs.files = Some((purpose, dialog)),
            DialogState::Picked(path) => vec![path.clone()],
            DialogState::PickedMultiple(paths) => paths.clone(),
            _ => Vec::new(),
        };
        for path in paths {
            self.dialogs.folders[purpose.folder()] = path.parent().map(Path::to_owned);
            match purpose {
                FilePurpose::Open | FilePurpose::AddParts => self.open_or_add(path),
                FilePurpose::Container => (self.order.container, self.order.size) = (Some(path), Vec::new()),
                FilePurpose::Export => {
                    self.dialogs.export.iter_mut().for_each(|export| export.path = path.display().to_string())
                }
                FilePurpose::SaveDocument => self.send(Command::SaveDocument(path)),
                FilePurpose::Screenshot => self.screenshot_path = Some(path),
            }
        }
    }
}

fn shortcuts(ui: &mut Ui) {
    const POINTER: [(&str, &str); 4] =
        [("Click", "Select"), ("Drag", "Orbit"), ("Right drag", "Pan"), ("Scroll", "Zoom")];
    ui.columns(BINDINGS.len(), |columns| {
        for (number, (ui, (heading, bindings))) in columns.iter_mut().zip(BINDINGS).enumerate() {
            theme::section(ui, heading);
            let keys =
                bindings.iter().filter(|binding| !binding.3.is_empty()).map(|&(_, modifiers, key, description)| {
                    (ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)), description)
                });
            let gestures = POINTER.iter().filter(|_| number + 1 == BINDINGS.len());
            let pointer = gestures.map(|&(gesture, description)| (gesture.to_owned(), description));
            let rows: Vec<(String, &str)> = keys.chain(pointer).collect();
            Grid::new(heading).num_columns(2).spacing([16.0, 4.0]).show(ui, |ui| {
                for (key, description) in rows {
                    ui.label(RichText::new(key).monospace().color(theme::GOOD));
                    ui.label(description);
                    ui.end_row();
                }
            });
        }
    });
}
