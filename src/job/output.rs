//! Writing an outcome, in the format that a file's extension names.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use nalgebra::Matrix3;

use super::{Outcome, Status};
use crate::design::Design;
use crate::document::Document;
use crate::error::{Error, Result, Warning};
use crate::formats::design::Saved;
use crate::formats::{self, file, glb, obj, stl, svg, three_mf};
use crate::geometry::{Vector, transform};
use crate::words::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Stl,
    Obj,
    ThreeMf,
    Glb,
    Svg,
    Json,
    Design,
}

impl Format {
    /// Each with its extension and what it is for.
    pub const ALL: [(Self, &str, &str); 7] = [
        (Self::Stl, "stl", "a mesh to print"),
        (Self::ThreeMf, "3mf", "parts to print, with names and colours"),
        (Self::Obj, "obj", "whole faces, for a modeller"),
        (Self::Glb, "glb", "a model for the web or a game"),
        (Self::Svg, "svg", "a drawing"),
        (Self::Json, "json", "the result"),
        (Self::Design, "ron", "a saved design"),
    ];

    /// A name for a file of this format. A saved design's cannot be taken for its document's.
    pub fn file_name(self, stem: &str) -> String {
        let stem = if self == Self::Design { &format!("{}-design", stem.trim_end_matches("-design")) } else { stem };
        let extension = Self::ALL.into_iter().find(|known| known.0 == self).map_or("", |known| known.1);
        format!("{stem}.{extension}")
    }

    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Stl | Self::Obj | Self::ThreeMf | Self::Glb)
    }

    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        Self::ALL
            .iter()
            .find(|(_, known, _)| extension.eq_ignore_ascii_case(known))
            .map(|&(format, ..)| format)
            .ok_or_else(|| {
                let known: Vec<String> =
                    Self::ALL.iter().map(|(_, extension, purpose)| format!(".{extension} ({purpose})")).collect();
                Error::new("its extension names no format that Druse writes")
                    .in_file(path.display())
                    .help(format!("use {}", known.join(", ")))
            })
    }

    /// Finds out before a run whether an output for `document` could be written to `path`.
    pub fn probe(path: &Path, document: &Document) -> Result<Self> {
        let format = Self::of(path)?;
        document.require_other_file(path).and_then(|()| file::probe(path)).map(|_| format)
    }

    /// The output that would make this file for one of several containers, if the file has such a name.
    pub fn without_container(path: &Path) -> Option<PathBuf> {
        let (stem, number) = path.file_stem()?.to_str()?.rsplit_once('-')?;
        let is_number = !number.starts_with(['0', '+']) && number.parse::<u32>().is_ok();
        is_number.then_some(path.with_file_name(format!("{stem}.{}", path.extension()?.to_str()?)))
    }
}

/// How meshes and drawings are written. The result and saved designs are always at the document's own size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// How large the mesh is. Slicers take its units to be millimetres.
    pub scale: Scale,
    /// Whether parts that touch or overlap are fused into one solid, with no inner walls.
    pub union: bool,
    /// Whether STL is written as text.
    pub ascii: bool,
}

/// How a design is enlarged, about the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scale {
    /// By this factor.
    Factor(f64),
    /// Until the longest side of its bounds is this long.
    Fit(f64),
}

impl Default for Scale {
    fn default() -> Self {
        Self::Factor(1.0)
    }
}

impl Scale {
    pub(crate) fn validate(self) -> Result<()> {
        let (Self::Factor(number) | Self::Fit(number)) = self;
        if number.is_finite() && number > 0.0 {
            Ok(())
        } else {
            Err(Error::new(format!("a scale or a size must be a finite number above 0, not {number}")))
        }
    }

    pub(crate) fn factor(self, design: &Design) -> f64 {
        match self {
            Self::Factor(factor) => factor,
            Self::Fit(length) => length / design.bounds().longest_side(),
        }
    }
}

fn enlarged(design: &Design, factor: f64) -> Design {
    let (enlargement, mut scaled) = (transform::from_linear(Matrix3::from_diagonal_element(factor)), design.clone());
    scaled.placements.iter_mut().for_each(|placement| placement.transform = enlargement * placement.transform);
    scaled
}

impl Outcome {
    /// Writes a mesh (`.stl`, `.3mf`, `.obj`, `.glb`), a drawing from above (`.svg`), the result (`.json`) or a saved design (`.ron`). The
    /// file is replaced whole or not at all, and no input is, except a saved design by a saved design. Returns notes on how it
    /// differs from the design.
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
            Format::Design => file::write(path, |out| formats::design::write(&self.saved(), out)).map(|()| Vec::new()),
            _ if is_bodiless => {
                Err(Error::new("the parts have no shapes to write").in_file(path.display()).help("use .json"))
            }
            Format::Svg if let Some(plan) = self.floor_plan() => {
                let is_scaled = options.scale != Scale::default();
                let factor = if is_scaled { Some(options.scale.factor(&*self.model()?)) } else { None };
                let remark = if self.is_partial_layout() { " (not solved)" } else { "" };
                let drawing = svg::PlanDrawing::new(&plan, format!("{}{remark}", self.document().title()), factor);
                file::write(path, |out| drawing.write(out)).map(|()| Vec::new())
            }
            Format::Svg => {
                let (problem, factor) = (self.problem(), options.scale.factor(self.design()));
                let drawing = svg::Drawing {
                    design: self.design(),
                    constraints: problem.constraints(),
                    places: problem.places_of_bins(self.design()),
                    factor,
                };
                file::write(path, |out| drawing.write(out)).map(|()| Vec::new())
            }
            format => self.write_meshes(path, format, options),
        }
    }

    fn write_meshes(&self, path: &Path, format: Format, options: &MeshOptions) -> Result<Vec<Warning>> {
        let model = self.model().map_err(|error| error.in_file(path.display()))?;
        let (paths, title, mut warnings) = (self.files(path), self.document().title(), Vec::new());
        paths.iter().try_for_each(|path| Format::probe(path, self.document()).map(drop))?;
        let factor = options.scale.factor(&model);
        if !((model.bounds().min.coords.amax().max(model.bounds().max.coords.amax()) * factor) as f32).is_normal() {
            let cause = if model.parts().len() == 0 {
                "the design has no parts"
            } else {
                "at this scale, it is too large or too small"
            };
            return Err(Error::new(cause).in_file(path.display()));
        }
        for (bin, path) in paths.iter().enumerate() {
            let mut design =
                if paths.len() > 1 { Cow::Owned(model.only(|part| part.bin() == bin)) } else { Cow::Borrowed(&*model) };
            let mut notes = Vec::new();
            if options.union {
                let loose = design.parts().filter(|part| part.solid().is_none() && design.parts().len() > 1);
                let names = listed(BTreeSet::from_iter(loose.map(|part| format!("`{}`", part.name()))), 5);
                notes.extend(
                    (!names.is_empty()).then(|| Error::new(format!("not valid solids, and so not fused: {names}"))),
                );
                design = Cow::Owned(design.fused(title).map_err(|error| error.in_file(path.display()))?);
            }
            let design = if factor == 1.0 { design } else { Cow::Owned(enlarged(&design, factor)) };
            let stl = (format == Format::Stl).then(|| stl::Export::new(&design));
            file::write(path, |out| match (&stl, format) {
                (Some(stl), _) if options.ascii => stl.write_ascii(out),
                (Some(stl), _) => stl.write(out),
                (_, Format::Obj) => obj::write(&design, out),
                (_, Format::Glb) => glb::write(&design, title, out),
                _ => three_mf::write(&design, title, out),
            })?;
            notes.extend(stl.and_then(|stl| stl.warning()));
            warnings.extend(notes.into_iter().map(|note| note.in_file(path.display())));
        }
        // The same note on each of many containers tells nothing new.
        warnings.dedup_by(|later, first| later.is_note() && first.is_note());
        Ok(warnings)
    }

    pub(crate) fn can_write(&self, format: Format) -> bool {
        self.status() == Status::Solved || format == Format::Json || (format == Format::Svg && self.is_partial_layout())
    }

    /// What a mesh is made of: the design, or the building that a layout is the plan of.
    pub(crate) fn model(&self) -> Result<Cow<'_, Design>> {
        self.floor_plan().map_or(Ok(Cow::Borrowed(self.design())), |plan| plan.model(self.design()).map(Cow::Owned))
    }

    /// The size of a mesh of it.
    pub(crate) fn size_at(&self, scale: Scale) -> Vector {
        let model = self.model().unwrap_or(Cow::Borrowed(self.design()));
        model.bounds().size() * scale.factor(&model)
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
            document: document.source().clone(),
            meshes: document.meshes().shapes(),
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
            derivation: self.workspace().map(|workspace| workspace.trace().to_vec()).unwrap_or_default(),
        }
    }
}
