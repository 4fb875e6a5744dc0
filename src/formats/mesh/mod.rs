//! Mesh files. Each reader gives the triangles as the file has them, and they are repaired here.

pub(crate) mod glb;
mod instances;
pub(crate) mod obj;
mod reader;
pub(crate) mod stl;
mod thickness;
pub(crate) mod three_mf;

use std::path::Path;

pub use self::reader::MeshReader;
use super::has_extension;
use crate::error::{Result, Warning};
use crate::geometry::Mesh;
use crate::geometry::mesh::Repairs;
use crate::words::counted;

pub const EXTENSIONS: [&str; 3] = ["stl", "obj", "3mf"];

impl MeshReader<'_> {
    /// The mesh in a file, with notes on what had to be repaired. The file's extension gives its format.
    pub fn mesh(mut self, bytes: &[u8]) -> Result<(Mesh, Vec<Warning>)> {
        let is = |extension: &str| has_extension(Path::new(self.name), &[extension]);
        let read = if is("obj") {
            obj::read
        } else if is("3mf") {
            three_mf::read
        } else {
            stl::read
        };
        let mesh = read(bytes, &mut self)?;
        self.repair(mesh)
    }

    /// Repairs the triangles of a file, and returns them with all the notes.
    pub fn repair(mut self, mesh: Mesh) -> Result<(Mesh, Vec<Warning>)> {
        let (mesh, Repairs { welded, duplicates, slivers, flipped, junctions, split, inverted }) = mesh.repaired();
        if mesh.triangles.is_empty() {
            return Err(self.error(if slivers > 0 {
                "it has no triangles with an area"
            } else {
                "it has no triangles"
            }));
        }
        let repairs = [
            (welded, "point", "welded", "across cracks as narrow as rounding"),
            (duplicates, "triangle", "dropped", "that the file has twice"),
            (slivers, "triangle", "mended", "of no area; the shape is the same"),
            (flipped, "triangle", "flipped", "that faced the wrong way"),
            (junctions, "T-junction", "mended", "where a corner lay on the edge of another triangle"),
            (split, "edge", "doubled", "where bodies touch, so that each has its own"),
            (inverted, "shell", "turned", "from inside out to the right way"),
        ];
        for (count, noun, verb, rest) in repairs.into_iter().filter(|repair| repair.0 > 0) {
            self.note(format!("{verb} {} {rest}", counted(count, noun)));
        }
        Ok((mesh, self.notes))
    }
}

#[cfg(test)]
pub(super) fn read_for_test(name: &str, bytes: &[u8]) -> Result<(Mesh, Vec<Warning>)> {
    MeshReader { name, max_triangles: 100_000, max_bytes: 1 << 24, notes: Vec::new() }.mesh(bytes)
}
