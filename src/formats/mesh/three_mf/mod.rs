//! 3MF: a zip archive with a model in XML, which has units, and objects that are placed many times.

mod model;
mod read;
mod write;

pub use read::read;
pub use write::write;
