//! All that the window shows, apart from the geometry. It is cheap to copy.

use std::path::PathBuf;
use std::sync::Arc;

use super::Colouring;
use super::inspect::Inspection;
use super::palette::Legend;
use super::picture::Picture;
use crate::geometry::{Bounds, Point, Transform, Vector, transform};
use crate::job::{Offer, Pin, Shown};
use crate::{Error, Parameter, Progress, Settings, Totals, Warning};

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    /// How many commands have been dealt with.
    pub handled: u64,
    pub subject: Option<Subject>,
    /// The text of the document, even if it has a mistake.
    pub text: Arc<str>,
    /// Goes up when the text is replaced by anything but an edit.
    pub text_revision: u64,
    pub settings: Settings,
    /// The command that runs the document as it is set now.
    pub command: String,

    pub activity: Activity,
    pub progress: Progress,
    pub samples: Arc<Vec<Sample>>,
    pub shown: Shown,
    /// Why the design on screen is not the one that was asked for.
    pub error: Option<Error>,
    pub warnings: Vec<Warning>,
    /// What came of the last thing that was asked, if there is more to say than can be seen.
    pub notice: Option<String>,

    pub figures: Option<Figures>,
    /// Goes up each time that the design is drawn anew.
    pub drawings: u64,
    pub validity: Validity,
    pub colouring: Colouring,
    pub legend: Legend,
    pub history: Option<History>,
    pub hover: Option<Inspection>,
    pub selection: Option<Selection>,
    /// The rule whose matches are highlighted, and how many there are.
    pub matches: Option<(usize, usize)>,

    pub gallery: Vec<Card>,
    /// Whether some of the gallery's pictures are still to come.
    pub is_painting: bool,
    pub variants: Vec<Card>,

    pub has_hand_edits: bool,
    pub has_text_edits: bool,
    /// Asked before unsaved edits are lost.
    pub question: Option<&'static str>,
    pub may_quit: bool,
}

/// The document that is open.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Subject {
    pub title: String,
    pub about: String,
    /// A name for the files that are made from it.
    pub stem: String,
    /// Where its text can be saved: nowhere yet, unless it is a document in a file.
    pub path: Option<PathBuf>,
    pub parameters: Vec<Parameter>,
    pub seed: u64,
    pub rules: Vec<String>,
    pub is_search: bool,
    pub uses_seed: bool,
    /// Whether its search lists designs, of which one is picked.
    pub is_listing: bool,
    pub realisations: Vec<String>,
    pub pins: Vec<Pin>,
    /// Of a file for its text.
    pub extension: &'static str,
    /// The budget, if it is one of time.
    pub seconds: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Activity {
    #[default]
    Idle,
    Running,
    Paused,
    /// Applying rules by hand, or going to another point of the derivation.
    Rewriting,
    MakingVariants,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Validity {
    #[default]
    Unchecked,
    Valid,
    Invalid(String),
}

/// Of the design on screen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figures {
    pub parts: usize,
    pub totals: Totals,
    pub bounds: Bounds,
    /// That of a layout has its walls too.
    pub mesh_size: Vector,
    /// What the camera should have in view: the design, and its container.
    pub frame: Vec<Point>,
    pub is_flat: bool,
    pub is_packing: bool,
    /// The summary of a packing or a layout.
    pub rows: Vec<(&'static str, String)>,
    pub captions: Arc<[Caption]>,
    /// Goes up with each document that is opened, so that the camera can start afresh.
    pub opening: u64,
}

/// A name that is written on the design where there is room for it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Caption {
    pub text: String,
    pub at: Point,
    /// Along x and y. The name of a place has none, and is always written.
    pub room: Option<[f64; 2]>,
}

/// One point of the plots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub seconds: f64,
    /// What the next two measure.
    pub measure: &'static str,
    pub current: Option<f64>,
    pub best: f64,
    pub temperature: f64,
    /// The share of moves accepted since the sample before.
    pub acceptance: f64,
}

/// Where the design is in its derivation.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct History {
    pub cursor: usize,
    pub branch: usize,
    /// The length of each branch.
    pub branches: Vec<usize>,
    pub last_rule: Option<String>,
    pub can_undo: bool,
    pub can_redo: bool,
    pub is_playing: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection {
    pub inspection: Inspection,
    /// Those that can be applied come first.
    pub offers: Vec<Offer>,
    pub previewed: Option<usize>,
    /// Nothing unless it is a part that can be pinned or let go.
    pub is_pinned: Option<bool>,
}

impl Pin {
    /// As the settings have it.
    pub fn place(&self) -> (String, Transform) {
        (self.name.clone(), self.transform)
    }

    /// Moves it so that the least corner of its bounds is at a point.
    pub fn move_to(&mut self, corner: Point) {
        let step = corner - self.bounds.min;
        (self.transform, self.bounds) = (transform::translation(&step) * self.transform, self.bounds.moved(&step));
    }

    /// Gives it a quarter turn about an axis. The least corner of its bounds stays where it is.
    pub fn turn(&mut self, axis: usize) {
        let (corner, turn) =
            (self.bounds.min, transform::from_linear(transform::rotation(&Vector::ith(axis, 1.0), 90.0)));
        (self.transform, self.bounds) = (turn * self.transform, self.bounds.transformed(&turn));
        self.move_to(corner);
    }
}

impl State {
    pub fn pins(&self) -> impl Iterator<Item = &Pin> {
        self.subject.iter().flat_map(|subject| &subject.pins)
    }
}

/// A shipped document, or a variant.
#[derive(Clone, Debug)]
pub(crate) struct Card {
    pub name: String,
    pub title: String,
    pub about: String,
    pub picture: Option<Arc<Picture>>,
}

impl Subject {
    /// Whether its variants are the further designs of a list, and not other seeds.
    pub fn varies_by_pick(&self) -> bool {
        self.is_listing && !self.uses_seed
    }
}
