//! Selectors, and the room descriptions that they pick, as choices and shapes of a document.

use rustc_hash::FxHashMap;

use super::sets::{CUSTOM, Set, Sets};
use super::yaml::YamlNode;
use crate::document::description::rooms::{Choice, Doors, Shape};
use crate::document::notation::{Entries, Expr, Name, Short};
use crate::error::Result;
use crate::layout::rooms::{
    DoorKind, Doorway, GridPolygon, GridTurn, MAX_DOORS, MAX_LENGTH, MAX_SHAPES, Repeat, ShapeVariant, Template, Xy,
};

const SELECTOR: &[&str] =
    &["setName", "roomDescriptionName", "scale", "rotate", "probability", "normalizeProbabilities"];
const DESCRIPTION: &[&str] = &["shape", "doorMode", "repeatMode"];
/// The limit over all selectors together. It bounds the length of the document.
const MAX_CHOICES: usize = 200_000;

pub(super) type Choices = Vec<Short<Choice>>;

pub(super) struct Shapes {
    pub sets: Sets,
    pub entries: Entries<Shape>,
    /// By set, member and scale: the name of the shape, and how many of its turns differ.
    known: FxHashMap<(String, String, Xy), (String, usize)>,
    choices: usize,
}

fn point(point: Xy) -> Expr {
    point.map(f64::from).into()
}

fn read_point(node: &YamlNode) -> Result<Xy> {
    node.pair(|number| number.integer(-MAX_LENGTH, MAX_LENGTH))
}

impl Shapes {
    pub fn new(sets: Sets) -> Self {
        Self { sets, entries: Entries::default(), known: FxHashMap::default(), choices: 0 }
    }

    /// A list of selectors, as a list of choices that is to be used this many `times`.
    pub fn choices(&mut self, selectors: &YamlNode, times: usize) -> Result<Choices> {
        let mut choices = Vec::new();
        for selector in selectors.list()? {
            let fields = selector.fields(SELECTOR)?;
            let set_name = fields.or("setName", CUSTOM, YamlNode::text)?;
            let set = self.sets.find(set_name, fields.get("setName").unwrap_or(selector))?;
            let scale = fields.or("scale", [1, 1], |node| node.pair(|factor| factor.integer(1, MAX_LENGTH)))?;
            let turns = fields.or("rotate", true, YamlNode::boolean)?;
            let is_shared = fields.or("normalizeProbabilities", true, YamlNode::boolean)?;
            let probability = fields.or("probability", 1.0, |node| {
                let number = node.text()?.parse::<f64>().ok().filter(|number| (1e-8..=1e8).contains(number));
                number.ok_or_else(|| node.error("expected a number from 1e-8 to 1e8"))
            })?;
            for member in members(&set, fields.get("roomDescriptionName"))? {
                let (name, variants) = self.shape(&set, member, scale, fields.get("scale").unwrap_or(selector))?;
                let weight = if turns && !is_shared { probability * variants as f64 } else { probability };
                let (weight, turns) = ((weight != 1.0).then(|| weight.into()), (!turns).then(|| vec![0.0.into()]));
                choices.push(Short(Choice { shape: name.as_str().into(), weight, turns, mirror: false }));
                self.choices += times;
                if self.choices > MAX_CHOICES {
                    return Err(selector.error(format!("the selectors pick more than {MAX_CHOICES} shapes in all")));
                }
            }
        }
        if choices.is_empty() { Err(selectors.error("these selectors pick no shape")) } else { Ok(choices) }
    }

    /// Returns the shape's name and its number of distinct turns. It takes its member's name, with the set's in front
    /// if that is taken. Errors in scaling point `at` a node of the map.
    fn shape(&mut self, set: &Set, [key, member]: &[YamlNode; 2], scale: Xy, at: &YamlNode) -> Result<(String, usize)> {
        let identity = (set.name.clone(), key.text()?.to_owned(), scale);
        if let Some(known) = self.known.get(&identity) {
            return Ok(known.clone());
        } else if self.known.len() == MAX_SHAPES {
            return Err(at.error(format!("there may be at most {MAX_SHAPES} shapes")));
        }
        let scaled = if scale == [1, 1] { String::new() } else { format!(", scaled {} x {}", scale[0], scale[1]) };
        let mut name = format!("{}{scaled}", identity.1);
        while self.known.values().any(|(other, _)| *other == name) {
            name = format!("{}/{name}", set.name);
        }
        let (own, default) =
            (member.fields(DESCRIPTION)?, set.default.as_ref().map(|node| node.fields(DESCRIPTION)).transpose()?);
        let get = |field: &str| own.get(field).or_else(|| default.as_ref()?.get(field));
        let require = |field: &str| {
            get(field).ok_or_else(|| key.error(format!("`{}` has no `{field}`, and its set gives none", identity.1)))
        };
        let (outline, shape) = outline(require("shape")?, scale, at)?;
        let (doorways, doors) =
            doors(require("doorMode")?, &outline).map_err(|error| error.within(&format!("in shape `{name}`")))?;
        let repeat = get("repeatMode").map_or(Ok(Repeat::Freely), repeat)?;
        self.entries.push(Name::at(&name, at.location()), Shape { doors: Some(doors), repeat, ..shape });
        let variants = Template { name: name.clone(), outline, doorways, repeat, colour: None }.variants(0);
        let turns = ShapeVariant::distinct(&variants, GridTurn::all().filter(|turn| !turn.is_mirrored)).len();
        self.known.insert(identity, (name.clone(), turns));
        Ok((name, turns))
    }
}

/// All the members of a set, or only the one that is `wanted`.
fn members<'a>(set: &'a Set, wanted: Option<&YamlNode>) -> Result<&'a [[YamlNode; 2]]> {
    let all = set.members.entries()?;
    let Some(wanted) = wanted else { return Ok(all) };
    let (name, names) = (wanted.text()?, all.iter().filter_map(|[key, _]| key.text().ok()));
    let position = names.clone().position(|known| known == name);
    let missing =
        || wanted.error(format!("the set `{}` has no room description `{name}`", set.name)).suggest(name, names);
    position.map(|position| &all[position..=position]).ok_or_else(missing)
}

/// Returns the scaled outline, and the document's shape for it.
fn outline(node: &YamlNode, scale: Xy, scaled_at: &YamlNode) -> Result<(GridPolygon, Shape)> {
    let nodes = node.list()?;
    let scaled = |node| read_point(node).map(|[x, y]| [x * scale[0], y * scale[1]]);
    let corners = nodes.iter().map(scaled).collect::<Result<Vec<Xy>>>()?;
    if corners.as_flattened().iter().any(|coordinate| coordinate.abs() > MAX_LENGTH) {
        return Err(scaled_at.error(format!("at this scale, a shape has coordinates beyond {MAX_LENGTH}")));
    }
    let outline = GridPolygon::new(&corners, false)
        .map_err(|error| nodes.get(error.corner).unwrap_or(node).error(error.cause))?;
    let is_needless = |&n: &usize| !outline.corners().contains(&corners[n]) || corners[..n].contains(&corners[n]);
    if let Some(needless) = (0..corners.len()).find(is_needless) {
        return Err(nodes[needless].error("this corner repeats another, or lies on a straight side"));
    }
    let shape = match (corners.len(), corners.iter().min(), corners.iter().max()) {
        (4, Some([0, 0]), Some(&size)) => Shape { size: Some(point(size)), ..Shape::default() },
        _ => Shape { outline: Some(corners.into_iter().map(point).collect()), ..Shape::default() },
    };
    Ok((outline, shape))
}

/// Returns the doorways of a door mode, and the document's doors for them.
fn doors(mode: &YamlNode, outline: &GridPolygon) -> Result<(Vec<Doorway>, Vec<Doors>)> {
    let (tag, way) = Default::default();
    match mode.tag() {
        Some("OverlapMode" | "SimpleMode") => {
            let fields = mode.fields(&["doorLength", "cornerDistance"])?;
            let read = |key| fields.or(key, 0, |node| node.integer(0, MAX_LENGTH));
            let (length, margin) = (read("doorLength")?, read("cornerDistance")?);
            let doorways = Doorway::all_round(outline, DoorKind { length, ..DoorKind::default() }, margin);
            let (length, margin) = (f64::from(length).into(), Some(f64::from(margin).into()));
            Ok((doorways, vec![Doors::Sliding { length, margin, from: None, to: None, tag, way }]))
        }
        Some("SpecificPositionsMode" | "ManualMode") => {
            let (mut doorways, mut doors) = (Vec::new(), Vec::new());
            for node in mode.fields(&["doorPositions"])?.require("doorPositions")?.list()? {
                let ends = node.pair(read_point)?;
                let doorway = Doorway::fixed(outline, DoorKind::default(), ends);
                let doorway = doorway.ok_or_else(|| node.error("this door does not lie on one side of the outline"))?;
                if doorways.contains(&doorway) {
                    return Err(node.error("this door is given twice"));
                } else if doorways.len() == MAX_DOORS {
                    return Err(node.error(format!("a shape may have at most {MAX_DOORS} doors")));
                }
                doorways.push(doorway);
                doors.push(Doors::Fixed { from: point(ends[0]), to: point(ends[1]), tag: None, way });
            }
            Ok((doorways, doors))
        }
        _ => Err(mode.error("a door mode must be tagged `!OverlapMode` or `!SpecificPositionsMode`")),
    }
}

fn repeat(node: &YamlNode) -> Result<Repeat> {
    let modes = [("AllowRepeat", Repeat::Freely), ("NoImmediate", Repeat::NotNextDoor), ("NoRepeat", Repeat::Never)];
    let name = node.text()?;
    let unknown = || node.error(format!("`{name}` is not a repeat mode")).suggest(name, modes.map(|mode| mode.0));
    modes.iter().find(|mode| mode.0.eq_ignore_ascii_case(name)).map(|mode| mode.1).ok_or_else(unknown)
}
