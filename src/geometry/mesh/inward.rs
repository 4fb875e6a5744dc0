//! The direction into a solid at a vertex.

use smallvec::SmallVec;

use super::Mesh;
use crate::geometry::{Vector, area_normal};

/// Rounds of projection. Corners as blunt as a tetrahedron's settle in a few, needles need more.
const MAX_SWEEPS: usize = 64;
/// The longest step. At a needle's tip the faces then sink by less than one unit.
const MAX_STEP: f64 = 4.0;

/// A short step from a vertex that sinks every face around it by about one unit.
///
/// `normals` are those faces' unit normals. At some saddles no direction is behind all of them.
pub fn inward_direction(normals: &[Vector]) -> Option<Vector> {
    let mut step = Vector::zeros();
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for normal in normals {
            let deficit = 1.0 + normal.dot(&step);
            if deficit > 0.01 {
                step -= normal * deficit;
                settled = false;
            }
        }
        if settled {
            break;
        }
    }
    let is_behind_all = !normals.is_empty() && normals.iter().all(|normal| normal.dot(&step) < -0.01);
    is_behind_all.then(|| step.cap_magnitude(MAX_STEP))
}

impl Mesh {
    /// A function from a point's number to the [`inward_direction`] there.
    pub fn inward(&self) -> impl Fn(usize) -> Option<Vector> + Sync {
        // The triangles round each point, in compressed rows. Each row is filled from its end back to its start.
        let mut starts = vec![0u32; self.points.len() + 1];
        self.triangles.as_flattened().iter().for_each(|&point| starts[point as usize] += 1);
        (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
        let mut fans = vec![0u32; 3 * self.triangles.len()];
        for (number, triangle) in self.triangles.iter().enumerate().rev() {
            for &point in triangle {
                starts[point as usize] -= 1;
                fans[starts[point as usize] as usize] = number as u32;
            }
        }
        move |point| {
            let fan = &fans[starts[point] as usize..starts[point + 1] as usize];
            let mut normals: SmallVec<[Vector; 16]> = SmallVec::new();
            for &triangle in fan {
                normals.extend(area_normal(&self.triangle(triangle)).try_normalize(0.0));
            }
            inward_direction(&normals)
        }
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
