//! 3MF: a zip archive with a model in XML, which has units, and objects that are placed many times.

mod layout;
mod model;
mod package;
mod read;
mod settings;
mod volume;
mod write;
mod xml;

pub use read::{Build, Copies, read};
pub use write::write;
