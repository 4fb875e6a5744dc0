//! Wavefront OBJ: points, and faces of any number of them.

mod read;
mod write;

pub use read::read;
pub use write::write;

/// How a file of our own begins. It goes on with the number of faces, which shows if the file is cut short.
const HEADING: &str = "# OBJ from Druse; faces: ";
