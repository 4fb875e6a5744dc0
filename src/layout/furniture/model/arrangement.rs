//! An arrangement problem, with the tables that the search looks up.

use petgraph::graph::{NodeIndex, UnGraph};

use super::footprint::Footprint;
use super::relation::{ROOM, RelationEnd, SpatialKind, SpatialRelation};
use super::spec::{ArrangementSpec, Entity, EntityKind};
use super::units::{Unit, UnitVariant, allowed_turns};
use crate::collide::Bounds2;

/// The search's tolerance as a fraction of the final check's, so that what the search finds passes easily.
const EPSILON_FRACTION: f64 = 0.01;

#[derive(Default)]
pub(crate) struct UnitRelations {
    /// The hard local relations, ordered so that those that rule out the most for their cost come first.
    pub local: Vec<usize>,
    /// Relations of every kind, including wishes.
    pub all: Vec<usize>,
    /// Other units, each with the maximum distance between the two centres that chains of hard relations allow.
    pub max_distances: Vec<(usize, f64)>,
}

pub(crate) struct Arrangement {
    pub spec: ArrangementSpec,
    pub units: Vec<Unit>,
    /// For each entity, its unit and its index among that unit's members.
    pub membership: Vec<(usize, usize)>,
    pub relations_of: Vec<UnitRelations>,
    /// For each relation, the estimated fraction of the floor that satisfies it.
    pub floor_fractions: Vec<f64>,
    /// The hard sight relations, the hard access relations, and the wishes of any kind.
    pub sights: Vec<usize>,
    pub accesses: Vec<usize>,
    pub wishes: Vec<usize>,
    pub movable: Vec<usize>,
    /// The room's bounding box.
    pub extent: Bounds2,
    /// The mean square root of the elements' areas.
    pub mean_size: f64,
    /// The search treats lengths up to this as zero.
    pub epsilon: f64,
}

impl Arrangement {
    pub fn new(spec: ArrangementSpec) -> Self {
        let ArrangementSpec { entities, groups, relations, .. } = &spec;
        let mut membership = vec![(0, 0); entities.len()];
        for (unit, group) in groups.iter().enumerate() {
            for (position, member) in group.members.iter().enumerate() {
                membership[member.entity] = (unit, position);
            }
        }
        let (epsilon, room) = (EPSILON_FRACTION * spec.constraints.tolerance.distance(), &entities[ROOM].sizes[0]);
        let turns = allowed_turns(&spec, &membership);
        let units: Vec<Unit> =
            groups.iter().zip(&turns).map(|(group, turns)| Unit::new(group, turns, entities, epsilon)).collect();
        let areas = entities.iter().filter(|own| own.kind == EntityKind::Element).map(|own| own.sizes[0].area());
        let listed = |is_listed: fn(&SpatialRelation) -> bool| -> Vec<usize> {
            (0..relations.len()).filter(|&number| is_listed(&relations[number])).collect()
        };
        let mut problem = Self {
            relations_of: Vec::new(),
            floor_fractions: relations.iter().map(|relation| relation.floor_fraction(room.area())).collect(),
            sights: listed(|relation| relation.is_hard() && matches!(relation.kind, SpatialKind::Sight(_))),
            accesses: listed(|relation| relation.is_hard() && matches!(relation.kind, SpatialKind::Access(_))),
            wishes: listed(|relation| relation.wish.is_some()),
            movable: (0..units.len()).filter(|&unit| units[unit].is_movable()).collect(),
            extent: Bounds2::around(room.outline.iter().copied()),
            mean_size: areas.clone().map(f64::sqrt).sum::<f64>() / areas.count().max(1) as f64,
            epsilon,
            units,
            membership,
            spec,
        };
        problem.relations_of = problem.index_relations();
        problem
    }

    pub fn relation(&self, number: usize) -> &SpatialRelation {
        &self.spec.relations[number]
    }

    pub fn elements(&self) -> impl Iterator<Item = (usize, &Entity)> {
        self.spec.entities.iter().enumerate().filter(|(_, entity)| entity.kind == EntityKind::Element)
    }

    pub fn is_furniture(&self, unit: usize) -> bool {
        self.spec.entities[self.units[unit].entities[0]].kind == EntityKind::Element
    }

    pub fn units_of(&self, relation: usize) -> [usize; 2] {
        self.relation(relation).ends.map(|end| self.membership[end.entity].0)
    }

    /// The unit at a relation's other end.
    pub fn partner(&self, relation: usize, unit: usize) -> usize {
        let [a, b] = self.units_of(relation);
        if a == unit { b } else { a }
    }

    /// An entity's footprint in each variant of its unit.
    pub fn footprints(&self, entity: usize) -> impl Iterator<Item = &Footprint> + Clone {
        let (unit, member) = self.membership[entity];
        self.units[unit].variants.iter().map(move |variant| &variant.footprints[member])
    }

    /// The maximum distance that a relation allows between the centres of its units.
    fn max_distance(&self, relation: &SpatialRelation) -> Option<f64> {
        let radius = |end: RelationEnd| {
            let (unit, member) = self.membership[end.entity];
            let of_variant = |variant: &UnitVariant| {
                let (footprint, centre) = (&variant.footprints[member], variant.centre());
                match relation.kind {
                    SpatialKind::Distance(_) => (footprint.point(end.feature) - centre).norm(),
                    _ => footprint.corners().map(|corner| (corner - centre).norm()).fold(0.0, f64::max),
                }
            };
            self.units[unit].variants.iter().map(of_variant).fold(0.0, f64::max)
        };
        let radii = || relation.ends.map(radius).iter().sum::<f64>();
        match relation.kind {
            _ if relation.wish.is_some() || relation.ends[0].entity == ROOM => None,
            SpatialKind::Distance(limit) => Some(radii() + limit),
            SpatialKind::Adjacent => Some(radii()),
            _ => None,
        }
    }

    fn index_relations(&self) -> Vec<UnitRelations> {
        let mut relations_of: Vec<UnitRelations> = self.units.iter().map(|_| UnitRelations::default()).collect();
        let mut graph = UnGraph::<(), f64>::default();
        self.units.iter().for_each(|_| _ = graph.add_node(()));
        for (number, relation) in self.spec.relations.iter().enumerate() {
            let [a, b] = self.units_of(number);
            for unit in [Some(a), (b != a).then_some(b)].into_iter().flatten() {
                relations_of[unit].all.push(number);
                relations_of[unit].local.extend((relation.is_hard() && relation.kind.is_local()).then_some(number));
            }
            if let Some(max_distance) = self.max_distance(relation) {
                graph.add_edge(NodeIndex::new(a), NodeIndex::new(b), max_distance);
            }
        }
        let cost = |&number: &usize| self.relation(number).cost() / (1.0 - self.floor_fractions[number]);
        for (unit, own) in relations_of.iter_mut().enumerate() {
            own.local.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
            let reaches = petgraph::algo::dijkstra(&graph, NodeIndex::new(unit), None, |edge| *edge.weight());
            own.max_distances = reaches.into_iter().map(|(other, reach)| (other.index(), reach)).collect();
            own.max_distances.retain(|&(other, reach)| other != unit && reach < self.extent.size().norm());
            own.max_distances.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        }
        relations_of
    }
}
