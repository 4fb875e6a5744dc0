//! Each room needs enough doors, and each passage a pair of them.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result};
use crate::layout::rooms::analysis::{GraphAnalysis, MAX_PROOF_WORK, filter_domain};
use crate::layout::rooms::config_space::{SpaceCache, SpacePiece};
use crate::layout::rooms::shapes::{DoorKind, DoorRequirement, Doorway, Rect, minus};
use crate::layout::rooms::spec::{Domain, EntranceSpec, Passage, PassageType, RoomGraphSpec, WeightedVariant};
use crate::words::{counted, listed, rounded};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum DoorNeed {
    Passage { requirement: DoorRequirement, is_leaving: bool },
    Entrance(usize),
    Any,
}

impl DoorNeed {
    fn is_met_by(self, doorway: &Doorway, spec: &RoomGraphSpec) -> bool {
        match self {
            Self::Passage { requirement, is_leaving } => doorway.kind.suits(requirement, is_leaving),
            Self::Entrance(entrance) => spec.entrances[entrance].can_use(doorway),
            Self::Any => true,
        }
    }

    /// The words that follow "door" in a message.
    fn words(self, spec: &RoomGraphSpec) -> String {
        let (tag, purpose) = match self {
            Self::Passage { requirement, .. } if !requirement.is_one_way => (requirement.tag, " to pass both ways"),
            Self::Passage { requirement, is_leaving: true } => (requirement.tag, " to leave by"),
            Self::Passage { requirement, .. } => (requirement.tag, " to enter by"),
            Self::Entrance(entrance) => match spec.entrances[entrance] {
                EntranceSpec { tag, facing: None, .. } => (tag, " to the outside"),
                EntranceSpec { tag, .. } => (tag, " to the outside that faces the given way"),
            },
            Self::Any => (None, ", one for each neighbour and entrance"),
        };
        format!("{}{purpose}", tagged(spec, tag))
    }
}

fn tagged(spec: &RoomGraphSpec, tag: Option<usize>) -> String {
    tag.map(|tag| format!(" tagged `{}`", spec.tags[tag])).unwrap_or_default()
}

pub(crate) fn check_door_counts(analysis: &mut GraphAnalysis) -> Result<()> {
    let (spec, mut known, mut work) = (&*analysis.spec, BTreeMap::new(), 0);
    for room in 0..analysis.graph.len() {
        let of_passages = analysis.graph.neighbours[room].iter().map(|next| {
            let requirement = spec.type_of(next.passage).requirement;
            let is_leaving = requirement.is_one_way && spec.passages[next.passage].rooms[0] == room;
            DoorNeed::Passage { requirement, is_leaving }
        });
        let mut needs: BTreeMap<DoorNeed, usize> = BTreeMap::new();
        for need in of_passages.chain(analysis.entrances[room].iter().map(|&entrance| DoorNeed::Entrance(entrance))) {
            [need, DoorNeed::Any].into_iter().for_each(|need| *needs.entry(need).or_default() += 1);
        }
        // The address only identifies a shared domain.
        let key = (spec.rooms[room].domain.as_ptr().addr(), needs.clone());
        if let Some(domain) = known.get(&key) {
            analysis.domains[room] = Domain::clone(domain);
            continue;
        }
        for (&need, &count) in needs.iter().rev() {
            // The search relies on having a door for each entrance.
            let max_work = if matches!(need, DoorNeed::Entrance(_)) { u64::MAX } else { MAX_PROOF_WORK };
            if work >= max_work {
                continue;
            }
            let mut max = 0;
            analysis.domains[room] = filter_domain(&analysis.domains[room], |variant| {
                let doorways = &spec.variants[variant].doorways;
                let suitable = doorways.iter().copied().filter(|doorway| need.is_met_by(doorway, spec));
                let capacity = if work < max_work { Doorway::capacity(suitable, count) } else { count };
                (max, work) = (max.max(capacity), work + (10 + count as u64) * (1 + doorways.len() as u64));
                capacity >= count
            });
            if analysis.domains[room].is_empty() {
                let (name, doors, what) = (&spec.rooms[room].name, counted(count, "door"), need.words(spec));
                let max = if max == 0 { "none".to_owned() } else { format!("no more than {max}") };
                return Err(spec.error(format!("room `{name}` needs {doors}{what}, and has room for {max}")));
            }
        }
        known.insert(key, analysis.domains[room].clone());
    }
    Ok(())
}

/// Arc consistency: removes each variant that cannot be connected to any variant of some neighbour, until none is left.
pub(crate) fn check_door_pairs(analysis: &mut GraphAnalysis, spaces: &mut SpaceCache) -> Result<()> {
    let (spec, end) = (analysis.spec.clone(), spaces.work + MAX_PROOF_WORK);
    let mut waiting: BTreeSet<usize> = (0..spec.passages.len()).collect();
    while let Some(passage) = waiting.pop_first().filter(|_| spaces.work < end) {
        let Passage { rooms, type_index } = spec.passages[passage];
        let offset = spec.rooms[rooms[1]].fixed.zip(spec.rooms[rooms[0]].fixed).map(|(b, a)| minus(b, a));
        let mut can_join = |[a, b]: [usize; 2]| {
            let fits = |piece: &SpacePiece| offset.is_none_or(|offset| piece.offsets.contains(Rect::point(offset)));
            spaces.work >= end || spec.may_adjoin(a, b) && spaces.get(&spec, type_index, [a, b]).iter().any(fits)
        };
        for (side, room) in rooms.into_iter().enumerate() {
            let pair = |own: usize, other: usize| if side == 0 { [own, other] } else { [other, own] };
            let others = &analysis.domains[rooms[1 - side]];
            let is_supported = |own| others.iter().any(|other| can_join(pair(own, other.variant)));
            let kept = filter_domain(&analysis.domains[room], is_supported);
            if kept.is_empty() {
                return Err(no_passage_error(analysis, passage));
            } else if kept.len() < analysis.domains[room].len() {
                analysis.domains[room] = kept;
                waiting.extend(analysis.graph.neighbours[room].iter().map(|next| next.passage));
            }
        }
    }
    Ok(())
}

fn no_passage_error(analysis: &GraphAnalysis, passage: usize) -> Error {
    let spec = &*analysis.spec;
    let (rooms, &PassageType { requirement, ref corridors }) = (spec.passages[passage].rooms, spec.type_of(passage));
    let kinds = |domain: &[WeightedVariant], is_leaving: bool| -> BTreeSet<DoorKind> {
        let doorways = domain.iter().flat_map(|choice| &spec.variants[choice.variant].doorways);
        doorways.map(|doorway| doorway.kind).filter(|kind| kind.suits(requirement, is_leaving)).collect()
    };
    let described = |who: &str, kinds: &BTreeSet<DoorKind>| {
        let one = |kind: &DoorKind| format!("{}{}", rounded(spec.length(kind.length)), tagged(spec, kind.tag));
        let mut lengths: Vec<String> = kinds.iter().map(one).collect();
        lengths.dedup();
        if kinds.is_empty() {
            format!("{who} has no door for it")
        } else {
            format!("{who} has doors of length {}", listed(lengths, 6))
        }
    };
    let [a, b] = rooms.map(|room| (format!("`{}`", spec.rooms[room].name), &analysis.domains[room]));
    let corridor = ("its corridor".to_owned(), corridors);
    let stages = if corridors.is_empty() { vec![&a, &b] } else { vec![&a, &corridor, &b] };
    let unpaired = stages.windows(2).find_map(|pair| {
        let (exits, entries) = (kinds(pair[0].1, true), kinds(pair[1].1, false));
        let pairs = exits.iter().any(|exit| entries.iter().any(|&entry| exit.leads_to(entry, requirement)));
        (!pairs).then(|| format!("{}, and {}", described(&pair[0].0, &exits), described(&pair[1].0, &entries)))
    });
    let cause = unpaired.unwrap_or_else(|| {
        let first = a.1[0].variant;
        if a.1.iter().chain(b.1.iter()).all(|choice| !spec.may_adjoin(first, choice.variant)) {
            let shape = &spec.templates[spec.variants[first].template].name;
            format!("both rooms would have the shape `{shape}`, which must not repeat there")
        } else if rooms.iter().all(|&room| spec.rooms[room].fixed.is_some()) {
            "the rooms are fixed where their doors do not meet".to_owned()
        } else if !corridors.is_empty() && spec.spacing > 0 {
            format!("no corridor joins their doors and keeps them {} apart", rounded(spec.length(spec.spacing)))
        } else {
            "wherever their doors would meet, they face the wrong way or the shapes overlap".to_owned()
        }
    });
    let error = spec.error(format!("there can be no passage from {} to {}: {cause}", a.0, b.0));
    if rooms.iter().any(|&room| analysis.domains[room].len() < spec.rooms[room].domain.len()) {
        return error.help("only those shapes were counted that suit all else that is asked of these rooms");
    }
    error
}
