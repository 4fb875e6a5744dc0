//! 3MF as slicers write it, and as Druse writes it for them.

use std::io::{Cursor, Read, Write};

use druse::{Document, Outcome};

use crate::fixtures::*;
use crate::meshes::{assert_says, check};

const CORNERS: [[usize; 3]; 12] = [
    [0, 2, 3],
    [0, 3, 1],
    [4, 5, 7],
    [4, 7, 6],
    [0, 1, 5],
    [0, 5, 4],
    [2, 6, 7],
    [2, 7, 3],
    [0, 4, 6],
    [0, 6, 2],
    [1, 3, 7],
    [1, 7, 5],
];

/// A box, as its lowest and its highest corner.
type Block = [[i32; 3]; 2];

const CUBE: Block = [[0; 3], [10; 3]];
/// It goes right through the cube, and takes 160 out of it.
const BORE: Block = [[3, 3, -1], [7, 7, 11]];
const BESIDE: Block = [[20, 0, 0], [30, 10, 10]];

pub fn mesh(blocks: &[Block]) -> String {
    let (mut vertices, mut triangles) = (String::new(), String::new());
    for (number, block) in blocks.iter().enumerate() {
        for [x, y, z] in (0..8).map(|corner| [0, 1, 2].map(|axis| block[corner >> axis & 1][axis])) {
            vertices += &format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
        }
        for [a, b, c] in CORNERS.map(|corners| corners.map(|corner| 8 * number + corner)) {
            triangles += &format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
        }
    }
    format!("<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>")
}

pub fn model(objects: &str, items: &str) -> String {
    format!("<model><resources>{objects}</resources><build>{items}</build></model>")
}

pub fn archive(model: &str, others: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("3D/3dmodel.model", model)].iter().chain(others) {
        archive.start_file(*name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// One object, with a range of triangles for each block.
fn prusa(volumes: &[(Block, &str)], edit: impl Fn(String) -> String) -> (i32, String) {
    let object = format!(r#"<object id="1">{}</object>"#, mesh(&Vec::from_iter(volumes.iter().map(|own| own.0))));
    let volumes = String::from_iter(volumes.iter().zip(0..).map(|((_, role), number)| {
        let range = format!(r#"firstid="{}" lastid="{}""#, 12 * number, 12 * number + 11);
        format!(r#"<volume {range}><metadata type="volume" key="volume_type" value="{role}"/></volume>"#)
    }));
    let settings = edit(format!(r#"<config><object id="1">{volumes}</object></config>"#));
    let model = edit(model(&object, r#"<item objectid="1"/>"#));
    check("a.3mf", archive(&model, &[("Metadata/Slic3r_PE_model.config", &settings)]))
}

/// One object, whose components are each an object of another model, a move along x, and a role.
fn bambu(parts: &[(usize, i32, &str)]) -> (i32, String) {
    let meshes =
        format!(r#"<object id="1">{}</object><object id="2" type="other">{}</object>"#, mesh(&[CUBE]), mesh(&[BORE]));
    let components = String::from_iter(parts.iter().map(|(id, x, _)| {
        format!(r#"<component p:path="/3D/Objects/a.model" objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>"#)
    }));
    let root =
        model(&format!(r#"<object id="3"><components>{components}</components></object>"#), r#"<item objectid="3"/>"#);
    let production = r#"xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06""#;
    let root = root.replace("<model", &format!(r#"<model {production} requiredextensions="p""#));
    let parts = String::from_iter(parts.iter().map(|(id, _, role)| format!(r#"<part id="{id}" subtype="{role}"/>"#)));
    let settings = format!(r#"<config><object id="3">{parts}</object></config>"#);
    let others = [("3D/Objects/a.model", &*model(&meshes, "")), ("Metadata/model_settings.config", &settings)];
    check("a.3mf", archive(&root, &others))
}

#[test]
fn negative_volumes_are_subtracted() {
    let bored = ["subtracted a slicer's 1 negative volume", "genus 1", "volume 840\n"];
    assert_says(prusa(&[(CUBE, "ModelPart"), (BORE, "NegativeVolume")], |same| same), 0, &bored);
    assert_says(bambu(&[(1, 0, "normal_part"), (2, 0, "negative_part")]), 0, &bored);
    // One mesh in two roles, and a negative volume that misses.
    assert_says(
        bambu(&[(1, 0, "normal_part"), (1, 7, "negative_part"), (2, 50, "negative_part")]),
        0,
        &["volume 700\n"],
    );
    let swallowed = [(BESIDE, "ModelPart"), (CUBE, "ModelPart"), ([[-1; 3], [11; 3]], "NegativeVolume")];
    assert_says(prusa(&swallowed[..2], |same| same), 0, &["volume 2000\n"]);
    assert_says(prusa(&[(CUBE, "ModelPart"), ([[2; 3], [4; 3]], "NegativeVolume")], |same| same), 0, &["volume 992\n"]);
    assert_says(prusa(&swallowed, |same| same), 0, &["volume 1000\n"]);
    assert_says(prusa(&swallowed[1..], |same| same), 2, &["a.3mf", "leave nothing"]);
}

#[test]
fn volumes_that_make_no_sense_are_errors() {
    let edited =
        |old: &str, new: &str| prusa(&[(CUBE, "ModelPart"), (BORE, "NegativeVolume")], |text| text.replace(old, new));
    assert_says(edited(r#"lastid="23""#, r#"lastid="24""#), 2, &["model.config", "object 1 has no triangles 12 to 24"]);
    assert_says(edited(r#"firstid="12""#, r#"firstid="11""#), 2, &["triangle 11 in two volumes"]);
    assert_says(edited(r#"firstid="12""#, r#"firstid="x""#), 2, &["model.config):1:", "`firstid` must be a number"]);
    let emptied = |text: String| if text.starts_with("<config") { String::new() } else { text };
    assert_says(prusa(&[(CUBE, "ModelPart")], emptied), 2, &["model.config): it is empty"]);
    let open = edited(r#"v1="0" v2="2" v3="3""#, r#"v1="0" v2="0" v3="3""#);
    assert_says(open, 2, &["a.3mf: the negative volumes of object 1 cannot be subtracted", "not a closed surface"]);
}

#[test]
fn blockers_enforcers_and_modifiers_are_left_out() {
    let cube = ["left out a slicer's 1 modifier", "12 triangles", "volume 1000\n"];
    for role in ["SupportBlocker", "SupportEnforcer", "ParameterModifier"] {
        assert_says(prusa(&[(BORE, role), (CUBE, "ModelPart")], |same| same), 0, &cube);
    }
    for role in ["support_blocker", "support_enforcer", "modifier_part"] {
        assert_says(bambu(&[(1, 5, role), (1, 0, "normal_part")]), 0, &cube);
    }
    let cura = |key: &str, value: &str| {
        let settings = format!(r#"<metadatagroup><metadata name="cura:{key}">{value}</metadata></metadatagroup>"#);
        let (first, second) = (mesh(&[CUBE]), mesh(&[BESIDE]));
        let objects = format!(r#"<object id="1">{first}</object><object id="2">{second}{settings}</object>"#);
        check("a.3mf", archive(&model(&objects, r#"<item objectid="1"/><item objectid="2"/>"#), &[]))
    };
    for key in ["anti_overhang_mesh", "support_mesh", "infill_mesh", "cutting_mesh"] {
        assert_says(cura(key, "True"), 0, &cube);
        assert_says(cura(key, "False"), 0, &["volume 2000\n"]);
        assert_says(cura(key, "Maybe"), 2, &["must be True or False"]);
    }
}

#[test]
fn an_unknown_extension_is_an_error_only_if_it_is_required() {
    let with = |attributes: &str| {
        prusa(&[(CUBE, "ModelPart")], |text| text.replace("<model", &format!("<model {attributes}")))
    };
    assert_says(with(r#"xmlns:x="urn:foam""#), 0, &["volume 1000\n"]);
    assert_says(with(r#"xmlns:x="urn:foam" requiredextensions="x""#), 2, &["model):1:1: it requires", "urn:foam"]);
    assert_says(with(r#"requiredextensions="x""#), 2, &["an extension `x`"]);
}

fn entry(archive: &[u8], name: &str) -> String {
    let mut text = String::new();
    zip::ZipArchive::new(Cursor::new(archive)).unwrap().by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

fn script(text: &str) -> Outcome {
    solved(run(&Document::parse("a.es", text).unwrap(), &settings(1 << 20, &[])))
}

#[test]
fn a_design_is_one_coloured_mesh_in_the_positive_octant() {
    let file = bytes(&script("{x -5 y 3 color red} box {x -5 y 3 z 1 color blue} box"), "a.3mf");
    let xml = entry(&file, "3D/3dmodel.model");
    let tags = ["<object ", "<m:colorgroup ", "#FF0000FF", "#0000FFFF", r#"pid="1" pindex="0""#, r#"pid="2" p1="0""#];
    assert_eq!(tags.map(|tag| xml.matches(tag).count()), [1, 2, 1, 1, 1, 12]);
    assert!(!xml.contains("=\"-") && xml.contains(r#"transform="1 0 0 0 1 0 0 0 1 0 3 0""#), "{xml}");
    assert_says(check("a.3mf", file), 0, &["2 shells", "size 1 x 1 x 2, volume 2\n"]);
}

#[test]
fn parts_that_touch_at_any_angle_read_back_as_valid_solids() {
    for second in ["x 1", "x 1 y 1", "x 1 y 1 z 1", "x 1 y 0.3 s 1 0.5 -1"] {
        let file = bytes(&script(&format!("{{rx 17 rz 41}} pair rule pair {{ box {{{second}}} box }}")), "a.3mf");
        assert_says(check("a.3mf", file), 0, &["24 triangles, 2 shells"]);
    }
}

#[test]
fn very_many_parts_share_volumes_and_then_meshes() {
    let file = bytes(&script("1001 * {x 2} box"), "a.3mf");
    let settings = entry(&file, "Metadata/Slic3r_PE_model.config");
    assert!(settings.matches("<volume ").count() == 1 && settings.contains(r#"lastid="12011""#), "{settings}");

    let start = String::from_iter((0..600).map(|z| format!(r#"(solid: "ball", at: "move(0, 0, {})"),"#, 3 * z)));
    let text = format!(r#"(format: 1, solids: {{"ball": (shape: Sphere(radius: 1, sides: 100))}}, start: [{start}])"#);
    let mut file = Vec::new();
    let written = solved(try_text(&text, 1).unwrap()).write_to(&mut file, druse::Format::ThreeMf, &Default::default());
    assert!(written.unwrap().iter().any(|warning| warning.message().contains("PrusaSlicer")));
    let xml = entry(&file, "3D/3dmodel.model");
    assert_eq!(["<mesh>", "<component ", "<item "].map(|tag| xml.matches(tag).count()), [1, 600, 1]);
}
