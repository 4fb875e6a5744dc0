//! The limits on size that a user can raise, and the words in which input past them is refused.

use crate::error::{Error, Result};
use crate::words::grouped;

/// This many faces take about 2 GB of memory. Generation 8 of a solid whose faces grow sixfold has fewer.
const DEFAULT_FACES: usize = 10_000_000;
/// Far more than can be packed well.
const DEFAULT_PARTS_TO_PACK: usize = 1_000_000;
/// This many parts take about 3 GB of memory. Symbols and deleted parts count too.
const DEFAULT_PARTS_TO_MAKE: usize = 15_000_000;
/// A saved design with the default maximum of faces is about this long.
const DEFAULT_MEGABYTES: usize = 1000;
/// No limit can be raised further: handles have 32 bits, and a face has a few half-edges.
pub(crate) const MAX_LIMIT: usize = 400_000_000;

/// Limits on size, past which input is refused. They keep a slip from taking all of a machine's memory.
///
/// A document keeps the limits that it was opened with, and is run under them.
///
/// ```
/// use druse::{Document, Job, Limits, Settings};
///
/// let mut limits = Limits::default();
/// limits.faces = Some(100);
/// let document = Document::open_with("crystal", limits)?;
/// assert!(Job::new(&document, &Settings::default())?.run().is_err());
/// # Ok::<(), druse::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Faces in a design, and triangles in a mesh file. Default: the document's limit, else ten million.
    pub faces: Option<usize>,
    /// Default: a million parts to pack, and 15 million parts and symbols that rules make.
    pub parts: Option<usize>,
    /// The length of a file that is read, and of what it unpacks to, in millions of bytes. Default: 1,000.
    pub megabytes: Option<usize>,
}

impl Limits {
    pub(crate) fn validate(self) -> Result<()> {
        for (what, limit) in [("faces", self.faces), ("parts", self.parts), ("the size of files", self.megabytes)] {
            if let Some(limit) = limit.filter(|limit| !(1..=MAX_LIMIT).contains(limit)) {
                let highest = grouped(MAX_LIMIT as u64);
                return Err(Error::new(format!("the limit on {what} must be from 1 to {highest}, not {limit}")));
            }
        }
        Ok(())
    }

    /// Takes the limits that are not given here from `others`.
    pub(crate) fn or(self, others: Self) -> Self {
        Self {
            faces: self.faces.or(others.faces),
            parts: self.parts.or(others.parts),
            megabytes: self.megabytes.or(others.megabytes),
        }
    }

    pub(crate) fn max_faces(self) -> usize {
        self.faces.unwrap_or(DEFAULT_FACES)
    }

    pub(crate) fn max_parts_to_pack(self) -> usize {
        self.parts.unwrap_or(DEFAULT_PARTS_TO_PACK)
    }

    pub(crate) fn max_parts_to_make(self) -> usize {
        self.parts.unwrap_or(DEFAULT_PARTS_TO_MAKE)
    }

    pub(crate) fn max_bytes(self) -> u64 {
        self.megabytes.unwrap_or(DEFAULT_MEGABYTES) as u64 * 1_000_000
    }

    /// Refuses a packing with too many `parts`. `locate` turns the message into an error with a position.
    pub(crate) fn require_packable(self, parts: usize, name: &str, locate: impl Fn(String) -> Error) -> Result<()> {
        if parts <= self.max_parts_to_pack() {
            return Ok(());
        }
        let limit = grouped(self.max_parts_to_pack() as u64);
        Err(locate(format!("`{name}` takes the packing past the limit of {limit} parts"))
            .help("raise the limit with --max-parts"))
    }
}
