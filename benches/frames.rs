//! The time that the window's interface thread spends on a frame, rendering aside, while work goes on.
//!
//! `cargo bench --bench frames`. It opens the real window under Xvfb, and needs xdotool.

#[path = "../tests/screen/mod.rs"]
#[expect(dead_code, reason = "the window's test uses the rest")]
mod screen;

use screen::Window;

/// Runs are repeated until there are this many frames, since software rendering draws few.
const FRAMES: usize = 200;
const TARGET_MILLISECONDS: f64 = 8.0;

fn main() {
    println!("| while | frames | median | 95th percentile | worst | under {TARGET_MILLISECONDS} ms |");
    println!("| --- | --- | --- | --- | --- | --- |");
    measure("generation 7 of the crystal grows", &["crystal", "--set", "generations=7", "--time", "120"]);
    measure("a packing anneals", &["components", "--set", "sets=6"]);
}

fn measure(what: &str, arguments: &[&str]) {
    let mut times: Vec<f64> = Vec::new();
    while times.len() < FRAMES {
        let folder = tempfile::tempdir().expect("there is a temporary folder");
        let mut window = Window::open(folder.path(), arguments);
        window.wait("the end of the run", |frame| frame["at_rest"] == true && frame["faces"].is_u64());
        // The first frames start Bevy up. The last is the one that takes over the finished design.
        times.extend(window.frames.iter().skip(2).filter_map(|frame| frame["milliseconds"].as_f64()));
    }
    times.sort_by(f64::total_cmp);
    let [median, high, worst] = [50, 95, 100].map(|percent| times[(times.len() * percent).div_ceil(100) - 1]);
    let verdict = if high < TARGET_MILLISECONDS { "yes" } else { "no" };
    println!("| {what} | {} | {median:.1} ms | {high:.1} ms | {worst:.1} ms | {verdict} |", times.len());
}
