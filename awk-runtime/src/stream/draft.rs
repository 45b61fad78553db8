//! The new text of a file that is being edited. Where the system allows, it has no name until it is whole, so a
//! run that is killed leaves nothing behind.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, linkat};
use tempfile::{Builder, TempPath};

const PREFIX: &str = ".kawk-";

pub(super) enum Draft {
    /// In this folder's file system.
    Nameless(PathBuf),
    /// Dropping the name removes the file.
    Named(TempPath),
}

impl Draft {
    pub fn beside(original: &Path) -> io::Result<(File, Self)> {
        let folder = original.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        if let Some(file) = nameless_in(folder).filter(|file| path_of(file).exists()) {
            return Ok((file, Self::Nameless(folder.into())));
        }
        let (file, name) = Builder::new().prefix(PREFIX).tempfile_in(folder)?.into_parts();
        Ok((file, Self::Named(name)))
    }

    /// A name for the draft's file, which can then be moved over the original.
    pub fn into_name(self, file: &File) -> io::Result<TempPath> {
        let link = |name: &Path| Ok(linkat(CWD, path_of(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        match self {
            Self::Nameless(folder) => {
                Ok(Builder::new().prefix(PREFIX).make_in(folder, link)?.into_temp_path())
            }
            Self::Named(name) => Ok(name),
        }
    }
}

fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

#[cfg(target_os = "linux")]
fn nameless_in(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    File::options().write(true).mode(0o600).custom_flags(libc::O_TMPFILE).open(folder).ok()
}

#[cfg(not(target_os = "linux"))]
fn nameless_in(_: &Path) -> Option<File> {
    None
}
