//! What mathematics predicts of the shipped documents.

use druse::geometry::{Point, Vector};
use druse::{Count, Document, Outcome};

use crate::fixtures::*;

const PLENTY: u64 = 10_000_000;

fn language(name: &str, parameters: &[(&str, f64)]) -> Vec<Outcome> {
    let (designs, are_all) = listed(&Document::open(name).unwrap(), &settings(PLENTY, parameters), Count::All);
    assert!(are_all);
    designs
}

fn seeded(name: &str, seed: u64, parameters: &[(&str, f64)]) -> Outcome {
    let mut settings = settings(PLENTY, parameters);
    settings.seed = Some(seed);
    solved(run(&Document::open(name).unwrap(), &settings))
}

#[test]
fn polycubes_are_counted_up_to_rotation_or_with_mirrors() {
    let counts = [1., 2., 3., 4., 5., 6.].map(|cubes| language("polycubes", &[("cubes", cubes)]).len());
    assert_eq!(counts, [1, 1, 2, 8, 29, 166]);
    for (group, expected) in [("RigidWithMirrors", 23), ("Rigid", 29), ("Translations", 534)] {
        let text =
            Document::open("polycubes").unwrap().text().replace("group: QuarterTurns", &format!("group: {group}"));
        let mut text = text.replace("\"turn(X, 90)\"]", "\"turn(X, 90)\", \"mirror(X)\"]");
        if group == "Translations" {
            let sides = ["X", "-X", "Y", "-Y", "Z", "-Z"];
            let rule = |side| {
                format!(
                    "\"{side}\": (find: Symbol(is: \"cube\"), steps: [Put(symbol: \"cube\", at: \"move({side})\")]),"
                )
            };
            text = text.replace("rules: {", &format!("rules: {{{}", sides.map(rule).concat()));
            text = text.replace("[\"add a cube\"]", &format!("{sides:?}"));
        }
        let (designs, _) = listed(&Document::parse("test.ron", &text).unwrap(), &settings(PLENTY, &[]), Count::All);
        assert_eq!(designs.len(), expected, "{group}");
    }
}

#[test]
fn binary_trees_are_counted_by_the_catalan_numbers() {
    let (trees, _) = listed(&Document::open("binary-tree").unwrap(), &settings(PLENTY, &[]), Count::Some(23));
    let mut by_forks = [0; 5];
    for tree in &trees {
        let forks = named(tree, "log").count();
        assert_eq!(named(tree, "tuft").count(), forks + 1);
        by_forks[forks] += 1;
    }
    assert_eq!(by_forks, [1, 1, 2, 5, 14]);
}

#[test]
fn another_realisation_has_the_same_structure() {
    let mut arrows = settings(PLENTY, &[]);
    arrows.realisation = Some("arrows".into());
    let [wood, arrows] =
        [settings(PLENTY, &[]), arrows].map(|s| solved(run(&Document::open("binary-tree").unwrap(), &s)));
    assert!(
        wood.design().parts().map(|part| part.transform()).eq(arrows.design().parts().map(|part| part.transform()))
    );
    assert_eq!(named(&arrows, "arrow").count(), 255);
}

#[test]
fn a_maze_is_a_spanning_tree_with_one_way_through() {
    let ways = language("maze", &[("cells", 7.0)]);
    let [maze] = &ways[..] else { panic!("{} ways", ways.len()) };
    assert_eq!(named(maze, "wall").count(), 2 * 7 * 8 - (7 * 7 - 1));
    let origin = |part: druse::Part| part.transform() * Point::origin();
    let trail: Vec<Point> = named(maze, "footprint").chain(named(maze, "mouse")).map(origin).collect();
    assert_eq!((trail[0], trail[trail.len() - 1]), (Point::origin(), Point::new(6.0, 6.0, 0.0)));
    for step in trail.windows(2) {
        assert_near((step[1] - step[0]).norm(), 1.0, 1e-9);
        assert!(named(maze, "wall").all(|wall| (origin(wall) - step[0].lerp(&step[1], 0.5)).norm() > 0.1));
    }
}

#[test]
fn every_bar_of_an_athlete_lies_at_a_multiple_of_45_degrees() {
    let athletes = shipped("athletes", PLENTY, &[]);
    assert_eq!(named(&athletes, "bar").count(), 4 * 4 * 2);
    for direction in named(&athletes, "bar").map(|bar| bar.transform() * Vector::x()) {
        let eighths = direction.z.atan2(direction.x).to_degrees() / 45.0;
        assert!((eighths - eighths.round()).abs() < 1e-9 && direction.y.abs() < 1e-9);
    }
}

#[test]
fn rectangles_reach_every_partition_of_a_grid() {
    let count = |width, depth| language("rectangles", &[("width", width), ("depth", depth)]).len();
    assert_eq!([count(4.0, 1.0), count(2.0, 2.0), count(2.0, 3.0), count(3.0, 3.0)], [8, 8, 34, 322]);
}

#[test]
fn a_house_is_one_solid_with_a_handle_for_each_post() {
    for (seed, posts) in [(1, 4), (2, 2), (3, 6)] {
        let house = seeded("queen-anne", seed, &[("posts", posts as f64)]);
        let totals = house.design().totals();
        assert_eq!((totals.shells, totals.genus, house.warnings().len()), (1, posts, 0));
        assert_eq!(printed(&house).characteristic, 2 - 2 * posts as i64);
    }
}

#[test]
fn the_sponge_has_the_genus_and_the_volume_of_mengers() {
    for (levels, genus) in [(1, 5), (2, 81)] {
        let sponge = shipped("menger-sponge", PLENTY, &[("levels", f64::from(levels))]);
        assert_eq!((sponge.design().totals().shells, sponge.design().totals().genus), (1, genus));
        assert_near(printed(&sponge).volume, 27.0 * (20.0_f64 / 27.0).powi(levels), 1e-5);
    }
}

#[test]
fn a_coral_that_has_had_to_avoid_itself_is_still_a_ball() {
    let coral = seeded("coral", 2, &[]);
    assert!(coral.refusals() > 0 && coral.design().totals().faces > 3000);
    assert_eq!(printed(&coral).characteristic, 2);
}

#[test]
fn the_overhang_nears_half_the_harmonic_sum_and_never_passes_it() {
    let reach = shipped("overhang", 8000, &[("blocks", 3.0)]).objective().unwrap();
    let best = (1.0 + 1.0 / 2.0 + 1.0 / 3.0) / 2.0;
    assert!(reach > 0.95 * best && reach < best + 1e-6, "{reach}");
}
