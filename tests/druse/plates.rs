//! Packing the objects of a 3MF, each as a part of its own.

use std::collections::BTreeMap;
use std::path::Path;

use druse::{Document, Error, Outcome, PackOrder, Settings};
use tempfile::TempDir;

use crate::command_line::druse;
use crate::fixtures::*;
use crate::three_mf::{archive, mesh, model};

/// A folder with `plate.3mf`, whose items lie far apart. It has three copies of `<peg>`, one of them written as
/// PrusaSlicer does, and one more that is stretched. Then come an object with no name, and one that settings name.
fn folder() -> TempDir {
    let block = |size: [i32; 3]| mesh(&[[[0; 3], size]]);
    let objects = [
        format!(r#"<object id="4" name="&lt;peg&gt;">{}</object>"#, block([1, 2, 3])),
        r#"<object id="5"><components><component objectid="4"/></components></object>"#.to_owned(),
        format!(r#"<object id="6">{}</object><object id="7">{}</object>"#, block([2, 2, 2]), block([4, 4, 1])),
    ];
    let items = [(4, 1), (4, 1), (5, 1), (4, 2), (6, 1), (7, 1)].iter().zip(0..).map(|((id, stretch), place)| {
        format!(r#"<item objectid="{id}" transform="{stretch} 0 0 0 1 0 0 0 1 {} 0 0"/>"#, 100 * place)
    });
    let settings = r#"<config><object id="7"><metadata key="name" value="lid"/>
        <part id="7" subtype="normal_part"><metadata key="name" value="not this"/></part></object>
        <plate><metadata key="name" value="nor this"/></plate></config>"#;
    let plate = model(&objects.concat(), &String::from_iter(items));
    let single = model(&objects[0], r#"<item objectid="4" transform="1 0 0 0 1 0 0 0 1 50 0 0"/>"#);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("plate.3mf"), archive(&plate, &[("Metadata/model_settings.config", settings)]))
        .unwrap();
    std::fs::write(folder.path().join("single.3mf"), archive(&single, &[])).unwrap();
    folder
}

fn packed(files: &[(&Path, usize)]) -> Outcome {
    let mut order = PackOrder::new([40.0, 40.0, 3.0].into());
    order.parts.extend(files.iter().map(|&(path, count)| (path.to_owned(), count)));
    solved(run(&order.document().unwrap(), &settings(50, &[])))
}

fn opened(folder: &TempDir, solids: &str, pack: &str) -> Result<Document, Error> {
    let rest = r#"format: 1, parameters: {"n": (default: 1)}, container: Box(size: (900, 40, 3))"#;
    std::fs::write(folder.path().join("a.ron"), format!("({rest},\nsolids: {{{solids}}},\npack: ({pack}))")).unwrap();
    Document::open(folder.path().join("a.ron"))
}

fn counts(outcome: &Outcome) -> BTreeMap<&str, usize> {
    outcome.design().parts().map(|part| (part.name(), named(outcome, part.name()).count())).collect()
}

fn plates(count: usize) -> BTreeMap<&'static str, usize> {
    [("<peg>", 3 * count), ("<peg>-2", count), ("plate-2", count), ("lid", count)].into()
}

#[test]
fn each_object_is_a_part_with_its_name_its_count_and_its_own_coordinates() {
    let folder = folder();
    let (plate, single) = (folder.path().join("plate.3mf"), folder.path().join("single.3mf"));
    let outcome = packed(&[(&plate, 1), (&single, 1), (&plate, 2)]);
    assert_eq!(counts(&outcome), plates(3).into_iter().chain([("single", 1)]).collect());
    let corner = |name| named(&outcome, name).next().unwrap().solid().unwrap().bounds().max;
    assert_eq!(["<peg>", "<peg>-2", "single"].map(corner), [1.0, 2.0, 51.0].map(|x| [x, 2.0, 3.0].into()));
}

#[test]
fn a_parts_list_multiplies_the_objects_and_the_plate_is_never_overwritten() {
    let folder = folder();
    std::fs::write(folder.path().join("list.csv"), "name,file,count,weight\nkit,plate.3mf,2,5").unwrap();
    assert_eq!(counts(&packed(&[(&folder.path().join("list.csv"), 2)])), plates(4));
    let (status, _, complaints) = druse(folder.path(), "pack list.csv --box 40x40x3 --steps 9");
    assert!(status == 0 && complaints.contains("list.csv:2:1: the file has several items"), "{complaints}");
    let (status, _, complaints) = druse(folder.path(), "pack plate.3mf --box 40x40x3 --steps 9 -o plate.3mf");
    assert!(status == 2 && complaints.contains("it is an input"), "{complaints}");
}

#[test]
fn a_document_packs_all_the_objects_or_those_that_it_names() {
    let (folder, whole) = (folder(), r#""kit": (shape: Mesh(file: "plate.3mf"))"#);
    let outcome = |solids: &str, pack: &str| solved(run(&opened(&folder, solids, pack).unwrap(), &settings(50, &[])));
    assert_eq!(counts(&outcome(whole, r#"parts: {"kit": 2}"#)), plates(2));
    assert_eq!(counts(&outcome(whole, r#"parts: {"kit": "n + 1"}"#)), plates(2));
    let beside =
        outcome(&format!(r#"{whole}, "lid": (shape: Box(size: (1, 1, 1)))"#), r#"parts: {"kit": 1, "lid": 2}"#);
    assert_eq!((counts(&beside)["lid"], counts(&beside)["lid-2"]), (2, 1));

    let lid = r#""top": (shape: Mesh(file: "plate.3mf", object: "lid"))"#;
    assert_near(outcome(lid, r#"parts: {"top": 2}"#).design().totals().volume, 32.0, 1e-9);
    let error = opened(&folder, &lid.replace("lid", "lidd"), "parts: {}").unwrap_err();
    assert_eq!((error.position(), error.advice()), (Some((2, 58)), Some("did you mean `lid`?")));
    let error = opened(&folder, &lid.replace("plate", "single"), "parts: {}").unwrap_err();
    assert!(error.advice().unwrap().contains("leave `object` out"), "{error}");

    let pinned = opened(&folder, whole, r#"parts: {"kit": 1}, pinned: [(part: "kit")]"#).unwrap();
    let job = druse::Job::new(&pinned, &settings(50, &[])).unwrap();
    assert!(job.warnings().iter().any(|warning| warning.message().contains("one rigid part")));
    assert_eq!(counts(&solved(job.run().unwrap())), [("kit", 1)].into());
}

#[test]
fn a_packed_plate_is_saved_and_opens_with_no_other_file() {
    let folder = folder();
    let document = opened(&folder, r#""kit": (shape: Mesh(file: "plate.3mf"))"#, r#"parts: {"kit": n}"#).unwrap();
    assert!(document.text().contains("\"kit\""));
    let outcomes = [packed(&[(&folder.path().join("plate.3mf"), 1)]), solved(run(&document, &settings(50, &[])))];
    drop(folder);
    for saved in outcomes.map(|outcome| bytes(&outcome, "a.ron")) {
        assert_eq!(counts(&reopened(&saved, &Settings::default())), plates(1));
        assert_eq!(counts(&reopened(&saved, &settings(20, &[]))), plates(1));
    }
}

#[test]
fn parts_on_a_bed_are_read_back_as_the_same_parts() {
    let folder = folder();
    let line = "pack plate.3mf --box 40x40x3 --rotation fixed --steps 50 -o bed.3mf";
    assert_eq!(druse(folder.path(), line).0, 0);
    assert_eq!(counts(&packed(&[(&folder.path().join("bed.3mf"), 1)])), plates(1));
}
