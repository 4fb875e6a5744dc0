//! Reading 3MF: what its build prints, in millimetres, as one mesh or object by object.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use super::package::{Address, Package, target};
use super::volume::{self, Role, Volume};
use crate::error::{Error, Result};
use crate::formats::mesh::reader::MeshReader;
use crate::geometry::{Mesh, Transform, transform};
use crate::words::counted;

/// The objects that a file prints, and where it puts them.
#[derive(Default)]
pub struct Build {
    /// Each with its name, in the order of their first items.
    objects: Vec<(Option<String>, Mesh)>,
    /// Each has the position of its object, and its transform into millimetres.
    items: Vec<(usize, Transform)>,
}

/// The items that are one object, turned and scaled alike.
pub struct Copies {
    pub name: Option<String>,
    /// The object's position among those that are printed, from 1.
    pub number: usize,
    pub count: usize,
    /// The object as its items turn and scale it, before they move it.
    pub mesh: Mesh,
}

/// All that a file prints, as one mesh.
pub fn read(bytes: &[u8], reader: &mut MeshReader) -> Result<Mesh> {
    Build::read(bytes, reader)?.whole(reader)
}

/// A key that only equal transforms share.
fn bits(transform: &Transform) -> [u64; 12] {
    std::array::from_fn(|entry| (transform[(entry % 3, entry / 3)] + 0.0).to_bits())
}

impl Build {
    pub fn read(bytes: &[u8], reader: &mut MeshReader) -> Result<Self> {
        let mut package = Package::open(bytes, reader)?;
        let (path, root) = package.root()?;
        let (unit, length) = root.unit;
        let scaling = transform::from_linear(Matrix3::from_diagonal_element(length));
        let (mut build, mut triangles, mut budget) = (Self::default(), 0usize, reader.max_triangles);
        let (mut modifiers, mut negatives) = (0, 0);
        // Slicers write a copy as another object, with the same name and the same volumes.
        let (mut by_address, mut by_content) = (FxHashMap::<Address, Option<usize>>::default(), FxHashMap::default());
        for item in &root.items {
            let address = target(&path, item);
            if !by_address.contains_key(&address) {
                triangles = triangles.saturating_add(package.size(&address, 0)?);
                reader.check_triangles(triangles)?;
                let (name, volumes) = (package.name(address.clone()), package.volumes(address.clone()));
                let identity = |volume: &Volume| (volume.role, Rc::as_ptr(&volume.mesh), bits(&volume.transform));
                let position = match by_content.entry((name.clone(), Vec::from_iter(volumes.iter().map(identity)))) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        modifiers += volumes.iter().filter(|volume| volume.role == Role::Modifier).count();
                        negatives += volumes.iter().filter(|volume| volume.role == Role::Negative).count();
                        let position = build.add_object(name, &address.1, &volumes, &mut budget);
                        *new.insert(position.map_err(|error| error.in_file(reader.name))?)
                    }
                };
                by_address.insert(address.clone(), position);
            }
            build.items.extend(by_address[&address].map(|object| (object, scaling * item.transform)));
        }
        if build.items.is_empty() {
            let cause = if negatives > 0 { ": its negative volumes leave nothing" } else { "" };
            return Err(reader.error(format!("its `build` has no items to print{cause}")));
        } else if length != 1.0 {
            reader.note(format!("its unit is the {unit}; it was turned into millimetres"));
        }
        let changes = [
            ("subtracted", negatives, "negative volume"),
            ("left out", modifiers, "modifier"),
            ("left out", root.unprinted, "unprinted item"),
        ];
        for (verb, count, what) in changes.into_iter().filter(|change| change.1 > 0) {
            reader.note(format!("{verb} a slicer's {}", counted(count, what)));
        }
        Ok(build)
    }

    /// Returns the object's position, unless nothing of it is printed.
    fn add_object(
        &mut self,
        name: Option<String>,
        id: &str,
        volumes: &[Volume],
        budget: &mut usize,
    ) -> Result<Option<usize>> {
        let mesh = volume::combined(volumes, budget).map_err(|error| {
            let object = name.as_ref().map_or_else(|| format!("object {id}"), |name| format!("`{name}`"));
            let message = format!("the negative volumes of {object} cannot be subtracted: {}", error.message());
            Error::new(message).help(error.advice().unwrap_or("repair its meshes in the slicer, or export it as STL"))
        })?;
        if mesh.triangles.is_empty() {
            return Ok(None);
        }
        self.objects.push((name, mesh));
        Ok(Some(self.objects.len() - 1))
    }

    pub fn has_many_items(&self) -> bool {
        self.items.len() > 1
    }

    /// All the items, where the file puts them.
    pub fn whole(&self, reader: &MeshReader) -> Result<Mesh> {
        self.require_few_triangles(&self.items, reader)?;
        self.placed(&self.items, reader)
    }

    pub fn copies(&self, reader: &MeshReader) -> Result<Vec<Copies>> {
        let (mut positions, mut kinds, mut counts) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (object, transform) in &self.items {
            let turn = transform::from_linear(transform::linear(transform));
            let position = *positions.entry((object, bits(&turn))).or_insert_with(|| {
                kinds.push((*object, turn));
                counts.push(0);
                kinds.len() - 1
            });
            counts[position] += 1;
        }
        self.require_few_triangles(&kinds, reader)?;
        let copies = |(kind, count): ((usize, Transform), usize)| {
            let name = self.objects[kind.0].0.clone();
            Ok(Copies { name, number: kind.0 + 1, count, mesh: self.placed(&[kind], reader)? })
        };
        kinds.into_iter().zip(counts).map(copies).collect()
    }

    fn require_few_triangles(&self, items: &[(usize, Transform)], reader: &MeshReader) -> Result<()> {
        let size = |(_, mesh): &(_, Mesh)| mesh.triangles.len().max(mesh.points.len() / 3);
        reader.check_triangles(items.iter().map(|item| size(&self.objects[item.0])).fold(0, usize::saturating_add))
    }

    fn placed(&self, items: &[(usize, Transform)], reader: &MeshReader) -> Result<Mesh> {
        let mut mesh = Mesh::default();
        items.iter().for_each(|(object, transform)| mesh.append(&self.objects[*object].1, transform));
        let is_bounded = mesh.points.iter().all(|point| point.iter().all(|&x| (x as f32).is_finite()));
        is_bounded.then_some(mesh).ok_or_else(|| reader.error("its transforms take it out of all bounds"))
    }
}
