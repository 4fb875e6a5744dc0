//! Gathering the parts of a [`PackOrder`](super::PackOrder) from its files and its items, under unique names.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Loader;
use super::pack_item::{ItemShape, PackItem};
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
}

#[derive(Default)]
pub(super) struct Inventory {
    pub entries: Vec<Entry>,
    pub loader: Loader,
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

    pub fn error(&self, message: String) -> Error {
        self.list.as_ref().map_or_else(|| Error::new(&message), |list| list.error_at(self.row.span, &message))
    }
}

impl Inventory {
    /// Reads a mesh unless that has been done, and returns its path as the document gives it.
    pub fn mesh(&mut self, path: &Path, name: &Path) -> Result<String> {
        let key = path.display().to_string();
        if !self.loader.meshes.contains_key(&key) {
            let mesh = self.loader.read_part(path, name)?;
            self.loader.meshes.insert(key.clone(), mesh);
        }
        Ok(key)
    }

    pub fn add(&mut self, path: &Path, times: usize) -> Result<()> {
        if !parts_list::is_list(path) {
            let file = self.mesh(path, path)?;
            let position = *self.unlisted.entry(file.clone()).or_insert(self.entries.len());
            if position == self.entries.len() {
                self.entries.push(Entry {
                    row: Row { file: Some(file), count: Some(0), ..Row::default() },
                    list: None,
                    shape: None,
                });
            }
            self.entries[position].row.count.iter_mut().for_each(|count| *count = count.saturating_add(times));
            return Ok(());
        }
        let list = file::read_text(path, self.loader.limits)?;
        let (rows, notes) = parts_list::read(&list, self.loader.limits)?;
        self.loader.notes.extend(notes);
        self.loader.lists.push(list.clone());
        self.loader.other_files.push(path.to_owned());
        for row in rows {
            let mesh = |name: &String| self.mesh(&file::locate(&path.with_file_name(""), name), name.as_ref());
            let file = row.file.as_ref().map(mesh).transpose().map_err(|error| error.or_at(&list, row.span))?;
            let count = row.count.map(|count| count.saturating_mul(times));
            self.entries.push(Entry { row: Row { file, count, ..row }, list: Some(list.clone()), shape: None });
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
            self.entries.push(Entry { row, list: None, shape });
            return Ok(());
        };
        Err(Error::new(format!("`{name}` must have {cause}")))
    }

    pub fn make_names_unique(&mut self) {
        let (mut taken, mut repeats): (FxHashSet<String>, FxHashMap<String, usize>) = Default::default();
        for Entry { row, list, .. } in &mut self.entries {
            let of_file = row.file.as_ref().map(|file| self.loader.meshes[file].shape.name().to_owned());
            let wanted = row.name.clone().or(of_file).unwrap_or_else(|| row.number.to_string());
            let (mut name, repeat) = (wanted.clone(), repeats.entry(wanted.clone()).or_insert(1));
            while !taken.insert(name.clone()) {
                *repeat += 1;
                name = format!("{wanted}-{repeat}");
            }
            if let (Some(list), true, 2) = (list, row.name.as_ref().is_some_and(|own| *own != name), *repeat) {
                self.loader.notes.push(
                    list.error_at(
                        row.span,
                        format!("there is another part called `{wanted}`, so this one is `{name}`"),
                    ),
                );
            }
            row.name = Some(name);
        }
    }
}
