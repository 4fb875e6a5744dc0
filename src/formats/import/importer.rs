//! What an importer is given, and what it returns.

use std::path::{Path, PathBuf};

use crate::document::Description;
use crate::error::{Source, Warning};
use crate::limits::Limits;

/// A flat part is about this many times longer than it is thick.
const FLATNESS: f64 = 40.0;

pub(crate) struct Input<'a> {
    pub source: &'a Source,
    /// Where the files that it refers to are looked for.
    pub path: &'a Path,
    pub limits: Limits,
}

pub(crate) struct Import {
    pub description: Description,
    /// What was not carried over.
    pub notes: Vec<Warning>,
    /// The other files that were read.
    pub files: Vec<PathBuf>,
}

impl From<Description> for Import {
    fn from(description: Description) -> Self {
        Self { description, notes: Vec::new(), files: Vec::new() }
    }
}

impl Input<'_> {
    /// An empty description, with the file's stem as its title.
    pub(super) fn description(&self, about: &str) -> Description {
        Description::new(&Path::new(&*self.source.name).file_stem().unwrap_or_default().to_string_lossy(), about)
    }
}

/// How thick to make flat parts of about this size, so that they can be seen and printed. It is a round number.
pub(crate) fn thickness(size: f64) -> f64 {
    format!("{:.0e}", size / FLATNESS).parse().unwrap_or(1.0)
}
