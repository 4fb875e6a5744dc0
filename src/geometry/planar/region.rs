//! Regions of the plane, such as the shadow of a solid.

use rustc_hash::FxHashSet;

use super::convex::{self, Ring};
use crate::geometry::{Bounds, Mesh, Overlay, Point, Transform, area_normal, mesh, polygon, triangulate};

/// Outlines that run counter-clockwise, and their holes, which run clockwise.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Region {
    pub rings: Vec<Ring>,
}

fn lifted(ring: &Ring) -> Vec<Point> {
    ring.iter().map(|point| point.coords.push(0.0).into()).collect()
}

impl Region {
    /// The projection along z of a closed mesh after a transform. It is exact for an upright prism.
    pub fn shadow(mesh: &Mesh, placement: &Transform) -> Self {
        let points: Vec<Point> = mesh.points.iter().map(|point| placement * point).collect();
        let bounds = Bounds::around(points.iter().copied());
        let faces_up = |triangle: &[u32; 3]| {
            let normal = area_normal(&triangle.map(|point| points[point as usize]));
            normal.z > 1e-9 * normal.norm()
        };
        let tops: Vec<[u32; 3]> = mesh.outward(placement).filter(faces_up).collect();
        let ring = |corners: Vec<u32>| corners.into_iter().map(|corner| points[corner as usize].xy()).collect();
        let rings: Vec<Ring> = borders(&tops).into_iter().map(ring).collect();
        if tops.as_flattened().iter().all(|&point| points[point as usize].z == bounds.max.z) {
            return Self { rings };
        }
        Self { rings: Overlay::new(&bounds, 0.0).union(&rings) }
    }

    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| convex::area(ring)).sum()
    }

    /// The rest of `frame`, whose sides must lie clear of the region.
    pub fn complement(&self, frame: &Bounds) -> Self {
        let reversed = self.rings.iter().map(|ring| ring.iter().rev().copied().collect());
        Self { rings: reversed.chain([[0, 1, 3, 2].map(|corner| frame.corners()[corner].xy()).to_vec()]).collect() }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of_flat(self.rings.iter().flatten())
    }

    /// Each outline, followed by its holes.
    pub fn faces(&self) -> Vec<Vec<Ring>> {
        let (mut outlines, holes): (Vec<&Ring>, Vec<&Ring>) =
            self.rings.iter().partition(|ring| convex::area(ring) > 0.0);
        outlines.sort_by(|a, b| convex::area(a).total_cmp(&convex::area(b)));
        let mut faces: Vec<Vec<Ring>> = outlines.into_iter().map(|outline| vec![outline.clone()]).collect();
        for hole in holes {
            let corner = hole[0].coords.push(0.0).into();
            if let Some(face) = faces.iter_mut().find(|face| polygon::surrounds(&lifted(&face[0]), &corner)) {
                face.push(hole.clone());
            }
        }
        faces
    }

    /// About `max_pieces` convex polygons that cover the region. The cover is exact if that many are enough.
    pub fn cover(&self, max_pieces: usize) -> Vec<Ring> {
        let tolerance = self.bounds().tolerance();
        let faces = self.faces().into_iter().map(|face| face.iter().map(lifted).collect());
        let pieces = |loops: Vec<Vec<Point>>| -> Vec<Ring> {
            let points = loops.concat();
            // Rings that touch have no triangulation. Then fill the holes or, failing that, use the convex hull.
            match triangulate(&loops, tolerance).or_else(|| triangulate(&loops[..1], tolerance)) {
                Some(triangles) => {
                    triangles.iter().map(|corners| corners.map(|c| points[c as usize].xy()).to_vec()).collect()
                }
                None => vec![convex::hull(points.iter().map(|point| point.xy()).collect())],
            }
        };
        convex::cover(faces.flat_map(pieces).collect(), max_pieces, tolerance)
    }
}

/// The closed chains of the edges that have one of these triangles on their left and none on their right.
fn borders(triangles: &[[u32; 3]]) -> Vec<Vec<u32>> {
    let edges: FxHashSet<(u32, u32)> = triangles.iter().flat_map(mesh::edges).collect();
    let mut left: std::collections::BTreeSet<(u32, u32)> =
        edges.iter().copied().filter(|&(from, to)| !edges.contains(&(to, from))).collect();
    let mut chains = Vec::new();
    while let Some((first, mut next)) = left.pop_first() {
        let mut chain = vec![first];
        while next != first
            && let Some(&edge) = left.range((next, 0)..=(next, u32::MAX)).next()
        {
            left.remove(&edge);
            chain.push(std::mem::replace(&mut next, edge.1));
        }
        chains.push(chain);
    }
    chains
}

#[cfg(test)]
mod tests {
    use nalgebra::Point2;

    use super::*;
    use crate::geometry::{Tolerance, Vector, transform};
    use crate::kernel::Solid;

    fn ring(points: &[(f64, f64)]) -> Ring {
        points.iter().map(|&(x, y)| Point2::new(x, y)).collect()
    }

    fn total(pieces: &[Ring]) -> f64 {
        pieces.iter().map(|piece| convex::area(piece)).sum()
    }

    #[test]
    fn a_cube_on_its_corner_casts_a_hexagon() {
        let cube = Solid::cuboid(Vector::repeat(1.0)).tessellate(Tolerance::for_size(1.0)).mesh;
        let tilt = transform::rotation(&Vector::new(1.0, -1.0, 0.0).normalize(), 2f64.sqrt().atan().to_degrees());
        let shadow = Region::shadow(&cube, &transform::from_linear(tilt));
        assert!(shadow.rings[0].len() == 6 && (shadow.area() - 3f64.sqrt()).abs() < 1e-9);
    }

    #[test]
    fn a_cover_is_exact_if_it_may_have_enough_pieces_and_else_is_larger() {
        let outline = ring(&[(0., 0.), (4., 0.), (4., 4.), (0., 4.)]);
        let frame = Solid::prism(&outline, &[ring(&[(1., 1.), (3., 1.), (3., 3.), (1., 3.)])], 1.0);
        let shadow = Region::shadow(&frame.tessellate(Tolerance::for_size(4.0)).mesh, &Transform::identity());
        assert_eq!((shadow.area(), total(&shadow.cover(8)), total(&shadow.cover(1))), (12.0, 12.0, 16.0));
        assert_eq!(total(&shadow.complement(&frame.bounds().grown(1.0)).cover(99)), 36.0 - 12.0);
    }
}
