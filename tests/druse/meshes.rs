//! Meshes in and out, in every format.

use std::io::{Cursor, Read, Write};
use std::path::Path;

use druse::{Document, MeshOptions, Outcome, PackOrder, Scale};
use serde_json::Value;

use crate::command_line::druse;
use crate::fixtures::*;
use crate::stl::{closed_mesh, read_triangles};

/// A 2-cube, with normals, textures, numbers from the end and a line that goes on.
pub const CUBE: &str = "# a cube\nmtllib cube.mtl\no cube\nv 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 0 0 2\nv 2 0 2\nv 2 2 2\n\
    v 0 2 2 1.0\nvt 0 0\nvn 0 0 1\ng sides\nf 1 4 3 2\nf 1/1 2/1 6/1 5/1\nf 2//1 3//1 7//1 6//1\nf -6 -5 -1 -2\n\
    f 4 1 \\\n 5 8\nf 5 6 7 8\n";

/// The exit status of `druse check`, and all that it says.
pub fn check(name: &str, bytes: impl AsRef<[u8]>) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let (status, out, complaints) = druse(folder.path(), &format!("check {name}"));
    (status, out + &complaints)
}

#[track_caller]
pub fn assert_says((status, said): (i32, String), wanted: i32, words: &[&str]) {
    assert!(status == wanted && words.iter().all(|word| said.contains(word)), "{status}: {said}");
}

/// The cube, with more after it.
fn with_cube_at(offset: [f64; 3], scale: f64) -> String {
    let moved = |line: &str| match line.strip_prefix("v ") {
        Some(numbers) => {
            let numbers =
                numbers.split(' ').zip(offset).map(|(x, by)| (x.parse::<f64>().unwrap() * scale + by).to_string());
            format!("v {}\n", Vec::from_iter(numbers).join(" "))
        }
        None => String::new(),
    };
    let faces = "f -8 -5 -6 -7\nf -8 -7 -3 -4\nf -7 -6 -2 -3\nf -6 -5 -1 -2\nf -5 -8 -4 -1\nf -4 -3 -2 -1\n";
    format!("{CUBE}{}{faces}", String::from_iter(CUBE.lines().map(moved)))
}

pub fn three_mf(model: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("3D/3DModel.model", zip::write::SimpleFileOptions::DEFAULT).unwrap();
    archive.write_all(model.as_bytes()).unwrap();
    archive.finish().unwrap().into_inner()
}

/// Object 1 is a tetrahedron of volume 1.
pub fn model(unit: &str, objects: &str, items: &str) -> String {
    let vertices = ["0 0 0", "1 0 0", "0 2 0", "0 0 3"]
        .map(|v| format!(r#"<vertex x="{}" y="{}" z="{}"/>"#, &v[..1], &v[2..3], &v[4..]));
    let triangles = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
        .map(|[a, b, c]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#));
    let mesh =
        format!("<mesh><vertices>{}</vertices><triangles>{}</triangles></mesh>", vertices.concat(), triangles.concat());
    format!(
        r#"<model unit="{unit}"><resources><object id="1">{mesh}</object>{objects}</resources><build>{items}</build></model>"#
    )
}

fn written(outcome: &Outcome, folder: &Path, name: &str, adjust: impl FnOnce(&mut MeshOptions)) -> Vec<u8> {
    let mut options = MeshOptions::default();
    adjust(&mut options);
    outcome.write_with(folder.join(name), &options).unwrap();
    std::fs::read(folder.join(name)).unwrap()
}

/// Three boxes with a hostile name: one plain, one mirrored, and one turned.
fn three_boxes() -> Outcome {
    let text = r#"(format: 1, solids: {"a <b> & \"c\"\nv 9 9 9": (shape: Box(size: (1, 2, 3)), faces: ["skin"])}, colours: {"skin": "teal"},
        start: [(solid: "a <b> & \"c\"\nv 9 9 9"), (solid: "a <b> & \"c\"\nv 9 9 9", at: "move(-1, 0, 0) * scale(-1, 1, 1)"),
            (solid: "a <b> & \"c\"\nv 9 9 9", at: "move(9, 0, 0) * turn(Z, 30)")])"#;
    solved(try_text(text, 1).unwrap())
}

#[test]
fn obj_is_read_however_its_faces_are_written() {
    for text in [
        CUBE.to_owned(),
        CUBE.to_uppercase(),
        format!("\u{feff}  {}", CUBE.replace('\n', "\r\n")),
        CUBE.trim_end().to_owned(),
    ] {
        assert_says(check("a.obj", text), 0, &["12 triangles", "volume 8"]);
    }
    assert_says(check("a.obj", CUBE.replace("f 5 6 7 8", "f 5 6 7 9")), 2, &["a.obj:21:9: there is no point 9"]);
    assert_says(check("a.obj", CUBE.replace("v 2 0 0", "v 2 nan 0")), 2, &["a.obj:5:5"]);
}

#[test]
fn a_file_that_is_cut_short_is_never_a_smaller_mesh() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.obj", "a.3mf", "a.stl"] {
        let whole = written(&three_boxes(), folder.path(), name, |options| options.ascii = true);
        for length in (0..whole.len() - 9).step_by(7) {
            std::fs::write(folder.path().join(name), &whole[..length]).unwrap();
            let mut order = PackOrder::new([99.0; 3].into());
            order.parts.push((folder.path().join(name), 1));
            assert!(order.document().is_err(), "{name} at {length}");
        }
    }
    assert_says(check("a.obj", &CUBE[..CUBE.len() - 3]), 2, &["1 hole"]);
    assert_says(check("a.obj", &CUBE[..CUBE.find("f -6").unwrap()]), 2, &["cut short"]);
}

#[test]
fn what_can_be_mended_is_and_that_is_said() {
    assert_says(check("a.obj", CUBE.replace("f 5 6 7 8", "f 8 7 6 5")), 0, &["flipped 2 triangles", "volume 8"]);
    assert_says(
        check("a.obj", format!("{CUBE}f 5 6 7 8\nf 1 1 2\n")),
        0,
        &["dropped 2 triangles", "1 triangle of no area"],
    );
    let cracked = CUBE.replace("f 5 6 7 8", "v 1e-6 0 2\nf 9 6 7 8");
    assert_says(check("a.obj", cracked), 0, &["welded 1 point", "volume 8"]);
    // A cube that faces inward is a cavity within the other, and a mistake beside it.
    assert_says(check("a.obj", with_cube_at([1.5; 3], -0.5)), 0, &["2 shells", "volume 7"]);
    assert_says(check("a.obj", with_cube_at([9.0; 3], -0.5)), 0, &["turned 1 shell", "volume 9"]);
    assert_says(check("a.obj", with_cube_at([2.0, 2.0, 0.0], 1.0)), 0, &["2 shells", "volume 16"]);
    // With no points of their own, as in STL, cubes that share an edge or a face are parted.
    for (offset, edges) in [([2.0, 2.0, 0.0], "doubled 1 edge "), ([2.0, 0.0, 0.0], "doubled")] {
        let shared = with_cube_at(offset, 1.0).replacen("f 5 6 7 8", "v 0 0 2\nf -1 6 7 8", 1);
        assert_says(check("a.obj", shared), 0, &[edges, "2 shells", "volume 16"]);
    }
}

#[test]
fn a_corner_on_the_edge_of_another_face_is_joined_to_it() {
    let halved = CUBE.replace("f 5 6 7 8\n", "v 1 0 2\nv 1 2 2\nf 5 9 10 8\nf 9 6 7 10");
    assert_says(check("a.obj", &halved), 0, &["mended 2 T-junctions", "volume 8"]);
    assert_says(check("a.obj", halved.replace("v 1 0 2", "v 1 0.01 2")), 2, &["1 hole with 3 open edges"]);
}

#[test]
fn obj_has_only_triangles_and_convex_quadrilaterals() {
    // Each outline has its area, and the number of faces on its two ends.
    let outlines = [
        ("(0, 0), (4, 0), (3, 2), (0, 2)", 7, 2),
        ("(0, 0), (4, 0), (1, 1), (0, 4)", 4, 4),
        ("(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)", 7, 8),
    ];
    for (outline, area, ends) in outlines {
        let solids = format!(r#"solids: {{"a": (shape: Prism(outline: [{outline}], height: 1))}}"#);
        let text = format!(r#"(format: 1, {solids}, start: [(solid: "a", at: "scale(-1, 1, 1)")])"#);
        let obj = String::from_utf8(bytes(&solved(try_text(&text, 1).unwrap()), "a.obj")).unwrap();
        let faces = Vec::from_iter(obj.lines().filter(|line| line.starts_with("f ")));
        assert!(faces.iter().all(|face| face.split(' ').count() <= 5));
        assert_eq!(faces.len(), outline.matches('(').count() + ends);
        assert_says(check("a.obj", obj), 0, &[&format!("volume {area}\n")]);
    }
}

#[test]
fn a_part_of_no_thickness_is_left_out_and_is_an_error_alone() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("both.es"), "box {x 2 s 1 1 0} box {y 2 s 1 1e-9 1} box").unwrap();
    std::fs::write(folder.path().join("flat.es"), "{s 1 1 0} box").unwrap();
    for extension in ["3mf", "glb"] {
        let (status, _, complaints) = druse(folder.path(), &format!("run both.es -o a.{extension}"));
        assert_says((status, complaints), 0, &["left out: 2 parts so small or so flat"]);
        let (status, _, complaints) = druse(folder.path(), &format!("run flat.es -o b.{extension}"));
        assert_says((status, complaints), 2, &[&format!("b.{extension}"), "every part is so small or so flat"]);
        assert!(!folder.path().join(format!("b.{extension}")).exists());
    }
    assert_says(check("a.3mf", std::fs::read(folder.path().join("a.3mf")).unwrap()), 0, &["12 triangles"]);
}

#[test]
fn a_flaw_is_named_with_its_place_and_the_part_is_still_packed_safely() {
    let (open, crossed) = (CUBE.replace("f 5 6 7 8\n", ""), with_cube_at([1.0, 0.5, 0.5], 1.0));
    assert_says(check("a.obj", &open), 2, &["1 hole with 4 open edges, at (", ", 2)"]);
    assert_says(check("a.obj", with_cube_at([0.5; 3], 0.5)), 2, &["one body lies inside another"]);
    assert_says(check("a.obj", format!("{open}v 9 9 9\n# whole")), 2, &["1 hole"]);
    assert_says(check("a.obj", &crossed), 2, &["passes through itself", "first at ("]);
    let folder = tempfile::tempdir().unwrap();
    for (text, triangles) in [(open, 10), (crossed, 24)] {
        std::fs::write(folder.path().join("a.obj"), text).unwrap();
        std::fs::write(folder.path().join("cube.obj"), CUBE).unwrap();
        let line = "pack a.obj cube.obj:2 --box 5.1x2.6x2.6 --steps 400 --json -o out.stl";
        let (status, out, complaints) = druse(folder.path(), line);
        let result: Value = serde_json::from_str(&out).unwrap();
        assert!(status == 0 && complaints.contains("warning: a.obj: it is not a valid solid"), "{complaints}");
        let names =
            Vec::from_iter(result["parts"].as_array().unwrap().iter().map(|part| part["name"].as_str().unwrap()));
        let expected: usize = names.iter().map(|&name| if name == "a" { triangles } else { 12 }).sum();
        assert_eq!((names.len(), read_triangles(&folder.path().join("out.stl")).len()), (2, expected));
    }
}

#[test]
fn three_mf_is_read_in_its_units_with_its_components_and_transforms() {
    let pair = r#"<object id="2"><components><component objectid="1"/>
        <component objectid="1" transform="-1 0 0 0 1 0 0 0 1 -1 0 0"/></components></object>"#;
    let item = r#"<item objectid="2" transform="0 1 0 -1 0 0 0 0 2 5 5 5"/>"#;
    let said = check("a.3mf", three_mf(&model("centimeter", pair, item)));
    assert_says(said, 0, &["centimeter", "2 shells", "size 20 x 30 x 60, volume 4000"]);
    assert_says(
        check("a.3mf", three_mf(&model("cubit", "", ""))),
        2,
        &["a.3mf (3d/3dmodel.model):1:1: `unit` must be"],
    );
}

#[test]
fn what_a_slicer_does_not_print_is_left_out() {
    let modifier = r#"<triangle v1="0" v2="1" v3="2"/></triangles>"#;
    let items = r#"<item objectid="1"/><item objectid="1" printable="0" transform="1 0 0 0 1 0 0 0 1 9 0 0"/>"#;
    let bytes = three_mf(&model("millimeter", "", items).replace("</triangles>", modifier));
    let mut archive = zip::ZipWriter::new_append(Cursor::new(bytes)).unwrap();
    archive.start_file("Metadata/Slic3r_PE_model.config", zip::write::SimpleFileOptions::DEFAULT).unwrap();
    let volume =
        |range: &str, sort: &str| format!(r#"<volume {range}><metadata key="volume_type" value="{sort}"/></volume>"#);
    let volumes =
        volume(r#"firstid="0" lastid="3""#, "ModelPart") + &volume(r#"firstid="4" lastid="4""#, "SupportBlocker");
    write!(archive, r#"<config><object id="1">{volumes}</object></config>"#).unwrap();
    let said = check("a.3mf", archive.finish().unwrap().into_inner());
    assert_says(said, 0, &["1 modifier", "1 unprinted item", "4 triangles", "volume 1\n"]);
}

#[test]
fn objects_that_hold_themselves_or_multiply_are_refused_at_once() {
    let twice = |id: usize, inner: usize| {
        format!(
            r#"<object id="{id}"><components><component objectid="{inner}"/><component objectid="{inner}"/></components></object>"#
        )
    };
    assert_says(
        check("a.3mf", three_mf(&model("inch", &twice(2, 2), r#"<item objectid="2"/>"#))),
        2,
        &["holds itself"],
    );
    let tower = String::from_iter((2..=32).map(|id| twice(id, id - 1)));
    assert_says(check("a.3mf", three_mf(&model("inch", &tower, r#"<item objectid="32"/>"#))), 2, &["--max-faces"]);
    assert_says(
        check("a.stl", [&[0; 80][..], &u32::MAX.to_le_bytes(), &[0; 50]].concat()),
        2,
        &["promises 4294967295"],
    );
}

#[test]
fn what_is_written_reads_back_as_the_same_solids_and_names_stay_text() {
    let (folder, outcome) = (tempfile::tempdir().unwrap(), three_boxes());
    for (name, ascii) in [("a.stl", false), ("a.stl", true), ("a.obj", false), ("a.3mf", false)] {
        let bytes = written(&outcome, folder.path(), name, |options| {
            (options.ascii, options.scale) = (ascii, Scale::Factor(2.0))
        });
        assert_eq!(bytes.starts_with(b"solid"), ascii);
        let (status, said) = check(name, bytes);
        assert!(status == 0 && said.contains("36 triangles, 3 shells") && said.contains("volume 144\n"), "{said}");
    }
    let obj = String::from_utf8(bytes(&outcome, "a.obj")).unwrap();
    let count = |start: &str, words: usize| {
        obj.lines().filter(|line| line.starts_with(start) && line.split(' ').count() == words).count()
    };
    assert_eq!([count("v ", 4), count("f ", 5), count("g skin", 2), count("o a_<b>", 2)], [24, 18, 3, 3]);

    let (mut archive, mut xml) = (zip::ZipArchive::new(Cursor::new(bytes(&outcome, "a.3mf"))).unwrap(), String::new());
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut xml).unwrap();
    assert_eq!(["<object ", "<item ", "<vertex ", "#008080FF\"/>"].map(|tag| xml.matches(tag).count()), [1, 1, 24, 1]);
    xml.clear();
    archive.by_name("Metadata/Slic3r_PE_model.config").unwrap().read_to_string(&mut xml).unwrap();
    assert_eq!(xml.matches("value=\"a &lt;b&gt; &amp; &#34;c&#34;&#10;v").count(), 3);
}

#[test]
fn glb_has_a_node_for_each_part_and_data_as_long_as_it_says() {
    let glb = bytes(&three_boxes(), "a.glb");
    let word = |at: usize| u32::from_le_bytes(glb[at..at + 4].try_into().unwrap()) as usize;
    let scene: Value = serde_json::from_slice(&glb[20..20 + word(12)]).unwrap();
    assert_eq!((&glb[..4], word(8), word(20 + word(12))), (&b"glTF"[..], glb.len(), 2 * (8 + 12) * 12));
    assert_eq!(scene["nodes"][3]["name"], "a <b> & \"c\"\nv 9 9 9");
    assert_eq!([1, 2, 3].map(|node| scene["nodes"][node]["mesh"].as_u64().unwrap()), [0, 1, 0]);
    assert_eq!(scene["accessors"][0]["max"], serde_json::json!([1.0, 2.0, 3.0]));
}

#[test]
fn a_union_has_no_inner_walls() {
    let is_kept = |cell: &[i32; 3]| cell.iter().filter(|&&x| x == 0).count() < 2;
    let cells = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]).filter(is_kept);
    let calls = String::from_iter(cells.map(|[x, y, z]| format!("{{s 1/3 x {x} y {y} z {z}}} sponge\n")));
    let sponge = Document::parse(
        "sponge.es",
        &format!("sponge\nrule sponge maxdepth 2 > cube {{\n{calls}}}\nrule cube {{ box }}"),
    )
    .unwrap();
    let (sponge, chain) = (solved(run(&sponge, &settings(1 << 20, &[]))), shipped("half-hexagon", 20_000, &[]));
    assert_eq!(sponge.design().parts().len(), 400);
    let folder = tempfile::tempdir().unwrap();
    let fused = |outcome: &Outcome| {
        written(outcome, folder.path(), "a.stl", |options| options.union = true);
        let mesh = closed_mesh(&folder.path().join("a.stl"));
        assert_near(mesh.volume, outcome.design().totals().volume, 1e-4);
        mesh
    };
    assert_eq!(fused(&sponge).characteristic, 2 - 2 * 81);
    let mesh = fused(&chain);
    assert!(mesh.characteristic <= 2 && mesh.triangles < printed(&chain).triangles, "{mesh:?}");
}

#[test]
fn the_units_are_asked_about_if_nothing_fits_or_all_is_specks() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cube.obj"), CUBE).unwrap();
    for (options, wanted, is_asked) in
        [("1x1x1", 1, true), ("1x1x1 --goal lowest", 1, true), ("900x900x900", 0, true), ("20x20x20", 0, false)]
    {
        let (status, _, complaints) = druse(folder.path(), &format!("pack cube.obj:2 --steps 9 --box {options}"));
        assert_eq!((status, complaints.contains("same units?")), (wanted, is_asked), "{options}: {complaints}");
    }
}
