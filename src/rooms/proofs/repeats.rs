//! Rooms and corridors that have only shapes that must not repeat need one each.

use std::collections::BTreeSet;

use super::EFFORT;
use crate::error::{Error, Result};
use crate::rooms::study::Study;
use crate::rooms::template::Repeat;
use crate::words::{counted, listed};

/// Matches them to shapes one by one, and moves earlier ones on where that helps. Where it cannot, those that it
/// looked at have too few shapes between them.
pub(in crate::rooms) fn enough_shapes(study: &Study) -> Result<()> {
    let (problem, mut work) = (&*study.problem, 0);
    let corridors = (0..problem.passages.len()).map(|passage| &problem.link(passage).corridors);
    let menus: Vec<_> = study.menus.iter().chain(corridors).collect();
    let (mut holders, mut held) = (vec![None; problem.templates.len()], vec![None; menus.len()]);
    for (first, menu) in menus.iter().enumerate() {
        let free = menu.iter().position(|choice| problem.repeat(choice.variant) != Repeat::Never);
        work += free.unwrap_or(0) as u64;
        if menu.is_empty() || free.is_some() {
            continue;
        }
        let (mut seekers, mut wanted_by, mut next) = (vec![first], vec![None; holders.len()], 0);
        let mut vacant = None;
        while vacant.is_none() {
            let &seeker = seekers.get(next).ok_or_else(|| too_few(study, &seekers, &held))?;
            for template in menus[seeker].iter().map(|choice| problem.variants[choice.variant].template) {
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
    let problem = &*study.problem;
    let rooms: BTreeSet<usize> = seekers.iter().copied().filter(|&seeker| seeker < problem.rooms.len()).collect();
    let who = match (rooms.len(), counted(seekers.len() - rooms.len(), "corridor")) {
        (0, corridors) => corridors,
        (count, _) if count == seekers.len() => format!("rooms {}", problem.names(rooms)),
        (_, corridors) => format!("{corridors} and {}", problem.names(rooms)),
    };
    let shapes: BTreeSet<usize> = seekers.iter().filter_map(|&seeker| held[seeker]).collect();
    let names = listed(shapes.iter().map(|&shape| format!("`{}`", problem.templates[shape].name)), 6);
    let count = counted(shapes.len(), "shape");
    problem.error(format!("{who} have only {count} between them, which must not repeat: {names}"))
}
