//! Access: whether a disc can travel from one thing to another, and if not, where the way is too narrow.
//!
//! There is no grid, so a passage of exactly the disc's width will do. Two convex pieces that are nearer than that
//! width form a barrier. Two places for the disc are cut off from each other just if some closed chain of barriers
//! goes round one and not the other, which shows in how often a ray from each crosses the chain. Barriers are
//! added from the narrowest up, so the one that cuts off the last pair is the widest way that there is.

use super::scene::{Cause, Fault, Scene};
use super::{Demand, Point, Vector};
use crate::collide::{Bounds2, ConvexPolygon};
use crate::geometry::transform;

/// Of the places at each end. Together they are the bits of a word.
const MOST_STARTS: usize = 32;
/// Along a side, places are tried half a radius apart, and no more than so many.
const MOST_ALONG: f64 = 24.0;
/// Round a point.
const DIRECTIONS: u32 = 16;

struct Piece<'a> {
    unit: usize,
    convex: &'a ConvexPolygon,
    offset: Vector,
    extent: Bounds2,
}

/// Union-find over pieces. Each link knows, for every start, whether its ray crosses the link an odd number of times.
struct Chains(Vec<(usize, u64)>);

impl Chains {
    fn root(&self, mut piece: usize) -> (usize, u64) {
        let mut crossings = 0;
        while self.0[piece].0 != piece {
            (piece, crossings) = (self.0[piece].0, crossings ^ self.0[piece].1);
        }
        (piece, crossings)
    }

    /// If the link closes a chain, the starts that it goes round.
    fn link(&mut self, [a, b]: [usize; 2], crossings: u64) -> Option<u64> {
        let [(a, to_a), (b, to_b)] = [a, b].map(|piece| self.root(piece));
        if a != b {
            self.0[a.max(b)] = (a.min(b), to_a ^ to_b ^ crossings);
        }
        (a == b).then_some(to_a ^ to_b ^ crossings)
    }
}

/// The starts whose rays along x cross a path an odd number of times.
fn crossings(path: [Point; 4], starts: &[Point]) -> u64 {
    let is_odd = |start: &Point| {
        let crosses = |step: &&[Point]| {
            let (a, b) = (step[0] - start, step[1] - start);
            (a.y > 0.0) != (b.y > 0.0) && (a.perp(&b) > 0.0) == (b.y > 0.0)
        };
        path.windows(2).filter(crosses).count() % 2 == 1
    };
    starts.iter().rev().fold(0, |mask, start| mask << 1 | u64::from(is_odd(start)))
}

impl Scene<'_> {
    /// Rows of places for the centre of a disc that touches a thing. They include those where it just fits between
    /// two corners.
    fn berths(&self, thing: usize, radius: f64, near: &[&Piece]) -> Vec<Vec<Point>> {
        let Some((figure, offset)) = self.figure(thing) else { return Vec::new() };
        if figure.sides.is_empty() {
            let round = (0..DIRECTIONS).map(|step| transform::sin_cos(360.0 * f64::from(step) / f64::from(DIRECTIONS)));
            let off_walls = near.iter().flat_map(|piece| &piece.convex.normals).map(|normal| vec![*normal]);
            let ways = [vec![Vector::zeros()], round.map(|(sin, cos)| Vector::new(cos, sin)).collect()];
            let at = |way: Vector| figure.centre + offset + way * radius;
            return ways.into_iter().chain(off_walls).map(|row| row.into_iter().map(at).collect()).collect();
        }
        let row = |number: usize| {
            let (side, next) = (figure.sides[number], figure.sides[(number + 1) % figure.sides.len()]);
            let (from, along) = (side.ends[0] + offset, (side.ends[1] - side.ends[0]) / side.length);
            let steps = (2.0 * side.length / radius).ceil().min(MOST_ALONG);
            let corners = near.iter().flat_map(|piece| piece.convex.corners.iter().map(|corner| corner + piece.offset));
            let snug = corners.map(|corner| (corner - from).dot(&along)).flat_map(|at| [at - radius, at + radius]);
            let mut stops: Vec<f64> = (0..=steps as u32).map(|step| side.length * f64::from(step) / steps).collect();
            stops.extend(snug.filter(|at| (0.0..side.length).contains(at)));
            stops.sort_unstable_by(f64::total_cmp);
            stops.dedup();
            let round_corner = [0.25, 0.5, 0.75].map(|share| side.normal.lerp(&next.normal, share).normalize());
            let beside = stops.into_iter().map(|at| from + along * at + side.normal * radius);
            beside.chain(round_corner.map(|way| side.ends[1] + offset + way * radius)).collect()
        };
        (0..figure.sides.len()).map(row).collect()
    }

    /// One berth from each run of free ones; or else the most room that any has, and the unit that takes the rest.
    fn starts(&self, thing: usize, radius: f64, pieces: &[Piece]) -> Result<Vec<Point>, (f64, usize)> {
        let reach =
            self.figure(thing).map_or(Bounds2::EMPTY, |(figure, at)| figure.extent().moved(at).grown(2.0 * radius));
        let near: Vec<&Piece> = pieces.iter().filter(|piece| piece.extent.depth(&reach) >= 0.0).collect();
        let (mut starts, mut roomiest) = (Vec::new(), (0.0, self.problem.homes[thing].0));
        let (enough, room) = (radius - self.problem.slack / 4.0, self.problem.extent);
        for row in self.berths(thing, radius, &near) {
            let mut was_free = false;
            for berth in row.into_iter().filter(|&berth| room.nearest_to(berth) == berth) {
                let gap = |piece: &&Piece| {
                    let own = berth - piece.offset;
                    ((piece.convex.nearest_to(own) - own).norm_squared(), piece.unit)
                };
                let close = near.iter().filter(|piece| (piece.extent.nearest_to(berth) - berth).amax() < radius);
                let least = close.map(gap).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(gap, unit)| (gap.sqrt(), unit));
                let cramped = least.filter(|least| least.0 < enough);
                starts.extend((cramped.is_none() && !was_free).then_some(berth));
                was_free = cramped.is_none();
                roomiest = cramped.filter(|cramped| cramped.0 >= roomiest.0).unwrap_or(roomiest);
            }
        }
        let stride = starts.len().div_ceil(MOST_STARTS);
        if starts.is_empty() { Err(roomiest) } else { Ok(starts.into_iter().step_by(stride).collect()) }
    }

    /// How much too narrow the widest way is, and what stands on each side of it.
    pub(super) fn pinch(&self, number: usize) -> Option<Fault> {
        let (relation, [a, b]) = (self.problem.relation(number), self.problem.units_of(number));
        let (Demand::Access(width), Some(_), Some(_)) = (relation.demand, self.stance(a), self.stance(b)) else {
            return None;
        };
        let fault = |gap: f64, [left, right]: [usize; 2]| Fault {
            cause: Cause::Relation(number),
            miss: (width - gap).max(2.0 * self.problem.slack),
            culprits: [left, right, a, b],
        };
        let mut pieces: Vec<Piece> = Vec::with_capacity(2 * self.spots().len());
        for (unit, stance, offset) in self.near(&self.problem.extent) {
            let convexes = stance.solid.iter().map(|block| &block.piece);
            pieces.extend(convexes.map(|convex| Piece { unit, convex, offset, extent: convex.extent.moved(offset) }));
        }
        let (here, there) = match relation.ends.map(|end| self.starts(end.thing, width / 2.0, &pieces)) {
            [Ok(here), Ok(there)] => (here, there),
            [Err((room, unit)), _] | [_, Err((room, unit))] => return Some(fault(2.0 * room, [unit; 2])),
        };

        pieces.sort_by(|a, b| a.extent.min.x.total_cmp(&b.extent.min.x));
        let mut barriers: Vec<(f64, [usize; 2], [Point; 2])> = Vec::new();
        for (first, own) in pieces.iter().enumerate() {
            let later = pieces.iter().enumerate().skip(first + 1);
            for (second, other) in later.take_while(|(_, other)| other.extent.min.x < own.extent.max.x + width) {
                if own.extent.depth(&other.extent) > -width {
                    let ends =
                        own.convex.closest_points(other.convex, other.offset - own.offset).map(|end| end + own.offset);
                    let gap = (ends[1] - ends[0]).norm();
                    barriers.extend((gap < width - self.problem.slack).then_some((gap, [first, second], ends)));
                }
            }
        }
        barriers.sort_by(|a, b| a.0.total_cmp(&b.0));

        let starts = [&here[..], &there].concat();
        let mut chains = Chains((0..pieces.len()).map(|piece| (piece, 0)).collect());
        // For each start here, those there that it is not yet cut off from.
        let mut open = vec![((1u64 << there.len()) - 1) << here.len(); here.len()];
        barriers.into_iter().find_map(|(gap, pair, [from, to])| {
            let [own, other] = pair.map(|piece| pieces[piece].convex.middle() + pieces[piece].offset);
            let inside = chains.link(pair, crossings([own, from, to, other], &starts))?;
            for (start, open) in open.iter_mut().enumerate() {
                *open &= if inside >> start & 1 == 1 { inside } else { !inside };
            }
            open.iter().all(|&open| open == 0).then(|| fault(gap, pair.map(|piece| pieces[piece].unit)))
        })
    }
}
