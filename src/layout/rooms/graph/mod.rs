//! The graph without geometry: its planarity, its faces, and its decomposition into chains.

mod adjacency;
mod chains;
mod faces;
mod planarity;

pub(crate) use adjacency::{Graph, Neighbour, unreachable_room};
pub(crate) use chains::{ChainDecomposition, RoomChain};
pub(crate) use faces::GraphFace;
