//! Drawings from above as SVG: of parts, for a cutter, and of floor plans, for people.

mod parts;
mod plan;

use std::io::{self, Write};

use nalgebra::Point2;

pub use self::parts::PartsDrawing;
pub use self::plan::PlanDrawing;
use crate::geometry::Bounds;
use crate::geometry::convex::Ring;

/// A sheet of paper, on which a unit of the design is `factor` millimetres.
#[derive(Clone, Copy)]
struct Paper {
    factor: f64,
}

impl Paper {
    fn length(self, length: f64) -> f64 {
        format!("{:.9e}", length * self.factor + 0.0).parse().unwrap_or(length)
    }

    /// On paper, y runs down.
    fn point(self, point: &Point2<f64>) -> [f64; 2] {
        [self.length(point.x), self.length(-point.y)]
    }

    fn path<'a>(self, rings: impl IntoIterator<Item = &'a Ring>) -> String {
        let corner = |corner: &Point2<f64>| self.point(corner).map(|x| x.to_string()).join(" ");
        rings.into_iter().map(|ring| format!("M{}Z", ring.iter().map(corner).collect::<Vec<_>>().join("L"))).collect()
    }

    /// Opens a drawing of what lies within `page`, with lines of this width in the design's units.
    fn begin(self, page: &Bounds, stroke: f64, out: &mut dyn Write) -> io::Result<()> {
        let [left, top, width, height, stroke] =
            [page.min.x, -page.max.y, page.size().x, page.size().y, stroke].map(|x| (x * self.factor) as f32);
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="{left} {top} {width} {height}" stroke-width="{stroke}" stroke-linejoin="round" fill-rule="evenodd">"#
        )
    }
}
