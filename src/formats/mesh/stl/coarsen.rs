//! Removing the detail that 32-bit coordinates cannot hold.

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;

use crate::design::{Design, Part, Placement, Shape};
use crate::geometry::mesh::{HalfEdgeMesh, least_height};
use crate::geometry::{Bounds, Mesh, Tolerance, Transform, transform};

/// The least height of a triangle, in tolerances. Rounding to 32 bits cannot take all of that away.
const MIN_HEIGHT: f64 = 2.2;
/// A part whose volume would change by more than this fraction is too small to lose any detail.
const MAX_VOLUME_CHANGE: f64 = 0.1;

/// For each part, a lower bound on the heights of its triangles.
fn least_heights(design: &Design) -> Vec<f64> {
    let mut of_shapes = vec![0.0; design.shapes.len()];
    for shape in design.shapes_in_use() {
        let mesh = design.shapes[shape].mesh();
        let heights = mesh.triangles.par_iter().with_min_len(1 << 14).map(|own| least_height(&mesh.corners(own)));
        of_shapes[shape] = heights.reduce(|| f64::INFINITY, f64::min);
    }
    let least_stretch = |part: &Placement| {
        let linear = transform::linear(&part.transform);
        let squared = linear.transpose() * linear;
        let is_similar = (squared - nalgebra::Matrix3::from_diagonal_element(squared[0])).amax() < 1e-9 * squared[0];
        if is_similar { squared[0].sqrt() } else { linear.singular_values().min() }
    };
    design.placements.iter().map(|part| of_shapes[part.shape] * least_stretch(part)).collect()
}

fn coarsened_shape(part: Part, detail: Tolerance) -> Option<Shape> {
    let mut mesh = Mesh::default();
    mesh.append(part.shape().mesh(), part.transform());
    let mut surface = HalfEdgeMesh::new(&mesh)?;
    if surface.remove_degenerate(detail, |_, _| {}) == 0 {
        return None;
    }
    surface.remove_flat_shells(detail);
    let shape = Shape::from_mesh(part.name(), surface.to_mesh()).0;
    ((shape.measures().volume / part.measures().volume - 1.0).abs() <= MAX_VOLUME_CHANGE).then_some(shape)
}

/// Collapses the triangles of solids that rounding could leave without area.
pub(super) fn coarsened<'a>(mut design: Cow<'a, Design>, bounds: &Bounds) -> Cow<'a, Design> {
    let detail = Tolerance::for_size(MIN_HEIGHT * bounds.rounding_size());
    for (position, height) in least_heights(&design).into_iter().enumerate() {
        let part = design.part(position);

        let is_too_fine = height <= detail.distance() && part.solid().is_some();
        if let Some(shape) = is_too_fine.then(|| coarsened_shape(part, detail)).flatten() {
            let design = design.to_mut();
            design.shapes.push(Arc::new(shape));
            design.replace(position, Placement::new(design.shapes.len() - 1, Transform::identity()));
        }
    }
    design
}
