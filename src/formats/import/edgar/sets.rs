//! The sets of room descriptions that a map can draw on: its own, and those in a `Rooms` folder.

use std::path::{Path, PathBuf};

use super::yaml::{self, YamlNode};
use crate::error::{Result, Warning};
use crate::formats::{self, file};
use crate::limits::Limits;

/// The name of a map's own set.
pub(super) const CUSTOM: &str = "custom";

#[derive(Clone)]
pub(super) struct Set {
    pub name: String,
    /// The default values of its members' fields.
    pub default: Option<YamlNode>,
    pub members: YamlNode,
}

#[derive(Default)]
pub(super) struct Sets {
    all: Vec<Set>,
    /// Why some files could not be read. That matters only if a set is then not found.
    pub read_errors: Vec<Warning>,
}

/// The files in the nearest `Rooms` folder, which may be in the map's folder or in any above it.
pub(super) fn set_files(map: &Path) -> Vec<PathBuf> {
    let map = map.canonicalize().or_else(|_| std::path::absolute(map)).unwrap_or_default();
    let folder = map.ancestors().skip(1).map(|folder| folder.join("Rooms")).find(|folder| folder.is_dir());
    let entries = folder.and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let is_set = |path: &PathBuf| formats::has_extension(path, &["yml", "yaml"]) && *path != map;
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(is_set).collect();
    files.sort();
    files
}

impl Set {
    fn read(node: &YamlNode, is_custom: bool) -> Result<Self> {
        let fields = node.fields(&["name", "default", "roomDescriptions"])?;
        let name = if is_custom { CUSTOM } else { fields.require("name")?.text()? };
        if !is_custom && (name == CUSTOM || name.is_empty()) {
            return Err(fields.require("name")?.error(format!("a set in a file cannot be called `{name}`")));
        }
        let members = fields.require("roomDescriptions")?.clone();
        members.named()?;
        Ok(Self { name: name.to_owned(), default: fields.get("default").cloned(), members })
    }
}

impl Sets {
    pub fn read(custom: Option<&YamlNode>, files: &[PathBuf], limits: Limits) -> Result<Self> {
        let mut sets =
            Self { all: Vec::from_iter(custom.map(|node| Set::read(node, true)).transpose()?), ..Self::default() };
        for path in files {
            match file::read_text(path, limits).and_then(|source| Set::read(&yaml::parse(&source)?, false)) {
                Ok(set) => sets.all.push(set),
                Err(error) => sets.read_errors.push(error),
            }
        }
        Ok(sets)
    }

    /// Errors point `at` the node of the map that names the set.
    pub fn find(&self, name: &str, at: &YamlNode) -> Result<Set> {
        let mut named = self.all.iter().filter(|set| set.name == name);
        let missing = || at.error(format!("there is no set called `{name}`"));
        match (named.next(), named.next(), self.read_errors.first()) {
            (Some(set), None, _) => Ok(set.clone()),
            (_, Some(twin), _) => Err(twin.members.error(format!("another file has a set called `{name}` too"))),
            _ if name == CUSTOM => {
                Err(missing().help("give a `setName`, or give the map a `customRoomDescriptionsSet`"))
            }
            (.., Some(error)) => Err(error.clone().within(&format!("and no other file has the set `{name}`"))),
            _ if self.all.iter().all(|set| set.name == CUSTOM) => {
                Err(missing().help("sets are read from a folder called `Rooms`, beside the map or above it"))
            }
            _ => Err(missing().suggest(name, self.all.iter().map(|set| &*set.name))),
        }
    }
}
