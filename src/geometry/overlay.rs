//! Union, difference and offset of regions, through Manifold's polygon library.

use manifold_rust::cross_section::CrossSection;
use manifold_rust::linalg::Vec2;
use nalgebra::Point2;

use super::convex::Ring;
use super::{Bounds, Region};

/// The library keeps eight decimals, so regions are brought to about this size for it.
const WORKING_SIZE: f64 = 1e4;
/// What lies farther out is brought in to here, since the library counts in 64 bits.
const HORIZON: f64 = 1e9;
/// Corners nearer than this to a straight line are dropped, at the working size.
const STRAIGHT: f64 = 1e-6;
/// The library's number for mitred corners, and how many times the offset they may stick out.
const MITRED: i32 = 2;
const LONGEST_MITRE: f64 = 3.0;

/// Coordinates for the library. They differ from ours by a round shift and a power of ten, so that round
/// numbers stay round.
#[derive(Clone, Copy)]
pub(crate) struct Overlay {
    origin: Point2<f64>,
    scale: f64,
}

impl Overlay {
    /// For regions in and about these bounds.
    pub fn new(bounds: &Bounds) -> Self {
        let unit = 10f64.powf(bounds.size().xy().max().max(f64::MIN_POSITIVE).log10().round());
        Self { origin: bounds.min.xy().map(|x| (x / unit).round() * unit), scale: WORKING_SIZE / unit }
    }

    fn section(self, rings: &[Ring]) -> CrossSection {
        let point = |point: &Point2<f64>| ((point - self.origin) * self.scale).map(|x| x.clamp(-HORIZON, HORIZON));
        let ring = |ring: &Ring| ring.iter().map(point).map(|point| Vec2::new(point.x, point.y)).collect();
        CrossSection::new(rings.iter().map(ring).collect())
    }

    fn region(self, section: &CrossSection) -> Region {
        let point = |point: &Vec2| self.origin + nalgebra::Vector2::new(point.x, point.y) / self.scale;
        let rings = section.simplify(STRAIGHT).to_polygons();
        Region { rings: rings.iter().map(|ring| ring.iter().map(point).collect()).collect() }
    }

    /// All that more rings go round counter-clockwise than clockwise.
    pub fn union(self, rings: &[Ring]) -> Region {
        self.region(&self.section(rings))
    }

    pub fn difference(self, rings: &[Ring], others: &[Ring]) -> Region {
        self.region(&self.section(rings).difference(&self.section(others)))
    }

    /// The union, with its sides moved outward by `margin`, or inward if that is negative.
    pub fn offset(self, rings: &[Ring], margin: f64) -> Region {
        self.region(&self.section(rings).offset_with_params(
            (margin * self.scale).clamp(-HORIZON, HORIZON),
            MITRED,
            LONGEST_MITRE,
            0,
        ))
    }
}
