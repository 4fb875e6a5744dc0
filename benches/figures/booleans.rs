//! Booleans between real parts and moved copies of them, most of which leave faces in one plane or almost so.

use std::time::Instant;

use druse::geometry::{Point, Transform, Vector};
use druse::kernel::Solid;
use druse::{Design, Format, MeshOptions};
use nalgebra::{Isometry3, convert};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Bench, Result, Sample, heading, stem};

/// Each motion is used for a union, an intersection and a difference.
const MOTIONS_PER_PART: usize = 34;

fn read(bytes: &[u8]) -> Result<Solid> {
    let mut file = std::io::Cursor::new(bytes);
    let facets: std::io::Result<Vec<_>> = stl_io::create_stl_reader(&mut file)?.collect();
    let corners = |facet: stl_io::Triangle| facet.vertices.map(|vertex| Point::from(vertex.0.map(f64::from)));
    Ok(Solid::from_triangles(facets?.into_iter().map(corners))?)
}

/// In turn: whole millimetres along an axis, the same with a quarter turn, almost no motion, and any motion.
fn motion(number: usize, centre: Point, rng: &mut Xoshiro256PlusPlus) -> Transform {
    let mut any = |length: f64| Vector::from_fn(|_, _| rng.random_range(-length..length));
    let (axis, tiny) = (Vector::ith(number / 4 % 3, 1.0), 10f64.powi(-3 - (number / 4 % 5) as i32));
    let (offset, turn) = match number % 4 {
        0 => (axis * (1 + number / 12) as f64, Vector::zeros()),
        1 => (any(4.0).map(f64::round), axis * std::f64::consts::FRAC_PI_2),
        2 => (axis + any(tiny), any(tiny / 100.0)),
        _ => (any(5.0), any(2.0)),
    };
    let about = Isometry3::new(centre.coords, Vector::zeros());
    convert(about * Isometry3::new(offset, turn) * about.inverse())
}

/// Whether the STL of a solid reads back as a valid solid that does not pass through itself.
fn prints(solid: &Solid, bench: &Bench, name: &str) -> Result<bool> {
    let design = |solid: Solid| {
        let mut design = Design::default();
        design.add_solid(name, solid, Transform::identity()).map(|()| design)
    };
    let mut bytes = Vec::new();
    design(solid.clone())?.write_mesh_to(&mut bytes, Format::Stl, &MeshOptions::default())?;
    bench.kept(&format!("{name}.stl")).map(|path| std::fs::write(path, &bytes)).transpose()?;
    let Ok(again) = read(&bytes) else { return Ok(false) };
    Ok(design(again)?.print_report(&MeshOptions::default())?.valid)
}

pub fn run(bench: &Bench) -> Result {
    heading(&[
        "part",
        "triangles",
        "booleans",
        "failed",
        "STL not valid",
        "worst volume error",
        "median ms",
        "most ms",
    ]);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for path in bench.files("parts")?.iter().filter(|path| path.extension().is_some_and(|own| own == "stl")) {
        let part = read(&std::fs::read(path)?)?;
        let (volume, mut times, mut failed, mut unprintable, mut worst) = (part.measures().volume, vec![], 0, 0, 0f64);
        for number in 0..MOTIONS_PER_PART {
            let copy = part.transformed(&motion(number, part.bounds().centre(), &mut rng));
            let mut volumes = [0.0; 3];
            for (operation, boolean) in [Solid::union, Solid::intersection, Solid::difference].iter().enumerate() {
                let (name, start) = (format!("{}-{number}-{operation}", stem(path)), Instant::now());
                let result = boolean(&part, &copy);
                times.push(1e3 * start.elapsed().as_secs_f64());
                match result {
                    Ok(solid) => {
                        volumes[operation] = solid.measures().volume;
                        let is_printed = prints(&solid, bench, &name)?;
                        if !is_printed {
                            eprintln!("{name}: its STL is not valid");
                        }
                        unprintable += usize::from(!is_printed);
                    }
                    Err(error) if error.message().ends_with("nothing would be left") => {}
                    Err(error) => {
                        eprintln!("{name}: {error}");
                        failed += 1;
                    }
                }
            }
            let [union, common, rest] = volumes;
            worst = worst.max((union + common - 2.0 * volume).abs().max((rest + common - volume).abs()) / volume);
        }
        let (name, faces, count, times) = (stem(path), part.counts().faces, times.len(), Sample::from_iter(times));
        let (median, most) = (times.median(), times.most());
        println!("| {name} | {faces} | {count} | {failed} | {unprintable} | {worst:.0e} | {median:.0} | {most:.0} |");
    }
    Ok(())
}
