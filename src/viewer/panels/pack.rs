//! The Pack tab: packing files with no document, and the figures of any packing.

use bevy_egui::egui::{Align, DragValue, Frame, Grid, Label, Layout, RichText, Ui};

use super::Errand;
use crate::studio::Command;
use crate::viewer::interface::{Interface, Page};
use crate::viewer::theme;
use crate::words::{counted, rounded};
use crate::{Goal, Rotation, Settings};

/// Of parts that are left out. Pointing at them lists all.
const MOST_LINES: usize = 4;
const ROTATIONS: [(Rotation, &str); 5] = [
    (Rotation::Fixed, "none"),
    (Rotation::Upright, "quarter turns about z"),
    (Rotation::Spin, "any turn about z"),
    (Rotation::Axes, "onto any side"),
    (Rotation::Free, "any turn"),
];

impl Interface {
    pub fn pack_tab(&mut self, ui: &mut Ui) {
        self.packing_result(ui);
        self.part_list(ui);
        theme::section(ui, "Box, in mm");
        let order = &mut self.order;
        ui.horizontal(|ui| {
            for (side, name) in order.size.iter_mut().zip(["W ", "D ", "H "]) {
                ui.add(DragValue::new(side).range(0.001..=1e9).max_decimals(3).min_decimals(0).prefix(name));
            }
        });
        Grid::new("pack").num_columns(2).show(ui, |ui| {
            ui.label("clearance");
            ui.add(DragValue::new(&mut order.clearance).range(0.0..=1e6).speed(0.05).max_decimals(2).suffix(" mm"));
            ui.end_row();
            ui.label("rotation");
            theme::menu(ui, "rotation", &mut order.rotation, &ROTATIONS);
            ui.end_row();
            ui.label("goal");
            theme::menu(
                ui,
                "goal",
                &mut order.goal,
                &[(Goal::Most, "as much as fits"), (Goal::Lowest, "every part, kept low")],
            );
            ui.end_row();
        });
        ui.add_space(4.0);
        let button = ui
            .add_enabled_ui(!order.parts.is_empty(), |ui| {
                ui.add_sized([ui.available_width(), 28.0], theme::primary("Pack"))
            })
            .inner;
        self.landmarks.push(("pack".to_owned(), button.rect.center()));
        if button.clicked() {
            self.send(Command::Pack(
                self.order.clone(),
                Settings { seconds: self.settings.seconds, ..self.fresh_settings() },
            ));
            self.turn_to(Page::Design);
        }
        if self.state.figures.as_ref().is_some_and(|figures| figures.packing.is_some()) {
            self.warnings(ui);
        }
    }

    fn part_list(&mut self, ui: &mut Ui) {
        theme::section(ui, "Parts");
        if self.order.parts.is_empty() {
            theme::hint(ui, "Drop STL files on the window, or add them here.");
        }
        self.order.parts.retain_mut(|(path, count)| {
            let row = ui.horizontal(|ui| {
                ui.add_sized([62.0, 20.0], DragValue::new(count).range(1..=100_000).speed(0.1).suffix(" ×"));
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let is_removed = ui.small_button("🗙").on_hover_text("Remove").clicked();
                    let name = Label::new(path.file_name().unwrap_or_default().to_string_lossy()).truncate();
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(name));
                    is_removed
                })
            });
            !row.inner.inner
        });
        if ui.button("Add STL files…").clicked() {
            self.browse(Errand::AddParts);
        }
    }

    pub fn packing_result(&self, ui: &mut Ui) {
        let Some((figures, packing)) =
            self.state.figures.as_ref().and_then(|figures| Some((figures, figures.packing.as_ref()?)))
        else {
            return;
        };
        Frame::new().fill(theme::CARD).corner_radius(6).inner_margin(8).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let all = figures.parts + packing.left_out.values().sum::<usize>();
            ui.label(RichText::new(format!("{} of {} placed", figures.parts, counted(all, "part"))).strong());
            ui.label(format!("{} mm high, {:.1}% dense", rounded(packing.height), 100.0 * packing.density));
            let lines: Vec<String> =
                packing.left_out.iter().map(|(name, count)| format!("Left out: {count} × {name}")).collect();
            let more = (lines.len() > MOST_LINES).then(|| format!("and {} more kinds", lines.len() - MOST_LINES));
            ui.spacing_mut().item_spacing.y = 1.0;
            for line in lines.iter().take(MOST_LINES).chain(&more) {
                ui.add(Label::new(RichText::new(line).small().color(theme::CAUTION)).truncate())
                    .on_hover_text(lines.join("\n"));
            }
        });
    }
}
