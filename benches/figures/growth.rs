//! How long the program takes to derive a design, from its start to its exit.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::{Bench, Result, Sample, heading};

/// Between two readings of the peak memory.
const GLANCE: Duration = Duration::from_millis(10);

/// An EisenScript for a Menger sponge of four levels, which has 160,000 boxes.
fn sponge() -> String {
    let cells = (0..27).map(|cell: i32| [cell % 3 - 1, cell / 3 % 3 - 1, cell / 9 - 1]);
    let kept = cells.filter(|cell| cell.iter().filter(|&&offset| offset == 0).count() < 2);
    let calls: String = kept.map(|[x, y, z]| format!("{{ s 1/3 x {x} y {y} z {z} }} cell\n")).collect();
    format!("set maxobjects 200000\ncell\nrule cell maxdepth 4 > box {{\n{calls}}}\n")
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_druse"));
    command.arg("run").args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// In a new folder, which has only the sponge's script.
fn in_folder<T>(work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("sponge.es"), sponge())?;
    work(folder.path())
}

fn seconds(folder: &Path, arguments: &str) -> Result<f64> {
    let start = Instant::now();
    let status = command(folder, arguments).status()?;
    if status.success() { Ok(start.elapsed().as_secs_f64()) } else { Err(format!("`{arguments}`: {status}").into()) }
}

/// Nothing where the system does not tell it.
fn peak_bytes(folder: &Path, arguments: &str) -> Result<Option<f64>> {
    let (mut child, mut peak) = (command(folder, arguments).spawn()?, None);
    while child.try_wait()?.is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let field = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        peak = field.and_then(|kilobytes| kilobytes.parse::<f64>().ok()).map(|kilobytes| 1024.0 * kilobytes).or(peak);
        std::thread::sleep(GLANCE);
    }
    Ok(peak)
}

pub fn run(_: &Bench) -> Result {
    heading(&["`druse run`", "runs", "median", "range", "peak memory"]);
    let works: [(&str, usize, Option<f64>); 4] = [
        ("crystal", 51, None),
        ("crystal --set generations=7 -o crystal.stl", 11, Some(4.0 * 6f64.powi(7))),
        ("crystal --set generations=8 -o crystal.stl", 3, Some(4.0 * 6f64.powi(8))),
        ("sponge.es", 21, None),
    ];
    for (arguments, runs, faces) in works {
        let times: Sample = (0..runs).map(|_| in_folder(|folder| seconds(folder, arguments))).collect::<Result<_>>()?;
        let peak = if faces.is_some() { in_folder(|folder| peak_bytes(folder, arguments))? } else { None };
        let memory = peak.zip(faces).map(|(peak, faces)| format!("{:.0} bytes a face", peak / faces));
        let [median, least, most] = [times.median(), times.least(), times.most()].map(|seconds| 1000.0 * seconds);
        println!(
            "| `{arguments}` | {runs} | {median:.0} ms | {least:.0} to {most:.0} | {} |",
            memory.unwrap_or_default()
        );
    }
    Ok(())
}
