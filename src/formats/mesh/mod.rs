//! Meshes in, whatever their format. Each reader gives triangles as the file has them; all are mended here.

pub(crate) mod glb;
mod instances;
pub(crate) mod obj;
pub(crate) mod stl;
pub(crate) mod three_mf;

use std::path::Path;

use super::has_extension;
use crate::error::{Error, Result, Warning};
use crate::geometry::Mesh;
use crate::geometry::mesh::Repairs;
use crate::words::{counted, grouped};

pub const EXTENSIONS: [&str; 3] = ["stl", "obj", "3mf"];

/// What a reader needs besides the bytes, and what it has to say.
pub struct Reading<'a> {
    pub name: &'a str,
    pub most_triangles: usize,
    /// Of all that is unpacked from an archive.
    pub most_bytes: u64,
    pub notes: Vec<Warning>,
}

impl Reading<'_> {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(self.name)
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.notes.push(Error::note(message).in_file(self.name));
    }

    pub fn require_room(&self, triangles: usize) -> Result<()> {
        if triangles <= self.most_triangles {
            return Ok(());
        }
        let message = format!("it has more triangles than the limit of {}", grouped(self.most_triangles as u64));
        Err(self.error(message).help("raise the limit with --max-faces"))
    }

    /// The mesh in a file, with notes on what had to be mended. The file's name says what format it is in.
    pub fn mesh(mut self, bytes: &[u8]) -> Result<(Mesh, Vec<Warning>)> {
        let is = |extension: &str| has_extension(Path::new(self.name), &[extension]);
        let read = if is("obj") {
            obj::read
        } else if is("3mf") {
            three_mf::read
        } else {
            stl::read
        };
        let (mesh, Repairs { joined, repeated, slivers, flipped, parted, everted }) = read(bytes, &mut self)?.mended();
        if mesh.triangles.is_empty() {
            return Err(self.error(if slivers > 0 {
                "it has no triangles with an area"
            } else {
                "it has no triangles"
            }));
        }
        let repairs = [
            (joined, "point", "welded", "across cracks as narrow as rounding"),
            (repeated, "triangle", "dropped", "that the file has twice"),
            (slivers, "triangle", "mended", "of no area; the shape is the same"),
            (flipped, "triangle", "flipped", "that faced the wrong way"),
            (parted, "edge", "doubled", "where bodies touch, so that each has its own"),
            (everted, "shell", "turned", "from inside out to the right way"),
        ];
        for (count, noun, verb, rest) in repairs.into_iter().filter(|repair| repair.0 > 0) {
            self.note(format!("{verb} {} {rest}", counted(count, noun)));
        }
        Ok((mesh, self.notes))
    }
}

/// A coordinate in a text. It must fit in 32 bits, as it does in any other mesh.
pub(super) fn coordinate(word: &str) -> Option<f64> {
    word.trim().parse::<f64>().ok().filter(|&x| (x as f32).is_finite())
}

#[cfg(test)]
pub(super) fn read_for_test(name: &str, bytes: &[u8]) -> Result<(Mesh, Vec<Warning>)> {
    Reading { name, most_triangles: 100_000, most_bytes: 1 << 24, notes: Vec::new() }.mesh(bytes)
}
