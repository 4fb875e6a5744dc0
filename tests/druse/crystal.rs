use druse::kernel::{Kind, Label};
use druse::{Document, Status};

use crate::fixtures::*;

#[test]
fn the_crystal_has_the_closed_form_totals_and_prints_as_one_sphere_like_shell() {
    for n in 0..=5 {
        let outcome = shipped("crystal", u64::MAX, &[("generations", f64::from(n))]);
        let (totals, faces) = (outcome.design().totals(), 4 * 6usize.pow(n as u32));
        assert_eq!((totals.faces, totals.vertices, totals.edges), (faces, faces / 2 + 2, faces * 3 / 2));
        assert_eq!((totals.shells, totals.genus), (1, 0));
        assert_near(totals.volume, 2.0 * 6f64.sqrt() * (3.0 - 2.0 * 0.75f64.powi(n)), 1e-12);
        assert_near(totals.area, 12.0 * 3f64.sqrt() * 1.5f64.powi(n), 1e-12);
        assert_eq!(outcome.warnings(), []);

        let solid = outcome.design().parts().next().unwrap().solid().unwrap();
        assert_eq!(solid.labelled(Kind::Face, Label::new("A")).len(), 0);
        let mesh = printed(&outcome);
        assert_eq!((mesh.triangles, mesh.characteristic), (faces, 2));
        assert_near(mesh.volume, totals.volume, 1e-3);
    }
}

#[test]
fn the_irregular_crystal_has_spikes_refused_and_would_cut_through_itself_without_that() {
    let outcome = shipped("irregular-crystal", u64::MAX, &[("spikes", 120.0)]);
    assert!(outcome.refusals() > 0);
    assert_eq!(outcome.design().totals().faces, 8 + 5 * 120);
    assert_eq!(printed(&outcome).characteristic, 2);

    // The same design, grown unguarded and then put before the constraint, is caught.
    let guarded = Document::open("irregular-crystal").unwrap().text().to_owned();
    let wild = Document::parse("wild", &guarded.replace("[NoSelfIntersection]", "[]")).unwrap();
    let wild = solved(run(&wild, &settings(u64::MAX, &[("spikes", 120.0)])));
    assert_eq!(wild.refusals(), 0);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wild.ron");
    let saved = String::from_utf8(bytes(&wild, "wild.ron")).unwrap();
    std::fs::write(&path, saved.replace("constraints: []", "constraints: [NoSelfIntersection]")).unwrap();
    let judged = run(&Document::open(&path).unwrap(), &Default::default());
    assert_eq!(judged.status(), Status::NotFound);
    assert!(judged.failure().unwrap().message().contains("passes through itself"));
}

#[test]
fn the_seed_decides_the_irregular_crystal() {
    let grown = |seed| {
        let mut settings = settings(u64::MAX, &[("spikes", 30.0)]);
        settings.seed = Some(seed);
        bytes(&run(&Document::open("irregular-crystal").unwrap(), &settings), "out.stl")
    };
    assert_eq!(grown(5), grown(5));
    assert_ne!(grown(5), grown(6));
}
