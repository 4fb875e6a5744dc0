//! `druse check`.

use std::path::{Path, PathBuf};

use super::console::{self, Exit};
use super::summary;
use crate::design::Inspection;
use crate::error::{Result, printable};

use crate::job::MeshFile;
use crate::words::rounded;
use crate::{Document, Error, Job, Limits, MeshOptions, PackOrder, PrintReport, Settings};

pub fn check(files: &[PathBuf], json: bool, min_wall: Option<f64>, limits: Limits) -> Result<Exit> {
    MeshOptions { min_wall, ..MeshOptions::default() }.validate()?;
    let mut exit = Exit::Done;
    for path in files {
        let mut report = None;
        let summary = if MeshFile::is_mesh(path) {
            mesh(path, limits, min_wall, &mut report)
        } else if PackOrder::is_for(path) {
            list(path, limits)
        } else {
            document(path, limits)
        };
        if json {
            let fields = report.map_or_else(
                || serde_json::json!({"valid": summary.is_ok()}).to_string(),
                |report| serde_json::to_string(&report).expect("a report is plain data"),
            );
            console::print_line(&fields)?;
        }
        match summary {
            Ok(_) if json => {}
            Ok(summary) => console::print_line(&printable(&format!("{}: {summary}", path.display())))?,
            Err(error) => exit = console::fail(&error),
        }
    }
    Ok(exit)
}

/// Also gives the print report of a mesh that could be read, whether or not it is valid.
fn mesh(path: &Path, limits: Limits, min_wall: Option<f64>, report: &mut Option<PrintReport>) -> Result<String> {
    let mesh = MeshFile::open(path, limits)?;
    console::warn(&mesh.notes);
    let inspection = Inspection { min_wall, ..Inspection::FULL };
    let (own, warnings) = PrintReport::of_mesh(mesh.shape.mesh(), mesh.flaw.is_none(), inspection);
    *report = Some(own);
    mesh.flaw.map_or(Ok(()), Err)?;
    console::warn(&Vec::from_iter(warnings.into_iter().map(|warning| warning.in_file(path.display()))));
    Ok(summary::of_solid(&mesh.shape))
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
