//! Scripts of our own, with results that follow from Structure Synth's rules.

use druse::geometry::Point;
use druse::{Document, Error, Job, Outcome};
use rand::{RngExt, SeedableRng};

use crate::fixtures::*;

fn try_script(text: &str) -> Result<Outcome, Error> {
    Job::new(&Document::parse("test.es", text)?, &settings(20_000, &[]))?.run()
}

fn centres(text: &str) -> Vec<[f64; 3]> {
    let outcome = solved(try_script(text).unwrap());
    let centre = |part: druse::Part| part.transform() * Point::new(0.5, 0.5, 0.5);
    outcome.design().parts().map(|part| centre(part).coords.map(|x| ((x - 0.5) * 1e6).round() / 1e6).into()).collect()
}

#[test]
fn operators_apply_in_written_order_about_the_middle_of_the_cube() {
    assert_eq!(
        centres("{ rz 90 x 2 } box { x 2 rz 90 } box { s 2 fx x 1 } box"),
        [[0., 2., 0.], [2., 0., 0.], [-2., 0., 0.]]
    );
    assert_eq!(centres("{ reflect 1 0 0 } box { matrix 0 0 1 1 0 0 0 1 0 x 1 } box"), [[-1., 0., 0.], [0., 1., 0.]]);
    assert_eq!(centres("2 * { x 1 } 2 * { y 1 } box"), [[1., 1., 0.], [2., 1., 0.], [1., 2., 0.], [2., 2., 0.]]);
}

#[test]
fn calls_are_made_breadth_first_unless_the_script_says_otherwise() {
    let script = "a { y 1 } box rule a { { x 1 } box }";
    assert_eq!(centres(script), [[0., 1., 0.], [1., 0., 0.]]);
    assert_eq!(centres(&format!("set recursion depth {script}")), [[1., 0., 0.], [0., 1., 0.]]);
}

#[test]
fn limits_cut_a_script_short_and_are_named() {
    let endless = "r rule r { box { x 1 s 0.5 } r }";
    for (setting, boxes) in [("maxdepth 6", 4), ("maxobjects 3", 3)] {
        let outcome = try_script(&format!("set {setting} {endless}")).unwrap();
        assert_eq!(outcome.design().parts().len(), boxes);
        assert!(outcome.warnings()[0].message().contains(setting));
    }
    assert_eq!(centres(&format!("set minsize 0.4 {endless}")).len(), 3);
    assert_eq!(centres(&format!("set recursion depth set minsize 0.4 {endless}")).len(), 3);
    assert_eq!(centres("r rule r md 2 > end { { x 1 } r } rule end { sphere }"), [[2., 0., 0.]]);
}

#[test]
fn a_choice_follows_the_discarded_draw_of_each_generation() {
    // The third output of MT19937 with seed 1 is 3093770124, which is 0.72032 of its range.
    let choice =
        |weight: f64| centres(&format!("r rule r w {weight} {{ box }} rule r w {} {{ {{ x 1 }} box }}", 1.0 - weight));
    assert_eq!([0.7203, 0.7204].map(choice), [[[1., 0., 0.]], [[0., 0., 0.]]]);
}

#[test]
fn colours_are_inherited_and_shifted() {
    let outcome = try_script("box { hue 120 } r { color #00f b 0.5 } box rule r { { hue 120 sat 0.5 } box }").unwrap();
    let result: serde_json::Value = serde_json::from_slice(&bytes(&outcome, "out.json")).unwrap();
    let colours: Vec<_> =
        result["parts"].as_array().unwrap().iter().map(|part| part["colour"].as_str().unwrap()).collect();
    assert_eq!(colours, ["#ff0000", "#000080", "#8080ff"]);
}

#[test]
fn what_structure_synth_needlessly_refuses_is_read() {
    assert_eq!(centres("#define STEP .5\n2*{x\tSTEP}\tBOX // two\n"), [[0.5, 0., 0.], [1., 0., 0.]]);
}

#[test]
fn every_primitive_prints() {
    let script = "box { x 2 } sphere { x 4 } grid { x 6 } line { x 8 } dot { x 10 fy } triangle[0,0,0;1,0,0;0,1,0]";
    assert_eq!(printed(&try_script(script).unwrap()).characteristic, 6 * 2 - 2 * 5);
}

#[test]
fn mistakes_are_shown_in_the_script() {
    for (script, advice) in
        [("box\nspirl\nrule spiral { box }", "did you mean `spiral`?"), ("box\n{ x } box", "number")]
    {
        let report = try_script(script).err().unwrap().to_string();
        assert!(report.starts_with("test.es:2:") && report.contains(advice), "{report}");
    }
}

#[test]
fn damaged_scripts_never_panic() {
    let script = "#define N 3 (int:1-5)\nset maxdepth 6 set seed initial set colorpool list:red,blue N * { x 1/3 s 0.9 1 1 color random } r \
        rule r w 2 md 2 > e { { matrix 1 0 0 0 1 0 0 0 1 blend red 0.5 } r triangle[0,0,0;1,0,0;0,1,0] } rule r { e } rule e { sphere }";
    let (words, mut random) = (script.split(' ').collect::<Vec<_>>(), rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1));
    let mut designs = 0;
    for _ in 0..1500 {
        let (mut damaged, at) = (words.clone(), random.random_range(0..words.len()));
        let others = [words[random.random_range(0..words.len())], "0", "-1", "1e30", "1e-30", "", "\"é", "/*"];
        damaged[at] = others[random.random_range(0..others.len())];
        designs += usize::from(try_script(&damaged.join(" ")).is_ok());
    }
    assert!((150..1400).contains(&designs), "{designs}");
}

#[test]
fn a_script_that_shrinks_for_ever_still_prints() {
    let document = Document::parse("tail.es", "tail rule tail { box { x 0.8 s 0.5 } tail }").unwrap();
    let outcome = solved(run(&document, &settings(1_000_000, &[])));
    assert_eq!(outcome.design().parts().len(), 998);
    assert_near(printed(&outcome).volume, 8.0 / 7.0, 1e-4);
}
