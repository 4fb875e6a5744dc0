//! The layout of the window, and its panels. They draw the studio's state and send it commands.

mod bars;
mod cards;
mod dialogs;
mod editor;
mod plots;
mod sidebar;
mod transport;
mod viewport;

use bevy_egui::egui::{self, CentralPanel, LayerId, Panel, Ui, UiBuilder};

use super::interface::{Interface, Page};
use super::theme;
use crate::studio::state::Activity;

const SIDEBAR_WIDTH: f32 = 300.0;

impl Interface {
    pub fn show(&mut self, context: &egui::Context) {
        if !std::mem::replace(&mut self.is_themed, true) {
            theme::install(context);
        }
        self.state = self.studio.state().clone();
        if self.studio.is_up_to_date() && self.state.question.is_none() && self.state.document.is_some() {
            self.settings.clone_from(&self.state.settings);
        }
        self.landmarks.clear();
        for file in context.input_mut(|input| std::mem::take(&mut input.raw.dropped_files)) {
            self.open_or_add(file.path().to_owned());
        }
        if !self.dialog_is_open() && !egui::Popup::is_any_open(context) {
            self.read_keys(context);
        }

        let builder = UiBuilder::new().layer_id(LayerId::background()).max_rect(context.viewport_rect());
        self.lay_out(&mut Ui::new(context.clone(), "window".into(), builder));
        self.dialogs(context);
    }

    fn lay_out(&mut self, ui: &mut Ui) {
        Panel::top("toolbar").frame(theme::panel(10, 6)).show(ui, |ui| self.toolbar(ui));
        let page = theme::panel(28, 20).fill(theme::BACKDROP);
        if self.page == Page::Gallery {
            CentralPanel::no_frame().frame(page).show(ui, |ui| self.gallery(ui));
            return;
        }
        Panel::bottom("status").frame(theme::panel(12, 3)).show(ui, |ui| self.status(ui));
        let sidebar = Panel::left("sidebar").frame(theme::panel(12, 8)).resizable(false).exact_size(SIDEBAR_WIDTH);
        sidebar.show(ui, |ui| self.sidebar(ui));
        self.editor_pane(ui);
        if self.page == Page::Variants {
            CentralPanel::no_frame().frame(page).show(ui, |ui| self.variants(ui));
            return;
        }
        if self.state.history.is_some() || self.state.is_running() {
            Panel::bottom("transport").frame(theme::panel(12, 6)).show(ui, |ui| self.transport(ui));
        }
        let is_searching = self.state.progress.statistics.is_some() && self.state.activity != Activity::Idle;
        if is_searching || self.state.samples.len() > 1 {
            Panel::bottom("plots").frame(theme::panel(12, 6)).resizable(false).show(ui, |ui| self.plots(ui));
        }
        CentralPanel::no_frame().show(ui, |ui| self.viewport(ui));
    }
}
