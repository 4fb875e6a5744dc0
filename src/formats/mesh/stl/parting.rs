//! Keeping solids closed in a format without topology.
//!
//! A reader of STL takes points with equal coordinates to be one vertex. Where solids touch, or one
//! touches itself, it then finds four triangles on an edge and calls the mesh broken. So each vertex that
//! shares its place with another is moved into its own solid by a hair, and so are the corners of a
//! triangle that rounding to 32 bits has left without area.

use rand::RngExt;
use rayon::prelude::*;

use crate::design::{Design, Part};
use crate::geometry::transform::{determinant, mix, round_bits};
use crate::geometry::{Measures, Point, Vector, area_normal};
use crate::search::{Random, random_for};

/// How far a vertex is moved, as a share of the model's size: dozens of steps of an `f32`, and with
/// the scatter still under 1e-5.
const HAIR: f64 = 4e-6;
/// Nor is a vertex moved by more than this share of its own part's thickness, if that is enough.
const THIN: f64 = 1e-3;
/// Vertices this near, as a share of the size, count as being in one place. Readers weld those too.
const SAME: f64 = 2.5e-7;
/// A part that is this many hairs thick is not measured to see whether it has been crushed.
const THICK: f64 = 0.2 / THIN;
/// The share of its volume that a part has lost or gained if it has been.
const CRUSHED: f64 = 0.5;
/// Vertices that are still together after moving inward are scattered, this many times at most.
const ROUNDS: usize = 8;
/// Fewer points than this are not worth another thread.
const SHARE: usize = 4096;

pub(super) type Rounded = nalgebra::Point3<f32>;

/// The points of all parts in a row, as they will be written.
pub(super) struct Parted {
    pub points: Vec<Rounded>,
    /// Where each part's points begin, and then their number.
    pub starts: Vec<usize>,
    pub moved: usize,
    /// Vertices that 32 bits cannot tell apart.
    pub collapsed: usize,
}

impl Parted {
    pub fn new(design: &Design) -> Self {
        let mut parted = Self { points: Vec::new(), starts: vec![0], moved: 0, collapsed: 0 };
        for part in design.parts() {
            // A solid's points are read without its triangles, which can then be made while the points are sorted.
            let rounded = |point: Point| (part.transform() * point).cast::<f32>();
            match part.solid() {
                Some(solid) => parted.points.extend(solid.vertices().map(|vertex| rounded(solid.point(vertex)))),
                None => parted.points.extend(part.shape().mesh().points.iter().copied().map(rounded)),
            }
            parted.starts.push(parted.points.len());
        }
        let size = design.bounds().longest_side();
        let mut is_moved = vec![false; parted.points.len()];
        let mut random = random_for(0, 0);
        for round in 0..=ROUNDS {
            let troubled = parted.troubled(design, (round == 0).then_some(SAME * size));
            parted.collapsed = troubled.len();
            if troubled.is_empty() || round == ROUNDS {
                break;
            }
            parted.sink(design, &troubled, HAIR * size, round, &mut random);
            troubled.into_iter().for_each(|point| is_moved[point] = true);
        }
        parted.collapsed += parted.crushed(design, size);
        parted.moved = is_moved.into_iter().filter(|&is_moved| is_moved).count();
        parted
    }

    /// The number of points in parts that have been crushed.
    fn crushed(&self, design: &Design, size: f64) -> usize {
        let points = |(part, range): (Part, &[usize])| {
            let (measures, reach) = (part.measures(), size + part.room().centre().coords.amax());
            if 2.0 * measures.volume > THICK * HAIR * reach * measures.area {
                return 0;
            }
            let (mesh, own) = (part.shape().mesh(), &self.points[range[0]..range[1]]);
            let rounded = mesh.triangles.iter().map(|triangle| triangle.map(|point| own[point as usize].cast()));
            let volume = Measures::of(rounded).volume * determinant(part.transform()).signum();
            let is_crushed = part.solid().is_some() && (volume / measures.volume - 1.0).abs() > CRUSHED;
            if is_crushed { own.len() } else { 0 }
        };
        design.parts().zip(self.starts.windows(2)).map(points).sum()
    }

    /// The points that share a `cell`, or with none their very place, and the corners of triangles without
    /// area, in order.
    fn troubled(&self, design: &Design, cell: Option<f64>) -> Vec<usize> {
        let (mut is_troubled, flat) = rayon::join(|| self.together(cell), || self.corners_without_area(design));
        flat.into_iter().for_each(|point| is_troubled[point] = true);
        (0..is_troubled.len()).filter(|&point| is_troubled[point]).collect()
    }

    fn together(&self, cell: Option<f64>) -> Vec<bool> {
        let scale = cell.map(f64::recip);
        let key = |x: f32| scale.map_or((x + 0.0).to_bits(), |scale| round_bits(f64::from(x) * scale) as u32);
        let place = |point: &Rounded| [key(point.x), key(point.y), key(point.z)];
        // Sorting short hashes is quick, and leaves only a few points at a time to be told apart.
        let hashed = |(number, point): (usize, &Rounded)| {
            place(point).into_iter().fold(0, |hash, own| mix(hash, own.into())) << 32 | number as u64
        };
        let mut entries: Vec<u64> = self.points.par_iter().with_min_len(SHARE).enumerate().map(hashed).collect();
        entries.par_sort_unstable();
        let place_of = |&entry: &u64| place(&self.points[entry as u32 as usize]);
        let mut is_together = vec![false; entries.len()];
        for alike in entries.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > 1) {
            let first = place_of(&alike[0]);
            if alike[1..].iter().all(|entry| place_of(entry) == first) {
                alike.iter().for_each(|&entry| is_together[entry as u32 as usize] = true);
                continue;
            }
            alike.sort_unstable_by_key(place_of);
            for shared in alike.chunk_by(|a, b| place_of(a) == place_of(b)).filter(|shared| shared.len() > 1) {
                shared.iter().for_each(|&entry| is_together[entry as u32 as usize] = true);
            }
        }
        is_together
    }

    fn corners_without_area(&self, design: &Design) -> Vec<usize> {
        let mut corners = Vec::new();
        for (part, &start) in design.parts().zip(&self.starts) {
            let point = |number: u32| self.points[start + number as usize].cast();
            let is_flat = |&&[a, b, c]: &&[u32; 3]| area_normal(&[point(a), point(b), point(c)]) == Vector::zeros();
            let flat = part.shape().mesh().triangles.iter().filter(is_flat);
            corners.extend(flat.flatten().map(|&number| start + number as usize));
        }
        corners
    }

    /// Puts each of the `troubled` points a hair inside its true place. After the first round they are
    /// scattered too, and in a thin part the hair grows toward the `longest`.
    fn sink(&mut self, design: &Design, mut troubled: &[usize], longest: f64, round: usize, random: &mut Random) {
        for (part, range) in design.parts().zip(self.starts.windows(2)) {
            let own = troubled
                .split_off(..troubled.partition_point(|&point| point < range[1]))
                .expect("the split is in range");
            if own.is_empty() {
                continue;
            }
            let (mesh, measures) = (part.shape().mesh(), part.measures());
            let thickness = if part.solid().is_some() { 2.0 * measures.volume / measures.area } else { longest / THIN };
            let hair = longest.min(THIN * thickness * f64::from(1 << round));
            let inward = mesh.inward();
            let direction = |&point: &usize| {
                inward(point - range[0]).map(|own| (part.transform() * own).normalize()).unwrap_or_default()
            };
            let directions: Vec<Vector> = own.par_iter().with_min_len(SHARE).map(direction).collect();
            for (&point, mut step) in own.iter().zip(directions) {
                if round > 0 {
                    step =
                        step * random.random_range(0.5..1.5) + Vector::from_fn(|_, _| random.random_range(-0.3..0.3));
                }
                let place: Point = part.transform() * mesh.points[point - range[0]] + step * hair;
                self.points[point] = place.cast();
            }
        }
    }
}
