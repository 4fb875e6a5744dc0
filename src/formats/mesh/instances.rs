//! A design as formats want it that hold a mesh once and place it many times.

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use crate::design::{Colour, Design, Part};
use crate::geometry::{Point, Transform, Vector, transform};

/// The cosine up to which two axes count as square to each other.
const SQUARE: f64 = 1e-9;

/// Red, green, blue and alpha, in sRGB.
pub type Rgba = [u8; 4];

/// A shape in one colouring.
pub struct Model<'a> {
    /// The first that has it.
    pub part: Part<'a>,
    /// What is done to the shape's points, so that each instance only needs to turn, stretch and move them.
    baked: Transform,
    /// Positions in the palette: of the whole, and of each triangle unless they all have that.
    pub colour: usize,
    colours: Vec<u32>,
}

pub struct Instances<'a> {
    pub palette: Vec<Rgba>,
    pub models: Vec<Model<'a>>,
    /// For each part, its model and the transform of that. None mirrors or shears.
    pub placed: Vec<(usize, Transform)>,
}

impl Model<'_> {
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> {
        self.part.shape().mesh().points.iter().map(|point| self.baked * point)
    }

    /// Each faces outward, and has its colour.
    pub fn triangles(&self) -> impl Iterator<Item = ([u32; 3], usize)> {
        let colour = |number: usize| self.colours.get(number).map_or(self.colour, |&own| own as usize);
        self.part
            .shape()
            .mesh()
            .outward(&self.baked)
            .enumerate()
            .map(move |(number, triangle)| (triangle, colour(number)))
    }
}

fn is_sheared(linear: &Matrix3<f64>) -> bool {
    let axes = [0, 1, 2].map(|axis| linear.column(axis).normalize());
    (0..3).any(|axis| axes[axis].dot(&axes[(axis + 1) % 3]).abs() > SQUARE)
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
            let colour = position(part.colour_or_kind());
            let key = (part.placement().shape, colour, std::array::from_fn(|entry| baked[entry].to_bits()));
            let model = *known.entry(key).or_insert_with(|| {
                let faces = if design.colours.is_empty() { &[] } else { part.shape().triangle_faces() };
                let of_face =
                    |&face| part.given_colour(Some(face)).map_or(colour, |own| position(design.colours[own].1)) as u32;
                let colours = faces.iter().map(of_face).collect();
                models.push(Model { part, baked: transform::from_linear(baked), colour, colours });
                models.len() - 1
            });
            placed.push((model, transform::from_parts(&rest, &transform::offset(part.transform()))));
        }
        Self { palette, models, placed }
    }
}
