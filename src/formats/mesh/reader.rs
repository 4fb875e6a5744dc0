//! What the readers of all mesh formats share.

use crate::error::{Error, Result, Warning};
use crate::limits::Limits;
use crate::words::grouped;

/// The name and the limits of the file that is being read, and the notes so far.
pub struct MeshReader<'a> {
    pub name: &'a str,
    pub max_triangles: usize,
    /// The limit on all that is unpacked from an archive.
    pub max_bytes: u64,
    pub notes: Vec<Warning>,
}

impl<'a> MeshReader<'a> {
    pub fn new(name: &'a str, limits: Limits) -> Self {
        Self { name, max_triangles: limits.max_faces(), max_bytes: limits.max_bytes(), notes: Vec::new() }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(self.name)
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.notes.push(Error::note(message).in_file(self.name));
    }

    pub fn check_triangles(&self, triangles: usize) -> Result<()> {
        if triangles <= self.max_triangles {
            return Ok(());
        }
        let message = format!("it has more triangles than the limit of {}", grouped(self.max_triangles as u64));
        Err(self.error(message).help("raise the limit with --max-faces"))
    }
}

/// Parses a coordinate. It must be finite as an `f32`, like those of a binary STL.
pub(super) fn coordinate(word: &str) -> Option<f64> {
    word.trim().parse::<f64>().ok().filter(|&x| (x as f32).is_finite())
}
