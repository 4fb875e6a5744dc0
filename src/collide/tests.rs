//! The exact test against counting cubes, and the fast structures against the exact test.

use nalgebra::{Matrix3, Point2};
use rand::RngExt;

use super::*;
use crate::geometry::{Bounds, Point, Tolerance, Transform, Vector, transform};
use crate::kernel::Solid;
use crate::search::{Random, random_for};

fn tolerance() -> Tolerance {
    Tolerance::for_size(5.0)
}

fn collider(solid: &Solid) -> Collider {
    Collider::new(solid.tessellate(tolerance()).mesh)
}

fn columns(raster: Rasteriser, solid: &Collider, rotation: Matrix3<f64>) -> Columns {
    raster.columns(solid.mesh(), &Vec::from_iter(0..solid.mesh().triangles.len() as u32), &rotation)
}

fn shift(x: f64, y: f64, z: f64) -> Transform {
    transform::translation(&Vector::new(x, y, z))
}

fn cube(side: f64) -> Collider {
    collider(&Solid::cuboid(Vector::repeat(side)))
}

/// Five unit cubes in the shape of a U, and the middles of those cubes.
fn u() -> (Collider, [Point; 5]) {
    let outline = [(0., 0.), (3., 0.), (3., 2.), (2., 2.), (2., 1.), (1., 1.), (1., 2.), (0., 2.)]
        .map(|(x, y)| Point2::new(x, y));
    let middles = [(0.5, 0.5), (1.5, 0.5), (2.5, 0.5), (0.5, 1.5), (2.5, 1.5)].map(|(x, y)| Point::new(x, y, 0.5));
    (collider(&Solid::prism(&outline, &[], 1.0)), middles)
}

fn clash(a: &Collider, b: &Collider, at: &Transform, clearance: f64) -> bool {
    Collider::clash([(a, &Transform::identity()), (b, at)], clearance, tolerance())
}

#[test]
fn polycubes_on_a_lattice_overlap_just_when_they_share_a_cube() {
    let (u, middles) = u();
    let askew =
        transform::from_parts(&transform::rotation(&Vector::new(1.0, 2.0, 3.0).normalize(), 37.0), &Vector::x());
    let mut overlaps = 0;
    for turn in transform::axis_rotations().flat_map(|turn| [turn, -turn]) {
        for place in 0..5 * 4 * 3 {
            let offset = Vector::new(f64::from(place % 5 - 1), f64::from(place / 5 % 4 - 1), f64::from(place / 20 - 1));
            let at = transform::from_parts(&turn, &offset);
            let expected = middles.iter().any(|middle| middles.contains(&(at * middle)));
            assert_eq!(clash(&u, &u, &at, 0.0), expected, "{at:?}");
            let pair = [(&u, &askew), (&u, &(askew * at))];
            assert_eq!(Collider::clash(pair, 0.0, tolerance()), expected, "askew {at:?}");
            overlaps += usize::from(expected);
        }
    }
    assert!(overlaps > 100);
}

#[test]
fn inside_is_overlapping_at_any_clearance() {
    for clearance in [0.0, 0.1] {
        assert!(clash(&cube(3.0), &cube(1.0), &shift(1.0, 1.0, 1.0), clearance));
        assert!(clash(&cube(1.0), &cube(3.0), &shift(-1.0, -1.0, -1.0), clearance));
    }
}

#[test]
fn a_clearance_may_be_met_exactly_and_is_measured_across_corners() {
    assert!(!clash(&cube(1.0), &cube(1.0), &shift(1.5, 0.3, 0.0), 0.5));
    assert!(clash(&cube(1.0), &cube(1.0), &shift(1.499, 0.3, 0.0), 0.5));
    assert!(!clash(&cube(1.0), &cube(1.0), &shift(1.3, 1.4, 0.0), 0.5));
    assert!(clash(&cube(1.0), &cube(1.0), &shift(1.3, 1.39, 0.0), 0.5));
}

#[test]
fn an_edge_that_lies_in_a_face_does_not_hide_an_overlap() {
    // A square prism on its edge, sunk to its waist in a slab: no two triangles cross.
    let diamond = [(0., -1.), (1., 0.), (0., 1.), (-1., 0.)].map(|(x, y)| Point2::new(x, y));
    let diamond = collider(&Solid::prism(&diamond, &[], 4.0));
    assert!(clash(&cube(4.0), &diamond, &shift(2.0, 4.0, 0.0), 0.0));
    assert!(!clash(&cube(4.0), &diamond, &shift(2.0, 5.0, 0.0), 0.0));
}

#[test]
fn columns_never_allow_what_the_exact_test_forbids() {
    let (u, _) = u();
    let mut rng = random_for(1, 0);
    let mut allowed = 0;
    for round in 0..60 {
        let clearance = [0.0, 0.2, 0.42, 1.0][round % 4];
        let raster = Rasteriser { pitch: 0.21, clearance, min_gap: 0.0, tolerance: tolerance() };
        let mut turn = || transform::rotation(&Vector::from_fn(|_, _| rng.random_range(-1.0..1.0)).normalize(), 111.0);
        let turns = [turn(), turn()];
        let [fixed, moving] = turns.map(|turn| columns(raster, &u, turn));
        let placed = |side: usize, at: Vector| {
            let least = Bounds::around(u.mesh().points.iter().map(|point| turns[side] * point)).min;
            transform::from_parts(&turns[side], &(at - least.coords))
        };
        let (x, y) = (rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
        let mut ranges = Vec::new();
        fixed.clashing_heights(&moving, x, y, |low, high| ranges.push((low, high)));
        let heights = ranges.iter().flat_map(|&(low, high)| [low, high]).chain((-20..20).map(|z| f64::from(z) / 4.0));
        for z in heights.filter(|&z| ranges.iter().all(|&(low, high)| z <= low || high <= z)) {
            let pair = [(&u, &placed(0, Vector::zeros())), (&u, &placed(1, Vector::new(x, y, z)))];
            assert!(!Collider::clash(pair, clearance, tolerance()), "round {round}, z = {z}");
            allowed += 1;
        }
    }
    assert!(allowed > 300);
}

#[test]
fn columns_leave_the_mouth_of_a_u_on_its_side_free() {
    let raster = Rasteriser { pitch: 0.25, clearance: 0.0, min_gap: 0.5, tolerance: tolerance() };
    let u = columns(raster, &u().0, transform::rotation(&Vector::y(), 90.0));
    let block = columns(raster, &cube(0.9), Matrix3::identity());
    let mut ranges = Vec::new();
    u.clashing_heights(&block, 0.0, 1.0, |low, high| ranges.push((low, high)));
    let clashes = |z: f64| ranges.iter().any(|&(low, high)| low < z && z < high);
    assert_eq!([0.5, 1.05, 1.5, 3.0].map(clashes), [true, false, true, false]);
}

#[test]
fn the_clearance_is_kept_beside_a_wall_that_lies_on_the_grid() {
    let raster = Rasteriser { pitch: 0.25, clearance: 0.5, min_gap: 0.0, tolerance: tolerance() };
    let tall = Solid::prism(&[(0., 0.), (4., 0.), (4., 4.)].map(|(x, y)| Point2::new(x, y)), &[], 4.0);
    let [tall, speck] = [collider(&tall), cube(0.25)].map(|solid| columns(raster, &solid, Matrix3::identity()));
    let mut is_blocked = false;
    tall.clashing_heights(&speck, 4.25, 2.0, |low, high| is_blocked |= low < 2.0 && 2.0 < high);
    assert!(is_blocked);
}

#[test]
fn the_box_index_finds_what_a_scan_finds() {
    let mut rng = random_for(2, 0);
    let random_box = |rng: &mut Random| {
        let min = Point::from(Vector::from_fn(|_, _| rng.random_range(-10.0..10.0)));
        let scale = 2f64.powi(rng.random_range(-4..5));
        Bounds { min, max: min + Vector::from_fn(|_, _| rng.random_range(0.0..scale)) }
    };
    let (mut index, mut boxes) = (BoxIndex::default(), vec![None; 200]);
    for round in 0..2000 {
        let number = rng.random_range(0..boxes.len());
        boxes[number] = (round % 4 != 0).then(|| random_box(&mut rng));
        match boxes[number] {
            Some(bounds) => index.insert(number, bounds),
            None => index.remove(number),
        }
        let query = random_box(&mut rng);
        let mut found = Vec::new();
        index.for_each(&query, |number| found.push(number));
        found.sort_unstable();
        assert_eq!(found, (0..boxes.len()).filter(|&n| boxes[n].is_some_and(|b| b.meets(&query))).collect::<Vec<_>>());
    }
}

#[test]
fn a_dent_that_comes_out_at_the_far_side_is_a_self_intersection() {
    for (depth, crosses) in [(0.9, false), (1.1, true)] {
        let mut solid = Solid::cuboid(Vector::repeat(1.0));
        let top = solid.faces().find(|&face| solid.normal(face).z > 0.5).unwrap();
        let sides: Vec<_> = solid.half_edges(solid.outer_loop(top)).collect();
        let mut spoke = solid.mev(sides[0], Point::new(0.5, 0.5, 1.0 - depth)).unwrap().twin();
        for &side in &sides[1..] {
            spoke = solid.mef(spoke, side).unwrap();
        }
        assert_eq!(solid.check(), Ok(()));
        assert_eq!(FaceIndex::new(&solid).first_crossing(&solid, solid.faces(), tolerance()).is_some(), crosses);
    }
}
