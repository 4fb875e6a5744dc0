//! Gathering the parts of a [`PackOrder`](super::PackOrder) from its files and its items, under unique names.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Loader;
use super::names::UniqueNames;
use super::pack_item::{ItemShape, PackItem};
use super::plate::Objects;
use crate::document::description::mesh_key;
use crate::error::{Error, Result, Source};
use crate::formats::file;
use crate::formats::table::parts_list::{self, Row};
use crate::geometry::Bounds;

/// One kind of part: a row of a parts list, or a file or an item in memory that is treated like one.
pub(super) struct Entry {
    pub row: Row,
    /// The parts list that the row is in, if any.
    pub list: Option<Source>,
    /// The shape of an item in memory, unless its sides say all.
    pub shape: Option<ItemShape>,
    /// The object that it is, if the row's file is a plate.
    pub object: Option<String>,
}

#[derive(Default)]
pub(super) struct Inventory {
    pub entries: Vec<Entry>,
    pub loader: Loader,
    /// The files of parts that have been read, each with its objects if it is a plate.
    files: FxHashMap<String, Objects>,
    /// For each mesh that was given outside a list, the index of its entry.
    unlisted: FxHashMap<String, usize>,
}

impl Entry {
    pub fn dimensions(&self) -> usize {
        match self.shape {
            Some(ItemShape::Outline(..)) => 2,
            None if self.row.file.is_none() => self.row.sides.len(),
            _ => 3,
        }
    }

    /// For a part in a file or a solid, this is 0.
    pub fn longest_side(&self) -> f64 {
        match &self.shape {
            Some(ItemShape::Outline(outline, _)) => Bounds::of_flat(outline).longest_side(),
            _ => self.row.sides.iter().copied().fold(0.0, f64::max),
        }
    }

    pub fn name(&self) -> &str {
        self.row.name.as_deref().unwrap_or_default()
    }

    /// What the loader knows its mesh by, if it is in a file.
    fn mesh_key(&self) -> Option<String> {
        Some(mesh_key(self.row.file.as_ref()?, self.object.as_deref()))
    }

    pub fn error(&self, message: String) -> Error {
        self.list.as_ref().map_or_else(|| Error::new(&message), |list| list.error_at(self.row.span, &message))
    }
}

impl Inventory {
    /// Reads a whole mesh unless that has been done, and returns its path as the document gives it.
    pub fn mesh(&mut self, path: &Path) -> Result<String> {
        let key = path.display().to_string();
        if !self.loader.meshes.contains_key(&key) {
            let mesh = self.loader.read_part(path, path)?;
            self.loader.meshes.insert(key.clone(), mesh);
        }
        Ok(key)
    }

    /// The entries for a row that names the file at `path`: one, or one for each object of a plate.
    fn entries_of(&mut self, row: &Row, path: &Path, name: &Path, list: Option<&Source>) -> Result<Vec<Entry>> {
        let file = path.display().to_string();
        if !self.files.contains_key(&file) {
            self.files.insert(file.clone(), self.loader.read_objects(&file, path, name)?);
        }
        let entry = |object: Option<&String>, copies: usize| {
            let (name, count) = (row.name.clone(), row.count.map(|count| count.saturating_mul(copies)));
            let row = Row { file: Some(file.clone()), name: name.filter(|_| object.is_none()), count, ..row.clone() };
            Entry { row, list: list.cloned(), shape: None, object: object.cloned() }
        };
        let objects = &self.files[&file];
        if objects.is_empty() {
            return Ok(vec![entry(None, 1)]);
        } else if let Some(list) = list.filter(|_| row.value.or(row.weight).is_some()) {
            let message = "the file has several items, and each is given the whole of this row's value and weight";
            self.loader.notes.push(list.error_at(row.span, message));
        }
        Ok(objects.iter().map(|(object, copies)| entry(Some(object), *copies)).collect())
    }

    pub fn add(&mut self, path: &Path, times: usize) -> Result<()> {
        if !parts_list::is_list(path) {
            for entry in self.entries_of(&Row { count: Some(times), ..Row::default() }, path, path, None)? {
                let key = entry.mesh_key().expect("the entry is for a file");
                let position = *self.unlisted.entry(key).or_insert(self.entries.len());
                match self.entries.get_mut(position).map(|earlier| &mut earlier.row.count) {
                    Some(count) => *count = count.zip(entry.row.count).map(|(own, more)| own.saturating_add(more)),
                    None => self.entries.push(entry),
                }
            }
            return Ok(());
        }
        let list = file::read_text(path, self.loader.limits)?;
        let (rows, notes) = parts_list::read(&list, self.loader.limits)?;
        self.loader.notes.extend(notes);
        self.loader.lists.push(list.clone());
        self.loader.other_files.push(path.to_owned());
        for row in rows {
            let row = Row { count: row.count.map(|count| count.saturating_mul(times)), ..row };
            let Some(name) = &row.file else {
                self.entries.push(Entry { row, list: Some(list.clone()), shape: None, object: None });
                continue;
            };
            let entries =
                self.entries_of(&row, &file::locate(&path.with_file_name(""), name), name.as_ref(), Some(&list));
            self.entries.extend(entries.map_err(|error| error.or_at(&list, row.span))?);
        }
        Ok(())
    }

    pub fn add_item(&mut self, PackItem { name, count, value, weight, rotation, shape }: &PackItem) -> Result<()> {
        let (sides, shape) = match shape {
            ItemShape::Cuboid(sides) => (sides.clone(), None),
            other => (Vec::new(), Some(other.clone())),
        };
        let cause = if sides.len() > 3 || sides.iter().any(|side| !(side.is_finite() && *side > 0.0)) {
            "up to three sides, each a finite number above 0"
        } else if value.iter().chain([weight]).any(|amount| !(amount.is_finite() && *amount >= 0.0)) {
            "a finite value and weight, 0 or more"
        } else if let Some(ItemShape::Outline(outline, holes)) = &shape
            && holes
                .iter()
                .chain([outline])
                .any(|ring| ring.len() < 3 || !ring.iter().flat_map(|point| point.iter()).all(|x| x.is_finite()))
        {
            "three or more finite points in its outline, and in each hole"
        } else {
            let (name, count, weight) =
                (Some(name.clone()), Some(*count), Some(*weight).filter(|&weight| weight > 0.0));
            let row = Row { name, sides, count, value: *value, weight, rotation: *rotation, ..Row::default() };
            self.entries.push(Entry { row, list: None, shape, object: None });
            return Ok(());
        };
        Err(Error::new(format!("`{name}` must have {cause}")))
    }

    pub fn make_names_unique(&mut self) {
        let (mut names, mut repeated) = (UniqueNames::default(), FxHashSet::default());
        for entry in &mut self.entries {
            let of_file = entry.mesh_key().map(|key| self.loader.meshes[&key].shape.name().to_owned());
            let Entry { row, list, .. } = entry;
            let wanted = row.name.clone().or(of_file).unwrap_or_else(|| row.number.to_string());
            let name = names.take(&wanted);
            let is_first_repeat = name != wanted && repeated.insert(wanted.clone());
            if let Some(list) = list.as_ref().filter(|_| is_first_repeat && row.name.is_some()) {
                let message = format!("there is another part called `{wanted}`, so this one is `{name}`");
                self.loader.notes.push(list.error_at(row.span, message));
            }
            row.name = Some(name);
        }
    }
}
