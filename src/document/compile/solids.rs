//! The document's solids and its container.

use std::sync::Arc;

use nalgebra::Point2;

use super::Compiler;
use crate::collide::Container;
use crate::design::{Body, Shape};
use crate::document::syntax::{self, SolidDefinition};
use crate::document::text::{Name, Text};
use crate::error::Result;
use crate::geometry::{Point, Vector};
use crate::kernel::{Element, Kind, Solid};

impl Compiler<'_> {
    /// In the order of the document.
    pub(super) fn shapes(&mut self) -> Result<Vec<Arc<Shape>>> {
        self.syntax
            .solids
            .0
            .iter()
            .map(|(name, definition)| self.labelled_shape(name, definition).map(Arc::new))
            .collect()
    }

    fn labelled_shape(&mut self, name: &Name, definition: &SolidDefinition) -> Result<Shape> {
        let mut shape = self.shape(name, &definition.shape)?;
        let lists = [
            (Kind::Solid, &definition.labels),
            (Kind::Face, &definition.faces),
            (Kind::Edge, &definition.edges),
            (Kind::Vertex, &definition.vertices),
        ];
        for (kind, label_name) in lists.into_iter().flat_map(|(kind, names)| names.iter().map(move |name| (kind, name)))
        {
            let label = self.labels.make(kind, label_name);
            let solid = shape.solid_mut(false).ok_or_else(|| {
                self.error(label_name.text, "the mesh is not a valid solid, so it cannot be labelled")
            })?;
            let elements: Vec<Element> = match kind {
                Kind::Face => solid.faces().map(Element::from).collect(),
                Kind::Edge => solid.edges().map(Element::from).collect(),
                Kind::Vertex => solid.vertices().map(Element::from).collect(),
                _ => vec![Element::Solid],
            };
            elements.into_iter().for_each(|element| solid.label(element, label));
        }
        Ok(shape)
    }

    fn shape(&mut self, name: &Name, shape: &syntax::Shape) -> Result<Shape> {
        let solid = match shape {
            syntax::Shape::Mesh { file } => {
                return Ok(Shape::clone(&self.document.meshes.0[&file.value].shape).renamed(&name.value));
            }
            syntax::Shape::Tetrahedron { corners } => {
                let corners = self.points(corners)?.try_into();
                Solid::tetrahedron(corners.map_err(|_| self.error(name.text, "a tetrahedron has four corners"))?)
            }
            syntax::Shape::Box { size } => Solid::cuboid(self.size(*size, 3)?),
            syntax::Shape::Prism { outline, holes, height } => {
                let holes = holes.iter().map(|hole| self.outline(name, hole)).collect::<Result<Vec<_>>>()?;
                Solid::prism(&self.outline(name, outline)?, &holes, self.positive(*height, "the height")?)
            }
            syntax::Shape::Polyhedron { points, faces } => {
                let built = Solid::from_faces(&self.points(points)?, faces.iter().map(|face| [face]));
                built.map_err(|error| {
                    self.error(name.text, format!("`{}` is not a closed surface: {error}", name.value))
                })?
            }
        };
        let fault = if solid.face_count() == 0 {
            Some("it has no faces".to_owned())
        } else {
            solid.check().err().map(|faults| faults[0].to_string())
        };
        match fault {
            Some(fault) => Err(self.error(name.text, format!("`{}` is not a valid solid: {fault}", name.value))),
            None => Ok(Shape::new(&name.value, Body::Solid(solid), false)),
        }
    }

    fn points(&mut self, texts: &[Text]) -> Result<Vec<Point>> {
        texts.iter().map(|&text| self.constant::<Vector>(text).map(Point::from)).collect()
    }

    fn flat_point(&mut self, text: Text) -> Result<Point2<f64>> {
        let point: Vector = self.constant(text)?;
        if point.z == 0.0 { Ok(point.xy().into()) } else { Err(self.error(text, "only x and y can be given here")) }
    }

    fn outline(&mut self, name: &Name, texts: &[Text]) -> Result<Vec<Point2<f64>>> {
        let mut outline = texts.iter().map(|&text| self.flat_point(text)).collect::<Result<Vec<_>>>()?;
        if outline.first() == outline.last() {
            outline.pop();
        }
        if outline.len() >= 3 {
            Ok(outline)
        } else {
            Err(self.error(name.text, "an outline needs three or more points"))
        }
    }

    /// A vector whose first `sides` coordinates are above zero.
    fn size(&mut self, text: Text, sides: usize) -> Result<Vector> {
        let size: Vector = self.constant(text)?;
        match (0..sides).find(|&axis| size[axis] <= 0.0) {
            Some(axis) => Err(self
                .error(text, format!("the size along {} must be above 0, not {}", ["x", "y", "z"][axis], size[axis]))),
            None => Ok(size),
        }
    }

    pub(super) fn container(&mut self) -> Result<Option<Container>> {
        Ok(Some(match self.syntax.container {
            None => return Ok(None),
            Some(syntax::Container::Box { size }) => Container::Box(self.size(size, 3)?),
            Some(syntax::Container::Rectangle { size }) => {
                self.size(size, 2)?;
                let corner = self.flat_point(size)?;
                Container::Rectangle(corner.x, corner.y)
            }
            Some(syntax::Container::Circle { centre, radius }) => {
                Container::Circle(self.flat_point(centre)?, self.positive(radius, "the radius")?)
            }
        }))
    }
}
