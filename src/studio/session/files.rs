//! Opening, editing, reloading and writing.

use std::fs;

use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use super::{Session, WATCH};
use crate::error::{Error, Result};

use crate::job::{Format, Timeline, write_text};
use crate::studio::state::Subject;
use crate::words::dimensions;
use crate::{Document, Limits, MeshOptions, PackOrder, Settings};

/// A longer file with a mistake is not opened to be mended, since the editor lays out all its text in every frame.
const MOST_EDITED_MEGABYTES: usize = 1;

/// What the user asked to work on.
pub(super) struct Opened {
    /// The file, or the name of a shipped document; empty for an order.
    pub path: PathBuf,
    pub order: Option<PackOrder>,
    /// The last version that could be read.
    pub document: Option<Document>,
    /// Whether it has begun a run yet.
    pub has_run: bool,
    /// The text as it was opened or last saved.
    saved_text: String,
    /// When the file was last changed and how long it is, and when that was looked at.
    stamp: Option<(SystemTime, u64)>,
    looked: Instant,
}

/// Nothing for a folder, which may have the name of a shipped document that is open.
fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Opened {
    fn new(path: PathBuf, order: Option<PackOrder>) -> Self {
        Self {
            stamp: stamp(&path),
            path,
            order,
            document: None,
            has_run: false,
            saved_text: String::new(),
            looked: Instant::now(),
        }
    }

    /// Whether the file has changed since this was last asked. An editor may remove it for a moment
    /// while it saves, which is no change.
    pub fn has_changed(&mut self) -> bool {
        if self.stamp.is_none() || self.looked.elapsed() < WATCH {
            return false;
        }
        self.looked = Instant::now();
        stamp(&self.path).is_some_and(|now| self.stamp.replace(now) != Some(now))
    }

    pub fn stem(&self) -> String {
        self.path.file_stem().map_or("packing".into(), |stem| stem.to_string_lossy().into_owned())
    }

    /// The file that holds the document's text, unless that is built in or is inside a saved design.
    pub fn own_file(&self) -> Option<PathBuf> {
        (self.stamp.is_some() && self.document.as_ref().is_none_or(|document| document.saved().is_none()))
            .then(|| self.path.clone())
    }
}

impl Session {
    pub(super) fn open(&mut self, path: PathBuf, settings: Settings) -> Result<()> {
        let (opened, document) = (Opened::new(path.clone(), None), Document::open_with(&path, settings.limits));
        // A text with a mistake is opened all the same, to be mended here or in another editor.
        let text = document
            .as_ref()
            .map(|document| document.text().to_owned())
            .or_else(|error| text_of(&path).ok_or_else(|| error.clone()))?;
        self.begin(opened, settings);
        self.take_up(text, document)
    }

    pub(super) fn open_shipped(&mut self, name: &str, settings: Settings) -> Result<()> {
        let document = Document::open_shipped(name, settings.limits)?;
        self.begin(Opened { stamp: None, ..Opened::new(name.into(), None) }, settings);
        self.take_up(document.text().to_owned(), Ok(document))
    }

    pub(super) fn pack(&mut self, order: PackOrder, settings: Settings) -> Result<()> {
        let order = PackOrder { limits: settings.limits.or(order.limits), ..order };
        let (document, settings) = (order.document()?, Settings { limits: order.limits, ..settings });
        self.begin(Opened::new(PathBuf::new(), Some(order)), settings);
        self.take_up(document.text().to_owned(), Ok(document))
    }

    fn begin(&mut self, opened: Opened, settings: Settings) {
        let subject = Subject {
            title: opened.stem(),
            stem: opened.stem(),
            path: opened.own_file(),
            extension: "ron",
            ..Subject::default()
        };
        (self.opened, self.opening) = (Some(opened), self.opening + 1);
        (self.state.settings, self.state.subject, self.state.notice) = (settings, Some(subject), None);
        (self.state.warnings, self.state.samples) = Default::default();
    }

    pub(super) fn reload(&mut self) -> Result<()> {
        let Some(path) = self.opened.as_ref().map(|opened| opened.path.clone()) else { return Ok(()) };
        let document = Document::open_with(&path, self.state.settings.limits);
        let text = document.as_ref().ok().map(|document| document.text().to_owned()).or_else(|| text_of(&path));
        self.take_up(text.unwrap_or_default(), document)
    }

    /// Takes a text that has come from outside the editor, and runs it if it could be read.
    fn take_up(&mut self, text: String, document: Result<Document>) -> Result<()> {
        (self.state.text, self.state.has_text_edits) = (text.as_str().into(), false);
        self.state.text_revision += 1;
        self.opened.iter_mut().for_each(|opened| opened.saved_text.clone_from(&text));
        self.adopt(document?)
    }

    pub(super) fn edit(&mut self, text: &str) -> Result<()> {
        let Some(opened) = &self.opened else { return Ok(()) };
        (self.state.text, self.state.has_text_edits) = (text.into(), text != opened.saved_text);
        let document = match &opened.document {
            Some(document) => document.edited(text),
            None => Document::parse_at(&opened.path, text, self.state.settings.limits),
        };
        self.adopt(document?)
    }

    /// Runs a new version of the document. Values of parameters that it has lost are dropped.
    fn adopt(&mut self, document: Document) -> Result<()> {
        let Some(opened) = &mut self.opened else { return Ok(()) };
        let parameters = &mut self.state.settings.parameters;
        // Editing a saved design makes a plain document of it, which is in no file and has no saved values.
        if let (Some(saved), None) = (opened.document.as_ref().and_then(Document::saved), document.saved()) {
            let unset = saved.parameters.iter().filter(|(name, _)| parameters.iter().all(|set| set.0 != *name));
            parameters.extend(unset.cloned().collect::<Vec<_>>());
            (opened.path, opened.stamp) = (opened.path.with_extension("document.ron"), None);
        }
        if opened.has_run {
            parameters.retain(|(name, _)| document.has_parameter(name));
            self.state.settings.realisation.take_if(|name| document.realisations().all(|known| known != name));
        }
        opened.document = Some(document);
        self.configure(self.state.settings.clone())
    }

    pub(super) fn export(&mut self, path: &Path, options: &MeshOptions) -> Result<String> {
        let settled = self.at_rest().ok_or_else(|| Error::new("There is no finished design to export yet."))?;
        let revised = settled.timeline.as_ref().map(|timeline| timeline.revise(&settled.outcome));
        let outcome = revised.as_ref().unwrap_or(&settled.outcome);
        let format = Format::of(path)?;
        if let Some(failure) = outcome.failure().filter(|_| !outcome.can_write(format)) {
            return Err(failure.clone());
        }
        let remark = |warning: Error| match warning.is_note() {
            true => "\nSurfaces that touch were parted by a hair, so that slicers see a closed mesh.".to_owned(),
            false => format!("\nBeware: {}.", warning.message()),
        };
        let note: String = outcome.write_with(path, options)?.into_iter().take(3).map(remark).collect();
        let files = outcome.files(path);
        let size = dimensions(&outcome.size_at(options.scale));
        if format == Format::Design {
            settled.timeline.iter_mut().for_each(Timeline::note_saved);
            settled.saved = Some((path.to_owned(), settled.position()));
            self.opened.iter_mut().for_each(|opened| opened.stamp = opened.stamp.and(stamp(&opened.path)));
        }
        Ok(if files.len() > 1 {
            format!("Wrote {}, and {} more.{note}", files[0].display(), files.len() - 1)
        } else if format.is_mesh() {
            format!("Wrote {}, {size} mm.{note}", path.display())
        } else {
            format!("Wrote {}.", path.display())
        })
    }

    pub(super) fn save_document(&mut self, path: PathBuf) -> Result<String> {
        let (opened, text) =
            (self.opened.as_mut().ok_or_else(|| Error::new("No document is open."))?, self.state.text.clone());
        // The text may replace the file that it came from, but no other that was read.
        let (own, limits) = (opened.own_file(), self.state.settings.limits);
        let inputs = opened.document.iter().flat_map(Document::files).filter(|&input| Some(input) != own.as_deref());
        write_text(&path, &text, inputs)?;
        // A document that names meshes by relative paths finds them only from where it was.
        let is_whole = own.as_ref() == Some(&path) || Document::open_with(&path, limits).is_ok();
        let caution =
            if is_whole { "" } else { " It does not open from there as it is: check the paths of its meshes." };
        let notice = format!("Saved {}.{caution}", path.display());
        if is_whole {
            opened.document =
                opened.document.take().map(|document| Document::open_with(&path, limits).unwrap_or(document));
            (opened.stamp, opened.path, opened.order) = (stamp(&path), path, None);
            self.state.subject.iter_mut().for_each(|subject| subject.path = opened.own_file());
        }
        (opened.saved_text, self.state.has_text_edits) = (text.to_string(), false);
        Ok(notice)
    }
}

fn text_of(path: &Path) -> Option<String> {
    Document::read_text(path, Limits { megabytes: Some(MOST_EDITED_MEGABYTES), ..Limits::default() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_not_taken_for_the_file_of_a_document() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(Opened::new(folder.path().to_owned(), None).own_file(), None);
    }
}
