//! Derivations and searches as they are written.

use serde::{Deserialize, Serialize};

use crate::document::notation::{Entries, Expr, Name, SharedFields, Variant, is_default};
use crate::search::Strategy;

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Derive {
    Once(Name),
    All(Name),
    Random(Entries<Expr>),
    Repeat {
        times: Option<Expr>,
        steps: Vec<Derive>,
    },
    StructureSynth {
        calls: Entries<Vec<Choice>>,
        #[serde(default, skip_serializing_if = "is_default")]
        depth_first: bool,
    },
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    pub rule: Name,
    pub weight: Option<Expr>,
    pub depth: Option<Expr>,
    pub then: Option<Name>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub object: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub set: Vec<Setting>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Setting {
    MaxDepth(Expr),
    MaxObjects(Expr),
    MinSize(Expr),
    MaxSize(Expr),
    Seed(Expr),
    RunSeed,
    InitialSeed { after: Expr },
    SyncRandom(bool),
}

pub type Search = Variant<Strategy, SearchFields>;

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SearchFields {
    pub rules: Vec<Name>,
    pub goal: Option<Expr>,
    pub prune: Option<Expr>,
    pub depth: Option<Expr>,
    pub maximise: Option<Expr>,
    pub minimise: Option<Expr>,
    pub schedule: Option<Schedule>,
    pub width: Option<Expr>,
}

impl SharedFields<Strategy> for SearchFields {}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Schedule {
    Adaptive,
    Geometric { factor: Option<Expr> },
    Polynomial { exponent: Option<Expr> },
}
