//! The dialog that exports a design, or saves it.

use std::path::Path;

use bevy_egui::egui::{Align, Context, DragValue, Grid, Key, Layout, RichText, TextEdit, Ui};

use super::modal;
use crate::choices::Choice;
use crate::geometry::Vector;
use crate::job::Format;
use crate::studio::command::Command;
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::panel_state::{ExportForm, FilePurpose};
use crate::studio::viewer::theme;
use crate::words::dimensions;
use crate::{MeshOptions, Scale};

/// A design whose longest side is below this many millimetres is hardly worth printing as it is.
const TINY_SIZE: f64 = 15.0;
/// The longest side that is suggested for such a design.
const SUGGESTED_SIZE: f64 = 60.0;

impl Interface {
    pub fn begin_export(&mut self, format: Format) {
        let path = self.folder(FilePurpose::Export).join(format.file_name(self.stem())).display().to_string();
        self.dialogs.export = Some(ExportForm { format, path, fit: None, union: false, ascii: false });
    }

    pub(super) fn export_dialog(&mut self, context: &Context) {
        let Some(mut export) = self.dialogs.export.take() else { return };
        let size = self.state.design.as_ref().map(|design| design.mesh_size).unwrap_or_default();
        let (mut is_confirmed, mut is_cancelled, mut browses) = (false, false, false);
        let verb = if export.format == Format::Design { "Save" } else { "Export" };
        is_cancelled |= modal(context, verb, 660.0, |ui| {
            Grid::new("export").num_columns(2).spacing([14.0, 10.0]).show(ui, |ui| {
                ui.label("format");
                let names = Vec::from_iter(Format::ALL.iter().map(|known| (known.value, known.word.to_uppercase())));
                export.format = Format::of(Path::new(&export.path)).unwrap_or(export.format);
                let options = Vec::from_iter(names.iter().map(|(format, name)| (*format, name.as_str())));
                if theme::choice(ui, &mut export.format, &options) {
                    let name = export.format.file_name(self.stem());
                    export.path = Path::new(&export.path).with_file_name(name).display().to_string();
                }
                ui.end_row();
                ui.label("");
                ui.horizontal(|ui| {
                    ui.weak(Format::ALL[export.format.index()].caption);
                    if export.format.is_mesh() {
                        ui.checkbox(&mut export.union, "fuse the parts into one solid");
                    }
                    if export.format == Format::Stl {
                        ui.checkbox(&mut export.ascii, "as text");
                    }
                });
                ui.end_row();
                if export.format.is_mesh() || export.format == Format::Svg {
                    ui.label("longest side");
                    export.size_field(ui, size);
                    ui.end_row();
                }
                ui.label("file");
                ui.horizontal(|ui| {
                    ui.add(TextEdit::singleline(&mut export.path).desired_width(ui.available_width() - 92.0));
                    browses = ui.button("Browse…").clicked();
                });
                ui.end_row();
            });
            ui.add_space(10.0);
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let exists = Path::new(&export.path).exists();
                    let button = ui.add(theme::primary(if exists { "Replace the file" } else { verb }));
                    self.landmarks.push(("export".to_owned(), button.rect.center()));
                    // Replacing takes a click, so that a habitual Enter loses nothing.
                    is_confirmed = button.clicked() || (!exists && ui.input(|input| input.key_pressed(Key::Enter)));
                    is_cancelled = ui.button("Cancel").clicked();
                });
            });
        });
        if is_confirmed {
            let scale = export.fit.map(Scale::Fit).unwrap_or_default();
            let options = MeshOptions { scale, union: export.union, ascii: export.ascii, ..MeshOptions::default() };
            self.send(Command::Export(export.path.into(), options));
        } else if !is_cancelled {
            self.dialogs.export = Some(export);
            if browses {
                self.browse(FilePurpose::Export);
            }
        }
    }
}

impl ExportForm {
    fn size_field(&mut self, ui: &mut Ui, size: Vector) {
        ui.horizontal(|ui| {
            let mut longest = self.fit.unwrap_or(size.max());
            let field = DragValue::new(&mut longest).range(0.001..=1e6).clamp_existing_to_range(false).speed(0.5);
            if ui.add(field.max_decimals(2).suffix(" mm")).on_hover_text("The longest side").changed() {
                self.fit = Some(longest);
            }
            ui.weak(format!("{} mm", dimensions(&(size * longest / size.max()))));
            let enlarge = RichText::new(format!("⚠ Tiny. Make it {SUGGESTED_SIZE} mm")).color(theme::CAUTION);
            if self.fit.is_some() {
                self.fit.take_if(|_| ui.small_button("As designed").clicked());
            } else if longest < TINY_SIZE && ui.button(enlarge).clicked() {
                self.fit = Some(SUGGESTED_SIZE);
            }
        });
    }
}
