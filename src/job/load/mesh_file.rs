//! A mesh that has been read, with what was wrong with it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::design::Shape;
use crate::error::{Error, Result, Warning};
use crate::formats::mesh::{EXTENSIONS, MeshReader};
use crate::formats::{self, file};
use crate::geometry::Mesh;
use crate::limits::Limits;

#[derive(Clone, Debug)]
pub(crate) struct MeshFile {
    pub shape: Arc<Shape>,
    /// What was mended.
    pub notes: Vec<Warning>,
    /// Why it is not a valid solid, if it is not.
    pub flaw: Option<Error>,
    /// The files that were read for it.
    pub(super) paths: Vec<PathBuf>,
}

impl From<Arc<Shape>> for MeshFile {
    fn from(shape: Arc<Shape>) -> Self {
        Self { shape, notes: Vec::new(), flaw: None, paths: Vec::new() }
    }
}

impl MeshFile {
    pub const EXTENSIONS: &[&str] = &EXTENSIONS;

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

    pub(super) fn parse(name: &str, bytes: &[u8], limits: Limits) -> Result<Self> {
        let (mesh, notes) = MeshReader::new(name, limits).mesh(bytes)?;
        Ok(Self::new(name, &Path::new(name).file_stem().unwrap_or_default().to_string_lossy(), mesh, notes))
    }

    /// Finds the flaws of a mesh that has been repaired. Messages call it `name`, and its shape is called `part`.
    pub(super) fn new(name: &str, part: &str, mesh: Mesh, mut notes: Vec<Warning>) -> Self {
        let (shape, reason) = Shape::from_mesh(part, mesh);
        let (flaws, is_sure) = shape.flaws(reason);
        let doubt = "it has so many long triangles that they were not all tested for passing through each other";
        notes.extend((!is_sure && flaws.is_empty()).then(|| Error::note(doubt).in_file(name)));
        let flaw = (!flaws.is_empty()).then(|| {
            let by = if shape.is_closed() { "" } else { ", by its convex hull" };
            let error = Error::new(format!("it is not a valid solid: {}", flaws.join("; "))).in_file(name);
            error.help(format!("it can still be packed{by}, and is exported as it is"))
        });
        Self { shape: Arc::new(shape), notes, flaw, paths: Vec::new() }
    }
}
