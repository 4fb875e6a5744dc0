//! Screenshots: of the design when the user asks, and of the whole window for `--screenshot`.

use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use bevy::image::ImageFormat;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::RequestRedraw;

use super::interface::Interface;
use crate::Error;
use crate::job::{file, has_extension};
use crate::studio::command::Command;

/// How many frames to wait after the last change, so that the layout, meshes and fades have finished.
const SETTLING_FRAMES: u32 = 8;

/// Carries an error out of the app, which `App::run` consumes.
#[derive(Resource, Clone, Default)]
pub(super) struct ExitError(Arc<Mutex<Option<Error>>>);

impl ExitError {
    pub fn replace(&self, error: Option<Error>) -> Option<Error> {
        self.0.lock().ok().and_then(|mut slot| std::mem::replace(&mut slot, error))
    }
}

#[derive(Resource)]
pub(super) struct Capture {
    /// The path given to `--screenshot`. The program exits once it is written.
    exit_screenshot: Option<PathBuf>,
    still_frames: u32,
    is_capturing: bool,
}

impl Capture {
    pub fn new(exit_screenshot: Option<PathBuf>) -> Self {
        Self { exit_screenshot, still_frames: 0, is_capturing: false }
    }
}

pub(super) fn require_png(path: &Path) -> Result<(), Error> {
    let is_png = has_extension(path, &["png"]);
    if is_png { Ok(()) } else { Err(Error::new("a screenshot's name must end in .png").in_file(path.display())) }
}

pub(super) fn capture(
    mut commands: Commands,
    mut capture: ResMut<Capture>,
    interface: Res<Interface>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let is_wanted = interface.screenshot_path.is_some() || (capture.exit_screenshot.is_some() && interface.is_idle());
    capture.still_frames = if is_wanted { capture.still_frames + 1 } else { 0 };
    if is_wanted || capture.is_capturing {
        redraw.write(RequestRedraw);
    }
    if capture.still_frames > SETTLING_FRAMES && !std::mem::replace(&mut capture.is_capturing, true) {
        commands.spawn(Screenshot::primary_window()).observe(save);
    }
}

fn save(
    shot: On<ScreenshotCaptured>,
    mut capture: ResMut<Capture>,
    mut interface: ResMut<Interface>,
    window: Single<&Window>,
    exit_error: Res<ExitError>,
    mut exit: MessageWriter<AppExit>,
) {
    capture.is_capturing = false;
    if let Some(path) = interface.screenshot_path.take() {
        let view = interface.viewport.rect * window.scale_factor();
        let crop = [view.min.x, view.min.y, view.width(), view.height()].map(|side| side as u32);
        let written = write_png(&shot.image, &path, Some(crop));
        let notice = written.map_or_else(|error| error.to_string(), |()| format!("Wrote {}.", path.display()));
        interface.send(Command::Notify(Some(notice)));
    } else if let Some(path) = capture.exit_screenshot.take() {
        exit_error.replace(write_png(&shot.image, &path, None).err().or_else(|| interface.state.error.clone()));
        exit.write(AppExit::Success);
    }
}

/// `crop` is a left, a top, a width and a height.
fn write_png(image: &Image, path: &Path, crop: Option<[u32; 4]>) -> Result<(), Error> {
    require_png(path)?;
    file::write(path, |out| {
        let whole = image.clone().try_into_dynamic().map_err(io::Error::other)?;
        let [left, top, width, height] = crop.unwrap_or([0, 0, whole.width(), whole.height()]);
        let png = ImageFormat::Png.as_image_crate_format().expect("Bevy is built with PNG");
        let mut bytes = Cursor::new(Vec::new());
        whole.crop_imm(left, top, width, height).to_rgb8().write_to(&mut bytes, png).map_err(io::Error::other)?;
        out.write_all(bytes.get_ref())
    })
}
