//! Convex polygons in the plane, and covering any region with a few of them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use nalgebra::Point2;
use rustc_hash::FxHashMap;

use crate::geometry::{Tolerance, exact_key, polygon};

/// A closed outline in the plane, with its inside on the left.
pub type Ring = Vec<Point2<f64>>;

/// A convex piece with more corners than this is replaced by a slightly larger one with fewer.
const MAX_CORNERS: usize = 32;

/// The convex hull, counter-clockwise, by Andrew's monotone chain. Unlike parry's, it accepts collinear points.
pub fn hull(mut points: Vec<Point2<f64>>) -> Vec<Point2<f64>> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &Point2<f64>>| {
        let mut chain: Vec<Point2<f64>> = Vec::new();
        for point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - a)) <= 0.0) {
                chain.pop();
            }
            chain.push(*point);
        }
        chain.pop();
        chain
    };
    if points.len() < 3 { points } else { [half(&mut points.iter()), half(&mut points.iter().rev())].concat() }
}

/// The signed area, which is negative if the ring runs clockwise.
pub fn area(ring: &[Point2<f64>]) -> f64 {
    polygon::sides(ring).map(|(a, b)| (a - ring[0]).perp(&(b - ring[0]))).sum::<f64>() / 2.0
}

struct CoverPiece {
    ring: Ring,
    /// The area of the original pieces within `ring`.
    covered: f64,
    neighbours: BTreeSet<usize>,
}

/// Convex polygons that together cover `pieces`. Neighbours are merged wherever that is exact, and then, while there
/// are more than `max_pieces`, wherever their hull adds the least area.
pub fn cover(pieces: Vec<Ring>, max_pieces: usize, tolerance: Tolerance) -> Vec<Ring> {
    let sides =
        |number: usize| polygon::sides(&pieces[number]).map(move |(a, b)| ([exact_key(a), exact_key(b)], number));
    let owners: FxHashMap<_, usize> = (0..pieces.len()).flat_map(sides).collect();
    let patch = |number: usize| {
        let neighbours = sides(number).filter_map(|([a, b], _)| owners.get(&[b, a]).copied()).collect();
        Some(CoverPiece { ring: pieces[number].clone(), covered: area(&pieces[number]), neighbours })
    };
    let mut patches: Vec<Option<CoverPiece>> = (0..pieces.len()).map(patch).collect();

    // The bits of a positive number sort as it does. Among exact joins, the largest comes first.
    let candidate = |patches: &[Option<CoverPiece>], pair: [usize; 2]| {
        let [a, b] = pair.map(|number| patches[number].as_ref().expect("a neighbour is not yet joined"));
        let joined = area(&hull([&a.ring[..], &b.ring].concat()));
        let waste =
            Some(joined - a.covered - b.covered).filter(|&w| w > 1e-3 * tolerance.distance() * joined.abs().sqrt());
        (Reverse(waste.unwrap_or(0.0).to_bits()), joined.to_bits(), pair)
    };
    let pairs =
        patches.iter().flatten().enumerate().flat_map(|(a, patch)| patch.neighbours.range(..a).map(move |&b| [a, b]));
    let mut candidates: BinaryHeap<_> = pairs.map(|pair| candidate(&patches, pair)).collect();
    let mut count = patches.len();
    while let Some((Reverse(waste), _, pair)) = candidates.pop()
        && (waste == 0 || count > max_pieces)
    {
        if pair.iter().any(|&number| patches[number].is_none()) {
            continue;
        }
        let [a, b] = pair.map(|number| patches[number].take().expect("both are there"));
        let neighbours: BTreeSet<usize> =
            a.neighbours.union(&b.neighbours).copied().filter(|&other| patches[other].is_some()).collect();
        let (number, ring) = (patches.len(), hull([a.ring, b.ring].concat()));
        patches.push(Some(CoverPiece { ring, covered: a.covered + b.covered, neighbours: neighbours.clone() }));
        for other in neighbours {
            patches[other].iter_mut().for_each(|patch| _ = patch.neighbours.insert(number));
            candidates.push(candidate(&patches, [number, other]));
        }
        count -= 1;
    }
    patches.into_iter().flatten().map(|patch| coarsened(patch.ring)).filter(|ring| ring.len() >= 3).collect()
}

/// Removes the sides whose removal adds the least area, by extending their neighbours until they meet.
fn coarsened(mut ring: Ring) -> Ring {
    while ring.len() > MAX_CORNERS {
        let apex = |side: usize| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|step| ring[(side + step) % ring.len()]);
            let turn = (b - a).perp(&(d - c));
            let apex = b + (b - a) * ((c - b).perp(&(d - c)) / turn);
            (turn > 0.0).then(|| ((apex - b).perp(&(c - b)).abs(), side, apex))
        };
        let Some((_, side, apex)) = (0..ring.len()).filter_map(apex).min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let count = ring.len();
        ring[(side + 1) % count] = apex;
        ring.remove((side + 2) % count);
    }
    ring
}
