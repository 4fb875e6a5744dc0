//! How good the other shipped searches are, and how much each method gains from a second thread.

use druse::{Document, Job, Strategy};

use crate::{Bench, Result, Sample, heading, settings, solve};

pub fn quality(_: &Bench) -> Result {
    heading(&["document", "figure", "median", "range"]);
    for (name, figure) in [("tetracubes", "pieces"), ("components", "height")] {
        let run = |seed: u64| {
            let settings = settings(&[], |own| (own.seed, own.seconds) = (Some(seed), Some(10.0)));
            let outcome = solve(&Document::open(name)?, &settings)?;
            Ok(outcome.packing().map_or(outcome.design().parts().len() as f64, |packing| packing.height))
        };
        let runs: Sample = (1..=5).map(run).collect::<Result<_>>()?;
        println!("| `{name}` | {figure} | {:.0} | {:.0} to {:.0} |", runs.median(), runs.least(), runs.most());
    }
    Ok(())
}

pub fn threads(_: &Bench) -> Result {
    heading(&["search", "document", "steps a second on one thread", "on two, against one"]);
    let strategies = [
        ("annealing", Strategy::Anneal),
        ("random", Strategy::Random),
        ("depth first", Strategy::DepthFirst),
        ("breadth first", Strategy::BreadthFirst),
        ("beam", Strategy::Beam),
    ];
    for (search, strategy) in strategies {
        compare(search, "`half-hexagon`", &Document::open("half-hexagon")?, Some(strategy))?;
    }
    for (search, name) in
        [("cartons", "cargo"), ("outlines", "cutting"), ("meshes", "components"), ("furniture", "studio-flat")]
    {
        compare(search, &format!("`{name}`"), &Document::open(name)?, None)?;
    }
    compare("room graph", "crowded", &Document::parse("crowded.ron", &crowded_rooms())?, None)
}

/// A row of square rooms, whose last has more neighbours than can have a door to it. No proof of Druse's shows that.
fn crowded_rooms() -> String {
    let rooms: String = (0..18).map(|room| format!(r#""{room}": (), "#)).collect();
    let passages: String = (1..18).map(|room| format!(r#"["{}", "{room}"], "#, (room - 1).min(9))).collect();
    format!(
        r#"(format: 1, rooms: (shapes: {{"square": (size: (5, 5))}}, default_shapes: ["square"],
            default_doors: [Sliding(length: 1, margin: 1)], rooms: {{{rooms}}}, passages: [{passages}]))"#
    )
}

/// The medians of three seeds, of two seconds each.
fn compare(search: &str, name: &str, document: &Document, strategy: Option<Strategy>) -> Result {
    let rate = |threads: usize, seed: u64| {
        let settings = settings(&[], |own| {
            (own.seed, own.seconds, own.threads, own.strategy) = (Some(seed), Some(2.0), Some(threads), strategy);
        });
        let outcome = Job::new(document, &settings)?.run()?;
        Ok(outcome.steps() as f64 / outcome.seconds())
    };
    let [one, two] = [1, 2].map(|threads| (1..=3).map(|seed| rate(threads, seed)).collect::<Result<Sample>>());
    let (one, two) = (one?.median(), two?.median());
    println!("| {search} | {name} | {one:.0} | {:.2} |", two / one);
    Ok(())
}
