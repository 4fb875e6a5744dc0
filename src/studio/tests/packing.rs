//! Packing files, and pinning parts.

use super::*;

#[test]
fn dropped_meshes_are_packed_and_exported_at_a_size() {
    let folder = tempfile::tempdir().unwrap();
    let mut order = PackOrder::new(Vector::new(50.0, 40.0, 17.0));
    order.parts.push((Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/parts/tray.stl"), 3));
    let mut bench = Bench::default();
    let rows = bench.run([Command::Pack(order, settings(100, &[]))]).figures.clone().unwrap().rows;
    assert!(rows.iter().any(|(heading, text)| *heading == "left out" && text.starts_with("2 ")), "{rows:?}");
    assert_eq!(bench.scene.lines.styles.len(), 2 * 12);
    assert!(
        bench.state.command.contains(":3")
            && bench.state.command.contains("--box 50x40x17 --goal most --rotation axes")
    );

    let path = folder.path().join("small.stl");
    bench.run([Command::Export(path.clone(), MeshOptions { scale: Scale::Fit(23.0), ..MeshOptions::default() })]);
    assert!(bench.state.notice.unwrap().ends_with("23 x 17 x 8 mm."));
    assert!(
        (MeshFile::open(&path, crate::Limits::default()).unwrap().shape.bounds().longest_side() - 23.0).abs() < 1e-4
    );
}

#[test]
fn a_part_is_pinned_moved_and_let_go() {
    let mut bench = Bench::with("cargo", settings(20, &[]));
    let click = || Command::Select(sight([1.0, 1.0, -9.0], Vector::z()));
    assert_eq!(bench.run([click()]).selection.as_ref().unwrap().is_pinned, Some(false));
    let mut pin = bench.run([Command::TogglePin]).pins().next().unwrap().clone();
    assert!(bench.state.command.contains(&format!("--pin {}=", pin.name)) || bench.state.command.contains("--pin '"));
    assert_eq!(bench.run([click()]).selection.as_ref().unwrap().is_pinned, Some(true));

    pin.move_to(Point::new(200.0, 50.0, 0.0));
    pin.turn(2);
    let moved = Settings { pins: vec![pin.place()], ..bench.state.settings.clone() };
    let state = bench.run([Command::Configure(moved), Command::Select(sight([201.0, 51.0, -9.0], Vector::z()))]);
    assert_eq!((&state.validity, state.selection.as_ref().unwrap().is_pinned), (&Validity::Valid, Some(true)));
    assert_eq!(bench.run([Command::TogglePin]).pins().count(), 0);
}
