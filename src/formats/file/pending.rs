//! A file that is being written, and is deleted unless it is committed to its target path.
//!
//! Where the system allows it, the file has no name until it is complete, so that not even a kill leaves it behind.

use std::fs::File;
use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

pub(super) enum PendingFile {
    Named(NamedTempFile),
    #[cfg(target_os = "linux")]
    Unnamed(File),
}

/// Calls `make` with a new temporary path in the folder of `target`.
fn named<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".druse-").suffix(".tmp").make_in(target.with_file_name(""), make)
}

/// The only path to a file that has no name.
#[cfg(target_os = "linux")]
fn descriptor(file: &File) -> std::path::PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}

impl PendingFile {
    /// Creates the file with the usual permissions of a new file, not the private ones of a temporary file.
    pub fn beside(target: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        {
            use std::os::unix::fs::OpenOptionsExt;

            let unnamed = nix::fcntl::OFlag::O_TMPFILE.bits();
            let file = File::options().write(true).custom_flags(unnamed).open(target.with_file_name(""));
            if let Some(file) = file.ok().filter(|file| descriptor(file).exists()) {
                return Ok(Self::Unnamed(file));
            }
        }
        named(target, |path| File::create_new(path)).map(Self::Named)
    }

    pub fn file(&self) -> &File {
        match self {
            Self::Named(named) => named.as_file(),
            #[cfg(target_os = "linux")]
            Self::Unnamed(file) => file,
        }
    }

    /// Replaces `target` atomically.
    pub fn replace(self, target: &Path) -> io::Result<()> {
        let path = match self {
            Self::Named(named) => named.into_temp_path(),
            #[cfg(target_os = "linux")]
            Self::Unnamed(file) => {
                use nix::fcntl::{AT_FDCWD, AtFlags};

                // A link cannot replace a file, so that is left to the renaming.
                let (from, follow) = (descriptor(&file), AtFlags::AT_SYMLINK_FOLLOW);
                named(target, |path| Ok(nix::unistd::linkat(AT_FDCWD, &from, AT_FDCWD, path, follow)?))?
                    .into_temp_path()
            }
        };
        path.persist(target).map_err(|failure| failure.error)
    }
}
