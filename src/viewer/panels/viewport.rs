//! The room in which the design is drawn: the camera, and what the pointer does there.

use bevy_egui::egui::{PointerButton, Pos2, Rect, Response, Sense, Ui};
use nalgebra::{Matrix4, Point2};

use crate::geometry::{Bounds, Point, Vector};
use crate::studio::{Camera, Command, Figures, Sight, State, View, outermost};
use crate::viewer::interface::Interface;
use crate::viewer::render::Optics;

const DEGREES_PER_POINT: f64 = 0.4;
/// Scrolling this many points zooms by a factor of e.
const SCROLL_PER_ZOOM: f64 = 300.0;
/// The share of an explosion that the camera makes room for. Pieces move by their middles, which are not outermost.
const FRAMED_FLIGHT: f64 = 0.85;

pub struct Viewport {
    pub rect: Rect,
    pub camera: Camera,
    /// Whether the camera keeps the whole design in view. Panning or zooming ends that.
    pub follows: bool,
    pub shows_edges: bool,
    pub explosion: f64,
    pub section: Section,
    /// Where the selection was clicked.
    pub anchor: Pos2,
    /// The opening that the camera was set up for, and what it has kept in view since the design was last at rest.
    opening: u64,
    framed: Vec<Point>,
    last_hover: Option<(Option<Sight>, u64)>,
}

pub struct Section {
    pub is_on: bool,
    pub axis: usize,
    /// How far through the design the plane is.
    pub share: f64,
    pub keeps_far_side: bool,
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            rect: Rect::from_min_size(Pos2::ZERO, [1.0, 1.0].into()),
            camera: Camera::new(View::Corner),
            follows: true,
            shows_edges: true,
            explosion: 0.0,
            section: Section { is_on: false, axis: 0, share: 0.5, keeps_far_side: false },
            anchor: Pos2::ZERO,
            opening: 0,
            framed: Vec::new(),
            last_hover: None,
        }
    }
}

impl Viewport {
    pub fn look(&mut self, view: View) {
        self.camera.look(view);
        (self.camera.is_orthographic, self.follows) = (view != View::Corner, true);
    }

    fn half_height(&self) -> f64 {
        f64::from(self.rect.height().max(1.0)) / 2.0
    }

    /// In half-heights from the middle, with y up.
    fn seen(&self, position: Pos2) -> Point2<f64> {
        let offset = position - self.rect.center();
        Point2::new(f64::from(offset.x), -f64::from(offset.y)) / self.half_height()
    }

    /// Nothing if it is behind the eye.
    pub fn on_screen(&self, point: &Point) -> Option<Pos2> {
        let seen = self.camera.matrix() * point.to_homogeneous();
        let [x, y] = [seen.x, -seen.y].map(|x| (x / seen.w * self.half_height()) as f32);
        (seen.w > 0.0).then(|| self.rect.center() + [x, y].into())
    }

    fn exploded(&self, bounds: &Bounds) -> Bounds {
        let margin = bounds.size() * self.explosion / 2.0;
        Bounds { min: bounds.min - margin, max: bounds.max + margin }
    }

    fn plane(&self, state: &State) -> Option<(Vector, f64)> {
        let Section { is_on, axis, share, keeps_far_side } = self.section;
        let bounds = self.exploded(&state.figures.as_ref().filter(|_| is_on)?.bounds);
        // Off any round number, where the plane would be likely to lie in a face.
        let place = bounds.min[axis] + bounds.size()[axis] * (share * 1.0004 - 0.0001);
        let sign = if keeps_far_side { -1.0 } else { 1.0 };
        Some((Vector::ith(axis, sign), sign * place))
    }

    pub fn optics(&self, window: Rect, state: &State) -> Optics {
        let (half_width, half_height) = (f64::from(window.width()) / 2.0, f64::from(window.height()) / 2.0);
        let offset = self.rect.center() - window.center();
        let size = Vector::new(self.half_height() / half_width, self.half_height() / half_height, 1.0);
        let into_window = Matrix4::new_nonuniform_scaling(&size).append_translation(&Vector::new(
            f64::from(offset.x) / half_width,
            -f64::from(offset.y) / half_height,
            0.0,
        ));
        Optics {
            clip: into_window * self.camera.matrix(),
            attitude: self.camera.attitude(),
            explosion: self.explosion,
            section: self.plane(state),
            is_one_part: state.figures.as_ref().is_some_and(|figures| figures.parts == 1),
            shows_edges: self.shows_edges,
            is_orthographic: self.camera.is_orthographic,
        }
    }

    /// Starts afresh for a new document, and keeps the design in view. While the design is changing, the
    /// view only ever widens, so that it does not jitter.
    fn attend_to(&mut self, figures: &Figures, is_changing: bool) {
        if std::mem::replace(&mut self.opening, figures.opening) != figures.opening {
            self.look(if figures.is_flat { View::Top } else { View::Corner });
            (self.explosion, self.section.is_on, self.framed) = (0.0, false, Vec::new());
        }
        let earlier = if is_changing { &self.framed[..] } else { &[] };
        self.framed = outermost(earlier.iter().chain(&figures.frame).copied());
        // The design flies apart, and its container stays.
        let (centre, Bounds { min, max }) = (figures.bounds.centre(), figures.bounds);
        let flown = self
            .framed
            .iter()
            .map(|point| point.sup(&min).inf(&max))
            .map(|point| point + (point - centre) * FRAMED_FLIGHT * self.explosion);
        let frame: Vec<Point> = flown.chain(self.framed.iter().copied()).collect();
        self.camera.attend_to(&Bounds::around(frame.iter().copied()));
        if self.follows {
            self.camera.frame(&frame, f64::from(self.rect.width().max(1.0)) / 2.0 / self.half_height());
        }
    }

    fn steer(&mut self, ui: &Ui, response: &Response) {
        let drag = response.drag_delta();
        let (right, up) = (f64::from(drag.x), -f64::from(drag.y));
        if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            self.camera.orbit(-right * DEGREES_PER_POINT, -up * DEGREES_PER_POINT);
            self.follows = false;
        } else if response.dragged() {
            self.camera.pan(right / self.half_height(), up / self.half_height());
            self.follows = false;
        }
        let zoom = ui.input(|input| {
            (f64::from(input.smooth_scroll_delta.y) / SCROLL_PER_ZOOM).exp() * f64::from(input.zoom_delta())
        });
        if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
            self.camera.zoom(zoom, self.seen(pointer));
            self.follows = false;
        }
    }
}

impl Interface {
    pub fn viewport(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        let viewport = &mut self.viewport;
        viewport.rect = ui.available_rect_before_wrap();
        let response = ui.allocate_rect(viewport.rect, Sense::click_and_drag());
        self.landmarks.push(("design".to_owned(), viewport.rect.center()));
        viewport.steer(ui, &response);
        if let Some(figures) = &state.figures {
            let is_winding =
                state.history.as_ref().is_some_and(|history| history.cursor < history.branches[history.branch]);
            viewport.attend_to(figures, is_winding || state.progress.best.is_some() && state.history.is_none());
        }

        let sight = |position: Pos2| Sight {
            ray: viewport.camera.ray(viewport.seen(position)),
            explosion: viewport.explosion,
            section: viewport.plane(&state),
        };
        let clicked =
            response.interact_pointer_pos().filter(|_| response.clicked()).map(|position| (position, sight(position)));
        // The pointer is asked again when it moves, and when the design under it has changed.
        let hover = (
            response.hover_pos().filter(|_| !response.dragged() && self.picture_wanted.is_none()).map(sight),
            state.drawings,
        );
        let has_moved = viewport
            .last_hover
            .replace(hover)
            .is_none_or(|last| last.0 != hover.0 || (hover.0.is_some() && last.1 != hover.1));
        if has_moved {
            self.send(Command::Hover(hover.0));
        }
        if let Some((position, sight)) = clicked {
            self.viewport.anchor = position;
            self.send(Command::Select(Some(sight)));
        }
        self.captions(ui);
        if self.picture_wanted.is_none() {
            self.overlays(ui);
        }
    }
}
