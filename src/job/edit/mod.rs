//! Editing a derived design by hand: finding where rules match, applying them, and moving through the history.

mod offers;
mod timeline;

pub(crate) use offers::{Offer, Spot};
pub(crate) use timeline::{Position, Timeline};
