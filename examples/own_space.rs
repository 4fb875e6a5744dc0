//! Anneals a design space of its own: spreading charges on a sphere (Thomson's problem). Writes `charges.stl`.
//!
//! `cargo run --release --no-default-features --example own_space`

use druse::geometry::Vector;
use druse::geometry::nalgebra::{Translation3, convert};
use druse::kernel::Solid;
use druse::{Annealing, Design, DesignSpace, Error, MeshOptions, Settings, Trial};

#[derive(Clone)]
struct Charges {
    places: Vec<Vector>,
    /// The charge that was moved last, and where it was.
    moved: (usize, Vector),
}

impl DesignSpace for Charges {
    fn propose(&mut self, trial: &mut Trial) -> bool {
        let (charge, reach) = (trial.below(self.places.len()), 0.01 + 0.5 * trial.heat().powi(2));
        let step = Vector::from_fn(|_, _| trial.between(-reach, reach));
        self.moved = (charge, self.places[charge]);
        self.places[charge] = (self.places[charge] + step).normalize();
        true
    }

    fn undo(&mut self) {
        self.places[self.moved.0] = self.moved.1;
    }

    fn energy(&self) -> f64 {
        let with_earlier = |(count, place): (usize, &Vector)| -> f64 {
            self.places[..count].iter().map(|other| 1.0 / (place - other).norm()).sum()
        };
        self.places.iter().enumerate().map(with_earlier).sum()
    }
}

fn spread(count: u32) -> Result<Charges, Error> {
    let on_an_arc = |number: u32| Vector::new(1.0, number.into(), 0.0).normalize();
    let start = Charges { places: (0..count).map(on_an_arc).collect(), moved: (0, Vector::x()) };
    let mut settings = Settings::default();
    settings.steps = Some(200_000);
    Annealing::new(start, &settings)?.run()
}

fn main() -> Result<(), Error> {
    let (best, mut design) = (spread(12)?, Design::default());
    println!("energy {:.4}; at the corners of an icosahedron it is 49.1653", best.energy());
    for place in &best.places {
        design.add_solid("charge", Solid::cuboid(Vector::repeat(4.0)), convert(Translation3::from(20.0 * place)))?;
    }
    design.write_mesh("charges.stl", &MeshOptions::default())?;
    Ok(())
}

#[test]
fn six_charges_go_to_the_corners_of_an_octahedron() {
    let least = 12.0 / 2f64.sqrt() + 3.0 / 2.0;
    assert!((spread(6).unwrap().energy() - least).abs() < 1e-3);
}
