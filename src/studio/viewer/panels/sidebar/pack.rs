//! The Pack tab, which packs files with no document, and the summary and the pins that the Design tab shows too.

use bevy_egui::egui::{Align, DragValue, Frame, Grid, Label, Layout, RichText, Ui};

use crate::choices::Choice;
use crate::job::Pin;
use crate::studio::command::Command;
use crate::studio::viewer::interface::{Interface, Page};
use crate::studio::viewer::panel_state::FilePurpose;
use crate::studio::viewer::theme;
use crate::words::rounded;
use crate::{Goal, Rotation, Settings};

/// The initial value of the weight limit when it is switched on.
const DEFAULT_MAX_WEIGHT: f64 = 1000.0;
const AXES: [&str; 3] = ["x", "y", "z"];
/// The kinds of container, by their number of dimensions.
const CONTAINERS: [(Option<usize>, &str); 5] =
    [(Some(3), "a box"), (Some(2), "a sheet"), (Some(1), "a bar"), (None, "a mesh file…"), (Some(0), "none")];

impl Interface {
    pub fn pack_tab(&mut self, ui: &mut Ui) {
        self.summary_card(ui);
        self.pins(ui);
        self.part_list(ui);
        self.container(ui);
        let order = &mut self.order;
        Grid::new("pack").num_columns(2).show(ui, |ui| {
            ui.label("clearance");
            ui.add(DragValue::new(&mut order.clearance).range(0.0..=1e6).speed(0.05).max_decimals(2).suffix(" mm"));
            ui.end_row();
            ui.label("rotation");
            theme::menu(ui, "rotation", &mut order.rotation, &Vec::from_iter(Rotation::captions()));
            ui.end_row();
            ui.label("goal");
            theme::menu(ui, "goal", &mut order.goal, &Vec::from_iter(Goal::captions()));
            ui.end_row();
            let mut is_limited = order.max_weight.is_some();
            ui.checkbox(&mut is_limited, "weight limit");
            order.max_weight = is_limited.then(|| order.max_weight.unwrap_or(DEFAULT_MAX_WEIGHT));
            order.max_weight.iter_mut().for_each(|limit| _ = ui.add(DragValue::new(limit).range(0.0..=1e12)));
            ui.end_row();
            if order.size.len() == 3 {
                ui.label("support").on_hover_text("The share of each box's base that must rest on something");
                ui.add(DragValue::new(&mut order.support).range(0.0..=1.0).speed(0.01).max_decimals(2));
                ui.end_row();
            }
        });
        ui.add_space(4.0);
        let add_button = |ui: &mut Ui| ui.add_sized([ui.available_width(), 28.0], theme::primary("Pack"));
        let button = ui.add_enabled_ui(!order.parts.is_empty(), add_button).inner;
        self.landmarks.push(("pack".to_owned(), button.rect.center()));
        if button.clicked() {
            let settings = Settings { seconds: self.settings.seconds, ..self.fresh_settings() };
            self.send(Command::Pack(self.order.clone(), settings));
            self.show_page(Page::Design);
        }
        if self.state.design.as_ref().is_some_and(|design| design.is_packing) {
            self.warnings(ui);
        }
    }

    fn part_list(&mut self, ui: &mut Ui) {
        theme::section(ui, "Parts");
        if self.order.parts.is_empty() {
            theme::hint(ui, "Drop meshes or parts lists on the window, or add them here.");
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
        if ui.button("Add parts…").clicked() {
            self.browse(FilePurpose::AddParts);
        }
    }

    pub fn summary_card(&self, ui: &mut Ui) {
        let Some(design) = self.state.design.as_ref().filter(|design| !design.rows.is_empty()) else { return };
        Frame::new().fill(theme::CARD).corner_radius(6).inner_margin(8).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().item_spacing.y = 2.0;
            for (heading, text) in &design.rows {
                let line = match *heading {
                    "placed" => RichText::new(format!("Placed {text}")).strong(),
                    "left out" | "wish" => RichText::new(format!("{heading}: {text}")).small().color(theme::CAUTION),
                    _ => RichText::new(format!("{heading} {text}")),
                };
                ui.add(Label::new(line).wrap());
            }
        });
    }

    /// Lists the parts that were pinned in the window. Each can be moved, rotated and unpinned.
    pub fn pins(&mut self, ui: &mut Ui) {
        let before: Vec<Pin> = self.state.pins().cloned().collect();
        if before.is_empty() {
            if self.state.design.as_ref().is_some_and(|design| design.is_packing && design.totals.faces > 0) {
                theme::hint(ui, "Click a part to pin it, and pack the rest round it.");
            }
            return;
        }
        theme::section(ui, "Pinned");
        let mut pins = before.clone();
        pins.retain_mut(|pin| {
            let mut corner = pin.bounds.min;
            let is_unpinned = ui.horizontal(|ui| {
                let is_unpinned = ui.small_button("🗙").on_hover_text("Let it go").clicked();
                for (axis, name) in AXES.iter().enumerate() {
                    let button = ui.small_button(format!("⟳{name}"));
                    if button.on_hover_text(format!("A quarter turn about {name}")).clicked() {
                        pin.turn(axis);
                    }
                }
                ui.add(Label::new(&pin.name).truncate());
                is_unpinned
            });
            ui.horizontal(|ui| {
                for (coordinate, name) in corner.iter_mut().zip(AXES) {
                    let field =
                        DragValue::new(coordinate).speed(0.5).prefix(format!("{name} ")).update_while_editing(false);
                    ui.add(field.custom_formatter(|value, _| rounded(value)))
                        .on_hover_text("The least corner of its bounds");
                }
            });
            if (corner - pin.bounds.min).amax() > 1e-9 * pin.bounds.size().max() {
                pin.move_to(corner);
            }
            !is_unpinned.inner
        });
        if pins != before {
            self.settings.pins = pins.iter().map(Pin::place).collect();
            self.configure();
        }
    }

    fn container(&mut self, ui: &mut Ui) {
        theme::section(ui, "Container, in mm");
        let before = self.order.container.is_none().then_some(self.order.size.len());
        let mut sides = before;
        theme::menu(ui, "container", &mut sides, &CONTAINERS);
        match sides {
            _ if sides == before => {}
            Some(sides) => self.set_sides(sides),
            None => self.browse(FilePurpose::Container),
        }
        let order = &mut self.order;
        ui.horizontal(|ui| {
            for (side, name) in order.size.iter_mut().zip(["W ", "D ", "H "]) {
                ui.add(DragValue::new(side).range(0.001..=1e9).max_decimals(3).min_decimals(0).prefix(name));
            }
            order.container.iter().for_each(|path| {
                _ = ui.add(Label::new(path.file_name().unwrap_or_default().to_string_lossy()).truncate())
            });
        });
    }
}
