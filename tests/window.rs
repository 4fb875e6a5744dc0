//! The real window, under Xvfb, driven by xdotool. Run it with `cargo test --test window`.

mod screen;
#[path = "druse/stl.rs"]
mod stl;

use screen::Window;

#[test]
fn a_face_is_clicked_a_rule_applied_undone_and_redone_and_the_export_prints() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open(folder.path(), &["crystal", "--set", "generations=0"]);
    window.wait_for_faces(4);

    window.wait_for_sleep();

    window.click("design");
    window.click("rule grow");
    window.wait_for_faces(9);
    window.xdotool(&["key", "ctrl+z"]);
    window.wait_for_faces(4);
    window.xdotool(&["key", "ctrl+shift+z"]);
    window.wait_for_faces(9);

    window.xdotool(&["key", "ctrl+e"]);
    window.click("export");
    window.wait("the export", |frame| frame["notice"].as_str().is_some_and(|notice| notice.starts_with("Wrote")));
    // The tetrahedron, and one of half its size. Three of its faces now have a vertex in a side.
    let mesh = stl::closed_mesh(&folder.path().join("crystal.stl"));
    assert_eq!((mesh.triangles, mesh.characteristic), (6 + 3 * 2, 2));
    assert!((mesh.volume - 2.0 * 6f64.sqrt() * (1.0 + 1.0 / 8.0)).abs() < 1e-5);

    // The middle of the slider is 3.5, which the click may round either way.
    window.click("parameter generations");
    window.click("lose");
    window.wait("the larger crystal", |frame| frame["faces"] == 864 || frame["faces"] == 5184);

    window.xdotool(&["key", "ctrl+q"]);
    assert!(window.has_closed_cleanly());
}
