//! The window's own state, and how it is divided. What is in each part is in `panels`.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::Resource;
use bevy_egui::egui::{self, CentralPanel, LayerId, Panel, Pos2, Ui, UiBuilder};

use super::panels::{Dialogs, Editor, Pictures, Viewport};
use super::theme;
use crate::geometry::Vector;
use crate::studio::{Activity, Command, Control, State, Studio, Validity};
use crate::{PackOrder, Settings};

const SIDEBAR_WIDTH: f32 = 300.0;
/// A common printer's build volume.
const FIRST_BOX: Vector = Vector::new(200.0, 200.0, 200.0);

/// What fills the middle of the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Page {
    Gallery,
    Design,
    Variants,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tab {
    Design,
    Pack,
    View,
}

#[derive(Resource)]
pub(super) struct Interface {
    pub studio: Studio,
    /// The studio's state, as it is drawn in this frame.
    pub state: Arc<State>,
    /// What the controls show. They run ahead of the studio while commands are on their way.
    pub settings: Settings,
    pub order: PackOrder,
    pub page: Page,
    pub tab: Tab,
    pub viewport: Viewport,
    pub editor: Editor,
    pub dialogs: Dialogs,
    pub pictures: Pictures,
    pub shows_shortcuts: bool,
    /// Where a picture of the design is to go. Nothing is drawn over the design meanwhile.
    pub picture_wanted: Option<PathBuf>,
    /// The middles of some widgets in this frame, for the trace.
    pub landmarks: Vec<(String, Pos2)>,
    is_themed: bool,
}

impl Interface {
    pub fn new(studio: Studio, file: Option<PathBuf>, settings: Settings) -> Self {
        let mut interface = Self {
            state: studio.state().clone(),
            studio,
            settings: settings.clone(),
            order: PackOrder::new(FIRST_BOX),
            page: Page::Design,
            tab: Tab::Design,
            viewport: Viewport::default(),
            editor: Editor::default(),
            dialogs: Dialogs::default(),
            pictures: Pictures::default(),
            shows_shortcuts: false,
            picture_wanted: None,
            landmarks: Vec::new(),
            is_themed: false,
        };
        match file {
            None => interface.turn_to(Page::Gallery),
            Some(file) if PackOrder::is_for(&file) => {
                interface.receive(file);
                interface.send(Command::Pack(interface.order.clone(), settings));
            }
            Some(file) => interface.send(Command::Open(file, settings)),
        }
        interface
    }

    pub fn send(&mut self, command: Command) {
        self.studio.send(command);
    }

    /// Runs the document with what the controls show.
    pub fn configure(&mut self) {
        self.send(Command::Configure(self.settings.clone()));
        self.turn_to(Page::Design);
    }

    pub fn turn_to(&mut self, page: Page) {
        match (std::mem::replace(&mut self.page, page), page) {
            (_, Page::Gallery) => self.send(Command::PaintGallery),
            (Page::Variants, Page::Design) if self.state.activity == Activity::MakingVariants => {
                self.send(Command::Control(Control::Stop))
            }
            _ => {}
        }
    }

    /// Takes a file that was dropped or chosen: a mesh or a parts list joins the parts to pack, and anything else is opened.
    pub fn receive(&mut self, path: PathBuf) {
        self.turn_to(Page::Design);
        if !PackOrder::is_for(&path) {
            self.tab = Tab::Design;
            return self.send(Command::Open(path, self.fresh_settings()));
        }
        self.tab = Tab::Pack;
        let present = if self.order.container.is_some() { 3 } else { self.order.size.len() };
        if let Some(sides) = PackOrder::sides_for(&path, self.settings.limits)
            .filter(|&sides| sides != present && self.order.parts.is_empty())
        {
            self.set_sides(sides);
        }
        match self.order.parts.iter_mut().find(|(known, _)| *known == path) {
            Some((_, count)) => *count += 1,
            None => self.order.parts.push((path, 1)),
        }
    }

    /// Makes the container a box with so many sides.
    pub fn set_sides(&mut self, sides: usize) {
        self.order.size.resize(sides, FIRST_BOX.x);
        (self.order.container, self.order.support) = (None, 0.0);
    }

    /// For another document: only what was chosen for this machine carries over.
    pub fn fresh_settings(&self) -> Settings {
        Settings { threads: self.settings.threads, limits: self.settings.limits, ..Settings::default() }
    }

    /// Whether nothing is on its way, so that the window will stay as it is.
    pub fn is_at_rest(&self) -> bool {
        let state = &self.state;
        let is_checked = state.figures.is_none() || state.validity != Validity::Unchecked;
        let is_painted = self.page != Page::Gallery || !state.is_painting;
        self.studio.is_in_step() && state.activity == Activity::Idle && is_checked && is_painted
    }

    pub fn show(&mut self, context: &egui::Context) {
        if !std::mem::replace(&mut self.is_themed, true) {
            theme::install(context);
        }
        self.state = self.studio.state().clone();
        if self.studio.is_in_step() && self.state.question.is_none() && self.state.subject.is_some() {
            self.settings.clone_from(&self.state.settings);
        }
        self.landmarks.clear();
        for file in context.input_mut(|input| std::mem::take(&mut input.raw.dropped_files)) {
            self.receive(file.path().to_owned());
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
        Panel::left("sidebar")
            .frame(theme::panel(12, 8))
            .resizable(false)
            .exact_size(SIDEBAR_WIDTH)
            .show(ui, |ui| self.sidebar(ui));
        self.editor_pane(ui);
        if self.page == Page::Variants {
            CentralPanel::no_frame().frame(page).show(ui, |ui| self.variants(ui));
            return;
        }
        if self.state.history.is_some() || matches!(self.state.activity, Activity::Running | Activity::Paused) {
            Panel::bottom("transport").frame(theme::panel(12, 6)).show(ui, |ui| self.transport(ui));
        }
        let is_searching = self.state.progress.statistics.is_some() && self.state.activity != Activity::Idle;
        if is_searching || self.state.samples.len() > 1 {
            Panel::bottom("plots").frame(theme::panel(12, 6)).resizable(false).show(ui, |ui| self.plots(ui));
        }
        CentralPanel::no_frame().show(ui, |ui| self.viewport(ui));
    }
}
