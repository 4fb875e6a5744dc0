//! Parting contacts by trying steps until one makes no surfaces cross.
//!
//! A step into the solid is not always safe. A cavity that touches a notch must shrink, not grow. At a saddle, no
//! direction is behind all faces. And in a thin wall, a step inward comes out at the other side.

use rand::RngExt;
use rustc_hash::FxHashMap;

use crate::collide::{BoxTree, Surface, abut, crossing_depth};
use crate::geometry::mesh::{inward_direction, is_degenerate};
use crate::geometry::{Bounds, Mesh, Point, Tolerance, Triangle, Vector, area_normal};
use crate::search::Random;

/// The pairs of triangles that are tested in all. It takes about a second.
const MAX_TESTS: usize = 30_000_000;
const RANDOM_DIRECTIONS: usize = 24;
/// The lengths of the steps that are tried, as fractions of the nudge. The last is hardly more than rounding.
const STEP_LENGTHS: [f64; 3] = [1.0, 0.3, SHORT_STEP];
const SHORT_STEP: f64 = 0.08;
const MAX_VERIFIED_TRIANGLES: usize = 200_000;
const MAX_RETRIES: usize = 4;

/// A vertex that shares its place, and the longest step that it may take.
pub(super) struct Contact {
    pub point: usize,
    pub nudge: f64,
}

/// The triangles round one vertex, each with the triangles that it could reach.
struct Neighbourhood<'a> {
    mesh: &'a Mesh,
    point: u32,
    fan: Vec<(usize, Vec<usize>)>,
    /// The normals of those that lie against another face. They would tilt into it without any two triangles crossing.
    flush_normals: Vec<Vector>,
    /// The other vertices that it could reach.
    rivals: Vec<Point>,
    /// Vertices that are nearer than this count as one.
    weld_distance: f64,
    tolerance: Tolerance,
    /// Rounding alone makes crossings of this depth.
    rounding: f64,
}

impl Neighbourhood<'_> {
    fn triangle(&self, number: usize, place: &Point) -> Triangle {
        self.mesh.triangles[number].map(|own| if own == self.point { *place } else { self.mesh.points[own as usize] })
    }

    fn is_taken(&self, place: &Point) -> bool {
        self.rivals.iter().any(|rival| (rival - place).norm() <= self.weld_distance)
    }

    fn has_degenerate(&self, place: &Point) -> bool {
        self.fan.iter().any(|&(own, _)| is_degenerate(&self.triangle(own, place), self.tolerance))
    }

    /// The sum of the depths of all crossings, with the vertex in this place.
    fn overlap(&self, place: &Point) -> f64 {
        let of_triangle = |(own, near): &(usize, Vec<usize>)| -> f64 {
            let own = self.triangle(*own, place);
            let depths = near.iter().map(|&other| crossing_depth(&own, &self.triangle(other, place), self.tolerance));
            depths.map(|depth| (depth - self.rounding).max(0.0)).sum()
        };
        let step = place - self.mesh.points[self.point as usize];
        let tilts = self.flush_normals.iter().map(|normal| (normal.dot(&step) - self.rounding).max(0.0));
        self.fan.iter().map(of_triangle).chain(tilts).sum()
    }

    /// The directions to try: inward, outward, random ones, and along the edges.
    fn directions(&self, place: &Point, rng: &mut Random) -> Vec<Vector> {
        let triangles = || self.fan.iter().map(|&(own, _)| self.triangle(own, place));
        let normals: Vec<Vector> = triangles().filter_map(|own| area_normal(&own).try_normalize(0.0)).collect();
        let inward = inward_direction(&normals).into_iter().flat_map(|inward| [inward, -inward]);
        let random = (0..RANDOM_DIRECTIONS).map(|_| Vector::from_fn(|_, _| rng.random_range(-1.0..1.0)));
        let edges = triangles().flatten().map(|corner| corner - place).take(RANDOM_DIRECTIONS);
        inward.chain(random).chain(edges).filter_map(|direction| direction.try_normalize(0.0)).collect()
    }
}

/// Parts the `contacts`. Steps that each make no crossing can still make one together, so the whole mesh is then
/// tested, and the vertices at any crossing start again with a step that is hardly more than rounding.
pub(super) fn untangle(mesh: &mut Mesh, contacts: &[Contact], weld_distance: f64, rng: &mut Random) {
    let starts = mesh.points.clone();
    step_apart(mesh, contacts, weld_distance, rng);
    let mut untouched: FxHashMap<usize, f64> = contacts.iter().map(|own| (own.point, own.nudge)).collect();
    for _ in 0..if mesh.triangles.len() <= MAX_VERIFIED_TRIANGLES { MAX_RETRIES } else { 0 } {
        let crossings = Surface::new(mesh).crossings().0;
        let corners = crossings.iter().flat_map(|crossing| crossing.triangles).flat_map(|own| mesh.triangles[own]);
        let shortened = |point: usize| Some(Contact { point, nudge: untouched.remove(&point)? * SHORT_STEP });
        let again: Vec<Contact> = corners.map(|corner| corner as usize).filter_map(shortened).collect();
        if again.is_empty() {
            break;
        }
        again.iter().for_each(|own| mesh.points[own.point] = starts[own.point]);
        step_apart(mesh, &again, weld_distance, rng);
    }
}

/// Moves each of the `contacts` to a place of its own that 32 bits can hold. Where every step makes
/// surfaces cross, it takes the one that makes them cross least.
fn step_apart(mesh: &mut Mesh, contacts: &[Contact], weld_distance: f64, rng: &mut Random) {
    let reach = 1.5 * contacts.iter().map(|contact| contact.nudge).fold(weld_distance, f64::max);
    let tree = BoxTree::new(mesh.iter().map(|triangle| Bounds::around(triangle).grown(reach)));
    let mut fans: FxHashMap<u32, Vec<usize>> = contacts.iter().map(|own| (own.point as u32, Vec::new())).collect();
    for (number, corners) in mesh.triangles.iter().enumerate() {
        corners.iter().for_each(|corner| fans.get_mut(corner).into_iter().for_each(|fan| fan.push(number)));
    }
    let (bounds, mut tests) = (mesh.bounds(), 0);
    let (tolerance, rounding) = (bounds.tolerance(), Tolerance::for_size(bounds.rounding_size()).distance());
    for &Contact { point, nudge } in contacts {
        let (start, point, weld_distance) =
            (mesh.points[point], point as u32, weld_distance.min(nudge * SHORT_STEP / 2.0));
        let near = tree.meeting(&Bounds::around([start])).into_iter().flat_map(|own| mesh.triangles[own]);
        let rivals = near.filter(|&other| other != point).map(|other| mesh.points[other as usize]);
        let rivals = rivals.filter(|rival| (rival - start).norm() <= 2.0 * reach).collect();

        let mut around = Neighbourhood {
            mesh,
            point,
            fan: Vec::new(),
            flush_normals: Vec::new(),
            rivals,
            weld_distance,
            tolerance,
            rounding,
        };
        if tests > MAX_TESTS {
            break;
        }
        for &own in &fans[&point] {
            let mut near = tree.meeting(&Bounds::around(mesh.triangle(own as u32)).grown(reach));
            let shared = |other: usize| {
                mesh.triangles[other].iter().filter(|&corner| mesh.triangles[own].contains(corner)).count()
            };
            near.retain(|&other| shared(other) < 2);
            let triangle = mesh.triangle(own as u32);
            let is_flush = near.iter().any(|&other| abut(&triangle, &mesh.triangle(other as u32), 2.0 * nudge));
            around.flush_normals.extend(is_flush.then(|| area_normal(&triangle).normalize()));
            around.fan.push((own, near));
        }
        let (directions, before) = (around.directions(&start, rng), around.overlap(&start));
        let was_degenerate = around.has_degenerate(&start);
        let steps = STEP_LENGTHS.iter().flat_map(|length| directions.iter().map(move |own| own * (length * nudge)));
        let places = steps.map(|step| (start + step).cast::<f32>().cast::<f64>());
        // A vertex that the others have left only steps inward, to part its faces from theirs, or else stays.
        let (mut best, tries) = if around.is_taken(&start) || was_degenerate {
            ((f64::INFINITY, start), usize::MAX)
        } else {
            ((before.next_up(), start), 1)
        };
        for place in places.take(tries).filter(|place| !around.is_taken(place) && !around.has_degenerate(place)) {
            tests += around.fan.iter().map(|(_, near)| near.len()).sum::<usize>();
            let overlap = around.overlap(&place);
            best = if overlap < best.0 { (overlap, place) } else { best };
            if overlap <= before || tests > MAX_TESTS {
                break;
            }
        }
        mesh.points[point as usize] = best.1;
    }
}
