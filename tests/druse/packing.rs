//! Solids in a box: exact fits, hollows, turns and clearances.

use druse::geometry::{Point, Vector};
use druse::{Document, Goal, Outcome, PackOrder, Rotation, Status};

use crate::fixtures::*;

fn cuboid(x: f64, y: f64, z: f64) -> String {
    format!("Box(size: ({x}, {y}, {z}))")
}

/// Parts are called `p0`, `p1` and so on.
fn pack(parts: &[(String, usize)], size: (f64, f64, f64), options: &str) -> Outcome {
    let solids: String =
        parts.iter().enumerate().map(|(n, (shape, _))| format!("\"p{n}\": (shape: {shape}),")).collect();
    let counts: String = parts.iter().enumerate().map(|(n, (_, count))| format!("\"p{n}\": {count},")).collect();
    let text = format!(
        "(format: 1, solids: {{{solids}}}, container: Box(size: {size:?}), pack: (parts: {{{counts}}}, {options}))"
    );
    try_text(&text, 2000).unwrap()
}

fn placed(outcome: Outcome) -> usize {
    solved(outcome).design().parts().len()
}

#[test]
fn exact_fits_are_found() {
    assert_eq!(placed(pack(&[(cuboid(1.0, 1.0, 1.0), 4)], (2.0, 2.0, 1.0), "")), 4);
    assert_eq!(placed(pack(&[(cuboid(3.0, 1.0, 2.0), 5)], (6.0, 1.0, 5.0), "")), 5);
    assert_eq!(placed(pack(&[(cuboid(3.0, 1.0, 2.0), 5)], (5.0, 1.0, 6.0), "")), 5);
    assert_eq!(placed(pack(&[(cuboid(40.0, 30.0, 30.0), 3)], (90.0, 40.0, 30.0), "")), 3);
    assert_eq!(
        placed(pack(&[(cuboid(10.1, 7.3, 3.7), 27)], (31.3, 22.9, 12.1), "rotation: Fixed, clearance: 0.5")),
        27
    );
}

#[test]
fn sizes_that_were_rounded_to_32_bits_still_fit_and_cubes_tile() {
    let side = f64::from(10.1f32);
    assert_eq!(placed(pack(&[(cuboid(side, side, side), 8)], (20.2, 20.2, 20.2), "")), 8);
    assert_eq!(placed(pack(&[(cuboid(2.0, 2.0, 2.0), 125)], (10.0, 10.0, 10.0), "")), 125);
}

#[test]
fn the_most_volume_is_chosen_and_the_rest_is_listed() {
    let slabs = solved(pack(&[(cuboid(60.0, 60.0, 20.0), 3), (cuboid(20.0, 20.0, 20.0), 1)], (60.0, 60.0, 60.0), ""));
    assert_near(slabs.packing().unwrap().density, 1.0, 1e-12);
    assert_near(slabs.objective().unwrap(), 216_000.0, 1e-12);

    let cubes = solved(pack(&[(cuboid(2.0, 2.0, 2.0), 10)], (4.0, 4.0, 4.0), ""));
    assert_eq!(Vec::from_iter(cubes.packing().unwrap().left_out), [("p0".to_owned(), 2)]);
    assert_eq!(printed(&cubes).characteristic, 2 * 8);

    // The largest part goes in first, and must come out again: two smaller ones hold more.
    let bars = solved(pack(&[(cuboid(6.0, 1.0, 1.0), 1), (cuboid(5.0, 1.0, 1.0), 2)], (10.0, 1.0, 1.0), ""));
    assert_near(bars.objective().unwrap(), 10.0, 1e-12);
}

#[test]
fn a_block_goes_into_the_hole_of_a_frame_only_if_the_clearance_allows() {
    let frame = "Prism(outline: [(0, 0), (30, 0), (30, 30), (0, 30)], holes: [[(8.5, 8.5), (21.5, 8.5), (21.5, 21.5), (8.5, 21.5)]], height: 5)";
    let parts = [(frame.to_owned(), 1), (cuboid(10.0, 10.0, 5.0), 1)];
    assert_eq!(placed(pack(&parts, (30.0, 30.0, 5.0), "rotation: Upright, clearance: 1")), 2);
    let tight = solved(pack(&parts, (30.0, 30.0, 5.0), "rotation: Upright, clearance: 2"));
    assert_eq!(Vec::from_iter(tight.design().parts().map(|part| part.name())), ["p0"]);
}

#[test]
fn a_bar_goes_into_the_side_of_a_channel() {
    let channel = "Prism(outline: [(0, 0), (10, 0), (10, 2), (2, 2), (2, 8), (10, 8), (10, 10), (0, 10)], height: 30)";
    assert_eq!(placed(pack(&[(channel.to_owned(), 1), (cuboid(5.0, 5.0, 30.0), 1)], (30.0, 10.0, 10.0), "")), 2);
}

#[test]
fn each_rotation_allows_its_own_turns_and_no_others() {
    let fits =
        |size, rotation: &str| pack(&[(cuboid(130.0, 5.0, 5.0), 1)], size, &format!("rotation: {rotation}")).status();
    let ladder = ["Fixed", "Upright", "Spin", "Axes", "Free"];
    let (yes, no) = (Status::Solved, Status::Impossible);
    assert_eq!(ladder.map(|rotation| fits((5.0, 130.0, 5.0), rotation)), [no, yes, yes, yes, yes]);
    assert_eq!(ladder.map(|rotation| fits((100.0, 100.0, 5.0), rotation))[..4], [no, no, yes, no]);
    assert_eq!(ladder.map(|rotation| fits((5.0, 5.0, 130.0), rotation)), [no, no, no, yes, yes]);
    assert_eq!(ladder.map(|rotation| fits((82.0, 82.0, 82.0), rotation)), [no, no, no, no, yes]);
}

#[test]
fn lowest_needs_every_part_and_says_why_it_cannot_have_them() {
    let flat = solved(pack(&[(cuboid(1.0, 2.0, 4.0), 6)], (4.0, 4.0, 100.0), "goal: Lowest"));
    assert_near(flat.objective().unwrap(), 3.0, 1e-12);

    let failure = |count, size| {
        let outcome = pack(&[(cuboid(2.0, 2.0, 2.0), count)], size, "goal: Lowest");
        (outcome.status(), outcome.failure().unwrap().message().to_owned())
    };
    assert_eq!(
        failure(9, (4.0, 4.0, 4.0)),
        (Status::Impossible, "the parts have a volume of 72, but the box holds only 64".into())
    );
    assert_eq!(failure(2, (3.0, 3.0, 3.0)), (Status::NotFound, "no room was found for 1 of `p0`".into()));
    assert!(failure(1, (1.0, 9.0, 9.0)).1.starts_with("`p0` (2 x 2 x 2) does not fit"));
}

#[test]
fn packed_components_keep_their_clearance_and_print() {
    let outcome = shipped("components", 400, &[("sets", 2.0), ("clearance", 2.0)]);
    let corners = |part: druse::Part| -> Vec<Point> {
        let solid = part.solid().unwrap();
        solid.vertices().map(|vertex| part.transform() * solid.point(vertex)).collect()
    };
    let parts: Vec<Vec<Point>> = outcome.design().parts().map(corners).collect();
    assert_eq!(parts.len(), 12);
    for (n, part) in parts.iter().enumerate() {
        assert!(part.iter().all(|a| parts[..n].iter().flatten().all(|b| (a - b).norm() > 2.0 - 1e-4)));
    }
    // Two sets of a tray, a gear with one hole, two brackets with three, and two clips.
    assert_eq!(printed(&outcome).characteristic, 2 * 12 - 2 * 2 * (1 + 2 * 3));
}

#[test]
fn a_mesh_with_a_hole_is_packed_by_its_hull_and_files_with_one_stem_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let mut cube = bytes(&try_text(&cube_document(""), 0).unwrap(), "cube.stl");
    std::fs::create_dir(folder.path().join("open")).unwrap();
    std::fs::write(folder.path().join("a \"b\".stl".replace('"', if cfg!(windows) { "'" } else { "\"" })), &cube)
        .unwrap();
    let whole = std::fs::read_dir(folder.path())
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .find(|path| path.is_file())
        .unwrap();
    cube.truncate(cube.len() - 50);
    cube[80] -= 1;
    let open = folder.path().join("open").join(whole.file_name().unwrap());
    std::fs::write(&open, &cube).unwrap();

    let mut order = PackOrder::new(Vector::new(4.0, 2.0, 50.0));
    (order.parts, order.goal, order.rotation) =
        (vec![(whole.clone(), 1), (open, 2), (whole.clone(), 1)], Goal::Lowest, Rotation::Fixed);
    let document: Document = order.document().unwrap();
    assert!(
        druse::Job::new(&document, &settings(1, &[])).unwrap().warnings()[0]
            .message()
            .contains("1 hole with 3 open edges")
    );
    let outcome = solved(run(&document, &settings(500, &[])));
    assert_eq!((outcome.objective(), outcome.design().totals().faces), (Some(4.0), 2 * 12 + 2 * 11));
    let stem = whole.file_stem().unwrap().to_str().unwrap();
    let count = |name: &str| outcome.design().parts().filter(|part| part.name() == name).count();
    assert_eq!((count(stem), count(&format!("{stem}-2"))), (2, 2));
}
