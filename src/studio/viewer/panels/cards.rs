//! Grids of thumbnails to choose from: the gallery, and the variants of a design.

use bevy_egui::egui::{self, Button, Frame, Label, Rect, RichText, ScrollArea, Sense, Stroke, Ui, UiBuilder, vec2};

use crate::studio::command::Command;
use crate::studio::state::{Activity, Card};
use crate::studio::viewer::actions::UiAction;
use crate::studio::viewer::interface::{Interface, Page, Tab};
use crate::studio::viewer::theme;

/// The columns and the rows of cards that fill a page.
const GALLERY: [usize; 2] = [5, 3];
const VARIANTS: [usize; 2] = [3, 2];
const GAP: f32 = 16.0;
const PADDING: f32 = 10.0;
/// The height under a thumbnail, for a title and a line of text.
const CAPTION_HEIGHT: f32 = 46.0;
const MAX_CARD_WIDTH: f32 = 500.0;

impl Interface {
    pub fn gallery(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.heading("Start from one of these");
            ui.add_space(12.0);
            if ui.button("Pack your own parts").clicked() {
                self.tab = Tab::Pack;
                self.show_page(Page::Design);
            }
            self.button(ui, Button::new("Open a document…"), UiAction::Open);
        });
        ui.weak("Move its sliders, click its faces to grow it by hand, and export an STL that prints. Files can be dropped on the window.");
        let state = self.state.clone();
        if let Some(chosen) = self.grid(ui, &state.gallery, GALLERY) {
            self.tab = Tab::Design;
            self.send(Command::OpenShipped(state.gallery[chosen].name.clone(), self.fresh_settings()));
            self.show_page(Page::Design);
        }
    }

    pub fn variants(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        ui.horizontal(|ui| {
            ui.heading("Pick one to go on with");
            ui.add_space(12.0);
            self.button(ui, Button::new("Six more"), UiAction::Variants);
            self.button(ui, Button::new("Back"), UiAction::Escape);
            if state.activity == Activity::MakingVariants {
                ui.weak("running…");
            }
        });
        state.error.iter().for_each(|error| _ = ui.colored_label(theme::BAD, error.message()));
        if let Some(chosen) = self.grid(ui, &state.variants, VARIANTS) {
            self.send(Command::PickVariant(chosen));
            self.show_page(Page::Design);
        }
    }

    /// Returns the position of the card that was clicked.
    fn grid(&mut self, ui: &mut Ui, cards: &[Card], [columns, rows]: [usize; 2]) -> Option<usize> {
        ui.add_space(8.0);
        let available = ui.available_size();
        let width = ((available.x - GAP * (columns - 1) as f32) / columns as f32).floor();
        let height =
            ((available.y + GAP) / rows as f32 - GAP - 1.0).clamp(140.0, width.clamp(140.0, MAX_CARD_WIDTH)).floor();
        let mut chosen = None;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing = vec2(GAP, GAP);
            for (row, cards) in cards.chunks(columns).enumerate() {
                ui.horizontal(|ui| {
                    for (column, card) in cards.iter().enumerate() {
                        chosen = chosen.or(self.card(ui, card, vec2(width, height)).then_some(row * columns + column));
                    }
                });
            }
        });
        chosen
    }

    fn card(&mut self, ui: &mut Ui, card: &Card, size: egui::Vec2) -> bool {
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        self.landmarks.push((format!("card {}", card.title), rect.center()));
        let (fill, border) =
            if response.hovered() { (theme::CARD, theme::GOOD) } else { (theme::PANEL, theme::BORDER) };
        ui.painter()
            .add(Frame::new().fill(fill).stroke(Stroke::new(1.0, border)).corner_radius(8).paint(rect.shrink(1.0)));
        let (above, below) = rect.shrink(PADDING).split_top_bottom_at_y(rect.max.y - PADDING - CAPTION_HEIGHT);
        if let Some(thumbnail) = &card.thumbnail {
            let texture = self.textures.texture(ui.ctx(), thumbnail);
            let size = texture.size_vec2() * (above.size() / texture.size_vec2()).min_elem();
            egui::Image::new(&texture).paint_at(ui, Rect::from_center_size(above.center(), size));
        } else if self.state.is_rendering_gallery {
            let font = egui::FontId::proportional(14.0);
            ui.painter().text(above.center(), egui::Align2::CENTER_CENTER, "growing…", font, theme::FAINT);
        }
        let builder = UiBuilder::new().max_rect(below.shrink2(vec2(4.0, 0.0)));
        let mut caption = ui.new_child(builder.layout(egui::Layout::bottom_up(egui::Align::Min)));
        caption.spacing_mut().item_spacing.y = 2.0;
        caption.add(Label::new(RichText::new(&card.about).small().weak()).truncate());
        caption.add(Label::new(RichText::new(&card.title).size(17.0).strong()).truncate());
        response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked()
    }
}
