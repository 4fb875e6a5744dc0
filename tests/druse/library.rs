//! What only a library user can do: anneal a space of their own, and write solids of their own.

use druse::geometry::nalgebra::{Matrix4, Translation3, convert};
use druse::geometry::{Transform, Vector};
use druse::kernel::Solid;
use druse::{Annealing, Design, DesignSpace, MeshOptions, Scale, Schedule, Trial};

use crate::fixtures::*;

/// Numbers to be put in order, by swapping neighbours or by reversing a stretch.
#[derive(Clone, Debug, PartialEq)]
struct Row {
    numbers: Vec<usize>,
    reversed: std::ops::Range<usize>,
    unit: f64,
}

impl DesignSpace for Row {
    const MOVES: usize = 2;

    fn propose(&mut self, trial: &mut Trial) -> bool {
        let first = trial.below(self.numbers.len());
        self.reversed = first..first + [2, 2 + trial.below(8)][trial.kind()];
        self.numbers.get_mut(self.reversed.clone()).map(|stretch| stretch.reverse()).is_some()
    }

    fn undo(&mut self) {
        self.numbers[self.reversed.clone()].reverse();
    }

    fn energy(&self) -> f64 {
        self.unit
            * self.numbers.iter().enumerate().map(|(place, number)| place.abs_diff(*number).pow(2)).sum::<usize>()
                as f64
    }
}

fn row(unit: f64) -> Row {
    Row { numbers: (0..20).map(|place| place * 7 % 20).collect(), reversed: 0..0, unit }
}

#[test]
fn a_space_of_ones_own_is_annealed_alike_on_any_number_of_threads_by_any_schedule() {
    for schedule in [Schedule::Adaptive, Schedule::Geometric { factor: 0.99 }] {
        let [one, three] = [1, 3].map(|threads| {
            let mut settings = settings(40_000, &[]);
            (settings.threads, settings.schedule) = (Some(threads), Some(schedule));
            Annealing::new(row(1.0), &settings).unwrap().run().unwrap()
        });
        assert_eq!(one.numbers, Vec::from_iter(0..20));
        assert_eq!(one, three);
    }
}

#[test]
fn an_energy_that_is_not_finite_is_an_error() {
    let error = Annealing::new(row(f64::NAN), &settings(10, &[])).err().unwrap();
    assert!(error.to_string().contains("an energy must be finite"));
}

#[test]
fn solids_of_ones_own_are_checked_fused_and_written() {
    let (folder, mut design) = (tempfile::tempdir().unwrap(), Design::default());
    let (cube, mut options) = (Solid::cuboid(Vector::repeat(1.0)), MeshOptions::default());
    let path = folder.path().join("pair.stl");
    assert!(design.write_mesh(&path, &options).unwrap_err().to_string().contains("no parts"));
    assert!(design.add_solid("sheet", Solid::cuboid(Vector::new(1.0, 1.0, 0.0)), Transform::identity()).is_err());
    assert!(
        design.add_solid("speck", cube.clone(), Transform::from_matrix_unchecked(Matrix4::new_scaling(0.0))).is_err()
    );
    for x in [0.0, 0.5] {
        design.add_solid("cube", cube.clone(), convert(Translation3::new(x, 0.0, 0.0))).unwrap();
    }
    (options.union, options.scale) = (true, Scale::Factor(2.0));
    design.write_mesh(&path, &options).unwrap();
    assert_near(crate::stl::closed_mesh(&path).volume, 1.5 * 8.0, 1e-6);
    assert!(design.write_mesh(folder.path().join("pair.svg"), &options).is_err());
}
