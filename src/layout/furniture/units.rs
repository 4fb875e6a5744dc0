//! What moves as one: an element or a group, in every size and turn that it can have.

use super::figure::{self, Figure, Motion};
use super::problem::ROOM;
use super::{Demand, End, Point, Relation, Sort, Thing, Vector};
use crate::collide::{Bounds2, ConvexPolygon};
use crate::geometry::convex::Ring;
use crate::geometry::polygon;

/// Of the ways to choose the sizes of a group's members.
pub(crate) const MOST_CHOICES: usize = 64;
/// Turns are added for as long a chain of adjacent things as this, and up to so many for each unit.
const LONGEST_CHAIN: usize = 4;
const MOST_TURNS: usize = 96;
/// In degrees.
const SAME_TURN: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Member {
    pub thing: usize,
    pub at: Vector,
    pub turn: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Mobility {
    /// Its members stand where they are put.
    Fixed,
    /// Quarter turns, those square to the longest wall, and any turn that an adjacency needs.
    Free,
    Turns(Vec<f64>),
}

/// A unit as it is written.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub name: String,
    pub members: Vec<Member>,
    pub mobility: Mobility,
}

#[derive(Clone, Debug)]
pub(super) struct Block {
    pub piece: ConvexPolygon,
    pub height: f64,
}

/// A unit in one size and one turn.
#[derive(Clone, Debug)]
pub(super) struct Stance {
    /// Earlier sizes have lower numbers.
    pub choice: usize,
    pub turn: f64,
    pub figures: Vec<Figure>,
    pub solid: Vec<Block>,
    /// The use-spaces.
    pub clear: Vec<ConvexPolygon>,
    /// Of the solid, and of that with the use-spaces.
    pub body: Bounds2,
    pub extent: Bounds2,
}

#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub name: String,
    pub things: Vec<usize>,
    /// None if its members cannot but get in each other's way.
    pub stances: Vec<Stance>,
    pub is_fixed: bool,
    /// The least of its sizes.
    pub area: f64,
}

impl Stance {
    /// The point by which the unit is tethered.
    pub fn hub(&self) -> Point {
        if self.solid.is_empty() { self.figures[0].centre } else { self.body.centre() }
    }

    /// How deep its solid and use-spaces and those of another, which is moved by `shift`, reach into each other.
    pub fn depth(&self, other: &Self, shift: Vector, slack: f64) -> f64 {
        let mut sum = 0.0;
        let mut add = |depth: f64| sum += if depth > slack { depth } else { 0.0 };
        for theirs in &other.solid {
            self.solid.iter().for_each(|own| add(own.piece.depth(&theirs.piece, shift)));
            self.clear.iter().for_each(|own| add(own.depth(&theirs.piece, shift)));
        }
        for theirs in &other.clear {
            self.solid.iter().for_each(|own| add(own.piece.depth(theirs, shift)));
        }
        sum
    }

    fn join(mut self, other: Self) -> Self {
        self.figures.extend(other.figures);
        self.solid.extend(other.solid);
        self.clear.extend(other.clear);
        let both = |a: Bounds2, b: Bounds2| Bounds2::around([a.min, a.max, b.min, b.max]);
        Self { body: both(self.body, other.body), extent: both(self.extent, other.extent), ..self }
    }
}

/// The convex pieces of a form's solid, and of its use-spaces.
type Pieces = [Vec<Ring>; 2];

fn alone(thing: &Thing, size: usize, [solid, clear]: &Pieces, motion: Motion) -> Stance {
    let (form, is_room) = (&thing.forms[size], thing.sort == Sort::Room);
    let solid: Vec<Block> = solid.iter().map(|ring| Block { piece: motion.piece(ring), height: form.height }).collect();
    let clear: Vec<ConvexPolygon> = clear.iter().map(|ring| motion.piece(ring)).collect();
    let corners = || solid.iter().flat_map(|block| block.piece.corners.iter().copied());
    let (body, extent) =
        (Bounds2::around(corners()), Bounds2::around(corners().chain(clear.iter().flat_map(|c| c.corners.clone()))));
    Stance { choice: 0, turn: 0.0, figures: vec![Figure::new(form, motion, is_room)], solid, clear, body, extent }
}

impl Unit {
    pub fn new(group: &Group, turns: &[f64], things: &[Thing], slack: f64) -> Self {
        let cut = |thing: &Thing| -> Vec<Pieces> {
            let solid = if thing.sort == Sort::Room { figure::surroundings } else { figure::pieces };
            let forms = thing.forms.iter();
            forms
                .map(|form| [solid(&form.outline), form.use_spaces.iter().flat_map(figure::pieces).collect()])
                .collect()
        };
        let members: Vec<_> =
            group.members.iter().map(|own| (own, &things[own.thing], cut(&things[own.thing]))).collect();
        let stance = |choice: usize, turn: f64| {
            let (mut rest, mut whole) = (choice, None::<Stance>);
            for (member, thing, pieces) in &members {
                let size = rest % pieces.len();
                rest /= pieces.len();
                let motion =
                    Motion { turn, ..Motion::default() }.after(Motion { turn: member.turn, origin: member.at });
                let own = alone(thing, size, &pieces[size], motion);
                whole = Some(match whole {
                    Some(whole) if whole.depth(&own, Vector::zeros(), slack) > 0.0 => return None,
                    Some(whole) => whole.join(own),
                    None => own,
                });
            }
            whole.map(|whole| Stance { choice, turn, ..whole })
        };
        let choices = 0..members.iter().map(|(.., pieces)| pieces.len()).product();
        let least = |thing: &Thing| thing.forms.iter().map(|form| form.area()).fold(f64::INFINITY, f64::min);
        Self {
            name: group.name.clone(),
            things: group.members.iter().map(|member| member.thing).collect(),
            stances: choices.flat_map(|choice| turns.iter().filter_map(move |&turn| stance(choice, turn))).collect(),
            is_fixed: matches!(group.mobility, Mobility::Fixed),
            area: members.iter().map(|&(_, thing, _)| least(thing)).sum(),
        }
    }

    /// Whether there is anything to choose.
    pub fn is_movable(&self) -> bool {
        !self.is_fixed || self.stances.len() != 1
    }

    /// The stance of the same size that is turned further by so much.
    pub fn turned(&self, stance: usize, by: f64) -> Option<usize> {
        let Stance { choice, turn, .. } = self.stances[stance];
        self.stances.iter().position(|other| other.choice == choice && is_same_turn(other.turn, turn + by))
    }
}

fn is_same_turn(a: f64, b: f64) -> bool {
    (a - b + SAME_TURN).rem_euclid(360.0) <= 2.0 * SAME_TURN
}

/// The turns of each group. A free one also gets those that lay its sides against slanted walls and sides.
pub(super) fn turns(
    groups: &[Group],
    things: &[Thing],
    homes: &[(usize, usize)],
    relations: &[Relation],
) -> Vec<Vec<f64>> {
    let wall = polygon::sides(&things[ROOM].forms[0].outline)
        .map(|(from, to)| to - from)
        .reduce(|a, b| if b.norm() > a.norm() { b } else { a });
    let slant = wall.map_or(0.0, |wall| wall.y.atan2(wall.x).to_degrees().rem_euclid(90.0));
    let slants = if is_same_turn(4.0 * slant, 0.0) { vec![0.0] } else { vec![0.0, slant] };
    let given = |group: &Group| match &group.mobility {
        Mobility::Fixed => vec![0.0],
        Mobility::Free => slants.iter().flat_map(|slant| [0.0, 90.0, 180.0, 270.0].map(|turn| slant + turn)).collect(),
        Mobility::Turns(turns) => turns.clone(),
    };
    // Of the normals of an end's sides, while its group is not turned.
    let bearings = |end: End| -> Vec<f64> {
        let (thing, (group, member)) = (&things[end.thing], homes[end.thing]);
        let base = groups[group].members[member].turn + if thing.sort == Sort::Room { 180.0 } else { 0.0 };
        let of_form = |form: &super::Form| {
            let sides = end.feature.map_or(0..form.outline.len(), |side| side..side + 1);
            Vec::from_iter(
                sides.map(|side| form.normal(side)).map(|normal| base + normal.y.atan2(normal.x).to_degrees()),
            )
        };
        thing.forms.iter().flat_map(of_form).take(MOST_TURNS).collect()
    };
    let mut turns: Vec<Vec<f64>> = groups.iter().map(given).collect();
    let adjacent = relations.iter().filter(|relation| relation.demand == Demand::Adjacent);
    let pairs: Vec<_> = adjacent.flat_map(|Relation { ends: [a, b], .. }| [[*a, *b], [*b, *a]]).collect();
    for &[leader, follower] in pairs.iter().cycle().take(LONGEST_CHAIN * pairs.len()) {
        let (group, [theirs, own]) = (homes[follower.thing].0, [leader, follower].map(bearings));
        let (leads, known) = (turns[homes[leader.thing].0].clone(), &mut turns[group]);
        let needed = leads.iter().flat_map(|lead| theirs.iter().map(move |theirs| lead + theirs + 180.0));
        for turn in needed.flat_map(|facing| own.iter().map(move |own| facing - own)).take(MOST_TURNS * MOST_TURNS) {
            let turn = if is_same_turn(turn, turn.round()) { turn.round() } else { turn }.rem_euclid(360.0);
            if known.len() >= MOST_TURNS || !matches!(groups[group].mobility, Mobility::Free) {
                break;
            } else if !known.iter().any(|&known| is_same_turn(known, turn)) {
                known.push(turn);
            }
        }
    }
    turns
}
