//! The names of rooms, furniture and places, written on the design.

use std::f32::consts::FRAC_PI_2;

use bevy_egui::egui::epaint::TextShape;
use bevy_egui::egui::{Align2, Color32, FontId, Rect, Ui, vec2};

use crate::geometry::Vector;
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::theme;

/// The minimum and maximum font size, in points. A name that would be smaller is left out.
const FONT_SIZES: [f32; 2] = [7.0, 13.0];
/// The width of a letter, as a share of the font size.
const LETTER_WIDTH: f32 = 0.52;
/// A name is drawn vertically only if that makes it this many times larger.
const MIN_GAIN_TO_ROTATE: f32 = 1.3;
const TEXT_COLOUR: Color32 = theme::BACKDROP;
/// A translucent background that keeps a name legible over a dark wall.
const BACKGROUND: Color32 = Color32::from_rgba_premultiplied(205, 205, 205, 205);
const PLACE_COLOUR: Color32 = Color32::from_rgb(240, 120, 96);

impl Interface {
    pub fn captions(&self, ui: &Ui) {
        let Some(design) = self.state.design.as_ref().filter(|_| self.viewport.explosion == 0.0) else { return };
        let painter = ui.painter().with_clip_rect(self.viewport.rect);
        for caption in design.captions.iter() {
            let Some(at) = self.viewport.on_screen(&caption.at) else { continue };
            let Some(space) = caption.space else {
                let text = painter.layout_no_wrap(caption.text.clone(), FontId::proportional(11.0), PLACE_COLOUR);
                let background = Align2::CENTER_TOP.anchor_size(at + vec2(0.0, 7.0), text.size());
                painter.circle_filled(at, 3.5, PLACE_COLOUR);
                painter.rect_filled(background.expand(2.0), 3, TEXT_COLOUR);
                painter.galley(background.min, text, PLACE_COLOUR);
                continue;
            };
            let [across, up] = [0, 1].map(|axis| {
                let end = self.viewport.on_screen(&(caption.at + Vector::ith(axis, space[axis])));
                end.map_or(0.0, |end| end.distance(at))
            });
            let width = LETTER_WIDTH * caption.text.chars().count() as f32;
            let fit = |along: f32, across: f32| (0.9 * along / width).min(0.8 * across).min(FONT_SIZES[1]).floor();
            let is_vertical = fit(up, across) > MIN_GAIN_TO_ROTATE * fit(across, up);
            let size = if is_vertical { fit(up, across) } else { fit(across, up) };
            if size >= FONT_SIZES[0] {
                let text = painter.layout_no_wrap(caption.text.clone(), FontId::proportional(size), TEXT_COLOUR);
                let half = text.size() / 2.0;
                let (corner, angle) = if is_vertical { (vec2(-half.y, half.x), -FRAC_PI_2) } else { (-half, 0.0) };
                let background = Rect::from_center_size(at, if is_vertical { text.size().yx() } else { text.size() });
                painter.rect_filled(background.expand(1.5), 3, BACKGROUND);
                painter.add(TextShape::new(at + corner, text, TEXT_COLOUR).with_angle(angle));
            }
        }
    }
}
