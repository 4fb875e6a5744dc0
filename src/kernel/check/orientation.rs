//! Checks that every shell faces away from the material: outward, or into a cavity.

use super::Fault;
use crate::geometry::{MeasureSums, Measures, Point, Tolerance, solid_angle};
use crate::kernel::{Handle, ShellId, Solid};

impl Solid {
    pub(super) fn orientation_faults(&self, tolerance: Tolerance, whole: impl FnOnce() -> Measures) -> Vec<Fault> {
        let is_sound = |measures: Measures| measures.volume > 0.0 && measures.is_thick(tolerance);
        if self.shells.len() == 1 && is_sound(whole()) {
            return Vec::new();
        }
        let mut sums: Vec<Option<(Point, MeasureSums)>> = vec![None; self.shells.next_id().index()];
        for face in self.faces() {
            let (_, sums) = sums[self.shell_of(face).index()].get_or_insert_with(|| {
                let point = self.point_of(face);
                (point, MeasureSums::new(point))
            });
            sums.add_face(self.fan(face));
        }
        let fault = |shell: ShellId| {
            let (point, sums) = sums[shell.index()].as_ref()?;
            let measures = sums.measures();
            if !measures.is_thick(tolerance) {
                Some(Fault::NoVolume(shell))
            } else {
                (measures.volume < 0.0 && !self.others_enclose(shell, point)).then_some(Fault::InsideOut(shell))
            }
        };
        self.shells().filter_map(fault).collect()
    }

    fn others_enclose(&self, shell: ShellId, point: &Point) -> bool {
        let others = self.faces().filter(|&face| self.shell_of(face) != shell);
        others.flat_map(|face| self.fan(face)).map(|triangle| solid_angle(point, &triangle)).sum::<f64>() > 0.5
    }
}
