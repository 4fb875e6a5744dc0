//! The shapes that rooms and corridors can take, and their turned variants.

use serde::Deserialize;

use super::doorway::Doorway;
use super::outline::Outline;
use super::rect::{Rect, Turn, Xy, minus};
use crate::design::Colour;

#[derive(Clone, Copy, Debug, Default, Deserialize, serde::Serialize, PartialEq, Eq)]
pub(crate) enum Repeat {
    #[default]
    Freely,
    /// Not in the two rooms of one passage.
    NotNextDoor,
    Never,
}

/// A shape as it was drawn.
#[derive(Debug)]
pub(crate) struct Template {
    pub name: String,
    pub outline: Outline,
    pub doorways: Vec<Doorway>,
    pub repeat: Repeat,
    pub colour: Option<Colour>,
}

/// A template, turned about its own origin.
#[derive(Debug)]
pub(crate) struct Variant {
    pub template: usize,
    pub(super) turn: Turn,
    pub(super) outline: Outline,
    pub(super) bounds: Rect,
    /// They make up its inside.
    pub(super) rects: Vec<Rect>,
    pub(super) doorways: Vec<Doorway>,
}

/// A variant in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Spot {
    pub variant: usize,
    /// Of the template's origin.
    pub at: Xy,
}

impl Template {
    /// One for each turn, in order. The template is at `position` among all.
    pub fn variants(&self, position: usize) -> Vec<Variant> {
        let rects = self.outline.inside();
        let variant = |turn| Variant {
            template: position,
            turn,
            outline: self.outline.turned(turn),
            bounds: self.outline.bounds().turned(turn),
            rects: rects.iter().map(|rect| rect.turned(turn)).collect(),
            doorways: Doorway::merged(self.doorways.iter().map(|doorway| doorway.turned(turn)).collect()),
        };
        Turn::all().map(variant).collect()
    }
}

impl Variant {
    /// Of the `turns`, those that give one template's `variants` another outline or other doors than all before them.
    pub fn distinct(variants: &[Self], turns: impl Iterator<Item = Turn>) -> Vec<Turn> {
        let (mut distinct, mut seen) = (Vec::new(), Vec::new());
        for turn in turns {
            let Self { outline, bounds, doorways, .. } = &variants[turn.variant_of(0)];
            let doorways: Vec<Doorway> = doorways.iter().map(|one| one.moved(minus([0; 2], bounds.low))).collect();
            let look = (outline.form(), doorways);
            if !seen.contains(&look) {
                seen.push(look);
                distinct.push(turn);
            }
        }
        distinct
    }

    pub(super) fn area(&self) -> i64 {
        self.rects.iter().map(|rect| rect.area()).sum()
    }

    /// How deep it reaches into a piece of ground, from `at`, over all its rectangles.
    pub(super) fn depth_in(&self, at: Xy, ground: Rect) -> i64 {
        let ground = ground.moved(minus([0; 2], at));
        self.rects.iter().map(|rect| i64::from(rect.depth(ground).max(0))).sum()
    }
}
