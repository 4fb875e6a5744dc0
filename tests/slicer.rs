//! What PrusaSlicer makes of each kind of export. Run it with `cargo test --no-default-features --test slicer`.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use druse::geometry::Vector;
use druse::{Document, Job, MeshOptions, Outcome, Scale, Settings, Status};
use tempfile::TempDir;

/// A tower that starts below the origin, with an arm that touches only its top, and a mirrored dart on that.
const CRANE: &str = r#"(
    format: 1,
    solids: {
        "tower": (shape: Cylinder(radius: 5, height: 40, sides: 7)),
        "arm & <jib>": (shape: Box(size: (30, 4, 4))),
        "dart": (shape: Prism(outline: [(0, 0), (8, 0), (2, 2), (0, 8)], height: 3)),
    },
    colours: {"tower": "teal"},
    start: [
        (solid: "tower", at: "move(0, 0, -10)"),
        (solid: "arm & <jib>", at: "move(0, 0, 30) * turn(Z, 30)"),
        (solid: "dart", at: "move(0, 0, 34) * scale(-1, 1, 1)"),
    ],
)"#;

fn outcome(document: &Document) -> Outcome {
    let mut settings = Settings::default();
    settings.steps = Some(3000);
    let outcome = Job::new(document, &settings).unwrap().run().unwrap();
    assert_eq!(outcome.status(), Status::Solved);
    outcome
}

fn of_text(text: &str) -> Outcome {
    outcome(&Document::parse("test.ron", text).unwrap())
}

/// Three bricks and a tile in a box of this size.
fn packing(size: &str) -> Outcome {
    let solids = r#"{"brick": (shape: Box(size: (20, 10, 5))), "tile": (shape: Box(size: (10, 10, 2)))}"#;
    let pack = r#"(parts: {"brick": 3, "tile": 1}, rotation: Upright, goal: Lowest)"#;
    of_text(&format!("(format: 1, solids: {solids}, container: Box(size: {size}), pack: {pack})"))
}

/// Runs the slicer in a folder, and returns what it prints.
fn slicer(folder: &Path, arguments: &[&str]) -> String {
    let mut command = Command::new("prusa-slicer");
    command.current_dir(folder).args(["--datadir", "settings", "--dont-arrange"]).args(arguments);
    let output = command.output().expect("prusa-slicer is installed");
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// A file that has been written, in a folder of its own.
struct Export(TempDir, &'static str);

impl Export {
    fn new(outcome: &Outcome, name: &'static str, adjust: impl FnOnce(&mut MeshOptions)) -> Self {
        let (folder, mut options) = (tempfile::tempdir().unwrap(), MeshOptions::default());
        adjust(&mut options);
        outcome.write_with(folder.path().join(name), &options).unwrap();
        Self(folder, name)
    }

    /// What the slicer says under a heading, for each object.
    fn info(&self, heading: &str) -> Vec<String> {
        let said = slicer(self.0.path(), &["--info", self.1]);
        let pairs = said.lines().filter_map(|line| line.split_once('='));
        pairs.filter(|pair| pair.0.trim() == heading).map(|pair| pair.1.trim().to_owned()).collect()
    }

    /// The size and the volume of all that the slicer would print, once it has dropped each object to the bed.
    fn as_printed(&self) -> (Vector, f64) {
        slicer(self.0.path(), &["--export-stl", "--output", "printed.stl", self.1]);
        let mesh = stl_io::read_stl(&mut File::open(self.0.path().join("printed.stl")).unwrap()).unwrap();
        let points = Vec::from_iter(mesh.vertices.iter().map(|point| Vector::from(point.0.map(f64::from))));
        let (min, max) = points.iter().fold((points[0], points[0]), |(min, max), own| (min.inf(own), max.sup(own)));
        let corners = mesh.faces.iter().map(|face| face.vertices.map(|corner| points[corner] - min));
        (max - min, corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum())
    }

    #[track_caller]
    fn assert_true_size(&self, outcome: &Outcome, scale: f64) {
        let ((size, volume), design) = (self.as_printed(), outcome.design());
        let (true_size, true_volume) = (design.bounds().size() * scale, design.totals().volume * scale.powi(3));
        assert!((size - true_size).amax() < 1e-4 * true_size.amax(), "{}: {size:?}, not {true_size:?}", self.1);
        assert!((volume - true_volume).abs() < 1e-3 * true_volume, "{}: {volume}, not {true_volume}", self.1);
        assert!(self.info("manifold").iter().all(|answer| answer == "yes"), "{}", self.1);
    }

    /// The sorted names of the objects or of the volumes in the slicer's own project, as XML has them.
    fn names(&self, sort: &str) -> Vec<String> {
        slicer(self.0.path(), &["--export-3mf", "--output", "project.3mf", self.1]);
        let mut project = zip::ZipArchive::new(File::open(self.0.path().join("project.3mf")).unwrap()).unwrap();
        let mut settings = String::new();
        project.by_name("Metadata/Slic3r_PE_model.config").unwrap().read_to_string(&mut settings).unwrap();
        let start = format!(r#"type="{sort}" key="name" value=""#);
        let mut names =
            Vec::from_iter(settings.split(&start).skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()));
        names.sort();
        names
    }
}

#[test]
fn one_part_and_many_have_their_true_size_in_every_format() {
    for outcome in [outcome(&Document::open("crystal").unwrap()), of_text(CRANE)] {
        for (name, ascii) in [("a.stl", false), ("a.stl", true), ("a.obj", false), ("a.3mf", false)] {
            let export = Export::new(&outcome, name, |own| (own.ascii, own.scale) = (ascii, Scale::Factor(2.0)));
            export.assert_true_size(&outcome, 2.0);
        }
    }
}

#[test]
fn a_design_is_one_object_in_the_positive_octant_with_a_named_volume_for_each_part() {
    let export = Export::new(&of_text(CRANE), "a.3mf", |_| {});
    for heading in ["min_x", "min_y", "min_z"] {
        let [least] = &export.info(heading)[..] else { panic!("there is more than one object") };
        assert!(least.parse::<f64>().unwrap().abs() < 1e-4);
    }
    let names = export.names("volume");
    assert!(names[0].starts_with("arm &amp; &lt;jib") && names[1..] == ["dart", "tower"], "{names:?}");
}

#[test]
fn a_building_with_its_walls_is_the_same_in_every_format() {
    let house = outcome(&Document::open("house").unwrap());
    let [stl, obj, three_mf] = ["a.stl", "a.obj", "a.3mf"].map(|name| Export::new(&house, name, |_| {}).as_printed());
    for (size, volume) in [obj, three_mf] {
        assert!((size - stl.0).amax() < 1e-4 * size.amax() && (volume - stl.1).abs() < 1e-3 * volume);
    }
}

#[test]
fn a_stack_of_parts_stays_stacked() {
    let stack = packing("(20, 10, 40)");
    let export = Export::new(&stack, "a.3mf", |_| {});
    export.assert_true_size(&stack, 1.0);
    assert_eq!(export.info("size_z"), ["17.000000"]);
    assert_eq!(export.names("volume"), ["brick", "brick", "brick", "tile"]);
}

#[test]
fn parts_on_a_bed_are_separate_named_objects() {
    let bed = packing("(30, 30, 5)");
    let export = Export::new(&bed, "a.3mf", |_| {});
    export.assert_true_size(&bed, 1.0);
    assert_eq!(export.names("object"), ["brick", "brick", "brick", "tile"]);
}

#[test]
fn the_project_that_the_slicer_saves_is_packed_as_the_same_parts() {
    let export = Export::new(&packing("(60, 10, 10)"), "a.3mf", |_| {});
    slicer(export.0.path(), &["--duplicate", "2", "--export-3mf", "--output", "project.3mf", "a.3mf"]);
    let mut order = druse::PackOrder::new(Vector::new(60.0, 20.0, 10.0));
    order.parts.push((export.0.path().join("project.3mf"), 1));
    let again = outcome(&order.document().unwrap());
    assert_eq!(Vec::from_iter(again.design().parts().map(|part| part.name())), ["test.ron"; 2]);
    assert!((again.design().totals().volume - 6400.0).abs() < 1e-3);
}
