use std::collections::HashSet;

use druse::geometry::Point;
use druse::{Document, Outcome, Schedule, Status};

use crate::fixtures::*;

const H: f64 = 0.433_012_701_892_219_3;

/// A half hexagon is three triangles of a lattice, so two overlap just when they share one.
fn assert_is_a_chain(outcome: &Outcome, is_inside: impl Fn(Point) -> bool) {
    let mut taken = HashSet::new();
    let mut last: Option<druse::geometry::Transform> = None;
    for part in outcome.design().parts() {
        let place = |(x, y)| part.transform() * Point::new(x, y, 0.0);
        assert!([(0.0, 0.0), (1.0, 0.0), (0.75, H), (0.25, H)].map(place).into_iter().all(&is_inside));
        for middle in [(0.25, H / 3.0), (0.5, 2.0 * H / 3.0), (0.75, H / 3.0)].map(place) {
            assert!(
                taken.insert(((middle.x * 4.0).round() as i64, (middle.y * 3.0 / H).round() as i64)),
                "two pieces overlap"
            );
        }
        if let Some(last) = last.replace(*part.transform()) {
            let step = |(x, y)| last.inverse() * place((x, y));
            let (origin, along) = (step((0.0, 0.0)), step((0.0, 1.0)));
            let rules = [((0.75, H), (0.75, H - 1.0)), ((1.0, 0.0), (1.0 - 2.0 * H, 0.5)), ((0.0, 0.0), (0.0, -1.0))];
            let is = |found: Point, (x, y)| (found - Point::new(x, y, 0.0)).norm() < 1e-9;
            assert!(rules.into_iter().any(|(o, a)| is(origin, o) && is(along, a)), "no rule gives this piece");
        }
    }
    assert_eq!(outcome.objective(), Some(taken.len() as f64 / 3.0));
}

fn in_square(point: Point) -> bool {
    [point.x, point.y].iter().all(|x| (-1e-9..5.0 + 1e-9).contains(x))
}

#[test]
fn half_hexagons_form_a_chain_that_prints_with_every_piece_closed() {
    let outcome = shipped("half-hexagon", 100_000, &[]);
    assert_is_a_chain(&outcome, in_square);
    assert_eq!(outcome.steps(), 100_000);
    assert_eq!(printed(&outcome).characteristic, 2 * outcome.design().parts().len() as i64);
    assert!(outcome.design().parts().all(|part| part.labels().is_empty()));

    let radius = (25.0 / std::f64::consts::PI).sqrt();
    assert_is_a_chain(&shipped("half-hexagon-circle", 20_000, &[]), |p| (p.x - 0.5).hypot(p.y) <= radius + 1e-9);
}

#[test]
fn the_papers_schedules_end_by_themselves_and_the_default_does_better_on_their_steps() {
    let document = Document::open("half-hexagon").unwrap();
    for schedule in [Schedule::Geometric { factor: 0.99 }, Schedule::Polynomial { exponent: 2.0 }] {
        let mut papers = settings(u64::MAX, &[]);
        papers.schedule = Some(schedule);
        let outcome = solved(run(&document, &papers));
        assert_is_a_chain(&outcome, in_square);
        assert!(outcome.steps() <= 4 * 1000 * 200);
        assert!(shipped("half-hexagon", outcome.steps(), &[]).objective() > outcome.objective());
    }
}

#[test]
fn a_search_that_has_seen_every_design_ends_early() {
    // A strip one piece high allows only "straight on": pieces 0.75 apart, the last ending by 5.
    let outcome = shipped("half-hexagon", u64::MAX, &[("height", H + 0.01)]);
    assert_eq!(outcome.objective(), Some(6.0));
}

#[test]
fn a_container_too_small_for_the_first_piece_is_impossible() {
    let outcome = run(&Document::open("half-hexagon").unwrap(), &settings(10, &[("width", 0.9)]));
    assert_eq!(outcome.status(), Status::Impossible);
    assert!(outcome.failure().unwrap().message().contains("does not lie inside the container"));
}

#[test]
fn tetracubes_take_different_cells_of_the_box_and_each_starts_beside_the_last() {
    let outcome = shipped("tetracubes", 50_000, &[("width", 4.0), ("depth", 4.0), ("height", 4.0)]);
    let cells = [(0.5, 0.5), (1.5, 0.5), (2.5, 0.5), (2.5, 1.5)];
    let snake: Vec<Point> = outcome
        .design()
        .parts()
        .flat_map(|part| cells.map(|(x, y)| part.transform() * Point::new(x, y, 0.5)))
        .collect();
    assert!(snake.windows(2).all(|pair| (pair[1] - pair[0]).norm() == 1.0));
    assert!(snake.iter().all(|cell| cell.iter().all(|x| (0.0..4.0).contains(x))));
    assert_eq!(snake.iter().map(|cell| cell.map(|x| x as i32)).collect::<HashSet<_>>().len(), snake.len());
    assert!(snake.iter().any(|cell| cell.z > 3.0));
    assert_eq!(printed(&outcome).characteristic, snake.len() as i64 / 2);
}

#[test]
fn rules_that_rewrite_a_solid_can_be_annealed_too() {
    // Spikes have a volume of 4/3, and only the one on top stays in the box.
    let text = cube_document(
        r#"container: Box(size: (2, 2, 3)), constraints: [NoSelfIntersection],
        rules: {"spike": (find: Face(label: "A", corners: ["a", "b", "c", "d"]), steps: [
            Mev(from: "a", name: "tip", at: "centre + normal"),
            Mef(from: "tip", to: "b"), Mef(from: "tip", to: "c"), Mef(from: "tip", to: "d"),
        ])},
        search: Anneal(rules: ["spike"], maximise: "volume")"#,
    );
    assert_near(solved(try_text(&text, 1000).unwrap()).objective().unwrap(), 8.0 + 4.0 / 3.0, 1e-12);
    assert_eq!(solved(try_text(&text.replace("maximise", "minimise"), 1000).unwrap()).objective(), Some(8.0));
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    for (name, steps) in [("half-hexagon", 30_000), ("tetracubes", 10_000), ("components", 300)] {
        let with = |threads| {
            let mut settings = settings(steps, &[]);
            settings.threads = Some(threads);
            bytes(&solved(run(&Document::open(name).unwrap(), &settings)), "out.ron")
        };
        assert!(with(1) == with(3), "{name}");
    }
}
