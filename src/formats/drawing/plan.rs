//! A labelled floor plan: rooms, walls, doors, furniture and a scale bar, each in a group of its own.

use std::io::{self, Write};

use nalgebra::{Point2, Vector2};

use super::Paper;
use crate::design::{Area, Colour, FloorPlan};
use crate::formats::xml::escaped;
use crate::geometry::Bounds;
use crate::words::rounded;

/// Unless a scale is asked for, the plan is so many millimetres across, or more if its walls would be too thin.
const ACROSS: f64 = 240.0;
const THINNEST_WALL: f64 = 0.5;
/// As shares of the plan's size.
const MARGIN: f64 = 0.06;
const LARGEST_TEXT: f64 = 0.02;
/// Of a letter, as a share of the font's size. It errs on the wide side.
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
    /// With a `factor`, a unit is so many millimetres.
    pub fn new(plan: &'a FloorPlan, caption: String, factor: Option<f64>) -> Self {
        let bounds = plan.bounds().join(&Bounds::of_flat(plan.rooms.is_empty().then_some(&Point2::origin())));
        let bounds = bounds.grown(plan.walls.thickness);
        let fitted = (ACROSS / bounds.longest_side())
            .max(THINNEST_WALL / plan.walls.thickness)
            .min(1e3 * ACROSS / bounds.longest_side());
        Self { plan, caption, paper: Paper { factor: factor.unwrap_or(fitted) }, bounds }
    }

    fn share(&self, share: f64) -> f64 {
        share * self.bounds.longest_side()
    }

    fn text(&self, text: &str, at: &Point2<f64>, size: f64, attributes: &str) -> String {
        let ([x, y], size) = (self.paper.point(at), self.paper.length(size) as f32);
        format!(r#"<text x="{x}" y="{y}" dy="0.35em" font-size="{size}"{attributes}>{}</text>"#, escaped(text))
    }

    /// As large as fits, and on its side where that is much larger.
    fn label(&self, area: &Area) -> String {
        let (middle, space) = area.label_space();
        let width = LETTER_WIDTH * area.name.chars().count() as f64;
        let fit = |space: Vector2<f64>| (0.85 * space.x / width).min(0.6 * space.y).min(self.share(LARGEST_TEXT));
        let [x, y] = self.paper.point(&middle);
        if fit(space.yx()) > 1.3 * fit(space) {
            self.text(&area.name, &middle, fit(space.yx()), &format!(r#" transform="rotate(-90 {x} {y})""#))
        } else {
            self.text(&area.name, &middle, fit(space), "")
        }
    }

    fn area(&self, area: &Area) -> String {
        let (path, fill) = (self.paper.path([&area.outline]), area.colour.map_or("#faf7f2".to_owned(), Colour::hex));
        format!(r#"<path d="{path}" fill="{fill}"><title>{}</title></path>"#, escaped(&area.name))
    }

    /// A threshold, and an arrowhead if it can be passed only one way or leads out of a building.
    fn doors(&self) -> impl Iterator<Item = String> {
        self.plan.doors.iter().filter_map(|door| {
            let opening = self.plan.opening(door)?;
            let arrow = (door.one_way || (door.other.is_none() && self.plan.parts_are_rooms)).then(|| opening.arrow());
            let rings = [opening.ends.to_vec()].into_iter().chain(arrow);
            let title = door.tag.as_ref().map(|tag| format!("<title>{}</title>", escaped(tag))).unwrap_or_default();
            Some(format!(r#"<path d="{}">{title}</path>"#, self.paper.path(&Vec::from_iter(rings))))
        })
    }

    /// A dot, and a name on the side of it that is toward the nearest wall.
    fn place(&self, (name, at): &(String, Point2<f64>)) -> String {
        let ([x, y], size) = (self.paper.point(at), 0.75 * self.share(LARGEST_TEXT));
        let wall = self.plan.rooms.first().and_then(|room| room.nearest_side(*at));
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

    /// The caption, and a bar of a round length.
    fn foot(&self) -> [String; 3] {
        let (size, y) = (self.share(LARGEST_TEXT), self.bounds.min.y - self.share(MARGIN));
        let length: f64 = format!("{:.0e}", self.bounds.size().x / 6.0).parse().unwrap_or(1.0);
        let [left, right] = [length, 0.0].map(|back| Point2::new(self.bounds.max.x - back, y));
        let bar = vec![left, right, right + Vector2::y() * size / 4.0, left + Vector2::y() * size / 4.0];
        let room = 0.7 * self.bounds.size().x / (LETTER_WIDTH * self.caption.chars().count() as f64);
        [
            self.text(&self.caption, &Point2::new(self.bounds.min.x, y), size.min(room), r#" text-anchor="start""#),
            format!(r#"<path d="{}"/>"#, self.paper.path([&bar])),
            self.text(
                &rounded(length),
                &(nalgebra::center(&left, &right) - Vector2::y() * size * 0.7),
                0.75 * size,
                "",
            ),
        ]
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (plan, stroke) = (self.plan, self.share(0.001).min(self.plan.walls.thickness / 5.0));
        let mut page = self.bounds.grown(self.share(MARGIN));
        page.min.y -= self.share(MARGIN) / 2.0;
        self.paper.begin(&page, stroke, out)?;
        let shape = |rings: &[_]| format!(r#"<path d="{}"/>"#, self.paper.path(rings));
        let dashed = format!(r##"stroke="#7b8594" stroke-dasharray="{}""##, self.paper.length(4.0 * stroke));
        let font = |colour: &str| format!(r#"fill="{colour}" font-family="sans-serif" text-anchor="middle""#);
        let named = plan.parts().iter().filter(|area| !area.name.is_empty());
        let groups: [(&str, String, Vec<String>); 10] = [
            ("paper", r##"fill="#fff""##.into(), vec![shape(&[[0, 1, 3, 2].map(|n| page.corners()[n].xy()).into()])]),
            ("site", format!(r##"fill="#eef4ea" {dashed}"##), plan.site.as_slice().chunks(1).map(shape).collect()),
            ("rooms", String::new(), plan.rooms.iter().map(|room| self.area(room)).collect()),
            (
                "clear",
                format!(r##"fill="#7b8594" fill-opacity="0.1" {dashed}"##),
                plan.clear.chunks(1).map(shape).collect(),
            ),
            ("furniture", format!(r#"stroke="{INK}""#), plan.furniture.iter().map(|piece| self.area(piece)).collect()),
            (
                "walls",
                format!(r#"fill="{INK}""#),
                [&plan.section().walls.rings[..]].into_iter().chain(plan.obstacles.chunks(1)).map(shape).collect(),
            ),
            ("doors", format!(r#"fill="{ACCENT}" stroke="{ACCENT}""#), self.doors().collect()),
            ("labels", font(INK), named.map(|area| self.label(area)).collect()),
            ("places", font(ACCENT), plan.places.iter().map(|place| self.place(place)).collect()),
            ("caption", font(INK), self.foot().into()),
        ];
        for (name, style, elements) in groups.into_iter().filter(|group| !group.2.is_empty()) {
            writeln!(out, "<g id=\"{name}\" {style}>\n{}\n</g>", elements.join("\n"))?;
        }
        writeln!(out, "</svg>")
    }
}
