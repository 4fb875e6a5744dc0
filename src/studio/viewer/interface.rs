//! The window's own state. `panels` draws it.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::Resource;
use bevy_egui::egui::{Pos2, Response};

use super::panel_state::{Dialogs, Editor, TextureCache};
use super::viewport::Viewport;
use crate::geometry::Vector;
use crate::studio::command::{Command, Control};
use crate::studio::state::{Activity, StudioState, Validity};
use crate::studio::worker::Studio;
use crate::{PackOrder, Settings};

/// A common printer's build volume.
const DEFAULT_BOX: Vector = Vector::new(200.0, 200.0, 200.0);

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
    pub state: Arc<StudioState>,
    /// The settings that the controls show. They are ahead of the studio's while commands are queued.
    pub settings: Settings,
    pub order: PackOrder,
    pub page: Page,
    pub tab: Tab,
    pub viewport: Viewport,
    pub editor: Editor,
    pub dialogs: Dialogs,
    pub textures: TextureCache,
    pub shows_shortcuts: bool,
    /// The path of a requested screenshot of the design. Overlays are hidden until it is taken.
    pub screenshot_path: Option<PathBuf>,
    /// The centres of some widgets in this frame, for the trace.
    pub landmarks: Vec<(String, Pos2)>,
    pub is_themed: bool,
}

impl Interface {
    pub fn new(studio: Studio, file: Option<PathBuf>, settings: Settings) -> Self {
        let mut interface = Self {
            state: studio.state().clone(),
            studio,
            settings: settings.clone(),
            order: PackOrder::new(DEFAULT_BOX),
            page: Page::Design,
            tab: Tab::Design,
            viewport: Viewport::default(),
            editor: Editor::default(),
            dialogs: Dialogs::default(),
            textures: TextureCache::default(),
            shows_shortcuts: false,
            screenshot_path: None,
            landmarks: Vec::new(),
            is_themed: false,
        };
        match file {
            None => interface.show_page(Page::Gallery),
            Some(file) if PackOrder::is_for(&file) => {
                interface.open_or_add(file);
                interface.send(Command::Pack(interface.order.clone(), settings));
            }
            Some(file) => interface.send(Command::Open(file, settings)),
        }
        interface
    }

    pub fn send(&mut self, command: Command) {
        self.studio.send(command);
    }

    pub fn send_if_clicked(&mut self, widget: Response, command: Command) {
        if widget.clicked() {
            self.send(command);
        }
    }

    /// Runs the document with what the controls show.
    pub fn configure(&mut self) {
        self.send(Command::Configure(self.settings.clone()));
        self.show_page(Page::Design);
    }

    pub fn show_page(&mut self, page: Page) {
        match (std::mem::replace(&mut self.page, page), page) {
            (_, Page::Gallery) => self.send(Command::RenderGallery),
            (Page::Variants, Page::Design) if self.state.activity == Activity::MakingVariants => {
                self.send(Command::Control(Control::Stop))
            }
            _ => {}
        }
    }

    /// Takes a dropped or chosen file. A mesh or a parts list joins the parts to pack, and anything else is opened.
    pub fn open_or_add(&mut self, path: PathBuf) {
        self.show_page(Page::Design);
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

    /// Makes the container a box with this many dimensions.
    pub fn set_sides(&mut self, sides: usize) {
        self.order.size.resize(sides, DEFAULT_BOX.x);
        (self.order.container, self.order.support) = (None, 0.0);
    }

    /// The settings for a newly opened document. Only the thread count and the limits carry over.
    pub fn fresh_settings(&self) -> Settings {
        Settings { threads: self.settings.threads, limits: self.settings.limits, ..Settings::default() }
    }

    /// Whether no command or work is pending, so that the window will stay as it is.
    pub fn is_idle(&self) -> bool {
        let state = &self.state;
        let is_checked = state.design.is_none() || state.validity != Validity::Unchecked;
        let is_gallery_ready = self.page != Page::Gallery || !state.is_rendering_gallery;
        self.studio.is_up_to_date() && state.activity == Activity::Idle && is_checked && is_gallery_ready
    }
}
