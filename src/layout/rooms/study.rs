//! What is worked out once before any search: the faces, the chains, and the variants that each room could really take.

use std::sync::Arc;

use super::graph::{Chains, Face, Graph};
use super::outline::Outline;
use super::programme::{Menu, Programme};
use super::proofs;
use super::rect::Rect;
use super::spaces::Spaces;
use crate::error::Result;

/// The work that is spent on proving that one face cannot close, and on all. It delays every run, so it is small: the
/// search tries harder with the faces that give it trouble.
const FACE_EFFORT: u64 = 3000;
const ALL_FACES_EFFORT: u64 = 300_000;

pub(super) struct Study {
    pub programme: Arc<Programme>,
    pub graph: Graph,
    pub faces: Vec<Face>,
    pub chains: Chains,
    /// For each room. None is empty.
    pub menus: Vec<Menu>,
    /// For each room, the positions of its entrances.
    pub entrances: Vec<Vec<usize>>,
    /// The ground that is not the site's.
    pub off_site: Vec<Rect>,
    /// The mean side of a room.
    pub scale: f64,
}

impl Study {
    /// The error proves that there is no layout.
    pub fn new(programme: Arc<Programme>) -> Result<Self> {
        let graph = Graph::new(programme.rooms.len(), programme.passages.iter().map(|passage| passage.rooms).collect());
        let faces = graph.faces().map_err(|tangle| {
            let names = programme.names(tangle);
            programme.error(format!("the graph is not planar: the ways between rooms {names} would have to cross"))
        })?;
        let mut entrances = vec![Vec::new(); graph.len()];
        programme.entrances.iter().enumerate().for_each(|(position, entrance)| entrances[entrance.room].push(position));
        let fixed = (0..graph.len()).filter(|&room| programme.rooms[room].fixed.is_some()).collect();
        let mut study = Self {
            chains: Chains::new(&graph, &faces, fixed),
            menus: programme.rooms.iter().map(|room| room.menu.clone()).collect(),
            off_site: programme.site.as_ref().map(Outline::outside).unwrap_or_default(),
            scale: programme.scale(),
            programme,
            graph,
            faces,
            entrances,
        };
        let mut spaces = Spaces::default();
        proofs::enough_doors(&mut study)?;
        proofs::enough_ground(&mut study)?;
        proofs::doors_pair(&mut study, &mut spaces)?;
        proofs::enough_shapes(&study)?;
        let (mut faces, end) = (Vec::from_iter(&study.faces), spaces.work + ALL_FACES_EFFORT);
        faces.sort_by_key(|face| face.rooms.len());
        for face in faces {
            let effort = FACE_EFFORT.min(end.saturating_sub(spaces.work));
            proofs::cycle_closes(&study, &mut spaces, &face.rooms, effort)?;
        }
        Ok(study)
    }
}
