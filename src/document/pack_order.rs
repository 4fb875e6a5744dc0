//! Packing without writing a document: one is written from a list of files.

use std::path::PathBuf;

use super::{Document, Home, MeshFile, Meshes};
use crate::error::{Error, Result, Source};
use crate::formats::ron::quoted;
use crate::geometry::Vector;
use crate::pack::{Goal, Rotation};

/// Mesh files to be packed into a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PackOrder {
    /// Each file, and how many of it there are.
    pub parts: Vec<(PathBuf, usize)>,
    /// The box runs from the origin to here.
    pub size: Vector,
    /// What the packing is to achieve.
    pub goal: Goal,
    /// How parts may be turned.
    pub rotation: Rotation,
    /// The least gap between any two parts.
    pub clearance: f64,
}

impl PackOrder {
    /// An order for a box of this size, with no parts yet, and no clearance.
    pub fn new(size: Vector) -> Self {
        Self { parts: Vec::new(), size, goal: Goal::default(), rotation: Rotation::default(), clearance: 0.0 }
    }

    /// Reads the meshes, and writes the document that packs them.
    ///
    /// A part is named after the stem of its file. If different files have one stem, the later ones get
    /// `-2`, `-3` and so on after it.
    pub fn document(&self) -> Result<Document> {
        self.validate()?;
        let mut meshes = Meshes::default();
        let mut rows: Vec<(String, String, usize)> = Vec::new();
        for (path, count) in &self.parts {
            let key = path.display().to_string();
            if let Some(row) = rows.iter_mut().find(|row| row.1 == key) {
                row.2 = row.2.saturating_add(*count);
                continue;
            }
            let mesh = MeshFile::open(path)?;
            let stem = mesh.shape.name();
            let mut names = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}-{number}")));
            let name = names.find(|name| rows.iter().all(|row| row.0 != *name)).expect("the names never run out");
            rows.push((name, key.clone(), *count));
            meshes.0.insert(key, mesh);
        }
        Document::read(Source::new("the packing", &self.text(&rows)), Home::Nowhere, &meshes)
    }

    fn validate(&self) -> Result<()> {
        if self.parts.is_empty() {
            return Err(Error::new("there are no parts to pack"));
        }
        if let Some((side, length)) = ["width", "depth", "height"]
            .iter()
            .zip(&self.size)
            .find(|(_, length)| !(length.is_finite() && **length > 0.0))
        {
            return Err(Error::new(format!("the {side} of the box must be a finite number above 0, not {length}")));
        }
        if !(self.clearance.is_finite() && self.clearance >= 0.0) {
            return Err(Error::new(format!(
                "the clearance must be a finite number, 0 or more, not {}",
                self.clearance
            )));
        }
        Ok(())
    }

    fn text(&self, rows: &[(String, String, usize)]) -> String {
        let Self { size, goal, rotation, clearance, .. } = self;
        let solids: String = rows
            .iter()
            .map(|(name, path, _)| format!("        {}: (shape: Mesh(file: {})),\n", quoted(name), quoted(path)))
            .collect();
        let parts: String =
            rows.iter().map(|(name, _, count)| format!("            {}: {count},\n", quoted(name))).collect();
        format!(
            r#"(
    format: 1,
    title: "Packing",
    solids: {{
{solids}    }},
    container: Box(size: ({:?}, {:?}, {:?})),
    pack: (
        parts: {{
{parts}        }},
        goal: {goal:?},
        rotation: {rotation:?},
        clearance: {clearance:?},
    ),
)
"#,
            size.x, size.y, size.z
        )
    }
}
