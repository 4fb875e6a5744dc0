//! Whether two layouts really differ.

use nalgebra::Vector2;

use super::programme::Programme;
use super::rect::Turn;
use super::template::Spot;
use crate::design::Design;

/// Layouts are alike if their rooms lie, in the mean, within this share of a room's side of each other. It trades the
/// number of layouts that a small graph has against how much they differ.
const ALIKE: f64 = 0.25;
/// A room with another outline counts as if it had moved by this share of a side, besides.
const RESHAPED: f64 = 0.5;

impl Programme {
    /// One is laid on the other in each of the eight ways, centre on centre. Corridors follow their rooms, and are left out.
    pub(super) fn are_alike(&self, a: &Design, b: &Design) -> bool {
        let rooms = |design: &Design| {
            let mut spots = vec![None; self.rooms.len()];
            for floor in self.survey(design).ok()? {
                floor.room.into_iter().for_each(|room| spots[room] = Some(floor.spot));
            }
            spots.into_iter().collect::<Option<Vec<Spot>>>()
        };
        let (Some(a), Some(b)) = (rooms(a), rooms(b)) else { return false };
        let (scale, free) = (self.scale(), self.rooms.iter().filter(|room| room.fixed.is_none()).count().max(1));
        let allowed = ALIKE * scale * free as f64;
        Turn::all().any(|turn| {
            let shift =
                |(&a, &b)| Vector2::from(self.bounds(a).turned(turn).centre()) - Vector2::from(self.bounds(b).centre());
            let shifts: Vec<Vector2<f64>> = a.iter().zip(&b).map(shift).collect();
            let mean = shifts.iter().sum::<Vector2<f64>>() / shifts.len() as f64;
            let moved: f64 = shifts.iter().map(|shift| (shift - mean).norm()).sum();
            let outline = |spot: &Spot| &self.variants[spot.variant].outline;
            let reshaped = a.iter().zip(&b).filter(|(a, b)| outline(a).turned(turn).form() != outline(b).form());
            moved < allowed && moved + RESHAPED * scale * (reshaped.count() as f64) < allowed
        })
    }
}
