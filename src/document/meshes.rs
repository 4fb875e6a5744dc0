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
use crate::limits::Limits;

#[derive(Clone, Debug)]
pub(crate) struct MeshFile {
    pub shape: Arc<Shape>,
    /// What was mended.
    pub notes: Vec<Warning>,
    /// Why it is not a valid solid, if it is not.
    pub flaw: Option<Error>,
    /// The files that were read for it.
    paths: Vec<PathBuf>,
}

impl MeshFile {
    pub fn is_mesh(path: &Path) -> bool {
        formats::has_extension(path, &EXTENSIONS)
    }

    pub fn open(path: &Path, limits: Limits) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = file::read(path, limits)?;
        if !Self::is_mesh(path) {
            return Err(Error::new("only meshes (.stl, .obj, .3mf) and documents can be used as parts").in_file(name));
        }
        Ok(Self { paths: vec![path.to_owned()], ..Self::parse(&name, &bytes, limits)? })
    }

    /// A mesh file, or what a document makes. It was asked for as `name`, which may be that of a shipped document.
    pub(super) fn open_any(path: &Path, name: &Path, within: &Meshes) -> Result<Self> {
        let is_shipped = name.to_str().is_some_and(shipped::is_named);
        if !is_shipped && !formats::has_extension(path, &["ron", "es"]) {
            return Self::open(path, within.limits);
        }
        let (shape, paths) =
            grown::shape(if is_shipped && !path.is_file() { name } else { path }, within.depth + 1, within.limits)?;
        Ok(Self { shape: Arc::new(shape), notes: Vec::new(), flaw: None, paths })
    }

    fn parse(name: &str, bytes: &[u8], limits: Limits) -> Result<Self> {
        let (most_triangles, most_bytes) = (limits.most_faces(), limits.most_bytes());
        let (mesh, mut notes) = Reading { name, most_triangles, most_bytes, notes: Vec::new() }.mesh(bytes)?;
        let (shape, reason) =
            Shape::from_mesh(&Path::new(name).file_stem().unwrap_or_default().to_string_lossy(), mesh);
        let (flaws, is_sure) = shape.flaws(reason);
        let doubt = "it has so many long triangles that they were not all tested for passing through each other";
        notes.extend((!is_sure && flaws.is_empty()).then(|| Error::note(doubt).in_file(name)));
        let flaw = (!flaws.is_empty()).then(|| {
            let by = if shape.is_closed() { "" } else { ", by its convex hull" };
            let error = Error::new(format!("it is not a valid solid: {}", flaws.join("; "))).in_file(name);
            error.help(format!("it can still be packed{by}, and is exported as it is"))
        });
        Ok(Self { shape: Arc::new(shape), notes, flaw, paths: Vec::new() })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Meshes {
    /// By the paths that the document gives.
    pub(super) files: BTreeMap<String, MeshFile>,
    /// How many documents this one is a part of.
    depth: usize,
    /// Those that the document was opened with.
    pub(super) limits: Limits,
}

impl Meshes {
    pub(super) fn new(depth: usize, limits: Limits) -> Self {
        Self { depth, limits, ..Self::default() }
    }

    pub(super) fn load(source: &Source, syntax: &Syntax, home: &Home, known: &Self) -> Result<Self> {
        let mut meshes = Self::new(known.depth, known.limits);
        let folder = if let Home::File(document) = home { document.with_file_name("") } else { PathBuf::new() };
        for (_, solid) in &syntax.solids.0 {
            let syntax::Shape::Mesh { file } = &solid.shape else { continue };
            let path = &file.value;
            let mesh = match (known.files.get(path).or(meshes.files.get(path)), home, shipped::asset(path)) {
                (Some(mesh), ..) => Ok(mesh.clone()),
                (None, Home::Shipped, Some(bytes)) => MeshFile::parse(path, bytes, known.limits),
                (None, ..) => MeshFile::open_any(&file::locate(&folder, path), path.as_ref(), known),
            };
            meshes.files.insert(path.clone(), mesh.map_err(|error| error.or_at(source, file.text.span(source)))?);
        }
        Ok(meshes)
    }

    pub(super) fn embedded(shapes: &BTreeMap<String, Arc<Shape>>, limits: Limits) -> Self {
        let mesh =
            |shape: &Arc<Shape>| MeshFile { shape: shape.clone(), notes: Vec::new(), flaw: None, paths: Vec::new() };
        Self { files: shapes.iter().map(|(path, shape)| (path.clone(), mesh(shape))).collect(), depth: 0, limits }
    }

    pub fn shapes(&self) -> BTreeMap<String, Arc<Shape>> {
        self.files.iter().map(|(path, mesh)| (path.clone(), mesh.shape.clone())).collect()
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.values().flat_map(|mesh| &mesh.paths).map(PathBuf::as_path)
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.files.values().flat_map(|mesh| mesh.notes.iter().chain(&mesh.flaw).cloned())
    }
}
