//! Checks that every shell faces away from the material: outward, or into a cavity.

use super::Fault;
use crate::geometry::{MeasureSums, Measures, Tolerance, Triangle, area_normal, centroid, solid_angle};
use crate::kernel::{Handle, ShellId, Solid};

impl Solid {
    pub(super) fn orientation_faults(&self, tolerance: Tolerance, whole: impl FnOnce() -> Measures) -> Vec<Fault> {
        let is_sound = |measures: Measures| measures.volume > 0.0 && measures.is_thick(tolerance);
        if self.shells.len() == 1 && is_sound(whole()) {
            return Vec::new();
        }
        let mut sums: Vec<Option<MeasureSums>> = vec![None; self.shells.next_id().index()];
        for face in self.faces() {
            let sums = &mut sums[self.shell_of(face).index()];
            sums.get_or_insert_with(|| MeasureSums::new(self.point_of(face))).add_face(self.fan(face));
        }
        let fault = |shell: ShellId| {
            let measures = sums[shell.index()].as_ref()?.measures();
            if !measures.is_thick(tolerance) {
                Some(Fault::NoVolume(shell))
            } else {
                (measures.volume < 0.0 && !self.others_enclose(shell, tolerance)).then_some(Fault::InsideOut(shell))
            }
        };
        self.shells().filter_map(fault).collect()
    }

    /// A cavity may touch another shell at its vertices and edges, so the middle of its largest triangle is tested.
    fn others_enclose(&self, shell: ShellId, tolerance: Tolerance) -> bool {
        let triangles = self.faces_of(shell).flat_map(|face| self.triangles(face, tolerance));
        let area = |triangle: &Triangle| area_normal(triangle).norm_squared();
        let triangles = triangles.map(|corners| corners.map(|vertex| self.point(vertex)));
        let Some(largest) = triangles.max_by(|a, b| area(a).total_cmp(&area(b))) else { return false };
        let point = &(centroid(largest) + area_normal(&largest).normalize() * tolerance.distance());
        let others = self.faces().filter(|&face| self.shell_of(face) != shell);
        others.flat_map(|face| self.fan(face)).map(|triangle| solid_angle(point, &triangle)).sum::<f64>() > 0.5
    }
}
