//! Saved designs, and the frozen samples of each format version. Never edit a file in `tests/formats`.

use std::path::Path;

use druse::kernel::{Kind, Label};
use druse::{Document, Settings};

use crate::fixtures::*;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)).unwrap()
}

#[test]
fn every_shipped_design_opens_again_alone_to_the_same_bytes() {
    for name in Document::shipped_names() {
        let outcome = shipped(
            name,
            if ["components", "drone", "cargo", "cutting", "overhang"].contains(&name) { 1500 } else { 50_000 },
            &[],
        );
        let saved = bytes(&outcome, "design.ron");
        let again = reopened(&saved, &Settings::default());
        assert_eq!(
            (again.warnings(), again.objective(), again.packing()),
            (&[][..], outcome.objective(), outcome.packing()),
            "{name}"
        );
        assert!(
            bytes(&again, "out.stl") == bytes(&outcome, "out.stl") && bytes(&again, "design.ron") == saved,
            "{name}"
        );
    }
}

#[test]
fn other_settings_run_the_saved_document_afresh_with_its_own_meshes() {
    let saved = bytes(&shipped("components", 100, &[("sets", 1.0), ("width", 120.0)]), "design.ron");
    let again = reopened(&saved, &settings(100, &[("sets", 2.0), ("depth", 60.0)]));
    assert_eq!(again.design().parts().len(), 12);
    assert!(again.design().bounds().max.x > 90.0 && again.design().bounds().max.y <= 60.0 + 1e-6);
}

#[test]
fn format_1_documents_and_designs_still_open() {
    let document = String::from_utf8(sample("document-1.ron")).unwrap();
    let design = String::from_utf8(sample("design-1.ron")).unwrap();
    // With its derivation gone, the geometry and the labels must still be whole.
    let bare = design[..design.find("    derivation:").unwrap()].to_owned() + "derivation: [])";
    let outcomes = [
        solved(try_text(&document, 1000).unwrap()),
        reopened(design.as_bytes(), &Settings::default()),
        reopened(bare.as_bytes(), &Settings::default()),
    ];
    assert_eq!(outcomes.each_ref().map(|outcome| outcome.warnings().len()), [0, 0, 1]);
    for outcome in outcomes {
        let totals = outcome.design().totals();
        assert_eq!((totals.faces, totals.shells, totals.genus, outcome.objective()), (13 + 3 * 6, 4, 1, Some(4.0)));
        assert_near(totals.volume, 30.0 + 8.0 / 3.0 + 3.0, 1e-12);
        let frame = outcome.design().parts().next().unwrap().solid().unwrap();
        let kinds = [Kind::Vertex, Kind::Edge, Kind::Loop, Kind::Face, Kind::Shell];
        assert_eq!(kinds.map(|kind| frame.labelled(kind, Label::new("roof")).len()), [1, 1, 1, 4, 1]);
    }

    let packing = reopened(&sample("packing-design-1.ron"), &Settings::default());
    assert_eq!((packing.design().parts().len(), packing.warnings().len()), (2, 0));
    assert_near(packing.design().totals().volume, 2.0 * (46.0 * 34.0 * 16.0 - 42.0 * 30.0 * 14.0), 1e-9);
}

#[test]
fn format_1_structures_still_open() {
    let mut steel = settings(1000, &[]);
    steel.realisation = Some("steel".into());
    let document = Document::parse("sample.ron", &String::from_utf8(sample("structure-1.ron")).unwrap()).unwrap();
    for outcome in [solved(run(&document, &steel)), reopened(&sample("structure-design-1.ron"), &Settings::default())] {
        assert_eq!(["post", "rod", "cap"].map(|name| named(&outcome, name).count()), [4, 2, 1]);
        let json = String::from_utf8(bytes(&outcome, "out.json")).unwrap();
        assert!(outcome.warnings().is_empty() && json.contains("#008080") && json.contains("#ff8000"), "{json}");
    }
}

#[test]
fn format_1_imported_scripts_still_open() {
    let document = Document::parse("sample.ron", &String::from_utf8(sample("script-1.ron")).unwrap()).unwrap();
    let settings = Settings::default();
    for outcome in [solved(run(&document, &settings)), reopened(&sample("script-design-1.ron"), &settings)] {
        assert_eq!(["box", "sphere"].map(|name| named(&outcome, name).count()), [4, 3]);
        assert_near(outcome.design().bounds().size().z, 9.5, 1e-9);
        assert!(outcome.warnings().is_empty(), "{:?}", outcome.warnings());
    }
}

#[test]
fn format_1_packings_still_open() {
    let layout = solved(try_text(&String::from_utf8(sample("packing-1.ron")).unwrap(), 2000).unwrap());
    assert_eq!(
        (layout.design().parts().len(), layout.objective(), layout.packing().unwrap().value),
        (4, Some(0.0), 14.0)
    );
    // Run afresh, it still has its pin.
    for settings in [Settings::default(), settings(50, &[])] {
        let sheets = reopened(&sample("sheets-design-1.ron"), &settings);
        assert_eq!(Vec::from_iter(sheets.design().parts().map(|part| part.bin())), [0, 1, 1, 2, 2]);
        assert_eq!(
            (sheets.design().parts().next().unwrap().bounds().min.x, sheets.packing().unwrap().weight),
            (1.0, 7.5)
        );
    }
}

#[test]
fn a_format_1_layout_opens_with_the_doors_that_it_was_saved_with() {
    let saved = sample("rooms-design-1.ron");
    let result: serde_json::Value =
        serde_json::from_slice(&bytes(&reopened(&saved, &Settings::default()), "a.json")).unwrap();
    let text = String::from_utf8(saved).unwrap();
    let doors = &text[text.rfind("    doors: [").unwrap()..];
    let listed = |field: &str| result[field].as_array().unwrap().len();
    assert_eq!(listed("doors"), doors.matches("other: ").count());
    assert_eq!(listed("doors") + listed("entrances"), doors.matches("from: ").count());
    assert_eq!(result.to_string().matches("one_way").count(), doors.matches("one_way: true").count());
}

#[test]
fn a_saved_design_is_parsed_from_text_as_windows_saves_it() {
    let outcome = shipped("crystal", 99, &[("generations", 1.0)]);
    let text = format!("\u{feff}{}", String::from_utf8(bytes(&outcome, "a.ron")).unwrap().replace('\n', "\r\n"));
    let again = solved(run(&Document::parse("a.ron", &text).unwrap(), &Settings::default()));
    assert!(bytes(&again, "a.stl") == bytes(&outcome, "a.stl"));
}
