//! Simple polygons with their corners on the grid, and the rectangles that make them up.

use super::rect::{FAR, Rect, Turn, Xy, minus};

/// The work on a pair of shapes grows with the fourth power of this.
const MOST_CORNERS: usize = 200;
/// A slanting side of a site is followed in steps, and the search looks at each of them in every move.
const MOST_STEPS: i32 = 2000;

/// Its corners run anticlockwise, and it bends at each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outline {
    corners: Vec<Xy>,
}

/// What is wrong with an outline, and at which of the corners that were given.
pub(crate) struct Flaw {
    pub corner: usize,
    pub cause: String,
}

fn cross(origin: Xy, a: Xy, b: Xy) -> i64 {
    let [[ax, ay], [bx, by]] = [a, b].map(|point| minus(point, origin).map(i64::from));
    ax * by - ay * bx
}

fn touch([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> bool {
    let straddles = |a, b, c, d| cross(a, b, c).signum() * cross(a, b, d).signum() <= 0;
    Rect::between(a, b).meet(Rect::between(c, d)).is_some() && straddles(a, b, c, d) && straddles(c, d, a, b)
}

impl Outline {
    /// Corners may run either way. Those that repeat the one before, or lie on a straight side, are dropped.
    pub fn new(given: &[Xy], may_slant: bool) -> Result<Self, Flaw> {
        let flaw = |corner, cause: &str| Err(Flaw { corner, cause: cause.to_owned() });
        if given.len() > MOST_CORNERS {
            return flaw(MOST_CORNERS, &format!("an outline may have at most {MOST_CORNERS} corners"));
        }
        let distinct: Vec<usize> = (0..given.len()).filter(|&n| given[n] != given[(n + 1) % given.len()]).collect();
        let bends = |&n: &usize| {
            let [before, at, after] = [distinct.len() - 1, 0, 1].map(|by| given[distinct[(n + by) % distinct.len()]]);
            cross(before, at, after) != 0 || !Rect::between(before, after).holds(Rect::point(at))
        };
        let kept: Vec<usize> = (0..distinct.len()).filter(bends).map(|n| distinct[n]).collect();
        if kept.len() < 3 {
            return flaw(0, "the outline encloses nothing");
        }
        let mut outline = Self { corners: kept.iter().map(|&n| given[n]).collect() };
        let (sides, mut steps): (Vec<[Xy; 2]>, i32) = (outline.sides().collect(), 0);
        for (n, &[a, b]) in sides.iter().enumerate() {
            let slants = a[0] != b[0] && a[1] != b[1];
            steps += if slants { (a[1] - b[1]).abs() } else { 0 };
            if slants && !may_slant {
                return flaw(kept[n], "the side from this corner to the next runs along neither x nor y");
            } else if steps > MOST_STEPS {
                return flaw(kept[n], &format!("slanting sides may rise by at most {MOST_STEPS} steps of the grid"));
            }
            let doubles_back = cross(a, b, sides[(n + 1) % sides.len()][1]) == 0;
            let mut apart = sides[..n.saturating_sub(1)].iter().skip(usize::from(n + 1 == sides.len()));
            if doubles_back || apart.any(|&other| touch([a, b], other)) {
                return flaw(kept[n], "the outline crosses or touches itself, on the side from this corner");
            }
        }
        if sides.iter().map(|&[a, b]| cross(sides[0][0], a, b)).sum::<i64>() < 0 {
            outline.corners.reverse();
        }
        Ok(outline)
    }

    pub fn corners(&self) -> &[Xy] {
        &self.corners
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = [Xy; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
    }

    pub(super) fn bounds(&self) -> Rect {
        self.corners.iter().map(|&corner| Rect::point(corner)).fold(Rect::point(self.corners[0]), Rect::join)
    }

    pub(super) fn turned(&self, turn: Turn) -> Self {
        let mut corners: Vec<Xy> = self.corners.iter().map(|&corner| turn.of(corner)).collect();
        if turn.is_mirrored {
            corners.reverse();
        }
        Self { corners }
    }

    /// The same for two outlines if one is the other, moved.
    pub(super) fn form(&self) -> Vec<Xy> {
        let low = self.bounds().low;
        let mut corners: Vec<Xy> = self.corners.iter().map(|&corner| minus(corner, low)).collect();
        let first = (0..corners.len()).min_by_key(|&n| corners[n]).unwrap_or(0);
        corners.rotate_left(first);
        corners
    }

    /// Bands from bottom to top, each with the values of x at which whole squares of the grid begin and end.
    fn bands(&self) -> Vec<([i32; 2], Vec<i32>)> {
        let mut levels: Vec<i32> = self.corners.iter().map(|corner| corner[1]).collect();
        levels.extend(self.sides().filter(|[a, b]| a[0] != b[0]).flat_map(|[a, b]| a[1].min(b[1])..a[1].max(b[1])));
        levels.sort_unstable();
        levels.dedup();
        let band = |band: [i32; 2]| {
            let spans = |[a, b]: &[Xy; 2]| a[1].min(b[1]) <= band[0] && band[1] <= a[1].max(b[1]);
            let x_at = |[a, b]: [Xy; 2], y: i32| {
                f64::from(a[0]) + f64::from(b[0] - a[0]) * f64::from(y - a[1]) / f64::from(b[1] - a[1])
            };
            let mut walls: Vec<[f64; 2]> = self.sides().filter(spans).map(|side| band.map(|y| x_at(side, y))).collect();
            walls.sort_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
            let within = |[a, b]: &[[f64; 2]; 2]| [a[0].max(a[1]).ceil() as i32, b[0].min(b[1]).floor() as i32];
            (band, walls.as_chunks().0.iter().map(within).filter(|[from, to]| from < to).flatten().collect())
        };
        levels.windows(2).map(|pair| band([pair[0], pair[1]])).collect()
    }

    /// The squares of the grid that lie wholly inside.
    pub(super) fn inside(&self) -> Vec<Rect> {
        stacked(self.bands())
    }

    /// All other ground.
    pub(super) fn outside(&self) -> Vec<Rect> {
        let Rect { low, high } = self.bounds();
        let bands =
            [([-FAR, low[1]], Vec::new())].into_iter().chain(self.bands()).chain([([high[1], FAR], Vec::new())]);
        stacked(bands.map(|(band, ends)| (band, [&[-FAR], &ends[..], &[FAR]].concat())).collect())
    }
}

/// A rectangle for each pair of ends in each band, or one for several that stand on each other.
fn stacked(bands: Vec<([i32; 2], Vec<i32>)>) -> Vec<Rect> {
    let (mut done, mut growing): (Vec<Rect>, Vec<Rect>) = (Vec::new(), Vec::new());
    for ([bottom, top], ends) in bands {
        let grow = |&[from, to]: &[i32; 2]| {
            let below = growing.iter().position(|rect| (rect.low[0], rect.high[0]) == (from, to));
            Rect { low: below.map_or([from, bottom], |below| growing.remove(below).low), high: [to, top] }
        };
        let next = ends.as_chunks().0.iter().map(grow).collect();
        done.extend(std::mem::replace(&mut growing, next));
    }
    [done, growing].concat()
}
