//! Whether two layouts are too similar to count as different solutions.

use nalgebra::Vector2;

use crate::design::Design;
use crate::layout::rooms::shapes::{GridPose, GridTurn, Rect};
use crate::layout::rooms::spec::RoomGraphSpec;

/// Layouts are alike if the mean displacement of their rooms is below this fraction of a room's side. It trades the
/// number of layouts that a small graph has against how much they differ.
const MAX_ALIKE_DISPLACEMENT: f64 = 0.25;
/// The displacement that is added for a room whose outline differs, as a fraction of a room's side.
const RESHAPE_DISPLACEMENT: f64 = 0.5;

impl RoomGraphSpec {
    /// Aligns the layouts' centroids and tries all eight symmetries. Corridors follow their rooms, so they are ignored.
    pub fn are_alike(&self, a: &Design, b: &Design) -> bool {
        let rooms = |design: &Design| {
            let mut poses = vec![None; self.rooms.len()];
            for floor in self.read_floors(design).ok()? {
                floor.room.into_iter().for_each(|room| poses[room] = Some(floor.pose));
            }
            poses.into_iter().collect::<Option<Vec<GridPose>>>()
        };
        let (Some(a), Some(b)) = (rooms(a), rooms(b)) else { return false };
        let (scale, free) = (self.scale(), self.rooms.iter().filter(|room| room.fixed.is_none()).count().max(1));
        let allowed = MAX_ALIKE_DISPLACEMENT * scale * free as f64;
        GridTurn::all().any(|turn| {
            let centre = |bounds: Rect| Vector2::from(bounds.centre());
            let shift = |(&a, &b)| centre(self.bounds(a).turned(turn)) - centre(self.bounds(b));
            let shifts: Vec<Vector2<f64>> = a.iter().zip(&b).map(shift).collect();
            let mean = shifts.iter().sum::<Vector2<f64>>() / shifts.len() as f64;
            let moved: f64 = shifts.iter().map(|shift| (shift - mean).norm()).sum();
            let outline = |pose: &GridPose| &self.variants[pose.variant].outline;
            let reshaped =
                a.iter().zip(&b).filter(|(a, b)| outline(a).turned(turn).normalised() != outline(b).normalised());
            moved < allowed && moved + RESHAPE_DISPLACEMENT * scale * (reshaped.count() as f64) < allowed
        })
    }
}
