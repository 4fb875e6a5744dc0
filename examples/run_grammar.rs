//! Builds a grammar that steps a block up into a tower, runs it, and writes `tower.stl`, 60 mm high.
//!
//! `cargo run --no-default-features --example run_grammar`

use druse::geometry::Vector;
use druse::kernel::{Label, Solid};
use druse::{Error, GrammarBuilder, Job, MeshOptions, Outcome, Rule, Scale, Settings};

fn tower(storeys: u32) -> Result<Outcome, Error> {
    let mut base = Solid::cuboid(Vector::new(10.0, 10.0, 2.0));
    let top = base.faces().find(|&face| base.normal(face) == Vector::z()).expect("a box has a top");
    base.label(top, Label::new("roof"));
    let document = GrammarBuilder::new("Tower")
        .parameter("storeys", storeys.into())
        .solid("base", base)
        .start("base", &[])
        .rule("storey", Rule::on_faces("roof").inset("0.5", &["ledge"]).extrude("2", &["wall"]))
        .apply_everywhere("storey", "storeys")
        .document()?;
    let outcome = Job::new(&document, &Settings::default())?.run()?;
    outcome.failure().cloned().map_or(Ok(outcome), Err)
}

fn main() -> Result<(), Error> {
    let outcome = tower(8)?;
    println!("{:?}", outcome.design().totals());
    let mut options = MeshOptions::default();
    options.scale = Scale::Fit(60.0);
    outcome.write_with("tower.stl", &options)?.iter().for_each(|note| eprintln!("{note}"));
    Ok(())
}

#[test]
fn each_storey_is_a_slab_that_is_narrower_by_one() {
    let volume = tower(2).unwrap().design().totals().volume;
    assert!((volume - 2.0 * (100.0 + 81.0 + 64.0)).abs() < 1e-9);
}
