//! What a solid is stored in: typed handles, arenas and the label index.

pub(super) mod arena;
pub(super) mod handles;
pub(super) mod label_index;
