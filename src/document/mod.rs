//! Documents: opening them, with the meshes that they name, and compiling them into something to run.

mod compile;
mod meshes;
mod pack_order;
mod plan;
mod shipped;
mod syntax;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use compile::Parameter;
pub(crate) use meshes::{MeshFile, Meshes};
pub use pack_order::PackOrder;
pub(crate) use plan::Plan;
pub(crate) use shipped::write_shipped;
use syntax::Syntax;

use crate::error::{Error, Result, Source};
use crate::formats::design::Saved;
use crate::formats::{self, file};

/// Where a document is, which is also where its meshes are looked for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Home {
    File(PathBuf),
    /// Built into the program.
    Shipped,
    /// Made in memory. Its paths start from the working folder.
    Nowhere,
}

/// A document that has been read, or a saved design with the document that made it.
#[derive(Clone, Debug)]
pub struct Document {
    source: Source,
    syntax: Arc<Syntax>,
    home: Home,
    meshes: Meshes,
    saved: Option<Arc<Saved>>,
}

impl Document {
    /// Opens a `.ron` file. If there is no such file, `path` may be the name of a shipped document.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let is_shipped = Self::shipped_names().any(|known| known == name.strip_suffix(".ron").unwrap_or(&name));
        if (is_shipped && !path.is_file()) || (!path.exists() && !name.contains(['/', '\\'])) {
            return Self::open_shipped(&name);
        }
        if MeshFile::is_mesh(path) {
            return Err(Error::new("this is a mesh, not a document").in_file(name).help("pack it with `druse pack`"));
        }
        let source = formats::text::decode(&name, &file::read(path)?)?;
        let home = Home::File(path.to_owned());
        if !formats::design::is_saved(&source) {
            return Self::at(source, home);
        }
        let saved = formats::design::read(&source)?;
        let document = Self::read(saved.document.clone(), home, &Meshes::embedded(&saved.meshes))?;
        Ok(Self { saved: Some(Arc::new(saved)), ..document })
    }

    pub(crate) fn open_shipped(name: &str) -> Result<Self> {
        shipped::open(name).unwrap_or_else(|| {
            let error = Error::new("there is no such file, and no shipped document of that name").in_file(name);
            Err(error.suggest(name, Self::shipped_names()))
        })
    }

    /// Reads a document from text. `name` stands for it in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::at(Source::new(name, text), Home::Nowhere)
    }

    pub(crate) fn at(source: Source, home: Home) -> Result<Self> {
        Self::read(source, home, &Meshes::default())
    }

    /// The names of the documents that are built into Druse.
    pub fn shipped_names() -> impl Iterator<Item = &'static str> {
        shipped::names()
    }

    /// Meshes that are among the `known` are not read again.
    fn read(source: Source, home: Home, known: &Meshes) -> Result<Self> {
        let syntax: Syntax = formats::ron::parse(&source, syntax::FORMAT, |syntax: &Syntax| syntax.format)?;
        let meshes = Meshes::load(&source, &syntax, &home, known)?;
        Ok(Self { source, syntax: Arc::new(syntax), home, meshes, saved: None })
    }

    /// The same document with other text. What was saved of a design does not carry over.
    pub(crate) fn edited(&self, text: &str) -> Result<Self> {
        Self::read(Source::new(&self.source.name, text), self.home.clone(), &self.meshes)
    }

    /// The document's title, or else the name of its file.
    pub fn title(&self) -> &str {
        if self.syntax.title.is_empty() { &self.source.name } else { &self.syntax.title }
    }

    /// A line about what the document makes.
    pub fn about(&self) -> &str {
        &self.syntax.about
    }

    /// The text of the document.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn has_parameter(&self, name: &str) -> bool {
        self.syntax.parameters.names().any(|known| known == name)
    }

    pub(crate) fn meshes(&self) -> &Meshes {
        &self.meshes
    }

    pub(crate) fn saved(&self) -> Option<&Arc<Saved>> {
        self.saved.as_ref()
    }

    /// The files that were read for it.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        let own = if let Home::File(path) = &self.home { Some(path.as_path()) } else { None };
        own.into_iter().chain(self.meshes.files())
    }
}
