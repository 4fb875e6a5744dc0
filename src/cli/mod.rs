//! The command line: arguments in, summaries and exit statuses out. It holds no modelling logic.

mod arguments;
mod best;
mod check;
mod console;
mod help;
mod outputs;
mod run;
mod summary;
mod values;

use std::path::Path;
use std::process::ExitCode;
use std::thread;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command, RunOptions, ViewArguments};
use crate::error::{Error, Result, printable};
use crate::formats::{file, has_extension};
use crate::job::{Document, write_shipped, write_text};
use crate::{Job, Limits, Settings};

/// As much as Linux and macOS give the main thread.
const STACK: usize = 8 << 20;

/// The exit statuses that scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done = 0,
    NoDesign = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// Runs the `druse` program on the arguments of this process.
pub fn main() -> ExitCode {
    outlive_full_files();
    let exit = match Arguments::parse().command.unwrap_or_else(|| Command::View(ViewArguments::default())) {
        // A window must be on the main thread.
        command @ Command::View(_) => carry_out(command),
        command if cfg!(windows) => on_large_stack(|| carry_out(command)),
        command => carry_out(command),
    };
    ExitCode::from(exit.unwrap_or_else(|error| console::fail(&error)) as u8)
}

/// Windows gives the main thread 1 MB. A document at all the limits on nesting needs about 0.9 MB on Linux, and frames
/// are larger on Windows.
fn on_large_stack(work: impl FnOnce() -> Result<Exit> + Send) -> Result<Exit> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Error::new(format!("no thread can be started: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn carry_out(command: Command) -> Result<Exit> {
    match command {
        Command::Run { file, options } => {
            Document::open_with(file, options.settings.limits.into()).and_then(|document| run::run(&document, &options))
        }
        Command::Pack(pack) => pack.order().document().and_then(|document| run::run(&document, &pack.options)),
        Command::Import { file, output, limits } => import(&file, &output, limits.into()),
        Command::Check { files, limits } => check::check(&files, limits.into()),
        Command::Best { designs, outputs, json, limits } => {
            best::best(&designs, &RunOptions::writing(outputs, json), limits.into())
        }
        Command::Completions { shell } => completions(shell),
        Command::Examples { folder } => examples(folder.as_deref()),
        Command::View(arguments) => spare_input(&arguments).and_then(|()| view(arguments)),
    }
}

/// A file that outgrows the user's quota on length is then an error like a full disk, and not the end of the process.
fn outlive_full_files() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}

/// Refuses a screenshot or a trace that would replace the file that is viewed.
fn spare_input(ViewArguments { file, screenshot, trace, .. }: &ViewArguments) -> Result<()> {
    screenshot.iter().chain(trace).try_for_each(|output| file::require_not_input(output, file.as_deref().into_iter()))
}

fn import(file: &Path, output: &Path, limits: Limits) -> Result<Exit> {
    let document = Document::open_with(file, limits)?;
    if !document.is_imported() {
        return Err(Error::new("it is a Druse document already").in_file(file.display()).help(
            "`import` takes an EisenScript (.es), a strip packing (.json), an Edgar map (.yml) or an OR-Library file",
        ));
    } else if !has_extension(output, &["ron"]) {
        return Err(Error::new("a document is written to a .ron file")
            .in_file(output.display())
            .help("for a mesh, use `druse run`"));
    }
    document.require_other_file(output).and_then(|()| file::probe(output))?;
    console::warn(Job::new(&document, &Settings::default())?.warnings());
    write_text(output, document.native_text(), document.files())?;
    console::say(&printable(&format!("wrote {}", output.display()))).map(|()| Exit::Done)
}

fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    // The generator panics if it cannot write, so it does not get the pipe itself.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "druse", &mut script);
    console::print(|out| out.write_all(&script)).map(|()| Exit::Done)
}

fn examples(folder: Option<&Path>) -> Result<Exit> {
    let lines: Vec<String> = match folder {
        Some(folder) => {
            write_shipped(folder)?.iter().map(|path| printable(&path.to_string_lossy()).into_owned()).collect()
        }
        None => {
            let width = Document::shipped_names().map(str::len).max().unwrap_or(0);
            Document::shipped_names()
                .map(|name| Ok(format!("{name:width$}  {}", Document::open(name)?.about())))
                .collect::<Result<_>>()?
        }
    };
    console::say(&lines.join("\n")).map(|()| Exit::Done)
}

#[cfg(feature = "viewer")]
fn view(ViewArguments { file, screenshot, window, trace, settings }: ViewArguments) -> Result<Exit> {
    crate::viewer::open(crate::viewer::Launch { file, settings: settings.settings()?, screenshot, window, trace })
        .map(|()| Exit::Done)
}

#[cfg(not(feature = "viewer"))]
fn view(_: ViewArguments) -> Result<Exit> {
    let error = Error::new("this Druse was built without the window");
    Err(error.help("use `druse run FILE -o OUT.stl`, or build it without `--no-default-features`"))
}
