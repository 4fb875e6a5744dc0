//! Makes some parts in memory, packs them as low as it can, and prints where each goes. It reads no file.
//!
//! `cargo run --release --no-default-features --example pack_in_memory`

use std::time::Duration;

use druse::geometry::Vector;
use druse::kernel::Solid;
use druse::{Error, Format, Goal, Job, MeshOptions, PackItem, PackOrder, Settings};

fn order() -> Result<PackOrder, Error> {
    let ring = Solid::cylinder(15.0, 8.0, 24)?.difference(&Solid::cylinder(11.0, 8.0, 24)?)?;
    let (mut rings, mut dice) = (PackItem::solid("ring", ring), PackItem::cuboid("die", &[8.0, 8.0, 8.0]));
    (rings.count, dice.count) = (4, 6);
    let mut order = PackOrder::new(Vector::new(64.0, 64.0, 100.0));
    (order.items, order.goal, order.clearance) = (vec![rings, dice], Goal::Lowest, 1.0);
    Ok(order)
}

fn main() -> Result<(), Error> {
    let mut job = Job::new(&order()?.document()?, &Settings::default())?;
    // The job works only while it is told to. To cancel it from another thread, use `Job::stop_on`.
    while job.advance(Duration::from_millis(200))? && job.progress().seconds < 2.0 {
        eprintln!("{} steps, best {:?}", job.progress().steps, job.progress().best);
    }
    let outcome = job.finish()?;
    outcome.failure().cloned().map_or(Ok(()), Err)?;
    for part in outcome.design().parts() {
        println!("{} has its centre at {:.1}", part.name(), part.bounds().centre());
    }
    let mut three_mf = Vec::new();
    outcome.write_to(&mut three_mf, Format::ThreeMf, &MeshOptions::default())?;
    println!("the plate is {} bytes of 3MF", three_mf.len());
    Ok(())
}

#[test]
fn the_dice_go_inside_and_between_the_rings_in_one_layer() {
    let mut settings = Settings::default();
    settings.steps = Some(5000);
    let outcome = Job::new(&order().unwrap().document().unwrap(), &settings).unwrap().run().unwrap();
    assert_eq!(outcome.design().parts().len(), 10);
    assert!((outcome.objective().unwrap() - 8.0).abs() < 1e-6);
}
