//! The studio without its window: the commands that a user can give, and the state that they see.
//!
//! A [`Session`](session::Session) does all the work, on a thread of its own. The window holds a
//! [`Studio`], sends it [`Command`]s, and draws the latest [`State`] and [`Layer`]s. Nothing here knows
//! Bevy or egui, so all of it is tested with no display.

mod camera;
mod command;
mod command_line;
mod edges;
mod inspect;
mod layer;
mod palette;
mod picture;
mod scene;
mod scenery;
mod session;
mod state;
#[cfg(test)]
mod tests;

mod worker;

pub(crate) use crate::job::Colouring;
pub(crate) use camera::{Camera, View};
pub(crate) use command::{Command, Control, Sight};
pub(crate) use layer::Layer;
pub(crate) use state::{Activity, State, Validity};
pub(crate) use worker::Studio;

#[cfg(feature = "viewer")]
pub(crate) use {
    crate::job::Pin,
    camera::outermost,
    inspect::Inspection,
    layer::Chunk,
    palette::{Colour, MATCHED},
    picture::Picture,
    state::{Card, Figures, History, Sample, Selection, Subject},
};
