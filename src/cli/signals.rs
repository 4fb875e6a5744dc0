//! The signals that stop a run: Ctrl-C, and on Unix also SIGTERM and SIGHUP.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::console::Exit;

/// How long writing may go on after a Ctrl-C that comes in the middle of it.
const WRITING_GRACE: Duration = Duration::from_millis(400);

/// What a run is doing, which decides what a signal does.
#[derive(Clone, Copy)]
pub enum Phase {
    /// There is no design to save yet, so the program ends at once.
    Reading,
    /// The search stops, and its best design is written.
    Searching,
    /// Ctrl-C ends the program soon. Each output is whole or absent.
    Writing,
}

static PHASE: AtomicU8 = AtomicU8::new(Phase::Reading as u8);
static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn enter(phase: Phase) {
    PHASE.store(phase as u8, Ordering::Relaxed);
}

/// The flag that the first signal sets.
pub fn stop_flag() -> Arc<AtomicBool> {
    STOP.clone()
}

fn exit() -> ! {
    std::process::exit(Exit::Interrupted as i32)
}

fn is_in(phase: Phase) -> bool {
    PHASE.load(Ordering::Relaxed) == phase as u8
}

/// Must be called before any other thread starts. Where no handler can be set, a signal simply ends the program.
pub fn catch() {
    #[cfg(unix)]
    catch_termination();
    _ = ctrlc::set_handler(|| {
        let is_writing = is_in(Phase::Writing);
        if STOP.swap(true, Ordering::Relaxed) || is_in(Phase::Reading) {
            exit();
        } else if is_writing {
            std::thread::sleep(WRITING_GRACE);
            exit();
        }
    });
}

/// A scheduler may send its signal more than once, and kills the job later if it must. So these never cut writing
/// short.
#[cfg(unix)]
fn catch_termination() {
    use nix::sys::signal::{SigSet, Signal};

    let signals = SigSet::from_iter([Signal::SIGTERM, Signal::SIGHUP].into_iter().filter(|&own| !is_ignored(own)));
    let wait = move || {
        while signals.wait().is_ok() {
            STOP.store(true, Ordering::Relaxed);
            if is_in(Phase::Reading) {
                exit();
            }
        }
    };
    if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
        _ = signals.thread_unblock();
    }
}

/// `nohup` starts a program with SIGHUP ignored. Linux delivers it all the same to a thread that waits for it.
#[cfg(unix)]
fn is_ignored(signal: nix::sys::signal::Signal) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal as u32 - 1) & 1 == 1)
}
