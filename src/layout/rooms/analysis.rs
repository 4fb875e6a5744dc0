//! What is computed once before the search: the faces, the chains, and the variants that each room can take.

use std::sync::Arc;

use super::graph::{ChainDecomposition, Graph, GraphFace};
use super::shapes::Rect;
use super::spec::{Domain, RoomGraphSpec};
use crate::error::Result;

/// About how many rectangles one infeasibility test may compare. This takes some hundredths of a second.
pub(super) const MAX_PROOF_WORK: u64 = 3_000_000;

pub(super) struct GraphAnalysis {
    pub spec: Arc<RoomGraphSpec>,
    pub graph: Graph,
    pub faces: Vec<GraphFace>,
    pub chains: ChainDecomposition,
    /// For each room, the variants that the infeasibility tests have not ruled out. No domain is empty.
    pub domains: Vec<Domain>,
    /// For each room, the indices of its entrances.
    pub entrances: Vec<Vec<usize>>,
    pub off_site: Vec<Rect>,
    /// The mean side of a room.
    pub scale: f64,
}

impl GraphAnalysis {
    pub fn new(spec: Arc<RoomGraphSpec>) -> Result<Self> {
        let graph = Graph::new(spec.rooms.len(), spec.passages.iter().map(|passage| passage.rooms).collect());
        let faces = graph.faces().map_err(|rooms| {
            let names = spec.names(rooms);
            spec.error(format!("the graph is not planar: the ways between rooms {names} would have to cross"))
        })?;
        let mut entrances = vec![Vec::new(); graph.len()];
        spec.entrances.iter().enumerate().for_each(|(position, entrance)| entrances[entrance.room].push(position));
        let fixed = (0..graph.len()).filter(|&room| spec.rooms[room].fixed.is_some()).collect();
        Ok(Self {
            chains: ChainDecomposition::new(&graph, &faces, fixed),
            domains: spec.rooms.iter().map(|room| room.domain.clone()).collect(),
            off_site: spec.off_site(),
            scale: spec.scale(),
            spec,
            graph,
            faces,
            entrances,
        })
    }
}

/// The variants of `domain` that `keeps` accepts. If that is all of them, the result shares their allocation.
pub(super) fn filter_domain(domain: &Domain, mut keeps: impl FnMut(usize) -> bool) -> Domain {
    let kept: Vec<_> = domain.iter().copied().filter(|choice| keeps(choice.variant)).collect();
    if kept.len() == domain.len() { domain.clone() } else { kept.into() }
}
