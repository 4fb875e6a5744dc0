//! A design as meshes and their instances, for formats that hold a mesh once and place it many times.

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use crate::design::{Colour, Design, Part};
use crate::geometry::{Point, Transform, Vector, transform};

/// The cosine up to which two axes count as perpendicular.
const MAX_COSINE: f64 = 1e-9;

/// Red, green, blue and alpha, in sRGB.
pub type Rgba = [u8; 4];

/// A shape in one colouring.
pub struct ColouredMesh<'a> {
    /// The first part that uses this mesh.
    pub part: Part<'a>,
    /// The mirroring or shear that is applied to the points, so that an instance only rotates, scales and moves them.
    baked: Transform,
    /// Indices into the palette: for the whole mesh, and for each triangle unless all have that colour.
    pub colour: usize,
    colours: Vec<u32>,
}

pub struct Instances<'a> {
    pub palette: Vec<Rgba>,
    pub models: Vec<ColouredMesh<'a>>,
    /// For each part, the index of its mesh and its transform, which neither mirrors nor shears.
    pub placed: Vec<(usize, Transform)>,
}

impl ColouredMesh<'_> {
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> {
        self.part.shape().mesh().points.iter().map(|point| self.baked * point)
    }

    /// The outward-facing triangles, each with its colour.
    pub fn triangles(&self) -> impl Iterator<Item = ([u32; 3], usize)> {
        let colour = |number: usize| self.colours.get(number).map_or(self.colour, |&own| own as usize);
        let triangles = self.part.shape().mesh().outward(&self.baked);
        triangles.enumerate().map(move |(number, triangle)| (triangle, colour(number)))
    }
}

fn is_sheared(linear: &Matrix3<f64>) -> bool {
    let axes = [0, 1, 2].map(|axis| linear.column(axis).normalize());
    (0..3).any(|axis| axes[axis].dot(&axes[(axis + 1) % 3]).abs() > MAX_COSINE)
}

impl<'a> Instances<'a> {
    pub fn new(design: &'a Design) -> Self {
        let (mut palette, mut models, mut placed) = (Vec::new(), Vec::new(), Vec::new());
        let mut positions: FxHashMap<Rgba, usize> = FxHashMap::default();
        let mut position = |colour: Colour| {
            *positions.entry(colour.bytes()).or_insert_with(|| {
                palette.push(colour.bytes());
                palette.len() - 1
            })
        };
        let mut known: FxHashMap<(usize, usize, [u64; 9]), usize> = FxHashMap::default();
        for part in design.parts() {
            let linear = transform::linear(part.transform());
            let mirror = Matrix3::from_diagonal(&Vector::new(linear.determinant().signum(), 1.0, 1.0));
            let (baked, rest) =
                if is_sheared(&linear) { (linear, Matrix3::identity()) } else { (mirror, linear * mirror) };
            let colour = position(part.colour_or_default());
            let key = (part.placement().shape, colour, std::array::from_fn(|entry| baked[entry].to_bits()));
            let model = *known.entry(key).or_insert_with(|| {
                let faces = if design.colours.is_empty() { &[] } else { part.shape().triangle_faces() };
                let of_face =
                    |&face| part.given_colour(Some(face)).map_or(colour, |own| position(design.colours[own].1)) as u32;
                let colours = faces.iter().map(of_face).collect();
                models.push(ColouredMesh { part, baked: transform::from_linear(baked), colour, colours });
                models.len() - 1
            });
            placed.push((model, transform::from_parts(&rest, &transform::offset(part.transform()))));
        }
        Self { palette, models, placed }
    }
}
