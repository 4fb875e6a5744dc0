//! Reasons why there can be no layout, each of which names its cause.
//!
//! Every test here is of something that any layout must have, so an error is a proof. A test that would take too long
//! gives up, and passes. Some also strike out the variants that a room could never take.

mod cycles;
mod doors;
mod ground;
mod repeats;

pub(super) use cycles::cycle_closes;
pub(super) use doors::{doors_pair, enough_doors};
pub(super) use ground::enough_ground;
pub(super) use repeats::enough_shapes;

use super::programme::Menu;

/// About how many rectangles one test may compare: some hundredths of a second.
const EFFORT: u64 = 3_000_000;

/// The same menu, still shared, if it keeps every variant.
fn narrowed(menu: &Menu, mut keeps: impl FnMut(usize) -> bool) -> Menu {
    let kept: Vec<_> = menu.iter().copied().filter(|choice| keeps(choice.variant)).collect();
    if kept.len() == menu.len() { menu.clone() } else { kept.into() }
}
