//! The window: Bevy draws the studio's layers, and egui its state. It holds no modelling logic.

mod actions;
mod capture;
mod input;
mod interface;
mod panel_state;
mod panels;
mod render;
mod theme;
mod trace;
mod viewport;

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bevy::asset::AssetEventSystems;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::window::{PrimaryWindow, WindowCloseRequested};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::{EguiContexts, EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass};

use self::actions::UiAction;
use self::capture::{Capture, ExitError};
use self::interface::Interface;
use self::render::Renderer;
use super::worker::Studio;
use crate::job::file;
use crate::{Document, Error, Settings};

const DEFAULT_WINDOW: [u32; 2] = [1280, 720];

/// The arguments of `druse view`.
pub(crate) struct ViewOptions {
    pub file: Option<PathBuf>,
    pub settings: Settings,
    pub screenshot: Option<PathBuf>,
    pub window: Option<[u32; 2]>,
    pub trace: Option<PathBuf>,
}

/// Opens the window, and returns when it is closed.
pub(crate) fn open(options: ViewOptions) -> Result<(), Error> {
    if let Some(missing) = options.file.as_ref().filter(|file| !file.exists()) {
        Document::open(missing)?;
    }
    if let Some(path) = &options.screenshot {
        capture::require_png(path)?;
        file::probe(path)?;
    }
    let mut app = start_bevy(options.window.unwrap_or(DEFAULT_WINDOW))?;

    let proxy = (**app.world().resource::<EventLoopProxyWrapper>()).clone();
    // Once the window has closed there is nothing to wake.
    let studio = Studio::start(move || _ = proxy.send_event(WinitUserEvent::WakeUp));
    let idle = UpdateMode::reactive_low_power(Duration::from_secs(3600));
    let exit_error = ExitError::default();
    app.add_plugins((EguiPlugin::default(), input::plugin, render::plugin))
        .insert_resource(WinitSettings { focused_mode: idle, unfocused_mode: idle })
        .insert_resource(Interface::new(studio, options.file, options.settings))
        .insert_resource(Capture::new(options.screenshot))
        .insert_resource(exit_error.clone())
        // Whatever the interface changes is then drawn in the same frame.
        .configure_sets(PostUpdate, EguiPostUpdateSet::EndPass.before(AssetEventSystems))
        .add_systems(Update, poll_studio)
        .add_systems(EguiPrimaryContextPass, (show_interface, capture::capture, update_window).chain());
    if let Some(path) = options.trace {
        trace::install(&mut app, &path)?;
    }
    app.sub_apps_mut().iter_mut().for_each(use_single_thread);
    let exit = app.run();
    let crash = exit.is_error().then(|| Error::new("the window stopped with an error"));
    exit_error.replace(None).or(crash).map_or(Ok(()), Err)
}

/// The scene has a handful of entities, so running systems in parallel gains nothing. It would also make the interface
/// thread wait for a pool that is busy with rendering, on cores that a search is using.
fn use_single_thread(app: &mut SubApp) {
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
}

/// Bevy reports a missing display or graphics driver by panicking.
fn start_bevy([width, height]: [u32; 2]) -> Result<App, Error> {
    let no_window = |cause: &str| {
        Error::new(format!("no window can be opened: {cause}"))
            .help("use `druse run FILE -o OUT.stl`, which needs none")
    };
    if cfg!(all(unix, not(target_os = "macos"))) && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty())
    {
        return Err(no_window("there is no X11 or XWayland display"));
    }
    let window = Window { title: "Druse".to_owned(), resolution: (width, height).into(), ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
        .set(LogPlugin { level: Level::ERROR, ..default() })
        // There are two small pipelines, and no frame should be drawn without them.
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
    let (mut app, hook) = (App::new(), panic::take_hook());
    panic::set_hook(Box::new(|_| {}));
    let started = panic::catch_unwind(AssertUnwindSafe(|| _ = app.add_plugins(plugins)));
    panic::set_hook(hook);
    started.map(|()| app).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("Bevy did not start");
        no_window(match cause {
            _ if cause.contains("event loop") => "the display cannot be reached, or its libraries are missing",
            _ if cause.contains("GPU") => "no graphics driver was found",
            _ => cause,
        })
    })
}

/// Polls the studio. This runs early in the frame, before Bevy looks for changed meshes.
fn poll_studio(mut interface: ResMut<Interface>, mut renderer: Renderer) {
    renderer.replace(interface.studio.poll());
    // New textures and glyphs take as many frames to appear as new meshes do.
    if !Arc::ptr_eq(interface.studio.state(), &interface.state) {
        renderer.request_frames();
    }
}

fn show_interface(mut contexts: EguiContexts, mut interface: ResMut<Interface>, mut renderer: Renderer) -> Result {
    let context = contexts.ctx_mut()?;
    interface.show(context);
    renderer.set_view(&interface.viewport.view_parameters(context.viewport_rect(), &interface.state));
    Ok(())
}

/// Updates the title, and lets the studio decide when the window closes.
fn update_window(
    mut interface: ResMut<Interface>,
    mut window: Single<&mut Window, With<PrimaryWindow>>,
    mut requests: MessageReader<WindowCloseRequested>,
    mut exit: MessageWriter<AppExit>,
) {
    let state = interface.state.clone();
    let mark = if state.has_hand_edits || state.has_text_edits { "*" } else { "" };
    let name = state.document.as_ref().map(|document| document.title.replace('\0', " "));
    let title = name.map_or("Druse".to_owned(), |name| format!("{name}{mark} - Druse"));
    if window.title != title {
        window.title = title;
    }
    if requests.read().count() > 0 {
        interface.act(UiAction::Quit);
    }
    if state.may_quit {
        exit.write(AppExit::Success);
    }
}
