//! Round a cycle, the offsets from each room to the next must add up to nothing.

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::layout::rooms::rect::Rect;
use crate::layout::rooms::spaces::Spaces;
use crate::layout::rooms::study::Study;

/// Follows the offsets that each room could have from the first, whether or not rooms that are not neighbours overlap.
pub(in crate::layout::rooms) fn cycle_closes(
    study: &Study,
    spaces: &mut Spaces,
    rooms: &[usize],
    effort: u64,
) -> Result<()> {
    /// Remembering a state costs as much as so many comparisons.
    const STATE: u64 = 5;
    let (programme, origin, end) = (&*study.programme, Rect::point([0; 2]), spaces.work + effort);
    for first in study.menus[rooms[0]].chunks(1) {
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![(0, first[0].variant, origin)]);
        while let Some((position, variant, offsets)) = waiting.pop() {
            let (room, next) = (rooms[position], (position + 1) % rooms.len());
            let passage = programme.passages[study.graph.passage(room, rooms[next]).expect("a cycle follows passages")];
            let (is_forward, menu) =
                (passage.rooms[0] == room, if next == 0 { first } else { &study.menus[rooms[next]] });
            for onward in
                menu.iter().map(|choice| choice.variant).filter(|&onward| programme.may_adjoin(variant, onward))
            {
                if spaces.work >= end {
                    return Ok(());
                }
                let space =
                    spaces.of(programme, passage.link, if is_forward { [variant, onward] } else { [onward, variant] });
                spaces.work += STATE * space.len() as u64;
                for piece in space.iter() {
                    let reached = offsets.sum(if is_forward { piece.offsets } else { piece.offsets.negated() });
                    if next == 0 && reached.holds(origin) {
                        return Ok(());
                    } else if next != 0 && seen.insert((next, onward, reached)) {
                        waiting.push((next, onward, reached));
                    }
                }
            }
        }
    }
    let names = programme.names(rooms.iter().copied());
    Err(programme.error(format!(
        "the cycle of rooms {names} cannot close: no choice of shapes and doors leads back to the first"
    )))
}
