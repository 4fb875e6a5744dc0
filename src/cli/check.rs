//! `druse check`.

use std::path::{Path, PathBuf};

use super::console::{self, Exit};
use super::summary;
use crate::error::{Result, printable};

use crate::job::MeshFile;
use crate::words::rounded;
use crate::{Document, Error, Job, Limits, PackOrder, Settings};

pub fn check(files: &[PathBuf], limits: Limits) -> Result<Exit> {
    let mut exit = Exit::Done;
    for path in files {
        let check = if MeshFile::is_mesh(path) {
            mesh
        } else if PackOrder::is_for(path) {
            list
        } else {
            document
        };
        match check(path, limits) {
            Ok(summary) => console::print_line(&printable(&format!("{}: {summary}", path.display())))?,
            Err(error) => exit = console::fail(&error),
        }
    }
    Ok(exit)
}

fn mesh(path: &Path, limits: Limits) -> Result<String> {
    let mesh = MeshFile::open(path, limits)?;
    console::warn(&mesh.notes);
    mesh.flaw.map_or_else(|| Ok(summary::of_solid(&mesh.shape)), Err)
}

fn list(path: &Path, limits: Limits) -> Result<String> {
    let sides = PackOrder::sides_for(path, limits).unwrap_or(3);
    let order = PackOrder {
        parts: vec![(path.to_owned(), 1)],
        size: vec![1.0; sides],
        max_weight: Some(0.0),
        limits,
        ..PackOrder::default()
    };
    let document = order.document()?;
    console::warn(&Vec::from_iter(document.notes()));
    Ok(format!("a valid list of {}", ["weights", "lengths", "rectangles", "solids"][sides]))
}

fn document(path: &Path, limits: Limits) -> Result<String> {
    let document = Document::open_with(path, limits)?;
    let job = Job::new(&document, &Settings::default())?;
    console::warn(job.warnings());
    if let Some(saved) = document.saved() {
        let checked = job.problem().check(&saved.design);
        checked.map_err(|violation| {
            Error::new(format!("the saved design is not valid: {violation}")).in_file(path.display())
        })?;
    }
    let values: Vec<String> =
        job.parameters().iter().map(|parameter| format!("{}={}", parameter.name, rounded(parameter.value))).collect();
    let what = if document.saved().is_some() { "a valid saved design" } else { "a valid document" };
    Ok(if values.is_empty() { what.to_owned() } else { format!("{what}, with {}", values.join(", ")) })
}
