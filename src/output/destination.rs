//! A file that appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use tempfile::TempPath;

/// Before the umask.
const NEW_FILE_MODE: u32 = 0o666;

const MAX_SYMLINKS: usize = 40;

/// The temporary names given out so far. Whoever makes one holds the lock.
static TEMPORARY_NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn given_names() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY_NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process about to end without unwinding. No file gets a name while the result is held.
pub fn remove_unfinished_files() -> impl Sized {
    let names = given_names();
    names.iter().for_each(|name| drop(fs::remove_file(name)));
    names
}

pub struct Destination {
    path: PathBuf,
    /// `None` while the file has no name at all, so that not even a kill leaves it behind.
    temporary: Option<TempPath>,
}

impl Destination {
    /// A new file in the folder of `path`, which is not touched until [`Self::publish`].
    pub fn create(path: &Path) -> Result<(File, Self)> {
        let path = follow_links(path);
        let folder = folder_of(&path);
        ensure!(
            folder.is_dir() && !path.as_os_str().as_encoded_bytes().ends_with(b"/"),
            "its folder does not exist; create that first"
        );
        let (file, temporary) = match unnamed::create(folder) {
            Some(file) => (file, None),
            None => {
                let mut given = given_names();
                let (file, temporary) = temporary_names()
                    .permissions(Permissions::from_mode(NEW_FILE_MODE))
                    .tempfile_in(folder)?
                    .into_parts();
                given.push(temporary.to_path_buf());
                (file, Some(temporary))
            }
        };
        Ok((file, Self { path, temporary }))
    }

    pub fn publish(self, file: &File) -> io::Result<()> {
        // Network file systems, which have no unnamed files, report a full disk only now.
        if self.temporary.is_some() {
            file.sync_data()?;
        }
        let _uninterrupted = given_names();
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            None => temporary_names()
                .make_in(folder_of(&self.path), |name| unnamed::link(file, name))?
                .into_temp_path(),
        };
        Ok(temporary.persist(&self.path)?)
    }
}

/// The file that a link leads to is replaced, not the link.
fn follow_links(path: &Path) -> PathBuf {
    let next = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_path_buf()), next).take(MAX_SYMLINKS).last().unwrap_or_default()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".refrain-");
    names
}

/// Linux's `O_TMPFILE`.
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use nix::fcntl::{AT_FDCWD, AtFlags};

    const OWN_FILES: &str = "/proc/self/fd";

    #[cfg(target_os = "linux")]
    pub fn create(folder: &Path) -> Option<File> {
        use std::os::unix::fs::OpenOptionsExt;
        let file = File::options()
            .write(true)
            .mode(super::NEW_FILE_MODE)
            .custom_flags(nix::libc::O_TMPFILE)
            .open(folder);
        file.ok().filter(|_| Path::new(OWN_FILES).is_dir())
    }

    #[cfg(not(target_os = "linux"))]
    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let own = format!("{OWN_FILES}/{}", file.as_raw_fd());
        Ok(nix::unistd::linkat(AT_FDCWD, own.as_str(), AT_FDCWD, name, AtFlags::AT_SYMLINK_FOLLOW)?)
    }
}
