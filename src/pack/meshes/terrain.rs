//! What all searches of a packing's solids share: the raster, and the columns of whatever does not move.

use std::sync::OnceLock;

use nalgebra::Matrix3;

use crate::collide::{Columns, Raster};
use crate::design::Shape;
use crate::geometry::{Bounds, Measures, Vector, transform};
use crate::kernel::Solid;
use crate::pack::Packing;
use crate::pack::poses::Pose;

/// About this many columns cover all the parts together. More waste less room round each part, and
/// make every move slower.
const COLUMNS_IN_ALL: f64 = 50_000.0;
/// The least and the most cells along the side of an average part.
const CELLS_PER_PART: (f64, f64) = (12.0, 96.0);
/// A layout is about where its parts are more than how near, and needs many moves.
const CELLS_FOR_RELATIONS: f64 = 24.0;
/// The most cells along the side of any part, which bounds memory where sizes are very mixed.
const MOST_CELLS: f64 = 384.0;
/// The same for a container or a zone.
const MOST_FIXED_CELLS: f64 = 768.0;

/// A pinned part, a zone, or the wall of the container.
pub(super) struct Fixture {
    /// From the least corner of the room, and grown as pieces are.
    pub bounds: Bounds,
    pub columns: Columns,
    pub is_pin: bool,
}

pub(in crate::pack) struct Terrain {
    pub(super) raster: Raster,
    pub(super) fixtures: Vec<Fixture>,
    /// For each item.
    outer_triangles: Vec<OnceLock<Vec<u32>>>,
}

/// The triangles of a shape's collider that are not the walls of a cavity.
fn outer_triangles(shape: &Shape) -> Vec<u32> {
    let mesh = shape.collider().mesh();
    let is_outer = |shell: &Vec<u32>| {
        let triangles = shell.iter().map(|&triangle| mesh.corners(&mesh.triangles[triangle as usize]));
        // In a mesh that is not a valid solid, a shell that faces inward need not be a cavity.
        shape.solid().is_none() || Measures::of(triangles).volume >= 0.0
    };
    mesh.shells().into_iter().filter(is_outer).flatten().collect()
}

impl Terrain {
    pub fn new(packing: &Packing) -> Self {
        let (room, clearance, tolerance) = (packing.room, packing.clearance, packing.constraints.tolerance);
        // A box may reach far beyond the container, to stand for all on one side of a plane.
        let clipped = |zone: &Shape| {
            let (bounds, reach) = (zone.bounds(), room.grown(clearance + 0.01 * room.size().min()));
            let within = Bounds { min: bounds.min.sup(&reach.min), max: bounds.max.inf(&reach.max) };
            if zone.is_box() {
                Solid::filling(&within).tessellate(tolerance).mesh
            } else {
                zone.collider().mesh().clone()
            }
        };
        let near = packing.constraints.keep_out.iter().filter(|zone| zone.bounds().shared(&room).min() > 0.0);
        let zones = Vec::from_iter(near.map(|zone| clipped(zone)));
        let walls = packing.constraints.container.as_ref().and_then(|container| container.walls());
        let widest = zones.iter().chain(&walls).map(|mesh| mesh.bounds().size().xy().max()).fold(0.0, f64::max);
        let thinnest = packing
            .items
            .iter()
            .flat_map(|item| item.poses.first())
            .map(|pose| pose.size.z)
            .fold(f64::INFINITY, f64::min);
        let raster = Raster { pitch: pitch(packing, widest), clearance, least_gap: thinnest + clearance, tolerance };

        let from_room = |bounds: Bounds| bounds.moved(&(Vector::repeat(clearance / 2.0) - room.min.coords));
        let grown = |bounds: Bounds| from_room(bounds).grown(clearance / 2.0);
        let outside = walls.iter().map(|walls| Fixture {
            bounds: grown(room),
            columns: raster.outside(walls, &room),
            is_pin: false,
        });
        let zones = zones.iter().map(|zone| {
            let all = Vec::from_iter(0..zone.triangles.len() as u32);
            let columns = Raster { clearance: 0.0, ..raster }.columns(zone, &all, &Matrix3::identity());
            Fixture { bounds: from_room(zone.bounds()), columns, is_pin: false }
        });
        let pins = packing.pinned.iter().map(|pin| {
            let shape = &packing.items[pin.item].shape;
            let columns =
                raster.columns(shape.collider().mesh(), &outer_triangles(shape), &transform::linear(&pin.transform));
            Fixture { bounds: grown(pin.bounds), columns, is_pin: true }
        });
        let fixtures = outside.chain(zones).chain(pins).collect();
        Self { raster, fixtures, outer_triangles: vec![OnceLock::new(); packing.items.len()] }
    }

    pub(super) fn columns<'a>(&self, packing: &Packing, item: usize, pose: &'a Pose) -> &'a Columns {
        pose.columns.get_or_init(|| {
            let shape = &packing.items[item].shape;
            self.raster.columns(
                shape.collider().mesh(),
                self.outer_triangles[item].get_or_init(|| outer_triangles(shape)),
                &pose.turn,
            )
        })
    }
}

/// The side of a cell: a round number, so that parts with round sizes lie on the grid.
fn pitch(packing: &Packing, widest_fixture: f64) -> f64 {
    let (items, clearance) = (&packing.items, packing.clearance);
    let sizes = || {
        items
            .iter()
            .filter(|item| !item.poses.is_empty())
            .map(|item| (item.shape.bounds().size().add_scalar(clearance), item.count as f64))
    };
    let count: f64 = sizes().map(|(_, count)| count).sum::<f64>().max(1.0);
    let footprint = sizes().map(|(s, count)| count * (s.x * s.y + s.y * s.z + s.z * s.x) / 3.0).sum::<f64>() / count;
    // Those that cannot be in one container together do not slow each other down.
    let fitting = count * packing.capacity() / items.iter().map(|item| item.measure * item.count as f64).sum::<f64>();
    let cells = (COLUMNS_IN_ALL / count.min(fitting))
        .sqrt()
        .clamp(CELLS_PER_PART.0, if packing.relations.is_empty() { CELLS_PER_PART.1 } else { CELLS_FOR_RELATIONS });
    let longest = sizes().map(|(size, _)| size.max()).fold(f64::MIN_POSITIVE, f64::max);
    let ideal = (footprint.sqrt() / cells).max(longest / MOST_CELLS).max(widest_fixture / MOST_FIXED_CELLS);
    let decade = 10f64.powf(ideal.log10().floor());
    let miss = |pitch: &f64| (pitch / ideal).ln().abs();
    [1.0, 1.25, 2.0, 2.5, 5.0, 10.0]
        .map(|step| step * decade)
        .into_iter()
        .min_by(|a, b| miss(a).total_cmp(&miss(b)))
        .unwrap_or(ideal)
}
