//! Room graphs that have no layout, and documents that are wrong.

use super::*;

const SQUARE: &str = "(size: (5, 5))";
/// Its only doors are in the middle of its sides.
const TILE: &str = "(size: (5, 5), doors: [Sliding(length: 1, margin: 2)])";

/// It is proved before any step is taken.
#[track_caller]
fn assert_impossible(text: &str, words: &[&str]) {
    let outcome = try_text(text, PLENTY).unwrap();
    assert_eq!((outcome.status(), outcome.steps()), (Status::Impossible, 0));
    let message = outcome.failure().unwrap().to_string();
    assert!(message.starts_with("test.ron: ") && words.iter().all(|word| message.contains(word)), "{message}");
}

#[track_caller]
fn assert_possible(text: &str) {
    Plan::checked(seeded(&document(text), 1));
}

/// Two joined rooms, each with its own doors.
fn pair(first: &str, second: &str, passage: &str) -> String {
    format!(
        r#"(format: 1, rooms: (shapes: {{"a": (size: (5, 5), doors: [{first}]), "b": (size: (5, 5), doors: [{second}])}},
        rooms: {{"a": (shapes: ["a"]), "b": (shapes: ["b"])}}, passages: [(through: ["a", "b"], {passage})]))"#
    )
}

#[test]
fn doors_pair_only_by_length_tag_and_way() {
    let [plain, wide, red, exit, entry] =
        ["1", "2", "1, tag: \"red\"", "1, way: Out", "1, way: In"].map(|door| format!("Sliding(length: {door})"));
    assert_impossible(
        &pair(&plain, &wide, ""),
        &["from `a` to `b`", "`a` has doors of length 1", "`b` has doors of length 2"],
    );
    assert_impossible(&pair(&plain, &red, ""), &["length 1 tagged `red`"]);
    assert_impossible(&pair(&plain, &red, "tag: \"red\""), &["room `a` needs 1 door tagged `red`"]);
    assert_impossible(&pair(&exit, &plain, ""), &["room `a`", "both ways"]);
    assert_impossible(&pair(&plain, &exit, "one_way: true"), &["room `b`", "to enter by"]);
    assert_possible(&pair(&red, &red, ""));
    assert_possible(&pair(&exit, &entry, "one_way: true"));
}

#[test]
fn a_room_needs_a_door_for_each_neighbour() {
    let star = |arms: usize, more| text(TILE, arms + 1, &(1..=arms).map(|arm| [0, arm]).collect::<Vec<_>>(), more);
    assert_impossible(&star(5, ""), &["room `0` needs 5 doors", "no more than 4"]);
    assert_impossible(&star(4, "entrances: [(room: \"0\")]"), &["room `0` needs 5 doors"]);
    assert_possible(&star(4, ""));
}

#[test]
fn a_graph_that_is_not_planar_names_the_rooms_that_make_it_so() {
    let five: Vec<[usize; 2]> = (0..5).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    assert_impossible(&text(SQUARE, 5, &five, ""), &["not planar", "rooms `0`, `1`, `2`, `3`, `4` would"]);
    // Three chords of a long ring that cross each other, which is K3,3.
    let crossed = [ring(600), vec![[0, 300], [100, 400], [200, 500]]].concat();
    assert_impossible(&text(SQUARE, 600, &crossed, ""), &["rooms `0`, `100`, `200`, `300`, `400`, `500` would"]);
}

#[test]
fn tiles_close_even_cycles_and_no_odd_ones() {
    assert_impossible(&text(TILE, 3, &ring(3), ""), &["cycle", "`0`", "`1`", "`2`"]);
    assert_impossible(&text(TILE, 5, &ring(5), ""), &["cycle"]);
    assert_eq!(try_text(&text(TILE, 21, &ring(21), ""), PLENTY).unwrap().status(), Status::Impossible);
    [4, 6, 20].into_iter().for_each(|rooms| assert_possible(&text(TILE, rooms, &ring(rooms), "")));
}

#[test]
fn a_shape_that_must_not_repeat_never_does() {
    assert_impossible(&text("(size: (5, 5), repeat: Never)", 3, &path(3), ""), &["shape `s`", "must not repeat"]);
    assert_impossible(&text("(size: (5, 5), repeat: NotNextDoor)", 2, &path(2), ""), &["shape `s`", "must not repeat"]);
    let two = text("(size: (5, 5), repeat: Never), \"t\": (size: (5, 6), repeat: Never)", 3, &path(3), "");
    assert_impossible(&two.replace("[\"s\"]", "[\"s\", \"t\"]"), &["rooms `0`, `1`, `2` have only 2 shapes"]);
}

#[test]
fn the_ground_must_be_enough() {
    let site = |x: i32, y: i32| text(SQUARE, 3, &path(3), &format!("site: [(0, 0), ({x}, 0), ({x}, {y}), (0, {y})]"));
    assert_impossible(&site(4, 90), &["room `0` is too large"]);
    assert_impossible(&site(14, 5), &["at least 75", "70"]);
    assert_possible(&site(15, 5));
    let fixed = |text: String, x: i32| {
        text.replace("\"0\": ()", "\"0\": (fixed: (at: (0, 0)))")
            .replace("\"2\": ()", &format!("\"2\": (fixed: (at: ({x}, 0)))"))
    };
    assert_impossible(&fixed(site(20, 20), 4), &["`0` and `2` overlap"]);
    assert_impossible(&fixed(site(20, 20), 11), &["`0` and `2` are 6 apart", "at most 5"]);
    assert_impossible(&fixed(site(14, 20), 10), &["room `2`", "off the site"]);
    assert_possible(&fixed(site(20, 20), 10));
    let link = "\"c\": (size: (1, 2), doors: [Fixed(from: (0, 0), to: (1, 0)), Fixed(from: (0, 2), to: (1, 2))])";
    let spaced =
        |gap: i32| text(&format!("{SQUARE}, {link}"), 2, &path(2), &format!("corridors: [\"c\"], spacing: {gap}"));
    assert_impossible(&spaced(3), &["keeps them 3 apart"]);
    assert_possible(&spaced(2));
}

#[test]
fn a_search_that_runs_out_names_where_it_kept_failing() {
    // Room 9 has doors for nine neighbours, and no space for them.
    let passages = [path(10), (10..18).map(|arm| [9, arm]).collect()].concat();
    let outcome = try_text(&text(SQUARE, 18, &passages, ""), 20_000).unwrap();
    let message = outcome.failure().unwrap().message();
    assert_eq!((outcome.status(), outcome.steps()), (Status::NotFound, 20_000));
    assert!(message.contains("kept failing at `9`") && !message.contains("`3`"), "{message}");
    assert!((5..18).contains(&outcome.design().parts().len()));
}

#[test]
fn mistakes_are_pointed_at() {
    let good = text(SQUARE, 3, &path(3), "");
    for (before, after, cause, culprit) in [
        ("[\"1\", \"2\"]", "[\"1\", \"1\"]", "to itself", "1\"]"),
        ("[\"1\", \"2\"]", "[\"1\", \"0\"]", "already", "0\"]"),
        ("[\"1\", \"2\"]", "[\"1\", \"x\"]", "no room called `x`", "x"),
        (", [\"1\", \"2\"]", "", "no passages lead from room `0` to room `2`", "2\": ()"),
        ("[\"1\", \"2\"]", "(through: [\"1\", \"2\"], tag: \"red\")", "no door has the tag", "red"),
        ("[\"s\"]", "[(shape: \"s\", turns: [45])]", "multiple of 90", "45"),
        ("[\"s\"]", "[(shape: \"s\", weight: 0)]", "a weight", "0)"),
        ("[\"s\"]", "[]", "has no shapes", "0\""),
        ("(5, 5)", "(5, 5.5)", "not a multiple of the grid", "(5, 5.5)"),
        ("(5, 5)", "(5, 1e9)", "steps of the grid", "(5, 1e9)"),
        ("size: (5, 5)", "outline: [(0, 0), (5, 0), (4, 5), (0, 5)]", "neither x nor y", "(5, 0)"),
        ("size: (5, 5)", "outline: [(0, 0), (4, 0), (4, 4), (2, 4), (2, -2), (0, -2)]", "crosses", "(2, 4)"),
        ("(5, 5)", "(5, 5), doors: [Fixed(from: (1, 1), to: (1, 2))]", "one side of the outline", "(1, 1)"),
    ] {
        let text = good.replace(before, after);
        let error = try_text(&text, 10).err().unwrap();
        let (line, column) = error.position().unwrap();
        assert!(
            error.message().contains(cause) && text.lines().nth(line - 1).unwrap()[column - 1..].starts_with(culprit),
            "{error}"
        );
    }
    let misspelt = try_text(&good.replace("[\"s\"]", "[(shape: \"s\", wieght: 2)]"), 10).err().unwrap();
    assert!(misspelt.to_string().ends_with("did you mean `weight`?"), "{misspelt}");
}
