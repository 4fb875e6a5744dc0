//! Text as people really save it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::command_line::{command, druse};
use crate::fixtures::assert_near;

/// It has a letter that Latin-1 lacks, and two that together are also a character in UTF-8.
const NAME: &str = "pièce à 5€ „Maß“";

const DOCUMENT: &str = r#"// Größe
(
    format: 1,
    solids: {"NAME": (shape: Box(size: (2.5, 2, 1)))},
    start: [(solid: "NAME")],
)
"#;

const STRIP: &str = r#"{"strip_height": 4,
"items": [{"id": "NAME", "demand": 2, "allowed_orientations": [0],
"shape": {"type": "rectangle", "data": {"x_min": 0, "y_min": 0, "width": 2.5, "height": 4}}}]}
"#;

const SET: &str = "\
name: NAME
roomDescriptions:
  carré:
    shape: [[0, 0], [0, 4], [4, 4], [4, 0]]
    doorMode: !OverlapMode {doorLength: 1, cornerDistance: 1}
";

const MAP: &str = "\
roomsRange: {from: 0, to: 1}
passages: [[0, 1]]
defaultRoomShapes:
  - setName: NAME
";

/// The corner of a 6-cube, whose volume is 36.
const OBJ: &str = "# NAME\nv 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

fn stl() -> String {
    let points = ["0 0 0", "6 0 0", "0 6 0", "0 0 6"];
    let facets = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(|corners| {
        let corners = corners.map(|corner| format!("vertex {}\n", points[corner])).concat();
        format!("facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n")
    });
    format!("solid NAME\n{}endsolid NAME\n", facets.concat())
}

fn windows_1252(text: &str) -> Vec<u8> {
    let byte = |c: char| match c {
        '€' => 0x80,
        '„' => 0x84,
        '“' => 0x93,
        _ => u8::try_from(c).unwrap(),
    };
    text.chars().map(byte).collect()
}

fn apart(text: &str) -> String {
    text.replace('è', "e\u{300}").replace('à', "a\u{300}")
}

/// A text with [`NAME`] in it, saved in many ways.
fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = text.replace("NAME", NAME);
    let (marked, dos) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        ("UTF-8", text.clone().into()),
        ("a mark", marked.clone().into()),
        ("two marks", format!("\u{feff}{marked}").into()),
        ("UTF-16LE", wide(&marked, u16::to_le_bytes)),
        ("UTF-16BE", wide(&marked, u16::to_be_bytes)),
        ("UTF-16LE with no mark", wide(&dos, u16::to_le_bytes)),
        ("UTF-16BE with no mark", wide(&text, u16::to_be_bytes)),
        ("Windows-1252", windows_1252(&dos)),
        ("CR", text.replace('\n', "\r").into()),
        ("Ctrl-Z", format!("{dos}\u{1a}").into()),
        ("no last line end", text.trim_end().into()),
        ("accents apart", apart(&text).into()),
    ]
}

fn result(folder: &Path, arguments: &[&str]) -> Value {
    let output = command(folder, "").args(arguments).args(["--steps", "300", "--json"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut result: Value = serde_json::from_slice(&output.stdout).unwrap();
    result["seconds"].take();
    result
}

/// The result, which must be the same for every variant of the file.
fn agreed(folder: &Path, file: &str, text: &str, arguments: &[&str]) -> Value {
    let mut first = None;
    for (variant, bytes) in variants(text) {
        println!("{file}: {variant}");
        fs::write(folder.join(file), bytes).unwrap();
        let result = result(folder, arguments);
        assert_eq!(first.get_or_insert_with(|| result.clone()), &result);
    }
    first.unwrap()
}

#[track_caller]
fn assert_holds(result: &Value, name: &str, parts: usize, volume: f64) {
    assert_eq!((result["parts"][0]["name"].as_str(), result["parts"].as_array().unwrap().len()), (Some(name), parts));
    assert_near(result["totals"]["volume"].as_f64().unwrap(), volume, 1e-9);
}

#[test]
fn documents_designs_and_scripts_read_the_same_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let run = |file, text: &str| agreed(folder.path(), file, text, &["run", file]);
    assert_holds(&run("é 1.ron", DOCUMENT), NAME, 1, 5.0);
    assert_holds(
        &run("é 1.es", "// NAME\n#define N 3\nN * { x 2 } pièce\nrule pièce { { s 0.5 } box }\n"),
        "box",
        3,
        0.375,
    );

    result(folder.path(), &["run", "é 1.ron", "-o", "saved.ron"]);
    for (variant, bytes) in variants(&fs::read_to_string(folder.path().join("saved.ron")).unwrap()) {
        fs::write(folder.path().join("again.ron"), bytes).unwrap();
        let (status, out, err) = druse(folder.path(), "run again.ron --json");
        assert_eq!((status, &*err), (0, ""), "{variant}");
        assert_holds(&serde_json::from_str(&out).unwrap(), NAME, 1, 5.0);
    }
}

#[test]
fn packings_and_maps_read_the_same_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let run = |file, text: &str| agreed(folder.path(), file, text, &["run", file]);
    let strip = run("strip.json", STRIP);
    assert_eq!(strip["parts"][0]["name"], NAME);
    assert_near(strip["objective"].as_f64().unwrap(), 5.0, 1e-6);
    assert_holds(&run("load.txt", "1\n1 77\n20 10 10\n1\n7 5 1 4 1 3 1 2\n"), "7", 2, 120.0);

    fs::create_dir(folder.path().join("Rooms")).unwrap();
    fs::write(folder.path().join("map.yml"), MAP.replace("NAME", NAME)).unwrap();
    let plan = agreed(folder.path(), "Rooms/pièces à part.yml", SET, &["run", "map.yml"]);
    assert_eq!((plan["parts"].as_array().unwrap().len(), plan["doors"].as_array().unwrap().len()), (2, 1));
    assert_eq!(run("map.yml", MAP), plan);
}

#[test]
fn parts_lists_and_meshes_read_the_same_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let pack = |file, text: &str| agreed(folder.path(), file, text, &["pack", file, "--box", "20×20X20"]);
    assert_holds(&pack("a.csv", "Order 7\n\nName;LENGTH;Width;Height;Count\nNAME;2,5;2;1;3\n;;;;\n"), NAME, 3, 15.0);
    assert_holds(&pack("a.tsv", "name\tlength\twidth\theight\nNAME\t2.5\t2\t1\n"), NAME, 1, 5.0);
    assert_holds(&pack("é 1.obj", OBJ), "é 1", 1, 36.0);
    assert_holds(&pack("é 1.stl", &stl()), "é 1", 1, 36.0);
}

#[test]
fn a_path_from_windows_finds_a_file_from_macos() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join(apart("mes pièces"))).unwrap();
    fs::write(folder.path().join(apart("mes pièces/à 1.obj")), OBJ).unwrap();
    fs::write(folder.path().join("a.csv"), windows_1252("name,file\r\nx,mes pièces\\à 1.obj\r\n")).unwrap();
    assert_holds(&result(folder.path(), &["pack", "a.csv:2", "--box", "20x20x20"]), "x", 2, 72.0);

    let document = DOCUMENT.replace("Box(size: (2.5, 2, 1))", r#"Mesh(file: "mes pièces\\à 1.obj")"#);
    fs::write(folder.path().join("a.ron"), document).unwrap();
    assert_holds(&result(folder.path(), &["run", "a.ron"]), "NAME", 1, 36.0);
}

#[test]
fn what_is_not_text_is_refused_with_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[u8], &str); 6] = [
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x00", "1:6: this is not text"),
        (b"\x89PNG\r\n\x1a\n\x07", "2:1: this is not text"),
        (b"\xc3\xa9\xc3\xa9\n\xe9", "2:1: the file is in UTF-8, but this character is not"),
        (b"\xff\xfea\x00b", "1:2: the file is in UTF-16LE"),
        (b"a\n\xe9\x81", "2:2: this is not text"),
        (b"\xef\xbb\xbf \r\n", " the file is empty"),
    ];
    for (bytes, complaint) in cases {
        for name in ["a.ron", "a.es", "a.json", "a.yml", "a.txt"] {
            fs::write(folder.path().join(name), bytes).unwrap();
            let (status, _, err) = druse(folder.path(), &format!("check {name}"));
            assert!(status == 2 && err.contains(&format!("{name}:{complaint}")), "{err}");
        }
    }
}
