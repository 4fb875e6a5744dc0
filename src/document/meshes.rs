//! The mesh files that a document names. They are read once, when it is opened.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::syntax::{self, Syntax};
use super::{Home, grown, shipped};
use crate::design::Shape;
use crate::error::{Error, Result, Source, Warning};
use crate::formats::mesh::{EXTENSIONS, Reading};
use crate::formats::{self, file};

#[derive(Clone, Debug)]
pub(crate) struct MeshFile {
    pub shape: Arc<Shape>,
    /// What was mended.
    pub notes: Vec<Warning>,
    /// Why it is not a valid solid, if it is not.
    pub flaw: Option<Error>,
    path: Option<PathBuf>,
}

impl MeshFile {
    pub fn is_mesh(path: &Path) -> bool {
        formats::has_extension(path, &EXTENSIONS)
    }

    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = file::read(path)?;
        if !Self::is_mesh(path) {
            return Err(Error::new("only meshes (.stl, .obj, .3mf) and documents can be used as parts").in_file(name));
        }
        Ok(Self { path: Some(path.to_owned()), ..Self::parse(&name, &bytes)? })
    }

    /// A mesh file, or what a document makes, by its path from a folder or by the name of a shipped one.
    pub(super) fn open_any(folder: &Path, file: &Path, depth: usize) -> Result<Self> {
        let (path, is_shipped) = (folder.join(file), file.to_str().is_some_and(shipped::is_named));
        if !is_shipped && !formats::has_extension(file, &["ron", "es"]) {
            return Self::open(&path);
        }
        let shape = grown::shape(if is_shipped && !path.is_file() { file } else { &path }, depth + 1)?;
        Ok(Self { shape: Arc::new(shape), notes: Vec::new(), flaw: None, path: Some(path) })
    }

    fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        let (mesh, notes) =
            Reading { name, most_triangles: 10_000_000, most_bytes: 1_000_000_000, notes: Vec::new() }.mesh(bytes)?;
        let (shape, reason) =
            Shape::from_mesh(&Path::new(name).file_stem().unwrap_or_default().to_string_lossy(), mesh);
        let flaw = Some(shape.flaws(reason)).filter(|flaws| !flaws.is_empty()).map(|flaws| {
            let by = if shape.is_closed() { "" } else { ", by its convex hull" };
            let error = Error::new(format!("it is not a valid solid: {}", flaws.join("; "))).in_file(name);
            error.help(format!("it can still be packed{by}, and is exported as it is"))
        });
        Ok(Self { shape: Arc::new(shape), notes, flaw, path: None })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Meshes {
    /// By the paths that the document gives.
    pub(super) files: BTreeMap<String, MeshFile>,
    /// How many documents this one is a part of.
    depth: usize,
}

impl Meshes {
    pub(super) fn at_depth(depth: usize) -> Self {
        Self { depth, ..Self::default() }
    }

    pub(super) fn load(source: &Source, syntax: &Syntax, home: &Home, known: &Self) -> Result<Self> {
        let mut meshes = Self::at_depth(known.depth);
        for (_, solid) in &syntax.solids.0 {
            let syntax::Shape::Mesh { file } = &solid.shape else { continue };
            let path = &file.value;
            let mesh = match (known.files.get(path).or(meshes.files.get(path)), home, shipped::asset(path)) {
                (Some(mesh), ..) => Ok(mesh.clone()),
                (None, Home::Shipped, Some(bytes)) => MeshFile::parse(path, bytes),
                (None, Home::File(document), _) => {
                    MeshFile::open_any(&document.with_file_name(""), path.as_ref(), known.depth)
                }
                (None, ..) => MeshFile::open_any(Path::new(""), path.as_ref(), known.depth),
            };
            // An error with no place in the mesh is shown at the line that names the mesh.
            let at_mention = |error: Error| {
                if error.position().is_some() {
                    error
                } else {
                    source.error_at(file.text.span(source), error.to_string())
                }
            };
            meshes.files.insert(path.clone(), mesh.map_err(at_mention)?);
        }
        Ok(meshes)
    }

    pub(super) fn embedded(shapes: &BTreeMap<String, Arc<Shape>>) -> Self {
        let mesh = |shape: &Arc<Shape>| MeshFile { shape: shape.clone(), notes: Vec::new(), flaw: None, path: None };
        Self { files: shapes.iter().map(|(path, shape)| (path.clone(), mesh(shape))).collect(), depth: 0 }
    }

    pub fn shapes(&self) -> BTreeMap<String, Arc<Shape>> {
        self.files.iter().map(|(path, mesh)| (path.clone(), mesh.shape.clone())).collect()
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.values().filter_map(|mesh| mesh.path.as_deref())
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.files.values().flat_map(|mesh| mesh.notes.iter().chain(&mesh.flaw).cloned())
    }
}
