//! A design from above as SVG, at true size: a unit is a millimetre.
//!
//! Each part is one closed path with its holes, so a cutter can follow it. The outlines of containers and of zones
//! are in groups of their own, so they can be hidden.

use std::io::{self, Write};

use rayon::prelude::*;

use super::Paper;
use crate::design::{Constraints, Design, Part};
use crate::formats::xml::escaped;
use crate::geometry::convex::Ring;
use crate::geometry::{Bounds, Region, Transform, Vector};

/// The line width and the margin, as fractions of the drawing's size.
const STROKE: f64 = 0.001;
const MARGIN: f64 = 0.01;

pub struct PartsDrawing<'a> {
    pub design: &'a Design,
    pub constraints: &'a Constraints,
    /// The position of each container in the drawing.
    pub places: Vec<Vector>,
    pub factor: f64,
}

impl PartsDrawing<'_> {
    /// The container's outline. Where it has no end, it is drawn as far as the design reaches.
    fn container(&self) -> Option<Region> {
        let (container, design) = (self.constraints.container.as_ref()?, self.design.bounds());
        let rectangle = || {
            let corners = container.finite_bounds(&design).corners();
            Region { rings: vec![[0, 1, 3, 2].map(|corner| corners[corner].xy()).to_vec()] }
        };
        Some(container.walls().map_or_else(rectangle, |walls| Region::shadow(&walls, &Transform::identity())))
    }

    fn path(&self, region: &Region, place: &Vector) -> String {
        let moved = |ring: &Ring| ring.iter().map(|corner| corner + place.xy()).collect();
        Paper { factor: self.factor }.path(&Vec::from_iter(region.rings.iter().map(moved)))
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (container, parts) = (self.container(), Vec::from_iter(self.design.parts()));
        let zones = self.constraints.keep_out.iter().map(|zone| zone.collider().mesh());
        let zones = Vec::from_iter(zones.map(|mesh| Region::shadow(mesh, &Transform::identity())));
        let corners =
            container.iter().flat_map(|region| region.rings.concat()).map(|point| point.coords.push(0.0).into());
        let origin = Bounds::around(parts.is_empty().then(Default::default));
        let one = self.design.bounds().join(&Bounds::around(corners)).join(&origin);
        let all = self.places.iter().fold(Bounds::EMPTY, |all, place| all.join(&one.moved(place)));
        let size = all.size().xy().max();
        Paper { factor: self.factor }.begin(&all.grown(MARGIN * size), STROKE * size, out)?;
        let guides = [
            ("containers", r##"fill="none" stroke="#969eac""##, container.as_slice()),
            ("zones", r##"fill="#e4e4e4""##, &zones),
        ];
        for (name, style, regions) in guides.into_iter().filter(|guide| !guide.2.is_empty()) {
            writeln!(out, r#"<g id="{name}" {style}>"#)?;
            for (region, place) in
                self.places.iter().flat_map(|place| regions.iter().map(move |region| (region, place)))
            {
                writeln!(out, r#"<path d="{}"/>"#, self.path(region, place))?;
            }
            writeln!(out, "</g>")?;
        }
        let element = |part: &Part| {
            let path =
                self.path(&Region::shadow(part.shape().collider().mesh(), part.transform()), &self.places[part.bin()]);
            let fill = part.colour_or_default().hex();
            format!(r#"<path d="{path}" fill="{fill}"><title>{}</title></path>"#, escaped(part.name()))
        };
        writeln!(out, r##"<g id="parts" stroke="#222222">"##)?;
        for batch in parts.chunks(4096) {
            let elements: Vec<String> = batch.par_iter().map(element).collect();
            elements.iter().try_for_each(|element| writeln!(out, "{element}"))?;
        }
        writeln!(out, "</g>\n</svg>")
    }
}
