//! Compiling a room graph.

mod shapes;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compiler::Compiler;
use crate::document::description::rooms::{self as description, Compass, Rooms};
use crate::document::notation::{Name, Short};
use crate::error::Result;
use crate::layout::rooms::{
    CORRIDOR, Domain, DoorRequirement, EntranceSpec, GridTurn, MAX_COORDINATE, MAX_ROOMS, MAX_SHAPES,
    MAX_SPACE_COMPLEXITY, Passage, PassageType, RoomGraph, RoomGraphSpec, RoomSpec, ShapeVariant, space_complexity,
    unreachable_room,
};
use crate::problem::Problem;

/// The default height of the walls, as a multiple of the narrowest door's width.
const WALL_HEIGHT: f64 = 2.5;
/// Every move of the search checks the ground in front of every entrance.
const MAX_ENTRANCES: usize = 200;

struct RoomsCompiler<'a, 'b> {
    compiler: &'a mut Compiler<'b>,
    description: &'a Rooms,
    grid: f64,
    tags: Vec<String>,
    variants: Vec<ShapeVariant>,
    rooms: FxHashMap<&'a str, usize>,
    /// Equal domains are shared. A key lists the variants and the bits of their weights.
    domains: FxHashMap<Vec<(usize, u64)>, Domain>,
}

pub(super) fn compile(compiler: &mut Compiler) -> Result<Option<Arc<dyn Problem>>> {
    let Some(rooms) = &compiler.description.rooms else { return Ok(None) };
    compiler.require_only_layout("rooms")?;
    compiler.rooms(rooms).map(Some)
}

impl Compiler<'_> {
    fn rooms(&mut self, description: &Rooms) -> Result<Arc<dyn Problem>> {
        let in_range = |grid| (1e-6..=1e6).contains(&grid);
        let grid = description.grid.as_ref().map(|expr| self.number(expr, "the grid", "from 1e-6 to 1e6", in_range));
        let grid = grid.transpose()?.unwrap_or(1.0);
        let limits = [
            (description.shapes.0.get(MAX_SHAPES).map(|(name, _)| name), MAX_SHAPES, "shapes"),
            (description.rooms.0.get(MAX_ROOMS).map(|(name, _)| name), MAX_ROOMS, "rooms"),
            (description.entrances.get(MAX_ENTRANCES).map(|entrance| &entrance.room), MAX_ENTRANCES, "entrances"),
        ];
        if let Some((Some(name), max, what)) = limits.into_iter().find(|limit| limit.0.is_some()) {
            return Err(self.error(name, format!("there may be at most {max} {what}")));
        } else if description.rooms.0.is_empty() {
            return Err(self.error_at_field("rooms", "there are no rooms"));
        }
        let rooms = description.rooms.names().zip(0..).collect();
        let rooms_compiler = RoomsCompiler {
            compiler: self,
            description,
            grid,
            tags: Vec::new(),
            variants: Vec::new(),
            rooms,
            domains: FxHashMap::default(),
        };
        Ok(Arc::new(RoomGraph::new(rooms_compiler.spec()?)))
    }
}

impl RoomsCompiler<'_, '_> {
    fn spec(mut self) -> Result<RoomGraphSpec> {
        let description = self.description;
        let templates =
            description.shapes.0.iter().map(|(name, shape)| self.template(name, shape)).collect::<Result<Vec<_>>>()?;
        self.variants =
            templates.iter().zip(0..).flat_map(|(template, position)| template.variants(position)).collect();
        let default = self.domain(&description.default_shapes, None)?;
        let rooms = description.rooms.0.iter().map(|(name, room)| self.room(name, room, &default));
        let rooms = rooms.collect::<Result<Vec<_>>>()?;
        let (types, passages) = self.passages()?;
        if let Some(room) = unreachable_room(rooms.len(), passages.iter().map(|passage| passage.rooms)) {
            let cause = format!("no passages lead from room `{}` to room `{}`", rooms[0].name, rooms[room].name);
            return Err(self.compiler.error(description.rooms.0[room].0.location, cause));
        }
        self.require_simple_enough(&rooms, &types)?;
        let lengths = templates.iter().flat_map(|template| &template.doorways).map(|doorway| doorway.kind.length);
        let narrowest = lengths.filter(|&length| length > 0).min().unwrap_or(1);
        let site = match description.site.as_deref() {
            Some([]) => return Err(self.compiler.error_at_field("site", "the outline encloses nothing")),
            site => site.map(|corners| self.outline(corners, true)).transpose()?,
        };
        let file = self.compiler.source.name.to_string();
        let entrances = description.entrances.iter().map(|entrance| self.entrance(entrance, narrowest));
        Ok(RoomGraphSpec {
            file,
            entrances: entrances.collect::<Result<_>>()?,
            spacing: self.length(description.spacing.as_ref(), "the spacing")?.unwrap_or(0),
            walls: self.compiler.walls(WALL_HEIGHT * f64::from(narrowest) * self.grid)?,
            grid: self.grid,
            tags: self.tags,
            variants: self.variants,
            templates,
            rooms,
            passage_types: types,
            passages,
            site,
        })
    }

    fn position(&self, name: &Name) -> Result<usize> {
        let known = self.rooms.get(&*name.value).copied();
        known.map_or_else(|| self.compiler.look_up(name, &self.description.rooms, "room"), Ok)
    }

    fn room(&mut self, name: &Name, room: &description::Room, default: &Domain) -> Result<RoomSpec> {
        if name.value == CORRIDOR || name.value.is_empty() {
            let error = self.compiler.error(name, format!("a room cannot be called `{}`", name.value));
            return Err(error.help(format!("it needs a name, and `{CORRIDOR}` is that of the parts between rooms")));
        }
        let (mut at, mut turn) = (None, None);
        if let Some(fixed) = &room.fixed {
            let quarters = fixed.turn.as_ref().map_or(Ok(0), |expr| self.quarters(expr))?;
            at = Some(self.point(&fixed.at, MAX_COORDINATE)?);
            turn = Some(GridTurn { quarters, is_mirrored: fixed.mirrored });
        }
        let domain = match (&room.shapes, turn) {
            (None, None) => default.clone(),
            (own, turn) => self.domain(own.as_ref().unwrap_or(&self.description.default_shapes), turn)?,
        };
        if domain.is_empty() {
            let error = self.compiler.error(name, format!("room `{}` has no shapes", name.value));
            return Err(error.help("give it `shapes`, or give all rooms `default_shapes`"));
        }
        let colour = room.colour.as_ref().map(|colour| self.compiler.colour(colour)).transpose()?;
        Ok(RoomSpec { name: name.value.clone(), domain, fixed: at, colour })
    }

    fn passages(&mut self) -> Result<(Vec<PassageType>, Vec<Passage>)> {
        let default = self.domain(&self.description.corridors, None)?;
        let (mut types, mut passages, mut known, mut joined) =
            (Vec::new(), Vec::new(), FxHashMap::default(), FxHashSet::default());
        for Short(path) in &self.description.passages {
            let cause = "a passage needs two rooms";
            match &path.through[..] {
                [] => return Err(self.compiler.error_at_field("passages", cause)),
                [only] => return Err(self.compiler.error(only, cause)),
                _ => {}
            }
            let requirement = DoorRequirement { tag: self.tag(path.tag.as_ref())?, is_one_way: path.one_way };
            let corridors = path.corridors.as_ref().map_or(Ok(default.clone()), |own| self.domain(own, None))?;
            let type_index = *known.entry((requirement, corridors.as_ptr().addr())).or_insert(types.len());
            types.extend((type_index == types.len()).then_some(PassageType { requirement, corridors }));
            for [from, to] in path.through.array_windows() {
                let [a, b] = [self.position(from)?, self.position(to)?];
                if a == b {
                    let cause = format!("a passage cannot lead from `{}` to itself", to.value);
                    return Err(self.compiler.error(to, cause));
                } else if !joined.insert([a.min(b), a.max(b)]) {
                    let cause = format!("there is a passage between `{}` and `{}` already", from.value, to.value);
                    return Err(self.compiler.error(to, cause));
                }
                passages.push(Passage { rooms: [a, b], type_index });
            }
        }
        Ok((types, passages))
    }

    fn entrance(&mut self, entrance: &description::Entrance, narrowest: i32) -> Result<EntranceSpec> {
        let facing = entrance.facing.map(|facing| match facing {
            Compass::North => [0, 1],
            Compass::East => [1, 0],
            Compass::South => [0, -1],
            Compass::West => [-1, 0],
        });
        Ok(EntranceSpec {
            room: self.position(&entrance.room)?,
            tag: self.tag(entrance.tag.as_ref())?,
            facing,
            margin: self.length(entrance.margin.as_ref(), "a margin")?.unwrap_or(0),
            depth: self.length(entrance.depth.as_ref(), "a depth")?.unwrap_or(2 * narrowest),
        })
    }

    fn require_simple_enough(&self, rooms: &[RoomSpec], types: &[PassageType]) -> Result<()> {
        let mut seen = FxHashSet::default();
        let domains = rooms.iter().map(|room| &room.domain).filter(|domain| seen.insert(domain.as_ptr().addr()));
        let variants = domains.flat_map(|domain| domain.iter()).map(|choice| &self.variants[choice.variant]);
        let alone = |variant: &ShapeVariant| space_complexity(variant, std::iter::empty());
        let Some(worst) = variants.max_by(|a, b| alone(a).total_cmp(&alone(b))) else { return Ok(()) };
        let with = |PassageType { corridors, .. }: &PassageType| {
            space_complexity(worst, corridors.iter().map(|choice| &self.variants[choice.variant]))
        };
        if types.iter().any(|passage_type| with(passage_type) > MAX_SPACE_COMPLEXITY) {
            let name = &self.description.shapes.0[worst.template].0;
            let error =
                self.compiler.error(name, format!("there are too many ways to join shape `{}` to another", name.value));
            return Err(error.help("give it fewer corners or doors, or use fewer corridors, with fewer doors"));
        }
        Ok(())
    }
}
