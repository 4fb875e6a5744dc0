//! From a design to layers: the design itself, and the highlights on it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::edges::drawn_edges;
use super::palette::{CONTAINER, Colour, Legend, Painter, opaque};
use super::scenery::Scenery;
use super::{Colouring, Layer};
use crate::design::{Body, Design, Part, Placement, Shape};
use crate::geometry::{Bounds, Point, Triangle, Vector, transform};
use crate::job::{Problem, Spot};
use crate::kernel::{Element, FaceId, Solid};

/// Past this many triangles, copies of a shape are drawn as their boxes. It is about 500 MB.
const MOST_TRIANGLES: usize = 6_000_000;
/// The half-width of the mark on an edge or a vertex, as a share of the design's size.
const MARK: f64 = 0.006;

/// The side of the cube that stands for a symbol, in the symbol's own units.
const MARKER: f64 = 0.2;

/// Draws designs, and keeps what it has worked out about their shapes from one to the next.
#[derive(Default)]
pub(super) struct Draughtsman {
    /// By the identities of the shapes.
    edges: FxHashMap<u64, Arc<[u8]>>,
}

/// How the pieces of a design fly apart in an exploded view: its parts, or the faces of a lone one.
#[derive(Clone, Copy)]
pub(super) struct Explosion {
    centre: Point,
    is_by_faces: bool,
}

impl Explosion {
    pub fn new(design: &Design, bounds: &Bounds) -> Self {
        Self { centre: bounds.centre(), is_by_faces: design.body_count() == 1 }
    }

    pub fn is_by_faces(self) -> bool {
        self.is_by_faces
    }

    pub fn spread(self, part: Part, face: Option<FaceId>) -> Vector {
        let middle = match part.solid().zip(face).filter(|_| self.is_by_faces && !part.shape().is_faceted()) {
            Some((solid, face)) => solid.centre(face),
            None => part.shape().bounds().centre(),
        };
        part.transform() * middle - self.centre
    }
}

/// The positions of a face's triangles in its shape's mesh.
fn triangles_of(shape: &Shape, face: FaceId) -> Range<usize> {
    let faces = shape.triangle_faces();
    faces.partition_point(|&other| other < face)..faces.partition_point(|&other| other <= face)
}

/// Draws some of a shape's triangles where a part puts them.
fn draw(
    layer: &mut Layer,
    part: Part,
    (shape, edges): (&Shape, &[u8]),
    triangles: Range<usize>,
    mut look: impl FnMut(Option<FaceId>) -> (Colour, Vector),
) {
    let (mesh, faces, is_mirrored) =
        (shape.mesh(), shape.triangle_faces(), transform::determinant(part.transform()) < 0.0);
    let mut last: Option<(Option<FaceId>, (Colour, Vector))> = None;
    for number in triangles {
        let face = faces.get(number).copied();
        let (colour, spread) = last.filter(|&(known, _)| known == face).map_or_else(|| look(face), |(_, look)| look);
        last = Some((face, (colour, spread)));
        let ([a, b, c], mask) =
            (mesh.corners(&mesh.triangles[number]).map(|corner| part.transform() * corner), edges[number]);
        if is_mirrored {
            layer.add_triangle(&[a, c, b], &spread, colour, mask & 1 | mask >> 1 & 2 | mask << 1 & 4);
        } else {
            layer.add_triangle(&[a, b, c], &spread, colour, mask);
        }
    }
}

impl Draughtsman {
    fn edges(&mut self, shape: &Shape) -> Arc<[u8]> {
        self.edges.entry(shape.identity()).or_insert_with(|| drawn_edges(shape).into()).clone()
    }

    /// The design in its container, and the legend of its colours.
    pub fn scene(
        &mut self,
        design: &Design,
        scenery: &Scenery,
        problem: &dyn Problem,
        colouring: Colouring,
    ) -> (Layer, Legend) {
        let bounds = &scenery.bounds;
        let identities: FxHashSet<u64> = design.shapes.iter().map(|shape| shape.identity()).collect();
        self.edges.retain(|identity, _| identities.contains(identity));
        let (painter, explosion) = (Painter::new(design, problem, colouring), Explosion::new(design, bounds));
        let triangles: usize = design.parts().map(|part| part.shape().mesh().triangles.len()).sum();
        let is_too_much = triangles > MOST_TRIANGLES && design.placements.len() > design.shapes.len();
        let boxes: Vec<Shape> = design
            .shapes
            .iter()
            .filter(|_| is_too_much)
            .map(|shape| if shape.has_body() { bounding_shape(shape) } else { Shape::nothing() })
            .collect();

        let mut layer = Layer::new(bounds.centre(), false);
        let mut is_drawn: Vec<bool> = Vec::new();
        for (position, part) in design.bodies().map(|part| (part.position(), part)) {
            let shape = boxes.get(part.placement().shape).unwrap_or(part.shape());
            let edges = self.edges(shape);
            draw(&mut layer, part, (shape, &edges), 0..edges.len(), |face| {
                let face = face.filter(|_| !is_too_much);
                let class = painter.class(position, face);
                let row = class.map_or(0, |class| class + 1);
                is_drawn.resize(is_drawn.len().max(row + 1), false);
                is_drawn[row] = true;
                (painter.paint(position, class), explosion.spread(part, face))
            });
        }
        for part in scenery.building().parts() {
            let (edges, colour) = (drawn_edges(part.shape()), part.colour().map_or(CONTAINER, opaque));
            draw(&mut layer, part, (part.shape(), &edges), 0..edges.len(), |_| (colour, Vector::zeros()));
        }
        scenery.lines.iter().for_each(|&(ends, colour)| layer.add_line(ends, colour));
        let drawn: Vec<Option<usize>> =
            (0..is_drawn.len()).filter(|&row| is_drawn[row]).map(|row| row.checked_sub(1)).collect();
        let mut legend = painter.legend(&drawn);
        legend.extend(is_too_much.then(|| ("parts are drawn as boxes".to_owned(), CONTAINER)));
        (layer, legend)
    }

    /// A layer with these spots in these colours. Where two are in one place, the later shows.
    pub fn highlights(
        &mut self,
        design: &Design,
        bounds: &Bounds,
        spots: impl Iterator<Item = (Spot, Colour)>,
    ) -> Layer {
        let (mut layer, explosion) = (Layer::new(bounds.centre(), true), Explosion::new(design, bounds));
        for ((position, element), colour) in spots {
            let part = design.part(position);
            let shape = part.shape();
            let ends = match (element, part.solid()) {
                (Element::Vertex(vertex), Some(solid)) => [solid.point(vertex); 2],
                (Element::Loop(id), Some(solid)) => [solid.point(solid.first_vertex(id)); 2],
                (Element::Edge(edge), Some(solid)) => solid.ends(edge).map(|end| solid.point(end)),
                _ => {
                    let edges = self.edges(shape);
                    let triangles =
                        if let Element::Face(face) = element { triangles_of(shape, face) } else { 0..edges.len() };
                    draw(&mut layer, part, (shape, &edges), triangles, |face| (colour, explosion.spread(part, face)));
                    continue;
                }
            };
            for triangle in spindle(ends.map(|end| part.transform() * end), MARK * bounds.longest_side()) {
                layer.add_triangle(&triangle, &explosion.spread(part, None), colour, 0);
            }
        }
        layer
    }
}

/// The design as it is shown: containers stand side by side, and a symbol that has no solid gets a small cube, so
/// that it can be seen and clicked.
pub(super) fn marked<'a>(design: &'a Design, problem: &dyn Problem) -> Cow<'a, Design> {
    if let places @ [_, _, ..] = &problem.container_origins(design)[..] {
        let mut spread = design.clone();
        spread
            .placements
            .iter_mut()
            .for_each(|part| part.transform = transform::translation(&places[part.bin as usize]) * part.transform);
        return Cow::Owned(spread);
    }
    let labelled = design.labels.all().into_iter().flat_map(|(.., parts)| parts).map(|&part| part as usize);
    let unseen: Vec<usize> = labelled.filter(|&part| !design.part(part).has_body()).collect();
    if unseen.is_empty() {
        return Cow::Borrowed(design);
    }
    let (mut marked, cube) = (design.clone(), Solid::filling(&Bounds::around([Point::origin()]).grown(MARKER / 2.0)));
    marked.shapes.push(Arc::new(Shape::new("symbol", Body::Solid(cube), false)));
    for part in unseen {
        marked.replace(part, Placement { shape: design.shapes.len(), ..design.placements[part] });
    }
    Cow::Owned(marked)
}

fn bounding_shape(shape: &Shape) -> Shape {
    Shape::new(shape.name(), Body::Solid(Solid::filling(&shape.bounds())), false)
}

/// An octahedron that is drawn out from one point to another.
fn spindle([from, to]: [Point; 2], radius: f64) -> impl Iterator<Item = Triangle> {
    let along = (to - from).try_normalize(0.0).unwrap_or(Vector::z());
    let mut axis = Vector::zeros();
    axis[along.iamin()] = radius;
    let (middle, u, v) = (nalgebra::center(&from, &to), along.cross(&axis), along.cross(&along.cross(&axis)));
    let waist = [middle + u, middle + v, middle - u, middle - v];
    (0..4).flat_map(move |side| {
        let (a, b) = (waist[side], waist[(side + 1) % 4]);
        [[a, b, to + along * radius], [b, a, from - along * radius]]
    })
}
