//! Points and axis-aligned rectangles on the grid. All the geometry of rooms is in integers, so it is exact.

/// A point or an offset, in steps of the grid.
pub(crate) type Xy = [i32; 2];

/// Beyond every layout, and still safe to add to any coordinate.
pub(crate) const INFINITE: i32 = 1 << 29;

pub(crate) fn plus(a: Xy, b: Xy) -> Xy {
    [a[0] + b[0], a[1] + b[1]]
}

pub(crate) fn minus(a: Xy, b: Xy) -> Xy {
    [a[0] - b[0], a[1] - b[1]]
}

/// One of the eight symmetries of the grid: an optional reflection in the y axis, then quarter turns anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct GridTurn {
    pub quarters: u8,
    pub is_mirrored: bool,
}

impl GridTurn {
    /// All eight turns, in the order of a template's variants.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..8).map(|index| Self { quarters: index % 4, is_mirrored: index >= 4 })
    }

    /// The index, among the variants of all templates, of `template` under this turn.
    pub fn variant_of(self, template: usize) -> usize {
        8 * template + 4 * usize::from(self.is_mirrored) + usize::from(self.quarters)
    }

    pub fn apply(self, [x, y]: Xy) -> Xy {
        (0..self.quarters).fold([if self.is_mirrored { -x } else { x }, y], |[x, y], _| [-y, x])
    }
}

/// A closed rectangle, which may be a segment or a point. It stands for a part of the plane, or for a set of offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rect {
    pub low: Xy,
    pub high: Xy,
}

impl Rect {
    pub fn point(at: Xy) -> Self {
        Self { low: at, high: at }
    }

    pub fn between(a: Xy, b: Xy) -> Self {
        Self::point(a).join(Self::point(b))
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            low: [self.low[0].min(other.low[0]), self.low[1].min(other.low[1])],
            high: [self.high[0].max(other.high[0]), self.high[1].max(other.high[1])],
        }
    }

    pub fn size(self) -> Xy {
        minus(self.high, self.low)
    }

    pub fn area(self) -> i64 {
        self.size().map(i64::from).iter().product()
    }

    pub fn centre(self) -> [f64; 2] {
        plus(self.low, self.high).map(|twice| f64::from(twice) / 2.0)
    }

    /// The corners, anticlockwise.
    pub fn corners(self) -> [Xy; 4] {
        [self.low, [self.high[0], self.low[1]], self.high, [self.low[0], self.high[1]]]
    }

    pub fn moved(self, by: Xy) -> Self {
        self.sum(Self::point(by))
    }

    pub fn grown(self, by: i32) -> Self {
        self.sum(Self { low: [-by; 2], high: [by; 2] })
    }

    pub fn turned(self, turn: GridTurn) -> Self {
        Self::between(turn.apply(self.low), turn.apply(self.high))
    }

    pub fn negated(self) -> Self {
        Self { low: minus([0; 2], self.high), high: minus([0; 2], self.low) }
    }

    /// The Minkowski sum.
    pub fn sum(self, other: Self) -> Self {
        Self { low: plus(self.low, other.low), high: plus(self.high, other.high) }
    }

    /// The intersection. If that is empty, its size along some axis is minus the gap between the rectangles.
    fn raw_intersection(self, other: Self) -> Self {
        Self {
            low: [self.low[0].max(other.low[0]), self.low[1].max(other.low[1])],
            high: [self.high[0].min(other.high[0]), self.high[1].min(other.high[1])],
        }
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        Some(self.raw_intersection(other)).filter(|both| both.low[0] <= both.high[0] && both.low[1] <= both.high[1])
    }

    pub fn contains(self, other: Self) -> bool {
        self.raw_intersection(other) == other
    }

    /// The shorter side of the intersection: 0 if the rectangles only touch, and negative if they are apart.
    pub fn depth(self, other: Self) -> i32 {
        let [x, y] = self.raw_intersection(other).size();
        x.min(y)
    }

    /// The Manhattan distance.
    pub fn distance(self, other: Self) -> i64 {
        self.raw_intersection(other).size().iter().map(|&side| i64::from(-side).max(0)).sum()
    }

    pub fn nearest_to(self, point: Xy) -> Xy {
        [0, 1].map(|axis| point[axis].clamp(self.low[axis], self.high[axis]))
    }

    /// The offsets at which `moving` would overlap this rectangle.
    pub fn no_fit_offsets(self, moving: Self) -> Self {
        self.sum(moving.negated()).grown(-1)
    }

    /// Passes the points that are not in `hole` to `keep`, as up to four rectangles.
    pub fn without(mut self, hole: Self, mut keep: impl FnMut(Self)) {
        let Some(hole) = self.intersection(hole) else { return keep(self) };
        for axis in 0..2 {
            let (mut before, mut after) = (self, self);
            (before.high[axis], after.low[axis]) = (hole.low[axis] - 1, hole.high[axis] + 1);
            [before, after].into_iter().filter(|piece| piece.low[axis] <= piece.high[axis]).for_each(&mut keep);
            (self.low[axis], self.high[axis]) = (hole.low[axis], hole.high[axis]);
        }
    }
}
