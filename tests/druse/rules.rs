//! Each construct of the rule language, on a cube of side 2.

use druse::Outcome;
use druse::kernel::{Kind, Label, Solid};

use crate::fixtures::*;

const TOP: &str = r#"find: Face(label: "A", corners: ["a", "b", "c", "d"]), when: "normal.z > 0.5""#;

/// Draws a square of side 1 as a ring in the top face, and sinks it by `drop`.
const PIT: &str = r#"
    Let("u", "(b - a) / 4"), Let("v", "(d - a) / 4"),
    Mev(from: "a", name: "p", at: "a + u + v"), Kemr(edge: ("a", "p")),
    Mev(from: "p", name: "q", at: "b - u + v"), Mev(from: "q", name: "r", at: "c - u - v"), Mev(from: "r", name: "s", at: "d + u - v"),
    Mef(from: "p", to: "s"),
    Mev(face: ["p", "q", "r"], from: "p", name: "p2", at: "p - drop"), Mev(face: ["p", "q", "r"], from: "q", name: "q2", at: "q - drop"),
    Mev(face: ["p", "q", "r"], from: "r", name: "r2", at: "r - drop"), Mev(face: ["p", "q", "r"], from: "s", name: "s2", at: "s - drop"),
    Mef(from: "p2", to: "q2"), Mef(from: "q2", to: "r2"), Mef(from: "r2", to: "s2"), Mef(from: "s2", to: "p2"),"#;

fn derive(rules: &str, derivation: &str) -> Outcome {
    solved(try_text(&cube_document(&format!("rules: {{{rules}}}, derive: [{derivation}]")), 100_000).unwrap())
}

fn once(left: &str, steps: &str) -> Outcome {
    derive(&format!("\"r\": ({left}, steps: [{steps}])"), "Once(\"r\")")
}

fn solid(outcome: &Outcome) -> &Solid {
    outcome.design().parts().next().unwrap().solid().unwrap()
}

fn count(outcome: &Outcome, kind: Kind, label: &str) -> usize {
    solid(outcome).labelled(kind, Label::new(label)).len()
}

/// Vertices, edges, faces, rings, shells and genus, and the volume.
#[track_caller]
fn assert_makes(outcome: &Outcome, counts: [usize; 6], volume: f64) {
    let found = solid(outcome).counts();
    assert_eq!(outcome.warnings(), []);
    assert_eq!([found.vertices, found.edges, found.faces, found.rings, found.shells, found.genus], counts);
    assert_near(printed(outcome).volume, volume, 1e-5);
}

#[test]
fn a_ring_makes_a_pit_and_joining_it_back_undoes_the_ring() {
    assert_makes(&once(TOP, &format!(r#"Let("drop", Z), {PIT}"#)), [16, 24, 11, 1, 1, 0], 7.0);
    let bridged = format!(r#"Let("drop", Z), {PIT} Mekr(from: "a", to: "p"), Mef(from: "c", to: "r")"#);
    assert_makes(&once(TOP, &bridged), [16, 26, 12, 0, 1, 0], 7.0);
}

#[test]
fn a_ring_goes_with_the_half_of_a_face_that_it_lies_in() {
    for (from, to) in [("e", "f"), ("f", "e")] {
        let cut = format!(
            r#"Split(side: ("a", "b"), ratio: 0.1, name: "e"), Split(side: ("d", "c"), ratio: 0.1, name: "f"), Mef(from: "{from}", to: "{to}")"#
        );
        assert_makes(&once(TOP, &format!(r#"Let("drop", Z), {PIT} {cut}"#)), [18, 27, 12, 1, 1, 0], 7.0);
    }
}

#[test]
fn kfmrh_joins_shells_and_mfkrh_parts_them() {
    // A tetrahedron is built from nothing on the top face, and glued to it.
    let tetrahedron = r#"
        Mvfs(name: "e", at: (0.5, 0.5, 2)), Mev(from: "e", name: "f", at: (1.5, 0.5, 2)), Mev(from: "f", name: "g", at: (0.5, 1.5, 2)),
        Mef(from: "e", to: "g"), Mev(face: ["e", "f", "g"], from: "e", name: "tip", at: (0.5, 0.5, 3)),
        Mef(from: "tip", to: "f"), Mef(from: "tip", to: "g"),"#;
    let glued = format!(r#"{tetrahedron} Kfmrh(keep: ["a", "b", "c"], kill: ["g", "f", "e"]),"#);
    assert_makes(&once(TOP, tetrahedron), [12, 18, 10, 0, 2, 0], 8.0 + 1.0 / 6.0);
    assert_makes(&once(TOP, &glued), [12, 18, 9, 1, 1, 0], 8.0 + 1.0 / 6.0);
    assert_makes(
        &once(TOP, &format!(r#"{glued} Mfkrh(ring: ["g", "f", "e"])"#)),
        [12, 18, 10, 0, 2, 0],
        8.0 + 1.0 / 6.0,
    );
}

#[test]
fn the_killing_operators_take_back_the_making_ones() {
    let steps = r#"Split(side: ("a", "b"), name: "m"), Mef(from: "m", to: "d"), Kef(edge: ("m", "d")), Kev(keep: "a", kill: "m"),
        Mvfs(name: "speck", at: (9, 9, 9)), Kvfs(vertex: "speck")"#;
    assert_makes(&once(TOP, steps), [8, 12, 6, 0, 1, 0], 8.0);
}

#[test]
fn edges_and_vertices_are_found_with_their_measures() {
    let uprights = r#"find: Edge(label: "A", ends: ("a", "b")), when: "abs((a - b).z) == length and normal.z == 0""#;
    let split = derive(
        &format!(r#""r": ({uprights}, steps: [Split(side: ("a", "b"), name: "m"), Label("waist", Vertex("m"))])"#),
        r#"All("r")"#,
    );
    assert_makes(&split, [12, 16, 6, 0, 1, 0], 8.0);
    assert_eq!((count(&split, Kind::Vertex, "waist"), count(&split, Kind::Edge, "A")), (4, 16));

    let tetrahedron = r#"(format: 1, solids: {"t": (shape: Tetrahedron(corners: [(0, 0, 0), X, Y, Z]), vertices: ["A"])}, start: [(solid: "t")],
        rules: {"r": (find: Vertex(label: "A", name: "v"), when: "v.z > 0", steps: [Move(vertex: "v", to: "centre * 6")])}, derive: [All("r")])"#;
    assert_makes(&solved(try_text(tetrahedron, 10).unwrap()), [4, 6, 4, 0, 1, 0], 1.0);
}

#[test]
fn every_kind_of_element_can_be_labelled() {
    let steps = r#"Label("B", Vertex("a")), Label("B", Edge("a", "b")), Label("B", Loop(["a", "b"])), Label("B", Face(["b", "a"])),
        Label("B", Match), Label("B", Shell("a")), Label("B", Solid), Unlabel("A", Faces)"#;
    let outcome = once(TOP, steps);
    let kinds = [Kind::Vertex, Kind::Edge, Kind::Loop, Kind::Face, Kind::Shell];
    assert_eq!((kinds.map(|kind| count(&outcome, kind, "B")), count(&outcome, Kind::Face, "A")), ([1, 1, 1, 2, 1], 5));
    assert_eq!(outcome.design().parts().next().unwrap().labels(), ["A", "B"].map(Label::new));
}

#[test]
fn a_rule_that_fails_half_way_changes_nothing_and_is_reported() {
    let untouched = derive("", "");
    for (steps, cause) in [
        (
            r#"Label("B", Match), Split(side: ("a", "b"), name: "m"), Kef(edge: ("a", "c"))"#,
            "no edge joins these vertices",
        ),
        (r#"Attach(solid: "cube", at: "move(5 * X)"), Move(vertex: "a", to: "a + Z")"#, "is not flat"),
        (r#"Mev(from: "a", name: "hair", at: "centre")"#, "on both sides"),
    ] {
        let outcome = once(TOP, steps);
        assert!(solid(&outcome) == solid(&untouched) && outcome.design().parts().len() == 1);
        assert!(outcome.warnings()[0].message().contains(cause), "{}", outcome.warnings()[0]);
    }
}

#[test]
fn a_rule_that_never_matches_is_reported() {
    let outcome = once(r#"find: Face(label: "A", corners: ["a", "b", "c"])"#, "");
    assert!(outcome.warnings()[0].message().starts_with("rule `r` never matched"));
}

#[test]
fn solids_attach_to_faces_and_a_rewritten_part_leaves_its_twins_alone() {
    let rules = r#""bud": (find: Face(label: "A", corners: ["a", "b", "c", "d"]), when: "generation == 0",
            steps: [Attach(solid: "cube", at: "frame(a, b - a, normal) * scale(0.5)")]),
        "mark": (find: Face(label: "A"), when: "generation == 1", steps: [Label("B", Match)])"#;
    let outcome = derive(rules, r#"All("bud"), Once("mark")"#);
    assert_near(outcome.design().totals().volume, 8.0 + 6.0, 1e-12);
    assert!((outcome.design().bounds().size() - nalgebra::Vector3::repeat(4.0)).norm() < 1e-12);
    let marked = |part: druse::Part| part.solid().unwrap().labelled(Kind::Face, Label::new("B")).len();
    assert_eq!(Vec::from_iter(outcome.design().parts().map(marked)), [0, 1, 0, 0, 0, 0, 0]);
}

#[test]
fn derivations_count_repeat_and_weigh() {
    let mark = |name: &str| {
        format!(r#""{name}": (find: Face(label: "A"), steps: [Unlabel("A", Match), Label("{name}", Match)]),"#)
    };
    let marked = |derivation: &str| count(&derive(&(mark("x") + &mark("y")), derivation), Kind::Face, "x");
    assert_eq!(marked(r#"Repeat(times: 2, steps: [Once("x"), Repeat(times: 0, steps: [All("y")]), Once("y")])"#), 2);
    assert_eq!(marked(r#"Repeat(steps: [Random({"x": 1, "y": 0})])"#), 6);
    assert_eq!(marked(r#"Repeat(times: 1e15, steps: [Once("x")])"#), 6);

    let grow = |name: &str, size: u32| {
        format!(
            r#""{name}": (find: Solid(label: "A"), steps: [Attach(solid: "cube", at: "scale({size})"), Unlabel("A", Match)]),"#
        )
    };
    let outcome = derive(
        &(grow("same", 1) + &grow("mirrored", 1).replace("scale(1)", "mirror(X)")),
        r#"Repeat(times: 2000, steps: [Random({"same": 3, "mirrored": 1})])"#,
    );
    let signs: Vec<f64> = outcome.design().parts().map(|part| part.transform()[(0, 0)]).collect();
    assert_near(signs.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64, 500.0, 0.15);
}

#[test]
fn a_non_terminal_label_that_is_left_over_is_reported() {
    let outcome = try_text(&cube_document(r#"labels: (non_terminal: ["A"])"#), 0).unwrap();
    assert_eq!(
        outcome.warnings()[0].message(),
        "the design is not finished: the non-terminal label `A` is still on 8 vertices"
    );
}

#[test]
fn generations_are_counted_past_sixteen_bits_and_saved() {
    let text = cube_document(
        r#"rules: {"step": (find: Solid(label: "A", when: "generation < 66000"), steps: [
            Attach(solid: "cube", at: "move(X)"), Delete(Match)])},
        derive: [Repeat(times: 70000, steps: [Once("step")])]"#,
    );
    let outcome = solved(try_text(&text, 1_000_000).unwrap());
    assert_eq!(outcome.design().bounds().min.x, 66_000.0);
    assert!(String::from_utf8(bytes(&outcome, "a.ron")).unwrap().contains("66000, 66000)"));
}
