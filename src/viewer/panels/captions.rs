//! The names of rooms, furniture and places, written on the design.

use std::f32::consts::FRAC_PI_2;

use bevy_egui::egui::epaint::TextShape;
use bevy_egui::egui::{Align2, Color32, FontId, Rect, Ui, vec2};

use crate::geometry::Vector;
use crate::viewer::interface::Interface;
use crate::viewer::theme;

/// In points. A name that would be smaller than the least is left out.
const SIZES: [f32; 2] = [7.0, 13.0];
/// Of a letter, as a share of the font's size.
const LETTER_WIDTH: f32 = 0.52;
/// A name is turned on its side only if that makes it so many times larger.
const WORTH_TURNING: f32 = 1.3;
const INK: Color32 = theme::BACKDROP;
/// Behind a name, which a dark wall may pass under. The floor's colour still shows through.
const PLATE: Color32 = Color32::from_rgba_premultiplied(205, 205, 205, 205);
const PLACE: Color32 = Color32::from_rgb(240, 120, 96);

impl Interface {
    pub fn captions(&self, ui: &Ui) {
        let Some(figures) = self.state.figures.as_ref().filter(|_| self.viewport.explosion == 0.0) else { return };
        let painter = ui.painter().with_clip_rect(self.viewport.rect);
        for caption in figures.captions.iter() {
            let Some(at) = self.viewport.on_screen(&caption.at) else { continue };
            let Some(room) = caption.room else {
                let text = painter.layout_no_wrap(caption.text.clone(), FontId::proportional(11.0), PLACE);
                let plate = Align2::CENTER_TOP.anchor_size(at + vec2(0.0, 7.0), text.size());
                painter.circle_filled(at, 3.5, PLACE);
                painter.rect_filled(plate.expand(2.0), 3, INK);
                painter.galley(plate.min, text, PLACE);
                continue;
            };
            let [across, up] = [0, 1].map(|axis| {
                self.viewport
                    .on_screen(&(caption.at + Vector::ith(axis, room[axis])))
                    .map_or(0.0, |end| end.distance(at))
            });
            let width = LETTER_WIDTH * caption.text.chars().count() as f32;
            let fit = |along: f32, across: f32| (0.9 * along / width).min(0.8 * across).min(SIZES[1]).floor();
            let is_upright = fit(up, across) > WORTH_TURNING * fit(across, up);
            let size = if is_upright { fit(up, across) } else { fit(across, up) };
            if size >= SIZES[0] {
                let text = painter.layout_no_wrap(caption.text.clone(), FontId::proportional(size), INK);
                let half = text.size() / 2.0;
                let (corner, angle) = if is_upright { (vec2(-half.y, half.x), -FRAC_PI_2) } else { (-half, 0.0) };
                let plate = Rect::from_center_size(at, if is_upright { text.size().yx() } else { text.size() });
                painter.rect_filled(plate.expand(1.5), 3, PLATE);
                painter.add(TextShape::new(at + corner, text, INK).with_angle(angle));
            }
        }
    }
}
