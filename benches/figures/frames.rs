//! The time that the window's interface thread spends on a frame, rendering aside, while work goes on.
//!
//! It opens the real window under Xvfb, and needs xdotool. There the
//! renderer is software and takes every core, so the time in which the thread had no core is kept apart.

#[path = "../../tests/screen/mod.rs"]
#[expect(dead_code, reason = "the window's test uses the rest")]
mod screen;

use self::screen::Window;
use crate::{Bench, Result, heading};

/// Runs are repeated until there are this many frames, since software rendering draws few.
const FRAMES: usize = 100;

pub fn run(_: &Bench) -> Result {
    heading(&["while", "frames", "median", "95th percentile", "worst", "95th, with the wait for a core"]);
    measure("generation 7 of the crystal grows", &["crystal", "--set", "generations=7"]);
    measure("a packing anneals", &["components", "--set", "sets=6"]);
    Ok(())
}

fn measure(what: &str, arguments: &[&str]) {
    let (mut own, mut elapsed): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
    while own.len() < FRAMES {
        let folder = tempfile::tempdir().expect("there is a temporary folder");
        let mut window = Window::open(folder.path(), arguments);
        window.wait("the end of the run", |frame| frame["at_rest"] == true && frame["faces"].is_u64());
        // The first two frames start Bevy up. The last is the one that takes over the finished design.
        for frame in window.frames.iter().skip(2) {
            let [whole, queued] =
                ["milliseconds", "queued"].map(|field| frame[field].as_f64().expect("a frame has times"));
            own.push(whole - queued);
            elapsed.push(whole);
        }
    }
    let [median, high, worst] = [50, 95, 100].map(|percent| percentile(&mut own, percent));
    let waited = percentile(&mut elapsed, 95);
    println!("| {what} | {} | {median:.1} ms | {high:.1} ms | {worst:.1} ms | {waited:.1} ms |", own.len());
}

fn percentile(times: &mut [f64], percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() * percent).div_ceil(100) - 1]
}
