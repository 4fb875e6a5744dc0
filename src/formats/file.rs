//! Reading a file whole, and writing one so that it is either whole or untouched.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The cause, without the operating system's number for it.
fn cause(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    // A device or a pipe might never end.
    let is_file =
        |metadata: fs::Metadata| if metadata.is_file() { Ok(()) } else { Err(io::Error::other("it is not a file")) };
    let bytes = fs::metadata(path).and_then(is_file).and_then(|()| fs::read(path));
    bytes.map_err(|error| Error::new(format!("cannot be read: {}", cause(&error))).in_file(path.display()))
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let cause = if error.kind() == ErrorKind::NotFound { "its folder does not exist".to_owned() } else { cause(error) };
    Error::new(format!("cannot be written: {cause}")).in_file(path.display())
}

/// An empty temporary file beside the one that `path` leads to, and that file's path.
fn temporary_for(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if fs::metadata(&target).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it exists and is not a file"));
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any other file, not with the private permissions of a temporary one.
    let temporary =
        tempfile::Builder::new().prefix(".druse-").suffix(".tmp").make_in(folder, |path| File::create_new(path))?;
    Ok((temporary, target))
}

/// Finds out before a long run whether `path` could be written.
pub fn probe(path: &Path) -> Result<()> {
    temporary_for(path).map(drop).map_err(|error| cannot_write(path, &error))
}

/// Streams to a temporary file, and renames it to `path` once all of it is written.
pub fn write(path: &Path, contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        let (temporary, target) = temporary_for(path)?;
        let mut out = BufWriter::with_capacity(1 << 20, temporary.as_file());
        contents(&mut out)?;
        out.flush()?;
        drop(out);
        temporary.persist(target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|error| cannot_write(path, &error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.stl");
        write(&path, |out| out.write_all(b"old")).unwrap();
        let failure = write(&path, |out| out.write_all(&vec![0; 3 << 20]).and(Err(ErrorKind::StorageFull.into())));
        assert!(failure.unwrap_err().to_string().contains("out.stl: cannot be written"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
