//! Access: whether a disc can travel from one entity to another, and if not, where the bottleneck is.
//!
//! There is no grid, so a passage of exactly the disc's width is enough. Two convex pieces that are nearer than that
//! width form a barrier. Two positions of the disc are separated exactly if some cycle of barriers encloses only one of
//! them, which shows in the parity of the crossings of a ray from each. Barriers are added from the narrowest up, so
//! the one that separates the last pair of positions is the bottleneck of the widest path.

use super::state::{Cause, Conflict, Scene};
use crate::collide::{Bounds2, ConvexPolygon};
use crate::geometry::transform;
use crate::layout::furniture::model::{Point2, SolidPiece, SpatialKind, Vector2};

/// The most start positions at each end. Those of both ends together are the bits of a `u64`.
const MAX_STARTS: usize = 32;
/// Positions along a side are sampled half a radius apart, up to this number.
const MAX_SIDE_SAMPLES: f64 = 24.0;
/// The number of positions that are sampled round a point.
const POINT_SAMPLES: u32 = 16;

struct PlacedPiece<'a> {
    unit: usize,
    convex: &'a ConvexPolygon,
    offset: Vector2,
    extent: Bounds2,
}

/// Union-find over pieces. Each link has a bit for every start: the parity of its ray's crossings with the link.
struct ParityUnionFind(Vec<(usize, u64)>);

impl ParityUnionFind {
    fn root(&self, mut piece: usize) -> (usize, u64) {
        let mut crossings = 0;
        while self.0[piece].0 != piece {
            (piece, crossings) = (self.0[piece].0, crossings ^ self.0[piece].1);
        }
        (piece, crossings)
    }

    /// If the link closes a cycle, returns the starts that the cycle encloses.
    fn link(&mut self, [a, b]: [usize; 2], crossings: u64) -> Option<u64> {
        let [(a, to_a), (b, to_b)] = [a, b].map(|piece| self.root(piece));
        if a != b {
            self.0[a.max(b)] = (a.min(b), to_a ^ to_b ^ crossings);
        }
        (a == b).then_some(to_a ^ to_b ^ crossings)
    }
}

/// The starts whose rays along x cross a path an odd number of times.
fn crossings(path: [Point2; 4], starts: &[Point2]) -> u64 {
    let is_odd = |start: &Point2| {
        let crosses = |step: &&[Point2]| {
            let (a, b) = (step[0] - start, step[1] - start);
            (a.y > 0.0) != (b.y > 0.0) && (a.perp(&b) > 0.0) == (b.y > 0.0)
        };
        path.windows(2).filter(crosses).count() % 2 == 1
    };
    starts.iter().rev().fold(0, |mask, start| mask << 1 | u64::from(is_odd(start)))
}

impl Scene<'_> {
    /// Rows of centres for a disc that touches an entity. They include those where it just fits between two corners.
    fn disc_positions(&self, entity: usize, radius: f64, near: &[&PlacedPiece]) -> Vec<Vec<Point2>> {
        let Some((footprint, offset)) = self.footprint(entity) else { return Vec::new() };
        if footprint.sides.is_empty() {
            let round =
                (0..POINT_SAMPLES).map(|step| transform::sin_cos(360.0 * f64::from(step) / f64::from(POINT_SAMPLES)));
            let off_walls = near.iter().flat_map(|piece| &piece.convex.normals).map(|normal| vec![*normal]);
            let directions = [vec![Vector2::zeros()], round.map(|(sin, cos)| Vector2::new(cos, sin)).collect()];
            let at = |direction: Vector2| footprint.centre + offset + direction * radius;
            return directions.into_iter().chain(off_walls).map(|row| row.into_iter().map(at).collect()).collect();
        }
        let row = |number: usize| {
            let (side, next) = (footprint.sides[number], footprint.sides[(number + 1) % footprint.sides.len()]);
            let (from, along) = (side.ends[0] + offset, (side.ends[1] - side.ends[0]) / side.length);
            let steps = (2.0 * side.length / radius).ceil().min(MAX_SIDE_SAMPLES);
            let corners = near.iter().flat_map(|piece| piece.convex.corners.iter().map(|corner| corner + piece.offset));
            let tangent = corners.map(|corner| (corner - from).dot(&along)).flat_map(|at| [at - radius, at + radius]);
            let mut stops: Vec<f64> = (0..=steps as u32).map(|step| side.length * f64::from(step) / steps).collect();
            stops.extend(tangent.filter(|at| (0.0..side.length).contains(at)));
            stops.sort_unstable_by(f64::total_cmp);
            stops.dedup();
            let round_corner = [0.25, 0.5, 0.75].map(|share| side.normal.lerp(&next.normal, share).normalize());
            let beside = stops.into_iter().map(|at| from + along * at + side.normal * radius);
            beside.chain(round_corner.map(|direction| side.ends[1] + offset + direction * radius)).collect()
        };
        (0..footprint.sides.len()).map(row).collect()
    }

    /// One position from each run of free ones. If none is free, the error has the largest clearance of any position,
    /// and the unit that limits it.
    fn starts(&self, entity: usize, radius: f64, pieces: &[PlacedPiece]) -> Result<Vec<Point2>, (f64, usize)> {
        let extent = self.footprint(entity).map(|(footprint, at)| footprint.extent().moved(at));
        let reach = extent.map_or(Bounds2::EMPTY, |extent| extent.grown(2.0 * radius));
        let near: Vec<&PlacedPiece> = pieces.iter().filter(|piece| piece.extent.depth(&reach) >= 0.0).collect();
        let (mut starts, mut widest) = (Vec::new(), (0.0, self.problem.membership[entity].0));
        let (enough, bounds) = (radius - self.problem.epsilon / 4.0, self.problem.extent);
        for row in self.disc_positions(entity, radius, &near) {
            let mut was_free = false;
            for position in row.into_iter().filter(|&position| bounds.nearest_to(position) == position) {
                let gap = |piece: &&PlacedPiece| {
                    let own = position - piece.offset;
                    ((piece.convex.nearest_to(own) - own).norm_squared(), piece.unit)
                };
                let close = near.iter().filter(|piece| (piece.extent.nearest_to(position) - position).amax() < radius);
                let nearest = close.map(gap).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(gap, unit)| (gap.sqrt(), unit));
                let too_near = nearest.filter(|nearest| nearest.0 < enough);
                starts.extend((too_near.is_none() && !was_free).then_some(position));
                was_free = too_near.is_none();
                widest = too_near.filter(|too_near| too_near.0 >= widest.0).unwrap_or(widest);
            }
        }
        let stride = starts.len().div_ceil(MAX_STARTS);
        if starts.is_empty() { Err(widest) } else { Ok(starts.into_iter().step_by(stride).collect()) }
    }

    /// The conflict of an access relation: how much too narrow the widest path is, and the units on each side of it.
    pub fn bottleneck(&self, number: usize) -> Option<Conflict> {
        let (relation, [a, b]) = (self.problem.relation(number), self.problem.units_of(number));
        let (SpatialKind::Access(width), Some(_), Some(_)) = (relation.kind, self.variant(a), self.variant(b)) else {
            return None;
        };
        let conflict = |gap: f64, [left, right]: [usize; 2]| Conflict {
            cause: Cause::Relation(number),
            violation: (width - gap).max(2.0 * self.problem.epsilon),
            culprits: [left, right, a, b],
        };
        let mut pieces: Vec<PlacedPiece> = Vec::with_capacity(2 * self.locations().len());
        for (unit, variant, offset) in self.near(&self.problem.extent) {
            for SolidPiece { piece: convex, .. } in &variant.solid {
                pieces.push(PlacedPiece { unit, convex, offset, extent: convex.extent.moved(offset) });
            }
        }
        let (here, there) = match relation.ends.map(|end| self.starts(end.entity, width / 2.0, &pieces)) {
            [Ok(here), Ok(there)] => (here, there),
            [Err((gap, unit)), _] | [_, Err((gap, unit))] => return Some(conflict(2.0 * gap, [unit; 2])),
        };

        pieces.sort_by(|a, b| a.extent.min.x.total_cmp(&b.extent.min.x));
        let mut barriers: Vec<(f64, [usize; 2], [Point2; 2])> = Vec::new();
        for (first, own) in pieces.iter().enumerate() {
            let later = pieces.iter().enumerate().skip(first + 1);
            for (second, other) in later.take_while(|(_, other)| other.extent.min.x < own.extent.max.x + width) {
                if own.extent.depth(&other.extent) > -width {
                    let ends =
                        own.convex.closest_points(other.convex, other.offset - own.offset).map(|end| end + own.offset);
                    let gap = (ends[1] - ends[0]).norm();
                    barriers.extend((gap < width - self.problem.epsilon).then_some((gap, [first, second], ends)));
                }
            }
        }
        barriers.sort_by(|a, b| a.0.total_cmp(&b.0));

        let starts = [&here[..], &there].concat();
        let mut components = ParityUnionFind((0..pieces.len()).map(|piece| (piece, 0)).collect());
        // For each start at the first end, the starts at the second end that it is not yet separated from.
        let mut open = vec![((1u64 << there.len()) - 1) << here.len(); here.len()];
        barriers.into_iter().find_map(|(gap, pair, [from, to])| {
            let [own, other] = pair.map(|piece| pieces[piece].convex.middle() + pieces[piece].offset);
            let inside = components.link(pair, crossings([own, from, to, other], &starts))?;
            for (start, open) in open.iter_mut().enumerate() {
                *open &= if inside >> start & 1 == 1 { inside } else { !inside };
            }
            open.iter().all(|&open| open == 0).then(|| conflict(gap, pair.map(|piece| pieces[piece].unit)))
        })
    }
}
