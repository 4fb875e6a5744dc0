//! Workarounds for the input that bevy_egui hands to egui.

use std::collections::VecDeque;

use bevy::ecs::message::MessageUpdateSystems;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::prelude::*;
use bevy::window::RequestRedraw;
use bevy_egui::egui::{Event, Modifiers};
use bevy_egui::{EguiInput, EguiPreUpdateSet};

pub(super) fn plugin(app: &mut App) {
    let after_input = (drop_unchanged_modifiers, defer_click_release)
        .chain()
        .after(EguiPreUpdateSet::ProcessInput)
        .before(EguiPreUpdateSet::BeginPass);
    app.add_systems(First, defer_modifier_changes.after(MessageUpdateSystems))
        .add_systems(PreUpdate, after_input)
        // Clearing ensures that `defer_modifier_changes` sees only new keys in the next frame.
        .add_systems(Last, |mut keys: ResMut<Messages<KeyboardInput>>| keys.clear());
}

/// bevy_egui gives every key of a frame the modifiers that are held at its end. In a slow frame Ctrl+Z
/// would become Z, so a modifier that changes after a key waits for the next frame.
fn defer_modifier_changes(
    mut keys: ResMut<Messages<KeyboardInput>>,
    mut waiting: Local<VecDeque<KeyboardInput>>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let is_modifier =
        |key: &KeyboardInput| matches!(key.logical_key, Key::Shift | Key::Control | Key::Alt | Key::Super | Key::Meta);
    waiting.extend(keys.drain());
    let first_plain = waiting.iter().position(|key| !is_modifier(key)).unwrap_or(waiting.len());
    let ready = first_plain + waiting.iter().skip(first_plain).take_while(|key| !is_modifier(key)).count();
    keys.write_batch(waiting.drain(..ready));
    if !waiting.is_empty() {
        redraw.write(RequestRedraw);
    }
}

/// bevy_egui reports the modifiers in every frame, and egui answers any event by asking for another
/// frame. The window would never sleep.
fn drop_unchanged_modifiers(mut inputs: Query<&mut EguiInput>, mut held: Local<Modifiers>) {
    for mut input in &mut inputs {
        input.events.retain(|event| match *event {
            Event::ModifiersChanged(now) => std::mem::replace(&mut *held, now) != now,
            _ => true,
        });
    }
}

/// A slider does not notice a press and a release that come in one frame, as those of a tap do. So the
/// release waits for the next frame, which egui asks for because of the press.
fn defer_click_release(mut input: Single<&mut EguiInput>, mut waiting: Local<Vec<Event>>) {
    let is_button =
        |event: &Event, down: bool| matches!(*event, Event::PointerButton { pressed, .. } if pressed == down);
    waiting.append(&mut input.events);
    let press = waiting.iter().position(|event| is_button(event, true)).unwrap_or(waiting.len());
    let ready = press + waiting[press..].iter().take_while(|event| !is_button(event, false)).count();
    input.events.extend(waiting.drain(..ready));
}
