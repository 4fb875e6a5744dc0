//! Whether matching is incremental: ten times the rule applications should take about ten times as long.

use druse::{Document, Settings};

use crate::{Bench, Result, heading, solve};

const COUNTS: [f64; 2] = [5_000.0, 50_000.0];
/// The fastest of so many runs counts.
const RUNS: usize = 5;

/// What each left side is, and a document that applies it `n` times.
const GRAMMARS: [(&str, &str); 4] = [
    (
        "one face",
        r#"solids: {"cube": (shape: Box(size: (1, 1, 1)), faces: ["side"])}, start: [(solid: "cube")],
           rules: {"start": (find: Face(label: "side", when: "normal == Z"), steps: [Label("top", Match)]),
                   "grow": (find: Face(label: "top"), steps: [Extrude(by: 0.01, sides: ["side"])])},
           derive: [Once("start"), Repeat(times: n, steps: [Random({"grow": 1})])]"#,
    ),
    (
        "two faces that share an edge",
        r#"solids: {"cube": (shape: Box(size: (1, 1, 1)), faces: ["side"])}, start: [(solid: "cube")],
           rules: {"start": (find: Face(label: "side", when: "normal == Z"), steps: [Label("top", Match)]),
                   "grow": (find: Face(label: "top", name: "lid"), with: [Face(label: "side", beside: "lid")],
                            steps: [Extrude(by: 0.01, sides: ["side"])])},
           derive: [Once("start"), Repeat(times: n, steps: [Random({"grow": 1})])]"#,
    ),
    (
        "one symbol",
        r#"symbols: (terminal: ["cube"], symmetry: {"cube": ["turn(Z, 90)"]}), start: [(symbol: "cube")],
           solids: {"cube": (shape: Box(size: (1, 1, 1)))}, group: Generated(by: ["turn(Z, 90)"], translations: true),
           rules: {"grow": (find: Symbol(is: "cube"), steps: [Put(symbol: "cube", at: "move(X)")])},
           derive: [Repeat(times: n, steps: [Random({"grow": 1})])]"#,
    ),
    (
        "two symbols, through the spatial index",
        r#"symbols: (terminal: ["cube"], symmetry: {"cube": ["turn(Z, 90)"]}),
           start: [(symbol: "cube"), (symbol: "cube", at: "move(X)")],
           solids: {"cube": (shape: Box(size: (1, 1, 1)))}, group: Generated(by: ["turn(Z, 90)"], translations: true),
           rules: {"grow": (find: Symbol(is: "cube"), with: [Symbol(is: "cube", at: "move(X)")],
                            steps: [Put(symbol: "cube", at: "move(Y)")])},
           derive: [Repeat(times: n, steps: [Random({"grow": 1})])]"#,
    ),
];

fn seconds(fields: &str, count: f64) -> Result<f64> {
    let text = format!(r#"(format: 1, define: {{"n": {count}}}, budget: Seconds(600), {fields})"#);
    let (document, mut fastest) = (Document::parse("benchmark.ron", &text)?, f64::INFINITY);
    for _ in 0..RUNS {
        let outcome = solve(&document, &Settings::default())?;
        assert!(outcome.design().totals().faces as f64 >= 4.0 * count, "the rule was not applied every time");
        fastest = fastest.min(outcome.seconds());
    }
    Ok(fastest)
}

pub fn run(_: &Bench) -> Result {
    heading(&["left side", &format!("{} applications", COUNTS[0]), &COUNTS[1].to_string(), "ratio"]);
    for (name, fields) in GRAMMARS {
        let (few, many) = (seconds(fields, COUNTS[0])?, seconds(fields, COUNTS[1])?);
        println!("| {name} | {few:.3} s | {many:.3} s | {:.1} |", many / few);
    }
    Ok(())
}
