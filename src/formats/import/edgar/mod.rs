//! The maps of Edgar, the dungeon generator, which are YAML.
//!
//! All that a document would refuse is refused here, where the line in the map or in the set is known.

mod sets;
mod shapes;
mod yaml;

use rustc_hash::FxHashSet;

use self::sets::{Sets, set_files};
use self::shapes::{Choices, Shapes};
use self::yaml::{Fields, YamlNode};
use super::{Import, Input};
use crate::document::description::Description;
use crate::document::description::rooms::{Passages, Room, Rooms};
use crate::document::notation::{Abridged, Entries, Name, Short};
use crate::error::Result;
use crate::layout::rooms::{MAX_ROOMS, unreachable_room};

const MAP: &[&str] =
    &["roomsRange", "passages", "defaultRoomShapes", "rooms", "customRoomDescriptionsSet", "corridors"];

/// The rooms are numbered from `first` to `last`.
#[derive(Clone, Copy)]
struct RoomRange {
    first: i32,
    last: i32,
}

impl RoomRange {
    fn read(node: &YamlNode) -> Result<Self> {
        let fields = node.fields(&["from", "to"])?;
        let too_many = format!("there may be at most {MAX_ROOMS} rooms");
        let end = |key| fields.require(key)?.integer(i32::MIN, i32::MAX).map_err(|error| error.help(&too_many));
        let (first, last) = (end("from")?, end("to")?);
        if last < first {
            return Err(fields.require("to")?.error("the range ends before it begins"));
        } else if last.abs_diff(first) as usize >= MAX_ROOMS {
            return Err(fields.require("to")?.error(too_many));
        }
        Ok(Self { first, last })
    }

    fn len(self) -> usize {
        self.last.abs_diff(self.first) as usize + 1
    }

    fn position(self, node: &YamlNode) -> Result<usize> {
        let number = node.integer(self.first, self.last).map_err(|error| error.within("as `roomsRange` has it"))?;
        Ok(number.abs_diff(self.first) as usize)
    }

    fn name(self, position: usize) -> i32 {
        self.first + position as i32
    }

    fn room(self, position: usize) -> Name {
        self.name(position).to_string().as_str().into()
    }
}

pub(super) fn read(input: &Input) -> Result<Import> {
    let (source, files) = (input.source, set_files(input.path));
    let root = yaml::parse(source)?;
    if root.entries()?.iter().any(|[key, _]| key.text() == Ok("roomDescriptions")) {
        return Err(source.error("this is a set of room descriptions, not a map").help("open a map that names it"));
    }
    let map = root.fields(MAP)?;
    let range = RoomRange::read(map.require("roomsRange")?)?;
    let passage = |ends: [usize; 2]| Short(Passages::of(ends.map(|end| range.room(end)).into()));
    let passages = passages(&map, range)?.into_iter().map(passage).collect();
    let mut shapes = Shapes::new(Sets::read(map.get("customRoomDescriptionsSet"), &files, input.limits)?);
    let defaults = map.get("defaultRoomShapes").filter(|node| !node.list().is_ok_and(<[YamlNode]>::is_empty));
    let defaults = defaults.map(|node| shapes.choices(node, 1)).transpose()?;
    let rooms = rooms(&map, range, &mut shapes, defaults.is_some())?;
    let (default_shapes, corridors) = (defaults.unwrap_or_default(), corridors(&map, &mut shapes)?.unwrap_or_default());
    let rooms = Some(Rooms { shapes: shapes.entries, default_shapes, corridors, rooms, passages, ..Rooms::default() });
    let notes = shapes.sets.read_errors.into_iter().map(|error| error.within("so this set was passed over")).collect();
    let description = Description { rooms, ..input.description("A floor plan from one of Edgar's maps.") };
    Ok(Import { description, notes, files })
}

fn passages(map: &Fields, range: RoomRange) -> Result<Vec<[usize; 2]>> {
    let (mut passages, mut joined) = (Vec::new(), FxHashSet::default());
    for node in map.or("passages", &[][..], YamlNode::list)? {
        let [a, b] = node.pair(|end| range.position(end))?;
        if a == b {
            return Err(node.error(format!("a passage cannot lead from room {} to itself", range.name(a))));
        } else if !joined.insert([a.min(b), a.max(b)]) {
            let [a, b] = [a, b].map(|end| range.name(end));
            return Err(node.error(format!("there is a passage between rooms {a} and {b} already")));
        }
        passages.push([a, b]);
    }
    let Some(room) = unreachable_room(range.len(), passages.iter().copied()) else { return Ok(passages) };
    let cause = format!("no passages lead from room {} to room {}", range.first, range.name(room));
    Err(map.get("passages").unwrap_or(map.require("roomsRange")?).error(cause))
}

fn rooms(map: &Fields, range: RoomRange, shapes: &mut Shapes, has_default: bool) -> Result<Entries<Room>> {
    let (mut own, mut is_listed) = (vec![None; range.len()], vec![false; range.len()]);
    for [group, room] in map.or("rooms", &[][..], YamlNode::entries)? {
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
    let entry = |(position, shapes): (usize, Option<Choices>)| {
        if shapes.is_none() && !has_default {
            let cause = format!("room {} has no shapes, and there are no `defaultRoomShapes`", range.name(position));
            return Err(map.require("roomsRange")?.error(cause));
        }
        Ok((range.room(position), Room { shapes, ..Room::default() }))
    };
    own.into_iter().enumerate().map(entry).collect()
}

/// The corridors' shapes say where rooms can be, so `offsets` is only checked.
fn corridors(map: &Fields, shapes: &mut Shapes) -> Result<Option<Choices>> {
    let Some(node) = map.get("corridors") else { return Ok(None) };
    let fields = node.fields(&["enable", "offsets", "corridorShapes"])?;
    for offset in fields.or("offsets", &[][..], YamlNode::list)? {
        offset.integer(1, i32::MAX)?;
    }
    let is_enabled = fields.or("enable", true, YamlNode::boolean)?;
    is_enabled.then(|| shapes.choices(fields.require("corridorShapes")?, 1)).transpose()
}
