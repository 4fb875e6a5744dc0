//! Floor plans from room graphs. Results are checked square by square of the grid, as a game would read them.

mod refusals;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use druse::geometry::Transform;
use druse::{Count, Document, Error, Job, Outcome, Settings, Status};
use serde_json::Value;

use crate::fixtures::*;

const PLENTY: u64 = 300_000;

type Square = [i64; 2];

/// A result, in half units.
pub struct Plan {
    result: Value,
    /// The part that covers each square.
    ground: BTreeMap<Square, usize>,
}

fn point(value: &Value) -> Square {
    [0, 1].map(|axis| (2.0 * value[axis].as_f64().unwrap()).round() as i64)
}

fn inside(corners: &[Square]) -> Vec<Square> {
    let range = |axis: usize| {
        corners.iter().map(|at| at[axis]).min().unwrap()..corners.iter().map(|at| at[axis]).max().unwrap()
    };
    let sides = || corners.iter().zip(corners.iter().cycle().skip(1));
    let is_inside = |&[x, y]: &Square| sides().filter(|(a, b)| a[0] > x && (a[1] > y) != (b[1] > y)).count() % 2 == 1;
    range(0).flat_map(|x| range(1).map(move |y| [x, y])).filter(is_inside).collect()
}

/// For each step along a door, the squares on its two sides.
fn thresholds(door: &Value) -> Vec<[Square; 2]> {
    let [a, b] = [point(&door["from"]), point(&door["to"])];
    let [a, b] = [a.min(b), a.max(b)];
    (a[0]..b[0]).map(|x| [[x, a[1] - 1], [x, a[1]]]).chain((a[1]..b[1]).map(|y| [[a[0] - 1, y], [a[0], y]])).collect()
}

impl Plan {
    /// No parts overlap, every door has its two parts on its two sides, and every entrance looks out on nothing.
    pub fn checked(outcome: Outcome) -> Self {
        let result = serde_json::from_slice(&bytes(&solved(outcome), "out.json")).unwrap();
        let mut plan = Self { result, ground: BTreeMap::new() };
        for part in 0..plan.all("parts").len() {
            for square in inside(&plan.corners(part)) {
                assert_eq!(plan.ground.insert(square, part), None);
            }
        }
        for door in plan.all("doors") {
            let parts = BTreeSet::from([0, 1].map(|end| door["parts"][end].as_u64().unwrap() as usize));
            assert!(thresholds(door).iter().all(|sides| BTreeSet::from(sides.map(|side| plan.ground[&side])) == parts));
        }
        for [a, b] in plan.all("entrances").iter().flat_map(thresholds) {
            let [room, out] = if plan.ground.contains_key(&a) { [a, b] } else { [b, a] };
            let ahead = |steps: i64| [0, 1].map(|axis| room[axis] + steps * (out[axis] - room[axis]));
            assert!((0..400).all(|steps| plan.ground.contains_key(&ahead(steps)) == (steps == 0)));
        }
        plan
    }

    pub fn all(&self, field: &str) -> &[Value] {
        self.result[field].as_array().map_or(&[], Vec::as_slice)
    }

    pub fn corners(&self, part: usize) -> Vec<Square> {
        self.all("parts")[part]["outline"].as_array().unwrap().iter().map(point).collect()
    }

    pub fn area(&self, part: usize) -> usize {
        inside(&self.corners(part)).len() / 4
    }

    /// Along x or y, whichever is more.
    fn gap(&self, a: usize, b: usize) -> i64 {
        let [a, b] = [a, b].map(|part| inside(&self.corners(part)));
        a.iter().flat_map(|a| b.iter().map(|b| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) - 1)).min().unwrap()
    }
}

pub fn seeded(document: &Document, seed: u64) -> Outcome {
    let mut settings = settings(PLENTY, &[]);
    settings.seed = Some(seed);
    run(document, &settings)
}

/// Rooms with numbers for names, which all may have the shape `s`.
fn text(shape: &str, rooms: usize, passages: &[[usize; 2]], more: &str) -> String {
    let rooms: String = (0..rooms).map(|room| format!("\"{room}\": (), ")).collect();
    let passages: Vec<[String; 2]> = passages.iter().map(|ends| ends.map(|end| end.to_string())).collect();
    format!(
        "(format: 1, rooms: (default_doors: [Sliding(length: 1, margin: 1)], shapes: {{\"s\": {shape}}},
        default_shapes: [\"s\"], rooms: {{{rooms}}}, passages: {passages:?}, {more}))"
    )
}

fn document(text: &str) -> Document {
    Document::parse("test.ron", text).unwrap()
}

fn path(rooms: usize) -> Vec<[usize; 2]> {
    (1..rooms).map(|room| [room - 1, room]).collect()
}

fn ring(rooms: usize) -> Vec<[usize; 2]> {
    (0..rooms).map(|room| [room, (room + 1) % rooms]).collect()
}

fn lattice(side: usize) -> Vec<[usize; 2]> {
    let across = (0..side * side).filter(|room| room % side > 0).map(|room| [room - 1, room]);
    across.chain((side..side * side).map(|room| [room - side, room])).collect()
}

#[test]
fn the_dungeon_keeps_its_rooms_apart_and_has_one_way_back() {
    for seed in 1..=5 {
        let plan = Plan::checked(seeded(&Document::open("dungeon").unwrap(), seed));
        assert_eq!(
            [plan.all("parts").len(), plan.all("doors").len(), plan.all("entrances").len()],
            [15 + 17, 2 * 17, 1]
        );
        assert!((0..15).all(|a| (0..a).all(|b| plan.gap(a, b) >= 4)));
        let one_way: Vec<&Value> = plan.all("doors").iter().filter(|door| door["one_way"] == true).collect();
        let [out, back] = one_way[..] else { panic!("{one_way:?}") };
        let name = |part: &Value| &plan.all("parts")[part.as_u64().unwrap() as usize]["name"];
        assert_eq!([&out["parts"][0], &out["parts"][1], &back["parts"][1]].map(name), ["lair", "corridor", "guards"]);
    }
}

#[test]
fn the_house_stays_on_its_plot_with_its_garage_in_place() {
    for seed in 1..=10 {
        let plan = Plan::checked(seeded(&Document::open("house").unwrap(), seed));
        assert!(plan.ground.keys().all(|&[x, y]| (0..34).contains(&x) && (0..28).contains(&y) && (x < 28 || y < 22)));
        assert_eq!(BTreeSet::from_iter(plan.corners(0)), BTreeSet::from([[0, 0], [8, 0], [8, 12], [0, 12]]));
        let arches: Vec<usize> =
            plan.all("doors").iter().filter(|door| door["tag"] == "arch").map(|door| thresholds(door).len()).collect();
        assert_eq!((arches, plan.all("entrances").len()), (vec![4], 3));
    }
}

#[test]
fn the_first_format_still_opens() {
    let plan = Plan::checked(seeded(&document(include_str!("../formats/rooms-1.ron")), 1));
    assert_eq!([plan.all("parts").len(), plan.all("doors").len(), plan.all("entrances").len()], [8, 7, 4]);
    assert_eq!(BTreeSet::from_iter(plan.corners(0)), BTreeSet::from([[30, 0], [36, 0], [36, 10], [30, 10]]));
}

#[test]
fn lattices_long_rings_and_big_trees_are_laid_out() {
    // Each room hangs on one of the five before it.
    let tree: Vec<[usize; 2]> =
        (1..400_usize).map(|room| [room.saturating_sub(1 + room * room % 7 % 5), room]).collect();
    for (rooms, passages) in [(25, lattice(5)), (41, ring(41)), (400, tree), (1, Vec::new())] {
        let plan = Plan::checked(seeded(&document(&text("(size: (5, 7))", rooms, &passages, "")), 1));
        let ends = |door: &Value| [0, 1].map(|end| door["parts"][end].as_u64().unwrap() as usize);
        assert_eq!(plan.all("doors").iter().map(ends).collect::<Vec<_>>(), passages);
    }
}

#[test]
fn two_fixed_rooms_are_joined_exactly_where_they_share_enough_wall() {
    let angle = [[0, 0], [5, 0], [5, 2], [2, 2], [2, 5], [0, 5]];
    let (ground, mut joined) = (inside(&angle), 0);
    for [x, y] in (-4..7).flat_map(|x| (-3..7).map(move |y| [x, y])) {
        let other = inside(&[[x, y], [x + 3, y], [x + 3, y + 2], [x, y + 2]]);
        let touching = |[dx, dy]: Square| other.iter().filter(|at| ground.contains(&[at[0] + dx, at[1] + dy])).count();
        let expected =
            touching([0, 0]) == 0 && [[1, 0], [0, 1], [-1, 0], [0, -1]].into_iter().any(|way| touching(way) >= 2);
        let text = format!(
            r#"(format: 1, rooms: (default_doors: [Sliding(length: 2)], passages: [["a", "b"]],
            shapes: {{"angle": (outline: {:?}), "box": (size: (3, 2))}},
            rooms: {{"a": (shapes: ["angle"], fixed: (at: (0, 0))), "b": (shapes: ["box"], fixed: (at: ({x}, {y})))}}))"#,
            angle.map(|[x, y]| (x, y))
        );
        assert_eq!(
            try_text(&text, 10).unwrap().status(),
            if expected { Status::Solved } else { Status::Impossible },
            "{x}, {y}"
        );
        joined += usize::from(expected);
    }
    assert!(joined > 10);
}

#[test]
fn a_path_reaches_from_one_fixed_room_to_another() {
    let text = text("(size: (4, 4))", 12, &path(12), "").replace("\"0\": ()", "\"0\": (fixed: (at: (0, 0)))");
    let plan = Plan::checked(seeded(&document(&text.replace("\"11\": ()", "\"11\": (fixed: (at: (33, -9)))")), 1));
    assert_eq!([0, 11].map(|part| plan.corners(part).into_iter().min().unwrap()), [[0, 0], [66, -18]]);
}

#[test]
fn rooms_fill_a_site_exactly_and_keep_within_one_that_slants() {
    let full = text("(size: (4, 4))", 9, &path(9), "site: [(0, 0), (12, 0), (12, 12), (0, 12)]");
    assert!(Plan::checked(seeded(&document(&full), 1)).ground.keys().flatten().all(|at| (0..24).contains(at)));
    let slanting = document(&text("(size: (4, 4))", 7, &path(7), "site: [(0, 0), (30, 0), (0, 17)]"));
    for plan in (1..=10).map(|seed| Plan::checked(seeded(&slanting, seed))) {
        assert!(
            (0..7).flat_map(|part| plan.corners(part)).all(|[x, y]| x >= 0 && y >= 0 && 17 * x + 30 * y <= 2 * 510)
        );
    }
}

/// The areas of a path of rooms that may be 4 x 4, 4 x 5 and so on, each with these further fields.
fn areas(rooms: usize, shapes: usize, fields: &str, choices: impl Fn(usize) -> String) -> Vec<usize> {
    let all: Vec<String> = (0..shapes).map(|n| format!("\"{n}\": (size: (4, {}), {fields})", 4 + n)).collect();
    let text = text("()", rooms, &path(rooms), "").replace("\"s\": ()", &all.join(", "));
    let plan = Plan::checked(seeded(
        &document(&text.replace("\"s\"", &(0..shapes).map(choices).collect::<Vec<_>>().join(", "))),
        1,
    ));
    (0..rooms).map(|part| plan.area(part)).collect()
}

#[test]
fn repeat_rules_are_kept_and_weights_are_followed() {
    assert_eq!(BTreeSet::from_iter(areas(12, 12, "repeat: Never", |n| format!("\"{n}\""))).len(), 12);
    assert!(areas(40, 2, "repeat: NotNextDoor", |n| format!("\"{n}\"")).windows(2).all(|pair| pair[0] != pair[1]));
    // The square has one variant and the oblong two, which must not count. The mean is 320, and the deviation 8.
    let weighted = areas(400, 2, "", |n| format!("(shape: \"{n}\", weight: {})", [4, 1][n]));
    assert!((290..350).contains(&weighted.iter().filter(|&&area| area == 16).count()));
}

#[test]
fn shapes_are_turned_and_mirrored_only_as_allowed() {
    let text = text("(outline: [(0, 0), (7, 0), (7, 3), (3, 3), (3, 5), (0, 5)])", 100, &path(100), "");
    for (choice, expected) in [("", 4), ("turns: [0]", 1), ("turns: [90, -90], mirror: true", 4), ("mirror: true", 8)] {
        let outcome = solved(seeded(&document(&text.replace("[\"s\"]", &format!("[(shape: \"s\", {choice})]"))), 1));
        let turn = |part: druse::Part| [(0, 0), (0, 1), (1, 0), (1, 1)].map(|entry| part.transform()[entry] as i8);
        assert_eq!(outcome.design().parts().map(turn).collect::<BTreeSet<_>>().len(), expected, "{choice}");
    }
}

/// The steps, the failure and the places of the parts.
fn sliced(document: &Document, settings: &Settings, slice: Duration) -> (u64, Option<Error>, Vec<Transform>) {
    let mut job = Job::new(document, settings).unwrap();
    while job.advance(slice).unwrap() {}
    let outcome = job.finish().unwrap();
    (outcome.steps(), outcome.failure().cloned(), outcome.design().parts().map(|part| *part.transform()).collect())
}

#[test]
fn an_easy_graph_has_one_layout_however_the_work_is_sliced_and_on_any_number_of_chains() {
    let document = document(&text("(size: (5, 7))", 25, &lattice(5), ""));
    for steps in [20, PLENTY] {
        let results = [(1, Duration::ZERO), (3, Duration::from_secs(9))].map(|(count, slice)| {
            let mut settings = settings(steps, &[]);
            (settings.threads, settings.chains) = (Some(count), Some(count));
            sliced(&document, &settings, slice)
        });
        assert_eq!(results[0], results[1]);
        assert_eq!(results[0].1.is_none(), steps == PLENTY);
    }
}

#[test]
fn chains_that_race_at_a_hard_graph_give_one_result_on_any_threads() {
    let full = document(&text("(size: (4, 4))", 16, &path(16), "site: [(0, 0), (16, 0), (16, 16), (0, 16)]"));
    for steps in [15_000, PLENTY] {
        let results = [(1, 1), (2, 9000), (5, 3)].map(|(threads, slice)| {
            let mut settings = settings(steps, &[]);
            (settings.seed, settings.threads) = (Some(2), Some(threads));
            sliced(&full, &settings, Duration::from_millis(slice))
        });
        assert!(results.iter().all(|result| *result == results[0]));
        // The first chain is alone for 10,000 steps.
        let (taken, failure, _) = &results[0];
        assert!(*taken > 10_000 && failure.is_none() == (steps == PLENTY), "{taken}: {failure:?}");
    }
}

#[test]
fn counted_layouts_differ_by_more_than_a_turn_or_a_nudge() {
    // Two 12-squares can be out of line by 0 to 9, either way and on any side.
    let (pairs, _) =
        listed(&document(&text("(size: (12, 12))", 2, &path(2), "")), &settings(2000, &[]), Count::Some(9));
    let out_of_line = |outcome: &Outcome| outcome.design().bounds().size().xy().min() as i64 - 12;
    let shifts: Vec<i64> = pairs.iter().map(out_of_line).collect();
    assert!(
        (0..shifts.len()).all(|a| (0..a).all(|b| (shifts[a] - shifts[b]).abs() > 1)) && shifts.len() < 6,
        "{shifts:?}"
    );
    assert_eq!(listed(&Document::open("dungeon").unwrap(), &settings(PLENTY, &[]), Count::Some(8)).0.len(), 8);
}

#[test]
fn a_saved_layout_that_was_tampered_with_fails_its_check() {
    let saved = String::from_utf8(bytes(&shipped("house", PLENTY, &[]), "design.ron")).unwrap();
    assert_eq!(reopened(saved.as_bytes(), &Settings::default()).design().parts().len(), 10);
    let folder = tempfile::tempdir().unwrap();
    for (before, after, cause) in [
        ("fixed: (at: (0, 0))", "fixed: (at: (1, 0))", "not where it is fixed"),
        ("size: (2, 7)", "size: (2, 8)", "is not its shape"),
        ("size: (2, 3)", "size: (2, 3), repeat: Never", "must not repeat"),
        ("site: [(0, 0), (width, 0)", "site: [(1, 0), (width, 0)", "off the site"),
        ("grid: 0.5,", "grid: 0.5, spacing: 5,", "too close"),
        ("facing: South", "facing: North", "to the outside"),
        ("Sliding(length: 2,", "Sliding(length: 2.5,", "no proper passage"),
    ] {
        assert!(saved.contains(before), "{before}");
        std::fs::write(folder.path().join("design.ron"), saved.replace(before, after)).unwrap();
        let outcome = run(&Document::open(folder.path().join("design.ron")).unwrap(), &Settings::default());
        assert!(
            outcome.failure().is_some_and(|failure| failure.message().contains(cause)),
            "{after}: {:?}",
            outcome.failure()
        );
    }
}
