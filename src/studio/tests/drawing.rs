//! What is drawn, and what the pointer finds in it.

use super::*;

#[test]
fn only_true_edges_are_drawn_and_mirrored_parts_face_outward() {
    let harness = Harness::with("half-hexagon", settings(2000, &[]));
    let design = harness.state.design.clone().unwrap();
    assert!(design.is_flat && harness.scene.triangles.len() == 1 && harness.scene.lines.styles.len() == 8);
    let drawn = |(corners, _, mask): ([Point; 3], _, u8)| {
        (0..3).filter(move |k| mask >> k & 1 == 1).map(move |k| (corners[(k + 1) % 3] - corners[(k + 2) % 3]).norm())
    };
    let each = 2.0 * 2.5 + 4.0 * 0.1;
    assert!((harness.scene.iter().flat_map(drawn).sum::<f64>() - 2.0 * each * design.parts as f64).abs() < 1e-3);
    let volume: f64 = harness.scene.iter().map(|([a, b, c], ..)| a.coords.dot(&b.coords.cross(&c.coords)) / 6.0).sum();
    assert!((volume - design.totals.volume).abs() < 1e-4);
}

#[test]
fn a_hundred_thousand_parts_are_two_draw_calls() {
    let mut harness = Harness::crystal(0.0);
    let row = r#"(format: 1, solids: {"cube": (shape: Box(size: (1, 1, 1)), labels: ["live"])}, start: [(solid: "cube")],
        rules: {"on": (find: Solid(label: "live"), steps: [Unlabel("live", Match), Attach(solid: "cube", at: "move(X)")])},
        derive: [Repeat(times: 99999, steps: [Once("on")])])"#;
    assert_eq!(harness.faces_after([Command::Edit(row.to_owned())]), 600_000);
    assert_eq!((harness.scene.triangles.len(), harness.scene.iter().count()), (2, 1_200_000));
}

#[test]
fn pointing_sees_through_a_cut_and_follows_an_explosion() {
    let mut harness = Harness::crystal(0.0);
    let mut normal = |pick_ray| Some(harness.run([Command::Hover(pick_ray)]).hover.as_ref()?.rows[3].1.clone());
    let from_above = pick_ray([0.3, 0.2, 9.0], -Vector::z());
    assert_ne!(normal(from_above).unwrap(), "0, 0, -1");
    assert_eq!(
        normal(from_above.map(|pick_ray| PickRay { section: Some((Vector::z(), 0.1)), ..pick_ray })).unwrap(),
        "0, 0, -1"
    );
    let beside = pick_ray([-1.3, 0.0, -9.0], Vector::z());
    assert_eq!(normal(beside), None);
    assert_eq!(normal(beside.map(|pick_ray| PickRay { explosion: 1.0, ..pick_ray })).unwrap(), "0, 0, -1");
}

#[test]
fn a_layout_is_shown_with_its_walls_and_names_and_so_is_as_much_as_could_be_laid_out() {
    let mut harness = Harness::with("mechanical-room", settings(5000, &[]));
    let design = harness.state.design.clone().unwrap();
    assert!((design.mesh_size - Vector::new(20.8, 16.8, 5.4)).norm() < 1e-9);
    assert!(design.is_flat && design.captions.iter().any(|caption| caption.text == "filter"));
    assert!(
        harness.scene.iter().any(|(corners, ..)| corners.iter().any(|corner| corner.x < -0.39)),
        "no wall is drawn"
    );

    let text = harness.state.text.replace("limit: 5", "limit: 1");
    let state = harness.run([Command::Edit(text)]);
    assert!(matches!(&state.validity, Validity::Invalid(why) if why.contains("`supply-fan` is within 1")));
    assert_eq!(state.design.as_ref().unwrap().parts, 7);
}

#[test]
fn choosing_what_a_run_shows_does_not_cancel_a_drawing_that_is_due() {
    let mut harness = Harness::crystal(1.0);
    let legend = &harness.tick([Command::ColourBy(Colouring::Rule), Command::Show(Shown::Best)]).legend;
    assert!(legend.iter().any(|row| row.0 == "grow"), "{legend:?}");
}
