//! Everything that a user can ask of the studio.

use std::path::PathBuf;

use super::Colouring;
use crate::collide::Ray;
use crate::geometry::Vector;
use crate::job::Shown;
use crate::{MeshOptions, PackOrder, Settings};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    /// Opens a file or a shipped document, and runs it with these settings.
    Open(PathBuf, Settings),
    /// Opens a shipped document, even if a file has its name.
    OpenShipped(String, Settings),
    Pack(PackOrder, Settings),
    /// Runs the document with other settings, or again.
    Configure(Settings),
    /// Runs the document with this text.
    Edit(String),
    /// Reads the document's file again.
    Reload,
    Control(Control),
    Show(Shown),
    /// Runs several seeds, from the next one on.
    MakeVariants,
    /// Goes on with the variant at this position.
    PickVariant(usize),
    /// Draws the pictures of the shipped documents, whenever there is nothing else to do.
    PaintGallery,

    Hover(Option<Sight>),
    Select(Option<Sight>),
    /// Pins the selected part of a packing, or lets it go, and packs again.
    TogglePin,
    /// Shows what one of the selection's offers would do.
    Preview(Option<usize>),
    /// Applies one of the selection's offers.
    Apply(usize),
    /// Highlights all matches of a rule.
    ShowMatches(Option<usize>),
    ApplyEverywhere(usize),
    ApplyAtRandom(usize),

    /// Goes to the design after this many applications of the present branch.
    Seek(usize),
    /// Goes this many applications on, or back.
    Shift(isize),
    Play(bool),
    Undo,
    Redo,
    SwitchBranch(usize),

    ColourBy(Colouring),
    Export(PathBuf, MeshOptions),
    /// Writes the text of the document.
    SaveDocument(PathBuf),
    /// Answers [`State::question`](super::State): whether to go on and lose the edits.
    Answer(bool),
    /// Shows a line for a while, or dismisses the one that is shown.
    Notify(Option<String>),
    Quit,
}

/// What can be done to a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    Pause,
    Resume,
    /// Pauses, after one more move or rule.
    Step,
    Reheat,
    /// Ends it, and keeps its best design.
    Stop,
    /// Ends it, and goes back to the design before.
    Cancel,
}

/// A line of sight into the design, as it is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sight {
    pub ray: Ray,
    /// How far the view is exploded.
    pub explosion: f64,
    /// Whatever is further along this normal than this distance is cut away.
    pub section: Option<(Vector, f64)>,
}

impl Command {
    /// Whether this command leaves nothing for an `earlier` one to do. A dragged slider or a moving
    /// pointer sends many, and only the last counts.
    pub(super) fn supersedes(&self, earlier: &Self) -> bool {
        let is_absolute =
            matches!(self, Self::Configure(_) | Self::Edit(_) | Self::Hover(_) | Self::Preview(_) | Self::Seek(_));
        is_absolute && std::mem::discriminant(self) == std::mem::discriminant(earlier)
    }
}
