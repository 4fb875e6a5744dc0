//! Opening, editing, reloading and writing.

use std::path::{Path, PathBuf};

use super::Session;
use super::source::{DocumentSource, file_stamp};
use crate::error::{Error, Result};
use crate::studio::state::DocumentInfo;

use crate::job::{Format, Timeline, write_text};
use crate::words::dimensions;
use crate::{Document, Limits, MeshOptions, PackOrder, Settings};

/// A longer invalid file is not opened in the editor, which lays out all its text in every frame.
const MAX_EDITED_MEGABYTES: usize = 1;

impl Session {
    pub(super) fn open(&mut self, path: PathBuf, settings: Settings) -> Result<()> {
        let (source, document) = (DocumentSource::new(path.clone(), None), Document::open_with(&path, settings.limits));
        // An invalid document is opened all the same, so that it can be corrected here or in another editor.
        let text = document.as_ref().map(|document| document.text().to_owned());
        let text = text.or_else(|error| text_of(&path).ok_or_else(|| error.clone()))?;
        self.begin(source, settings);
        self.load_text(text, document)
    }

    pub(super) fn open_shipped(&mut self, name: &str, settings: Settings) -> Result<()> {
        let document = Document::open_shipped(name, settings.limits)?;
        self.begin(DocumentSource { file_stamp: None, ..DocumentSource::new(name.into(), None) }, settings);
        self.load_text(document.text().to_owned(), Ok(document))
    }

    pub(super) fn pack(&mut self, order: PackOrder, settings: Settings) -> Result<()> {
        let order = PackOrder { limits: settings.limits.or(order.limits), ..order };
        let (document, settings) = (order.document()?, Settings { limits: order.limits, ..settings });
        self.begin(DocumentSource::new(PathBuf::new(), Some(order)), settings);
        self.load_text(document.text().to_owned(), Ok(document))
    }

    fn begin(&mut self, source: DocumentSource, settings: Settings) {
        let (stem, path) = (source.stem(), source.own_file());
        let document = DocumentInfo { title: stem.clone(), stem, path, extension: "ron", ..DocumentInfo::default() };
        (self.source, self.document_id) = (Some(source), self.document_id + 1);
        (self.state.settings, self.state.document, self.state.notice) = (settings, Some(document), None);
        (self.state.warnings, self.state.samples) = Default::default();
    }

    pub(super) fn reload(&mut self) -> Result<()> {
        let Some(path) = self.source.as_ref().map(|source| source.path.clone()) else { return Ok(()) };
        let document = Document::open_with(&path, self.state.settings.limits);
        let text = document.as_ref().ok().map(|document| document.text().to_owned()).or_else(|| text_of(&path));
        self.load_text(text.unwrap_or_default(), document)
    }

    /// Replaces the editor's text, and runs the document if it is valid.
    fn load_text(&mut self, text: String, document: Result<Document>) -> Result<()> {
        (self.state.text, self.state.has_text_edits) = (text.as_str().into(), false);
        self.state.text_revision += 1;
        self.source.iter_mut().for_each(|source| source.saved_text.clone_from(&text));
        self.run_document(document?)
    }

    pub(super) fn edit(&mut self, text: &str) -> Result<()> {
        let Some(source) = &self.source else { return Ok(()) };
        (self.state.text, self.state.has_text_edits) = (text.into(), text != source.saved_text);
        let document = match &source.document {
            Some(document) => document.edited(text),
            None => Document::parse_at(&source.path, text, self.state.settings.limits),
        };
        self.run_document(document?)
    }

    /// Runs a new version of the document, and drops the values of parameters that it does not declare.
    fn run_document(&mut self, document: Document) -> Result<()> {
        let Some(source) = &mut self.source else { return Ok(()) };
        let parameters = &mut self.state.settings.parameters;
        // Editing a saved design makes a plain document of it, which is in no file and has no saved values.
        if let (Some(saved), None) = (source.document.as_ref().and_then(Document::saved), document.saved()) {
            let unset = saved.parameters.iter().filter(|(name, _)| parameters.iter().all(|set| set.0 != *name));
            parameters.extend(unset.cloned().collect::<Vec<_>>());
            (source.path, source.file_stamp) = (source.path.with_extension("document.ron"), None);
        }
        if source.has_run {
            parameters.retain(|(name, _)| document.has_parameter(name));
            self.state.settings.realisation.take_if(|name| document.realisations().all(|known| known != name));
        }
        source.document = Some(document);
        self.configure(self.state.settings.clone())
    }

    pub(super) fn export(&mut self, path: &Path, options: &MeshOptions) -> Result<String> {
        let finished = self.idle_design().ok_or_else(|| Error::new("There is no finished design to export yet."))?;
        let revised = finished.timeline.as_ref().map(|timeline| timeline.revise(&finished.outcome));
        let outcome = revised.as_ref().unwrap_or(&finished.outcome);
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
            finished.timeline.iter_mut().for_each(Timeline::mark_saved);
            finished.saved = Some((path.to_owned(), finished.position()));
            if let Some(source) = &mut self.source {
                source.file_stamp = source.file_stamp.and(file_stamp(&source.path));
            }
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
        let (source, text) =
            (self.source.as_mut().ok_or_else(|| Error::new("No document is open."))?, self.state.text.clone());
        // The text may replace the file that it came from, but no other that was read.
        let (own, limits) = (source.own_file(), self.state.settings.limits);
        let inputs = source.document.iter().flat_map(Document::files).filter(|&input| Some(input) != own.as_deref());
        write_text(&path, &text, inputs)?;
        // A document that names meshes by relative paths finds them only from where it was.
        let reopens = own.as_ref() == Some(&path) || Document::open_with(&path, limits).is_ok();
        let caution =
            if reopens { "" } else { " It does not open from there as it is: check the paths of its meshes." };
        let notice = format!("Saved {}.{caution}", path.display());
        if reopens {
            source.document =
                source.document.take().map(|document| Document::open_with(&path, limits).unwrap_or(document));
            (source.file_stamp, source.path, source.order) = (file_stamp(&path), path, None);
            self.state.document.iter_mut().for_each(|document| document.path = source.own_file());
        }
        (source.saved_text, self.state.has_text_edits) = (text.to_string(), false);
        Ok(notice)
    }
}

fn text_of(path: &Path) -> Option<String> {
    Document::read_text(path, Limits { megabytes: Some(MAX_EDITED_MEGABYTES), ..Limits::default() })
}
