//! Each room or corridor whose shapes must all never repeat needs a shape of its own.

use std::collections::BTreeSet;

use crate::error::{Error, Result};
use crate::layout::rooms::analysis::{GraphAnalysis, MAX_PROOF_WORK};
use crate::layout::rooms::shapes::Repeat;
use crate::words::{counted, listed};

/// Bipartite matching by augmenting paths. If there is no such path, the rooms and corridors that were visited violate
/// Hall's condition: they have too few shapes between them.
pub(crate) fn check_unique_shapes(analysis: &GraphAnalysis) -> Result<()> {
    let (spec, mut work) = (&*analysis.spec, 0);
    let corridors = (0..spec.passages.len()).map(|passage| &spec.type_of(passage).corridors);
    let domains: Vec<_> = analysis.domains.iter().chain(corridors).collect();
    let (mut user_of, mut template_of) = (vec![None; spec.templates.len()], vec![None; domains.len()]);
    for (first, domain) in domains.iter().enumerate() {
        let free = domain.iter().position(|choice| spec.repeat(choice.variant) != Repeat::Never);
        work += free.unwrap_or(0) as u64;
        if domain.is_empty() || free.is_some() {
            continue;
        }
        let (mut visited, mut reached_from, mut next) = (vec![first], vec![None; user_of.len()], 0);
        let mut vacant = None;
        while vacant.is_none() {
            let &user = visited.get(next).ok_or_else(|| too_few_shapes_error(analysis, &visited, &template_of))?;
            for template in domains[user].iter().map(|choice| spec.variants[choice.variant].template) {
                if reached_from[template].is_none() {
                    reached_from[template] = Some(user);
                    visited.extend(user_of[template]);
                    vacant = vacant.or(user_of[template].is_none().then_some(template));
                }
            }
            (next, work) = (next + 1, work + domains[user].len() as u64);
            if work > 10 * MAX_PROOF_WORK {
                return Ok(());
            }
        }
        while let Some((template, user)) = vacant.and_then(|template| Some((template, reached_from[template]?))) {
            (user_of[template], vacant) = (Some(user), template_of[user].replace(template));
        }
    }
    Ok(())
}

fn too_few_shapes_error(analysis: &GraphAnalysis, visited: &[usize], template_of: &[Option<usize>]) -> Error {
    let spec = &*analysis.spec;
    let rooms: BTreeSet<usize> = visited.iter().copied().filter(|&user| user < spec.rooms.len()).collect();
    let who = match (rooms.len(), counted(visited.len() - rooms.len(), "corridor")) {
        (0, corridors) => corridors,
        (count, _) if count == visited.len() => format!("rooms {}", spec.names(rooms)),
        (_, corridors) => format!("{corridors} and {}", spec.names(rooms)),
    };
    let shapes: BTreeSet<usize> = visited.iter().filter_map(|&user| template_of[user]).collect();
    let names = listed(shapes.iter().map(|&shape| format!("`{}`", spec.templates[shape].name)), 6);
    let count = counted(shapes.len(), "shape");
    spec.error(format!("{who} have only {count} between them, which must not repeat: {names}"))
}
