//! Writing an outcome, in the format that a file's extension names.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nalgebra::Matrix3;
use serde::Serialize;

use super::{Outcome, Status};
use crate::design::{Colour, Design, Part, Totals};
use crate::document::Document;
use crate::error::{Error, Result, Warning};
use crate::formats::design::Saved;
use crate::formats::{self, file, stl, svg};
use crate::geometry::{Vector, transform};
use crate::pack::PackingReport;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Stl,
    Svg,
    Json,
    Design,
}

impl Format {
    /// Each with its extension and what it is for.
    pub const ALL: [(Self, &str, &str); 4] = [
        (Self::Stl, "stl", "a mesh to print"),
        (Self::Svg, "svg", "a drawing"),
        (Self::Json, "json", "the result"),
        (Self::Design, "ron", "a saved design"),
    ];

    /// A name for a file of this format. A saved design's cannot be taken for its document's.
    pub fn file_name(self, stem: &str) -> String {
        match self {
            Self::Stl => format!("{stem}.stl"),
            Self::Svg => format!("{stem}.svg"),
            Self::Json => format!("{stem}.json"),
            Self::Design => format!("{}-design.ron", stem.trim_end_matches("-design")),
        }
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
        document.require_other_file(path).and_then(|()| file::probe(path)).map(|()| format)
    }
}

/// How meshes and drawings are written. The result and saved designs are always at the document's own size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// How large the mesh is. Slicers take its units to be millimetres.
    pub scale: Scale,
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

    fn apply(self, design: &Design) -> Design {
        let enlargement = transform::from_parts(&Matrix3::from_diagonal_element(self.factor(design)), &Vector::zeros());
        let mut scaled = design.clone();
        scaled.placements.iter_mut().for_each(|placement| placement.transform = enlargement * placement.transform);
        scaled
    }
}

/// The JSON result. Scripts rely on these fields.
#[derive(Serialize)]
struct Report<'a> {
    format: u32,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    seed: u64,
    steps: u64,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<serde_json::Number>,
    #[serde(flatten)]
    packing: Option<PackingReport>,
    totals: Totals,
    parts: Vec<PartReport<'a>>,
}

#[derive(Serialize)]
struct PartReport<'a> {
    name: &'a str,
    bin: usize,
    transform: [[f64; 4]; 4],
    #[serde(skip_serializing_if = "Option::is_none")]
    colour: Option<String>,
}

impl Outcome {
    /// Writes the result as one line of JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (nothing, is_solved) = (Design::default(), self.status() == Status::Solved);
        let design = if is_solved { self.design() } else { &nothing };
        // Adding zero turns -0 into 0.
        let rows =
            |part: Part| std::array::from_fn(|row| std::array::from_fn(|column| part.transform()[(row, column)] + 0.0));
        let number = |x: f64| {
            if x.fract() == 0.0 && x.abs() < 1e15 { Some((x as i64).into()) } else { serde_json::Number::from_f64(x) }
        };
        let report = Report {
            format: 1,
            status: self.status(),
            reason: self.failure().map(Error::message),
            seed: self.seed(),
            steps: self.steps,
            seconds: (self.seconds * 1e4).round() / 1e4,
            objective: self.objective().and_then(number),
            packing: self.packing().filter(|_| is_solved),
            totals: design.totals(),
            parts: design
                .parts()
                .map(|part| PartReport {
                    name: part.name(),
                    bin: part.bin(),
                    transform: rows(part),
                    colour: part.colour().map(Colour::hex),
                })
                .collect(),
        };
        serde_json::to_writer(&mut *out, &report)?;
        writeln!(out)
    }

    /// Writes a mesh (`.stl`), a drawing from above (`.svg`), the result (`.json`) or a saved design (`.ron`). The
    /// file is replaced whole or not at all. Returns a note if it differs from the design.
    ///
    /// A packing with several containers gets a mesh for each, with `-1`, `-2` and so on after the file's stem.
    ///
    /// Only the result can be written for a run that is not solved.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Option<Warning>> {
        self.write_with(path, &MeshOptions::default())
    }

    /// Like [`write`](Self::write), with a say in how a mesh is written.
    pub fn write_with(&self, path: impl AsRef<Path>, options: &MeshOptions) -> Result<Option<Warning>> {
        let path = path.as_ref();
        options.scale.validate()?;
        let is_bodiless = self.design().parts().len() > 0 && self.design().parts().all(|part| !part.has_body());
        match Format::of(path)? {
            Format::Json => file::write(path, |out| self.write_json(out)).map(|()| None),
            _ if self.status() != Status::Solved => {
                Err(Error::new("there is no valid design to write").in_file(path.display()))
            }
            Format::Design => file::write(path, |out| formats::design::write(&self.saved(), out)).map(|()| None),
            _ if is_bodiless => {
                Err(Error::new("the parts have no shapes to write").in_file(path.display()).help("use .json"))
            }
            Format::Svg => {
                let (plan, factor) = (self.plan(), options.scale.factor(self.design()));
                let drawing = svg::Drawing {
                    design: self.design(),
                    constraints: plan.constraints(),
                    places: plan.places_of_bins(self.design()),
                    factor,
                };
                file::write(path, |out| drawing.write(out)).map(|()| None)
            }
            Format::Stl => {
                let (design, paths, mut warnings) = (options.scale.apply(self.design()), self.files(path), Vec::new());
                paths.iter().try_for_each(|path| self.document().require_other_file(path))?;
                for (bin, path) in paths.iter().enumerate() {
                    let own = (paths.len() > 1).then(|| design.only(|part| part.bin() == bin));
                    let export = stl::Export::new(own.as_ref().unwrap_or(&design));
                    file::write(path, |out| export.write(out))?;
                    warnings.extend(export.warning().map(|warning| warning.in_file(path.display())));
                }
                Ok(warnings.into_iter().min_by_key(Warning::is_note))
            }
        }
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
            (Ok(Format::Stl), bins @ 2..) => (1..=bins).map(numbered).collect(),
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
