//! Writing results and meshes, to files or to any writer.

mod format;
mod json;
mod mesh;
mod outcome;

pub use format::{Format, MeshOptions, Scale};
pub(super) use mesh::PreparedMesh;
pub(crate) use outcome::write_text;
