//! Simple polygons with their corners on the grid, and their decomposition into rectangles.

use super::rect::{GridTurn, INFINITE, Rect, Xy, minus};

/// The work on a pair of shapes grows with the fourth power of this.
const MAX_CORNERS: usize = 200;
/// A slanting side of a site becomes a staircase, and the search tests each of its steps in every move.
const MAX_STAIR_STEPS: i32 = 2000;

/// The corners run anticlockwise, and none lies on a straight side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct GridPolygon {
    corners: Vec<Xy>,
}

/// Why a polygon is invalid, and the index of the given corner at which that shows.
pub(crate) struct PolygonError {
    pub corner: usize,
    pub cause: String,
}

fn cross(origin: Xy, a: Xy, b: Xy) -> i64 {
    let [[ax, ay], [bx, by]] = [a, b].map(|point| minus(point, origin).map(i64::from));
    ax * by - ay * bx
}

fn segments_touch([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> bool {
    let straddles = |a, b, c, d| cross(a, b, c).signum() * cross(a, b, d).signum() <= 0;
    Rect::between(a, b).intersection(Rect::between(c, d)).is_some() && straddles(a, b, c, d) && straddles(c, d, a, b)
}

impl GridPolygon {
    /// Corners may run in either direction. Repeated and collinear corners are dropped.
    pub fn new(given: &[Xy], may_slant: bool) -> Result<Self, PolygonError> {
        let error = |corner, cause: &str| Err(PolygonError { corner, cause: cause.to_owned() });
        if given.len() > MAX_CORNERS {
            return error(MAX_CORNERS, &format!("an outline may have at most {MAX_CORNERS} corners"));
        }
        let distinct: Vec<usize> = (0..given.len()).filter(|&n| given[n] != given[(n + 1) % given.len()]).collect();
        let bends = |&n: &usize| {
            let [before, at, after] = [distinct.len() - 1, 0, 1].map(|by| given[distinct[(n + by) % distinct.len()]]);
            cross(before, at, after) != 0 || !Rect::between(before, after).contains(Rect::point(at))
        };
        let kept: Vec<usize> = (0..distinct.len()).filter(bends).map(|n| distinct[n]).collect();
        if kept.len() < 3 {
            return error(0, "the outline encloses nothing");
        }
        let mut outline = Self { corners: kept.iter().map(|&n| given[n]).collect() };
        let (sides, mut steps): (Vec<[Xy; 2]>, i32) = (outline.sides().collect(), 0);
        for (n, &[a, b]) in sides.iter().enumerate() {
            let slants = a[0] != b[0] && a[1] != b[1];
            steps += if slants { (a[1] - b[1]).abs() } else { 0 };
            if slants && !may_slant {
                return error(kept[n], "the side from this corner to the next runs along neither x nor y");
            } else if steps > MAX_STAIR_STEPS {
                let cause = format!("slanting sides may rise by at most {MAX_STAIR_STEPS} steps of the grid");
                return error(kept[n], &cause);
            }
            let doubles_back = cross(a, b, sides[(n + 1) % sides.len()][1]) == 0;
            let mut apart = sides[..n.saturating_sub(1)].iter().skip(usize::from(n + 1 == sides.len()));
            if doubles_back || apart.any(|&other| segments_touch([a, b], other)) {
                return error(kept[n], "the outline crosses or touches itself, on the side from this corner");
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

    pub fn sides(&self) -> impl Iterator<Item = [Xy; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
    }

    pub fn bounds(&self) -> Rect {
        self.corners.iter().map(|&corner| Rect::point(corner)).fold(Rect::point(self.corners[0]), Rect::join)
    }

    pub fn turned(&self, turn: GridTurn) -> Self {
        let mut corners: Vec<Xy> = self.corners.iter().map(|&corner| turn.apply(corner)).collect();
        if turn.is_mirrored {
            corners.reverse();
        }
        Self { corners }
    }

    /// The corners in a form that is equal for two polygons exactly if one is a translation of the other.
    pub fn normalised(&self) -> Vec<Xy> {
        let low = self.bounds().low;
        let mut corners: Vec<Xy> = self.corners.iter().map(|&corner| minus(corner, low)).collect();
        let first = (0..corners.len()).min_by_key(|&n| corners[n]).unwrap_or(0);
        corners.rotate_left(first);
        corners
    }

    /// Horizontal bands from bottom to top, each with the values of x at which its runs of whole cells begin and end.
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

    /// Rectangles that cover the grid cells that lie wholly inside.
    pub fn inside(&self) -> Vec<Rect> {
        merge_bands(self.bands())
    }

    /// Rectangles that cover all other cells.
    pub fn outside(&self) -> Vec<Rect> {
        let Rect { low, high } = self.bounds();
        let [below, above] = [[-INFINITE, low[1]], [high[1], INFINITE]].map(|band| (band, Vec::new()));
        let bands = [below].into_iter().chain(self.bands()).chain([above]);
        merge_bands(bands.map(|(band, ends)| (band, [&[-INFINITE], &ends[..], &[INFINITE]].concat())).collect())
    }
}

/// A rectangle for each run of cells in each band. Equal runs in consecutive bands are merged.
fn merge_bands(bands: Vec<([i32; 2], Vec<i32>)>) -> Vec<Rect> {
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
