//! Doorways: the segments of an outline on which doors may lie, and which of them can be paired.

use serde::Deserialize;

use super::polygon::GridPolygon;
use super::rect::{GridTurn, Rect, Xy, minus, plus};

/// The directions in which a door can be passed, as seen from its own room.
#[derive(Clone, Copy, Debug, Default, Deserialize, serde::Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename = "Way")]
pub(crate) enum DoorDirection {
    #[default]
    Both,
    In,
    Out,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DoorKind {
    pub length: i32,
    /// An index into the specification's tags.
    pub tag: Option<usize>,
    pub direction: DoorDirection,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DoorRequirement {
    pub tag: Option<usize>,
    pub is_one_way: bool,
}

/// A segment of one side of an outline. A door may lie anywhere on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Doorway {
    /// The outward unit normal.
    pub facing: Xy,
    pub kind: DoorKind,
    pub segment: Rect,
}

impl DoorKind {
    /// Whether a passage can leave (or, unless `is_leaving`, enter) a room through this kind of door.
    pub fn suits(self, requirement: DoorRequirement, is_leaving: bool) -> bool {
        let leads_on = self.direction == if is_leaving { DoorDirection::Out } else { DoorDirection::In };
        (self.direction == DoorDirection::Both || requirement.is_one_way && leads_on)
            && (requirement.tag.is_none() || requirement.tag == self.tag)
    }

    /// Whether a passage can leave one room through this kind of door, and enter another through `next`.
    pub fn leads_to(self, next: Self, requirement: DoorRequirement) -> bool {
        let is_match = (self.length, self.tag) == (next.length, next.tag);
        is_match && self.suits(requirement, true) && next.suits(requirement, false)
    }
}

impl Doorway {
    fn sides(outline: &GridPolygon, kind: DoorKind) -> impl Iterator<Item = Self> {
        outline.sides().map(move |[a, b]| {
            let [x, y] = minus(b, a).map(i32::signum);
            Self { facing: [y, -x], kind, segment: Rect::between(a, b) }
        })
    }

    /// A doorway on every side that is long enough, at least `margin` from its corners.
    pub fn all_round(outline: &GridPolygon, kind: DoorKind, margin: i32) -> Vec<Self> {
        Self::sides(outline, kind).filter_map(|side| side.inset(margin)).collect()
    }

    /// Returns `None` if the two ends are not on one side.
    pub fn between(outline: &GridPolygon, kind: DoorKind, [from, to]: [Xy; 2]) -> Option<Self> {
        let segment = Rect::between(from, to);
        Self::sides(outline, kind).find(|side| side.segment.contains(segment)).map(|side| Self { segment, ..side })
    }

    /// A doorway that its door fills exactly. The ends determine the door's length.
    pub fn fixed(outline: &GridPolygon, kind: DoorKind, ends: [Xy; 2]) -> Option<Self> {
        let length = Rect::between(ends[0], ends[1]).size().iter().sum();
        Self::between(outline, DoorKind { length, ..kind }, ends)
    }

    /// Shortens the doorway at both ends. Returns `None` if the door would not fit.
    pub fn inset(self, margin: i32) -> Option<Self> {
        let along = self.along(margin);
        let segment = Rect { low: plus(self.segment.low, along), high: minus(self.segment.high, along) };
        (segment.size()[self.axis()] >= self.kind.length).then_some(Self { segment, ..self })
    }

    /// The axis that the doorway runs along.
    pub fn axis(self) -> usize {
        usize::from(self.facing[0] != 0)
    }

    pub fn along(self, length: i32) -> Xy {
        [self.facing[1].abs() * length, self.facing[0].abs() * length]
    }

    /// The possible positions of the door's lower end.
    pub fn starts(self) -> Rect {
        Rect { high: minus(self.segment.high, self.along(self.kind.length)), ..self.segment }
    }

    pub fn door_at(self, start: Xy) -> Rect {
        Rect { low: start, high: plus(start, self.along(self.kind.length)) }
    }

    pub fn admits(self, door: Rect) -> bool {
        self.segment.contains(door) && door == self.door_at(door.low)
    }

    pub fn moved(self, by: Xy) -> Self {
        Self { segment: self.segment.moved(by), ..self }
    }

    pub fn turned(self, turn: GridTurn) -> Self {
        Self { facing: turn.apply(self.facing), segment: self.segment.turned(turn), ..self }
    }

    pub fn leads_to(self, next: Self, requirement: DoorRequirement) -> bool {
        plus(self.facing, next.facing) == [0; 2] && self.kind.leads_to(next.kind, requirement)
    }

    /// Groups collinear doorways, and orders them along their line.
    fn sort_key(self) -> (Xy, i32, i32) {
        (self.facing, self.segment.low[1 - self.axis()], self.segment.low[self.axis()])
    }

    /// The same door positions in as few doorways as possible, in a canonical order.
    pub fn merged(mut doorways: Vec<Self>) -> Vec<Self> {
        doorways.sort_unstable_by_key(|doorway| (doorway.kind, doorway.sort_key()));
        doorways.dedup_by(|next, last| {
            let is_in_line = (next.kind, next.facing, next.sort_key().1) == (last.kind, last.facing, last.sort_key().1);
            let goes_on = is_in_line && next.starts().distance(last.starts()) <= 1;
            if goes_on {
                last.segment = last.segment.join(next.segment);
            }
            goes_on
        });
        doorways
    }

    /// An upper bound on the number of doors that fit side by side. Counting may stop at `enough`.
    pub fn capacity(doorways: impl Iterator<Item = Self>, enough: usize) -> usize {
        let mut doorways: Vec<Self> = doorways.collect();
        // Several rooms can meet at a point.
        if doorways.iter().any(|doorway| doorway.kind.length == 0) {
            return usize::MAX;
        }
        doorways.sort_unstable_by_key(|doorway| doorway.sort_key());
        let on_line = |line: &[Self]| {
            let end_of_next = |from: i32| {
                let end = |doorway: &Self| {
                    let end = from.max(doorway.segment.low[doorway.axis()]) + doorway.kind.length;
                    (end <= doorway.segment.high[doorway.axis()]).then_some(end)
                };
                line.iter().filter_map(end).min()
            };
            match line {
                [only] => (only.segment.size()[only.axis()] / only.kind.length) as usize,
                _ => std::iter::successors(end_of_next(i32::MIN), |&end| end_of_next(end)).take(enough).count(),
            }
        };
        doorways.chunk_by(|a, b| (a.facing, a.sort_key().1) == (b.facing, b.sort_key().1)).map(on_line).sum()
    }
}
