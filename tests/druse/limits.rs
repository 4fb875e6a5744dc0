//! Input past a limit is refused, and the refusal says which limit and how to raise it.

use std::fs;

use druse::{Document, Job};

use crate::command_line::druse;
use crate::fixtures::*;

const TRILLION: &str = "1000000000000";
const TETRAHEDRON: &str = "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

/// Runs a command on a file with this text, which is named by the command's second word.
fn on_file(arguments: &str, text: impl AsRef<[u8]>) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let name = arguments.split([' ', ':']).nth(1).unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    let (status, _, err) = druse(folder.path(), arguments);
    (status, err)
}

#[track_caller]
fn assert_refused(arguments: &str, text: impl AsRef<[u8]>, words: &[&str]) {
    let (status, err) = on_file(arguments, text);
    assert!(status == 2 && words.iter().all(|word| err.contains(word)), "{arguments}: {status}, {err}");
}

fn strip(demand: &str, width: &str) -> String {
    let shape =
        format!(r#"{{"type": "rectangle", "data": {{"x_min": 0, "y_min": 0, "width": {width}, "height": 1}}}}"#);
    format!(r#"{{"strip_height": 5, "items": [{{"id": 7, "demand": {demand}, "shape": {shape}}}]}}"#)
}

#[test]
fn each_option_moves_its_limit_on_every_command_that_reads() {
    let padded = |text: &str, comment: &str| format!("{comment} {}\n{text}", "x".repeat(1_000_000));
    let (list, load) = ("length,width,height,count\n1,1,1,5\n", "1\n1 1\n9 9 9\n1\n1 1 1 1 1 1 1 5\n");
    let cases = [
        ("check a.obj --max-faces", TETRAHEDRON.to_owned(), 4),
        ("pack a.obj --box 9x9x9 --steps 9 --max-faces", TETRAHEDRON.to_owned(), 4),
        ("check a.ron --max-faces", cube_document(""), 6),
        ("check a.csv --max-parts", list.to_owned(), 5),
        ("pack a.csv:2 --box 9x9x9 --steps 9 --max-parts", list.to_owned(), 10),
        ("run a.txt --steps 9 --max-parts", load.to_owned(), 5),
        ("import a.json -o a.ron --max-parts", strip("5", "1"), 5),
        ("check a.obj --max-file-size", padded(TETRAHEDRON, "#"), 2),
        ("run a.ron --max-file-size", padded(&cube_document(""), "//"), 2),
        ("import a.es -o a.ron --max-file-size", padded("box", "//"), 2),
    ];
    for (arguments, text, enough) in cases {
        let (option, limit) = (arguments.rsplit(' ').next().unwrap(), format!("limit of {}", enough - 1));
        assert_refused(&format!("{arguments} {}", enough - 1), &text, &[&limit, option]);
        assert_eq!(on_file(&format!("{arguments} {enough}"), &text).0, 0, "{arguments}");
        assert_refused(&format!("{arguments} 0"), &text, &[option, "from 1 to"]);
    }
}

#[test]
fn limits_reach_the_files_that_a_file_names() {
    let folder = tempfile::tempdir().unwrap();
    let holding =
        |file: &str| format!(r#"(format: 1, solids: {{"a": (shape: Mesh(file: "{file}"))}}, start: [(solid: "a")])"#);
    let files = [
        ("a.obj", TETRAHEDRON),
        ("a.ron", &holding("a.obj")),
        ("b.ron", &holding("a.ron")),
        ("a.csv", "file\nb.ron\n"),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let (status, _, err) = druse(folder.path(), "check a.csv --max-faces 3");
    assert!(status == 2 && err.contains("a.obj: it has more triangles") && err.contains("--max-faces"), "{err}");
    assert_eq!(druse(folder.path(), "check a.csv --max-faces 4").0, 0);
}

#[test]
fn a_count_of_a_trillion_is_refused_wherever_it_stands() {
    let parts = ["limit of 1,000,000 parts", "--max-parts"];
    assert_refused(&format!("pack a.obj:{TRILLION} --box 9x9x9"), TETRAHEDRON, &parts);
    assert_refused(&format!("pack a.obj:{TRILLION}{TRILLION} --box 9x9x9"), TETRAHEDRON, &parts);
    assert_refused("check a.csv", format!("length,count\n1,2\n1,{TRILLION}\n"), &["a.csv:3:1", parts[0], parts[1]]);
    assert_refused("pack a.csv --box 1e12", "length,count\n1,any\n", &parts);
    assert_refused("run a.txt", format!("1\n1 1\n9 9 9\n1\n1 1 1 1 1 1 1 {TRILLION}\n"), &parts);
    assert_refused("run a.txt", format!("{TRILLION}\n1 1\n9 9 9\n{TRILLION}\n"), &["the file ends"]);
    assert_refused("run a.json", strip(TRILLION, "1"), &parts);
    let packing = format!(r#"(format: 1, pack: (parts: {{"a": {TRILLION}}}, max_weight: 1))"#);
    assert_refused("run a.ron", packing, &parts);
    assert_refused(&format!("run a.ron --count {TRILLION}"), cube_document(""), &["limit of 1,000,000 designs"]);
    for script in [format!("{TRILLION} * {{ x 1 }} box"), "9000 * { x 1 } 9000 * { y 1 } box".to_owned()] {
        assert_refused("run a.es", script, &["limit of 15,000,000 parts", "--max-parts"]);
    }
    assert_refused("run a.yml", format!("roomsRange: {{from: 0, to: {TRILLION}}}"), &["at most 5000 rooms"]);
    let header = [&[0; 80][..], &4_000_000_000u32.to_le_bytes(), &[0; 500]].concat();
    assert_refused("check a.stl", header, &["promises 4000000000 triangles"]);
}

#[test]
fn brackets_cannot_be_nested_without_end() {
    let [round, square, curly] = ["(", "[", "{"].map(|bracket| bracket.repeat(100_000));
    let deep = ["nested too deeply", "limit"];
    assert_refused("check a.ron", format!("(format: 1, define: {{\"a\": {round}"), &deep);
    assert_refused("check a.ron", format!("(format: 1, define: {{\"a\": \"{round}1\"}})"), &["200 operations deep"]);
    assert_refused("check a.json", format!("{{\"items\": [{{\"id\": {square}"), &["a.json:1:100018", "EOF"]);
    assert_refused("check a.yml", &square, &deep);
    assert_refused("check a.es", curly, &["a.es:1:2"]);
    assert_refused("check a.es", "random[".repeat(100_000) + "]", &["a.es:1:1"]);
}

#[test]
fn nothing_can_hold_itself() {
    let twice = r#"(format: 1, solids: {"a": (shape: Mesh(file: "a.ron")), "b": (shape: Mesh(file: "./a.ron"))})"#;
    assert_refused("check a.ron", twice, &["a part of itself", "limit of 4"]);
    let sliders: String = (b'A'..=b'T')
        .map(|letter| {
            format!("#define {} {} (float:0-1)\n", letter as char, ((letter + 1) as char).to_string().repeat(400))
        })
        .collect();
    for script in [format!("#define a {}\na", "a".repeat(400)), sliders + "A"] {
        assert_refused("check a.es", script, &["makes the script too long", "limit of 16 MB"]);
    }
}

#[test]
fn a_size_that_is_no_size_is_named() {
    for size in ["0", "-1", "NaN", "inf"] {
        assert_refused(&format!("pack a.obj --box 9x{size}x9"), TETRAHEDRON, &["depth", size]);
        assert_refused(&format!("run a.ron --fit {size}"), cube_document(""), &["above 0", size]);
        assert_refused("check a.csv", format!("length,width\n1,{size}\n"), &["a.csv:2:3: a size must be", size]);
        assert_refused(
            "check a.ron",
            cube_document("").replace("2, 2, 2", &format!("2, {size}, 2")),
            &["must be", size],
        );
        assert_refused("check a.ron", cube_document(&format!("max_faces: {size}")), &["must be", size]);
        assert_refused("check a.json", strip("1", size), &[&format!("not {size}")]);
        assert_refused("check a.txt", format!("1\n1 1\n9 {size} 9\n"), &["a.txt:3:3: a side of the container"]);
    }
}

#[test]
fn growth_past_the_limit_is_foreseen_and_growth_up_to_it_is_not_refused() {
    // 20,000 steps make a hundredth of the faces that the limit allows.
    let crystal = Document::open("crystal").unwrap();
    let refusal = Job::new(&crystal, &settings(20_000, &[("generations", 30.0)])).unwrap().run().err().unwrap();
    assert_eq!(refusal.message(), "rule `grow` takes the design past the limit of 10,000,000 faces");

    let mut exact = settings(u64::MAX, &[("generations", 6.0)]);
    exact.limits.faces = Some(4 * 6usize.pow(6));
    assert_eq!(solved(run(&crystal, &exact)).design().totals().faces, 4 * 6usize.pow(6));
}

#[test]
fn growth_that_dies_down_is_not_taken_for_growth_without_end() {
    // The cube becomes 24 triangles, and each later sweep makes three of one, for eight sweeps in all.
    let rule = r#"(find: Face(label: "A"), when: "generation < 8", steps: [Pyramid(by: "sqrt(area) / 4")])"#;
    let derive = r#"derive: [Repeat(times: 60, steps: [All("raise")])], max_faces: 52488"#;
    let text = cube_document(&format!(r#"rules: {{"raise": {rule}}}, {derive}"#));
    assert_eq!(solved(try_text(&text, u64::MAX).unwrap()).design().totals().faces, 24 * 3usize.pow(7));
}

#[test]
fn a_script_may_list_thousands_of_calls() {
    let script: String = (0..6000).map(|number| format!("{{ x {number} }} box\n")).collect();
    let outcome = solved(run(&Document::parse("a.es", &script).unwrap(), &settings(u64::MAX, &[])));
    assert_eq!(outcome.design().parts().len(), 6000);
}
