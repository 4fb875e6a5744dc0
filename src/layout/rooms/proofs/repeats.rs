//! Rooms and corridors that have only shapes that must not repeat need one each.

use std::collections::BTreeSet;

use super::EFFORT;
use crate::error::{Error, Result};
use crate::layout::rooms::study::Study;
use crate::layout::rooms::template::Repeat;
use crate::words::{counted, listed};

/// Matches them to shapes one by one, and moves earlier ones on where that helps. Where it cannot, those that it
/// looked at have too few shapes between them.
pub(in crate::layout::rooms) fn enough_shapes(study: &Study) -> Result<()> {
    let (programme, mut work) = (&*study.programme, 0);
    let corridors = (0..programme.passages.len()).map(|passage| &programme.link(passage).corridors);
    let menus: Vec<_> = study.menus.iter().chain(corridors).collect();
    let (mut holders, mut held) = (vec![None; programme.templates.len()], vec![None; menus.len()]);
    for (first, menu) in menus.iter().enumerate() {
        let free = menu.iter().position(|choice| programme.repeat(choice.variant) != Repeat::Never);
        work += free.unwrap_or(0) as u64;
        if menu.is_empty() || free.is_some() {
            continue;
        }
        let (mut seekers, mut wanted_by, mut next) = (vec![first], vec![None; holders.len()], 0);
        let mut vacant = None;
        while vacant.is_none() {
            let &seeker = seekers.get(next).ok_or_else(|| too_few(study, &seekers, &held))?;
            for template in menus[seeker].iter().map(|choice| programme.variants[choice.variant].template) {
                if wanted_by[template].is_none() {
                    wanted_by[template] = Some(seeker);
                    seekers.extend(holders[template]);
                    vacant = vacant.or(holders[template].is_none().then_some(template));
                }
            }
            (next, work) = (next + 1, work + menus[seeker].len() as u64);
            if work > 10 * EFFORT {
                return Ok(());
            }
        }
        while let Some((template, seeker)) = vacant.and_then(|template| Some((template, wanted_by[template]?))) {
            (holders[template], vacant) = (Some(seeker), held[seeker].replace(template));
        }
    }
    Ok(())
}

fn too_few(study: &Study, seekers: &[usize], held: &[Option<usize>]) -> Error {
    let programme = &*study.programme;
    let rooms: BTreeSet<usize> = seekers.iter().copied().filter(|&seeker| seeker < programme.rooms.len()).collect();
    let who = match (rooms.len(), counted(seekers.len() - rooms.len(), "corridor")) {
        (0, corridors) => corridors,
        (count, _) if count == seekers.len() => format!("rooms {}", programme.names(rooms)),
        (_, corridors) => format!("{corridors} and {}", programme.names(rooms)),
    };
    let shapes: BTreeSet<usize> = seekers.iter().filter_map(|&seeker| held[seeker]).collect();
    let names = listed(shapes.iter().map(|&shape| format!("`{}`", programme.templates[shape].name)), 6);
    let count = counted(shapes.len(), "shape");
    programme.error(format!("{who} have only {count} between them, which must not repeat: {names}"))
}
