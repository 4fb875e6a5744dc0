//! Files in and out, a module to a format.
//!
//! A mesh is read through [`mesh`], which mends it. Another program's problem is read by an [`import::Importer`], which
//! builds a description. All bytes pass through [`file`](mod@file), and all text through [`file::text`].

pub(crate) mod drawing;
pub(crate) mod file;
pub(crate) mod import;
pub(crate) mod mesh;

pub(crate) mod saved;
pub(crate) mod table;
mod xml;

use std::path::Path;

/// Whether a path ends in one of some extensions, in any letter case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}
