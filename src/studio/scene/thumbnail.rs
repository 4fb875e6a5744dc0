//! A software rasteriser for the thumbnails of the gallery and of variants.

use nalgebra::Point2;

use super::builder::{SceneBuilder, for_display};
use super::camera::{Camera, View, extreme_points};
use super::decorations::Decorations;
use crate::design::{Design, Part};
use crate::geometry::{Point, Vector, area_normal};
use crate::job::Problem;

/// Thumbnails are rendered at twice their displayed size, for antialiasing.
const SIZE: [usize; 2] = [480, 320];
/// In pixels: how wide an edge is, and how large a triangle must be to have its edges drawn.
const EDGE_WIDTH: f64 = 0.9;
const MIN_SIZE_FOR_EDGES: f64 = 14.0;

/// The pixels are in rows from the top, in sRGB with alpha.
#[derive(Debug)]
pub struct Thumbnail {
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Thumbnail {
    pub fn of(design: &Design, problem: &dyn Problem) -> Self {
        let design = &*for_display(design, problem);
        let decorations = Decorations::new(design, problem);
        let (layer, _) = SceneBuilder::default().scene(design, &decorations, problem, problem.properties().colouring);
        let [width, height] = SIZE.map(|side| side as f64);
        let mut camera = Camera::new(if problem.is_flat() { View::Top } else { View::Corner });
        let own = || extreme_points(design.parts().flat_map(Part::points));
        camera
            .frame(&if problem.properties().is_floor_plan { decorations.frame(design) } else { own() }, width / height);
        let (matrix, light) = (camera.matrix(), camera.orientation() * Vector::new(-0.35, 0.55, 0.76));
        let on_screen = |point: Point| {
            let projected = matrix.transform_point(&point);
            Point::new((width + projected.x * height) / 2.0, (1.0 - projected.y) * height / 2.0, projected.z)
        };

        let mut thumbnail = Self { size: SIZE, pixels: vec![[0; 4]; SIZE[0] * SIZE[1]] };
        let mut depths = vec![0.0; thumbnail.pixels.len()];
        for (triangle, colour, edges) in layer.iter() {
            let shade = 0.5 + 0.5 * area_normal(&triangle).normalize().dot(&light).max(0.0);
            rasterise(triangle.map(on_screen), edges, |pixel, depth, is_edge| {
                if depth > depths[pixel] {
                    let [red, green, blue] =
                        colour.map(|channel| (f64::from(channel) * shade * if is_edge { 0.45 } else { 1.0 }) as u8);
                    (depths[pixel], thumbnail.pixels[pixel]) = (depth, [red, green, blue, 255]);
                }
            });
        }
        thumbnail
    }
}

/// Calls `plot` for each pixel of a front-facing triangle, with its index, its depth and whether it is on an edge.
fn rasterise(corners: [Point; 3], edges: u8, mut plot: impl FnMut(usize, f64, bool)) {
    let flat = corners.map(|corner| corner.xy());
    let opposite = |corner: usize| (flat[(corner + 1) % 3], flat[(corner + 2) % 3]);
    let weight = |corner: usize, pixel: Point2<f64>| {
        (pixel - opposite(corner).0).perp(&(opposite(corner).1 - opposite(corner).0))
    };
    let (area, lengths) =
        (weight(0, flat[0]), [0, 1, 2].map(|corner| (opposite(corner).1 - opposite(corner).0).norm()));
    let edges = if lengths.into_iter().any(|length| length > MIN_SIZE_FOR_EDGES) { edges } else { 0 };
    let (low, high) = (flat[0].inf(&flat[1]).inf(&flat[2]), flat[0].sup(&flat[1]).sup(&flat[2]));
    let span = |axis: usize| low[axis] as usize..if area > 0.0 { (high[axis] as usize + 1).min(SIZE[axis]) } else { 0 };
    for (x, y) in span(1).flat_map(|y| span(0).map(move |x| (x, y))) {
        let weights = [0, 1, 2].map(|corner| weight(corner, Point2::new(x as f64 + 0.5, y as f64 + 0.5)));
        if weights.iter().all(|&weight| weight >= 0.0) {
            let is_edge =
                (0..3).any(|corner| edges >> corner & 1 == 1 && weights[corner] < EDGE_WIDTH * lengths[corner]);
            let depth = (0..3).map(|corner| weights[corner] * corners[corner].z).sum::<f64>() / area;
            plot(y * SIZE[0] + x, depth, is_edge);
        }
    }
}
