//! A room, what goes in it and what is asked of that, with all that can be worked out before a search.

use petgraph::graph::{NodeIndex, UnGraph};

use super::figure::Figure;
use super::units::{self, Unit};
use super::{Demand, End, Form, Group, Relation};
use crate::collide::Bounds2;
use crate::design::{Colour, Constraints, Design, Door, Walls};
use crate::error::Source;

pub(crate) const MOST_ELEMENTS: usize = 1000;
/// The room is the first thing, and the first unit.
pub(super) const ROOM: usize = 0;
/// The search is this much stricter than the final check, so that what it finds passes with ease.
const STRICTNESS: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Room,
    Obstacle,
    /// A point. That of a door has the floor before it as its use-space.
    Place,
    Element,
}

/// Anything that a relation can name.
#[derive(Clone, Debug)]
pub(crate) struct Thing {
    pub name: String,
    pub sort: Sort,
    pub forms: Vec<Form>,
    pub colour: Option<Colour>,
}

/// All that a document says.
pub(crate) struct Brief {
    pub source: Source,
    pub things: Vec<Thing>,
    /// Each thing is in one.
    pub groups: Vec<Group>,
    pub relations: Vec<Relation>,
    pub doors: Vec<Door>,
    pub walls: Walls,
    pub blank: Design,
    pub constraints: Constraints,
}

/// The relations of one unit.
#[derive(Default)]
pub(super) struct Ties {
    /// The hard local ones, with those first that rule out the most for their cost.
    pub local: Vec<usize>,
    /// Those of any kind, wishes too.
    pub all: Vec<usize>,
    /// Units whose hubs cannot be farther from its own than so much, because of some chain of hard relations.
    pub tethers: Vec<(usize, f64)>,
}

pub(crate) struct Arrangement {
    pub(super) brief: Brief,
    pub(super) units: Vec<Unit>,
    /// For each thing, its unit and its position in that.
    pub(super) homes: Vec<(usize, usize)>,
    pub(super) ties: Vec<Ties>,
    /// For each relation, the share of the floor that it leaves.
    pub(super) shares: Vec<f64>,
    /// Hard relations of these two kinds, and wishes of any.
    pub(super) sights: Vec<usize>,
    pub(super) accesses: Vec<usize>,
    pub(super) wishes: Vec<usize>,
    pub(super) movable: Vec<usize>,
    /// Of the room.
    pub(super) extent: Bounds2,
    /// The side of an element of middling size.
    pub(super) grain: f64,
    /// The length that the search takes for nothing.
    pub(super) slack: f64,
}

impl Arrangement {
    pub fn new(brief: Brief) -> Self {
        let Brief { things, groups, relations, .. } = &brief;
        let mut homes = vec![(0, 0); things.len()];
        for (unit, group) in groups.iter().enumerate() {
            group.members.iter().enumerate().for_each(|(position, member)| homes[member.thing] = (unit, position));
        }
        let (slack, room) = (STRICTNESS * brief.constraints.tolerance.distance(), &things[ROOM].forms[0]);
        let turns = units::turns(groups, things, &homes, relations);
        let units: Vec<Unit> =
            groups.iter().zip(&turns).map(|(group, turns)| Unit::new(group, turns, things, slack)).collect();
        let areas = things.iter().filter(|thing| thing.sort == Sort::Element).map(|thing| thing.forms[0].area());
        let listed = |is_listed: fn(&Relation) -> bool| -> Vec<usize> {
            (0..relations.len()).filter(|&number| is_listed(&relations[number])).collect()
        };
        let mut problem = Self {
            ties: Vec::new(),
            shares: relations.iter().map(|own| own.share(room.area(), own.ends[0].thing == ROOM)).collect(),
            sights: listed(|relation| relation.wish.is_none() && matches!(relation.demand, Demand::Sight(_))),
            accesses: listed(|relation| relation.wish.is_none() && matches!(relation.demand, Demand::Access(_))),
            wishes: listed(|relation| relation.wish.is_some()),
            movable: (0..units.len()).filter(|&unit| units[unit].is_movable()).collect(),
            extent: Bounds2::around(room.outline.iter().copied()),
            grain: areas.clone().map(f64::sqrt).sum::<f64>() / areas.count().max(1) as f64,
            slack,
            units,
            homes,
            brief,
        };
        problem.ties = problem.tie();
        problem
    }

    pub(super) fn relation(&self, number: usize) -> &Relation {
        &self.brief.relations[number]
    }

    pub(super) fn is_furniture(&self, unit: usize) -> bool {
        self.brief.things[self.units[unit].things[0]].sort == Sort::Element
    }

    /// The units of a relation's two things.
    pub(super) fn units_of(&self, relation: usize) -> [usize; 2] {
        self.relation(relation).ends.map(|end| self.homes[end.thing].0)
    }

    /// The unit at a relation's other end.
    pub(super) fn partner(&self, relation: usize, unit: usize) -> usize {
        let [a, b] = self.units_of(relation);
        if a == unit { b } else { a }
    }

    /// A thing in each stance of its unit.
    pub(super) fn figures(&self, thing: usize) -> impl Iterator<Item = &Figure> + Clone {
        let (unit, member) = self.homes[thing];
        self.units[unit].stances.iter().map(move |stance| &stance.figures[member])
    }

    /// How far apart a relation lets the hubs of its units be.
    fn leash(&self, relation: &Relation) -> Option<f64> {
        let arm = |end: End| {
            let (unit, member) = self.homes[end.thing];
            let of_stance = |stance: &units::Stance| {
                let (figure, hub) = (&stance.figures[member], stance.hub());
                match relation.demand {
                    Demand::Distance(_) => (figure.point(end.feature) - hub).norm(),
                    _ => figure.corners().map(|corner| (corner - hub).norm()).fold(0.0, f64::max),
                }
            };
            self.units[unit].stances.iter().map(of_stance).fold(0.0, f64::max)
        };
        let arms = || relation.ends.map(arm).iter().sum::<f64>();
        match relation.demand {
            _ if relation.wish.is_some() || relation.ends[0].thing == ROOM => None,
            Demand::Distance(limit) => Some(arms() + limit),
            Demand::Adjacent => Some(arms()),
            _ => None,
        }
    }

    fn tie(&self) -> Vec<Ties> {
        let mut ties: Vec<Ties> = self.units.iter().map(|_| Ties::default()).collect();
        let mut leashes = UnGraph::<(), f64>::default();
        self.units.iter().for_each(|_| _ = leashes.add_node(()));
        for (number, relation) in self.brief.relations.iter().enumerate() {
            let [a, b] = self.units_of(number);
            for unit in [Some(a), (b != a).then_some(b)].into_iter().flatten() {
                ties[unit].all.push(number);
                ties[unit].local.extend((relation.wish.is_none() && relation.demand.is_local()).then_some(number));
            }
            if let Some(leash) = self.leash(relation) {
                leashes.add_edge(NodeIndex::new(a), NodeIndex::new(b), leash);
            }
        }
        let price = |&number: &usize| self.relation(number).cost() / (1.0 - self.shares[number]);
        for (unit, own) in ties.iter_mut().enumerate() {
            own.local.sort_by(|a, b| price(a).total_cmp(&price(b)));
            let reaches = petgraph::algo::dijkstra(&leashes, NodeIndex::new(unit), None, |edge| *edge.weight());
            own.tethers = reaches.into_iter().map(|(other, reach)| (other.index(), reach)).collect();
            own.tethers.retain(|&(other, reach)| other != unit && reach < self.extent.size().norm());
            own.tethers.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        }
        ties
    }
}
