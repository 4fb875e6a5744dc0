//! A compiled Structure Synth script: which rules can rewrite each symbol, and the settings that they change.

use crate::kernel::Label;

pub(crate) struct SynthScript {
    pub calls: Vec<SynthCall>,
    pub is_depth_first: bool,
}

/// The rules for one symbol.
pub(crate) struct SynthCall {
    pub symbol: Label,
    pub choices: Vec<SynthChoice>,
}

pub(crate) struct SynthChoice {
    pub rule: usize,
    pub weight: f64,
    /// How often the rule may be chosen along one line of descent. The call `successor` then takes over.
    pub depth: Option<u32>,
    pub successor: Option<usize>,
    pub is_object: bool,
    pub settings: Vec<SynthSetting>,
}

#[derive(Clone, Copy)]
pub(crate) enum SynthSetting {
    MaxDepth(u64),
    MaxObjects(u64),
    MinSize(f64),
    MaxSize(f64),
    /// `None` stands for the run's seed.
    Seed(Option<u32>),
    /// Gives the initial seed to the parts that the rule makes after this many.
    InitialSeed(usize),
    SyncRandom(bool),
}
