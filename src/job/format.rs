//! The formats that Druse writes, which are known by their extensions.

use std::path::{Path, PathBuf};

use super::Document;
use crate::error::{Error, Result};
use crate::formats::file;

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
