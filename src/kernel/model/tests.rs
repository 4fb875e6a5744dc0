//! Each operation, against volumes and counts that can be worked out on paper.

use nalgebra::Matrix3;
use rand::{RngExt, SeedableRng};

use crate::geometry::{Plane, Point, Tolerance, Transform, Vector, transform};
use crate::kernel::tests::square;
use crate::kernel::{FaceId, Solid};

fn tolerance() -> Tolerance {
    Tolerance::for_size(4.0)
}

fn cube() -> Solid {
    Solid::cuboid(Vector::repeat(4.0))
}

fn frame() -> Solid {
    Solid::prism(&square(0.0, 4.0), &[square(1.0, 3.0)], 4.0)
}

fn shift(x: f64, y: f64, z: f64) -> Transform {
    transform::translation(&Vector::new(x, y, z))
}

/// The face with this normal that is nearest to a point.
fn facing(solid: &Solid, normal: Vector, near: [f64; 3]) -> FaceId {
    let distance = |face: &FaceId| (solid.centre(*face) - Point::from(near)).norm();
    let parallel = solid.faces().filter(|&face| solid.normal(face).dot(&normal) > 0.999);
    parallel.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
}

/// `counts` are the faces, the shells and the genus.
#[track_caller]
fn assert_is(solid: &Solid, counts: [usize; 3], volume: f64) {
    assert_eq!(solid.check(), Ok(()));
    assert_eq!([solid.counts().faces, solid.counts().shells, solid.counts().genus], counts);
    assert!((solid.measures().volume - volume).abs() < 1e-9, "{}", solid.measures().volume);
}

#[test]
fn a_face_with_a_hole_is_extruded_with_its_hole() {
    let mut solid = frame();
    let walls = solid.extrude(facing(&solid, Vector::z(), [0.0; 3]), |point| point + Vector::z(), tolerance());
    assert_eq!(walls.unwrap().len(), 8);
    assert_is(&solid, [18, 1, 1], 12.0 * 5.0);
}

#[test]
fn an_inset_face_sinks_to_a_pit_but_a_whole_one_would_fold() {
    let mut solid = cube();
    let top = facing(&solid, Vector::z(), [0.0; 3]);
    assert!(solid.clone().extrude(top, |point| point - Vector::z(), tolerance()).is_err());
    assert!(solid.clone().inset(top, 2.5, tolerance()).is_err());
    solid.inset(top, 1.0, tolerance()).unwrap();
    solid.extrude(top, |point| point - Vector::z(), tolerance()).unwrap();
    solid.pyramid(top, Point::new(2.0, 2.0, 6.0), tolerance()).unwrap();
    assert_is(&solid, [17, 1, 0], 64.0 - 4.0 + 4.0);
}

#[test]
fn a_bridge_is_a_tunnel_through_material_and_a_bar_through_air() {
    let mut solid = cube();
    let [top, bottom] = [1.0, -1.0].map(|z| facing(&solid, Vector::z() * z, [0.0; 3]));
    [top, bottom].into_iter().for_each(|face| _ = solid.inset(face, 1.0, tolerance()).unwrap());
    solid.bridge(top, bottom, tolerance()).unwrap();
    assert_is(&solid, [16, 1, 1], 48.0);

    // The far end has 3 to 9 corners.
    for sides in 3..10 {
        let mut solid = cube();
        solid.absorb(&Solid::revolution(&[(1.0, 0.0), (0.0, 1.0)], sides), &shift(2.0, 2.0, 9.0), |_| true);
        let [top, base] = [1.0, -1.0].map(|z| facing(&solid, Vector::z() * z, [2.0, 2.0, 8.0]));
        let before = solid.measures().volume;
        solid.bridge(top, base, tolerance()).unwrap();
        assert_eq!((solid.check(), solid.counts().shells, solid.counts().genus), (Ok(()), 1, 0));
        assert!((before + 20.0..before + 80.0).contains(&solid.measures().volume));
    }
}

#[test]
fn cubes_are_glued_into_a_block_or_a_ring() {
    let glued = |cells: &[(f64, f64)]| {
        let mut solid = Solid::new();
        cells.iter().for_each(|&(x, y)| _ = solid.absorb(&cube(), &shift(4.0 * x, 4.0 * y, 0.0), |_| true));
        let against = |solid: &Solid| {
            let pairs = || solid.faces().flat_map(|a| solid.faces().map(move |b| (a, b)));
            pairs().find(|&(a, b)| a < b && (solid.centre(a) - solid.centre(b)).norm() < 1e-9)
        };
        while let Some((a, b)) = against(&solid) {
            solid.glue(a, b, tolerance()).unwrap();
        }
        solid
    };
    assert_is(&glued(&[(0., 0.), (1., 0.), (1., 1.), (0., 1.)]), [16, 1, 0], 4.0 * 64.0);
    let ring = [(0., 0.), (1., 0.), (2., 0.), (2., 1.), (2., 2.), (1., 2.), (0., 2.), (0., 1.)];
    assert_is(&glued(&ring), [32, 1, 1], 8.0 * 64.0);
}

#[test]
fn a_small_face_is_glued_into_a_large_one_only_if_it_lies_within_it() {
    for (x, is_glued) in [(1.0, true), (3.5, false)] {
        let mut solid = cube();
        solid.absorb(&Solid::cuboid(Vector::repeat(1.0)), &shift(x, 1.0, 4.0), |_| true);
        let [top, base] = [1.0, -1.0].map(|z| facing(&solid, Vector::z() * z, [2.0, 2.0, 4.0]));
        assert_eq!(solid.glue(base, top, tolerance()).is_ok(), is_glued);
        if is_glued {
            assert_is(&solid, [11, 1, 0], 65.0);
        }
    }
}

#[test]
fn a_cut_across_a_hole_leaves_a_ring_and_one_along_it_leaves_two_faces() {
    for (normal, caps, counts) in [(Vector::z(), 1, [10, 1, 1]), (Vector::x(), 2, [10, 1, 0])] {
        let mut solid = frame();
        let made = solid.cut_away(&Plane { point: Point::new(2.0, 2.0, 2.0), normal }, tolerance()).unwrap();
        assert_eq!(made.len(), caps);
        assert_is(&solid, counts, 24.0);
    }
}

#[test]
fn the_two_sides_of_any_cut_add_up_to_the_whole() {
    let mut hollow = frame();
    let mirror =
        transform::from_parts(&Matrix3::from_diagonal(&Vector::new(-1.0, 1.0, 1.0)), &Vector::new(9.0, 0.0, 0.0));
    hollow.absorb(&frame(), &mirror, |_| true);
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut refusals = 0;
    for round in 0..600 {
        // Planes on the lattice pass through vertices, edges and faces.
        let mut draw = |low: f64, high: f64| {
            Vector::from_fn(|_, _| rng.random_range(low..high)).map(|x| if round % 2 == 0 { x.round() } else { x })
        };
        let (point, Some(normal)) = (draw(0.0, 4.0).into(), draw(-1.5, 1.5).try_normalize(0.0)) else { continue };
        let half = |plane: Plane| {
            let mut half = hollow.clone();
            half.cut_away(&plane, tolerance()).ok()?;
            assert_eq!(half.check_topology(), Ok(()));
            half.check_within(tolerance()).ok().map(|()| half.measures().volume)
        };
        match [Plane { point, normal }, Plane { point, normal: -normal }].map(half) {
            [Some(a), Some(b)] => assert!((a + b - 96.0).abs() < 1e-9, "{point} {normal}"),
            // Only a plane that grazes a corner of the hole may pinch a face.
            _ => refusals += if round % 2 == 0 { 1 } else { 1000 },
        }
    }
    assert!(refusals < 100, "{refusals}");
}
