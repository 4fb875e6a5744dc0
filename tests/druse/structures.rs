//! Left sides of several elements, under each group, and what new parts do.

use druse::{Document, Job};

use crate::fixtures::*;

/// How many marks the rules put, on a start of such symbols.
fn marks(fields: &str, start: &[(&str, &str)], rule: &str) -> usize {
    let start: String = start.iter().map(|(symbol, at)| format!("(symbol: \"{symbol}\", at: \"{at}\"),")).collect();
    let text = format!(
        r#"(format: 1, {fields}, start: [{start}], derive: [All("r")],
            solids: {{"a": (shape: Box(size: (1, 1, 1))), "b": (shape: Box(size: (1, 1, 1))), "mark": (shape: Box(size: (1, 1, 1)))}},
            rules: {{"r": ({rule}, steps: [Attach(solid: "mark")])}})"#
    );
    named(&solved(try_text(&text, 100_000).unwrap()), "mark").count()
}

const PLAIN: &str = r#"symbols: (terminal: ["a", "b"])"#;

#[test]
fn a_pair_matches_under_just_the_transforms_of_its_group() {
    let frames = ["scale(1)", "turn(Z, 90)", "turn(Z, 30)", "mirror(Y)", "scale(2)", "scale(1, 2, 3)"];
    let places: Vec<(&str, String)> = (frames.iter().enumerate())
        .flat_map(|(row, frame)| {
            [("a", ""), ("b", " * move(2 * X)")]
                .map(|(symbol, at)| (symbol, format!("move({row} * 10 * Z) * {frame}{at}")))
        })
        .collect();
    let start: Vec<(&str, &str)> = places.iter().map(|(symbol, at)| (*symbol, at.as_str())).collect();
    for (group, expected) in [
        ("Translations", 1),
        ("QuarterTurns", 2),
        ("Rigid", 3),
        ("RigidWithMirrors", 4),
        ("Similarities", 5),
        ("Affine", 6),
        (r#"Generated(by: ["turn(Z, 30)"], translations: true)"#, 3),
        (r#"Generated(by: ["turn(Z, 30)"])"#, 1),
    ] {
        let rule = r#"find: Symbol(is: "a"), with: [Symbol(is: "b", at: "move(2 * X)")]"#;
        assert_eq!(marks(&format!("{PLAIN}, group: {group}"), &start, rule), expected, "{group}");
    }
}

#[test]
fn a_symmetric_match_counts_once() {
    let fields = r#"symbols: (terminal: ["a"], symmetry: {"a": ["turn(Z, 90)", "turn(X, 90)"]}), group: QuarterTurns"#;
    let square = ["move(0, 0, 0)", "move(2, 0, 0)", "move(2, 2, 0)", "move(0, 2, 0)"].map(|at| ("a", at));
    assert_eq!(marks(fields, &square, r#"find: Symbol(is: "a"), with: [Symbol(is: "a", at: "move(2 * X)")]"#), 4);
}

#[test]
fn variables_stand_for_symbols_and_for_numbers() {
    let row = [("a", "move(0 * X)"), ("a", "move(2 * X)"), ("b", "move(4 * X)"), ("b", "move(6 * X) * turn(Z, 25)")];
    assert_eq!(marks(PLAIN, &row, r#"find: Symbol(is: "?s"), with: [Symbol(is: "?s", at: "move(2 * X)")]"#), 1);
    assert_eq!(marks(PLAIN, &row, r#"find: Symbol(is: "?s"), with: [Symbol(is: "?t", at: "move(2 * X)")]"#), 2);
    let turned = r#"find: Symbol(is: "a"), with: [Symbol(is: "b", at: "move(d * X) * turn(Z, t)", solve: {"d": (0, 9), "t": (0, 90)})]"#;
    assert_eq!(marks(PLAIN, &row, turned), 4);
    assert_eq!(marks(PLAIN, &row, &format!("{turned}, when: \"t == 25 and d == 6\"")), 1);
}

#[test]
fn absence_nearness_and_contact_are_conditions() {
    let row = [("a", "move(0 * X)"), ("a", "move(X)"), ("a", "move(3 * X)"), ("a", "move(4, 1, 0)")];
    assert_eq!(marks(PLAIN, &row, r#"find: Symbol(is: "a"), with: [Symbol(is: "a", within: 2)]"#), 3);
    assert_eq!(marks(PLAIN, &row, r#"find: Symbol(is: "a"), without: [Symbol(is: "a", within: 1.2)]"#), 2);
    assert_eq!(marks(PLAIN, &row, r#"find: Symbol(is: "a", name: "it"), with: [Symbol(is: "a", beside: "it")]"#), 1);
}

#[test]
fn the_elements_of_a_cube_are_found_through_each_other() {
    let matches = |left: &str| {
        let rules = format!(
            r#"rules: {{"r": ({left}, steps: [Attach(solid: "cube", at: "move(9 * X)")])}}, derive: [All("r")]"#
        );
        solved(try_text(&cube_document(&rules), 100_000).unwrap()).design().parts().len() - 1
    };
    assert_eq!(matches(r#"find: Face(label: "A", name: "f"), with: [Face(beside: "f")]"#), 12);
    assert_eq!(
        matches(r#"find: Face(label: "A"), with: [Face(label: "A", name: "g")], when: "normal == -g.normal""#),
        3
    );
    let corner = r#"find: Edge(label: "A", ends: ("a", "b")), with: [Edge(ends: ("b", "c"))]"#;
    assert_eq!(matches(&format!(r#"{corner}, when: "angle(a - b, c - b) == 90""#)), 8 * 3);
    assert_eq!(
        matches(
            r#"find: Vertex(label: "A", name: "v"), with: [Vertex(label: "A", name: "w")], when: "distance(v, w) > 3""#
        ),
        4
    );
}

#[test]
fn a_rule_that_slept_wakes_when_its_neighbourhood_changes() {
    // Fire spreads against the order in which the trees are tried, so every tree fails before it catches.
    let text = r#"(format: 1, symbols: (terminal: ["fire"], non_terminal: ["tree", "site"]),
        solids: {"fire": (shape: Box(size: (1, 1, 1)))}, start: [(symbol: "site")],
        rules: {
            "plant": (find: Symbol(is: "site"), steps: [Delete(Match), Put(symbol: "fire", at: "move(400 * X)"),
                For(name: "i", times: 400, steps: [Put(symbol: "tree", at: "move(i * X)")])]),
            "burn": (find: Symbol(is: "tree"), with: [Symbol(is: "fire", at: "move(X)")], steps: [Delete(Match), Put(symbol: "fire")]),
        },
        derive: [Once("plant"), Repeat(steps: [Once("burn")])])"#;
    let outcome = solved(try_text(text, 5 * 400).unwrap());
    assert_eq!((outcome.design().parts().len(), outcome.warnings().len()), (401, 0));
}

#[test]
fn a_misspelt_symbol_is_an_error_with_the_nearest_one() {
    let text = Document::open("binary-tree").unwrap().text().replace("Put(symbol: \"leaf\")", "Put(symbol: \"laef\")");
    let error = Job::new(&Document::parse("test.ron", &text).unwrap(), &Default::default()).err().unwrap();
    assert!(error.to_string().ends_with("did you mean `leaf`?"), "{error}");
}

#[test]
fn a_symbol_that_multiplies_for_ever_is_stopped_by_the_limit() {
    let text = r#"(format: 1, max_faces: 3000, symbols: (non_terminal: ["a"]), start: [(symbol: "a")],
        rules: {"more": (find: Symbol(is: "a"), steps: [Put(symbol: "a", at: "move(X)")])}, derive: [Repeat(steps: [Once("more")])])"#;
    let report = try_text(text, u64::MAX).err().unwrap().to_string();
    assert!(report.contains("rule `more` takes the design past the limit of 3,000") && report.contains("--max-faces"));
}

#[test]
fn mirrored_parts_and_cubes_that_share_an_edge_print() {
    let rule = r#"rules: {"r": (find: Solid(label: "A"), steps: [Copy(at: "mirror(X) * move(0, 2, 0)"), Copy(at: "scale(-1)")])}"#;
    let mesh = printed(&solved(try_text(&cube_document(&format!("{rule}, derive: [Once(\"r\")]")), 9).unwrap()));
    assert_near(mesh.volume, 24.0, 1e-3);
    assert_eq!(mesh.characteristic, 6);
}

#[test]
fn a_part_that_becomes_a_symbol_keeps_its_place_and_values_with_or_without_the_shortcut() {
    let text = |condition: &str| {
        format!(
            r#"(format: 1, labels: (values: ["age"]), symbols: (terminal: ["leaf"], non_terminal: ["bud"]),
                solids: {{"leaf": (shape: Box(size: (1, 2, 3)))}},
                start: [(symbol: "bud", at: "move(5 * X)", labels: ["tight"], values: {{"age": 2}}), (symbol: "leaf")],
                rules: {{"open": (find: Symbol(is: "bud" {condition}), steps: [Become(symbol: "leaf")])}},
                derive: [StructureSynth(calls: {{"bud": [(rule: "open", object: true)]}})])"#
        )
    };
    for condition in ["", r#", when: "age == 2""#] {
        let outcome = solved(try_text(&text(condition), 10).unwrap());
        let first = outcome.design().parts().next().unwrap();
        assert_eq!((first.name(), first.bounds().min.x, outcome.design().totals().volume), ("leaf", 5.0, 12.0));
        assert_eq!(first.labels().iter().map(|label| label.name()).collect::<Vec<_>>(), ["age", "leaf"]);
    }
}
