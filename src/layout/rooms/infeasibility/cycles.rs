//! Round a cycle, the offsets from each room to the next must add up to zero.

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::layout::rooms::analysis::GraphAnalysis;
use crate::layout::rooms::config_space::SpaceCache;
use crate::layout::rooms::shapes::Rect;

/// Propagates the offsets that each room could have from the first. Overlaps between non-neighbours are ignored.
pub fn check_cycle(analysis: &GraphAnalysis, spaces: &mut SpaceCache, rooms: &[usize], max_work: u64) -> Result<()> {
    /// Remembering a state costs as much as this many comparisons.
    const STATE_COST: u64 = 5;
    let (spec, origin, end) = (&*analysis.spec, Rect::point([0; 2]), spaces.work + max_work);
    for first in analysis.domains[rooms[0]].chunks(1) {
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![(0, first[0].variant, origin)]);
        while let Some((position, variant, offsets)) = waiting.pop() {
            let (room, next) = (rooms[position], (position + 1) % rooms.len());
            let passage = spec.passages[analysis.graph.passage(room, rooms[next]).expect("a cycle follows passages")];
            let is_forward = passage.rooms[0] == room;
            let domain = if next == 0 { first } else { &analysis.domains[rooms[next]] };
            for onward in domain.iter().map(|choice| choice.variant).filter(|&next| spec.may_adjoin(variant, next)) {
                if spaces.work >= end {
                    return Ok(());
                }
                let pair = if is_forward { [variant, onward] } else { [onward, variant] };
                let space = spaces.get(spec, passage.type_index, pair);
                spaces.work += STATE_COST * space.len() as u64;
                for piece in space.iter() {
                    let reached = offsets.sum(if is_forward { piece.offsets } else { piece.offsets.negated() });
                    if next == 0 && reached.contains(origin) {
                        return Ok(());
                    } else if next != 0 && seen.insert((next, onward, reached)) {
                        waiting.push((next, onward, reached));
                    }
                }
            }
        }
    }
    let names = spec.names(rooms.iter().copied());
    let cause = "no choice of shapes and doors leads back to the first";
    Err(spec.error(format!("the cycle of rooms {names} cannot close: {cause}")))
}
