//! Nothing is lost: not an input, not an earlier output, not a long run, and not a letter of a name.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::command_line::{command, druse};
use crate::fixtures::*;

const TETRAHEDRON: &str = "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The names of the files in it, with what they hold.
fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut all: Vec<_> = entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default()))
        .collect();
    all.sort();
    all
}

/// With no result on standard output, nothing has run.
#[track_caller]
fn assert_refused_at_once(folder: &Path, arguments: &str, complaint: &str) {
    let before = contents(folder);
    let (status, out, err) = druse(folder, arguments);
    assert!(status == 2 && out.is_empty() && err.contains(complaint), "{arguments}: {status}, {out}{err}");
    assert_eq!(contents(folder), before);
}

#[test]
fn outputs_are_tried_before_anything_runs() {
    let folder = folder_with(&[("a-2.obj", TETRAHEDRON), ("a.es", "box"), ("kept.stl", "old")]);
    let folder = folder.path();
    ["d1", "b3.stl", "c-7.stl"].iter().for_each(|name| fs::create_dir(folder.join(name)).unwrap());
    let mut permissions = fs::metadata(folder.join("kept.stl")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.join("kept.stl"), permissions).unwrap();
    let (cubes, bins) = ("run polycubes --set cubes=4", "pack a-2.obj:2 --box 7x7x7 --goal fewest --steps 9");
    let cases = [
        (format!("{cubes} -o kept.stl"), "read-only"),
        (format!("{cubes} -o {}.stl", "x".repeat(300)), "cannot be written"),
        (format!("{cubes} -o x.stl -o d1/../x.stl"), "one of the two would be lost"),
        (format!("{cubes} --count 2 -o d{{}}/x.stl"), "d2/x.stl: cannot be written"),
        (format!("{cubes} --count all -o b{{}}.stl"), "b3.stl: cannot be written"),
        (format!("{bins} -o a.obj"), "a-2.obj: it is an input"),
        (format!("{bins} -o c.stl"), "c-7.stl: cannot be written"),
        (format!("{bins} -o x.stl -o x-1.stl"), "one of the two would be lost"),
        ("import a.es -o none/a.ron".to_owned(), "its folder does not exist"),
        ("view a.es --screenshot a.es".to_owned(), "it is an input"),
    ];
    cases.iter().for_each(|(arguments, complaint)| assert_refused_at_once(folder, arguments, complaint));
}

#[cfg(unix)]
#[test]
fn no_input_is_overwritten_under_any_name() {
    let holding =
        |file: &str| format!(r#"(format: 1, solids: {{"a": (shape: Mesh(file: "{file}"))}}, start: [(solid: "a")])"#);
    let (inner, outer) = (holding("a.obj"), holding("inner.ron"));
    let folder =
        folder_with(&[("a.obj", TETRAHEDRON), ("inner.ron", &inner), ("outer.ron", &outer), ("a.csv", "file\na.obj")]);
    let folder = folder.path();
    std::os::unix::fs::symlink("a.obj", folder.join("soft.obj")).unwrap();
    std::os::unix::fs::symlink("a.csv", folder.join("list.json")).unwrap();
    fs::hard_link(folder.join("a.obj"), folder.join("hard.obj")).unwrap();
    for arguments in [
        "pack a.obj --box 9x9x9 -o soft.obj",
        "pack soft.obj --box 9x9x9 -o a.obj",
        "pack a.obj --box 9x9x9 -o hard.obj",
        "pack a.csv --box 9x9x9 -o ./a.obj",
        "pack a.csv --box 9x9x9 -o list.json",
        "pack crystal --container a.obj -o a.obj",
        "run outer.ron -o a.obj",
        "run outer.ron -o inner.ron",
    ] {
        assert_refused_at_once(folder, arguments, "it is an input");
    }
    let outcome = solved(run(&druse::Document::open(folder.join("inner.ron")).unwrap(), &settings(9, &[])));
    assert!(outcome.write(folder.join("inner.ron")).unwrap_err().message().contains("it is an input"));
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_permissions_and_the_links_to_it() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = folder_with(&[("own.json", "old")]);
    let path = |name: &str| folder.path().join(name);
    fs::set_permissions(path("own.json"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("own.json", path("a.json")).and_then(|()| symlink("new.json", path("b.json"))).unwrap();
    assert_eq!(druse(folder.path(), "run crystal -o a.json -o b.json").0, 0);
    assert_eq!(fs::metadata(path("own.json")).unwrap().permissions().mode() & 0o777, 0o600);
    assert!(path("a.json").is_symlink() && path("b.json").is_symlink());
    assert_eq!(fs::read(path("own.json")).unwrap(), fs::read(path("new.json")).unwrap());
}

#[cfg(unix)]
#[test]
fn an_output_with_no_room_leaves_the_old_one_and_does_not_cost_the_others() {
    for name in ["a.stl", "a.obj", "a.3mf", "a.glb", "a.ron"] {
        let folder = folder_with(&[(name, "old")]);
        let script = format!("ulimit -f 4; exec \"$0\" run crystal -o {name} -o result.json");
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.current_dir(folder.path()).args(["-c", &script, env!("CARGO_BIN_EXE_druse")]).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8(output.stderr).unwrap().contains(&format!("{name}: cannot be written")));
        let [old, result] = &contents(folder.path())[..] else { panic!("a draft was left") };
        assert_eq!(old, &(name.to_owned(), b"old".to_vec()));
        assert_eq!(serde_json::from_slice::<Value>(&result.1).unwrap()["totals"]["faces"], 864);
    }
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("--help", 0),
        ("examples", 0),
        ("check crystal", 0),
        ("run crystal --json -o a.stl", 0),
        ("run polycubes --set cubes=3 --count 5", 0),
        ("run crystal --steps 1", 1),
        ("run nothing", 2),
        ("--nothing", 2),
    ];
    for (arguments, status) in cases {
        let (_, closed) = std::io::pipe().unwrap();
        let exit = command(folder.path(), arguments).stdout(closed.try_clone().unwrap()).stderr(closed).status();
        assert_eq!(exit.unwrap().code(), Some(status), "{arguments}");
    }
    assert_eq!(contents(folder.path())[0].1.len(), 84 + 50 * 864);
}

#[test]
fn names_stay_text_in_every_output() {
    let name = "<b>&amp; \"#it's\"# \\n\r\n\t\u{1b}[31m\0 \u{202e}é{}";
    let shape = json!({"type": "simple_polygon", "data": [[0, 0], [4, 0], [0, 4]]});
    let items = [("other", 1), (name, 2)].map(|(id, demand)| json!({"id": id, "demand": demand, "shape": shape}));
    let folder = folder_with(&[("a.json", &json!({"strip_height": 5, "items": items}).to_string())]);
    let folder = folder.path();
    assert_eq!(druse(folder, "import a.json -o imported.ron").0, 0);
    for arguments in ["a.json --steps 50 -o saved.ron -o a.svg -o a.obj", "imported.ron --steps 50", "saved.ron"] {
        let (status, out, err) = druse(folder, &format!("run {arguments} --json"));
        assert_eq!(status, 0, "{err}");
        let result: Value = serde_json::from_str(&out).unwrap();
        assert_eq!(result["parts"].as_array().unwrap().iter().filter(|part| part["name"] == name).count(), 2);
    }
    let drawing = fs::read_to_string(folder.join("a.svg")).unwrap();
    assert!(drawing.contains("<title>&lt;b&gt;&amp;amp; &#34;#it&#39;s") && !drawing.contains(['\0', '\u{1b}']));
    let mesh = fs::read_to_string(folder.join("a.obj")).unwrap();
    assert!(mesh.lines().all(|line| ["# ", "o ", "g ", "v ", "f "].iter().any(|start| line.starts_with(start))));
}

#[test]
fn names_cannot_steer_a_terminal() {
    let titled = cube_document(r#"title: "a\u{1b}[2J\nb""#);
    let list = "name,length\n\"a\u{1b}[2J\nb\",9\nshort,1\n";
    let folder = folder_with(&[("a.ron", &titled), ("a.csv", list)]);
    for arguments in ["run a.ron", "pack a.csv --box 5 --steps 9", "pack a.csv --box 5 --goal fewest"] {
        let (_, out, err) = druse(folder.path(), arguments);
        let all = out + &err;
        assert!(all.contains(r"a\u{1b}[2J\nb") && !all.contains('\u{1b}'), "{all}");
    }
}
