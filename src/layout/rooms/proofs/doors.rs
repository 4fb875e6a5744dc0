//! Each room needs enough doors, and each passage a pair of them.

use std::collections::{BTreeMap, BTreeSet};

use super::{EFFORT, narrowed};
use crate::error::{Error, Result};
use crate::layout::rooms::doorway::{Demand, DoorKind, Doorway};
use crate::layout::rooms::programme::{Choice, Entrance, Menu, Programme};
use crate::layout::rooms::rect::{Rect, minus};
use crate::layout::rooms::spaces::Spaces;
use crate::layout::rooms::study::Study;
use crate::words::{counted, listed, rounded};

/// Some of a room's doors, and what they must be good for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Passage { demand: Demand, is_leaving: bool },
    Entrance(usize),
    Any,
}

impl Need {
    fn is_met_by(self, doorway: &Doorway, programme: &Programme) -> bool {
        match self {
            Self::Passage { demand, is_leaving } => doorway.kind.suits(demand, is_leaving),
            Self::Entrance(entrance) => programme.entrances[entrance].can_use(doorway),
            Self::Any => true,
        }
    }

    /// They follow the word "door".
    fn words(self, programme: &Programme) -> String {
        let (tag, purpose) = match self {
            Self::Passage { demand: Demand { tag, is_one_way: false }, .. } => (tag, " to pass both ways"),
            Self::Passage { demand, is_leaving: true } => (demand.tag, " to leave by"),
            Self::Passage { demand, .. } => (demand.tag, " to enter by"),
            Self::Entrance(entrance) => match programme.entrances[entrance] {
                Entrance { tag, facing: None, .. } => (tag, " to the outside"),
                Entrance { tag, .. } => (tag, " to the outside that faces the given way"),
            },
            Self::Any => (None, ", one for each neighbour and entrance"),
        };
        format!("{}{purpose}", tagged(programme, tag))
    }
}

fn tagged(programme: &Programme, tag: Option<usize>) -> String {
    tag.map(|tag| format!(" tagged `{}`", programme.tags[tag])).unwrap_or_default()
}

pub(in crate::layout::rooms) fn enough_doors(study: &mut Study) -> Result<()> {
    let (programme, mut known, mut work) = (&*study.programme, BTreeMap::new(), 0);
    for room in 0..study.graph.len() {
        let of_passages = study.graph.neighbours[room].iter().map(|next| {
            let demand = programme.link(next.passage).demand;
            Need::Passage { demand, is_leaving: demand.is_one_way && programme.passages[next.passage].rooms[0] == room }
        });
        let mut needs: BTreeMap<Need, usize> = BTreeMap::new();
        for need in of_passages.chain(study.entrances[room].iter().map(|&entrance| Need::Entrance(entrance))) {
            [need, Need::Any].into_iter().for_each(|need| *needs.entry(need).or_default() += 1);
        }
        // The address only tells menus apart.
        let key = (programme.rooms[room].menu.as_ptr().addr(), needs.clone());
        if let Some(menu) = known.get(&key) {
            study.menus[room] = Menu::clone(menu);
            continue;
        }
        for (&need, &count) in needs.iter().rev() {
            // The search relies on having a door for each entrance.
            let effort = if matches!(need, Need::Entrance(_)) { u64::MAX } else { EFFORT };
            if work >= effort {
                continue;
            }
            let mut most = 0;
            study.menus[room] = narrowed(&study.menus[room], |variant| {
                let doorways = &programme.variants[variant].doorways;
                let suitable = doorways.iter().copied().filter(|doorway| need.is_met_by(doorway, programme));
                let capacity = if work < effort { Doorway::capacity(suitable, count) } else { count };
                (most, work) = (most.max(capacity), work + (10 + count as u64) * (1 + doorways.len() as u64));
                capacity >= count
            });
            if study.menus[room].is_empty() {
                let (name, doors, what) = (&programme.rooms[room].name, counted(count, "door"), need.words(programme));
                let most = if most == 0 { "none".to_owned() } else { format!("no more than {most}") };
                return Err(programme.error(format!("room `{name}` needs {doors}{what}, and has room for {most}")));
            }
        }
        known.insert(key, study.menus[room].clone());
    }
    Ok(())
}

/// Strikes out each variant that no variant of some neighbour can be joined to, until there is none.
pub(in crate::layout::rooms) fn doors_pair(study: &mut Study, spaces: &mut Spaces) -> Result<()> {
    let (programme, end) = (study.programme.clone(), spaces.work + EFFORT);
    let mut waiting: BTreeSet<usize> = (0..programme.passages.len()).collect();
    while let Some(passage) = waiting.pop_first().filter(|_| spaces.work < end) {
        let (rooms, link) = (programme.passages[passage].rooms, programme.passages[passage].link);
        let offset = programme.rooms[rooms[1]].fixed.zip(programme.rooms[rooms[0]].fixed).map(|(b, a)| minus(b, a));
        let mut can_join = |[a, b]: [usize; 2]| {
            let fits = |offsets: Rect| offset.is_none_or(|offset| offsets.holds(Rect::point(offset)));
            spaces.work >= end
                || programme.may_adjoin(a, b)
                    && spaces.of(&programme, link, [a, b]).iter().any(|piece| fits(piece.offsets))
        };
        for (side, room) in rooms.into_iter().enumerate() {
            let pair = |own: usize, other: usize| if side == 0 { [own, other] } else { [other, own] };
            let others = &study.menus[rooms[1 - side]];
            let kept =
                narrowed(&study.menus[room], |own| others.iter().any(|other| can_join(pair(own, other.variant))));
            if kept.is_empty() {
                return Err(unjoinable(study, passage));
            } else if kept.len() < study.menus[room].len() {
                study.menus[room] = kept;
                waiting.extend(study.graph.neighbours[room].iter().map(|next| next.passage));
            }
        }
    }
    Ok(())
}

fn unjoinable(study: &Study, passage: usize) -> Error {
    let programme = &*study.programme;
    let (rooms, link) = (programme.passages[passage].rooms, programme.link(passage));
    let kinds = |menu: &[Choice], is_leaving: bool| -> BTreeSet<DoorKind> {
        let doorways = menu.iter().flat_map(|choice| &programme.variants[choice.variant].doorways);
        doorways.map(|doorway| doorway.kind).filter(|kind| kind.suits(link.demand, is_leaving)).collect()
    };
    let described = |who: &str, kinds: &BTreeSet<DoorKind>| {
        let one =
            |kind: &DoorKind| format!("{}{}", rounded(programme.length(kind.length)), tagged(programme, kind.tag));
        let mut lengths: Vec<String> = kinds.iter().map(one).collect();
        lengths.dedup();
        if kinds.is_empty() {
            format!("{who} has no door for it")
        } else {
            format!("{who} has doors of length {}", listed(lengths, 6))
        }
    };
    let [a, b] = rooms.map(|room| (format!("`{}`", programme.rooms[room].name), &study.menus[room]));
    let corridor = ("its corridor".to_owned(), &link.corridors);
    let stages = if link.corridors.is_empty() { vec![&a, &b] } else { vec![&a, &corridor, &b] };
    let unpaired = stages.windows(2).find_map(|pair| {
        let (exits, entries) = (kinds(pair[0].1, true), kinds(pair[1].1, false));
        let pairs = exits.iter().any(|exit| entries.iter().any(|&entry| exit.leads_to(entry, link.demand)));
        (!pairs).then(|| format!("{}, and {}", described(&pair[0].0, &exits), described(&pair[1].0, &entries)))
    });
    let cause = unpaired.unwrap_or_else(|| {
        let first = a.1[0].variant;
        if a.1.iter().chain(b.1.iter()).all(|choice| !programme.may_adjoin(first, choice.variant)) {
            let shape = &programme.templates[programme.variants[first].template].name;
            format!("both rooms would have the shape `{shape}`, which must not repeat there")
        } else if rooms.iter().all(|&room| programme.rooms[room].fixed.is_some()) {
            "the rooms are fixed where their doors do not meet".to_owned()
        } else if !link.corridors.is_empty() && programme.spacing > 0 {
            format!(
                "no corridor joins their doors and keeps them {} apart",
                rounded(programme.length(programme.spacing))
            )
        } else {
            "wherever their doors would meet, they face the wrong way or the shapes overlap".to_owned()
        }
    });
    let error = programme.error(format!("there can be no passage from {} to {}: {cause}", a.0, b.0));
    if rooms.iter().any(|&room| study.menus[room].len() < programme.rooms[room].menu.len()) {
        return error.help("only those shapes were counted that suit all else that is asked of these rooms");
    }
    error
}
