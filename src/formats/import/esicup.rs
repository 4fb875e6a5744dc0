//! Strip packing problems in the JSON of sparrow and jagua-rs, which has the ESICUP instances.

use serde::Deserialize;

use super::ron::{quoted, thickness, title};
use crate::error::{Result, Source, Span};

type Outline = Vec<[f64; 2]>;

#[derive(Deserialize)]
struct Instance {
    strip_height: f64,
    items: Vec<Item>,
}

#[derive(Deserialize)]
struct Item {
    id: serde_json::Value,
    demand: f64,
    allowed_orientations: Option<Vec<f64>>,
    shape: Shape,
}

#[derive(Deserialize)]
#[serde(tag = "type", content = "data", rename_all = "snake_case")]
enum Shape {
    SimplePolygon(Outline),
    Rectangle { x_min: f64, y_min: f64, width: f64, height: f64 },
    Polygon(Polygon),
    MultiPolygon(Vec<Polygon>),
}

#[derive(Deserialize)]
struct Polygon {
    outer: Outline,
    #[serde(default)]
    inner: Vec<Outline>,
}

impl Shape {
    fn flaw(&self) -> Option<String> {
        let Self::Rectangle { width, height, .. } = *self else { return None };
        let (side, length) = [("width", width), ("height", height)].into_iter().find(|&(_, length)| length <= 0.0)?;
        Some(format!("`{side}` must be above 0, not {length}"))
    }

    fn into_polygons(self) -> Vec<Polygon> {
        let simple = |outer: Outline| vec![Polygon { outer, inner: Vec::new() }];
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

/// Without the points that repeat the one before.
fn points(outline: &Outline) -> String {
    let mut outline = outline.clone();
    outline.dedup();
    format!("[{}]", outline.iter().map(|[x, y]| format!("({x:?}, {y:?})")).collect::<Vec<_>>().join(", "))
}

pub fn translate(source: &Source) -> Result<String> {
    let Instance { strip_height, items } = serde_json::from_str(&source.text).map_err(|error| {
        let (at, message) = (source.offset(error.line(), error.column()), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let word = source.text[at..].split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        let cause = match cause {
            "recursion limit exceeded" => "the brackets are nested too deeply: the limit is 128 levels".to_owned(),
            _ if word.parse::<f64>().is_ok() => format!("expected a finite number, not {word}"),
            _ => cause.to_owned(),
        };
        source
            .error_at(Span::new(at, at), cause)
            .help("it was read as a strip packing, with `strip_height` and `items`")
    })?;
    if strip_height <= 0.0 {
        let at = source.text.find("\"strip_height\"").unwrap_or(0);
        return Err(source.error_at(Span::new(at, at), format!("`strip_height` must be above 0, not {strip_height}")));
    }
    let (height, mut solids, mut parts) = (thickness(strip_height), String::new(), String::new());
    for Item { id, demand, allowed_orientations, shape } in items {
        let name = id.as_str().map_or_else(|| id.to_string(), str::to_owned);
        let of_demand = (demand < 0.0 || demand.fract() != 0.0)
            .then(|| format!("`demand` must be a whole number, 0 or more, not {demand}"));
        if let Some(flaw) = shape.flaw().or(of_demand) {
            return Err(source.error(format!("{flaw}, in item `{name}`")));
        }
        let polygons = shape.into_polygons();
        let mut define =
            |name: &str, shape: String| solids += &format!("        {}: (shape: {shape}),\n", quoted(name));
        let prism = |Polygon { outer, inner }: &Polygon| {
            let holes = inner.iter().map(points).collect::<Vec<_>>().join(", ");
            let holes = if inner.is_empty() { holes } else { format!(" holes: [{holes}],") };
            format!("Prism(outline: {},{holes} height: {height:?})", points(outer))
        };
        if let [only] = &polygons[..] {
            define(&name, prism(only));
        } else {
            let pieces: Vec<String> = (1..=polygons.len()).map(|number| format!("{name}, piece {number}")).collect();
            pieces.iter().zip(&polygons).for_each(|(piece, polygon)| define(piece, prism(polygon)));
            define(&name, format!("Union({pieces:?})"));
        }
        let turns = match allowed_orientations {
            None => "rotation: Spin".to_owned(),
            Some(angles) if angles.is_empty() => "rotation: Fixed".to_owned(),
            Some(angles) => format!("angles: {angles:?}"),
        };
        parts += &format!("            {}: (count: {demand}, {turns}),\n", quoted(&name));
    }
    let title = title(source);
    Ok(format!(
        r#"(
    format: 1,
    title: {title},
    about: "A strip packing.",
    solids: {{
{solids}    }},
    container: Strip(width: {strip_height:?}),
    pack: (
        parts: {{
{parts}        }},
        goal: Lowest,
    ),
)
"#
    ))
}
