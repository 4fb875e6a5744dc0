//! What one document makes, as a part for another.

use std::path::{Path, PathBuf};

use super::{Choices, Document};
use crate::design::{Design, Shape};
use crate::error::{Error, Result};
use crate::geometry::{Mesh, Transform};
use crate::grammar::{Derivation, Workspace};
use crate::limits::Limits;
use crate::search::random_for;

/// Documents within documents. More is taken to be one that includes itself.
const DEEPEST: usize = 4;
const MOST_STEPS: u64 = 1_000_000;
/// Unless the limit on faces is raised. A part is derived before the run, which cannot be watched or stopped yet.
const MOST_FACES: usize = 2_000_000;

/// With the files that were read for it.
pub(super) fn shape(path: &Path, depth: usize, limits: Limits) -> Result<(Shape, Vec<PathBuf>)> {
    let refusal = |message: &str| Error::new(message).in_file(path.display());
    if depth > DEEPEST {
        return Err(refusal(&format!(
            "it is a part of itself, or lies within more than the limit of {DEEPEST} other documents"
        )));
    }
    let document = Document::open_within(path, depth, limits)?;
    let design = match document.saved() {
        Some(saved) => saved.design.clone(),
        None => derive(&document)?.ok_or_else(|| {
            refusal("it needs a search or a long derivation, so it cannot be a part as it is")
                .help("run it, save the design, and use that")
        })?,
    };
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut mesh = Mesh::default();
    design.parts().for_each(|part| mesh.append(part.shape().mesh(), part.transform()));
    let files = document.files().map(Path::to_owned).collect();
    match design.parts().next() {
        _ if mesh.triangles.is_empty() || design.bins() > 1 => {
            Err(refusal("it does not make one solid thing, so it cannot be a part"))
        }
        Some(only) if design.parts().len() == 1 && *only.transform() == Transform::identity() => {
            Ok((only.shape().clone().renamed(&name), files))
        }
        _ => Ok((Shape::from_mesh(&name, mesh).0, files)),
    }
}

/// With the document's own seed and parameters.
fn derive(document: &Document) -> Result<Option<Design>> {
    let limits = document.meshes.limits.or(Limits { faces: Some(MOST_FACES), ..Limits::default() });
    let compiled = document.compile(&Choices { limits, ..Choices::default() })?;
    let Some(grammar) = compiled.problem.grammar().filter(|grammar| grammar.search.is_none()) else { return Ok(None) };
    let (seed, mut workspace) = (compiled.seed.unwrap_or(1), Workspace::new(grammar.clone()));
    for (program, stream) in [&grammar.derive, &grammar.finish].into_iter().zip(Derivation::STREAMS) {
        let mut derivation = Derivation::new(grammar, program, seed, random_for(seed, stream));
        while !derivation.is_done() {
            if !derivation.step(&mut workspace, MOST_STEPS)? {
                return Ok(None);
            }
        }
    }
    grammar
        .first_violation(workspace.design(), "the design failed its final check")
        .map_or(Ok(Some(workspace.design().compacted())), Err)
}
