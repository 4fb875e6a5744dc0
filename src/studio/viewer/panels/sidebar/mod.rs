//! The panel on the left: its tabs, the view's controls, and the command that repeats the run.

mod design;
mod pack;

use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{Align, Button, Frame, Label, Layout, Panel, RichText, ScrollArea, Slider, Ui};

use crate::job::Colouring;
use crate::studio::command::Command;
use crate::studio::viewer::actions::UiAction;
use crate::studio::viewer::interface::{Interface, Tab};
use crate::studio::viewer::theme;

impl Interface {
    pub fn sidebar(&mut self, ui: &mut Ui) {
        theme::choice(ui, &mut self.tab, &[(Tab::Design, "Design"), (Tab::Pack, "Pack parts"), (Tab::View, "View")]);
        ui.separator();
        if !self.state.command.is_empty() {
            Panel::bottom("command").frame(Frame::new()).resizable(false).show(ui, |ui| self.command(ui));
        }
        ui.spacing_mut().slider_width = ui.available_width() - 84.0;
        ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Design => self.design_tab(ui),
            Tab::Pack => self.pack_tab(ui),
            Tab::View => self.view_tab(ui),
        });
    }

    fn command(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            ui.weak("Without the window");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.small_button("Copy").clicked() {
                    ui.ctx().copy_text(state.command.clone());
                    self.send(Command::Notify(Some("Copied the command.".to_owned())));
                }
            });
        });
        Frame::new().fill(theme::INSET).corner_radius(4).inner_margin(6).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let mut job = LayoutJob::default();
            RichText::new(&state.command).monospace().append_to(&mut job, ui.style(), Default::default(), Align::Min);
            (job.wrap.max_rows, job.wrap.break_anywhere) = (3, state.command.len() > 100);
            ui.add(Label::new(job).wrap());
        });
        if state.has_hand_edits || state.has_text_edits {
            theme::hint(ui, "It leaves out your unsaved edits. Save them, and run the saved file.");
        }
    }

    fn view_tab(&mut self, ui: &mut Ui) {
        use Colouring::{Generation, Label, Own, Part, Rule};
        theme::section(ui, "Colour by");
        let mut colouring = self.state.colouring;
        let options = [(Label, "Label"), (Rule, "Rule"), (Generation, "Generation"), (Part, "Part"), (Own, "Own")];
        if theme::choice(ui, &mut colouring, &options) {
            self.send(Command::ColourBy(colouring));
        }
        theme::section(ui, "Drawing");
        ui.checkbox(&mut self.viewport.shows_edges, "Edges");
        ui.checkbox(&mut self.viewport.camera.is_orthographic, "Orthographic");

        theme::section(ui, "Section");
        let section = &mut self.viewport.section;
        ui.checkbox(&mut section.is_on, "Cut with a plane");
        ui.add_enabled_ui(section.is_on, |ui| {
            ui.horizontal(|ui| {
                ui.label("across");
                theme::choice(ui, &mut section.axis, &[(0, "x"), (1, "y"), (2, "z")]);
                ui.checkbox(&mut section.keeps_far_side, "other half");
            });
            ui.add(Slider::new(&mut section.share, 0.0..=1.0).fixed_decimals(2));
        });

        theme::section(ui, "Explode");
        ui.add(Slider::new(&mut self.viewport.explosion, 0.0..=2.0).fixed_decimals(2));
        theme::hint(ui, "Moves the parts apart, or the faces of a single solid.");

        theme::section(ui, "Camera");
        theme::hint(ui, "Drag to orbit. Drag with the right button, or with Shift, to pan. Scroll to zoom.");
        self.button(ui, Button::new("Frame all"), UiAction::FrameAll);
    }
}
