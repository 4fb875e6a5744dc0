//! Lists of cartons, rectangles, lengths and weights, against answers that are known or found by trying everything.

use druse::geometry::Bounds;
use druse::{Error, Goal, Outcome, PackOrder, Rotation, Status};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::fixtures::*;

fn try_list(list: &str, size: &[f64], steps: u64, adjust: impl Fn(&mut PackOrder)) -> Result<Outcome, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.csv"), list).unwrap();
    let mut order = PackOrder::default();
    (order.parts, order.size) = (vec![(folder.path().join("list.csv"), 1)], size.to_vec());
    adjust(&mut order);
    druse::Job::new(&order.document()?, &settings(steps, &[]))?.run()
}

fn list(list: &str, size: &[f64], adjust: impl Fn(&mut PackOrder)) -> Outcome {
    solved(try_list(list, size, 3000, adjust).unwrap())
}

fn random_cartons(seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut side = || f64::from(random.random_range(20..60)) / 10.0;
    (0..8).fold("length,width,height,weight,count\n".into(), |list, _| {
        list + &format!("{},{},{},{},9\n", side(), side(), side(), side())
    })
}

#[test]
fn a_plain_knapsack_has_the_value_of_the_best_of_all_choices() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..40 {
        let scale = if round % 2 == 0 { 1.0 } else { 0.137 };
        let mut item = |_| {
            let weight = random.random_range(1..40);
            (
                f64::from(weight) * scale,
                f64::from(weight + random.random_range(0..9)) * scale,
                random.random_range(1..4),
            )
        };
        let (items, limit): ([(f64, f64, u32); 7], f64) = (std::array::from_fn(&mut item), 100.5 * scale);
        let choices = items.iter().fold(vec![(0.0, 0.0)], |choices, &(weight, value, count)| {
            let with = |n: u32| {
                choices.iter().map(move |choice| (choice.0 + weight * f64::from(n), choice.1 + value * f64::from(n)))
            };
            (0..=count).flat_map(with).collect()
        });
        let best = choices.iter().filter(|choice| choice.0 <= limit).map(|choice| choice.1).fold(0.0, f64::max);
        let rows: String = items.iter().map(|(weight, value, count)| format!("{weight},{value},{count}\n")).collect();
        let outcome = list(&format!("weight,value,count\n{rows}"), &[], |order| order.max_weight = Some(limit));
        assert_near(outcome.objective().unwrap(), best, 1e-12);
    }
}

#[test]
fn an_unlimited_supply_is_bounded_by_the_weight_and_is_never_left_out() {
    let outcome =
        list("name,weight,value,count\na,5,10,any\nb,3,5.5,any\nc,99,1,1", &[], |order| order.max_weight = Some(14.0));
    let report = outcome.packing().unwrap();
    assert_eq!((report.value, report.weight, Vec::from_iter(report.left_out)), (26.5, 14.0, vec![("c".into(), 1)]));
    assert_eq!(outcome.warnings()[0].message(), "`c` weighs 99, and the limit is 14");
    assert_eq!(reopened(&bytes(&outcome, "design.ron"), &Default::default()).objective(), Some(26.5));
}

#[test]
fn lengths_are_cut_from_the_fewest_bars_with_a_kerf_between_them() {
    // The greedy way takes four bars.
    let cuts = "length,count\n44,2\n34,2\n24,2\n29,2\n39,1";
    assert_eq!(list(cuts, &[102.0], |order| order.goal = Goal::Fewest).objective(), Some(3.0));
    let fewest =
        |kerf| list("length,count\n33,6", &[100.0], |order| (order.goal, order.clearance) = (Goal::Fewest, kerf));
    assert_eq!([0.5, 0.6].map(|kerf| fewest(kerf).packing().unwrap().bins), [2, 3]);
    assert_eq!(list("length,count\n7,any\n11,any", &[40.0], |_| {}).objective(), Some(40.0));
}

#[test]
fn values_and_the_weight_limit_decide_which_cartons_go() {
    let cartons = "name,length,width,height,count,value,weight\nbig,2,2,2,1,10,1\nsmall,1,1,1,8,2,1";
    let value = |limit| list(cartons, &[2.0, 2.0, 2.0], |order| order.max_weight = limit).objective().unwrap();
    assert_eq!([None, Some(6.0), Some(4.0)].map(value), [16.0, 12.0, 10.0]);
}

#[test]
fn every_carton_rests_on_the_share_of_its_base_that_is_asked() {
    for (seed, support) in [(1, 1.0), (2, 0.75), (3, 0.4)] {
        let outcome =
            solved(try_list(&random_cartons(seed), &[17.0, 13.0, 12.0], 300, |order| order.support = support).unwrap());
        let boxes: Vec<Bounds> = outcome.design().parts().map(|part| part.bounds()).collect();
        for own in boxes.iter().filter(|own| own.min.z > 1e-9) {
            let shared = |other: &Bounds, axis: usize| {
                (own.max[axis].min(other.max[axis]) - own.min[axis].max(other.min[axis])).max(0.0)
            };
            let under = boxes.iter().filter(|other| (other.max.z - own.min.z).abs() < 1e-9);
            assert!(
                under.map(|other| shared(other, 0) * shared(other, 1)).sum::<f64>()
                    > (support - 1e-9) * own.size().xy().product()
            );
        }
        assert!(outcome.packing().unwrap().density > 0.8);
    }
}

#[test]
fn no_container_of_the_fewest_is_too_heavy() {
    let outcome = list(&random_cartons(4), &[12.0, 12.0, 12.0], |order| {
        (order.goal, order.max_weight) = (Goal::Fewest, Some(40.0))
    });
    let report = outcome.packing().unwrap();
    assert_eq!((outcome.design().parts().len(), report.bins), (72, (report.weight / 40.0).ceil() as usize));
    assert_eq!(reopened(&bytes(&outcome, "design.ron"), &Default::default()).packing(), Some(report));
}

#[test]
fn the_smallest_box_round_a_cut_up_block_is_the_block() {
    let smallest = |rows: &str| list(rows, &[], |order| order.goal = Goal::Smallest).objective().unwrap();
    assert_near(smallest("length,width,height,count\n5,3,2,2\n5,4,1,1\n3,3,5,1\n1,3,5,1"), 140.0, 1e-9);
    assert_near(smallest("length,width,count\n3,2,4\n5,6,1"), 54.0, 1e-9);
}

#[test]
fn a_row_has_its_own_rotation_and_rectangles_are_kept_low_along_y() {
    let height = |rotation: &str| {
        let rows = format!("length,width,count,rotation\n2,5,2,{rotation}");
        try_list(&rows, &[10.0, 4.0], 100, |order| (order.goal, order.rotation) = (Goal::Lowest, Rotation::Fixed))
            .unwrap()
    };
    assert_eq!((height("").status(), height("Upright").objective()), (Status::Impossible, Some(2.0)));
}

#[test]
fn a_list_reads_the_same_however_a_spreadsheet_saved_it() {
    let result = |text: &str| {
        list(text, &[10.0, 9.0], |_| {})
            .design()
            .parts()
            .map(|part| (part.name().to_owned(), part.bounds()))
            .collect::<Vec<_>>()
    };
    let plain = result("name,length,width,count\n\"a, b\",2.5,3,2\nc,4,1.25,1\n");
    assert_eq!(plain.len(), 3);
    assert_eq!(
        result(
            "\u{feff}Cutting list;;\r\n;;\r\nCount;WIDTH (mm);Length;Name;Notes\r\n2;3;2,5;a, b;oak\r\n\r\n1;1,25;4;c;\r\n3;;;Total\r\n"
        ),
        plain
    );
    assert_eq!(result("name\tlength\twidth\tcount\n a, b \t2.5\t3\t2.0\nc\t4\t1.25"), plain);
}

#[test]
fn a_mistake_in_a_list_is_named_with_its_place() {
    for (rows, place, cause) in [
        ("length,width\n1,x", Some((2, 3)), "a size must be a number"),
        ("length,width\n1,2\n-1,2", Some((3, 1)), "a size must be above 0"),
        ("length,width\n1,2,5", Some((2, 5)), "only 2 columns"),
        ("length,width\n\"1,200\",2", Some((2, 1)), "thousands"),
        ("length,width,count\n1,2,1.5", Some((2, 5)), "a whole number or `any`"),
        ("length,width\n,2", Some((2, 1)), "the `length` is missing"),
        ("length,width\n1,2\n3", Some((3, 1)), "has only a length, but"),
        ("name,length,width\n\"a,1,2\nb,1,2", Some((2, 1)), "never closed"),
        ("length,width,height\n1,2,3", None, "needs --box WxDxH"),
        ("length (m),width (mm)\n1,2", Some((1, 12)), "different units"),
        ("a,b\n1,2", None, "no row names the columns"),
    ] {
        let error = try_list(rows, &[9.0, 9.0], 1, |_| {}).err().unwrap();
        assert!(error.position() == place && error.message().contains(cause), "{error}");
    }
}

#[test]
fn hundreds_of_unlike_boxes_are_all_placed_from_the_first_step_on() {
    let rows: String =
        (0..300).map(|n| format!("{},{},{},1\n", 2 + n % 7, 2.5 + f64::from(n % 11), 3.1 + f64::from(n % 5))).collect();
    for (goal, size) in [(Goal::Lowest, &[40.0, 40.0, 900.0][..]), (Goal::Fewest, &[20.0; 3]), (Goal::Smallest, &[])] {
        let adjust = |order: &mut PackOrder| (order.goal, order.clearance) = (goal, 0.5);
        let outcome = solved(try_list(&format!("length,width,height,weight\n{rows}"), size, 1, adjust).unwrap());
        assert_eq!(outcome.design().parts().len(), 300);
    }
}
