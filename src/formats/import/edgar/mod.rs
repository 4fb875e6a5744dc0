//! The maps of Edgar, the dungeon generator, which are YAML.
//!
//! All that a document would refuse is refused here, where the line in the map or in the set is known.

mod sets;
mod shapes;
mod yaml;

use std::path::PathBuf;

use rustc_hash::FxHashSet;
pub(crate) use sets::set_files;

use self::sets::Sets;
use self::shapes::Shapes;
use self::yaml::{Fields, Node};
use super::ron::title;
use crate::error::{Result, Source, Warning};
use crate::layout::rooms::{MOST_ROOMS, cut_off};
use crate::limits::Limits;

pub(super) const EXTENSIONS: &[&str] = &["yml", "yaml"];
const MAP: &[&str] =
    &["roomsRange", "passages", "defaultRoomShapes", "rooms", "customRoomDescriptionsSet", "corridors"];

/// The rooms are numbered from `first` to `last`.
#[derive(Clone, Copy)]
struct Range {
    first: i32,
    last: i32,
}

impl Range {
    fn read(node: &Node) -> Result<Self> {
        let fields = node.fields(&["from", "to"])?;
        let too_many = format!("there may be at most {MOST_ROOMS} rooms");
        let end = |key| fields.need(key)?.whole(i32::MIN, i32::MAX).map_err(|error| error.help(&too_many));
        let (first, last) = (end("from")?, end("to")?);
        if last < first {
            return Err(fields.need("to")?.error("the range ends before it begins"));
        } else if last.abs_diff(first) as usize >= MOST_ROOMS {
            return Err(fields.need("to")?.error(too_many));
        }
        Ok(Self { first, last })
    }

    fn len(self) -> usize {
        self.last.abs_diff(self.first) as usize + 1
    }

    fn position(self, node: &Node) -> Result<usize> {
        let number = node.whole(self.first, self.last).map_err(|error| error.within("as `roomsRange` has it"))?;
        Ok(number.abs_diff(self.first) as usize)
    }

    fn name(self, position: usize) -> i32 {
        self.first + position as i32
    }
}

fn block(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("\n            {line},")).collect::<String>() + "\n        "
}

/// The map may use the sets in `set_files`.
pub fn translate(source: &Source, set_files: &[PathBuf], limits: Limits) -> Result<(String, Vec<Warning>)> {
    let root = yaml::parse(source)?;
    if root.entries()?.iter().any(|[key, _]| key.text() == Ok("roomDescriptions")) {
        return Err(source.error("this is a set of room descriptions, not a map").help("open a map that names it"));
    }
    let map = root.fields(MAP)?;
    let range = Range::read(map.need("roomsRange")?)?;
    let passages =
        block(passages(&map, range)?.iter().map(|&[a, b]| format!("[\"{}\", \"{}\"]", range.name(a), range.name(b))));
    let mut shapes = Shapes::new(Sets::read(map.get("customRoomDescriptionsSet"), set_files, limits)?);
    let field = |name: &str, choices: Option<String>| {
        choices.map(|choices| format!("        {name}: {choices},\n")).unwrap_or_default()
    };
    let usual = map.get("defaultRoomShapes").filter(|node| !node.list().is_ok_and(<[Node]>::is_empty));
    let usual = usual.map(|node| shapes.choices(node, 1)).transpose()?;
    let rooms = block(rooms(&map, range, &mut shapes, usual.is_some())?);
    let (usual, corridors) = (field("default_shapes", usual), field("corridors", corridors(&map, &mut shapes)?));
    let (title, lines) = (title(source), block(shapes.lines));
    let text = format!(
        r#"(
    format: 1,
    title: {title},
    about: "A floor plan from one of Edgar's maps.",
    rooms: (
        shapes: {{{lines}}},
{usual}{corridors}        rooms: {{{rooms}}},
        passages: [{passages}],
    ),
)
"#
    );
    Ok((text, shapes.sets.troubles.into_iter().map(|trouble| trouble.within("so this set was passed over")).collect()))
}

fn passages(map: &Fields, range: Range) -> Result<Vec<[usize; 2]>> {
    let (mut passages, mut joined) = (Vec::new(), FxHashSet::default());
    for node in map.or("passages", &[][..], Node::list)? {
        let [a, b] = node.pair(|end| range.position(end))?;
        if a == b {
            return Err(node.error(format!("a passage cannot lead from room {} to itself", range.name(a))));
        } else if !joined.insert([a.min(b), a.max(b)]) {
            return Err(node.error(format!(
                "there is a passage between rooms {} and {} already",
                range.name(a),
                range.name(b)
            )));
        }
        passages.push([a, b]);
    }
    let Some(room) = cut_off(range.len(), passages.iter().copied()) else { return Ok(passages) };
    let cause = format!("no passages lead from room {} to room {}", range.first, range.name(room));
    Err(map.get("passages").unwrap_or(map.need("roomsRange")?).error(cause))
}

/// The entries of the document's `rooms`.
fn rooms(map: &Fields, range: Range, shapes: &mut Shapes, has_default: bool) -> Result<Vec<String>> {
    let (mut own, mut is_listed) = (vec![None; range.len()], vec![false; range.len()]);
    for [group, room] in map.or("rooms", &[][..], Node::entries)? {
        let group = group.list().unwrap_or(std::slice::from_ref(group));
        let choices =
            room.fields(&["roomShapes"])?.or("roomShapes", None, |node| shapes.choices(node, group.len()).map(Some))?;
        for node in group {
            let position = range.position(node)?;
            if std::mem::replace(&mut is_listed[position], true) {
                return Err(node.error(format!("room {} is given twice", range.name(position))));
            }
            own[position].clone_from(&choices);
        }
    }
    let entry = |(position, choices): (usize, Option<String>)| match (range.name(position), choices) {
        (name, Some(choices)) => Ok(format!("\"{name}\": (shapes: {choices})")),
        (name, None) if has_default => Ok(format!("\"{name}\": ()")),
        (name, None) => Err(map
            .need("roomsRange")?
            .error(format!("room {name} has no shapes, and there are no `defaultRoomShapes`"))),
    };
    own.into_iter().enumerate().map(entry).collect()
}

/// The corridors' shapes say where rooms can be, so `offsets` is only checked.
fn corridors(map: &Fields, shapes: &mut Shapes) -> Result<Option<String>> {
    let Some(node) = map.get("corridors") else { return Ok(None) };
    let fields = node.fields(&["enable", "offsets", "corridorShapes"])?;
    fields.or("offsets", &[][..], Node::list)?.iter().try_for_each(|offset| offset.whole(1, i32::MAX).map(drop))?;
    fields.or("enable", true, Node::truth)?.then(|| shapes.choices(fields.need("corridorShapes")?, 1)).transpose()
}
