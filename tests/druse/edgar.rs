//! Edgar's maps, and the sets of rooms beside them.

use std::fs;

use druse::{Document, Job, Settings, Status};
use tempfile::TempDir;

use crate::command_line::druse;
use crate::fixtures::*;
use crate::rooms::{Plan, seeded};

pub const SET: &str = "\
name: vaults
default:
  doorMode: !OverlapMode {doorLength: 1, cornerDistance: 1}
roomDescriptions:
  oblong:
    shape: [[0, 0], [0, 7], [5, 7], [5, 0]]
  hook:
    shape: [[-3, 0], [-3, 8], [1, 8], [1, 4], [4, 4], [4, 0]]
    repeatMode: NoImmediate
";

pub const MAP: &str = "\
roomsRange: {from: 3, to: 7}
passages: [[3, 4], [4, 5], [5, 6], [6, 3], [6, 7]]
defaultRoomShapes:
  - &all {setName: vaults}
rooms:
  [7]:
    roomShapes:
      - {setName: vaults, roomDescriptionName: oblong, scale: [3, 1], rotate: false}
  [3, 4]: {roomShapes: [*all]}
customRoomDescriptionsSet:
  roomDescriptions:
    elbow:
      shape: [[0, 0], [0, 3], [3, 3], [3, 2], [1, 2], [1, 0]]
      doorMode: !SpecificPositionsMode
        doorPositions: [[[1, 0], [0, 0]], [[3, 2], [3, 3]]]
corridors:
  offsets: [2]
  corridorShapes: [{probability: 2}]
";

fn folder(map: &str, set: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in [("Maps/deep/map.yml", map), ("Rooms/any name.yml", set)] {
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
    }
    folder
}

fn open(map: &str, set: &str) -> Result<Document, druse::Error> {
    Document::open(folder(map, set).path().join("Maps/deep/map.yml"))
}

#[test]
fn a_map_draws_on_its_own_set_and_on_those_above_it() {
    let plan = Plan::checked(seeded(&open(MAP, SET).unwrap(), 1));
    let names: Vec<&str> = plan.all("parts").iter().map(|part| part["name"].as_str().unwrap()).collect();
    assert_eq!(names, [["3", "4", "5", "6", "7"], ["corridor"; 5]].concat());
    assert!((5..10).all(|part| plan.area(part) == 5) && plan.all("doors").len() == 10);
    let [low, high] = [plan.corners(4).into_iter().min().unwrap(), plan.corners(4).into_iter().max().unwrap()];
    assert_eq!([high[0] - low[0], high[1] - low[1]], [2 * 15, 2 * 7]);
    assert!((0..4).all(|room| plan.area(room) == 35 || plan.area((room + 1) % 4) == 35));
}

#[test]
fn an_import_runs_alone_to_the_same_result_and_no_set_is_overwritten() {
    let folder = folder(MAP, SET);
    assert_eq!(druse(folder.path(), "import Maps/deep/map.yml -o map.ron").0, 0);
    assert_eq!(druse(folder.path(), "run Maps/deep/map.yml --steps 50000 -o a.stl").0, 0);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("Rooms/any name.yml", folder.path().join("set.ron")).unwrap();
        assert!(druse(folder.path(), "import Maps/deep/map.yml -o set.ron").2.contains("it is an input"));
    }
    fs::remove_dir_all(folder.path().join("Rooms")).unwrap();
    assert_eq!(druse(folder.path(), "run map.ron --steps 50000 -o b.stl").0, 0);
    assert!(fs::read(folder.path().join("a.stl")).unwrap() == fs::read(folder.path().join("b.stl")).unwrap());
}

#[test]
fn a_probability_that_is_not_normalised_goes_to_each_variant() {
    let map =
        MAP.replace("&all {setName: vaults}", "&all {setName: vaults, probability: 3, normalizeProbabilities: false}");
    let choices = r#"default_shapes: [(shape: "oblong", weight: 6), (shape: "hook", weight: 12)]"#;
    assert!(open(&map, SET).unwrap().native_text().contains(choices));
}

#[test]
fn doors_of_no_length_and_hard_repeat_rules_are_read() {
    let direct = MAP.replace("offsets: [2]", "enable: false");
    let points = SET.replace("!OverlapMode {doorLength: 1, cornerDistance: 1}", "!SimpleMode");
    let plan = Plan::checked(seeded(&open(&direct, &points).unwrap(), 1));
    assert!(plan.all("doors").len() == 5 && plan.all("doors").iter().all(|door| door["from"] == door["to"]));
    let unique = SET.replace("NoImmediate", "NoRepeat").replace("default:", "default:\n  repeatMode: NoRepeat");
    assert_eq!(run(&open(&direct, &unique).unwrap(), &settings(10, &[])).status(), Status::Impossible);
}

#[test]
fn a_mistake_is_reported_at_its_line_in_its_own_file() {
    for (before, after, place, cause) in [
        ("to: 7", "to: 2000000000", "map.yml:1:", "at most 5000 rooms"),
        ("to: 7", "to: 8", "map.yml:2:", "no passages lead from room 3 to room 8"),
        ("[6, 7]]", "[6, 9]]", "map.yml:2:", "from 3 to 7"),
        ("[6, 7]]", "[6, 6]]", "map.yml:2:", "to itself"),
        ("[6, 7]]", "[4, 3]]", "map.yml:2:", "already"),
        ("[6, 7]]", "[6, 7]", "map.yml:3:", ""),
        ("&all {setName: vaults}", "&all {setName: valts}", "map.yml:4:", "did you mean `vaults`?"),
        ("Name: oblong", "Name: oblung", "map.yml:8:", "did you mean `oblong`?"),
        ("scale: [3, 1]", "scale: [9000, 1]", "map.yml:8:", "at this scale"),
        ("scale: [3, 1]", "scale: [1.5, 1]", "map.yml:8:", "whole number"),
        ("rotate: false", "rotated: false", "map.yml:8:", "did you mean `rotate`?"),
        ("[3, 4]: {", "[3, 7]: {", "map.yml:9:", "room 7 is given twice"),
        ("[[3, 2], [3, 3]]", "[[2, 2], [2, 3]]", "map.yml:15:", "one side of the outline"),
        ("probability: 2", "probability: -2", "map.yml:18:", "expected a number"),
        ("!OverlapMode", "!Overlap", "name.yml:3:", "must be tagged"),
        ("[5, 7], [5, 0]", "[5, 7], [4, 0]", "name.yml:6:", "neither x nor y"),
        ("NoImmediate", "Never", "name.yml:9:", "not a repeat mode"),
        ("  hook:", "  oblong:", "name.yml:7:", "given twice"),
    ] {
        let error = open(&MAP.replace(before, after), &SET.replace(before, after)).unwrap_err().to_string();
        assert!(error.contains(place) && error.contains(cause), "{after}: {error}");
    }
}

#[test]
fn a_broken_set_that_is_not_needed_is_only_a_warning() {
    let folder = folder(MAP, SET);
    fs::write(folder.path().join("Rooms/draft.yml"), "name: [").unwrap();
    let job =
        Job::new(&Document::open(folder.path().join("Maps/deep/map.yml")).unwrap(), &Settings::default()).unwrap();
    assert!(matches!(job.warnings(), [only] if only.to_string().contains("draft.yml")));
}

#[test]
fn yaml_that_would_blow_up_is_refused() {
    let doubling: String = (1..60).map(|n| format!("k{n}: &k{n} [*k{0}, *k{0}]\n", n - 1)).collect();
    for (text, cause) in [
        (format!("k0: &k0 [0]\n{doubling}"), "with its aliases"),
        ("- ".repeat(50_000), "nested too deeply"),
        (format!("a: {}{}", "[".repeat(100), "]".repeat(100)), "nested too deeply"),
        ("a: &a [*a]".to_owned(), "alias"),
        (format!("{MAP}---\n{MAP}"), "second document"),
        (SET.to_owned(), "not a map"),
        (String::new(), "empty"),
    ] {
        let error = Document::parse("map.yaml", &text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}
