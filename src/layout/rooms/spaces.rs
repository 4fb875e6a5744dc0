//! Configuration spaces: the offsets of one variant from another at which a passage joins them.
//!
//! Door to door, they are lines. Through a corridor they are sums of two lines, and so rectangles where it bends.
//! Each is worked out once, when it is first needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::doorway::Demand;
use super::programme::{Choice, Programme};
use super::rect::Rect;
use super::template::Variant;

/// A store is emptied at so many pieces: it trades memory against working spaces out again. Each builder has its own,
/// so that threads share nothing that is written to.
const MOST_KEPT: usize = 2_000_000;
/// One space is worked out without a pause, so its [`intricacy`] must be at most this.
pub(crate) const MOST_INTRICATE: f64 = 5e7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    /// Of the passage's second room from its first.
    pub offsets: Rect,
    pub through: Option<Through>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Through {
    pub corridor: Choice,
    /// The offsets of the corridor from the first room, and of the second room from the corridor.
    pub legs: [Rect; 2],
}

pub(super) type Space = Arc<[Piece]>;

#[derive(Default)]
pub(super) struct Spaces {
    known: FxHashMap<(usize, [usize; 2]), Space>,
    kept: usize,
    /// About how many rectangles have been compared so far.
    pub work: u64,
}

/// About how many rectangles are compared for the space of two such variants, with these corridors between them.
pub(crate) fn intricacy<'a>(variant: &Variant, corridors: impl Iterator<Item = &'a Variant>) -> f64 {
    /// Making a piece and using it costs as much as so many comparisons.
    const PIECE: f64 = 100.0;
    let squared = |count: usize| (count * count) as f64;
    // One doorway in four faces another.
    let ways = corridors.map(|corridor| squared(corridor.doorways.len()) / 4.0).sum::<f64>().max(1.0);
    ways * squared(variant.doorways.len()) / 4.0 * (PIECE + squared(variant.rects.len()))
}

impl Spaces {
    pub fn of(&mut self, programme: &Programme, link: usize, variants: [usize; 2]) -> Space {
        self.work += 1;
        if let Some(space) = self.known.get(&(link, variants)) {
            return space.clone();
        }
        let space: Space = self.work_out(programme, link, variants).into();
        if self.kept > MOST_KEPT {
            (self.known, self.kept) = Default::default();
        }
        self.kept += space.len() + 1;
        self.known.insert((link, variants), space.clone());
        space
    }

    fn work_out(&mut self, programme: &Programme, link: usize, variants: [usize; 2]) -> Vec<Piece> {
        let (link, [first, second]) = (&programme.links[link], variants.map(|variant| &programme.variants[variant]));
        if link.corridors.is_empty() {
            return self.door_to_door(first, second, link.demand);
        }
        let mut pieces = Vec::new();
        for &corridor in link.corridors.iter() {
            let between = &programme.variants[corridor.variant];
            let onward = self.door_to_door(between, second, link.demand);
            for leg in self.door_to_door(first, between, link.demand) {
                pieces.extend(onward.iter().map(|next| Piece {
                    offsets: leg.offsets.sum(next.offsets),
                    through: Some(Through { corridor, legs: [leg.offsets, next.offsets] }),
                }));
            }
        }
        self.apart(pieces, first, second, programme.spacing)
    }

    fn door_to_door(&mut self, first: &Variant, second: &Variant, demand: Demand) -> Vec<Piece> {
        self.work += (first.doorways.len() * second.doorways.len()) as u64;
        let mut lines = Vec::new();
        for exit in &first.doorways {
            let entries = second.doorways.iter().filter(|&&entry| exit.leads_to(entry, demand));
            lines.extend(entries.map(|entry| exit.starts().sum(entry.starts().negated())));
        }
        lines.sort_unstable();
        lines.dedup();
        self.apart(lines.into_iter().map(|offsets| Piece { offsets, through: None }).collect(), first, second, 0)
    }

    /// Without the offsets at which the two are closer than `gap`.
    fn apart(&mut self, mut pieces: Vec<Piece>, first: &Variant, second: &Variant, gap: i32) -> Vec<Piece> {
        let mut left = Vec::new();
        for fixed in &first.rects {
            for barred in second.rects.iter().map(|&moving| fixed.grown(gap).barring(moving)) {
                self.work += pieces.len() as u64;
                for piece in pieces.drain(..) {
                    piece.offsets.without(barred, |offsets| left.push(Piece { offsets, ..piece }));
                }
                std::mem::swap(&mut pieces, &mut left);
            }
        }
        pieces
    }
}
