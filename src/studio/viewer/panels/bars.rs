//! The toolbar along the top, and the status along the bottom.

use bevy_egui::egui::{Align, Button, Label, Layout, RichText, Ui};

use crate::studio::state::{Activity, Validity};
use crate::studio::viewer::actions::UiAction;
use crate::studio::viewer::interface::{Interface, Page};
use crate::studio::viewer::theme;
use crate::words::{counted, dimensions, rounded};

impl Interface {
    pub fn toolbar(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.label(RichText::new("Druse").size(18.0).strong());
            ui.add_space(8.0);
            self.button(ui, Button::new("Gallery").selected(self.page == Page::Gallery), UiAction::Gallery);
            self.button(ui, Button::new("Open…"), UiAction::Open);
            self.button(ui, Button::new("Document").selected(self.editor.is_shown), UiAction::Editor);
            ui.separator();
            self.button(ui, Button::new("Undo"), UiAction::Undo);
            self.button(ui, Button::new("Redo"), UiAction::Redo);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.button(ui, theme::primary("Export…"), UiAction::Export);
                self.button(ui, Button::new("Save…"), UiAction::Save);
                self.button(ui, Button::new("Screenshot…"), UiAction::Screenshot);
                ui.separator();
                self.button(ui, Button::new("Shortcuts"), UiAction::Shortcuts);
            });
        });
    }

    pub fn status(&mut self, ui: &mut Ui) {
        let state = &self.state;
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let Some(design) = &state.design else { return };
                match (&state.validity, state.activity) {
                    (Validity::Valid, _) => ui.colored_label(theme::GOOD, "✔ valid"),
                    (Validity::Invalid(reason), _) => ui.colored_label(theme::BAD, "✖ not valid").on_hover_text(reason),
                    (Validity::Unchecked, Activity::Running | Activity::Paused) => ui.weak("checked when the run ends"),
                    (Validity::Unchecked, _) => ui.weak("checking…"),
                };
                let totals = design.totals;
                let counts = [
                    (design.parts, "part"),
                    (totals.faces, "face"),
                    (totals.edges, "edge"),
                    (totals.vertices, "vertex"),
                    (totals.shells, "shell"),
                ];
                let measures = [
                    format!("genus {}", totals.genus),
                    format!("volume {}", rounded(totals.volume)),
                    format!("area {}", rounded(totals.area)),
                ];
                let size = format!("{} mm", dimensions(&design.bounds.size()));
                let counts = counts.map(|(count, noun)| counted(count, noun));
                let all = [&counts[..], &measures, &[size]].concat();
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(all.join("   ·   ")).truncate())
                });
            });
        });
    }
}
