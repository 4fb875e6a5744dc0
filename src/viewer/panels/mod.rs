//! The parts of the window, a file each. They draw the studio's state and send it commands.

mod bars;
mod captions;
mod cards;
mod design;
mod dialogs;
mod editor;
mod export;
mod overlays;
mod pack;
mod plots;
mod sidebar;
mod transport;
mod viewport;

pub(super) use cards::Pictures;
pub(super) use dialogs::{Dialogs, Errand};
pub(super) use editor::Editor;
pub(super) use viewport::Viewport;
