//! Runs `druse view` on a display of its own, and follows it through its trace. Linux only.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Software rendering in a debug build is slow. This is only here so that a failure is not a hang.
const PATIENCE: Duration = Duration::from_secs(300);

/// A process that is ended when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended by itself.
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Window {
    druse: Process,
    _server: Process,
    display: String,
    trace: BufReader<File>,
    line: String,
    /// Every frame so far.
    pub frames: Vec<Value>,
}

impl Window {
    /// `folder` is the program's working folder.
    pub fn open(folder: &Path, arguments: &[&str]) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp"]).stdout(Stdio::piped());
        let mut server = Process(server.spawn().expect("Xvfb is installed"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim());

        let trace = folder.join("trace.jsonl");
        File::create(&trace).unwrap();
        let mut druse = Command::new(env!("CARGO_BIN_EXE_druse"));
        druse.arg("view").args(arguments).arg("--trace").arg(&trace).current_dir(folder);
        let druse = Process(
            druse
                .env("DISPLAY", &display)
                .env("WINIT_X11_SCALE_FACTOR", "1")
                .env("XDG_RUNTIME_DIR", folder)
                .spawn()
                .unwrap(),
        );
        let trace = BufReader::new(File::open(trace).unwrap());
        let mut window = Self { druse, _server: server, display, trace, line: String::new(), frames: Vec::new() };
        window.wait("the first frame", |_| true);
        // With no window manager, nothing else gives it the keyboard.
        window.xdotool(&["search", "--sync", "--onlyvisible", "--name", "Druse", "windowfocus", "--sync"]);
        window
    }

    pub fn xdotool(&self, arguments: &[&str]) {
        let status = Command::new("xdotool").args(arguments).env("DISPLAY", &self.display).status();
        assert!(status.expect("xdotool is installed").success());
    }

    /// Waits until the latest frame is as `holds` wants it.
    pub fn wait(&mut self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let start = Instant::now();
        loop {
            while self.trace.read_line(&mut self.line).unwrap() > 0 && self.line.ends_with('\n') {
                self.frames.push(serde_json::from_str(&std::mem::take(&mut self.line)).unwrap());
            }
            if let Some(frame) = self.frames.last().filter(|frame| holds(frame)) {
                return frame.clone();
            }
            let is_alive = self.druse.0.try_wait().unwrap().is_none();
            assert!(is_alive && start.elapsed() < PATIENCE, "waited in vain for {what}: {:?}", self.frames.last());
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn wait_for_faces(&mut self, faces: u64) {
        self.wait("the design", |frame| frame["faces"] == faces && frame["at_rest"] == true);
    }

    /// Waits for two seconds in which no frame is drawn.
    pub fn wait_for_sleep(&mut self) {
        let start = Instant::now();
        loop {
            let drawn = self.frames.len();
            std::thread::sleep(Duration::from_secs(2));
            self.wait("a frame", |_| true);
            if self.frames.len() == drawn {
                return;
            }
            assert!(start.elapsed() < PATIENCE, "an idle window goes on drawing");
        }
    }

    /// Clicks a widget, once it has stayed where it is for a frame with the pointer on it.
    pub fn click(&mut self, landmark: &str) {
        let place = |frame: &Value| {
            Some([0, 1].map(|axis| frame["landmarks"][landmark][axis].as_f64()))
                .and_then(|[x, y]| Some([x?.round(), y?.round()]))
                // A dialog is laid out off the screen for a frame, where the pointer cannot follow.
                .filter(|&[x, y]| x < 1278.0 && y < 720.0)
        };
        loop {
            let seen = self.wait(landmark, |frame| place(frame).is_some());
            let [x, y] = place(&seen).unwrap();
            // Each move makes a frame; the last one ends on the widget.
            for nudge in [2.0, 1.0, 0.0] {
                self.xdotool(&["mousemove", &(x + nudge).to_string(), &y.to_string()]);
                self.wait("the pointer", |frame| frame["pointer"] == serde_json::json!([x + nudge, y]));
            }
            if self.frames.last().and_then(place) == Some([x, y]) {
                return self.xdotool(&["click", "1"]);
            }
        }
    }

    pub fn has_closed_cleanly(&mut self) -> bool {
        let start = Instant::now();
        while self.druse.0.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(20));
        }
        self.druse.0.try_wait().unwrap().is_some_and(|status| status.success())
    }
}
