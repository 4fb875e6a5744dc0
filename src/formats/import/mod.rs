//! Other programs' files.

mod edgar;
mod eisenscript;
mod esicup;
mod or_library;

use std::path::{Path, PathBuf};

use super::{has_extension, ron};
use crate::error::{Result, Source, Warning};
use crate::limits::Limits;

/// Another program's format, which is run by translating it into a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Foreign {
    Edgar,
    EisenScript,
    Esicup,
    OrLibrary,
}

impl Foreign {
    /// Each with its extensions, the usual one first.
    pub const ALL: [(Self, &[&str]); 4] = [
        (Self::Edgar, edgar::EXTENSIONS),
        (Self::EisenScript, &["es"]),
        (Self::Esicup, &["json"]),
        (Self::OrLibrary, &["txt"]),
    ];

    /// OR-Library files come under any name. They begin with a number, which no document does.
    pub fn of(source: &Source) -> Option<Self> {
        let (path, has_numbers) =
            (Path::new(&*source.name), source.text.trim_start().starts_with(|c: char| c.is_ascii_digit()));
        let named = Self::ALL.into_iter().find(|known| has_extension(path, known.1)).map(|known| known.0);
        match named {
            _ if has_extension(path, &["ron"]) || source.name.ends_with(Source::IMPORTED) => None,
            Some(Self::OrLibrary) | None => {
                (has_numbers || named.is_some() && !ron::body(&source.text).starts_with('(')).then_some(Self::OrLibrary)
            }
            named => named,
        }
    }

    pub fn extension(self) -> &'static str {
        Self::ALL.into_iter().find(|known| known.0 == self).expect("every format is listed").1[0]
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
