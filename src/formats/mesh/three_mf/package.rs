//! The models in a 3MF archive, and the references between their objects.

use std::io::{Cursor, Read};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::model::{ModelFile, Object, Reference};
use super::settings::{self, BAMBU_SETTINGS, PRUSA_SETTINGS};
use super::volume::{Role, Volume};
use super::xml::for_each_element;
use crate::error::{Result, Source};
use crate::formats::file::text;
use crate::formats::mesh::reader::MeshReader;
use crate::geometry::Transform;
use crate::words::grouped;

pub const RELATIONSHIPS: &str = "_rels/.rels";
pub const MODEL: &str = "3D/3dmodel.model";
/// The limit on the nesting of components. Deeper nesting is taken to be an object that contains itself.
const MAX_DEPTH: usize = 32;

/// The path of a model, and the id of an object in it.
pub type Address = (String, String);

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    reader: &'a MeshReader<'a>,
    bytes_left: u64,
    models: FxHashMap<String, Rc<ModelFile>>,
    /// The number of triangles of each object. They are counted before any is made.
    sizes: FxHashMap<Address, usize>,
}

/// Names in an archive are the same in any letter case.
fn key(path: &str) -> String {
    path.trim_start_matches('/').to_lowercase()
}

/// What a reference in the model at `path` leads to.
pub fn target(path: &str, reference: &Reference) -> Address {
    (reference.path.as_deref().map_or_else(|| path.to_owned(), key), reference.object.clone())
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], reader: &'a MeshReader<'a>) -> Result<Self> {
        let not_zip = |_| reader.error("it is cut short, or is not 3MF: it is not a whole zip archive");
        let (archive, (models, sizes)) = (ZipArchive::new(Cursor::new(bytes)).map_err(not_zip)?, Default::default());
        Ok(Self { archive, reader, bytes_left: reader.max_bytes, models, sizes })
    }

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

    /// The path of the model that has the build, and that model with the slicer's settings applied.
    pub fn root(&mut self) -> Result<(String, Rc<ModelFile>)> {
        let mut path = None;
        if let Some(relationships) = self.entry(RELATIONSHIPS)? {
            for_each_element(&relationships, |_, element| {
                let is_model = element.attribute("Type").is_some_and(|own| own.ends_with("/3dmodel"));
                path = path.take().or(element.attribute("Target").filter(|_| is_model));
                Ok(())
            })?;
        }
        let path = key(path.as_deref().unwrap_or(MODEL));
        let mut root = self.parse(&path)?;
        for file in [BAMBU_SETTINGS, PRUSA_SETTINGS] {
            self.entry(file)?.iter().try_for_each(|source| settings::apply(source, &mut root))?;
        }
        let root = Rc::new(root);
        self.models.insert(path.clone(), root.clone());
        Ok((path, root))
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

    /// Checks an object and all its components, and returns the number of triangles that they come to.
    pub fn size(&mut self, address: &Address, depth: usize) -> Result<usize> {
        let (path, id) = address;
        if let Some(&size) = self.sizes.get(address) {
            return Ok(size);
        } else if depth > MAX_DEPTH {
            return Err(self.reader.error(format!("object {id} holds itself, or lies within over {MAX_DEPTH} others")));
        }
        let model = self.model(path)?;
        let object = model.objects.get(id).ok_or_else(|| self.reader.error(format!("`{path}` has no object {id}")))?;
        // Points without triangles take memory too.
        let mut size: usize = object.meshes.iter().map(|(_, own)| own.triangles.len().max(own.points.len() / 3)).sum();
        size = size.max(usize::from(!object.components.is_empty()));
        for component in &object.components {
            size = size.saturating_add(self.size(&target(path, component), depth + 1)?.max(1));
        }
        self.sizes.insert(address.clone(), size);
        Ok(size)
    }

    /// [`size`](Self::size) must have checked the address, here and below.
    fn object(&self, (path, id): &Address) -> &Object {
        &self.models[path].objects[id]
    }

    /// An object's name, or else that of its only component, which is how PrusaSlicer writes a copy.
    pub fn name(&self, mut address: Address) -> Option<String> {
        loop {
            match (&self.object(&address).name, &self.object(&address).components[..]) {
                (None, [only]) => address = target(&address.0, only),
                (name, _) => return name.clone(),
            }
        }
    }

    /// The meshes of an object and of all its components.
    pub fn volumes(&self, address: Address) -> Vec<Volume> {
        let (mut open, mut volumes) = (vec![(address, Transform::identity(), None)], Vec::new());
        while let Some((address, transform, given)) = open.pop() {
            let object = self.object(&address);
            // All that lies within a negative volume or a modifier shares its role.
            let inherited = Some(given.unwrap_or(object.role)).filter(|&role| role != Role::Printed);
            for (role, mesh) in &object.meshes {
                volumes.push(Volume { role: inherited.unwrap_or(*role), mesh: mesh.clone(), transform });
            }
            for component in object.components.iter().rev() {
                let role = inherited.or(component.role);
                open.push((target(&address.0, component), transform * component.transform, role));
            }
        }
        volumes
    }
}
