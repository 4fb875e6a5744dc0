//! Design units: an element or a group that moves as one, in every size and turn that it can have.

use super::footprint::{Footprint, FootprintSpec, Point2, RigidMotion, Vector2, convex_pieces, exterior_pieces};
use super::relation::{ROOM, RelationEnd, SpatialKind, SpatialRelation};
use super::spec::{ArrangementSpec, Entity, EntityKind, Mobility, UnitSpec};
use crate::collide::{Bounds2, ConvexPolygon};
use crate::geometry::convex::Ring;
use crate::geometry::polygon;

/// Turns are propagated along chains of this many adjacencies, until a unit has the maximum number.
const MAX_ADJACENCY_DEPTH: usize = 4;
const MAX_TURNS: usize = 96;
const TOLERANCE_DEGREES: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct SolidPiece {
    pub piece: ConvexPolygon,
    pub height: f64,
}

/// A unit in one size and one turn.
#[derive(Clone, Debug)]
pub(crate) struct UnitVariant {
    /// Which combination of its members' sizes this is. Earlier sizes have lower numbers.
    pub choice: usize,
    pub turn: f64,
    pub footprints: Vec<Footprint>,
    pub solid: Vec<SolidPiece>,
    pub use_spaces: Vec<ConvexPolygon>,
    /// The bounding box of the solid, and that of the solid and the use-spaces together.
    pub solid_extent: Bounds2,
    pub extent: Bounds2,
}

#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub name: String,
    pub entities: Vec<usize>,
    /// Empty if the members overlap each other in every size.
    pub variants: Vec<UnitVariant>,
    pub is_fixed: bool,
    /// The area of its smallest size.
    pub area: f64,
}

impl UnitVariant {
    /// The point from which distance bounds are measured.
    pub fn centre(&self) -> Point2 {
        if self.solid.is_empty() { self.footprints[0].centre } else { self.solid_extent.centre() }
    }

    /// The convex pieces of the solid and of the use-spaces.
    pub fn pieces(&self) -> impl Iterator<Item = &ConvexPolygon> + Clone {
        self.solid.iter().map(|solid| &solid.piece).chain(&self.use_spaces)
    }

    /// The total penetration depth with `other`, which is moved by `shift`. Two use-spaces may overlap each other.
    pub fn depth(&self, other: &Self, shift: Vector2, epsilon: f64) -> f64 {
        let mut sum = 0.0;
        let mut add = |depth: f64| sum += if depth > epsilon { depth } else { 0.0 };
        for theirs in &other.solid {
            self.solid.iter().for_each(|own| add(own.piece.depth(&theirs.piece, shift)));
            self.use_spaces.iter().for_each(|own| add(own.depth(&theirs.piece, shift)));
        }
        for theirs in &other.use_spaces {
            self.solid.iter().for_each(|own| add(own.piece.depth(theirs, shift)));
        }
        sum
    }

    fn join(mut self, other: Self) -> Self {
        self.footprints.extend(other.footprints);
        self.solid.extend(other.solid);
        self.use_spaces.extend(other.use_spaces);
        let both = |a: Bounds2, b: Bounds2| Bounds2::around([a.min, a.max, b.min, b.max]);
        self.solid_extent = both(self.solid_extent, other.solid_extent);
        Self { extent: both(self.extent, other.extent), ..self }
    }
}

/// The convex pieces of a footprint's solid, and of its use-spaces.
type Pieces = [Vec<Ring>; 2];

fn single_member(entity: &Entity, size: usize, [solid, use_spaces]: &Pieces, motion: RigidMotion) -> UnitVariant {
    let (spec, is_room) = (&entity.sizes[size], entity.kind == EntityKind::Room);
    let solid = Vec::from_iter(solid.iter().map(|ring| SolidPiece { piece: motion.piece(ring), height: spec.height }));
    let use_spaces: Vec<ConvexPolygon> = use_spaces.iter().map(|ring| motion.piece(ring)).collect();
    let corners = || solid.iter().flat_map(|solid| solid.piece.corners.iter().copied());
    let solid_extent = Bounds2::around(corners());
    let extent = Bounds2::around(corners().chain(use_spaces.iter().flat_map(|piece| piece.corners.clone())));
    let footprints = vec![Footprint::new(spec, motion, is_room)];
    UnitVariant { choice: 0, turn: 0.0, footprints, solid, use_spaces, solid_extent, extent }
}

impl Unit {
    pub fn new(group: &UnitSpec, turns: &[f64], entities: &[Entity], epsilon: f64) -> Self {
        let cut = |entity: &Entity| -> Vec<Pieces> {
            let solid = if entity.kind == EntityKind::Room { exterior_pieces } else { convex_pieces };
            let use_spaces = |spec: &FootprintSpec| spec.use_spaces.iter().flat_map(convex_pieces).collect();
            entity.sizes.iter().map(|spec| [solid(&spec.outline), use_spaces(spec)]).collect()
        };
        let members: Vec<_> =
            group.members.iter().map(|own| (own, &entities[own.entity], cut(&entities[own.entity]))).collect();
        let variant = |choice: usize, turn: f64| {
            let (mut rest, mut whole) = (choice, None::<UnitVariant>);
            for (member, entity, pieces) in &members {
                let size = rest % pieces.len();
                rest /= pieces.len();
                let motion = RigidMotion::rotation(turn).after(RigidMotion { turn: member.turn, origin: member.at });
                let own = single_member(entity, size, &pieces[size], motion);
                whole = Some(match whole {
                    Some(whole) if whole.depth(&own, Vector2::zeros(), epsilon) > 0.0 => return None,
                    Some(whole) => whole.join(own),
                    None => own,
                });
            }
            whole.map(|whole| UnitVariant { choice, turn, ..whole })
        };
        let choices = 0..members.iter().map(|(.., pieces)| pieces.len()).product();
        let min_area = |entity: &Entity| entity.sizes.iter().map(|spec| spec.area()).fold(f64::INFINITY, f64::min);
        Self {
            name: group.name.clone(),
            entities: group.members.iter().map(|member| member.entity).collect(),
            variants: choices.flat_map(|choice| turns.iter().filter_map(move |&turn| variant(choice, turn))).collect(),
            is_fixed: matches!(group.mobility, Mobility::Fixed),
            area: members.iter().map(|&(_, entity, _)| min_area(entity)).sum(),
        }
    }

    /// Whether the unit has more than one possible location or variant.
    pub fn is_movable(&self) -> bool {
        !self.is_fixed || self.variants.len() != 1
    }

    /// The variant of the same size that is turned `by` degrees further.
    pub fn turned(&self, variant: usize, by: f64) -> Option<usize> {
        let UnitVariant { choice, turn, .. } = self.variants[variant];
        let is_match = |other: &UnitVariant| other.choice == choice && is_same_turn(other.turn, turn + by);
        if by == 0.0 { Some(variant) } else { self.variants.iter().position(is_match) }
    }
}

fn is_same_turn(a: f64, b: f64) -> bool {
    (a - b + TOLERANCE_DEGREES).rem_euclid(360.0) <= 2.0 * TOLERANCE_DEGREES
}

/// The turns that each unit may take. A free unit also gets those that lay its sides against slanted walls and sides.
pub(crate) fn allowed_turns(spec: &ArrangementSpec, membership: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let ArrangementSpec { groups, entities, relations, .. } = spec;
    let walls = polygon::sides(&entities[ROOM].sizes[0].outline).map(|(from, to)| to - from);
    let wall = walls.reduce(|a, b| if b.norm() > a.norm() { b } else { a });
    let slant = wall.map_or(0.0, |wall| wall.y.atan2(wall.x).to_degrees().rem_euclid(90.0));
    let slants = if is_same_turn(4.0 * slant, 0.0) { vec![0.0] } else { vec![0.0, slant] };
    let given = |group: &UnitSpec| match &group.mobility {
        Mobility::Fixed => vec![0.0],
        Mobility::Free => slants.iter().flat_map(|slant| [0.0, 90.0, 180.0, 270.0].map(|turn| slant + turn)).collect(),
        Mobility::Turns(turns) => turns.clone(),
    };
    // The angles of the normals of an end's sides, while its unit is not turned.
    let normal_angles = |end: RelationEnd| -> Vec<f64> {
        let (entity, (group, member)) = (&entities[end.entity], membership[end.entity]);
        let base = groups[group].members[member].turn + if entity.kind == EntityKind::Room { 180.0 } else { 0.0 };
        let of_size = |spec: &FootprintSpec| {
            let sides = end.feature.map_or(0..spec.outline.len(), |side| side..side + 1);
            let normals = sides.map(|side| spec.normal(side));
            Vec::from_iter(normals.map(|normal| base + normal.y.atan2(normal.x).to_degrees()))
        };
        entity.sizes.iter().flat_map(of_size).take(MAX_TURNS).collect()
    };
    let mut turns: Vec<Vec<f64>> = groups.iter().map(given).collect();
    let adjacent = relations.iter().filter(|relation| relation.kind == SpatialKind::Adjacent);
    let pairs: Vec<_> = adjacent.flat_map(|SpatialRelation { ends: [a, b], .. }| [[*a, *b], [*b, *a]]).collect();
    for &[leader, follower] in pairs.iter().cycle().take(MAX_ADJACENCY_DEPTH * pairs.len()) {
        let (group, [theirs, own]) = (membership[follower.entity].0, [leader, follower].map(normal_angles));
        let (leads, known) = (turns[membership[leader.entity].0].clone(), &mut turns[group]);
        let needed = leads.iter().flat_map(|lead| theirs.iter().map(move |theirs| lead + theirs + 180.0));
        for turn in needed.flat_map(|facing| own.iter().map(move |own| facing - own)).take(MAX_TURNS * MAX_TURNS) {
            let turn = if is_same_turn(turn, turn.round()) { turn.round() } else { turn }.rem_euclid(360.0);
            if known.len() >= MAX_TURNS || !matches!(groups[group].mobility, Mobility::Free) {
                break;
            } else if !known.iter().any(|&known| is_same_turn(known, turn)) {
                known.push(turn);
            }
        }
    }
    turns
}
