//! Every strategy on one small language, and every query on designs whose answers are plain.

use std::time::Duration;

use druse::{Document, Job, Outcome, Status, Strategy};

use crate::fixtures::*;

const STRATEGIES: [Strategy; 6] = [
    Strategy::Anneal,
    Strategy::Random,
    Strategy::DepthFirst,
    Strategy::BreadthFirst,
    Strategy::Beam,
    Strategy::Enumerate,
];

/// A search among the polyominoes of up to six squares.
fn polyominoes(quest: &str) -> Document {
    let text = format!(
        r#"(format: 1, symbols: (terminal: ["cube"], symmetry: {{"cube": ["turn(Z, 90)"]}}), start: [(symbol: "cube")],
            group: Generated(by: ["turn(Z, 90)"], translations: true),
            solids: {{"cube": (shape: Box(size: (1, 1, 1)), at: "move(-0.5, -0.5, 0)")}},
            rules: {{"add": (find: Symbol(is: "cube"), steps: [Put(symbol: "cube", at: "move(X)")])}},
            search: Anneal(rules: ["add"], depth: 5, {quest}))"#
    );
    Document::parse("test.ron", &text).unwrap()
}

fn search(strategy: Strategy, quest: &str) -> Outcome {
    let mut settings = settings(20_000, &[]);
    settings.strategy = Some(strategy);
    run(&polyominoes(quest), &settings)
}

#[test]
fn no_strategy_depends_on_the_threads_or_on_where_the_slices_fall() {
    let documents = [polyominoes(r#"goal: "contacts == 7""#), Document::open("half-hexagon").unwrap()];
    for (strategy, document) in STRATEGIES.into_iter().flat_map(|strategy| documents.iter().map(move |d| (strategy, d)))
    {
        let [whole, sliced] = [(1, Duration::MAX), (3, Duration::ZERO)].map(|(threads, slice)| {
            let mut settings = settings(3001, &[]);
            (settings.strategy, settings.threads) = (Some(strategy), Some(threads));
            let mut job = Job::new(document, &settings).unwrap();
            while job.advance(slice).unwrap() {}
            let outcome = job.finish().unwrap();
            (outcome.steps(), outcome.design().parts().map(|part| *part.transform()).collect::<Vec<_>>())
        });
        assert!(whole.0 <= 3001);
        assert_eq!(whole, sliced, "{strategy:?}");
    }
}

#[test]
fn every_strategy_reaches_a_goal() {
    for strategy in STRATEGIES {
        let cross = solved(search(strategy, r#"goal: "parts == 5 and symmetric(turn(Z, 90))""#));
        assert_eq!(<[f64; 3]>::from(cross.design().bounds().size()), [3.0, 3.0, 1.0], "{strategy:?}");
    }
}

#[test]
fn every_strategy_that_optimises_finds_the_optimum() {
    for strategy in STRATEGIES.into_iter().filter(|&strategy| strategy != Strategy::Enumerate) {
        assert_eq!(search(strategy, r#"maximise: "contacts""#).objective(), Some(7.0), "{strategy:?}");
        let narrow = r#"prune: "size.y > 1 or size.x > 4", minimise: "-parts""#;
        assert_eq!(search(strategy, narrow).objective(), Some(-4.0), "{strategy:?}");
    }
}

#[test]
fn only_a_search_that_has_seen_everything_says_impossible() {
    let status = |strategy| search(strategy, r#"goal: "contacts == 8""#).status();
    assert_eq!([Strategy::DepthFirst, Strategy::BreadthFirst, Strategy::Beam].map(status), [Status::Impossible; 3]);
    assert_eq!(status(Strategy::Random), Status::NotFound);
}

/// Asserts truths about unit cubes at these places, of which the first is labelled `first` with a `weight` of 3.
#[track_caller]
fn assert_holds(places: &[&str], truths: &[&str]) {
    let part = |(position, at): (usize, &&str)| {
        let more = if position == 0 { r#"labels: ["first"], values: {"weight": 3}"# } else { "" };
        format!("(solid: \"cube\", at: \"{at}\", {more}),")
    };
    let start: String = places.iter().enumerate().map(part).collect();
    for (truth, status) in
        truths.iter().flat_map(|t| [(t.to_string(), Status::Solved), (format!("not ({t})"), Status::Impossible)])
    {
        let text = format!(
            r#"(format: 1, labels: (values: ["weight"]), solids: {{"cube": (shape: Box(size: (1, 1, 1)), faces: ["side"])}},
                start: [{start}], constraints: [Holds("{truth}")])"#
        );
        assert_eq!(try_text(&text, 1).unwrap().status(), status, "{truth}");
    }
}

#[test]
fn queries_count_and_measure() {
    assert_holds(
        &["scale(2)", "move(2 * X)", "move(3, 1, 0)", "move(3.5, 1.5, 0)"],
        &[
            "parts == 4 and faces == 24 and edges == 48 and vertices == 32 and shells == 4 and genus == 0",
            "parts('first') == 1 and count('side') == 24 and total('weight') == 3",
            "volume == 11 and volume('first') == 8 and area == 42 and area('side') == 42",
            "low == (0, 0, 0) and high == (4.5, 2.5, 2) and size('first') == (2, 2, 2)",
            "centroid == (8 * (1, 1, 1) + (2.5, 0.5, 0.5) + (3.5, 1.5, 0.5) + (4, 2, 0.5)) / 11",
            "contacts == 1 and overlaps == 1 and pieces == 2 and not connected",
        ],
    );
    assert_holds(
        &["scale(1)", "move(X)"],
        &["symmetric(mirror(X)) and symmetric(turn(X, 90)) and not symmetric(turn(Z, 90))"],
    );
}

#[test]
fn a_stack_stands_while_each_centre_of_mass_is_over_what_carries_it() {
    assert_holds(&["scale(1)", "move(0.49, 0, 1)"], &["stands and balance == 0.255"]);
    assert_holds(&["scale(1)", "move(0.51, 0, 1)"], &["not stands and balance > 0"]);
    assert_holds(&["scale(1)", "move(0, 0, 1.1)"], &["not stands"]);
    // A counterweight holds what would fall alone, and so do two piers.
    assert_holds(&["scale(1)", "move(0.55, 0, 1)", "move(0.3, 0, 2)"], &["stands"]);
    assert_holds(&["scale(1)", "move(1.8 * X)", "move(0.9, 0, 1)"], &["stands"]);
}
