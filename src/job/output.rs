//! Writing an outcome, in the format that a file's extension names.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Format, MeshOptions, Outcome, Scale, Status};
use crate::design::Design;
use crate::error::{Error, Result, Source, Warning};
use crate::formats::saved::Saved;
use crate::formats::{self, drawing, file};
use crate::geometry::Vector;

/// Writes a document's text to a file, unless that is one of the `inputs`.
pub(crate) fn write_text<'a>(path: &Path, text: &str, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
    file::require_not_input(path, inputs)?;
    file::write(path, |out| out.write_all(text.as_bytes()))
}

impl Outcome {
    /// Writes a mesh (`.stl`, `.3mf`, `.obj`, `.glb`), a drawing from above (`.svg`), the result (`.json`) or a saved
    /// design (`.ron`). The file is replaced whole or not at all, and no input is, except a saved design by a saved
    /// design. Returns notes on how it differs from the design.
    ///
    /// A packing with several containers gets a mesh for each, with `-1`, `-2` and so on after the file's stem.
    ///
    /// For a run that is not solved, only the result can be written, and the plan of a partial layout.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        self.write_with(path, &MeshOptions::default())
    }

    /// Like [`write`](Self::write), with a say in how a mesh is written.
    pub fn write_with(&self, path: impl AsRef<Path>, options: &MeshOptions) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        options.scale.validate()?;
        if Format::of(path)? != Format::Design || self.document().saved().is_none() {
            self.document().require_other_file(path)?;
        }
        let is_bodiless = self.design().parts().len() > 0 && self.design().parts().all(|part| !part.has_body());
        match Format::of(path)? {
            Format::Json => file::write(path, |out| self.write_json(out)).map(|()| Vec::new()),
            format if !self.can_write(format) => {
                Err(Error::new("there is no valid design to write").in_file(path.display()))
            }
            Format::Design => file::write(path, |out| formats::saved::write(&self.saved(), out)).map(|()| Vec::new()),
            _ if is_bodiless => {
                Err(Error::new("the parts have no shapes to write").in_file(path.display()).help("use .json"))
            }
            Format::Svg if let Some(plan) = self.floor_plan() => {
                let is_scaled = options.scale != Scale::default();
                let factor = is_scaled.then(|| options.scale.factor(&self.size()));
                let remark = if self.is_partial_layout() { " (not solved)" } else { "" };
                let drawing = drawing::PlanDrawing::new(&plan, format!("{}{remark}", self.document().title()), factor);
                file::write(path, |out| drawing.write(out)).map(|()| Vec::new())
            }
            Format::Svg => {
                let (problem, factor) = (self.problem(), options.scale.factor(&self.size()));
                let drawing = drawing::PartsDrawing {
                    design: self.design(),
                    constraints: problem.constraints(),
                    places: problem.container_origins(self.design()),
                    factor,
                };
                file::write(path, |out| drawing.write(out)).map(|()| Vec::new())
            }
            _ => self.write_meshes(path, options),
        }
    }

    fn write_meshes(&self, path: &Path, options: &MeshOptions) -> Result<Vec<Warning>> {
        let in_file = |error: Error| error.in_file(path.display());
        let (model, paths, title) = (self.model().map_err(in_file)?, self.files(path), self.document().title());
        let (factor, mut warnings) = (model.factor_to_write(options.scale).map_err(in_file)?, Vec::new());
        if paths.len() == 1 {
            return model.write_enlarged(path, title, factor, options);
        }
        paths.iter().try_for_each(|path| Format::probe(path, self.document()).map(drop))?;
        for (bin, path) in paths.iter().enumerate() {
            warnings.extend(model.only(|part| part.bin() == bin).write_enlarged(path, title, factor, options)?);
        }
        // The same note on each of many containers tells nothing new.
        warnings.dedup_by(|later, first| later.is_note() && first.is_note());
        Ok(warnings)
    }

    pub(crate) fn can_write(&self, format: Format) -> bool {
        self.status() == Status::Solved || format == Format::Json || (format == Format::Svg && self.is_partial_layout())
    }

    /// What a mesh is made of: the design, or the building that a layout is the plan of.
    fn model(&self) -> Result<&Design> {
        let built = self.building.get_or_init(|| self.floor_plan().map(|plan| plan.model(self.design())));
        built.as_ref().map_or(Ok(self.design()), |built| built.as_ref().map_err(Error::clone))
    }

    fn size(&self) -> Vector {
        self.model().unwrap_or(self.design()).bounds().size()
    }

    /// The size of a mesh of it.
    pub(crate) fn size_at(&self, scale: Scale) -> Vector {
        let size = self.size();
        size * scale.factor(&size)
    }

    /// The files that writing to `path` makes.
    pub(crate) fn files(&self, path: &Path) -> Vec<PathBuf> {
        let numbered = |number: usize| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}."));
            name.push(path.extension().unwrap_or_default());
            path.with_file_name(name)
        };
        match (Format::of(path), self.design().bins()) {
            (Ok(format), bins @ 2..) if format.is_mesh() => (1..=bins).map(numbered).collect(),
            _ => vec![path.to_owned()],
        }
    }

    fn saved(&self) -> Saved {
        let document = &self.origin.document;
        Saved {
            document: Source::new(document.title(), document.native_text()),
            meshes: document.meshes(),
            parameters: self
                .origin
                .parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.value))
                .collect(),
            realisation: self.origin.realisation.clone(),
            pins: self.origin.pins.clone(),
            seed: self.seed(),
            steps: self.steps,
            design: self.design().clone(),
            derivation: self.derivation().to_vec(),
        }
    }
}
