//! A layout as an architect would draw it.

mod building;

use nalgebra::{Point2, Vector2};

use crate::collide::nearest_on_segment;
use crate::design::{Colour, Door};
use crate::geometry::convex::Ring;
use crate::geometry::{Bounds, polygon};

/// How a plan is built up. Floors lie below z = 0, and walls stand on it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Walls {
    pub thickness: f64,
    pub height: f64,
    /// The height of door openings. If it is the walls' height, they have no lintels.
    pub door_height: f64,
    /// The thickness of the floors.
    pub floor: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct PlanArea {
    /// The label's text, or empty for no label.
    pub name: String,
    /// The outline, counter-clockwise.
    pub outline: Ring,
    pub colour: Option<Colour>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FloorPlan {
    pub walls: Walls,
    /// If true, the design's parts are the floors of `rooms`, in order, and walls are centred on their outlines. If
    /// false, the parts are the `furniture`, and walls stand outside the outlines.
    pub parts_are_rooms: bool,
    pub rooms: Vec<PlanArea>,
    /// Each door's `part` and `other` are indices into `rooms`.
    pub doors: Vec<Door>,
    pub furniture: Vec<PlanArea>,
    /// Columns and the like, as high as the walls.
    pub obstacles: Vec<Ring>,
    /// The areas that are kept free: use-spaces, and the ground in front of an entrance.
    pub clear: Vec<Ring>,
    pub places: Vec<(String, Point2<f64>)>,
    pub site: Option<Ring>,
}

impl PlanArea {
    pub fn nearest_side(&self, point: Point2<f64>) -> Option<(Point2<f64>, Point2<f64>)> {
        let distance = |&(a, b): &(Point2<f64>, Point2<f64>)| (nearest_on_segment(point, [a, b]) - point).norm();
        polygon::sides(&self.outline).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The centre and the size of a large axis-aligned rectangle inside the outline, where a label goes.
    pub fn label_space(&self) -> (Point2<f64>, Vector2<f64>) {
        // The intervals of the line `axis` = `at` that lie inside.
        let intervals = |axis: usize, at: f64| {
            let crossing = polygon::sides(&self.outline).filter(|(a, b)| (a[axis] > at) != (b[axis] > at));
            let mut cuts: Vec<f64> =
                crossing.map(|(a, b)| (a + (b - a) * ((at - a[axis]) / (b[axis] - a[axis])))[1 - axis]).collect();
            cuts.sort_by(f64::total_cmp);
            cuts.as_chunks::<2>().0.to_vec()
        };
        let through = |axis: usize, point: Point2<f64>| {
            intervals(axis, point[axis]).into_iter().find(|&[low, high]| (low..=high).contains(&point[1 - axis]))
        };
        let bounds = Bounds::of_flat(&self.outline);
        let levels = [0.5, 0.3, 0.7, 0.1, 0.9].map(|share| bounds.min.y + share * bounds.size().y);
        let starts = levels.into_iter().flat_map(|y| intervals(1, y).into_iter().map(move |x| (x, y)));
        let spaces = starts.filter_map(|([left, right], y)| {
            let x = left.midpoint(right);
            let [low, high] = through(0, Point2::new(x, y))?;
            let middle = Point2::new(x, low.midpoint(high));
            let [left, right] = through(1, middle)?;
            // A corner that juts into the rectangle cuts its width or its height, whichever leaves more area.
            let trimmed = |size: Vector2<f64>, corner: &Point2<f64>| {
                let reach = 2.0 * (corner - middle).abs();
                let [narrower, lower] = [Vector2::new(reach.x, size.y), Vector2::new(size.x, reach.y)];
                let kept = if narrower.product() > lower.product() { narrower } else { lower };
                if reach < 0.999 * size { kept } else { size }
            };
            let cross = Vector2::new(2.0 * (x - left).min(right - x), high - low);
            Some((middle, self.outline.iter().fold(cross, trimmed)))
        });
        let largest = spaces.reduce(|a, b| if b.1.product() > 1.001 * a.1.product() { b } else { a });
        largest.unwrap_or((bounds.centre().xy(), bounds.size().xy()))
    }
}

impl FloorPlan {
    /// The bounds of the plan, without the thickness of the walls.
    pub fn bounds(&self) -> Bounds {
        let outlines = self.rooms.iter().chain(&self.furniture).map(|area| &area.outline);
        let corners = outlines.chain(&self.obstacles).chain(&self.clear).chain(&self.site).flatten();
        Bounds::of_flat(corners.chain(self.places.iter().map(|place| &place.1)))
    }

    /// The rooms or the furniture, whichever the design's parts are.
    pub fn parts(&self) -> &[PlanArea] {
        if self.parts_are_rooms { &self.rooms } else { &self.furniture }
    }

    pub fn new(walls: Walls, parts_are_rooms: bool) -> Self {
        Self { walls, parts_are_rooms, ..Self::default() }
    }
}
