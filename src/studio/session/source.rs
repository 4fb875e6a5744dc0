//! Where the open document came from, and whether its file has changed.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use crate::{Document, PackOrder};

/// How often an idle session checks its file for changes.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(300);

/// The file, shipped document or packing order that is open.
pub(super) struct DocumentSource {
    /// The file, or the name of a shipped document. It is empty for a packing order.
    pub path: PathBuf,
    pub order: Option<PackOrder>,
    /// The last version that could be read.
    pub document: Option<Document>,
    pub has_run: bool,
    /// The text as it was opened or last saved.
    pub saved_text: String,
    /// The file's modification time and length, as of `last_polled`.
    pub file_stamp: Option<(SystemTime, u64)>,
    pub last_polled: Instant,
}

/// Returns `None` for a folder, which may have the same name as the open shipped document.
pub(super) fn file_stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl DocumentSource {
    pub fn new(path: PathBuf, order: Option<PackOrder>) -> Self {
        Self {
            file_stamp: file_stamp(&path),
            path,
            order,
            document: None,
            has_run: false,
            saved_text: String::new(),
            last_polled: Instant::now(),
        }
    }

    /// Whether the file has changed since the last call. A missing file does not count, since an editor may remove it
    /// briefly while saving.
    pub fn has_changed(&mut self) -> bool {
        if self.file_stamp.is_none() || self.last_polled.elapsed() < POLL_INTERVAL {
            return false;
        }
        self.last_polled = Instant::now();
        file_stamp(&self.path).is_some_and(|now| self.file_stamp.replace(now) != Some(now))
    }

    pub fn stem(&self) -> String {
        self.path.file_stem().map_or("packing".into(), |stem| stem.to_string_lossy().into_owned())
    }

    /// The file that holds the document's text, unless that is built in or is inside a saved design.
    pub fn own_file(&self) -> Option<PathBuf> {
        (self.file_stamp.is_some() && self.document.as_ref().is_none_or(|document| document.saved().is_none()))
            .then(|| self.path.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_not_taken_for_the_file_of_a_document() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(DocumentSource::new(folder.path().to_owned(), None).own_file(), None);
    }
}
