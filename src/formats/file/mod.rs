//! Reading a file whole, and writing one so that it is either whole or untouched.

mod pending;
pub(crate) mod text;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read};
use std::path::{Path, PathBuf};

use self::pending::PendingFile;
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::words::grouped;

/// The longest chain of symbolic links that is followed. A longer one is taken to be a loop.
const MAX_LINKS: usize = 40;

/// The cause, without the operating system's number for it.
fn cause(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_owned()
}

pub fn read(path: &Path, limits: Limits) -> Result<Vec<u8>> {
    let unreadable =
        |error: io::Error| Error::new(format!("cannot be read: {}", cause(&error))).in_file(path.display());
    let (metadata, max_bytes, mut bytes) = (fs::metadata(path).map_err(unreadable)?, limits.max_bytes(), Vec::new());
    if !metadata.is_file() {
        // A device or a pipe might never end.
        return Err(unreadable(io::Error::other("it is not a file")));
    } else if metadata.len() <= max_bytes {
        bytes.try_reserve_exact(metadata.len() as usize).map_err(|_| unreadable(ErrorKind::OutOfMemory.into()))?;
        File::open(path).and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
    }
    if metadata.len().max(bytes.len() as u64) > max_bytes {
        let error = Error::new(format!("it is longer than the limit of {} MB", grouped(max_bytes / 1_000_000)));
        return Err(error.in_file(path.display()).help("raise the limit with --max-file-size"));
    }
    Ok(bytes)
}

pub fn read_text(path: &Path, limits: Limits) -> Result<Source> {
    text::decode(&path.display().to_string(), &read(path, limits)?)
}

/// Resolves a file name that a document in `folder` mentions. The document may come from Windows, with backslashes, and
/// the file from macOS, with decomposed accents.
pub fn locate(folder: &Path, name: &str) -> PathBuf {
    let step = |folder: PathBuf, step: &std::ffi::OsStr| {
        let (plain, wanted) = (folder.join(step), step.to_string_lossy());
        if wanted.is_ascii() || plain.exists() {
            return plain;
        }
        let names = Path::new(".").join(&folder).read_dir().into_iter().flatten().flatten().map(|own| own.file_name());
        let alike = names.filter(|name| text::composed(&name.to_string_lossy()) == text::composed(&wanted)).min();
        alike.map_or(plain, |name| folder.join(name))
    };
    let plain = folder.join(name);
    if plain.exists() { plain } else { Path::new(&name.replace('\\', "/")).iter().fold(folder.to_owned(), step) }
}

/// Refuses an output that is one of the inputs, under whatever name or link.
pub fn require_not_input<'a>(output: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
    // Comparing opens both, and opening a pipe would wait for its other end.
    let is_same = |input: &Path| input.is_file() && same_file::is_same_file(input, output).unwrap_or(false);
    if output.is_file() && inputs.any(is_same) {
        return Err(Error::new("it is an input, and is not overwritten").in_file(output.display()));
    }
    Ok(())
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let cause = if error.kind() == ErrorKind::NotFound { "its folder does not exist".to_owned() } else { cause(error) };
    Error::new(format!("cannot be written: {cause}")).in_file(path.display())
}

/// The full path of the file that writing to `path` makes or replaces. Links are followed, even dangling ones.
fn target(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
            return Err(io::Error::other("it is the name of a folder"));
        };
        path = match fs::read_link(&path) {
            Ok(next) => folder.join(next),
            Err(_) => return Ok(folder.canonicalize()?.join(name)),
        };
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// An empty pending file for the target that `path` leads to, and that target's path.
fn pending_for(path: &Path) -> io::Result<(PendingFile, PathBuf)> {
    let target = target(path)?;
    let permissions = match fs::metadata(&target) {
        Ok(old) if !old.is_file() => return Err(io::Error::other("it exists and is not a file")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(old) => Some(old.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let pending = PendingFile::beside(&target)?;
    // Some file systems have no permissions to keep.
    _ = permissions.map(|permissions| pending.file().set_permissions(permissions));
    Ok((pending, target))
}

/// Finds out before a long run whether `path` could be written. Paths to one file give the same result.
pub fn probe(path: &Path) -> Result<PathBuf> {
    let attempt = || -> io::Result<PathBuf> {
        let (pending, target) = pending_for(path)?;
        // A full disk may still have room for a file that is empty.
        io::Write::write_all(&mut pending.file(), b"\n").map(|()| target)
    };
    attempt().map_err(|error| cannot_write(path, &error))
}

/// Streams to a pending file, which replaces `path` once it is complete.
pub fn write(path: &Path, contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        let (pending, target) = pending_for(path)?;
        let mut out = BufWriter::with_capacity(1 << 20, pending.file());
        contents(&mut out)?;
        let file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        // Waiting for the disk takes longer than the writing. It pays where a power cut could cost an old file.
        if target.exists() { file.sync_all() } else { close_checked(file) }?;
        pending.replace(&target)
    };
    attempt().map_err(|error| cannot_write(path, &error))
}

/// A network file system may report a full disk only when the file is closed, which dropping a `File` ignores.
fn close_checked(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    return Ok(nix::unistd::close(file.try_clone()?)?);
    #[cfg(not(unix))]
    file.sync_all()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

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
