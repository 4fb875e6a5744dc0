//! Solids, grammars and packings that a program makes with no file, and output to any writer.

use druse::geometry::nalgebra::{Matrix4, Point2, Translation3, convert};
use druse::geometry::{Point, Transform, Vector};
use druse::kernel::{Label, Solid};
use druse::{
    Document, Format, Goal, GrammarBuilder, Job, MeshOptions, Outcome, PackItem, PackOrder, Rotation, Rule, Settings,
};

use crate::fixtures::*;

fn moved(solid: &Solid, by: [f64; 3]) -> Solid {
    solid.transformed(&convert(Translation3::from(by)))
}

fn written(outcome: &Outcome, format: Format, options: &MeshOptions) -> Vec<u8> {
    let mut out = Vec::new();
    outcome.write_to(&mut out, format, options).unwrap();
    out
}

fn counted(mut item: PackItem, count: usize) -> PackItem {
    item.count = count;
    item
}

#[test]
fn booleans_of_moved_solids_add_up_and_keep_their_labels() {
    let (mut cube, ball) =
        (Solid::cuboid(Vector::repeat(2.0)), moved(&Solid::sphere(0.6, 12).unwrap(), [1.9, 1.1, 0.7]));
    Vec::from_iter(cube.faces()).into_iter().for_each(|face| cube.label(face, Label::new("flat")));
    let volume = |solid: &Solid| solid.measures().volume;
    let [union, common, rest] =
        [cube.union(&ball), cube.intersection(&ball), cube.difference(&ball)].map(Result::unwrap);
    assert_near(volume(&union) + volume(&common), 8.0 + volume(&ball), 1e-9);
    assert_near(volume(&rest) + volume(&common), 8.0, 1e-9);
    assert_eq!(rest.faces().filter(|&face| rest.has_label(face, Label::new("flat"))).count(), 6);
    let again = Solid::from_triangles(union.to_triangles().into_iter().map(|(_, triangle)| triangle)).unwrap();
    assert_near(volume(&again), volume(&union), 1e-9);
    let mirror = Transform::from_matrix_unchecked(Matrix4::new_nonuniform_scaling(&Vector::new(-1.0, 3.0, 1.0)));
    assert_near(volume(&cube.transformed(&mirror)), 24.0, 1e-12);
}

#[test]
fn what_makes_no_solid_is_an_error() {
    let cube = Solid::cuboid(Vector::repeat(1.0));
    let (face, far) = (cube.faces().next().unwrap(), moved(&cube, [5.0, 0.0, 0.0]));
    let foreign_face = Solid::sphere(1.0, 12).unwrap().faces().last().unwrap();
    let failures = [
        Solid::cylinder(0.0, 1.0, 8),
        Solid::cylinder(1.0, f64::NAN, 8),
        Solid::sphere(1.0, 2),
        Solid::sphere(1e300, 8),
        Solid::from_triangles([]),
        Solid::from_triangles([[Point::origin(); 3]]),
        Solid::from_triangles([[Point::new(f64::NAN, 0.0, 0.0); 3]]),
        cube.extruded(face, 0.0),
        cube.extruded(face, -2.0),
        cube.extruded(face, f64::INFINITY),
        cube.extruded(foreign_face, 1.0),
        cube.cut(Point::origin(), Vector::zeros()),
        cube.cut(Point::new(-1.0, 0.0, 0.0), Vector::x()),
        cube.intersection(&far),
        cube.difference(&cube),
        cube.union(&Solid::new()),
        Solid::cuboid(Vector::new(1.0, 1.0, f64::NAN)).union(&cube),
    ];
    assert_eq!(failures.iter().position(Result::is_ok), None);
}

#[test]
fn a_built_grammar_is_saved_and_opened_with_its_solid_its_labels_and_its_derivation() {
    let mut notched = Solid::cuboid(Vector::repeat(4.0)).cut(Point::new(4.0, 4.0, 3.0), Vector::repeat(1.0)).unwrap();
    Vec::from_iter(notched.faces()).into_iter().for_each(|face| notched.label(face, Label::new("bare")));
    let document = GrammarBuilder::new("Burr")
        .solid("seed", notched)
        .start("seed", &[])
        .rule("spike", Rule::on_faces("bare").when("area > 0.5").pyramid("random(0.1, 0.2)", &["bare"]))
        .apply_everywhere("spike", "2")
        .document()
        .unwrap();
    let outcome = solved(run(&document, &Settings::default()));
    let saved = written(&outcome, Format::Design, &MeshOptions::default());
    for settings in [Settings::default(), settings(100_000, &[])] {
        let again = reopened(&saved, &settings);
        assert_eq!((again.warnings(), bytes(&again, "a.obj")), (&[][..], bytes(&outcome, "a.obj")));
    }
}

#[test]
fn a_mistake_in_a_built_grammar_names_the_expression_or_the_name() {
    let start = || GrammarBuilder::new("g").solid("cube", Solid::cuboid(Vector::repeat(1.0))).start("cube", &["A"]);
    let with = |rule: Rule| start().rule("r", rule).apply_everywhere("r", "1");
    let cases = [
        (with(Rule::on_parts("A").when("volum > 1")), "nothing is called `volum` here, in `volum > 1`, in rule `r`"),
        (
            with(Rule::on_parts("A").attach("cube", "2", &[])),
            "a transform is needed here, but this is a number, in `2`",
        ),
        (with(Rule::on_parts("A").attach("cueb", "move(X)", &[])), "there is no solid called `cueb`"),
        (start().parameter("n", f64::NAN), "a number must be finite, not NaN"),
        (start().parameter("n", 1.0).parameter("n", 2.0), "`n` is given twice"),
        (start().solid("none", Solid::new()), "`none` is empty"),
    ];
    for (builder, message) in cases {
        let error = builder.document().and_then(|document| Job::new(&document, &Settings::default())).err().unwrap();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn outlines_from_memory_tile_a_sheet() {
    let ell = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]].map(Point2::from);
    let mut order = PackOrder::default();
    order.size = vec![4.0, 2.0];
    order.items = vec![counted(PackItem::outline("ell", &ell, &[]), 2), PackItem::cuboid("bar", &[2.0, 1.0])];
    let document = order.document().unwrap();
    let outcome = solved(run(&document, &settings(20_000, &[])));
    assert_near(outcome.packing().unwrap().density, 1.0, 1e-6);
    let from_text = solved(run(&Document::parse("order.ron", document.text()).unwrap(), &settings(20_000, &[])));
    assert_eq!(bytes(&from_text, "a.svg"), bytes(&outcome, "a.svg"));
}

#[test]
fn each_container_of_a_packing_goes_to_a_writer_as_it_goes_to_a_file() {
    let mut order = PackOrder::new(Vector::new(2.0, 2.0, 1.0));
    let mut disc = counted(PackItem::solid("disc", Solid::cylinder(1.0, 1.0, 8).unwrap()), 2);
    disc.rotation = Some(Rotation::Fixed);
    (order.items, order.goal) = (vec![disc], Goal::Fewest);
    let (outcome, folder) =
        (solved(run(&order.document().unwrap(), &settings(200, &[]))), tempfile::tempdir().unwrap());
    let mut options = MeshOptions::default();
    assert!(outcome.write_to(Vec::new(), Format::Stl, &options).unwrap_err().message().contains("has 2"));
    for (format, extension) in [(Format::Svg, "svg"), (Format::Json, "json"), (Format::Design, "ron")] {
        assert_eq!(written(&outcome, format, &options), bytes(&outcome, &format!("a.{extension}")));
    }
    options.container = Some(1);
    for (format, extension) in
        [(Format::Stl, "stl"), (Format::ThreeMf, "3mf"), (Format::Obj, "obj"), (Format::Glb, "glb")]
    {
        outcome.write(folder.path().join(format!("a.{extension}"))).unwrap();
        assert_eq!(
            written(&outcome, format, &options),
            std::fs::read(folder.path().join(format!("a-2.{extension}"))).unwrap()
        );
    }
    assert!(outcome.write_to(&mut [0; 100][..], Format::Stl, &options).is_err());
    options.container = Some(2);
    assert!(outcome.write_to(Vec::new(), Format::Stl, &options).is_err());
}

#[test]
fn an_item_that_cannot_be_packed_is_named() {
    let mut heavy = PackItem::cuboid("it", &[1.0; 3]);
    heavy.weight = f64::NAN;
    let bow_tie = [[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]].map(Point2::from);
    let items = [
        (heavy, 3),
        (PackItem::cuboid("it", &[1.0, -1.0, 1.0]), 3),
        (PackItem::cuboid("it", &[1.0; 4]), 3),
        (PackItem::cuboid("it", &[1.0; 2]), 3),
        (PackItem::solid("it", Solid::new()), 3),
        (PackItem::outline("it", &bow_tie, &[]), 2),
        (PackItem::outline("it", &[], &[]), 2),
        (PackItem::outline("it", &[Point2::new(f64::NAN, 0.0); 3], &[]), 2),
    ];
    for (item, sides) in items {
        let mut order = PackOrder::default();
        (order.size, order.items) = (vec![5.0; sides], vec![item]);
        let error = order.document().and_then(|document| Job::new(&document, &Settings::default())).err().unwrap();
        assert!(error.message().contains("`it`"), "{error}");
    }
}
