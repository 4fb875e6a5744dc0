//! A line of JSON about every frame, so that the window's test and benchmark can watch it from outside.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::Instant;

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use serde_json::json;

use super::interface::Interface;
use crate::Error;

/// The start and end of the interface thread's own work in a frame. Rendering comes after.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
enum Frame {
    Begin,
    End,
}

#[derive(Resource)]
struct Trace {
    file: File,
    began: Instant,
    queued_before: f64,
}

/// The milliseconds that this thread has spent waiting for a core. Only Linux reports them.
fn queued() -> f64 {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    statistics.split(' ').nth(1).and_then(|nanoseconds| nanoseconds.parse::<f64>().ok()).unwrap_or(0.0) / 1e6
}

pub(super) fn install(app: &mut App, path: &Path) -> Result<(), Error> {
    let file = File::create(path).map_err(|error| Error::new(error.to_string()).in_file(path.display()))?;
    let mut order = app.world_mut().resource_mut::<MainScheduleOrder>();
    order.insert_before(First, Frame::Begin);
    order.insert_after(Last, Frame::End);
    app.insert_resource(Trace { file, began: Instant::now(), queued_before: 0.0 })
        .add_systems(Frame::Begin, |mut trace: ResMut<Trace>| {
            (trace.began, trace.queued_before) = (Instant::now(), queued())
        })
        .add_systems(Frame::End, record);
    Ok(())
}

fn record(mut trace: ResMut<Trace>, interface: Res<Interface>, window: Single<&Window>) -> Result {
    let state = &interface.state;
    let landmarks: serde_json::Map<_, _> =
        interface.landmarks.iter().map(|(name, at)| (name.clone(), json!([at.x, at.y]))).collect();
    let line = json!({
        "queued": queued() - trace.queued_before,
        "milliseconds": trace.began.elapsed().as_secs_f64() * 1e3,
        "activity": format!("{:?}", state.activity),
        "at_rest": interface.is_idle(),
        "faces": state.design.as_ref().map(|design| design.totals.faces),
        "notice": state.notice,
        "pointer": window.cursor_position().map(|at| at.to_array()),
        "landmarks": landmarks,
    });
    Ok(trace.file.write_all(format!("{line}\n").as_bytes())?)
}
