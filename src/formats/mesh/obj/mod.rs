//! Wavefront OBJ: points, and faces of any number of them.

mod read;
mod write;

pub use read::read;
pub use write::write;
