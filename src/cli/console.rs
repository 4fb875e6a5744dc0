//! Printing. A reader that has gone away is no error, and never a panic.

use std::io::{self, BufWriter, ErrorKind, Write};

use super::Exit;
use crate::error::{Error, Result, Warning};

pub fn print(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match contents(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn say(text: &str) -> Result<()> {
    print(|out| writeln!(out, "{text}"))
}

/// If standard error cannot be written either, there is nowhere left to say so.
pub fn tell(heading: &str, message: &Error) {
    _ = writeln!(io::stderr(), "{heading}: {message}");
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    warnings.into_iter().for_each(|warning| tell(if warning.is_note() { "note" } else { "warning" }, warning));
}

pub fn fail(error: &Error) -> Exit {
    tell("error", error);
    Exit::BadInput
}
