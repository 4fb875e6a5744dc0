//! The bar under the design: it steers a run, and afterwards it is the timeline.

use bevy_egui::egui::{Align, Button, ComboBox, Label, Layout, ProgressBar, Slider, Ui};

use crate::job::Shown;
use crate::studio::{Activity, Command, Control, History};
use crate::viewer::actions::Action;
use crate::viewer::interface::Interface;
use crate::viewer::theme;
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
        self.button(ui, Button::new(label).min_size([68.0, 0.0].into()), Action::PlayOrPause);
        self.button(ui, Button::new("Step"), Action::Forward);
        if ui.button("Stop").on_hover_text("Keep the best design so far").clicked() {
            self.send(Command::Control(Control::Stop));
        }
        if ui.button("Cancel").on_hover_text("Go back to the design before (Escape)").clicked() {
            self.send(Command::Control(Control::Cancel));
        }
        if state.subject.as_ref().is_some_and(|subject| subject.is_search) {
            self.button(ui, Button::new("Reheat"), Action::Reheat);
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
        self.button(ui, symbol("⏮"), Action::ToStart);
        self.button(ui, symbol("−1"), Action::Back);
        self.button(ui, symbol(if history.is_playing { "⏸" } else { "▶" }), Action::PlayOrPause);
        self.button(ui, symbol("+1"), Action::Forward);
        ui.spacing_mut().item_spacing.x = 10.0;
        self.button(ui, symbol("⏭"), Action::ToEnd);
        let length = history.branches[history.branch];
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if history.branches.len() > 1 {
                ComboBox::from_id_salt("branch")
                    .selected_text(format!("branch {}", history.branch + 1))
                    .width(0.0)
                    .show_ui(ui, |ui| {
                        for (branch, &length) in history.branches.iter().enumerate() {
                            if ui
                                .selectable_label(
                                    branch == history.branch,
                                    format!("branch {}: {}", branch + 1, counted(length, "step")),
                                )
                                .clicked()
                            {
                                self.send(Command::SwitchBranch(branch));
                            }
                        }
                    });
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.spacing_mut().slider_width = (ui.available_width() - CAPTION_WIDTH).max(ui.available_width() / 2.0);
                let mut cursor = history.cursor;
                if ui
                    .add_enabled(length > 0, Slider::new(&mut cursor, 0..=length).show_value(false).smart_aim(false))
                    .changed()
                {
                    self.send(Command::Seek(cursor));
                }
                let rule = history.last_rule.as_deref().unwrap_or("start");
                ui.add(
                    Label::new(format!("{} of {}: {rule}", grouped(history.cursor as u64), grouped(length as u64)))
                        .truncate(),
                );
            });
        });
    }
}
