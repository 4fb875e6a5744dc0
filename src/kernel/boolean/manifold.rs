//! Into Manifold's meshes, and out of them.

use std::borrow::Cow;

use manifold_rust::edge_op::remove_degenerates;

use manifold_rust::impl_mesh::ManifoldImpl;
use manifold_rust::linalg::{IVec3, Vec3};
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{BooleanEngine, Error};

use crate::geometry::{Mesh, Tolerance, Vector, area_normal};
use crate::kernel::Tessellation;

pub(super) fn vector(vector: &Vector) -> Vec3 {
    Vec3::new(vector.x, vector.y, vector.z)
}

/// Numbers the faces from `first_face`. Returns `None` if the triangles are not a closed surface.
///
/// Manifold's own import gives one normal to all neighbours in a plane, even to those that face the other way. It then
/// takes them for degenerate and flips their edges, which moves the surface. So the faces' true normals are set here.
pub(super) fn import(
    Tessellation { mesh, faces }: &Tessellation,
    first_face: usize,
    tolerance: Tolerance,
) -> Option<Manifold> {
    let mut manifold = ManifoldImpl::new();
    manifold.vert_pos = mesh.points.iter().map(|point| vector(&point.coords)).collect();
    let corners = |&[a, b, c]: &[u32; 3]| IVec3::new(a as i32, b as i32, c as i32);
    manifold.create_halfedges(&Vec::from_iter(mesh.triangles.iter().map(corners)), &[]);
    if !manifold.is_manifold() {
        return None;
    }
    manifold.initialize_original();
    manifold.mesh_relation.original_id = -1;
    // A result's triangles are ordered by this number, so it must not depend on which thread came first.
    manifold.mesh_relation.tri_ref.iter_mut().for_each(|own| own.original_id = first_face as i32);
    for (face, run) in (first_face as i32..).zip(faces.chunk_by(|a, b| a == b)) {
        let triangles = manifold.face_normal.len()..manifold.face_normal.len() + run.len();
        let normal: Vector = mesh.triangles[triangles.clone()].iter().map(|own| area_normal(&mesh.corners(own))).sum();
        manifold.face_normal.resize(triangles.end, vector(&normal.try_normalize(0.0).unwrap_or(Vector::z())));
        manifold.mesh_relation.tri_ref[triangles]
            .iter_mut()
            .for_each(|own| (own.face_id, own.coplanar_id) = (face, face));
    }
    manifold.calculate_bbox();
    manifold.set_epsilon(tolerance.distance(), false);
    remove_degenerates(&mut manifold, 0);
    manifold.remove_unreferenced_verts();
    manifold.sort_geometry();
    Some(Manifold::from_impl(manifold))
}

/// The triangles, and the number of the face that each lies in.
pub(super) fn export(manifold: &Manifold) -> Option<(Mesh, Vec<usize>)> {
    let flat = (manifold.status() == Error::NoError).then(|| manifold.get_mesh_gl64(-1))?;
    let points = flat.vert_properties.as_chunks::<3>().0.iter().map(|&point| point.into()).collect();
    let triangles = flat.tri_verts.as_chunks().0.iter().map(|triangle| triangle.map(|point| point as u32)).collect();
    Some((Mesh { points, triangles }, flat.face_id.iter().map(|&source| source as usize).collect()))
}

/// The union, as a balanced tree so that no triangle goes through many unions.
pub(super) fn unite(manifolds: &[Manifold]) -> Cow<'_, Manifold> {
    match manifolds {
        [] => Cow::Owned(Manifold::empty()),
        [one] => Cow::Borrowed(one),
        _ => {
            let (first, second) = manifolds.split_at(manifolds.len() / 2);
            let (first, second) = rayon::join(|| unite(first), || unite(second));
            Cow::Owned(first.union_with_engine(&second, BooleanEngine::Exact))
        }
    }
}
