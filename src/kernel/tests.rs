//! What must hold for every solid and every sequence of operators.

use nalgebra::Point2;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::geometry::{Point, Tolerance, Transform, Vector};

fn outline(points: &[(f64, f64)]) -> Vec<Point2<f64>> {
    points.iter().map(|&(x, y)| Point2::new(x, y)).collect()
}

pub(super) fn square(low: f64, high: f64) -> Vec<Point2<f64>> {
    outline(&[(low, low), (high, low), (high, high), (low, high)])
}

fn frame() -> Solid {
    Solid::prism(&square(0.0, 4.0), &[square(1.0, 2.0)], 2.0)
}

fn pick<T: Copy>(items: impl IntoIterator<Item = T>, choice: usize) -> Option<T> {
    let items: Vec<T> = items.into_iter().collect();
    items.get(choice % items.len().max(1)).copied()
}

/// Tries one operator on arbitrary arguments, which often break its preconditions. Returns the
/// change in vertices, edges, faces and rings that the operator's name promises.
fn try_operator(solid: &mut Solid, (operator, a, b): (u8, usize, usize)) -> Option<Result<[i64; 4], EulerError>> {
    let point = Point::new(a as f64, b as f64, 0.0);
    if operator == 0 {
        solid.mvfs(point);
        return Some(Ok([1, 0, 1, 0]));
    }
    let corners: Vec<Corner> = solid.vertices().flat_map(|vertex| solid.corners(vertex)).collect();
    let corner = pick(corners.iter().copied(), a)?;
    let face = solid.face_at(corner);
    let nearby = pick(corners.iter().copied().filter(|&other| b % 7 == 0 || solid.face_at(other) == face), b)?;
    let half_edge = pick(solid.edges().flat_map(|edge| [edge.half_edge(), edge.half_edge().twin()]), a);
    Some(match operator {
        1 => solid.kvfs(face).map(|()| [-1, 0, -1, 0]),
        2 => solid.mev(corner, point).map(|_| [1, 1, 0, 0]),
        3 => {
            let last = pick(solid.outgoing(solid.origin(half_edge?)), b)?;
            solid.split_vertex(half_edge?, last, point).map(|_| [1, 1, 0, 0])
        }
        4 => solid.kev(half_edge?).map(|()| [-1, -1, 0, 0]),
        5 => solid.mef(corner, nearby).map(|_| [0, 1, 1, 0]),
        6 => solid.kef(half_edge?).map(|()| [0, -1, -1, 0]),
        7 => solid.kemr(half_edge?).map(|_| [0, -1, 0, 1]),
        8 => solid.mekr(corner, nearby).map(|_| [0, 1, 0, -1]),
        9 => solid.kfmrh(face, pick(solid.faces(), b)?).map(|_| [0, 0, -1, 1]),
        10 => solid.mfkrh(solid.loop_at(corner)).map(|_| [0, 0, 1, -1]),
        _ => {
            let elements = [
                solid.vertex_at(corner).into(),
                solid.loop_at(corner).into(),
                face.into(),
                solid.shell_of(face).into(),
            ];
            let element =
                pick(elements.into_iter().chain([Element::Solid]).chain(half_edge.map(|h| h.edge().into())), b)?;
            let label = Label::new(["A", "B"][a % 2]);
            if solid.has_label(element, label) {
                solid.unlabel(element, label)
            } else {
                solid.label(element, label)
            }
            Ok([0; 4])
        }
    })
}

fn tally(solid: &Solid) -> [i64; 4] {
    let Counts { vertices, edges, faces, rings, .. } = solid.counts();
    [vertices, edges, faces, rings].map(|count| count as i64)
}

fn start() -> impl Strategy<Value = Solid> {
    prop_oneof![Just(Solid::new()), Just(Solid::cuboid(Vector::repeat(1.0))), Just(frame())]
}

fn operators() -> impl Strategy<Value = Vec<(u8, usize, usize)>> {
    prop::collection::vec((0u8..13, 0usize..1000, 0usize..1000), 0..120)
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_sequence_of_operators_keeps_the_topology_valid(mut solid in start(), operators in operators()) {
        for operator in operators {
            let before = solid.clone();
            match try_operator(&mut solid, operator) {
                Some(Ok(change)) => {
                    let expected: Vec<i64> = tally(&before).iter().zip(change).map(|(count, change)| count + change).collect();
                    prop_assert_eq!(&tally(&solid)[..], &expected[..]);
                }
                _ => prop_assert!(solid == before, "a refused operator changed the solid"),
            }
            prop_assert_eq!(solid.check_topology(), Ok(()));
            let mut reached = 0;
            for shell in solid.shells() {
                reached += solid.connected_faces(solid.faces().find(|&face| solid.shell_of(face) == shell).unwrap()).len();
            }
            prop_assert_eq!(reached, solid.counts().faces, "a shell is not connected");
        }
    }

    #[test]
    fn undoing_restores_every_earlier_solid_exactly(mut solid in start(), operators in operators()) {
        let mut history = Vec::new();
        for operator in operators {
            history.push(solid.clone());
            solid.begin();
            try_operator(&mut solid, operator);
            match operator.2 % 5 {
                0 => prop_assert!(solid.keep() && history.pop().is_some()),
                1 => prop_assert!(solid.undo() && Some(&solid) == history.pop().as_ref()),
                _ => {}
            }
        }
        while let Some(earlier) = history.pop() {
            prop_assert!(solid.undo() && solid == earlier);
        }
        prop_assert!(!solid.undo());
    }

    #[test]
    fn a_change_reports_every_face_whose_outline_it_alters(mut solid in start(), operators in operators()) {
        let outlines = |solid: &Solid, face| {
            solid.contains(face).then(|| solid.loops(face).map(|id| solid.outline(id).collect()).collect::<Vec<Vec<Point>>>())
        };
        for operator in operators {
            let before = solid.clone();
            solid.begin();
            try_operator(&mut solid, operator);
            let changed = solid.changed_faces();
            for face in before.faces().chain(solid.faces()).filter(|face| !changed.contains(face)) {
                prop_assert_eq!(outlines(&before, face), outlines(&solid, face));
            }
        }
    }
}

#[test]
fn a_regular_tetrahedron_has_the_textbook_measures_whichever_way_it_is_given() {
    let [a, b, c, d] = [[1., 1., 1.], [1., -1., -1.], [-1., 1., -1.], [-1., -1., 1.]].map(Point::from);
    for solid in [Solid::tetrahedron([a, b, c, d]), Solid::tetrahedron([b, a, c, d])] {
        assert_eq!(solid.check(), Ok(()));
        assert_eq!(tally(&solid), [4, 6, 4, 0]);
        let measures = solid.measures();
        assert!((measures.volume - 8.0 / 3.0).abs() < 1e-12);
        assert!((measures.area - 8.0 * 3f64.sqrt()).abs() < 1e-12);
        assert!(measures.centroid.coords.norm() < 1e-12);
    }
}

#[test]
fn a_frame_has_genus_one_and_its_centroid_leans_away_from_the_hole() {
    let solid = frame();
    assert_eq!(solid.check(), Ok(()));
    assert_eq!(solid.counts(), Counts { vertices: 16, edges: 24, faces: 10, rings: 2, shells: 1, genus: 1 });
    let lean = (16.0 * 2.0 - 1.5) / 15.0;
    for measures in [solid.measures(), solid.tessellate(Tolerance::for_size(4.0)).mesh.measures(&Transform::identity())]
    {
        assert!((measures.volume - 30.0).abs() < 1e-12);
        assert!((measures.area - (30.0 + 32.0 + 8.0)).abs() < 1e-12);
        assert!((measures.centroid - Point::new(lean, lean, 1.0)).norm() < 1e-12);
    }
    assert_eq!(solid.bounds().size(), Vector::new(4.0, 4.0, 2.0));
}

#[test]
fn a_concave_prism_is_valid_whichever_way_its_outline_runs() {
    let mut l = outline(&[(0., 0.), (2., 0.), (2., 1.), (1., 1.), (1., 2.), (0., 2.)]);
    for _ in 0..2 {
        let solid = Solid::prism(&l, &[], 2.0);
        assert_eq!(solid.check(), Ok(()));
        assert!((solid.measures().volume - 6.0).abs() < 1e-12);
        l.reverse();
    }
}

#[test]
fn a_prism_over_a_point_or_a_line_is_built_and_found_invalid() {
    for points in [&[(0., 0.)][..], &[(0., 0.), (1., 0.)]] {
        assert!(Solid::prism(&outline(points), &[], 1.0).check().is_err());
        assert!(Solid::prism(&square(-2.0, 2.0), &[outline(points)], 1.0).check().is_err());
    }
}

#[test]
fn inverse_operators_take_a_frame_apart_to_nothing() {
    let mut solid = frame();
    let rings: Vec<LoopId> = solid.faces().flat_map(|face| solid.loops(face).skip(1)).collect();
    for ring in rings {
        solid.mfkrh(ring).unwrap();
    }
    assert_eq!((solid.counts().shells, solid.counts().genus), (2, 0));
    for edge in solid.edges().collect::<Vec<_>>() {
        solid.kev(edge.half_edge()).or_else(|_| solid.kef(edge.half_edge())).unwrap();
    }
    solid.faces().collect::<Vec<_>>().into_iter().for_each(|face| solid.kvfs(face).unwrap());
    assert_eq!(solid.counts(), Counts::default());
}

#[test]
fn both_halves_of_a_divided_face_keep_its_label_and_a_killed_one_loses_it() {
    let (mut cube, label) = (Solid::cuboid(Vector::repeat(1.0)), Label::new("top"));
    let side = cube.edges().next().unwrap().half_edge();
    cube.label(cube.face_at(side), label);
    let diagonal = cube.mef(side, cube.next(cube.next(side))).unwrap();
    assert_eq!(cube.labelled(Kind::Face, label).len(), 2);
    cube.kef(diagonal).unwrap();
    assert_eq!(cube.labelled(Kind::Face, label).len(), 1);
    assert_eq!(cube.kev(diagonal), Err(EulerError::Missing(diagonal.edge().into())));
}

#[test]
fn faults_of_geometry_name_their_elements() {
    let cube = Solid::cuboid(Vector::repeat(1.0));
    let side = cube.edges().next().unwrap().half_edge();
    let vertex = cube.origin(side);

    let mut bent = cube.clone();
    bent.set_point(vertex, Point::new(-0.1, -0.1, -0.1));
    let faults = bent.check().unwrap_err();
    assert_eq!(faults.len(), 3);
    let is_bent = |face| faults.iter().any(|fault| matches!(fault, Fault::NotFlat(bent, ..) if *bent == face));
    assert!(cube.outgoing(vertex).all(|h| is_bent(cube.face_at(h))));

    let mut stubby = cube.clone();
    let stub = stubby.split_edge(side, cube.point(vertex)).unwrap();
    assert!(stubby.check().unwrap_err().contains(&Fault::ShortEdge(stub.edge())));

    let mut hairy = cube.clone();
    let hair = hairy.mev(side, cube.centre(cube.face_at(side))).unwrap();
    assert_eq!(hairy.check(), Err(vec![Fault::LooseEdge(hair.edge(), cube.face_at(side))]));

    let shell = cube.shells().next().unwrap();
    assert_eq!(Solid::cuboid(Vector::new(1.0, 1.0, -1.0)).check(), Err(vec![Fault::InsideOut(shell)]));
    let bow_tie = Solid::prism(&outline(&[(0., 0.), (3., 0.), (0., 2.), (1., 2.)]), &[], 1.0);
    assert!(matches!(bow_tie.check().unwrap_err()[..], [Fault::Tangled(_), Fault::Tangled(_)]));
}

#[test]
fn corrupt_links_and_a_wrong_genus_are_found() {
    let mut solid = frame();
    let shell = solid.shells().next().unwrap();
    solid.shells[shell].genus = 0;
    assert!(matches!(solid.check_topology(), Err(Fault::Formula(found, _)) if found == shell));

    let mut solid = frame();
    let side = solid.edges().next().unwrap().half_edge();
    solid.half_mut(side).next = side;
    assert!(matches!(solid.check_topology(), Err(Fault::Links(element, _)) if element == side.edge().into()));
}

#[test]
fn a_mesh_with_a_cavity_builds_two_shells_and_an_open_one_does_not_build() {
    let mut mesh = Solid::cuboid(Vector::repeat(3.0)).tessellate(Tolerance::for_size(3.0)).mesh;
    let inner = mesh.clone();
    mesh.points.extend(inner.points.iter().map(|point| point / 3.0 + Vector::repeat(1.0)));
    mesh.triangles.extend(inner.triangles.iter().map(|&[a, b, c]| [a + 8, c + 8, b + 8]));
    let build = |triangles: &[[u32; 3]]| Solid::from_faces(&mesh.points, triangles.iter().map(|triangle| [triangle]));

    let hollow = build(&mesh.triangles).unwrap();
    assert_eq!(hollow.check(), Ok(()));
    assert_eq!(hollow.counts().shells, 2);
    assert!((hollow.measures().volume - 26.0).abs() < 1e-12);
    assert!(matches!(build(&mesh.triangles[1..]), Err(BuildError::Open(..))));
    assert!(matches!(build(&[[0, 1, 2], [0, 1, 3]]), Err(BuildError::Crowded(..))));
    assert_eq!(build(&[[0, 1, 99]]), Err(BuildError::NoSuchPoint(0, 99)));
}
