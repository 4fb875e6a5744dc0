use nalgebra::Matrix3;
use rand::{RngExt, SeedableRng};

use super::Boolean;
use crate::geometry::{Bounds, Point, Tolerance, Vector, transform};
use crate::kernel::{Kind, Label, Solid};

fn block(min: [f64; 3], max: [f64; 3], label: &str) -> Solid {
    let mut solid = Solid::filling(&Bounds { min: min.into(), max: max.into() });
    solid.faces().collect::<Vec<_>>().into_iter().for_each(|face| solid.label(face, Label::new(label)));
    solid
}

fn combine(a: &Solid, boolean: Boolean, tools: &[Solid]) -> Solid {
    a.combined(boolean, tools, Tolerance::for_size(4.0)).unwrap()
}

#[test]
fn a_hole_has_the_labels_of_the_tool_and_whole_faces_round_it() {
    let mut cube = block([0.0; 3], [3.0; 3], "outside");
    let edge = cube.edges().next().unwrap();
    cube.label(edge, Label::new("mark"));
    let drilled = combine(&cube, Boolean::Difference, &[block([1.0, 1.0, 0.0], [2.0, 2.0, 3.0], "bore")]);
    let count = |kind, label| drilled.labelled(kind, Label::new(label)).len();
    assert_eq!([count(Kind::Face, "outside"), count(Kind::Face, "bore"), count(Kind::Edge, "mark")], [6, 4, 1]);
    assert_eq!((drilled.counts().vertices, drilled.counts().rings, drilled.counts().genus), (16, 2, 1));

    let hollow = combine(&cube, Boolean::Difference, &[block([1.0; 3], [2.0; 3], "cavity")]);
    assert_eq!((hollow.counts().shells, hollow.bodies().len(), hollow.measures().volume), (2, 1, 26.0));
}

#[test]
fn boxes_that_abut_to_within_rounding_become_one_however_they_are_turned() {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..200 {
        let axis = Vector::from_fn(|_, _| rng.random_range(-1.0..1.0)).normalize();
        let turn =
            if round == 0 { Matrix3::identity() } else { transform::rotation(&axis, rng.random_range(0.0..360.0)) };
        let place = |solid: Solid| solid.transformed(&transform::from_parts(&turn, &axis));
        let first = place(block([0.0; 3], [0.3, 1.0, 1.0], "A"));
        for (low, high, faces) in [(0.0, 1.0, 6), (0.25, 0.75, 11), (0.5, 1.5, 12)] {
            let both = combine(&first, Boolean::Union, &[place(block([0.1 + 0.2, low, low], [1.0, high, high], "A"))]);
            assert_eq!((round, both.counts().faces, both.counts().shells), (round, faces, 1));
            assert!((both.measures().volume - 0.3 - 0.7 * (high - low) * (high - low)).abs() < 1e-6);
        }
    }
}

#[test]
fn booleans_of_lattice_boxes_have_the_volume_that_counting_cells_gives() {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(2);
    for _ in 0..60 {
        let mut solid = block([0.0; 3], [4.0; 3], "A");
        let mut cells: Vec<(Point, bool)> =
            (0..64).map(|n| (Point::from([n % 4, n / 4 % 4, n / 16].map(|k| f64::from(k) + 0.5)), true)).collect();
        for _ in 0..8 {
            let min = [0; 3].map(|_| rng.random_range(0..4));
            let max = min.map(|low| f64::from(rng.random_range(low + 1..=(low + 3).min(4))));
            let (tool, is_added) = (block(min.map(f64::from), max, "B"), rng.random_bool(0.3));
            cells.iter_mut().filter(|(centre, _)| tool.bounds().contains(centre)).for_each(|cell| cell.1 = is_added);
            solid = combine(&solid, if is_added { Boolean::Union } else { Boolean::Difference }, &[tool]);
            assert!((solid.measures().volume - cells.iter().filter(|cell| cell.1).count() as f64).abs() < 1e-9);
        }
    }
}

#[test]
fn many_boxes_with_decimal_corners_unite_at_once() {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(3);
    for _ in 0..100 {
        let blocks = [0; 9].map(|_| {
            let min = [0; 3].map(|_| f64::from(rng.random_range(0..5)) * 0.1);
            block(min, min.map(|low| low + f64::from(rng.random_range(1..4)) * 0.1), "A")
        });
        let centres = (0..512).map(|n| Point::from([n % 8, n / 8 % 8, n / 64].map(|k| 0.1 * f64::from(k) + 0.05)));
        let cells = centres.filter(|centre| blocks.iter().any(|block| block.bounds().contains(centre))).count();
        let volume = combine(&blocks[0], Boolean::Union, &blocks[1..]).measures().volume;
        assert!((volume - 1e-3 * cells as f64).abs() < 1e-9);
    }
}

#[test]
fn a_large_boolean_is_given_up_when_the_interrupt_is_due_and_a_small_one_is_not() {
    let (cube, interrupt) = (block([0.0; 3], [4.0; 3], "A"), crate::interrupt::Interrupt::when(|| true));
    let subtract =
        |tool| cube.combined_unless(Some(&interrupt), Boolean::Difference, vec![tool], Tolerance::for_size(4.0));
    assert!(subtract(Solid::uv_sphere(1.0, 8)).is_some() && !interrupt.has_fired());
    assert!(subtract(Solid::uv_sphere(1.0, 128)).is_none() && interrupt.has_fired());
}
