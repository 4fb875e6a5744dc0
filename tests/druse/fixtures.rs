//! Short ways to run things.

use druse::{Count, Document, Error, Job, Outcome, Part, Series, Settings, Status};

use crate::stl::{Printed, closed_mesh};

pub fn settings(steps: u64, parameters: &[(&str, f64)]) -> Settings {
    let mut settings = Settings::default();
    settings.steps = Some(steps);
    settings.parameters = parameters.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    settings
}

pub fn run(document: &Document, settings: &Settings) -> Outcome {
    Job::new(document, settings).unwrap().run().unwrap()
}

pub fn solved(outcome: Outcome) -> Outcome {
    assert_eq!((outcome.status(), outcome.failure()), (Status::Solved, None));
    outcome
}

pub fn shipped(name: &str, steps: u64, parameters: &[(&str, f64)]) -> Outcome {
    solved(run(&Document::open(name).unwrap(), &settings(steps, parameters)))
}

/// A document that starts from a 2-cube with everything labelled `A`, and has these further fields.
pub fn cube_document(fields: &str) -> String {
    let cube = r#"(shape: Box(size: (2, 2, 2)), labels: ["A"], faces: ["A"], edges: ["A"], vertices: ["A"])"#;
    format!("(format: 1, solids: {{\"cube\": {cube}}}, start: [(solid: \"cube\")],\n{fields})")
}

pub fn try_text(text: &str, steps: u64) -> Result<Outcome, Error> {
    Job::new(&Document::parse("test.ron", text)?, &settings(steps, &[]))?.run()
}

pub fn printed(outcome: &Outcome) -> Printed {
    let folder = tempfile::tempdir().unwrap();
    outcome.write(folder.path().join("out.stl")).unwrap();
    closed_mesh(&folder.path().join("out.stl"))
}

pub fn bytes(outcome: &Outcome, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    outcome.write(folder.path().join(name)).unwrap();
    std::fs::read(folder.path().join(name)).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "found {found}, expected {expected}");
}

/// So many different designs, and whether those are all.
pub fn listed(document: &Document, settings: &Settings, count: Count) -> (Vec<Outcome>, bool) {
    let mut series = Series::new(document, settings, count).unwrap();
    (series.by_ref().map(|outcome| solved(outcome.unwrap())).collect(), series.is_exhausted())
}

pub fn named<'a>(outcome: &'a Outcome, name: &'a str) -> impl Iterator<Item = Part<'a>> {
    outcome.design().parts().filter(move |part| part.name() == name)
}

pub fn reopened(saved: &[u8], settings: &Settings) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("design.ron"), saved).unwrap();
    solved(run(&Document::open(folder.path().join("design.ron")).unwrap(), settings))
}
