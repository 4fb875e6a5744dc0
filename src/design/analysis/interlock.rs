//! Which parts cannot be pulled apart in straight lines.
//!
//! Along one direction, a part blocks another if a ray hits one and then the other. Each strongly connected component
//! of this blocking graph must move as one, and the components can be separated. Each is then tried along the other
//! directions, until none frees anything. The rays are a sample, so a hook finer than their spacing is missed.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rayon::prelude::*;

use crate::collide::BoxTree;
use crate::design::{Design, Part};
use crate::geometry::{Bounds, Point, Tolerance, Vector, area_normal, component_labels, polygon, transform};

/// The rays for a whole group; their range along the side of an average part; and their cap along the group's side.
const TOTAL_RAYS: f64 = 400_000.0;
const RAYS_PER_PART: [f64; 2] = [6.0, 48.0];
const MAX_RAYS: f64 = 1024.0;
/// Groups up to this size are also tried along their parts' own axes, and along diagonals.
const SMALL_GROUP: usize = 8;

impl Design {
    /// The groups that hold together, each as positions of parts.
    pub(crate) fn interlocked(&self, tolerance: Tolerance) -> Vec<Vec<usize>> {
        let boxes: Vec<Bounds> = self.boxes_side_by_side(-2.0 * tolerance.distance());
        let tree = BoxTree::new(boxes.iter().copied());
        let pairs = (0..boxes.len()).flat_map(|a| tree.meeting(&boxes[a]).into_iter().map(move |b| [a, b]));
        let mut clusters = vec![Vec::new(); boxes.len()];
        for (position, label) in component_labels(boxes.len(), pairs).into_iter().enumerate() {
            clusters[label].push(position);
        }
        let (mut open, mut locked): (Vec<Vec<usize>>, Vec<Vec<usize>>) = (clusters, Vec::new());
        while let Some(mut group) = open.pop() {
            if group.len() < 2 {
                continue;
            }
            let parts: Vec<Part> = group.iter().map(|&position| self.part(position)).collect();
            let mut splits = directions(&parts).map(|along| rigid_groups(&parts, &along, tolerance));
            match splits.find(|split| split.len() > 1) {
                Some(split) => open.extend(split.iter().map(|rigid| rigid.iter().map(|&n| group[n]).collect())),
                None => {
                    group.sort_unstable();
                    locked.push(group);
                }
            }
        }
        locked.sort_unstable();
        locked
    }
}

fn directions(parts: &[Part]) -> impl Iterator<Item = Vector> {
    let axes = [Vector::z(), Vector::x(), Vector::y()];
    let own =
        parts.iter().flat_map(move |part| axes.map(|axis| part.transform() * axis)).filter(|own| own.amax() < 0.999);
    let diagonals = (0..3).flat_map(move |n| [1.0, -1.0].map(|sign| axes[n] + axes[(n + 1) % 3] * sign));
    axes.into_iter().chain(own.chain(diagonals).map(|along| along.normalize()).filter(|_| parts.len() <= SMALL_GROUP))
}

/// The strongly connected components of the blocking graph along a direction: parts that can only move as one.
fn rigid_groups(parts: &[Part], along: &Vector, tolerance: Tolerance) -> Vec<Vec<usize>> {
    let flat = polygon::projection(Point::origin(), along);
    let seen = |point: Point| Point::from(flat(&point).coords.push(along.dot(&point.coords)));
    let frame = Bounds::around(parts.iter().flat_map(|part| part.loose_bounds().corners()).map(seen));
    let mean = parts.iter().map(|part| part.loose_bounds().size().mean()).sum::<f64>() / parts.len() as f64;
    let rays = (TOTAL_RAYS / parts.len() as f64).sqrt().clamp(RAYS_PER_PART[0], RAYS_PER_PART[1]);
    let spacing = (mean / rays).max(frame.size().xy().max() / MAX_RAYS);
    // The rays are offset so that no modelled edge is likely to lie on one.
    let origin = frame.min - Vector::new(0.487_654_321, 0.513_579_246, 0.0) * spacing;
    let hits_on = |(number, part): (usize, &Part)| {
        let (mesh, sign) = (part.shape().mesh(), transform::determinant(part.transform()).signum());
        let points: Vec<Point> = part.points().map(|point| ((seen(point) - origin) / spacing).into()).collect();
        let mut hits: Vec<([u32; 2], f64, u32)> = Vec::new();
        for corners in mesh.triangles.iter().map(|triangle| triangle.map(|point| points[point as usize])) {
            let (Bounds { min, max }, normal) = (Bounds::around(corners), area_normal(&corners));
            // Each hit is put a little inside its own part, so that parts that touch come in the right order.
            let inward = -sign * normal.z.signum() * 4.0 * tolerance.distance() / spacing;
            for ray in
                (min.y as u32 + 1..=max.y as u32).flat_map(|y| (min.x as u32 + 1..=max.x as u32).map(move |x| [x, y]))
            {
                let at = Point::new(ray[0].into(), ray[1].into(), 0.0);
                if polygon::sides(&corners).all(|(a, b)| (b - a).xy().perp(&(at - a).xy()) * normal.z > 0.0) {
                    hits.push((ray, (corners[0] - at).dot(&normal) / normal.z + inward, number as u32));
                }
            }
        }
        hits
    };
    let mut hits: Vec<_> = parts.par_iter().enumerate().flat_map_iter(hits_on).collect();
    hits.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    let consecutive = hits.windows(2).filter(|two| two[0].0 == two[1].0 && two[0].2 != two[1].2);
    let mut blocks: Vec<(u32, u32)> = consecutive.map(|two| (two[0].2, two[1].2)).collect();
    blocks.extend((0..parts.len() as u32).map(|number| (number, number)));
    blocks.sort_unstable();
    blocks.dedup();
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(blocks));
    components.iter().map(|component| component.iter().map(|node| node.index()).collect()).collect()
}
