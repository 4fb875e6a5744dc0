//! From designs to what is drawn and picked: vertex lists, colours, the camera, and thumbnails.

mod builder;
mod camera;
mod decorations;
mod edges;
mod layer;
mod palette;
mod picking;
mod thumbnail;

pub use builder::{SceneBuilder, for_display};
pub use decorations::{Caption, Decorations};
pub use layer::DrawLayer;
pub use palette::{HOVERED, Legend, MATCHED, SELECTED};
pub use picking::{Inspection, Pick, PickRay, pick};
pub use thumbnail::Thumbnail;
#[cfg(feature = "viewer")]
pub use {
    camera::{Camera, View, extreme_points},
    layer::Chunk,
    palette::Rgb,
};
