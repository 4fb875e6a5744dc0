//! Derivations and searches as they are written.

use serde::Deserialize;

use super::variant::{Shared, Variant};
use crate::document::text::{Entries, Name, Text};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Derive {
    Once(Name),
    All(Name),
    Random(Entries<Text>),
    Repeat {
        times: Option<Text>,
        steps: Vec<Derive>,
    },
    StructureSynth {
        calls: Entries<Vec<Choice>>,
        #[serde(default)]
        depth_first: bool,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    pub rule: Name,
    pub weight: Option<Text>,
    pub depth: Option<Text>,
    pub then: Option<Name>,
    #[serde(default)]
    pub object: bool,
    #[serde(default)]
    pub set: Vec<Setting>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Setting {
    MaxDepth(Text),
    MaxObjects(Text),
    MinSize(Text),
    MaxSize(Text),
    Seed(Text),
    RunSeed,
    InitialSeed { after: Text },
    SyncRandom(bool),
}

pub type Search = Variant<Strategy, Quest>;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(variant_identifier)]
pub enum Strategy {
    Anneal,
    Random,
    DepthFirst,
    BreadthFirst,
    Beam,
    Enumerate,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quest {
    pub rules: Vec<Name>,
    pub goal: Option<Text>,
    pub prune: Option<Text>,
    pub depth: Option<Text>,
    pub maximise: Option<Text>,
    pub minimise: Option<Text>,
    pub schedule: Option<Schedule>,
    pub width: Option<Text>,
}

impl Shared<Strategy> for Quest {}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Schedule {
    Adaptive,
    Geometric { factor: Option<Text> },
    Polynomial { exponent: Option<Text> },
}
