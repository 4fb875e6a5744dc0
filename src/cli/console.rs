//! Printing and exit statuses. A closed pipe is not an error, and never causes a panic.

use std::io::{self, BufWriter, ErrorKind, Write};

use crate::error::{Error, Result, Warning};

/// The exit statuses that scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done = 0,
    NoDesign = 1,
    BadInput = 2,
    Interrupted = 130,
}

pub fn print(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match contents(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_line(text: &str) -> Result<()> {
    print(|out| writeln!(out, "{text}"))
}

/// A failure to write to standard error is ignored, since there is nowhere left to report it.
pub fn print_diagnostic(heading: &str, message: &Error) {
    _ = writeln!(io::stderr(), "{heading}: {message}");
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    warnings
        .into_iter()
        .for_each(|warning| print_diagnostic(if warning.is_note() { "note" } else { "warning" }, warning));
}

pub fn fail(error: &Error) -> Exit {
    print_diagnostic("error", error);
    Exit::BadInput
}
