//! Furniture under relations.

use druse::geometry::{Bounds, Point, Vector};
use druse::{Count, Document, Outcome, Part, Settings, Status};

use crate::command_line::druse;
use crate::fixtures::*;

const SAMPLE: &str = include_str!("../formats/arrangement-1.ron");

/// In a room of 10 by 6.
fn room(fields: &str) -> String {
    format!("(format: 1, arrange: (room: [(0, 0), (10, 0), (10, 6), (0, 6)], {fields}))")
}

fn arranged(fields: &str) -> Outcome {
    try_text(&room(fields), 4000).unwrap()
}

fn part<'a>(outcome: &'a Outcome, name: &'a str) -> Part<'a> {
    named(outcome, name).next().unwrap()
}

fn point(outcome: &Outcome, name: &str, x: f64, y: f64) -> Point {
    part(outcome, name).transform() * Point::new(x, y, 0.0)
}

fn shared(a: &Bounds, b: &Bounds) -> Vector {
    a.max.inf(&b.max) - a.min.sup(&b.min)
}

#[test]
fn the_mechanical_room_is_solved_from_any_seed() {
    for seed in 1..=10 {
        let mut settings = settings(20_000, &[]);
        settings.seed = Some(seed);
        let outcome = solved(run(&Document::open("mechanical-room").unwrap(), &settings));
        let apart = point(&outcome, "mixing-box", 2.0, 4.0) - point(&outcome, "intake", 1.0, 0.0);
        assert!(apart.norm() < 1.0);
        let touch = shared(&part(&outcome, "mixing-box").bounds(), &part(&outcome, "return-duct").bounds()).xy();
        assert!(touch.min().abs() < 1e-9 && (touch.max() - 2.0).abs() < 1e-9, "{touch}");
    }
}

#[test]
fn pieces_that_fill_the_floor_exactly_are_fitted() {
    let outcome = solved(arranged(
        r#"elements: {"l": (outline: [(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)]), "a": (size: (4, 4)),
            "b": (size: (4, 3)), "c": (size: (3, 2)), "d": (like: "c")}"#,
    ));
    assert_eq!(outcome.design().bounds().size().xy(), nalgebra::Vector2::new(10.0, 6.0));
}

#[test]
fn an_element_turns_to_stand_against_a_slanted_wall_and_so_does_its_neighbour() {
    let text = r#"(format: 1, arrange: (room: [(0, 0), (0, 6), (8, 0)],
        elements: {"desk": (size: (2, 1)), "bin": (size: (0.5, 0.5))},
        relations: [Adjacent(a: "room", side_a: 2, b: "desk", side_b: 3), Adjacent(a: "desk", side_a: 1, b: "bin")]))"#;
    let outcome = solved(try_text(text, 4000).unwrap());
    let from_wall = |corner: Point| (24.0 - 3.0 * corner.x - 4.0 * corner.y) / 5.0;
    assert!([0.0, 2.0].map(|x| from_wall(point(&outcome, "desk", x, 1.0))).iter().all(|gap| gap.abs() < 1e-9));
    assert_near(from_wall(point(&outcome, "bin", 0.25, 0.25)), 1.25, 1e-9);
}

#[test]
fn a_wall_runs_on_past_a_straight_corner_and_a_turned_room_turns_its_elements() {
    for (room, relations) in [
        ("(0, 0), (2, 0), (4, 0), (4, 2), (2, 2), (0, 2)", r#"Adjacent(a: "room", b: "bench", side_b: 1)"#),
        ("(0, 0), (4, 3), (3.4, 3.8), (-0.6, 0.8)", ""),
    ] {
        let elements = r#"{"bench": (size: (3.5, 0.8))}"#;
        let text = format!("(format: 1, arrange: (room: [{room}], elements: {elements}, relations: [{relations}]))");
        solved(try_text(&text, 4000).unwrap());
    }
}

#[test]
fn a_passage_of_exactly_the_width_gives_access_and_a_narrower_one_does_not() {
    let with_width = |width: f64| {
        arranged(&format!(
            r#"doors: {{"door": (from: (0, 1), to: (0, 2))}}, obstacles: {{"screen": [(4, 0), (5, 0), (5, 4.5), (4, 4.5)]}},
            elements: {{"safe": (size: (1, 1), at: (9, 0))}}, relations: [Access(a: "door", b: "safe", width: {width})]"#
        ))
    };
    assert_eq!(with_width(1.5).status(), Status::Solved);
    let failure = with_width(1.501).failure().unwrap().to_string();
    assert!(failure.contains("a way 1.501 wide leads from `door` to `safe`"), "{failure}");
}

#[test]
fn sight_grazes_a_solid_passes_over_a_low_one_and_finds_no_way_between_two_that_touch() {
    let sees = |elements: &str, more: &str| {
        let fields = format!(
            r#"places: {{"a": (0, 3), "b": (10, 3)}}, elements: {{{elements}}}, relations: [Sight(a: "a", b: "b"{more})]"#
        );
        arranged(&fields).status() == Status::Solved
    };
    let (below, across) = (r#""x": (size: (2, 1), at: (4, 2))"#, r#""x": (size: (2, 2), height: 1, at: (4, 2))"#);
    assert!(sees(below, "") && !sees(across, "") && sees(across, ", over: 1"));
    assert!(!sees(&format!(r#"{below}, "y": (size: (2, 1), at: (5, 3))"#), ""));
    assert!(sees(&format!(r#"{below}, "y": (size: (2, 1), at: (7, 3))"#), ""));
}

#[test]
fn without_a_point_all_of_the_facing_side_must_be_seen() {
    let with_post_at = |y: f64| {
        let fields = format!(
            r#"places: {{"eye": (0, 3)}}, elements: {{"screen": (size: (1, 4), at: (8, 1)), "post": (size: (0.2, 0.2), at: (4, {y}))}},
            relations: [Sight(a: "eye", b: "screen")]"#
        );
        arranged(&fields).status()
    };
    assert_eq!([3.8, 4.1].map(with_post_at), [Status::Impossible, Status::Solved]);
}

#[test]
fn use_spaces_may_overlap_each_other_but_no_solid() {
    let facing = |depth: f64| {
        arranged(&format!(
            r#"elements: {{"a": (size: (10, 2), use: [Before(side: 1, depth: {depth})]), "b": (like: "a")}}"#
        ))
    };
    assert_eq!([2.0, 2.1].map(|depth| facing(depth).status()), [Status::Solved, Status::NotFound]);
}

#[test]
fn wishes_that_pull_two_ways_are_settled_by_their_weights() {
    let outcome = solved(arranged(
        r#"places: {"west": (0, 3), "east": (10, 3)}, elements: {"chair": (size: (2, 2))}, relations: [
            Distance(a: "chair", b: "west", limit: 0, wish: 3), Distance(a: "chair", b: "east", limit: 0, wish: 1)]"#,
    ));
    assert_near(outcome.objective().unwrap(), 3.0 * 1.0 + 9.0, 1e-4);
}

#[test]
fn what_is_plainly_impossible_is_refused_with_its_cause() {
    for (fields, cause) in [
        (r#"elements: {"bar": (size: (11, 1))}"#, "`bar` takes 11 x 1, and the room is only 10 x 6"),
        (r#"elements: {"a": (size: (6, 6)), "b": (size: (5, 5))}"#, "cover 61, and the floor is only 60"),
        (r#"elements: {"a": (size: (2, 2), at: (0, 0)), "b": (size: (2, 2), at: (1, 1))}"#, "`a` and `b`"),
        (
            r#"elements: {"a": (size: (1, 1)), "b": (size: (2, 2))}, relations: [Adjacent(a: "a", b: "b")]"#,
            "a side of 2 would have to lie on a side of 1",
        ),
        (
            r#"places: {"p": (0, 3), "q": (10, 3)}, elements: {"a": (size: (1, 1))},
            relations: [Distance(a: "a", b: "p", limit: 3), Distance(a: "a", b: "q", limit: 3)]"#,
            "`p` and `q` are 10 apart",
        ),
    ] {
        let outcome = arranged(fields);
        let failure = outcome.failure().unwrap().to_string();
        assert!((outcome.status(), outcome.steps()) == (Status::Impossible, 0) && failure.contains(cause), "{failure}");
    }
}

#[test]
fn a_failure_names_the_relation_and_draws_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let fields = r#"places: {"tap": (0, 0)}, elements: {"<&tub>": (size: (4, 4)), "stool": (size: (1, 1))},
        relations: [Distance(a: "<&tub>", b: "tap", limit: 1)]"#;
    std::fs::write(folder.path().join("bath.ron"), room(fields)).unwrap();
    let (status, out, complaints) = druse(folder.path(), "run bath.ron --steps 600 --json -o bath.svg -o bath.stl");
    assert!(status == 1 && complaints.contains("`<&tub>` is within 1 of `tap`"), "{complaints}");
    let result: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert_eq!((result["partial"][0]["name"].as_str(), result["parts"][0].is_null()), (Some("stool"), true));
    let drawing = std::fs::read_to_string(folder.path().join("bath.svg")).unwrap();
    assert!(drawing.contains(">stool</text>") && drawing.contains("not solved"));
    assert!(!folder.path().join("bath.stl").exists());
}

#[test]
fn mistakes_are_shown_where_they_are() {
    for (fields, advice) in [
        (r#"elements: {"a": (size: (1, 0))}"#, "along y must be above 0"),
        (r#"elements: {"a": ()}"#, "needs a `size` or an `outline`"),
        (r#"elements: {"a": (outline: [(0, 0), (1, 1), (1, 0), (0, 1)])}"#, "crosses or touches itself"),
        (r#"elements: {"a": (like: "a")}"#, "like one above it"),
        (r#"elements: {"a": (size: (1, 1), use: [Before(side: 5, depth: 1)])}"#, "there is no side 5"),
        (r#"doors: {"d": (from: (1, 1), to: (2, 1))}, elements: {"a": (size: (1, 1))}"#, "two points of one wall"),
        (r#"places: {"a": (1, 1)}, elements: {"a": (size: (1, 1))}"#, "already called `a`"),
        (r#"elements: {"sofa": (size: (1, 1))}, relations: [Adjacent(a: "room", b: "sfoa")]"#, "did you mean `sofa`?"),
    ] {
        let error = try_text(&room(fields), 10).err().unwrap();
        assert!(error.position().is_some() && error.to_string().contains(advice), "{error}");
    }
    let error = try_text(&SAMPLE.replace("thickness: 0.25", "thickness: 1e12"), 10).err().unwrap();
    assert_eq!(error.message(), "the thickness of the walls is out of all proportion to the rooms");
}

#[test]
fn the_frozen_sample_has_its_sizes_its_group_and_a_building_with_one_door() {
    let fresh = solved(try_text(SAMPLE, 20_000).unwrap());
    let saved = reopened(include_bytes!("../formats/arrangement-design-1.ron"), &Settings::default());
    for outcome in [fresh, saved] {
        assert_eq!(part(&outcome, "bench").bounds().size(), Vector::new(3.0, 1.0, 1.0));
        assert_eq!((part(&outcome, "safe").bounds().min, outcome.objective()), (Point::new(9.0, 0.0, 0.0), Some(0.0)));
        let apart = part(&outcome, "other stool").bounds().min - part(&outcome, "stool").bounds().min;
        assert!((apart - Vector::x()).norm() < 1e-9);
        let building = 10.5 * 8.5 * 3.5 - 10.0 * 8.0 * 3.0 - 1.0 * 0.25 * 2.0;
        let mesh = printed(&outcome);
        assert_near(mesh.volume, building + 0.25 * 3.0 + outcome.design().totals().volume, 1e-4);
        assert_eq!(mesh.characteristic, 2 * 7 - 2);
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads_and_other_seeds_give_other_rooms() {
    let flat = Document::open("studio-flat").unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let mut settings = settings(3000, &[]);
        settings.threads = Some(threads);
        bytes(&solved(run(&flat, &settings)), "plan.svg")
    });
    assert!(one == three);
    let lone = Document::parse("lone.ron", &room(r#"elements: {"rug": (size: (9.9, 5.9))}"#)).unwrap();
    assert_eq!(listed(&lone, &settings(100, &[]), Count::Some(3)).0.len(), 1);
    assert_eq!(listed(&Document::parse("a.ron", SAMPLE).unwrap(), &settings(2000, &[]), Count::Some(3)).0.len(), 3);
}
