//! The Pack tab: packing files with no document, and the figures of any packing.

use bevy_egui::egui::{Align, ComboBox, DragValue, Frame, Grid, Label, Layout, RichText, Ui};

use super::Errand;
use crate::studio::Command;
use crate::viewer::interface::{Interface, Page};
use crate::viewer::theme;
use crate::words::{counted, rounded};
use crate::{Goal, Rotation, Settings};

const ROTATIONS: [(Rotation, &str); 5] = [
    (Rotation::Fixed, "none"),
    (Rotation::Upright, "quarter turns about z"),
    (Rotation::Spin, "any turn about z"),
    (Rotation::Axes, "onto any side"),
    (Rotation::Free, "any turn"),
];

impl Interface {
    pub fn pack_tab(&mut self, ui: &mut Ui) {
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
            let chosen = ROTATIONS.iter().find(|known| known.0 == order.rotation).map_or("", |known| known.1);
            ComboBox::from_id_salt("rotation").selected_text(chosen).show_ui(ui, |ui| {
                ROTATIONS
                    .into_iter()
                    .for_each(|(rotation, name)| _ = ui.selectable_value(&mut order.rotation, rotation, name));
            });
            ui.end_row();
            ui.label("goal");
            theme::choice(ui, &mut order.goal, &[(Goal::Most, "most"), (Goal::Lowest, "all, lowest")]);
            ui.end_row();
        });
        ui.add_space(4.0);
        let button = ui
            .add_enabled(!order.parts.is_empty(), theme::primary("Pack").min_size([ui.available_width(), 28.0].into()));
        self.landmarks.push(("pack".to_owned(), button.rect.center()));
        if button.clicked() {
            self.send(Command::Pack(
                self.order.clone(),
                Settings { seconds: self.settings.seconds, ..self.fresh_settings() },
            ));
            self.turn_to(Page::Design);
        }
        self.packing_result(ui);
    }

    fn part_list(&mut self, ui: &mut Ui) {
        theme::section(ui, "Parts");
        if self.order.parts.is_empty() {
            theme::hint(ui, "Drop STL files on the window, or add them here.");
        }
        self.order.parts.retain_mut(|(path, count)| {
            let row = ui.horizontal(|ui| {
                ui.add(DragValue::new(count).range(1..=100_000).speed(0.1).suffix(" ×"));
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
            let names: Vec<String> = packing.left_out.iter().map(|(name, count)| format!("{count} × {name}")).collect();
            if !names.is_empty() {
                ui.add(
                    Label::new(RichText::new(format!("Left out: {}", names.join(", "))).color(theme::CAUTION)).wrap(),
                );
            }
        });
    }
}
