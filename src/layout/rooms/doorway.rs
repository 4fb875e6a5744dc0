//! The stretches of an outline where doors may be, and which of them pair.

use serde::Deserialize;

use super::outline::Outline;
use super::rect::{Rect, Turn, Xy, minus, plus};

/// The ways in which a door can be passed, as seen from its own room.
#[derive(Clone, Copy, Debug, Default, Deserialize, serde::Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Way {
    #[default]
    Both,
    In,
    Out,
}

/// What a door is, wherever it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DoorKind {
    pub length: i32,
    /// A position among the graph's tags.
    pub tag: Option<usize>,
    pub way: Way,
}

/// What a passage asks of its doors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Demand {
    pub tag: Option<usize>,
    pub is_one_way: bool,
}

/// A door may be anywhere on this stretch of one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Doorway {
    /// One step out of the room.
    pub facing: Xy,
    pub kind: DoorKind,
    pub stretch: Rect,
}

impl DoorKind {
    /// Whether a passage can leave a room by it, or else enter.
    pub(super) fn suits(self, demand: Demand, is_leaving: bool) -> bool {
        let leads_on = self.way == if is_leaving { Way::Out } else { Way::In };
        (self.way == Way::Both || demand.is_one_way && leads_on) && (demand.tag.is_none() || demand.tag == self.tag)
    }

    /// Whether a passage can leave one room by it, and enter another by `next`.
    pub(super) fn leads_to(self, next: Self, demand: Demand) -> bool {
        (self.length, self.tag) == (next.length, next.tag) && self.suits(demand, true) && next.suits(demand, false)
    }
}

impl Doorway {
    fn sides(outline: &Outline, kind: DoorKind) -> impl Iterator<Item = Self> {
        outline.sides().map(move |[a, b]| {
            let [x, y] = minus(b, a).map(i32::signum);
            Self { facing: [y, -x], kind, stretch: Rect::between(a, b) }
        })
    }

    /// On every side that is long enough, at least `margin` from its corners.
    pub fn all_round(outline: &Outline, kind: DoorKind, margin: i32) -> Vec<Self> {
        Self::sides(outline, kind).filter_map(|side| side.inset(margin)).collect()
    }

    /// Nothing if the ends are not on one side.
    pub fn between(outline: &Outline, kind: DoorKind, [from, to]: [Xy; 2]) -> Option<Self> {
        let stretch = Rect::between(from, to);
        Self::sides(outline, kind).find(|side| side.stretch.holds(stretch)).map(|side| Self { stretch, ..side })
    }

    /// For just the one door with these ends, which give it its length.
    pub fn fixed(outline: &Outline, kind: DoorKind, ends: [Xy; 2]) -> Option<Self> {
        let length = Rect::between(ends[0], ends[1]).size().iter().sum();
        Self::between(outline, DoorKind { length, ..kind }, ends)
    }

    /// Shorter at both ends, if there is still room for the door.
    pub fn inset(self, margin: i32) -> Option<Self> {
        let stretch = Rect {
            low: plus(self.stretch.low, self.along(margin)),
            high: minus(self.stretch.high, self.along(margin)),
        };
        (stretch.size()[self.axis()] >= self.kind.length).then_some(Self { stretch, ..self })
    }

    /// The one that it runs along.
    pub(super) fn axis(self) -> usize {
        usize::from(self.facing[0] != 0)
    }

    pub(super) fn along(self, length: i32) -> Xy {
        [self.facing[1].abs() * length, self.facing[0].abs() * length]
    }

    /// Where the lower end of the door may be.
    pub(super) fn starts(self) -> Rect {
        Rect { high: minus(self.stretch.high, self.along(self.kind.length)), ..self.stretch }
    }

    pub(super) fn door_at(self, start: Xy) -> Rect {
        Rect { low: start, high: plus(start, self.along(self.kind.length)) }
    }

    pub(super) fn offers(self, door: Rect) -> bool {
        self.stretch.holds(door) && door == self.door_at(door.low)
    }

    pub(super) fn moved(self, by: Xy) -> Self {
        Self { stretch: self.stretch.moved(by), ..self }
    }

    pub(super) fn turned(self, turn: Turn) -> Self {
        Self { facing: turn.of(self.facing), stretch: self.stretch.turned(turn), ..self }
    }

    pub(super) fn leads_to(self, next: Self, demand: Demand) -> bool {
        plus(self.facing, next.facing) == [0; 2] && self.kind.leads_to(next.kind, demand)
    }

    /// Those of one line come together, in order along it.
    fn place(self) -> (Xy, i32, i32) {
        (self.facing, self.stretch.low[1 - self.axis()], self.stretch.low[self.axis()])
    }

    /// The same doors in as few doorways as can be, in an order that depends on nothing else.
    pub(super) fn merged(mut doorways: Vec<Self>) -> Vec<Self> {
        doorways.sort_unstable_by_key(|doorway| (doorway.kind, doorway.place()));
        doorways.dedup_by(|next, last| {
            let is_in_line = (next.kind, next.facing, next.place().1) == (last.kind, last.facing, last.place().1);
            let goes_on = is_in_line && next.starts().distance(last.starts()) <= 1;
            if goes_on {
                last.stretch = last.stretch.join(next.stretch);
            }
            goes_on
        });
        doorways
    }

    /// No more doors than these fit side by side. It may stop counting at `enough`.
    pub(super) fn capacity(doorways: impl Iterator<Item = Self>, enough: usize) -> usize {
        let mut doorways: Vec<Self> = doorways.collect();
        // Several rooms can meet at a point.
        if doorways.iter().any(|doorway| doorway.kind.length == 0) {
            return usize::MAX;
        }
        doorways.sort_unstable_by_key(|doorway| doorway.place());
        let on_line = |line: &[Self]| {
            let end_of_next = |from: i32| {
                let end = |doorway: &Self| {
                    let end = from.max(doorway.stretch.low[doorway.axis()]) + doorway.kind.length;
                    (end <= doorway.stretch.high[doorway.axis()]).then_some(end)
                };
                line.iter().filter_map(end).min()
            };
            match line {
                [only] => (only.stretch.size()[only.axis()] / only.kind.length) as usize,
                _ => std::iter::successors(end_of_next(i32::MIN), |&end| end_of_next(end)).take(enough).count(),
            }
        };
        doorways.chunk_by(|a, b| (a.facing, a.place().1) == (b.facing, b.place().1)).map(on_line).sum()
    }
}
