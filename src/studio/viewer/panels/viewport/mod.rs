//! The panel that shows the design, and passes hovers and clicks on to the studio.

mod captions;
mod overlays;

use bevy_egui::egui::{Pos2, Sense, Ui};

use crate::studio::command::Command;
use crate::studio::scene::PickRay;
use crate::studio::viewer::interface::Interface;

impl Interface {
    pub fn viewport(&mut self, ui: &mut Ui) {
        let state = self.state.clone();
        let viewport = &mut self.viewport;
        viewport.rect = ui.available_rect_before_wrap();
        let response = ui.allocate_rect(viewport.rect, Sense::click_and_drag());
        self.landmarks.push(("design".to_owned(), viewport.rect.center()));
        viewport.handle_pointer(ui, &response);
        if let Some(design) = &state.design {
            let is_rewound =
                state.history.as_ref().is_some_and(|history| history.cursor < history.branches[history.branch]);
            viewport.follow_design(design, is_rewound || state.progress.best.is_some() && state.history.is_none());
        }

        let pick_ray = |position: Pos2| PickRay {
            ray: viewport.camera.ray(viewport.to_view(position)),
            explosion: viewport.explosion,
            section: viewport.plane(&state),
        };
        let clicked = response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
            .map(|position| (position, pick_ray(position)));
        // Picking is repeated when the pointer moves, and when the design under it has changed.
        let hover = (
            response.hover_pos().filter(|_| !response.dragged() && self.screenshot_path.is_none()).map(pick_ray),
            state.drawings,
        );
        let has_moved = viewport
            .last_hover
            .replace(hover)
            .is_none_or(|last| last.0 != hover.0 || (hover.0.is_some() && last.1 != hover.1));
        if has_moved {
            self.send(Command::Hover(hover.0));
        }
        if let Some((position, pick_ray)) = clicked {
            self.viewport.anchor = position;
            self.send(Command::Select(Some(pick_ray)));
        }
        self.captions(ui);
        if self.screenshot_path.is_none() {
            self.overlays(ui);
        }
    }
}
