//! A labelled floor plan: rooms, walls, doors, furniture and a scale bar, each in a group of its own.

use std::io::{self, Write};

use nalgebra::{Point2, Vector2};

use super::Paper;
use crate::design::{Colour, FloorPlan, PlanArea};
use crate::formats::xml::escaped;
use crate::geometry::Bounds;
use crate::words::rounded;

/// The plan's default width and the minimum thickness of its walls, in millimetres.
const DEFAULT_WIDTH: f64 = 240.0;
const MIN_WALL: f64 = 0.5;
/// The margin and the largest font size, as fractions of the plan's size.
const MARGIN: f64 = 0.06;
const MAX_TEXT: f64 = 0.02;
/// A generous estimate of a letter's width, as a fraction of the font size.
const LETTER_WIDTH: f64 = 0.58;
const INK: &str = "#2b2f36";
const ACCENT: &str = "#c2410c";

pub struct PlanDrawing<'a> {
    plan: &'a FloorPlan,
    caption: String,
    paper: Paper,
    bounds: Bounds,
}

impl<'a> PlanDrawing<'a> {
    /// `factor` is the millimetres per unit. Without it the plan is fitted to [`DEFAULT_WIDTH`].
    pub fn new(plan: &'a FloorPlan, caption: String, factor: Option<f64>) -> Self {
        let bounds = plan.bounds().join(&Bounds::of_flat(plan.rooms.is_empty().then_some(&Point2::origin())));
        let bounds = bounds.grown(plan.walls.thickness);
        let fitted = (DEFAULT_WIDTH / bounds.longest_side())
            .max(MIN_WALL / plan.walls.thickness)
            .min(1e3 * DEFAULT_WIDTH / bounds.longest_side());
        Self { plan, caption, paper: Paper { factor: factor.unwrap_or(fitted) }, bounds }
    }

    fn fraction(&self, fraction: f64) -> f64 {
        fraction * self.bounds.longest_side()
    }

    fn text(&self, text: &str, at: &Point2<f64>, size: f64, attributes: &str) -> String {
        let ([x, y], size) = (self.paper.point(at), self.paper.length(size) as f32);
        format!(r#"<text x="{x}" y="{y}" dy="0.35em" font-size="{size}"{attributes}>{}</text>"#, escaped(text))
    }

    /// An area's name, as large as fits, and rotated if that makes it much larger.
    fn label(&self, area: &PlanArea) -> String {
        let (middle, space) = area.label_space();
        let width = LETTER_WIDTH * area.name.chars().count() as f64;
        let fit = |space: Vector2<f64>| (0.85 * space.x / width).min(0.6 * space.y).min(self.fraction(MAX_TEXT));
        let [x, y] = self.paper.point(&middle);
        if fit(space.yx()) > 1.3 * fit(space) {
            self.text(&area.name, &middle, fit(space.yx()), &format!(r#" transform="rotate(-90 {x} {y})""#))
        } else {
            self.text(&area.name, &middle, fit(space), "")
        }
    }

    fn area(&self, area: &PlanArea) -> String {
        let (path, fill) = (self.paper.path([&area.outline]), area.colour.map_or("#faf7f2".to_owned(), Colour::hex));
        format!(r#"<path d="{path}" fill="{fill}"><title>{}</title></path>"#, escaped(&area.name))
    }

    /// Each door as a line, with an arrowhead if it can be passed only one way or leads out of a building.
    fn doors(&self) -> impl Iterator<Item = String> {
        self.plan.doors.iter().filter_map(|door| {
            let opening = self.plan.opening(door)?;
            let arrow = (door.one_way || (door.other.is_none() && self.plan.parts_are_rooms)).then(|| opening.arrow());
            let rings = [opening.ends.to_vec()].into_iter().chain(arrow);
            let title = door.tag.as_ref().map(|tag| format!("<title>{}</title>", escaped(tag))).unwrap_or_default();
            Some(format!(r#"<path d="{}">{title}</path>"#, self.paper.path(&Vec::from_iter(rings))))
        })
    }

    /// A named place: a dot, with the name on the side toward the nearest wall.
    fn place(&self, (name, at): &(String, Point2<f64>)) -> String {
        let ([x, y], size) = (self.paper.point(at), 0.75 * self.fraction(MAX_TEXT));
        let wall = self.plan.rooms.first().and_then(|max_size| max_size.nearest_side(*at));
        let away = wall.map_or(Vector2::y(), |(a, b)| Vector2::new(b.y - a.y, a.x - b.x));
        let gap = self.plan.walls.thickness + size;
        let text = if away.x.abs() > away.y.abs() {
            let beside = at + Vector2::x() * gap.copysign(away.x);
            let [x, y] = self.paper.point(&beside);
            self.text(name, &beside, size, &format!(r#" transform="rotate(-90 {x} {y})""#))
        } else {
            self.text(name, &(at + Vector2::y() * gap.copysign(away.y)), size, "")
        };
        format!(r#"<circle cx="{x}" cy="{y}" r="{}"/>{text}"#, self.paper.length(size / 3.0))
    }

    /// The caption, and a scale bar of a round length.
    fn footer(&self) -> [String; 3] {
        let (size, y) = (self.fraction(MAX_TEXT), self.bounds.min.y - self.fraction(MARGIN));
        let length: f64 = format!("{:.0e}", self.bounds.size().x / 6.0).parse().unwrap_or(1.0);
        let [left, right] = [length, 0.0].map(|back| Point2::new(self.bounds.max.x - back, y));
        let bar = vec![left, right, right + Vector2::y() * size / 4.0, left + Vector2::y() * size / 4.0];
        let below = nalgebra::center(&left, &right) - Vector2::y() * size * 0.7;
        let max_size = 0.7 * self.bounds.size().x / (LETTER_WIDTH * self.caption.chars().count() as f64);
        [
            self.text(&self.caption, &Point2::new(self.bounds.min.x, y), size.min(max_size), r#" text-anchor="start""#),
            format!(r#"<path d="{}"/>"#, self.paper.path([&bar])),
            self.text(&rounded(length), &below, 0.75 * size, ""),
        ]
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (plan, stroke) = (self.plan, self.fraction(0.001).min(self.plan.walls.thickness / 5.0));
        let mut page = self.bounds.grown(self.fraction(MARGIN));
        page.min.y -= self.fraction(MARGIN) / 2.0;
        self.paper.begin(&page, stroke, out)?;
        let shape = |rings: &[_]| format!(r#"<path d="{}"/>"#, self.paper.path(rings));
        let shapes = |rings: &[_]| Vec::from_iter(rings.chunks(1).map(shape));
        let walls = [vec![shape(&plan.section().walls.rings)], shapes(&plan.obstacles)].concat();
        let dashed = format!(r##"stroke="#7b8594" stroke-dasharray="{}""##, self.paper.length(4.0 * stroke));
        let font = |colour: &str| format!(r#"fill="{colour}" font-family="sans-serif" text-anchor="middle""#);
        let named = plan.parts().iter().filter(|area| !area.name.is_empty());
        let groups: [(&str, String, Vec<String>); 10] = [
            ("paper", r##"fill="#fff""##.into(), vec![shape(&[[0, 1, 3, 2].map(|n| page.corners()[n].xy()).into()])]),
            ("site", format!(r##"fill="#eef4ea" {dashed}"##), shapes(plan.site.as_slice())),
            ("rooms", String::new(), plan.rooms.iter().map(|max_size| self.area(max_size)).collect()),
            ("clear", format!(r##"fill="#7b8594" fill-opacity="0.1" {dashed}"##), shapes(&plan.clear)),
            ("furniture", format!(r#"stroke="{INK}""#), plan.furniture.iter().map(|piece| self.area(piece)).collect()),
            ("walls", format!(r#"fill="{INK}""#), walls),
            ("doors", format!(r#"fill="{ACCENT}" stroke="{ACCENT}""#), self.doors().collect()),
            ("labels", font(INK), named.map(|area| self.label(area)).collect()),
            ("places", font(ACCENT), plan.places.iter().map(|place| self.place(place)).collect()),
            ("caption", font(INK), self.footer().into()),
        ];
        for (name, style, elements) in groups.into_iter().filter(|group| !group.2.is_empty()) {
            writeln!(out, "<g id=\"{name}\" {style}>\n{}\n</g>", elements.join("\n"))?;
        }
        writeln!(out, "</svg>")
    }
}
