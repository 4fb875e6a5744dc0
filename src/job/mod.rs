//! Load, run, check, write: the one door for the command line, the window and library users.

mod annealing;
mod edit;
mod format;
mod json;
mod load;
mod mesh;
mod outcome;
mod output;
mod restore;
mod run;
mod series;
mod settings;

pub use annealing::{Annealing, DesignSpace, Trial};
pub(crate) use edit::{Offer, Position, Spot, Timeline};
pub(crate) use format::Format;
pub use load::{Document, PackOrder};
pub(crate) use load::{MeshFile, write_shipped};
pub use mesh::{MeshOptions, Scale};
pub use outcome::{Outcome, Status};
pub(crate) use output::write_text;
pub(crate) use run::Shown;
pub use run::{Job, Progress};
pub use series::Series;
pub use settings::Settings;

pub(crate) use crate::problem::{Colouring, Pin, Problem};
pub(crate) use crate::search::Counters;
