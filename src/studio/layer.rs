//! Geometry in the form in which it is handed to the graphics card.
//!
//! However many parts and faces there are, a layer is a few long lists: one draw call each.

use super::palette::Colour;
use crate::geometry::{Point, Triangle, Vector};

/// Vertices in one list: a million triangles, and a third of the largest buffer that every card takes.
const CHUNK: usize = 3_000_000;

/// Above the colour's 24 bits, a vertex's style has these. `scene.wgsl` reads them.
const CORNER_SHIFT: u32 = 24;
const EDGES_SHIFT: u32 = 26;
const IS_LINE: u32 = 1 << 29;
const IS_LIFTED: u32 = 1 << 30;

#[derive(Clone, Debug, Default)]
pub(crate) struct Chunk {
    /// From the layer's origin.
    pub positions: Vec<[f32; 3]>,
    /// How far each vertex moves when the view is fully exploded.
    pub spreads: Vec<[f32; 3]>,
    pub styles: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layer {
    /// Near the design, so that 32 bits are enough for the rest of the way.
    pub origin: Point,
    /// Three vertices to a triangle.
    pub triangles: Vec<Chunk>,
    /// Two vertices to a line.
    pub lines: Chunk,
    /// Whether it is drawn just in front of any other layer in the same place.
    is_lifted: bool,
}

impl Chunk {
    fn push(&mut self, position: Vector, spread: &Vector, style: u32) {
        self.positions.push(position.cast().into());
        self.spreads.push(spread.cast().into());
        self.styles.push(style);
    }
}

impl Layer {
    pub fn new(origin: Point, is_lifted: bool) -> Self {
        Self { origin, is_lifted, ..Self::default() }
    }

    fn style(&self, [red, green, blue]: Colour) -> u32 {
        u32::from_le_bytes([red, green, blue, 0]) | if self.is_lifted { IS_LIFTED } else { 0 }
    }

    /// Bit k of `edges` says whether the edge opposite corner k is drawn.
    pub fn add_triangle(&mut self, corners: &Triangle, spread: &Vector, colour: Colour, edges: u8) {
        if self.triangles.last().is_none_or(|chunk| chunk.styles.len() >= CHUNK) {
            self.triangles.push(Chunk::default());
        }
        let style = self.style(colour) | u32::from(edges) << EDGES_SHIFT;
        let chunk = self.triangles.last_mut().expect("there is a chunk with room");
        for (number, corner) in (0..).zip(corners) {
            chunk.push(corner - self.origin, spread, style | number << CORNER_SHIFT);
        }
    }

    pub fn add_line(&mut self, ends: [Point; 2], colour: Colour) {
        let style = self.style(colour) | IS_LINE;
        ends.into_iter().for_each(|end| self.lines.push(end - self.origin, &Vector::zeros(), style));
    }

    /// Each triangle, with its colour and its drawn edges.
    pub fn iter(&self) -> impl Iterator<Item = (Triangle, Colour, u8)> {
        let all = self
            .triangles
            .iter()
            .flat_map(|chunk| chunk.positions.as_chunks::<3>().0.iter().zip(chunk.styles.iter().step_by(3)));
        all.map(|(corners, style)| {
            let [red, green, blue, _] = style.to_le_bytes();
            (
                corners.map(|corner| self.origin + Vector::from(corner.map(f64::from))),
                [red, green, blue],
                (style >> EDGES_SHIFT) as u8 & 7,
            )
        })
    }
}
