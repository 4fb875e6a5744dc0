//! Sums over all parts.

use serde::Serialize;

use crate::design::{Design, Part};
use crate::geometry::{Measures, Point, Vector, transform};

/// The boundary representations of all parts, added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// Vertices.
    pub vertices: usize,
    /// Edges.
    pub edges: usize,
    /// Faces.
    pub faces: usize,
    /// Connected surfaces.
    pub shells: usize,
    /// Handles.
    pub genus: usize,
    /// Volume. Where parts overlap it is counted twice.
    pub volume: f64,
    /// Surface area.
    pub area: f64,
}

impl Design {
    /// Counts, volume and area, over all parts.
    pub fn totals(&self) -> Totals {
        let mut totals = Totals::default();
        for part in self.bodies() {
            let (counts, measures) = (part.shape().counts(), part.measures());
            totals.vertices += counts.vertices;
            totals.edges += counts.edges;
            totals.faces += counts.faces;
            totals.shells += counts.shells;
            totals.genus += counts.genus;
            totals.volume += measures.volume;
            totals.area += measures.area;
        }
        totals
    }

    /// The centre of mass at even density; the origin if there is no volume.
    pub fn centroid(&self) -> Point {
        centroid_of(self.bodies())
    }
}

pub(super) fn centroid_of<'a>(parts: impl Iterator<Item = Part<'a>>) -> Point {
    let (moment, volume) = parts.map(Part::measures).fold((Vector::zeros(), 0.0), |(moment, volume), part| {
        (moment + part.centroid.coords * part.volume, volume + part.volume)
    });
    if volume == 0.0 { Point::origin() } else { (moment / volume).into() }
}

impl Part<'_> {
    /// Volume, area and centroid, where the part is placed.
    pub fn measures(self) -> Measures {
        let Some(scale) = transform::uniform_scale(self.transform()) else {
            return self.shape().mesh().measures(self.transform());
        };
        let Measures { volume, area, centroid } = self.shape().measures();
        Measures { volume: volume * scale.powi(3), area: area * scale.powi(2), centroid: self.transform() * centroid }
    }
}
