//! The Design tab: the document's parameters, its run, and its rules.

use std::path::Path;

use bevy_egui::egui::{Align, Button, DragValue, Grid, Label, Layout, RichText, Slider, SliderClamping, Ui};

use crate::choices::Choice;
use crate::studio::command::Command;
use crate::studio::state::DocumentInfo;
use crate::studio::viewer::actions::UiAction;
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::theme;
use crate::words::{counted, rounded};
use crate::{Parameter, Schedule, Strategy};

const SCHEDULES: [(Option<Schedule>, &str); 4] = [
    (None, "the document's"),
    (Some(Schedule::Adaptive), "adaptive"),
    (Some(Schedule::Geometric { factor: Schedule::FACTOR }), "geometric"),
    (Some(Schedule::Polynomial { exponent: Schedule::EXPONENT }), "polynomial"),
];

impl Interface {
    pub fn design_tab(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        let Some(document) = &state.document else {
            return theme::hint(ui, "Choose a document in the gallery, or drop one on the window.");
        };
        ui.add(Label::new(RichText::new(&document.title).heading().strong()).wrap());
        if !document.about.is_empty() {
            ui.add(Label::new(RichText::new(&document.about).weak()).wrap());
        }
        self.warnings(ui);
        self.summary_card(ui);
        self.pins(ui);
        if !document.parameters.is_empty() {
            theme::section(ui, "Parameters");
            document.parameters.iter().for_each(|parameter| self.parameter(ui, parameter));
        }
        if document.realisations.len() > 1 {
            self.realisation(ui, document);
        }
        if document.uses_seed || document.is_search {
            self.run_settings(ui, document);
        }
        if !document.rules.is_empty() {
            self.rules(ui, document);
        }
    }

    pub fn warnings(&self, ui: &mut Ui) {
        for warning in &self.state.warnings {
            let file = || Some(Path::new(warning.file()?).file_name()?.to_string_lossy().into_owned());
            let place = warning.position().map(|(line, _)| format!("line {line}")).or_else(file);
            let text =
                place.map_or_else(|| warning.message().to_owned(), |place| format!("{place}: {}", warning.message()));
            let colour = if warning.is_note() { theme::FAINT } else { theme::CAUTION };
            ui.add(Label::new(RichText::new(text).small().color(colour)).wrap())
                .on_hover_text(RichText::new(warning.to_string()).monospace());
        }
    }

    fn parameter(&mut self, ui: &mut Ui, parameter: &Parameter) {
        let Parameter { name, about, limits, slider, .. } = parameter;
        let set = self.settings.parameters.iter().rfind(|(known, _)| known == name);
        let before = set.map_or(parameter.value, |&(_, value)| value);
        let mut value = before;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().interact_size.y = 19.0;
            ui.horizontal(|ui| {
                ui.label(name.replace('_', " ")).on_hover_text(about);
                let reset = Button::new(RichText::new("reset").small().weak()).frame(false);
                if before != parameter.default
                    && ui.add(reset).on_hover_text(format!("Back to {}", rounded(parameter.default))).clicked()
                {
                    value = parameter.default;
                }
            });
            // The field may go beyond the slider, up to the parameter's own limits.
            let widget = Slider::new(&mut value, slider.0..=slider.1)
                .clamping(SliderClamping::Never)
                .update_while_editing(false);
            let widget =
                if parameter.is_whole { widget.integer() } else { widget.custom_formatter(|value, _| rounded(value)) };
            let response = ui.add(widget);
            let rail = response.rect.with_max_x(response.rect.min.x + ui.spacing().slider_width);
            self.landmarks.push((format!("parameter {name}"), rail.center()));
            response.on_hover_text(about);
        });
        if value != before {
            self.settings.parameters.retain(|(known, _)| known != name);
            self.settings.parameters.push((name.clone(), value.max(limits.0).min(limits.1)));
            self.configure();
        }
    }

    fn realisation(&mut self, ui: &mut Ui, document: &DocumentInfo) {
        theme::section(ui, "Realisation");
        let names: Vec<(&str, &str)> =
            document.realisations.iter().map(|name| (name.as_str(), name.as_str())).collect();
        let before = self.settings.realisation.clone().unwrap_or_else(|| names[0].0.to_owned());
        let mut chosen = before.as_str();
        theme::menu(ui, "realisation", &mut chosen, &names);
        if chosen != before {
            self.settings.realisation = Some(chosen.to_owned());
            self.configure();
        }
    }

    fn run_settings(&mut self, ui: &mut Ui, document: &DocumentInfo) {
        theme::section(ui, if document.is_search { "Search" } else { "Chance" });
        let before = self.settings.clone();
        Grid::new("run").num_columns(2).show(ui, |ui| {
            ui.label("seed");
            ui.horizontal(|ui| {
                let mut seed = self.settings.seed.unwrap_or(document.seed);
                if ui.add(DragValue::new(&mut seed).speed(0.1).update_while_editing(false)).changed() {
                    self.settings.seed = Some(seed);
                }
                if !document.is_search {
                    self.button(ui, Button::new("Next"), UiAction::NewSeed);
                    self.button(ui, Button::new("Variants"), UiAction::Variants);
                } else if let Some(mut seconds) = self.settings.seconds.or(document.seconds) {
                    ui.label("for");
                    let field = DragValue::new(&mut seconds).range(0.1..=86_400.0).clamp_existing_to_range(false);
                    if ui.add(field.speed(0.2).max_decimals(1).suffix(" s").update_while_editing(false)).changed() {
                        self.settings.seconds = Some(seconds);
                    }
                }
            });
            ui.end_row();
            if document.is_search && !document.rules.is_empty() {
                ui.label("strategy");
                let others = Strategy::captions().map(|(strategy, caption)| (Some(strategy), caption));
                let strategies = Vec::from_iter([(None, "the document's")].into_iter().chain(others));
                theme::menu(ui, "strategy", &mut self.settings.strategy, &strategies);
                self.settings.pick.take_if(|_| self.settings.strategy != before.strategy);
                ui.end_row();
            }
            if document.is_listing {
                ui.label("design");
                let mut pick = self.settings.pick.unwrap_or(1);
                let field = DragValue::new(&mut pick).range(1..=u32::MAX).speed(0.1).update_while_editing(false);
                if ui.add(field).changed() {
                    self.settings.pick = Some(pick);
                }
                ui.end_row();
            } else if document.is_search {
                ui.label("schedule");
                theme::menu(ui, "schedule", &mut self.settings.schedule, &SCHEDULES);
                ui.end_row();
            }
        });
        if self.settings != before {
            self.configure();
        }
        if document.is_search {
            ui.horizontal(|ui| {
                self.button(ui, Button::new("Start"), UiAction::Run);
                let next = if document.varies_by_pick() { "Next design" } else { "Next seed" };
                self.button(ui, Button::new(next), UiAction::NewSeed);
                self.button(ui, Button::new("Variants"), UiAction::Variants);
            });
        }
    }

    fn rules(&mut self, ui: &mut Ui, document: &DocumentInfo) {
        theme::section(ui, "Rules");
        let matches = self.state.matches;
        ui.add_enabled_ui(self.state.history.is_some(), |ui| {
            for (number, name) in document.rules.iter().enumerate() {
                let count = matches.filter(|&(rule, _)| rule == number).map(|(_, count)| count);
                ui.horizontal(|ui| {
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        let all = ui.small_button("all").on_hover_text("Apply it at every match");
                        self.send_if_clicked(all, Command::ApplyEverywhere(number));
                        let once = ui.small_button("once").on_hover_text("Apply it at one match, at random");
                        self.send_if_clicked(once, Command::ApplyAtRandom(number));
                        let text = count.map_or(name.clone(), |count| format!("{name}: {}", counted(count, "match")));
                        let button = Button::selectable(count.is_some(), text).truncate();
                        let row = ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(button));
                        let row = row.inner.on_hover_text("Highlight its matches");
                        self.send_if_clicked(row, Command::ShowMatches(count.is_none().then_some(number)));
                    });
                });
            }
        });
        theme::hint(ui, "Click the design to apply a rule just there.");
    }
}
