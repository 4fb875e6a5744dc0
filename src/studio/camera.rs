//! An orbiting camera with z up. Drawing and picking both use its one matrix.

use nalgebra::{Isometry3, Matrix4, Point2, Translation3, UnitQuaternion};

use crate::collide::Ray;
use crate::geometry::{Bounds, Point, Vector};

/// How many half-heights of the view the eye stands back. More gives less perspective.
const STAND_BACK: f64 = 4.0;
/// How much of the view a framed design fills.
const FILL: f64 = 0.86;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Corner,
    Front,
    Side,
    Top,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    target: Point,
    /// Half the height of the view, at the target.
    reach: f64,
    /// In degrees: round z from the front, and up from level.
    azimuth: f64,
    elevation: f64,
    pub is_orthographic: bool,
    /// What must not be clipped: a centre and a radius.
    subject: (Point, f64),
}

impl Camera {
    pub fn new(view: View) -> Self {
        let is_orthographic = view != View::Corner;
        let mut camera = Self {
            target: Point::origin(),
            reach: 1.0,
            azimuth: 0.0,
            elevation: 0.0,
            is_orthographic,
            subject: (Point::origin(), 1.0),
        };
        camera.look(view);
        camera
    }

    pub fn look(&mut self, view: View) {
        (self.azimuth, self.elevation) = match view {
            View::Corner => (52.0, 24.0),
            View::Front => (0.0, 0.0),
            View::Side => (90.0, 0.0),
            View::Top => (0.0, 90.0),
        };
    }

    /// Takes the camera's axes (right, up, back) to the design's.
    pub fn attitude(&self) -> UnitQuaternion<f64> {
        UnitQuaternion::from_euler_angles((90.0 - self.elevation).to_radians(), 0.0, self.azimuth.to_radians())
    }

    /// Keeps all of `bounds` between the near and the far limit, without moving.
    pub fn attend_to(&mut self, bounds: &Bounds) {
        self.subject = (bounds.centre(), (bounds.size().norm() / 2.0).max(f64::MIN_POSITIVE));
    }

    /// Brings all `points` into a view that is `aspect` times as wide as high.
    pub fn frame(&mut self, points: &[Point], aspect: f64) {
        self.attend_to(&Bounds::around(points.iter().copied()));
        let seen: Vec<Point> = points.iter().map(|point| self.attitude().inverse() * point).collect();
        let middle = Bounds::around(seen.iter().copied()).centre();
        let needed = seen.iter().map(|point| point - middle).map(|offset| {
            (offset.x.abs() / aspect).max(offset.y.abs()) / FILL
                + if self.is_orthographic { 0.0 } else { offset.z / STAND_BACK }
        });
        (self.target, self.reach) = (self.attitude() * middle, needed.fold(1e-6 * self.subject.1, f64::max));
    }

    pub fn orbit(&mut self, round: f64, up: f64) {
        self.azimuth = (self.azimuth + round).rem_euclid(360.0);
        self.elevation = (self.elevation + up).clamp(-90.0, 90.0);
    }

    /// Moves the design right and up, in half-heights of the view.
    pub fn pan(&mut self, right: f64, up: f64) {
        self.target -= self.attitude() * Vector::new(right, up, 0.0) * self.reach;
    }

    /// Enlarges the design about a point of the view, given in half-heights from its middle.
    pub fn zoom(&mut self, factor: f64, about: Point2<f64>) {
        self.pan(-about.x, -about.y);
        self.reach = (self.reach / factor).clamp(1e-4 * self.subject.1, 1e2 * self.subject.1);
        self.pan(about.x, about.y);
    }

    fn pose(&self) -> Isometry3<f64> {
        let clear_of_all = (self.subject.0 - self.target).norm() + 2.0 * self.subject.1;
        let back = if self.is_orthographic { clear_of_all } else { STAND_BACK * self.reach };
        Isometry3::from_parts(self.target.into(), self.attitude()) * Translation3::new(0.0, 0.0, back)
    }

    /// Takes the design's coordinates to half-heights of the view, and to a depth that falls from 1
    /// near the eye to 0 far away.
    pub fn matrix(&self) -> Matrix4<f64> {
        let pose = self.pose();
        let projection = if self.is_orthographic {
            let (k, far) = (1.0 / self.reach, 2.0 * (pose.translation.vector - self.target.coords).norm());
            Matrix4::new(k, 0.0, 0.0, 0.0, 0.0, k, 0.0, 0.0, 0.0, 0.0, 1.0 / far, 1.0, 0.0, 0.0, 0.0, 1.0)
        } else {
            let (k, near) = (STAND_BACK, self.reach / 100.0);
            Matrix4::new(k, 0.0, 0.0, 0.0, 0.0, k, 0.0, 0.0, 0.0, 0.0, 0.0, near, 0.0, 0.0, -1.0, 0.0)
        };
        projection * pose.inverse().to_homogeneous()
    }

    /// The line of sight through a point of the view, given in half-heights from its middle.
    pub fn ray(&self, through: Point2<f64>) -> Ray {
        let ray = if self.is_orthographic {
            Ray { origin: (through * self.reach).coords.push(0.0).into(), direction: -Vector::z() }
        } else {
            Ray { origin: Point::origin(), direction: through.coords.push(-STAND_BACK) }
        };
        Ray { origin: self.pose() * ray.origin, direction: self.pose() * ray.direction }
    }
}

/// The points that lie furthest in each of 26 directions. A view that holds them very nearly holds all.
pub(crate) fn outermost(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let steps = (0..27).filter(|&code| code != 13).map(|code| [code % 3, code / 3 % 3, code / 9]);
    let mut points = points.into_iter();
    let Some(first) = points.next() else { return Vec::new() };
    let start = |step: [i32; 3]| Vector::from(step.map(|step| f64::from(step - 1)));
    let mut furthest: Vec<(Vector, f64, Point)> =
        steps.map(start).map(|way| (way, way.dot(&first.coords), first)).collect();
    for point in points {
        for (way, reach, best) in &mut furthest {
            let distance = way.dot(&point.coords);
            if distance > *reach {
                (*reach, *best) = (distance, point);
            }
        }
    }
    furthest.into_iter().map(|(_, _, point)| point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: Bounds = Bounds { min: Point::new(1.0, 2.0, 3.0), max: Point::new(9.0, 4.0, 4.0) };

    fn cameras() -> impl Iterator<Item = Camera> {
        [View::Corner, View::Front, View::Side, View::Top].into_iter().map(|view| {
            let mut camera = Camera::new(view);
            camera.frame(&BOUNDS.corners(), 1.5);
            camera
        })
    }

    #[test]
    fn a_framed_box_fills_the_view_and_each_corner_lies_on_the_ray_through_its_image() {
        for camera in cameras() {
            let images = BOUNDS.corners().map(|corner| camera.matrix().transform_point(&corner));
            let widest = images.iter().map(|image| (image.x.abs() / 1.5).max(image.y.abs())).fold(0.0, f64::max);
            assert!((widest - FILL).abs() < 1e-9 && images.iter().all(|image| (0.0..1.0).contains(&image.z)));
            for (corner, image) in BOUNDS.corners().into_iter().zip(images) {
                let ray = camera.ray(image.xy());
                assert!((corner - ray.origin).normalize().dot(&ray.direction.normalize()) > 1.0 - 1e-12);
            }
        }
    }

    #[test]
    fn z_is_up_from_the_front_and_y_is_up_from_above() {
        assert!((Camera::new(View::Front).attitude() * Vector::y() - Vector::z()).norm() < 1e-12);
        assert!((Camera::new(View::Top).attitude() * Vector::y() - Vector::y()).norm() < 1e-12);
    }

    #[test]
    fn zooming_keeps_the_point_under_the_pointer_where_it_is() {
        for mut camera in cameras() {
            let point = camera.target + camera.attitude() * Vector::new(0.7, -0.2, 0.0) * camera.reach;
            camera.zoom(3.0, Point2::new(0.7, -0.2));
            assert!((camera.matrix().transform_point(&point).xy() - Point2::new(0.7, -0.2)).norm() < 1e-9);
        }
    }
}
