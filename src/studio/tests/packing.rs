//! Packing files, and pinning parts.

use super::*;

#[test]
fn dropped_meshes_are_packed_and_exported_at_a_size() {
    let folder = tempfile::tempdir().unwrap();
    let mut order = PackOrder::new(Vector::new(50.0, 40.0, 17.0));
    order.parts.push((Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/parts/tray.stl"), 3));
    let mut harness = Harness::default();
    let rows = harness.run([Command::Pack(order, settings(100, &[]))]).design.clone().unwrap().rows;
    assert!(rows.iter().any(|(heading, text)| *heading == "left out" && text.starts_with("2 ")), "{rows:?}");
    assert_eq!(harness.scene.lines.styles.len(), 2 * 12);
    assert!(
        harness.state.command.contains(":3")
            && harness.state.command.contains("--box 50x40x17 --goal most --rotation axes")
    );

    let path = folder.path().join("small.stl");
    harness.run([Command::Export(path.clone(), MeshOptions { scale: Scale::Fit(23.0), ..MeshOptions::default() })]);
    assert!(harness.state.notice.unwrap().ends_with("23 x 17 x 8 mm."));
    assert!(
        (MeshFile::open(&path, crate::Limits::default()).unwrap().shape.bounds().longest_side() - 23.0).abs() < 1e-4
    );
}

#[test]
fn a_part_is_pinned_moved_and_let_go() {
    let mut harness = Harness::with("cargo", settings(20, &[]));
    let click = || Command::Select(pick_ray([1.0, 1.0, -9.0], Vector::z()));
    assert_eq!(harness.run([click()]).selection.as_ref().unwrap().is_pinned, Some(false));
    let mut pin = harness.run([Command::TogglePin]).pins().next().unwrap().clone();
    assert!(
        harness.state.command.contains(&format!("--pin {}=", pin.name)) || harness.state.command.contains("--pin '")
    );
    assert_eq!(harness.run([click()]).selection.as_ref().unwrap().is_pinned, Some(true));

    pin.move_to(Point::new(200.0, 50.0, 0.0));
    pin.turn(2);
    let moved = Settings { pins: vec![pin.place()], ..harness.state.settings.clone() };
    let state = harness.run([Command::Configure(moved), Command::Select(pick_ray([201.0, 51.0, -9.0], Vector::z()))]);
    assert_eq!((&state.validity, state.selection.as_ref().unwrap().is_pinned), (&Validity::Valid, Some(true)));
    assert_eq!(harness.run([Command::TogglePin]).pins().count(), 0);
}
