//! Structure Synth's order of derivation, with all its quirks, so that its scripts give the same structures here.
//!
//! Pending calls are symbols in the design. An [`Expansion`] keeps their queue, the depth counters and the random
//! streams, and chooses the rule that rewrites each call.

use std::collections::VecDeque;
use std::ops::Range;

use rand_mt::Mt;
use smallvec::SmallVec;

use super::applier::{RuleApplier, TaskStatus};
use crate::error::{Error, Result, Warning};
use crate::geometry::Vector;
use crate::grammar::synth::{SynthChoice, SynthScript, SynthSetting};
use crate::grammar::{Application, Grammar, Site, Workspace};
use crate::kernel::Kind;
use crate::words::counted;

const DEFAULT_MAX_GENERATIONS: u64 = 1000;
const DEFAULT_MAX_OBJECTS: u64 = 100_000;

/// For each depth-limited rule among a call's ancestors, the rule and its remaining depth.
type DepthCounters = SmallVec<[(u32, u32); 4]>;

/// The calls that one rule application made. They share everything but their transforms.
#[derive(Clone)]
struct CallGroup {
    parts: Range<usize>,
    counters: DepthCounters,
    /// Unless this is 0, the random streams are reseeded with it before each call.
    seed: u32,
}

#[derive(Default)]
pub(super) struct Expansion {
    is_depth_first: bool,
    queue: VecDeque<CallGroup>,
    /// The number of calls in the queue, and how many of them belong to the current generation.
    pending: u64,
    in_generation: u64,
    generations: u64,
    objects: u64,
    max_generations: u64,
    max_objects: u64,
    size_limits: [f32; 2],
    geometry_rng: Mt,
    colour_rng: Mt,
    run_seed: u32,
    initial_seed: u32,
    /// The draw that began the generation, and whether every call reseeds from it.
    generation_seed: u32,
    is_synchronised: bool,
    /// The limit that cut the script short, as the warning names it.
    limit_reached: Option<String>,
}

impl Expansion {
    pub fn new(script: &SynthScript, workspace: &Workspace, seed: u64) -> Self {
        let parts = 0..workspace.design().placements.len();
        Self {
            is_depth_first: script.is_depth_first,
            pending: parts.len() as u64,
            queue: VecDeque::from([CallGroup { parts, counters: DepthCounters::new(), seed: 0 }]),
            max_generations: DEFAULT_MAX_GENERATIONS,
            max_objects: DEFAULT_MAX_OBJECTS,
            geometry_rng: Mt::new(seed as u32),
            colour_rng: Mt::new(seed as u32),
            run_seed: seed as u32,
            ..Self::default()
        }
    }

    /// Returns a warning if a limit cut the script short.
    pub fn warning(self, grammar: &Grammar) -> Option<Warning> {
        let message = format!("{}, with {} still to make", self.limit_reached?, counted(self.pending as usize, "call"));
        let file = &grammar.source.name;
        Some(Error::note(format!("the script was cut short by {message}")).in_file(file))
    }

    pub fn step(
        &mut self,
        script: &SynthScript,
        workspace: &mut Workspace,
        applier: &mut RuleApplier,
        may_try: bool,
    ) -> Result<TaskStatus> {
        // A depth-first script that makes no objects meets none of its own limits, so stop before the limit on parts.
        let max_calls = workspace.grammar().max_parts / 3 * 2;
        if self.pending == 0 || (self.in_generation == 0 && !self.begin_generation()) {
            return Ok(TaskStatus::Done);
        } else if workspace.design().placements.len() > max_calls {
            self.limit_reached =
                Some(format!("Druse's limit of {} (raise it with --max-parts)", counted(max_calls, "call")));
            return Ok(TaskStatus::Done);
        } else if !may_try {
            return Ok(TaskStatus::Blocked);
        }
        let (part, mut group) = self.pop();
        if group.seed != 0 {
            self.reseed(group.seed);
            group.seed = self.geometry_rng.next_u32();
        }
        if self.is_synchronised && !self.is_depth_first {
            self.reseed(self.generation_seed);
        }
        let (design, [min_size, max_size]) = (workspace.design(), self.size_limits);
        let size = || (design.part(part).transform() * Vector::repeat(1.0)).norm() as f32;
        let is_cut = (min_size != 0.0 && size() < min_size) || (max_size != 0.0 && size() > max_size);
        let call = script.calls.iter().position(|call| design.labels.has(Kind::Solid, part, call.symbol));
        let Some(choice) = call.filter(|_| !is_cut).and_then(|call| self.choose(script, call, &mut group.counters))
        else {
            return Ok(TaskStatus::Running);
        };

        let first = design.placements.len();
        let untagged = self.apply_settings(&choice.settings).unwrap_or(usize::MAX);
        let is_random = workspace.grammar().rules[choice.rule].is_random();
        let draws = if is_random { self.colour_rng.next_u64() } else { 0 };
        let site = Site { part: part as u32, element: 0 };
        applier.apply(workspace, Application::at_first_match(choice.rule, site, draws))?;
        self.objects += u64::from(choice.is_object);
        if !choice.is_object {
            let end = workspace.design().placements.len();
            let middle = first.saturating_add(untagged).min(end);
            let tagged =
                (middle < end).then(|| CallGroup { parts: middle..end, seed: self.initial_seed, ..group.clone() });
            self.push([Some(CallGroup { parts: first..middle, ..group }), tagged]);
        }
        Ok(TaskStatus::Running)
    }

    /// Whether the limits allow another generation. Depth first, each call is one, and only objects are limited.
    fn begin_generation(&mut self) -> bool {
        let is_breadth_first = !self.is_depth_first;
        let also_calls = ", which also limits the calls that wait";
        let limits = [
            (self.objects >= self.max_objects, "maxobjects", self.max_objects, ""),
            (is_breadth_first && self.generations >= self.max_generations, "maxdepth", self.max_generations, ""),
            (is_breadth_first && self.pending >= self.max_objects, "maxobjects", self.max_objects, also_calls),
        ];
        if let Some((_, name, limit, how)) = limits.into_iter().find(|limit| limit.0) {
            self.limit_reached = Some(format!("`{name} {limit}`{how}"));
            return false;
        }
        self.in_generation = if is_breadth_first { self.pending } else { 1 };
        if is_breadth_first {
            (self.generations, self.generation_seed) = (self.generations + 1, self.geometry_rng.next_u32());
        }
        true
    }

    fn pop(&mut self) -> (usize, CallGroup) {
        (self.pending, self.in_generation) = (self.pending - 1, self.in_generation - 1);
        let first = self.queue.front_mut().expect("a call is pending");
        let part = first.parts.next().expect("no group in the queue is empty");
        let group =
            CallGroup { parts: part..part, counters: DepthCounters::from_slice(&first.counters), seed: first.seed };
        self.queue.pop_front_if(|first| first.parts.is_empty());
        (part, group)
    }

    fn push(&mut self, groups: [Option<CallGroup>; 2]) {
        let groups = groups.into_iter().flatten().filter(|group| !group.parts.is_empty());
        let groups = groups.inspect(|group| self.pending += group.parts.len() as u64);
        if self.is_depth_first {
            groups.rev().for_each(|group| self.queue.push_front(group));
        } else {
            self.queue.extend(groups);
        }
    }

    fn choose<'s>(
        &mut self,
        script: &'s SynthScript,
        mut call: usize,
        counters: &mut DepthCounters,
    ) -> Option<&'s SynthChoice> {
        loop {
            let choices = &script.calls[call].choices;
            let choice = if choices.len() > 1 { self.draw(choices) } else { choices.first() }?;
            let depth = match (script.is_depth_first && !choice.is_object, choices.len()) {
                (false, _) => choice.depth,
                (true, 1) => choice.depth.or(Some(DEFAULT_MAX_GENERATIONS as u32)),
                (true, _) => Some(self.max_generations.try_into().unwrap_or(u32::MAX)),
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

    fn draw<'s>(&mut self, choices: &'s [SynthChoice]) -> Option<&'s SynthChoice> {
        let share = f64::from(self.geometry_rng.next_u32()) / f64::from(u32::MAX);
        let (wanted, mut sum) = (share * choices.iter().map(|choice| choice.weight).sum::<f64>(), 0.0);
        choices.iter().find(|choice| {
            sum += choice.weight;
            sum >= wanted
        })
    }

    /// Returns how many of the rule's parts precede those that get the initial seed, or `None` if no part gets it.
    fn apply_settings(&mut self, settings: &[SynthSetting]) -> Option<usize> {
        let mut untagged = None;
        for &setting in settings {
            match setting {
                SynthSetting::MaxDepth(limit) => self.max_generations = limit,
                SynthSetting::MaxObjects(limit) => self.max_objects = limit,
                SynthSetting::MinSize(size) => self.size_limits[0] = size as f32,
                SynthSetting::MaxSize(size) => self.size_limits[1] = size as f32,
                SynthSetting::Seed(seed) => self.reseed(seed.unwrap_or(self.run_seed)),
                SynthSetting::SyncRandom(is_on) => self.is_synchronised = is_on,
                SynthSetting::InitialSeed(after) => {
                    if self.initial_seed == 0 {
                        self.initial_seed = self.geometry_rng.next_u32();
                    }
                    untagged.get_or_insert(after);
                }
            }
        }
        untagged
    }

    fn reseed(&mut self, seed: u32) {
        self.geometry_rng.reseed(seed);
        self.colour_rng.reseed(seed);
    }
}
