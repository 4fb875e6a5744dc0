//! Structure Synth's order of derivation, with all its quirks, so that its scripts give the same structures here.
//!
//! Pending calls are symbols of the design. This keeps the queue of them, the depth counters and the random
//! streams, and chooses the rule that rewrites each.

use std::collections::VecDeque;
use std::ops::Range;

use rand_mt::Mt;
use smallvec::SmallVec;

use super::attempt::Attempts;
use super::derivation::Turn;
use super::{Application, Grammar, Site, Workspace};
use crate::error::{Error, Result, Source, Warning};
use crate::geometry::Vector;
use crate::kernel::{Kind, Label};
use crate::words::counted;

const DEFAULT_MOST_GENERATIONS: u64 = 1000;
const DEFAULT_MOST_OBJECTS: u64 = 100_000;

pub(crate) struct Script {
    pub calls: Vec<Call>,
    pub is_depth_first: bool,
}

/// The rules for one symbol.
pub(crate) struct Call {
    pub symbol: Label,
    pub choices: Vec<Choice>,
}

pub(crate) struct Choice {
    pub rule: usize,
    pub weight: f64,
    /// How often it may be chosen along one line of descent, and the call that then takes over.
    pub depth: Option<u32>,
    pub successor: Option<usize>,
    pub is_object: bool,
    pub settings: Vec<Setting>,
}

#[derive(Clone, Copy)]
pub(crate) enum Setting {
    MaxDepth(u64),
    MaxObjects(u64),
    MinSize(f64),
    MaxSize(f64),
    /// With none, the run's.
    Seed(Option<u32>),
    /// For the parts that the rule makes after so many.
    InitialSeed {
        after: usize,
    },
    SyncRandom(bool),
}

/// For each rule with a depth that was chosen on the way to a call, how often it may still be.
type Counters = SmallVec<[(u32, u32); 4]>;

/// Calls that one rule has made. They share all but their transforms.
#[derive(Clone)]
struct Brood {
    parts: Range<usize>,
    counters: Counters,
    /// Unless it is 0, the streams are seeded with it before each call.
    seed: u32,
}

pub(super) struct Expansion {
    is_depth_first: bool,
    queue: VecDeque<Brood>,
    /// The calls in the queue, and those of them that belong to the present generation.
    pending: u64,
    in_generation: u64,
    generations: u64,
    objects: u64,
    most_generations: u64,
    most_objects: u64,
    sizes: [f32; 2],
    geometry: Mt,
    colour: Mt,
    run_seed: u32,
    initial_seed: u32,
    /// The draw that began the generation, and whether every call starts from it.
    generation_seed: u32,
    is_synchronised: bool,
    cut: Option<String>,
}

impl Expansion {
    pub fn new(script: &Script, workspace: &Workspace, seed: u64) -> Self {
        let parts = 0..workspace.design().placements.len();
        Self {
            is_depth_first: script.is_depth_first,
            pending: parts.len() as u64,
            queue: VecDeque::from([Brood { parts, counters: Counters::new(), seed: 0 }]),
            in_generation: 0,
            generations: 0,
            objects: 0,
            most_generations: DEFAULT_MOST_GENERATIONS,
            most_objects: DEFAULT_MOST_OBJECTS,
            sizes: [0.0; 2],
            geometry: Mt::new(seed as u32),
            colour: Mt::new(seed as u32),
            run_seed: seed as u32,
            initial_seed: 0,
            generation_seed: 0,
            is_synchronised: false,
            cut: None,
        }
    }

    /// Says which limit cut the script short, if one did.
    pub fn note(self, grammar: &Grammar) -> Option<Warning> {
        let message = format!("{}, with {} still to make", self.cut?, counted(self.pending as usize, "call"));
        Some(
            Error::note(format!("the script was cut short by {message}"))
                .in_file(grammar.source.name.trim_end_matches(Source::IMPORTED)),
        )
    }

    pub fn step(
        &mut self,
        script: &Script,
        workspace: &mut Workspace,
        attempts: &mut Attempts,
        may_try: bool,
    ) -> Result<Turn> {
        // Depth first, a script that draws nothing meets none of its own limits. It is cut short before ours refuses it.
        let most_calls = workspace.grammar().most_parts / 3 * 2;
        if self.pending == 0 || (self.in_generation == 0 && !self.begin_generation()) {
            return Ok(Turn::Done);
        } else if workspace.design().placements.len() > most_calls {
            self.cut = Some(format!("Druse's limit of {} (raise it with --max-parts)", counted(most_calls, "call")));
            return Ok(Turn::Done);
        } else if !may_try {
            return Ok(Turn::Blocked);
        }
        let (part, mut brood) = self.pop();
        if brood.seed != 0 {
            self.reseed(brood.seed);
            brood.seed = self.geometry.next_u32();
        }
        if self.is_synchronised && !self.is_depth_first {
            self.reseed(self.generation_seed);
        }
        let (design, [least, most]) = (workspace.design(), self.sizes);
        let size = || (design.part(part).transform() * Vector::repeat(1.0)).norm() as f32;
        let is_cut = (least != 0.0 && size() < least) || (most != 0.0 && size() > most);
        let call = script.calls.iter().position(|call| design.labels.has(Kind::Solid, part, call.symbol));
        let Some(choice) = call.filter(|_| !is_cut).and_then(|call| self.choose(script, call, &mut brood.counters))
        else {
            return Ok(Turn::GoesOn);
        };

        let first = design.placements.len();
        let untagged = self.obey(&choice.settings).unwrap_or(usize::MAX);
        let is_random = workspace.grammar().rules[choice.rule].is_random();
        let luck = if is_random { self.colour.next_u64() } else { 0 };
        let application =
            Application { rule: choice.rule as u32, site: Site { part: part as u32, element: 0 }, way: 0, luck };
        attempts.apply(workspace, application)?;
        self.objects += u64::from(choice.is_object);
        if !choice.is_object {
            let end = workspace.design().placements.len();
            let middle = first.saturating_add(untagged).min(end);
            let tagged = (middle < end).then(|| Brood { parts: middle..end, seed: self.initial_seed, ..brood.clone() });
            self.push([Some(Brood { parts: first..middle, ..brood }), tagged]);
        }
        Ok(Turn::GoesOn)
    }

    /// Returns whether the limits allow another. Depth first, every call is one, and only objects are counted.
    fn begin_generation(&mut self) -> bool {
        let is_broad = !self.is_depth_first;
        let limits = [
            (self.objects >= self.most_objects, "maxobjects", self.most_objects, ""),
            (is_broad && self.generations >= self.most_generations, "maxdepth", self.most_generations, ""),
            (
                is_broad && self.pending >= self.most_objects,
                "maxobjects",
                self.most_objects,
                ", which also limits the calls that wait",
            ),
        ];
        if let Some((_, name, limit, how)) = limits.into_iter().find(|limit| limit.0) {
            self.cut = Some(format!("`{name} {limit}`{how}"));
            return false;
        }
        self.in_generation = if is_broad { self.pending } else { 1 };
        if is_broad {
            (self.generations, self.generation_seed) = (self.generations + 1, self.geometry.next_u32());
        }
        true
    }

    fn pop(&mut self) -> (usize, Brood) {
        (self.pending, self.in_generation) = (self.pending - 1, self.in_generation - 1);
        let first = self.queue.front_mut().expect("a call is pending");
        let part = first.parts.next().expect("no brood in the queue is empty");
        let brood = Brood { parts: part..part, counters: Counters::from_slice(&first.counters), seed: first.seed };
        self.queue.pop_front_if(|first| first.parts.is_empty());
        (part, brood)
    }

    fn push(&mut self, broods: [Option<Brood>; 2]) {
        let broods = broods.into_iter().flatten().filter(|brood| !brood.parts.is_empty());
        let broods = broods.inspect(|brood| self.pending += brood.parts.len() as u64);
        if self.is_depth_first {
            broods.rev().for_each(|brood| self.queue.push_front(brood));
        } else {
            self.queue.extend(broods);
        }
    }

    fn choose<'s>(&mut self, script: &'s Script, mut call: usize, counters: &mut Counters) -> Option<&'s Choice> {
        loop {
            let choices = &script.calls[call].choices;
            let choice = if choices.len() > 1 { self.draw(choices) } else { choices.first() }?;
            let depth = match (script.is_depth_first && !choice.is_object, choices.len()) {
                (false, _) => choice.depth,
                (true, 1) => choice.depth.or(Some(DEFAULT_MOST_GENERATIONS as u32)),
                (true, _) => Some(self.most_generations.try_into().unwrap_or(u32::MAX)),
            };
            let Some(depth) = depth.map(|depth| depth.max(1)) else { return Some(choice) };
            let position = counters.iter().position(|&(rule, _)| rule as usize == choice.rule).unwrap_or_else(|| {
                counters.push((choice.rule as u32, depth));
                counters.len() - 1
            });
            let left = &mut counters[position].1;
            if *left > 0 {
                *left -= 1;
                return Some(choice);
            }
            (call, *left) = (choice.successor?, depth);
        }
    }

    fn draw<'s>(&mut self, choices: &'s [Choice]) -> Option<&'s Choice> {
        let share = f64::from(self.geometry.next_u32()) / f64::from(u32::MAX);
        let (wanted, mut sum) = (share * choices.iter().map(|choice| choice.weight).sum::<f64>(), 0.0);
        choices.iter().find(|choice| {
            sum += choice.weight;
            sum >= wanted
        })
    }

    /// Returns how many of the rule's parts come before it begins to tag them with the initial seed, if it does.
    fn obey(&mut self, settings: &[Setting]) -> Option<usize> {
        let mut untagged = None;
        for &setting in settings {
            match setting {
                Setting::MaxDepth(limit) => self.most_generations = limit,
                Setting::MaxObjects(limit) => self.most_objects = limit,
                Setting::MinSize(size) => self.sizes[0] = size as f32,
                Setting::MaxSize(size) => self.sizes[1] = size as f32,
                Setting::Seed(seed) => self.reseed(seed.unwrap_or(self.run_seed)),
                Setting::SyncRandom(is_on) => self.is_synchronised = is_on,
                Setting::InitialSeed { after } => {
                    if self.initial_seed == 0 {
                        self.initial_seed = self.geometry.next_u32();
                    }
                    untagged.get_or_insert(after);
                }
            }
        }
        untagged
    }

    fn reseed(&mut self, seed: u32) {
        self.geometry.reseed(seed);
        self.colour.reseed(seed);
    }
}
