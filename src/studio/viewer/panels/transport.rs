//! The bar under the design: it steers a run, and afterwards it is the timeline.

use bevy_egui::egui::{Align, Button, ComboBox, Label, Layout, ProgressBar, Slider, Ui};

use crate::job::Shown;
use crate::studio::command::{Command, Control};
use crate::studio::state::{Activity, History};
use crate::studio::viewer::actions::UiAction;
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::theme;
use crate::words::{counted, grouped};

const CAPTION_WIDTH: f32 = 190.0;

impl Interface {
    pub fn transport(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        ui.horizontal(|ui| match &state.history {
            Some(history) => self.timeline(ui, history),
            None => self.run_controls(ui),
        });
    }

    fn run_controls(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        let label = if state.activity == Activity::Paused { "Resume" } else { "Pause" };
        self.button(ui, Button::new(label).min_size([68.0, 0.0].into()), UiAction::PlayOrPause);
        self.button(ui, Button::new("Step"), UiAction::Forward);
        let stop = ui.button("Stop").on_hover_text("Keep the best design so far");
        self.send_if_clicked(stop, Command::Control(Control::Stop));
        let cancel = ui.button("Cancel").on_hover_text("Go back to the design before (Escape)");
        self.send_if_clicked(cancel, Command::Control(Control::Cancel));
        if state.document.as_ref().is_some_and(|document| document.is_search) {
            self.button(ui, Button::new("Reheat"), UiAction::Reheat);
            let mut shown = state.shown;
            if theme::choice(ui, &mut shown, &[(Shown::Current, "current"), (Shown::Best, "best")]) {
                self.send(Command::Show(shown));
            }
        }
        let text = format!("{:.1} s, {}", state.progress.seconds, counted(state.progress.steps as usize, "step"));
        ui.add(ProgressBar::new(state.progress.used as f32).text(text).corner_radius(4));
    }

    fn timeline(&mut self, ui: &mut Ui, history: &History) {
        let symbol = |text: &'static str| Button::new(text).min_size([30.0, 0.0].into());
        ui.spacing_mut().item_spacing.x = 3.0;
        self.button(ui, symbol("⏮"), UiAction::ToStart);
        self.button(ui, symbol("−1"), UiAction::Back);
        self.button(ui, symbol(if history.is_playing { "⏸" } else { "▶" }), UiAction::PlayOrPause);
        self.button(ui, symbol("+1"), UiAction::Forward);
        ui.spacing_mut().item_spacing.x = 10.0;
        self.button(ui, symbol("⏭"), UiAction::ToEnd);
        let length = history.length();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if history.branches.len() > 1 {
                let menu = ComboBox::from_id_salt("branch").selected_text(format!("branch {}", history.branch + 1));
                menu.width(0.0).show_ui(ui, |ui| {
                    for (branch, &length) in history.branches.iter().enumerate() {
                        let text = format!("branch {}: {}", branch + 1, counted(length, "step"));
                        let entry = ui.selectable_label(branch == history.branch, text);
                        self.send_if_clicked(entry, Command::SwitchBranch(branch));
                    }
                });
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.spacing_mut().slider_width = (ui.available_width() - CAPTION_WIDTH).max(ui.available_width() / 2.0);
                let mut cursor = history.cursor;
                let slider = Slider::new(&mut cursor, 0..=length).show_value(false).smart_aim(false);
                if ui.add_enabled(length > 0, slider).changed() {
                    self.send(Command::Seek(cursor));
                }
                let rule = history.last_rule.as_deref().unwrap_or("start");
                let text = format!("{} of {}: {rule}", grouped(history.cursor as u64), grouped(length as u64));
                ui.add(Label::new(text).truncate());
            });
        });
    }
}
