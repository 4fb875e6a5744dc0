//! Which way is into the solid, at a vertex.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::Mesh;
use crate::geometry::{Vector, area_normal};

/// Rounds of projection. Corners as blunt as a tetrahedron's settle in a few, needles need more.
const SWEEPS: usize = 64;
/// Fewer points than this are not worth another thread.
const SHARE: usize = 4096;
/// The longest step. At a needle's tip the faces then sink by less than one unit.
const LONGEST: f64 = 4.0;

/// A short step from a vertex that sinks every face around it by about one unit.
///
/// `normals` are those faces' unit normals. At some saddles no direction is behind all of them.
pub fn inward_direction(normals: &[Vector]) -> Option<Vector> {
    let mut step = Vector::zeros();
    for _ in 0..SWEEPS {
        let mut settled = true;
        for normal in normals {
            let lacking = 1.0 + normal.dot(&step);
            if lacking > 0.01 {
                step -= normal * lacking;
                settled = false;
            }
        }
        if settled {
            break;
        }
    }
    let is_behind_all = !normals.is_empty() && normals.iter().all(|normal| normal.dot(&step) < -0.01);
    is_behind_all.then(|| step.cap_magnitude(LONGEST))
}

impl Mesh {
    /// The [`inward_direction`] at each of the `wanted` points, which must all differ.
    pub fn inward_at(&self, wanted: impl IntoIterator<Item = u32>) -> Vec<Option<Vector>> {
        let mut slots: Vec<Option<u32>> = vec![None; self.points.len()];
        let mut count = 0;
        for point in wanted {
            slots[point as usize] = Some(count);
            count += 1;
        }
        let mut fans: Vec<SmallVec<[u32; 6]>> = vec![SmallVec::new(); count as usize];
        for (triangle, number) in self.triangles.iter().zip(0..) {
            triangle
                .iter()
                .filter_map(|&point| slots[point as usize])
                .for_each(|slot| fans[slot as usize].push(number));
        }
        let normal =
            |&triangle: &u32| area_normal(&self.corners(&self.triangles[triangle as usize])).try_normalize(0.0);
        let inward = |fan: &SmallVec<[u32; 6]>| {
            inward_direction(&fan.iter().filter_map(normal).collect::<SmallVec<[Vector; 12]>>())
        };
        fans.par_iter().with_min_len(SHARE).map(inward).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_corner_sinks_along_its_diagonal_and_a_twisted_saddle_cannot() {
        let (x, y, z) = (Vector::x(), Vector::y(), Vector::z());
        assert_eq!(inward_direction(&[x, y, z, z]), Some(Vector::repeat(-1.0)));
        assert_eq!(inward_direction(&[x, y, -x, -y, z]), None);
    }
}
