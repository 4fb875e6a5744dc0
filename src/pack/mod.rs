//! Packing parts into a box, on their true shapes.
//!
//! The design is always valid. A part is given a pose and a place in plan, and takes the lowest height
//! at which it is clear of all others, which may be under them or inside a hollow. The annealer moves,
//! turns, swaps, adds and removes parts.
//!
//! Every part, and the box, is grown by the clearance, so the search itself need only avoid overlap.

mod moves;
mod plate;
mod poses;
mod spots;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use moves::Packer;
pub(crate) use plate::Piece;
use poses::Pose;

use crate::collide::{Columns, Container, Raster};
use crate::design::{Constraints, Design, Placement, Shape};
use crate::error::Error;
use crate::geometry::{Measures, Tolerance, Transform, Vector, transform};
use crate::words::{dimensions, rounded};

/// About this many columns cover all the parts together. More waste less room round each part, and
/// make every move slower.
const COLUMNS_IN_ALL: f64 = 50_000.0;
/// The least and the most cells along the side of an average part.
const CELLS_PER_PART: (f64, f64) = (12.0, 96.0);
/// The most cells along the side of any part, which bounds memory where sizes are very mixed.
const MOST_CELLS: f64 = 384.0;
/// How far a part may stand out of the box, in tolerances. Sizes that were rounded to 32 bits can add up
/// to a little too much.
const OVERHANG: f64 = 0.9;

/// What a packing is to achieve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Goal {
    /// The most volume; if all parts fit, as low as possible
    #[default]
    Most,
    /// All parts, at the least height
    Lowest,
}

/// How parts may be turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Rotation {
    /// Not at all
    Fixed,
    /// Quarter turns about z
    Upright,
    /// Any turn about z
    Spin,
    /// The 24 turns that keep the axes on the axes
    #[default]
    Axes,
    /// Any turn
    Free,
}

/// One kind of part.
struct Item {
    shape: Arc<Shape>,
    count: usize,
    /// What placing one is worth: its volume, or that of its hull if it is not closed.
    value: f64,
    /// The ways in which it fits into the empty box, the flattest first.
    poses: Vec<Pose>,
    /// The triangles of the collider that are not the walls of a cavity.
    outer_triangles: Vec<u32>,
}

/// A packing problem, ready to be searched.
pub(crate) struct Packing {
    items: Vec<Item>,
    size: Vector,
    pub goal: Goal,
    rotation: Rotation,
    raster: Raster,
}

/// The figures of a packing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PackingReport {
    /// The parts' volume as a share of the box, up to the `height`.
    pub density: f64,
    /// How high the highest part reaches.
    pub height: f64,
    /// The weight of the placed parts. Meshes have none.
    pub weight: f64,
    /// How many of each part were not placed.
    pub left_out: BTreeMap<String, usize>,
}

impl Packing {
    pub fn new(parts: Vec<(Arc<Shape>, usize)>, size: Vector, goal: Goal, rotation: Rotation, clearance: f64) -> Self {
        // A box may be given as all but endless. Then the parts set the scale.
        let in_a_row: f64 = parts.iter().map(|(shape, count)| shape.bounds().longest_side() * *count as f64).sum();
        let tolerance = Tolerance::for_size(size.max().min(in_a_row));
        let items: Vec<Item> =
            parts.into_iter().map(|(shape, count)| Item::new(shape, count, rotation, &size, tolerance)).collect();
        let thinnest =
            items.iter().flat_map(|item| item.poses.first()).map(|pose| pose.size.z).fold(f64::INFINITY, f64::min);
        let raster = Raster { pitch: pitch(&items, clearance), clearance, least_gap: thinnest + clearance, tolerance };
        Self { items, size, goal, rotation, raster }
    }

    pub fn constraints(&self) -> Constraints {
        let Raster { clearance, tolerance, .. } = self.raster;
        Constraints {
            container: Some(Container::Box(self.size)),
            clearance: Some(clearance),
            no_self_intersection: false,
            tolerance,
        }
    }

    fn overhang(&self) -> f64 {
        OVERHANG * self.raster.tolerance.distance()
    }

    fn pose(&self, piece: &Piece) -> &Pose {
        &self.items[piece.item].poses[piece.pose]
    }

    fn columns(&self, item: usize, pose: usize) -> &Columns {
        let (item, pose) = (&self.items[item], &self.items[item].poses[pose]);
        pose.columns
            .get_or_init(|| self.raster.columns(item.shape.collider().mesh(), &item.outer_triangles, &pose.turn))
    }

    pub fn design(&self, pieces: &[Piece]) -> Design {
        let mut design = Design::of_shapes(self.items.iter().map(|item| item.shape.clone()).collect());
        for piece in pieces {
            let pose = self.pose(piece);
            let transform = transform::from_parts(&pose.turn, &(piece.at - pose.least));
            design.add(Placement::new(piece.item, transform));
        }
        design
    }

    pub fn report(&self, design: &Design) -> PackingReport {
        let mut left_out: BTreeMap<String, usize> =
            self.items.iter().map(|item| (item.shape.name().to_owned(), item.count)).collect();
        for part in design.parts() {
            left_out.entry(part.name().to_owned()).and_modify(|count| *count = count.saturating_sub(1));
        }
        left_out.retain(|_, count| *count > 0);
        let height = design.bounds().max.z.max(0.0);
        let density = if height > 0.0 { design.totals().volume / (self.size.x * self.size.y * height) } else { 0.0 };
        PackingReport { density, height, weight: 0.0, left_out }
    }

    pub fn triangles(&self, pieces: &[Piece]) -> usize {
        pieces.iter().map(|piece| self.items[piece.item].shape.collider().mesh().triangles.len()).sum()
    }

    /// What the placed parts are worth.
    pub fn value(&self, design: &Design) -> f64 {
        let values: BTreeMap<&str, f64> = self.items.iter().map(|item| (item.shape.name(), item.value)).collect();
        design.parts().filter_map(|part| values.get(part.name())).sum()
    }

    /// For each part that fits in no way that was found: why, and whether that is proved.
    pub fn misfits(&self) -> Vec<(Error, bool)> {
        let misfit = |item: &Item| {
            let size = item.shape.bounds().size();
            let is_proved = match self.rotation {
                Rotation::Fixed | Rotation::Upright | Rotation::Axes => true,
                Rotation::Spin => size.z > self.size.z || size.xy().max() > self.size.xy().norm(),
                Rotation::Free => size.max() > self.size.norm(),
            };
            let verdict = if is_proved { "does not fit" } else { "was not found to fit" };
            let (name, rotation) = (item.shape.name(), format!("{:?}", self.rotation).to_lowercase());
            let message = format!(
                "`{name}` ({}) {verdict} into the box ({}) with rotation `{rotation}`",
                dimensions(&size),
                dimensions(&self.size)
            );
            (Error::new(message), is_proved)
        };
        self.items.iter().filter(|item| item.count > 0 && item.poses.is_empty()).map(misfit).collect()
    }

    /// Whether any part fits at all.
    pub fn has_a_fit(&self) -> bool {
        self.items.iter().any(|item| item.count > 0 && !item.poses.is_empty())
    }

    /// A proof from volumes that the parts cannot all be placed.
    pub fn overflow(&self) -> Option<Error> {
        let (needed, room) =
            (self.items.iter().map(|item| item.value * item.count as f64).sum::<f64>(), self.size.product());
        let slack = self.raster.tolerance.distance() * 4.0 * self.size.norm_squared();
        (needed > room + slack).then(|| {
            Error::new(format!(
                "the parts have a volume of {}, but the box holds only {}",
                rounded(needed),
                rounded(room)
            ))
        })
    }
}

impl Item {
    fn new(shape: Arc<Shape>, count: usize, rotation: Rotation, container: &Vector, tolerance: Tolerance) -> Self {
        let mesh = shape.collider().mesh();
        let is_outer = |shell: &Vec<u32>| {
            let triangles = shell.iter().map(|&triangle| mesh.corners(&mesh.triangles[triangle as usize]));
            // In a mesh that is not a valid solid, a shell that faces inward need not be a cavity.
            shape.solid().is_none() || Measures::of(triangles).volume >= 0.0
        };
        let outer_triangles = mesh.shells().into_iter().filter(is_outer).flatten().collect();
        let measures = mesh.measures(&Transform::identity());
        let poses = poses::poses(&mesh.points, &measures.centroid, rotation, container, tolerance);
        // Even a part without volume is worth placing.
        let value = measures.volume.max(tolerance.distance() * measures.area);
        Self { shape, count, value, poses, outer_triangles }
    }
}

/// The side of a cell: a round number, so that parts with round sizes lie on the grid.
fn pitch(items: &[Item], clearance: f64) -> f64 {
    let sizes = || {
        items
            .iter()
            .filter(|item| !item.poses.is_empty())
            .map(|item| (item.shape.bounds().size().add_scalar(clearance), item.count as f64))
    };
    let count: f64 = sizes().map(|(_, count)| count).sum::<f64>().max(1.0);
    let footprint = sizes().map(|(s, count)| count * (s.x * s.y + s.y * s.z + s.z * s.x) / 3.0).sum::<f64>() / count;
    let cells = (COLUMNS_IN_ALL / count).sqrt().clamp(CELLS_PER_PART.0, CELLS_PER_PART.1);
    let longest = sizes().map(|(size, _)| size.max()).fold(f64::MIN_POSITIVE, f64::max);
    let ideal = (footprint.sqrt() / cells).max(longest / MOST_CELLS);
    let decade = 10f64.powf(ideal.log10().floor());
    let miss = |pitch: &f64| (pitch / ideal).ln().abs();
    [1.0, 1.25, 2.0, 2.5, 5.0, 10.0]
        .map(|step| step * decade)
        .into_iter()
        .min_by(|a, b| miss(a).total_cmp(&miss(b)))
        .unwrap_or(ideal)
}
