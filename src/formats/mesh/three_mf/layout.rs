//! How the parts of a design are shared out among the objects of a 3MF.
//!
//! Slicers drop each object to the bed, and PrusaSlicer takes each component for an object. So parts keep their places
//! in every slicer only if they are in one mesh.

use std::collections::BTreeMap;

use crate::design::Design;
use crate::formats::mesh::instances::Instances;
use crate::geometry::Bounds;

/// With more parts than this, those of one name share a volume, since a slicer lists every volume and slices it alone.
const MAX_VOLUMES: usize = 1000;
/// A mesh of more triangles than this takes seconds to write, and hundreds of megabytes to unpack.
pub const MAX_MERGED_TRIANGLES: usize = 5_000_000;

pub enum Layout {
    /// Parts that all stand on the bed: an object for each mesh, and an item for each part.
    Bed,
    /// One object with one mesh. These are its volumes, each as the positions of parts that have one name.
    Merged(Vec<Vec<usize>>),
    /// One object with a component for each part, where one mesh would be too large.
    Components,
}

impl Layout {
    /// The layout, and the number of triangles that are written in it.
    pub fn of(design: &Design, bounds: &Bounds, instances: &Instances, is_packing: bool) -> (Self, usize) {
        let shared: usize = instances.models.iter().map(|model| model.part.shape().mesh().triangles.len()).sum();
        let merged: usize = design.parts().map(|part| part.shape().mesh().triangles.len()).sum();
        let floor = bounds.min.z + bounds.tolerance().distance();
        if is_packing && design.parts().all(|part| part.bounds().min.z <= floor) {
            (Self::Bed, shared)
        } else if merged > MAX_MERGED_TRIANGLES.max(2 * shared) {
            (Self::Components, shared)
        } else if design.parts().len() <= MAX_VOLUMES {
            (Self::Merged(design.parts().map(|part| vec![part.position()]).collect()), merged)
        } else {
            let mut by_name: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
            design.parts().for_each(|part| by_name.entry(part.name()).or_default().push(part.position()));
            (Self::Merged(by_name.into_values().collect()), merged)
        }
    }
}
