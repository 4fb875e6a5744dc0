//! The union of many solids, for printing. Unlike a rule's, it joins whatever touches, and is never refused.
//!
//! If the solids meet in planes of at most three directions, those are made exact. If not, each solid swells by
//! a hair so that what touched overlaps, and the steps that this leaves are smoothed away.

use manifold_rust::types::BooleanEngine;
use nalgebra::Matrix3;

use super::{Boolean, Operands, snap, unite};
use crate::geometry::{Bounds, Mesh, Point, Tolerance, Vector, area_normal};
use crate::kernel::{Solid, Tessellation, Unfit};

/// In tolerances: the widest gap that is closed, and the size of the detail that may be lost.
const GAP: f64 = 2.0;
const DETAIL: f64 = 10.0;
/// It keeps a vertex on a flat face or a straight edge from sliding along that.
const DAMPING: f64 = 1e-6;

/// Orders things so that each half of them, and each half of that, lies together.
fn gather<T>(things: &mut [(Point, T)]) {
    if things.len() > 2 {
        let axis = Bounds::around(things.iter().map(|thing| thing.0)).size().imax();
        things.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = things.split_at_mut(things.len() / 2);
        gather(first);
        gather(second);
    }
}

/// Moves every face outward by `hair`: exactly where three meet, and as nearly as can be where more do.
fn swell(mesh: &mut Mesh, hair: f64) {
    let mut sums = vec![(Matrix3::identity() * DAMPING, Vector::zeros()); mesh.points.len()];
    for triangle in &mesh.triangles {
        let normal = area_normal(&mesh.corners(triangle)).try_normalize(0.0).unwrap_or_default();
        for &corner in triangle {
            let (planes, pushes) = &mut sums[corner as usize];
            (*planes, *pushes) = (*planes + normal * normal.transpose(), *pushes + normal);
        }
    }
    for (point, (planes, pushes)) in mesh.points.iter_mut().zip(sums) {
        *point += (planes.try_inverse().unwrap_or_default() * pushes).cap_magnitude(DETAIL) * hair;
    }
}

impl Solid {
    /// A solid with labelled faces, or bare triangles if those are too fine to make one. All measure `size` across.
    pub(crate) fn fused(solids: &[Self], size: f64) -> Result<Result<Self, Mesh>, Unfit> {
        let (tolerance, coarse) = (Tolerance::for_size(size), Tolerance::for_size(DETAIL * size));
        let mut placed: Vec<(Point, &Self)> = solids.iter().map(|solid| (solid.bounds().centre(), solid)).collect();
        gather(&mut placed);
        let solids: Vec<&Self> = placed.into_iter().map(|(_, solid)| solid).collect();
        let own = |solid: &&Self| solid.tessellate(Tolerance::for_size(solid.bounds().longest_side()));
        let mut meshes: Vec<Tessellation> = solids.iter().map(own).collect();

        let shared = snap::shared_normals(&solids, Tolerance::for_size(DETAIL * DETAIL * size));
        let (axes, gap) = (snap::axes(&shared), GAP * tolerance.distance());
        let is_exact =
            shared.iter().all(|normal| axes.row_iter().any(|axis| axis.transpose().cross(normal).norm() < 1e-9));
        if !is_exact {
            meshes.iter_mut().for_each(|own| swell(&mut own.mesh, gap / 2.0));
        }
        snap::align(&mut meshes, &axes, if is_exact { gap } else { snap::REACH * gap });
        let operands = Operands::new(&solids, &meshes, &axes, Boolean::Union, coarse)?;
        let surface =
            operands.surface(&unite(&operands.manifolds, BooleanEngine::Exact).simplify(coarse.distance()))?;
        // Where the union touches itself along a face, that face may be cut into triangles along an edge of another.
        let is_sound = |solid: &Self| solid.tessellate(tolerance).mesh.survey().is_sound();
        Ok(operands.solid(&surface).ok().filter(is_sound).ok_or(surface.0))
    }
}
