//! Runs a grammar that steps a block up into a tower, and writes `tower.stl`, 60 mm high.
//!
//! `cargo run --no-default-features --example run_grammar`

use druse::{Document, Error, Job, MeshOptions, Outcome, Scale, Settings};

const TOWER: &str = r#"(
    format: 1,
    parameters: {"storeys": (default: 3, whole: true, min: 0)},
    solids: {"base": (shape: Box(size: (10, 10, 2)), faces: ["wall"])},
    start: [(solid: "base")],
    rules: {
        "begin": (find: Face(label: "wall", when: "normal == Z"), steps: [Label("roof", Match)]),
        "storey": (find: Face(label: "roof"), steps: [Inset(by: 0.5, rim: ["ledge"]), Extrude(by: 2, sides: ["wall"])]),
    },
    derive: [Once("begin"), Repeat(times: "storeys", steps: [All("storey")])],
)"#;

fn tower(storeys: u32) -> Result<Outcome, Error> {
    let mut settings = Settings::default();
    settings.parameters.push(("storeys".to_owned(), storeys.into()));
    let outcome = Job::new(&Document::parse("tower.ron", TOWER)?, &settings)?.run()?;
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
