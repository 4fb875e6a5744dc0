//! Documents: opening them, with the meshes that they name, and compiling them into a problem to run.

mod compile;
mod grown;
mod meshes;
mod pack_order;

mod shipped;
mod syntax;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use compile::Choices;
pub use compile::Parameter;
pub(crate) use meshes::{MeshFile, Meshes};
pub use pack_order::PackOrder;

pub(crate) use shipped::write_shipped;
use syntax::Syntax;

use crate::error::{Error, Result, Source, Warning};
use crate::formats::import::Foreign;
use crate::formats::saved::Saved;
use crate::formats::table::parts_list;
use crate::formats::{self, file};
use crate::limits::Limits;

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
///
/// It holds its meshes too, so a [`Job`](crate::Job) reads no files. Names and types are checked when one is made.
///
/// ```
/// use druse::{Document, Job, Settings};
///
/// let text = r#"(
///     format: 1,
///     parameters: {"side": (default: 2)},
///     solids: {"cube": (shape: Box(size: (side, side, side)))},
///     start: [(solid: "cube")],
/// )"#;
/// let mut settings = Settings::default();
/// settings.parameters.push(("side".to_owned(), 3.0));
/// let outcome = Job::new(&Document::parse("cube.ron", text)?, &settings)?.run()?;
/// assert!((outcome.design().totals().volume - 27.0).abs() < 1e-9);
/// # Ok::<(), druse::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    source: Source,
    syntax: Arc<Syntax>,
    home: Home,
    meshes: Meshes,
    saved: Option<Arc<Saved>>,
    /// The text in another format that `source` was translated from.
    foreign: Option<Arc<(Source, Foreign)>>,
    /// The other files that were read to translate it.
    companions: Vec<PathBuf>,
    /// What was noticed as it was translated or put together.
    notes: Arc<[Warning]>,
    /// If it was written for a [`PackOrder`], the parts lists in that.
    lists: Option<Vec<PathBuf>>,
}

impl Document {
    /// Opens a `.ron` file, an EisenScript (`.es`), a strip packing (`.json`), an Edgar map (`.yml`) or an
    /// OR-Library container file. If there is no such file, `path` may be the name of a shipped document.
    ///
    /// # Errors
    ///
    /// If the file or a mesh that it names cannot be read, is past a [limit](Limits), or breaks the syntax of its format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, Limits::default())
    }

    /// Like [`open`](Self::open), with other limits on size. They hold for its runs too.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open), and if a limit is out of range.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        limits.validate()?;
        Self::open_within(path.as_ref(), 0, limits)
    }

    /// It is a part of so many other documents, one within the other.
    fn open_within(path: &Path, depth: usize, limits: Limits) -> Result<Self> {
        let name = path.display().to_string();
        if (shipped::is_named(&name) && !path.is_file()) || (!path.exists() && !name.contains(['/', '\\'])) {
            return Self::open_shipped(&name, limits);
        }
        if MeshFile::is_mesh(path) {
            return Err(Error::new("this is a mesh, not a document").in_file(name).help("pack it with `druse pack`"));
        } else if parts_list::is_list(path) {
            return Err(Error::new("this is a parts list, not a document")
                .in_file(name)
                .help("pack it with `druse pack`"));
        }
        Self::load(file::read_text(path, limits)?, Home::File(path.to_owned()), depth, limits)
    }

    /// A document in any format, or a saved design.
    fn load(source: Source, home: Home, depth: usize, limits: Limits) -> Result<Self> {
        if source.text.trim().is_empty() {
            return Err(source.error("the file is empty"));
        }
        if Foreign::of(&source).is_some() || !formats::saved::is_saved(&source) {
            return Self::read(source, home, &Meshes::new(depth, limits));
        }
        let saved = formats::saved::read(&source)?;
        let document = Self::read(saved.document.clone(), home, &Meshes::embedded(&saved.meshes, limits))?;
        Ok(Self { saved: Some(Arc::new(saved)), ..document })
    }

    pub(crate) fn open_shipped(name: &str, limits: Limits) -> Result<Self> {
        shipped::open(name, limits).unwrap_or_else(|| {
            let error = Error::new("there is no such file, and no shipped document of that name").in_file(name);
            Err(error.suggest(name, Self::shipped_names()))
        })
    }

    /// Reads a text as [`open`](Self::open) reads a file. `name` stands for it in messages, and its extension says what
    /// format the text is in. Paths of meshes start from the working folder.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::load(formats::file::text::decode(name, text.as_bytes())?, Home::Nowhere, 0, Limits::default())
    }

    pub(crate) fn at(source: Source, home: Home, limits: Limits) -> Result<Self> {
        Self::read(source, home, &Meshes::new(0, limits))
    }

    /// The names of the documents that are built into Druse.
    pub fn shipped_names() -> impl Iterator<Item = &'static str> {
        shipped::names()
    }

    /// Meshes that are among the `known` are not read again.
    fn read(source: Source, home: Home, known: &Meshes) -> Result<Self> {
        if let Some(format) = Foreign::of(&source) {
            let companions =
                format.companions(if let Home::File(path) = &home { path } else { Path::new(&*source.name) });
            let (text, notes) = format.translate(&source, &companions, known.limits)?;
            let native = Self::read(Source::new(&format!("{}{}", source.name, Source::IMPORTED), &text), home, known)?;
            return Ok(Self { foreign: Some(Arc::new((source, format))), companions, notes: notes.into(), ..native });
        }
        let syntax: Syntax = formats::ron::parse(&source, syntax::FORMAT, |syntax: &Syntax| syntax.format)?;
        let meshes = Meshes::load(&source, &syntax, &home, known)?;
        Ok(Self {
            source,
            syntax: Arc::new(syntax),
            home,
            meshes,
            saved: None,
            foreign: None,
            companions: Vec::new(),
            notes: Arc::default(),
            lists: None,
        })
    }

    /// The same document with other text. What was saved of a design does not carry over.
    pub(crate) fn edited(&self, text: &str) -> Result<Self> {
        Self::read(Source::new(&self.written().name, text), self.home.clone(), &self.meshes)
    }

    /// The document's title, or else the name of its file.
    pub fn title(&self) -> &str {
        if self.syntax.title.is_empty() { &self.source.name } else { &self.syntax.title }
    }

    /// A line about what the document makes.
    pub fn about(&self) -> &str {
        &self.syntax.about
    }

    /// The text of the document, in the format that it was written in. Its lines end in `\n`.
    pub fn text(&self) -> &str {
        &self.written().text
    }

    /// The text of a `.ron` document that runs to the same result. It differs from [`text`](Self::text) if
    /// that is in another format.
    pub fn native_text(&self) -> &str {
        &self.source.text
    }

    /// The names of the realisations that the document has for its symbols. The first is the default.
    pub fn realisations(&self) -> impl Iterator<Item = &str> {
        self.syntax.realisations.names()
    }

    pub(crate) fn is_foreign(&self) -> bool {
        self.foreign.is_some()
    }

    /// Of a file for its text.
    pub(crate) fn extension(&self) -> &'static str {
        self.foreign.as_ref().map_or("ron", |foreign| foreign.1.extension())
    }

    pub(crate) fn written(&self) -> &Source {
        self.foreign.as_ref().map_or(&self.source, |foreign| &foreign.0)
    }

    /// What was noticed as it was read.
    pub(crate) fn notes(&self) -> impl Iterator<Item = Warning> {
        self.meshes.warnings().chain(self.notes.iter().cloned())
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn has_parameter(&self, name: &str) -> bool {
        self.syntax.parameters.position(name).is_some()
    }

    pub(crate) fn may_fill_several_containers(&self) -> bool {
        self.syntax.pack.as_ref().is_some_and(|pack| pack.goal.definition().has_many_containers)
    }

    pub(crate) fn meshes(&self) -> &Meshes {
        &self.meshes
    }

    pub(crate) fn saved(&self) -> Option<&Arc<Saved>> {
        self.saved.as_ref()
    }

    /// Refuses an output that is one of the document's own files.
    pub(crate) fn require_other_file(&self, path: &Path) -> Result<()> {
        file::require_other(path, self.files())
    }

    /// The files that were read for it.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        let own = if let Home::File(path) = &self.home { Some(path.as_path()) } else { None };
        let others = self.lists.iter().flatten().chain(&self.companions).map(PathBuf::as_path);
        own.into_iter().chain(self.meshes.files()).chain(others)
    }
}
