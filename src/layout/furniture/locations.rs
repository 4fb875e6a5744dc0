//! The two operators that offer locations for a unit, within the area that its relations allow.
//!
//! *Scan* lines the unit's edges up with those of what is already there. *Perimeter* slides it along a side that
//! it must be adjacent to. Both add some locations by chance, for what lies between the lines.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::figure::Figure;
use super::scene::{Scene, Spot};
use super::units::Stance;
use super::{Demand, Point, Vector};
use crate::collide::Bounds2;
use crate::search::Random;

/// So many of a unit's stances are tried at a time.
const MOST_STANCES: usize = 24;
/// The share of locations that are not on the lines of a scan.
const BY_CHANCE: f64 = 0.4;
/// A stance with more corners than this is lined up by its extent alone.
const MOST_CORNERS: usize = 24;
/// The nearest so many tethers narrow the area.
const MOST_TETHERS: usize = 6;

/// Offsets at which one side lies on another.
type Rail = [Point; 2];

fn crossing([a, b]: &Rail, [c, d]: &Rail) -> Option<Point> {
    let share = (c - a).perp(&(d - c)) / (b - a).perp(&(d - c));
    (0.0..=1.0).contains(&share).then(|| a + (b - a) * share)
}

impl Scene<'_> {
    /// Nothing if the relation's other thing is not placed.
    fn across<'a>(&'a self, relation: usize, unit: usize, stance: &'a Stance) -> Option<Across<'a>> {
        let ends = self.problem.relation(relation).ends;
        let own = usize::from(self.problem.homes[ends[0].thing].0 != unit);
        let (theirs, at) = self.figure(ends[1 - own].thing)?;
        let figure = &stance.figures[self.problem.homes[ends[own].thing].1];
        Some(Across { own: (figure, ends[own].feature), theirs: (theirs, ends[1 - own].feature), at, is_a: own == 0 })
    }

    /// The offsets that keep a stance within the room's extent, and near enough to what it is tied to. A relation
    /// that would leave none is passed over.
    fn window(&self, unit: usize, stance: &Stance, heeded: &[usize]) -> Option<Bounds2> {
        let (room, slack) = (self.problem.extent, self.problem.slack);
        let whole = Bounds2 { min: room.min - stance.extent.min.coords, max: room.max - stance.extent.max.coords };
        let discs = heeded.iter().filter_map(|&relation| {
            let Demand::Distance(limit) = self.problem.relation(relation).demand else { return None };
            let Across { own, theirs, at, .. } = self.across(relation, unit, stance)?;
            Some((theirs.0.point(theirs.1) + at - own.0.point(own.1).coords, limit))
        });
        let tethers = self.problem.ties[unit].tethers.iter();
        let tethers = tethers.filter_map(|&(other, reach)| Some((self.hub(other)? - stance.hub().coords, reach)));
        let narrowed = |window: Bounds2, (centre, radius): (Point, f64)| {
            Some(window.shared(&Bounds2::around([centre]).grown(radius)))
                .filter(|left| left.size().min() >= 0.0)
                .unwrap_or(window)
        };
        let proper = Bounds2 { max: whole.max.sup(&whole.min), ..whole };
        (whole.size().min() >= -slack).then(|| discs.chain(tethers.take(MOST_TETHERS)).fold(proper, narrowed))
    }

    /// Nothing unless it is an adjacency to something that is placed.
    fn rails(&self, relation: usize, unit: usize, stance: &Stance) -> Option<Vec<Rail>> {
        let is_adjacency = self.problem.relation(relation).demand == Demand::Adjacent;
        let Across { own, theirs, at, is_a } = self.across(relation, unit, stance).filter(|_| is_adjacency)?;
        let mut rails = Vec::new();
        for (own, theirs) in
            own.0.sides(own.1).iter().flat_map(|own| theirs.0.sides(theirs.1).iter().map(move |side| (own, side)))
        {
            let play = if is_a { own.length - theirs.length } else { theirs.length - own.length };
            if (own.normal + theirs.normal).norm() * own.length.min(theirs.length) <= self.problem.slack
                && play >= -self.problem.slack
            {
                let turn = usize::from((own.ends[1] - own.ends[0]).dot(&(theirs.ends[1] - theirs.ends[0])) < 0.0);
                rails.push([0, 1].map(|end| theirs.ends[end] + at - own.ends[end ^ turn].coords));
            }
        }
        Some(rails)
    }

    /// For each axis, the offsets within a window at which an edge of the stance is in line with another's.
    fn lines(&self, stance: &Stance, window: &Bounds2) -> [Vec<f64>; 2] {
        let swept = Bounds2 { min: window.min + stance.extent.min.coords, max: window.max + stance.extent.max.coords };
        let pieces = self.near(&swept).flat_map(|(_, theirs, at)| {
            theirs.solid.iter().map(|block| &block.piece).chain(&theirs.clear).map(move |piece| (piece, at))
        });
        let corners: Vec<Point> =
            pieces.flat_map(|(piece, at)| piece.corners.iter().map(move |corner| corner + at)).collect();
        let own = stance.solid.iter().map(|block| &block.piece).chain(&stance.clear).flat_map(|piece| &piece.corners);
        let own: Vec<Point> = if own.clone().count() <= MOST_CORNERS {
            own.copied().collect()
        } else {
            vec![stance.body.min, stance.body.max]
        };
        [0, 1].map(|axis| {
            let distinct = |points: &[Point]| {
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

    /// About `most` locations for a unit that is lifted. Those that line up come first, and earlier sizes before
    /// later ones. The `heeded` relations narrow them, the first the most surely.
    pub(super) fn locations(&self, unit: usize, heeded: &[usize], most: usize, random: &mut Random) -> Vec<Spot> {
        let own = &self.problem.units[unit];
        let mut stances: Vec<usize> = (0..own.stances.len()).collect();
        if own.is_fixed {
            return stances.into_iter().map(|stance| Spot { stance, ..Spot::default() }).collect();
        }
        stances.shuffle(random);
        let open = stances.into_iter().filter_map(|number| {
            let stance = &own.stances[number];
            let rails: Vec<Vec<Rail>> =
                heeded.iter().filter_map(|&relation| self.rails(relation, unit, stance)).collect();
            let window =
                self.window(unit, stance, heeded).filter(|_| rails.first().is_none_or(|first| !first.is_empty()))?;
            Some((number, window, rails))
        });
        let open: Vec<_> = open.take(MOST_STANCES).collect();
        let (each, mut offered) = (most.div_ceil(open.len().max(1)), Vec::with_capacity(2 * most));
        for (stance, window, rails) in open {
            let mut offer = |rank: u8, at: Point| offered.push((rank, Spot { stance, offset: at.coords }));
            match &rails[..] {
                [] => scan(&self.lines(&own.stances[stance], &window), &window, each, random, &mut offer),
                [first, others @ ..] => {
                    let lines = self.lines(&own.stances[stance], &Bounds2::around(first.concat()).shared(&window));
                    perimeter(first, &others.concat(), &lines, each, random, &mut offer);
                }
            }
        }
        offered.shuffle(random);
        offered.sort_by_key(|&(rank, spot)| (own.stances[spot.stance].choice, rank));
        offered.into_iter().map(|(_, spot)| spot).collect()
    }
}

/// A relation as one of its things sees it: each figure with its side or point.
struct Across<'a> {
    own: (&'a Figure, Option<usize>),
    theirs: (&'a Figure, Option<usize>),
    at: Vector,
    is_a: bool,
}

fn scan(
    [xs, ys]: &[Vec<f64>; 2],
    window: &Bounds2,
    most: usize,
    random: &mut Random,
    offer: &mut impl FnMut(u8, Point),
) {
    let loose = (most as f64 * BY_CHANCE) as usize;
    if xs.len() * ys.len() <= most - loose {
        xs.iter().for_each(|&x| ys.iter().for_each(|&y| offer(0, Point::new(x, y))));
    } else {
        (loose..most).for_each(|_| offer(0, [xs, ys].map(|lines| lines[random.random_range(0..lines.len())]).into()));
    }
    offer(1, window.centre());
    for _ in 0..loose {
        offer(1, window.min + window.size().component_mul(&Vector::new(random.random(), random.random())));
    }
}

/// Along `rails`: their middles, their ends, where they meet `others`, and where they cross the lines of a scan.
fn perimeter(
    rails: &[Rail],
    others: &[Rail],
    lines: &[Vec<f64>; 2],
    most: usize,
    random: &mut Random,
    offer: &mut impl FnMut(u8, Point),
) {
    let each = most.div_ceil(2 * rails.len());
    for rail @ &[from, to] in rails {
        offer(0, nalgebra::center(&from, &to));
        if from == to {
            continue;
        }
        let meetings = others.iter().flat_map(|other| crossing(rail, other).into_iter().chain(*other));
        meetings.chain([from, to]).for_each(|at| offer(1, at));
        let shares = |axis: usize| lines[axis].iter().map(move |line| (line - from[axis]) / (to - from)[axis]);
        let shares: Vec<f64> = shares(0).chain(shares(1)).filter(|share| *share > 0.0 && *share < 1.0).collect();
        shares.sample(random, each).for_each(|share| offer(1, from + (to - from) * *share));
        (0..each.div_ceil(2)).for_each(|_| offer(2, from + (to - from) * random.random::<f64>()));
    }
}
