//! The pane that shows the document's text, and runs it as it is edited.

use std::sync::Arc;

use bevy_egui::egui::text::{LayoutJob, TextFormat};
use bevy_egui::egui::{
    Align, Align2, Button, Color32, FontId, Frame, Galley, Layout, Margin, Panel, Rect, ScrollArea, TextBuffer,
    TextEdit, Ui, pos2,
};

use crate::studio::command::Command;
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::panel_state::FilePurpose;
use crate::studio::viewer::theme;

/// The text is run this many seconds after the last key.
const DEBOUNCE_SECONDS: f64 = 0.4;
const GUTTER: f32 = 34.0;
const FONT: FontId = FontId::monospace(12.0);

impl Interface {
    pub fn editor_pane(&mut self, ui: &mut Ui) {
        if std::mem::replace(&mut self.editor.revision, self.state.text_revision) != self.state.text_revision {
            (self.editor.text, self.editor.due) = (self.state.text.to_string(), None);
        }
        if self.editor.is_shown {
            let available = ui.available_width();
            let panel = Panel::right("editor").frame(theme::panel(10, 8)).default_size(0.52 * available);
            panel.size_range(0.2 * available..=0.7 * available).show(ui, |ui| {
                self.editor_heading(ui);
                let frame = Frame::new().fill(theme::INSET).corner_radius(4);
                frame.show(ui, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.text_field(ui)));
            });
        }
        match self.editor.due {
            Some(due) if ui.input(|input| input.time) >= due => self.flush_edits(),
            Some(_) => ui.ctx().request_repaint(),
            None => {}
        }
    }

    /// Whether the text has unsaved edits, including any that have not been sent to the studio yet.
    pub fn has_text_edits(&self) -> bool {
        self.state.has_text_edits || self.editor.due.is_some()
    }

    /// Sends any pending edits to the studio.
    pub fn flush_edits(&mut self) {
        if self.editor.due.take().is_some() {
            self.studio.send(Command::Edit(self.editor.text.clone()));
        }
    }

    pub fn save_text(&mut self) {
        self.flush_edits();
        match self.state.document.as_ref().and_then(|document| document.path.clone()) {
            Some(path) => self.send(Command::SaveDocument(path)),
            None => self.browse(FilePurpose::SaveDocument),
        }
    }

    fn editor_heading(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        ui.horizontal(|ui| {
            ui.weak(if state.has_text_edits { "Edited" } else { "Edits run as you type" });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("Save as…").clicked() {
                    self.browse(FilePurpose::SaveDocument);
                }
                if ui.add_enabled(state.has_text_edits, Button::new("Save text")).clicked() {
                    self.save_text();
                }
            });
        });
    }

    fn text_field(&mut self, ui: &mut Ui) {
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| -> Arc<Galley> {
            ui.fonts_mut(|fonts| fonts.layout_job(highlighted(text.as_str(), width)))
        };
        let margin = Frame::new().inner_margin(Margin { left: GUTTER as i8 + 6, right: 6, top: 6, bottom: 6 });
        let field = TextEdit::multiline(&mut self.editor.text).code_editor().font(FONT).frame(margin);
        let output = field.desired_width(f32::INFINITY).min_size(ui.available_size()).layouter(&mut layouter).show(ui);
        self.landmarks.push(("editor".to_owned(), ui.clip_rect().center()));
        if output.response.changed() {
            self.editor.due = Some(ui.input(|input| input.time) + DEBOUNCE_SECONDS);
        }

        let (bad_line, clip) =
            (self.state.error.as_ref().and_then(|error| error.position()).map(|(line, _)| line), ui.clip_rect());
        let (mut line, mut begins_line) = (1, true);
        for row in &output.galley.rows {
            let band =
                Rect::from_x_y_ranges(clip.x_range(), row.rect().translate(output.galley_pos.to_vec2()).y_range());
            if self.editor.wanted_line.take_if(|wanted| *wanted == line).is_some() {
                ui.scroll_to_rect(band, Some(Align::Center));
            }
            if bad_line == Some(line) {
                ui.painter().rect_filled(band, 0, theme::BAD.gamma_multiply(0.22));
            }
            if begins_line && band.intersects(clip) {
                let (at, colour) = (pos2(output.galley_pos.x - 12.0, band.min.y), theme::FAINT.gamma_multiply(0.6));
                ui.painter().text(at, Align2::RIGHT_TOP, line.to_string(), FONT, colour);
            }
            begins_line = row.ends_with_newline;
            line += usize::from(begins_line);
        }
    }
}

/// Colours comments, strings, and the names of choices.
fn highlighted(mut text: &str, width: f32) -> LayoutJob {
    let mut job = LayoutJob::default();
    job.wrap.max_width = width;
    while let Some(first) = text.chars().next() {
        let until =
            |skip: usize, ends: &dyn Fn(char) -> bool| text[skip..].find(ends).map_or(text.len(), |end| skip + end);
        let (length, colour): (usize, Color32) = match first {
            '/' if text.starts_with("//") => (until(2, &|c| c == '\n'), theme::FAINT),
            '"' => ((until(1, &|c| c == '"' || c == '\n') + 1).min(text.len()), theme::CAUTION),
            'A'..='Z' => (until(1, &|c| !c.is_alphanumeric()), theme::GOOD),
            _ => (until(first.len_utf8(), &|c| c == '/' || c == '"' || c.is_ascii_uppercase()), theme::TEXT),
        };
        job.append(&text[..length], 0.0, TextFormat::simple(FONT, colour));
        text = &text[length..];
    }
    job
}
