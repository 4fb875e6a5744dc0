//! The shapes that rooms and corridors can take, and their turned variants.

use serde::Deserialize;

use super::doorway::Doorway;
use super::polygon::GridPolygon;
use super::rect::{GridTurn, Rect, Xy, minus};
use crate::design::Colour;

#[derive(Clone, Copy, Debug, Default, Deserialize, serde::Serialize, PartialEq, Eq)]
pub(crate) enum Repeat {
    #[default]
    Freely,
    /// Not in the two rooms of one passage.
    NotNextDoor,
    Never,
}

/// A shape as the document defines it.
#[derive(Debug)]
pub(crate) struct Template {
    pub name: String,
    pub outline: GridPolygon,
    pub doorways: Vec<Doorway>,
    pub repeat: Repeat,
    pub colour: Option<Colour>,
}

/// A template, turned about its own origin.
#[derive(Debug)]
pub(crate) struct ShapeVariant {
    pub template: usize,
    pub turn: GridTurn,
    pub outline: GridPolygon,
    pub bounds: Rect,
    /// The interior, decomposed into rectangles.
    pub rects: Vec<Rect>,
    pub doorways: Vec<Doorway>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GridPose {
    pub variant: usize,
    /// The position of the template's origin.
    pub at: Xy,
}

impl Template {
    /// One variant for each turn, in order. `position` is this template's index.
    pub fn variants(&self, position: usize) -> Vec<ShapeVariant> {
        let rects = self.outline.inside();
        let variant = |turn| ShapeVariant {
            template: position,
            turn,
            outline: self.outline.turned(turn),
            bounds: self.outline.bounds().turned(turn),
            rects: rects.iter().map(|rect| rect.turned(turn)).collect(),
            doorways: Doorway::merged(self.doorways.iter().map(|doorway| doorway.turned(turn)).collect()),
        };
        GridTurn::all().map(variant).collect()
    }
}

impl ShapeVariant {
    /// The `turns` that give one template's `variants` an outline or doors that no earlier turn gives.
    pub fn distinct(variants: &[Self], turns: impl Iterator<Item = GridTurn>) -> Vec<GridTurn> {
        let (mut distinct, mut seen) = (Vec::new(), Vec::new());
        for turn in turns {
            let Self { outline, bounds, doorways, .. } = &variants[turn.variant_of(0)];
            let doorways: Vec<Doorway> = doorways.iter().map(|one| one.moved(minus([0; 2], bounds.low))).collect();
            let key = (outline.normalised(), doorways);
            if !seen.contains(&key) {
                seen.push(key);
                distinct.push(turn);
            }
        }
        distinct
    }

    pub fn area(&self) -> i64 {
        self.rects.iter().map(|rect| rect.area()).sum()
    }

    /// How deep this variant, placed at `at`, penetrates `zone`, summed over its rectangles.
    pub fn depth_in(&self, at: Xy, zone: Rect) -> i64 {
        let zone = zone.moved(minus([0; 2], at));
        self.rects.iter().map(|rect| i64::from(rect.depth(zone).max(0))).sum()
    }
}
