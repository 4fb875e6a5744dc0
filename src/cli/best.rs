//! `druse best`.

use std::path::{Path, PathBuf};

use super::arguments::RunOptions;
use super::console::{self, Exit};
use super::{outputs, run, summary};
use crate::error::{Result, printable};
use crate::job::file;
use crate::{Document, Error, Job, Limits, Outcome, Scale, Settings};

/// Whether two saved designs have the same document, parts and parameters.
fn are_comparable(a: &Document, b: &Document) -> bool {
    let meshes = |document: &Document| Vec::from_iter(document.meshes().into_values().map(|shape| shape.bounds()));
    let chosen = |document: &Document| {
        document.saved().map(|saved| (saved.parameters.clone(), saved.pins.clone(), saved.realisation.clone()))
    };
    a.says_the_same_as(b) && chosen(a) == chosen(b) && meshes(a) == meshes(b)
}

fn open(path: &Path, limits: Limits) -> Result<(Vec<f64>, Outcome)> {
    let (document, refusal) =
        (Document::open_with(path, limits)?, |cause: &str| Error::new(cause).in_file(path.display()));
    if document.saved().is_none() {
        return Err(refusal("it is not a saved design").help("save one with `druse run FILE -o DESIGN.ron`"));
    }
    let outcome = Job::new(&document, &Settings::default())?.run()?;
    outcome.failure().map_or(Ok(()), |failure| Err(failure.clone()))?;
    Ok((outcome.score().ok_or_else(|| refusal("its document optimises nothing, so no design is best"))?, outcome))
}

/// If several designs tie, the first wins.
pub fn best(designs: &[PathBuf], options: &RunOptions, limits: Limits) -> Result<Exit> {
    for output in &options.outputs {
        file::require_not_input(output, designs.iter().map(PathBuf::as_path))?;
    }
    let mut best: Option<(&Path, Vec<f64>, Outcome)> = None;
    for path in designs {
        let (score, outcome) = open(path, limits)?;
        match &best {
            Some((other, _, best_outcome)) if !are_comparable(best_outcome.document(), outcome.document()) => {
                let cause = format!("its document, parts or parameters are not those of {}", other.display());
                return Err(Error::new(cause).in_file(path.display()));
            }
            Some((_, best_score, _)) if *best_score <= score => {}
            _ => best = Some((path, score, outcome)),
        }
    }
    let (path, _, outcome) = best.ok_or_else(|| Error::new("there are no designs to choose from"))?;
    let (document, name) = (outcome.document(), printable(&path.to_string_lossy()).into_owned());
    outputs::probe(document, options)?;
    if options.json {
        console::warn([&Error::note("it is the best").in_file(path.display())]);
    }
    let summary =
        |written: &[PathBuf]| format!("{name}\n{}", summary::of_run(document, &outcome, written, Scale::default()));
    run::write_and_report(&outcome, 1, options, summary).map(|_| Exit::Done)
}
