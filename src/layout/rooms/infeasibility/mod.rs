//! Tests that can prove that there is no layout, and say why.
//!
//! Each tests a necessary condition, so an error is a proof. A test that would take too long gives up, and passes.
//! Some also remove the variants that a room can never take from its domain.

mod cycles;
mod doors;
mod repeats;
mod site;

use std::sync::Arc;

pub(super) use cycles::check_cycle;

use super::analysis::GraphAnalysis;
use super::config_space::SpaceCache;
use super::spec::RoomGraphSpec;
use crate::error::Result;

/// The work that is spent on proving that one face cannot close, and on all faces together. It delays every run, so it
/// is small: the search spends more on the faces at which it keeps failing.
const MAX_FACE_WORK: u64 = 3000;
const MAX_ALL_FACES_WORK: u64 = 300_000;

/// Analyses the graph and runs all tests. An error proves that there is no layout.
pub(super) fn analyse(spec: Arc<RoomGraphSpec>) -> Result<GraphAnalysis> {
    let (mut analysis, mut spaces) = (GraphAnalysis::new(spec)?, SpaceCache::default());
    doors::check_door_counts(&mut analysis)?;
    site::check_site_and_fixed_rooms(&mut analysis)?;
    doors::check_door_pairs(&mut analysis, &mut spaces)?;
    repeats::check_unique_shapes(&analysis)?;
    let (mut faces, end) = (Vec::from_iter(&analysis.faces), spaces.work + MAX_ALL_FACES_WORK);
    faces.sort_by_key(|face| face.rooms.len());
    for face in faces {
        let max_work = MAX_FACE_WORK.min(end.saturating_sub(spaces.work));
        check_cycle(&analysis, &mut spaces, &face.rooms, max_work)?;
    }
    Ok(analysis)
}
