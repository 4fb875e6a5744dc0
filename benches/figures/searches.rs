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
    heading(&["search", "document", "steps a second on one thread", "on two threads", "in two separate runs"]);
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
    for (search, name) in [("cartons", "cargo"), ("outlines", "cutting"), ("meshes", "components")] {
        compare(search, &format!("`{name}`"), &Document::open(name)?, None)?;
    }
    compare("furniture", "crowded", &Document::parse("crowded.ron", &crowded_furniture())?, None)?;
    compare("room graph", "crowded", &Document::parse("crowded.ron", &crowded_rooms())?, None)
}

/// Ten square tables in a room that has the area for them, and the width for only three rows of three.
fn crowded_furniture() -> String {
    let tables: String = (0..10).map(|table| format!(r#""{table}": (size: (2, 2)), "#)).collect();
    format!("(format: 1, arrange: (room: [(0, 0), (7.5, 0), (7.5, 7.5), (0, 7.5)], elements: {{{tables}}}))")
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

/// The medians of five seeds. Each runs for two seconds on one thread, then on two, and then twice at once, which shows
/// how much the machine gives to two threads that share nothing.
fn compare(search: &str, name: &str, document: &Document, strategy: Option<Strategy>) -> Result {
    let rate = |threads: usize, seed: u64| -> Result<f64> {
        let settings = settings(&[], |own| {
            (own.seed, own.seconds, own.threads, own.strategy) = (Some(seed), Some(2.0), Some(threads), strategy);
        });
        let outcome = Job::new(document, &settings)?.run()?;
        Ok(outcome.steps() as f64 / outcome.seconds())
    };
    let trial = |seed: u64| {
        let (one, two) = (rate(1, seed)?, rate(2, seed)?);
        let [first, second] = std::thread::scope(|scope| {
            [(); 2].map(|()| scope.spawn(|| rate(1, seed))).map(|run| run.join().expect("a run does not panic"))
        });
        Ok([one, two / one, (first? + second?) / one])
    };
    let trials: Vec<[f64; 3]> = (1..=5).map(trial).collect::<Result<_>>()?;
    let [one, two, apart] = [0, 1, 2].map(|column| trials.iter().map(|own| own[column]).collect::<Sample>().median());
    println!("| {search} | {name} | {one:.0} | {two:.2} | {apart:.2} |");
    Ok(())
}
