//! Eastman's two operators, which propose locations for a unit within the area that its relations allow.
//!
//! *Scan* aligns the unit's edges with those of placed units. *Perimeter* slides it along a side that it must be
//! adjacent to. Both add some random locations, to cover what lies between the alignments.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::collide::Bounds2;
use crate::layout::furniture::model::{Footprint, Point2, SpatialKind, UnitVariant, Vector2};
use crate::layout::furniture::scene::{Scene, UnitPose};
use crate::search::Random;

/// The most variants of a unit that are tried at a time.
const MAX_VARIANTS: usize = 24;
/// The fraction of a scan's locations that are random instead of aligned.
const RANDOM_FRACTION: f64 = 0.4;
/// A variant with more corners than this is aligned by its bounding box alone.
const MAX_ALIGNED_CORNERS: usize = 24;
/// Only this many of a unit's tightest distance bounds narrow the area.
const MAX_DISTANCE_BOUNDS: usize = 6;

/// A segment of offsets at which one side lies on another.
type ContactSegment = [Point2; 2];
/// For each axis, the offsets at which an edge of a unit is aligned with another unit's.
type ScanLines = [Vec<f64>; 2];

fn crossing([a, b]: &ContactSegment, [c, d]: &ContactSegment) -> Option<Point2> {
    let share = (c - a).perp(&(d - c)) / (b - a).perp(&(d - c));
    (0.0..=1.0).contains(&share).then(|| a + (b - a) * share)
}

impl Scene<'_> {
    /// Returns `None` if the relation's other entity is not placed.
    fn relation_view<'a>(&'a self, relation: usize, unit: usize, variant: &'a UnitVariant) -> Option<RelationView<'a>> {
        let ends = self.problem.relation(relation).ends;
        let own = usize::from(self.problem.membership[ends[0].entity].0 != unit);
        let (theirs, at) = self.footprint(ends[1 - own].entity)?;
        let footprint = &variant.footprints[self.problem.membership[ends[own].entity].1];
        let [own_feature, their_feature] = [ends[own].feature, ends[1 - own].feature];
        Some(RelationView { own: (footprint, own_feature), theirs: (theirs, their_feature), at, is_a: own == 0 })
    }

    /// The offsets that keep a variant within the room's bounding box, and near enough to its related units. A relation
    /// that would leave no offset is ignored.
    fn window(&self, unit: usize, variant: &UnitVariant, active: &[usize]) -> Option<Bounds2> {
        let (room, epsilon) = (self.problem.extent, self.problem.epsilon);
        let whole = Bounds2 { min: room.min - variant.extent.min.coords, max: room.max - variant.extent.max.coords };
        let discs = active.iter().filter_map(|&relation| {
            let SpatialKind::Distance(limit) = self.problem.relation(relation).kind else { return None };
            let RelationView { own, theirs, at, .. } = self.relation_view(relation, unit, variant)?;
            Some((theirs.0.point(theirs.1) + at - own.0.point(own.1).coords, limit))
        });
        let max_distances = self.problem.relations_of[unit].max_distances.iter();
        let max_distances =
            max_distances.filter_map(|&(other, reach)| Some((self.centre(other)? - variant.centre().coords, reach)));
        let narrowed = |window: Bounds2, (centre, radius): (Point2, f64)| {
            let narrower = window.shared(&Bounds2::around([centre]).grown(radius));
            if narrower.size().min() >= 0.0 { narrower } else { window }
        };
        let proper = Bounds2 { max: whole.max.sup(&whole.min), ..whole };
        (whole.size().min() >= -epsilon)
            .then(|| discs.chain(max_distances.take(MAX_DISTANCE_BOUNDS)).fold(proper, narrowed))
    }

    /// Returns `None` unless the relation is an adjacency to a placed entity.
    fn contacts(&self, relation: usize, unit: usize, variant: &UnitVariant) -> Option<Vec<ContactSegment>> {
        let is_adjacency = self.problem.relation(relation).kind == SpatialKind::Adjacent;
        let RelationView { own, theirs, at, is_a } =
            self.relation_view(relation, unit, variant).filter(|_| is_adjacency)?;
        let mut contacts = Vec::new();
        let their_sides = theirs.0.sides(theirs.1);
        for (own, theirs) in own.0.sides(own.1).iter().flat_map(|own| their_sides.iter().map(move |side| (own, side))) {
            let spare = if is_a { own.length - theirs.length } else { theirs.length - own.length };
            if (own.normal + theirs.normal).norm() * own.length.min(theirs.length) <= self.problem.epsilon
                && spare >= -self.problem.epsilon
            {
                let turn = usize::from((own.ends[1] - own.ends[0]).dot(&(theirs.ends[1] - theirs.ends[0])) < 0.0);
                contacts.push([0, 1].map(|end| theirs.ends[end] + at - own.ends[end ^ turn].coords));
            }
        }
        Some(contacts)
    }

    fn lines(&self, variant: &UnitVariant, window: &Bounds2) -> ScanLines {
        let swept =
            Bounds2 { min: window.min + variant.extent.min.coords, max: window.max + variant.extent.max.coords };
        let pieces = self.near(&swept).flat_map(|(_, theirs, at)| theirs.pieces().map(move |piece| (piece, at)));
        let corners = Vec::from_iter(pieces.flat_map(|(piece, at)| piece.corners.iter().map(move |own| own + at)));
        let own = variant.pieces().flat_map(|piece| &piece.corners);
        let own: Vec<Point2> = if own.clone().count() <= MAX_ALIGNED_CORNERS {
            own.copied().collect()
        } else {
            vec![variant.solid_extent.min, variant.solid_extent.max]
        };
        [0, 1].map(|axis| {
            let distinct = |points: &[Point2]| {
                let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
                values.sort_unstable_by(f64::total_cmp);
                values.dedup();
                values
            };
            let (own, range) = (distinct(&own), window.min[axis]..window.max[axis]);
            let lines = distinct(&corners).into_iter().flat_map(|theirs| own.iter().map(move |own| theirs - own));
            lines.filter(|line| range.contains(line)).chain([range.start, range.end]).collect()
        })
    }

    /// About `count` locations for an unplaced unit, ordered by size and then with aligned ones first. The `active`
    /// relations narrow them, and earlier relations take priority.
    pub(super) fn candidates(&self, unit: usize, active: &[usize], count: usize, rng: &mut Random) -> Vec<UnitPose> {
        let own = &self.problem.units[unit];
        let mut variants: Vec<usize> = (0..own.variants.len()).collect();
        if own.is_fixed {
            return variants.into_iter().map(|variant| UnitPose { variant, ..UnitPose::default() }).collect();
        }
        variants.shuffle(rng);
        let open = variants.into_iter().filter_map(|number| {
            let variant = &own.variants[number];
            let contacts = Vec::from_iter(active.iter().filter_map(|&relation| self.contacts(relation, unit, variant)));
            let can_touch = contacts.first().is_none_or(|first| !first.is_empty());
            Some((number, self.window(unit, variant, active).filter(|_| can_touch)?, contacts))
        });
        let open: Vec<_> = open.take(MAX_VARIANTS).collect();
        let (each, mut proposed) = (count.div_ceil(open.len().max(1)), Vec::with_capacity(2 * count));
        for (variant, window, contacts) in open {
            let mut propose = |rank: u8, at: Point2| proposed.push((rank, UnitPose { variant, offset: at.coords }));
            match &contacts[..] {
                [] => scan(&self.lines(&own.variants[variant], &window), &window, each, rng, &mut propose),
                [first, others @ ..] => {
                    let lines = self.lines(&own.variants[variant], &Bounds2::around(first.concat()).shared(&window));
                    perimeter(first, &others.concat(), &lines, each, rng, &mut propose);
                }
            }
        }
        proposed.shuffle(rng);
        proposed.sort_by_key(|&(rank, location)| (own.variants[location.variant].choice, rank));
        proposed.into_iter().map(|(_, location)| location).collect()
    }
}

/// A relation as seen from one of its entities: each footprint with its side or point.
struct RelationView<'a> {
    own: (&'a Footprint, Option<usize>),
    theirs: (&'a Footprint, Option<usize>),
    at: Vector2,
    is_a: bool,
}

fn scan([xs, ys]: &ScanLines, window: &Bounds2, count: usize, rng: &mut Random, propose: &mut impl FnMut(u8, Point2)) {
    let random_count = (count as f64 * RANDOM_FRACTION) as usize;
    if xs.len() * ys.len() <= count - random_count {
        xs.iter().for_each(|&x| ys.iter().for_each(|&y| propose(0, Point2::new(x, y))));
    } else {
        let mut pick = |lines: &Vec<f64>| lines[rng.random_range(0..lines.len())];
        (random_count..count).for_each(|_| propose(0, Point2::new(pick(xs), pick(ys))));
    }
    propose(1, window.centre());
    for _ in 0..random_count {
        propose(1, window.min + window.size().component_mul(&Vector2::new(rng.random(), rng.random())));
    }
}

/// Proposes the midpoints and ends of `contacts`, and their crossings with `others` and with the lines of a scan.
fn perimeter(
    contacts: &[ContactSegment],
    others: &[ContactSegment],
    lines: &ScanLines,
    count: usize,
    rng: &mut Random,
    propose: &mut impl FnMut(u8, Point2),
) {
    let each = count.div_ceil(2 * contacts.len());
    for contact @ &[from, to] in contacts {
        propose(0, nalgebra::center(&from, &to));
        if from == to {
            continue;
        }
        let meetings = others.iter().flat_map(|other| crossing(contact, other).into_iter().chain(*other));
        meetings.chain([from, to]).for_each(|at| propose(1, at));
        let shares = |axis: usize| lines[axis].iter().map(move |line| (line - from[axis]) / (to - from)[axis]);
        let shares: Vec<f64> = shares(0).chain(shares(1)).filter(|share| *share > 0.0 && *share < 1.0).collect();
        shares.sample(rng, each).for_each(|share| propose(1, from + (to - from) * *share));
        (0..each.div_ceil(2)).for_each(|_| propose(2, from + (to - from) * rng.random::<f64>()));
    }
}
