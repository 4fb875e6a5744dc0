//! Strip packing problems in the JSON of sparrow and jagua-rs, which has the ESICUP instances.

use serde::Deserialize;

use serde_json::value::RawValue;

use super::{Import, Input, thickness};
use crate::document::description::{self, Container, Description, Pack, Supply};
use crate::document::notation::{Chosen, Entries, Expr, Name, Short};
use crate::error::{Location, Result, Span};
use crate::pack::{Goal, Rotation};

type Corners = Vec<[f64; 2]>;

#[derive(Deserialize)]
struct Instance<'a> {
    strip_height: f64,
    #[serde(borrow)]
    items: Vec<Item<'a>>,
}

#[derive(Deserialize)]
struct Item<'a> {
    /// Errors in the item point here.
    #[serde(borrow)]
    id: &'a RawValue,
    demand: f64,
    allowed_orientations: Option<Vec<f64>>,
    shape: Shape,
}

#[derive(Deserialize)]
#[serde(tag = "type", content = "data", rename_all = "snake_case")]
enum Shape {
    SimplePolygon(Corners),
    Rectangle { x_min: f64, y_min: f64, width: f64, height: f64 },
    Polygon(Polygon),
    MultiPolygon(Vec<Polygon>),
}

#[derive(Deserialize)]
struct Polygon {
    outer: Corners,
    #[serde(default)]
    inner: Vec<Corners>,
}

impl Shape {
    fn size_error(&self) -> Option<String> {
        let Self::Rectangle { width, height, .. } = *self else { return None };
        let (side, length) = [("width", width), ("height", height)].into_iter().find(|&(_, length)| length <= 0.0)?;
        Some(format!("`{side}` must be above 0, not {length}"))
    }

    fn into_polygons(self) -> Vec<Polygon> {
        let simple = |outer: Corners| vec![Polygon { outer, inner: Vec::new() }];
        match self {
            Self::SimplePolygon(outer) => simple(outer),
            Self::Rectangle { x_min: x, y_min: y, width, height } => {
                simple(vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height]])
            }
            Self::Polygon(polygon) => vec![polygon],
            Self::MultiPolygon(polygons) => polygons,
        }
    }
}

impl Polygon {
    fn prism(&self, height: f64, at: Location) -> description::Shape {
        let points =
            |outline: &Corners| outline.chunk_by(|a, b| a == b).map(|repeats| Expr::from(repeats[0]).at(at)).collect();
        let holes = self.inner.iter().map(points).collect();
        description::Shape::Prism { outline: points(&self.outer), holes, height: height.into() }
    }
}

pub(super) fn read(input: &Input) -> Result<Import> {
    let source = input.source;
    let Instance { strip_height, items } = serde_json::from_str(&source.text).map_err(|error| {
        let (at, message) = (source.offset(error.line(), error.column()), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let word = source.text[at..].split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        let cause = match cause {
            "recursion limit exceeded" => "the brackets are nested too deeply: the limit is 128 levels".to_owned(),
            _ if word.parse::<f64>().is_ok() => format!("expected a finite number, not {word}"),
            _ => cause.to_owned(),
        };
        let help = "it was read as a strip packing, with `strip_height` and `items`";
        source.error_at(Span::new(at, at), cause).help(help)
    })?;
    if strip_height <= 0.0 {
        let at = source.text.find("\"strip_height\"").unwrap_or(0);
        return Err(source.error_at(Span::new(at, at), format!("`strip_height` must be above 0, not {strip_height}")));
    }
    let (height, mut solids, mut parts) = (thickness(strip_height), Entries::default(), Entries::default());
    for Item { id, demand, allowed_orientations, shape } in items {
        let (at, id) = (Location::of(id.get()), serde_json::from_str(id.get()).unwrap_or(serde_json::Value::Null));
        let name = Name::at(id.as_str().map_or_else(|| id.to_string(), str::to_owned), at);
        let demand_error = (demand < 0.0 || demand.fract() != 0.0)
            .then(|| format!("`demand` must be a whole number, 0 or more, not {demand}"));
        if let Some(message) = shape.size_error().or(demand_error) {
            return Err(source.error_at(source.span_at(at), format!("{message}, in item `{}`", name.value)));
        }
        let shape = match &shape.into_polygons()[..] {
            [only] => only.prism(height, at),
            polygons => {
                let piece = |(polygon, number): (&Polygon, usize)| {
                    let piece = Name::at(format!("{}, piece {number}", name.value), at);
                    solids.push(piece.clone(), polygon.prism(height, at).into());
                    piece
                };
                description::Shape::Union(polygons.iter().zip(1..).map(piece).collect())
            }
        };
        solids.push(name.clone(), shape.into());
        let rotation = allowed_orientations
            .as_ref()
            .map_or(Some(Rotation::Spin), |angles| angles.is_empty().then_some(Rotation::Fixed));
        let angles = allowed_orientations.into_iter().flatten().map(Expr::from).collect();
        let supply = Supply { count: Some(demand.into()), rotation: rotation.map(Chosen), angles, ..Supply::default() };
        parts.push(name, Short(supply));
    }
    let pack = Some(Pack { parts, goal: Chosen(Goal::Lowest), ..Pack::default() });
    let container = Some(Container::Strip { width: strip_height.into() });
    Ok(Description { solids, container, pack, ..input.description("A strip packing.") }.into())
}
