//! Files in and out, a module to a format.

pub(crate) mod choices;
pub(crate) mod design;
mod draft;
pub(crate) mod edgar;
pub(crate) mod eisenscript;
pub(crate) mod esicup;
pub(crate) mod file;
pub(crate) mod glb;
mod instances;
pub(crate) mod mesh;
pub(crate) mod obj;
pub(crate) mod or_library;
pub(crate) mod parts_list;
pub(crate) mod ron;
pub(crate) mod stl;
pub(crate) mod svg;
pub(crate) mod text;
pub(crate) mod three_mf;
mod xml;

use std::path::{Path, PathBuf};

use crate::error::{Result, Source, Warning};
use crate::limits::Limits;

/// Whether a path ends in one of some extensions, in any letter case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Another program's format, which is run by translating it into a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Foreign {
    Edgar,
    EisenScript,
    Esicup,
    OrLibrary,
}

impl Foreign {
    /// OR-Library files come under any name. They begin with a number, which no document does.
    pub fn of(source: &Source) -> Option<Self> {
        let (path, has_numbers) =
            (Path::new(&*source.name), source.text.trim_start().starts_with(|c: char| c.is_ascii_digit()));
        let named = [Self::EisenScript, Self::Esicup, Self::OrLibrary]
            .into_iter()
            .find(|format| has_extension(path, &[format.extension()]));
        match named.or(has_extension(path, edgar::EXTENSIONS).then_some(Self::Edgar)) {
            _ if has_extension(path, &["ron"]) || source.name.ends_with(Source::IMPORTED) => None,
            Some(Self::OrLibrary) | None => {
                (has_numbers || named.is_some() && !ron::body(&source.text).starts_with('(')).then_some(Self::OrLibrary)
            }
            named => named,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Edgar => "yml",
            Self::EisenScript => "es",
            Self::Esicup => "json",
            Self::OrLibrary => "txt",
        }
    }

    /// The other files that one at this path may draw on.
    pub fn companions(self, path: &Path) -> Vec<PathBuf> {
        if self == Self::Edgar { edgar::set_files(path) } else { Vec::new() }
    }

    /// The text of a document that runs to the same result, and what is not carried over.
    pub fn translate(self, source: &Source, companions: &[PathBuf], limits: Limits) -> Result<(String, Vec<Warning>)> {
        match self {
            Self::Edgar => edgar::translate(source, companions, limits),
            Self::EisenScript => eisenscript::translate(source),
            Self::Esicup => Ok((esicup::translate(source)?, Vec::new())),
            Self::OrLibrary => Ok((or_library::translate(source)?, Vec::new())),
        }
    }
}
