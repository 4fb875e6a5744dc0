//! Reading 3MF. All that is to be built becomes one mesh, in millimetres.

use std::io::{Cursor, Read};
use std::rc::Rc;

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::model::{MODEL, ModelFile, RELATIONSHIPS, Reference, attribute, for_each_element};
use crate::error::{Result, Source};
use crate::formats::file::text;
use crate::formats::mesh::reader::MeshReader;
use crate::geometry::{Mesh, Transform, transform};
use crate::words::{counted, grouped};

/// The limit on the nesting of components. Deeper nesting is taken to be an object that contains itself.
const MAX_DEPTH: usize = 32;

const PRUSA_SETTINGS: &str = "Metadata/Slic3r_PE_model.config";

struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    reader: &'a MeshReader<'a>,
    bytes_left: u64,
    models: FxHashMap<String, Rc<ModelFile>>,
    /// The number of triangles of each object, by its model and its id. They are counted before any is made.
    sizes: FxHashMap<(String, String), usize>,
}

pub fn read(bytes: &[u8], reader: &mut MeshReader) -> Result<Mesh> {
    let archive = ZipArchive::new(Cursor::new(bytes));
    let archive = archive.map_err(|_| reader.error("it is cut short, or is not 3MF: it is not a whole zip archive"))?;
    let (models, sizes) = Default::default();
    let mut package = Package { archive, reader, bytes_left: reader.max_bytes, models, sizes };
    let path = package.root()?;
    let mut root = package.parse(&path)?;
    let modifiers = package.entry(PRUSA_SETTINGS)?.map_or(Ok(0), |settings| root.drop_modifiers(&settings))?;
    let (root, mut mesh, mut triangles) = (Rc::new(root), Mesh::default(), 0usize);
    package.models.insert(path.clone(), root.clone());
    if root.items.is_empty() {
        return Err(reader.error("its `build` has no items to print"));
    }
    for item in &root.items {
        triangles = triangles.saturating_add(package.size(&path, item, 0)?);
    }
    reader.check_triangles(triangles)?;
    let (unit, length) = root.unit;
    let scaling = transform::from_linear(Matrix3::from_diagonal_element(length));
    root.items.iter().for_each(|item| package.build(&path, item, &scaling, &mut mesh));
    if !mesh.points.iter().all(|point| point.iter().all(|&x| (x as f32).is_finite())) {
        return Err(reader.error("its transforms take it out of all bounds"));
    } else if length != 1.0 {
        reader.note(format!("its unit is the {unit}; it was turned into millimetres"));
    }
    for (count, what) in
        [(modifiers, "modifier"), (root.unprinted, "unprinted item")].into_iter().filter(|own| own.0 > 0)
    {
        reader.note(format!("left out a slicer's {}", counted(count, what)));
    }
    Ok(mesh)
}

/// Names in an archive are the same in any letter case.
fn key(path: &str) -> String {
    path.trim_start_matches('/').to_lowercase()
}

impl Package<'_> {
    fn entry(&mut self, path: &str) -> Result<Option<Source>> {
        let found = self.archive.file_names().position(|name| name.is_ok_and(|name| key(&name) == key(path)));
        let (Some(position), reader, mut bytes) = (found, self.reader, Vec::new()) else { return Ok(None) };
        let damaged = |cause: String| reader.error(format!("`{path}` in it cannot be unpacked: {cause}"));
        let entry = self.archive.by_index(position).map_err(|error| damaged(error.to_string()))?;
        let (name, stated) = (format!("{} ({})", reader.name, key(path)), entry.size());
        self.bytes_left = self.bytes_left.checked_sub(stated).ok_or_else(|| {
            let limit = grouped(reader.max_bytes / 1_000_000);
            reader
                .error(format!("it unpacks to more than the limit of {limit} MB"))
                .help("raise the limit with --max-file-size")
        })?;
        let length = entry.take(stated.saturating_add(1)).read_to_end(&mut bytes);
        if length.map_err(|error| damaged(error.to_string()))? as u64 != stated {
            return Err(damaged("it is not as long as the archive says".to_owned()));
        }
        Ok(Some(Source::new(&name, &text::decode_lossy(&bytes))))
    }

    /// The path of the model that has the build.
    fn root(&mut self) -> Result<String> {
        let mut root = None;
        if let Some(relationships) = self.entry(RELATIONSHIPS)? {
            for_each_element(&relationships, |_, element| {
                let is_model = attribute(element, "Type").is_some_and(|own| own.ends_with("/3dmodel"));
                root = root.take().or(attribute(element, "Target").filter(|_| is_model));
                Ok(())
            })?;
        }
        Ok(key(root.as_deref().unwrap_or(MODEL)))
    }

    fn parse(&mut self, path: &str) -> Result<ModelFile> {
        ModelFile::parse(&self.entry(path)?.ok_or_else(|| self.reader.error(format!("the archive has no `{path}`")))?)
    }

    fn model(&mut self, path: &str) -> Result<Rc<ModelFile>> {
        if !self.models.contains_key(path) {
            let model = self.parse(path)?;
            self.models.insert(path.to_owned(), Rc::new(model));
        }
        Ok(self.models[path].clone())
    }

    /// What a reference in the model at `path` leads to.
    fn target(path: &str, reference: &Reference) -> (String, String) {
        (reference.path.as_deref().map_or_else(|| path.to_owned(), key), reference.object.clone())
    }

    fn size(&mut self, path: &str, reference: &Reference, depth: usize) -> Result<usize> {
        let target = Self::target(path, reference);
        if let Some(&size) = self.sizes.get(&target) {
            return Ok(size);
        } else if depth > MAX_DEPTH {
            let message = format!("object {} holds itself, or lies within over {MAX_DEPTH} others", target.1);
            return Err(self.reader.error(message));
        }
        let model = self.model(&target.0)?;
        let object = model.objects.get(&target.1);
        let object = object.ok_or_else(|| self.reader.error(format!("`{}` has no object {}", target.0, target.1)))?;
        // Points without triangles take memory too.
        let mut size = object.mesh.triangles.len().max(object.mesh.points.len() / 3);
        size = size.max(usize::from(!object.components.is_empty()));
        for component in &object.components {
            size = size.saturating_add(self.size(&target.0, component, depth + 1)?.max(1));
        }
        self.sizes.insert(target, size);
        Ok(size)
    }

    /// Appends the object that a reference leads to. [`size`](Self::size) must have checked the reference.
    fn build(&self, path: &str, reference: &Reference, outer: &Transform, mesh: &mut Mesh) {
        let mut open = vec![(Self::target(path, reference), outer * reference.transform)];
        while let Some(((path, id), transform)) = open.pop() {
            let object = &self.models[&path].objects[&id];
            if !object.is_auxiliary {
                mesh.append(&object.mesh, &transform);
                let components = object.components.iter().rev();
                open.extend(components.map(|own| (Self::target(&path, own), transform * own.transform)));
            }
        }
    }
}
