//! A file that appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail, ensure};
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
    remove(given_names())
}

/// The same for a thread that may be in the middle of giving a name, and so cannot wait for that.
pub fn try_remove_unfinished_files() -> impl Sized {
    TEMPORARY_NAMES.try_lock().ok().map(remove)
}

fn remove(names: MutexGuard<Vec<PathBuf>>) -> MutexGuard<Vec<PathBuf>> {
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
        check_replaceable(&path)?;
        match unnamed::create(folder).filter(|_| can_name_files_in(folder)) {
            Some(file) => Ok((file, Self { path, temporary: None })),
            None => Ok(Self::create_named(path)?),
        }
    }

    /// For a file system without unnamed files, such as NFS or Lustre.
    fn create_named(path: PathBuf) -> io::Result<(File, Self)> {
        let mut given = given_names();
        let (file, temporary) = temporary_names()
            .permissions(Permissions::from_mode(NEW_FILE_MODE))
            .tempfile_in(folder_of(&path))?
            .into_parts();
        given.push(temporary.to_path_buf());
        Ok((file, Self { path, temporary: Some(temporary) }))
    }

    pub fn publish(self, file: &File) -> io::Result<()> {
        // The name is taken as proof that the data is there, also after a crash. And network file systems
        // report a full disk only now.
        match file.sync_data() {
            Err(error) if error.kind() == ErrorKind::Unsupported => {}
            synced => synced?,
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

/// Refuses a file that the shell would not write to, or that no rename can replace.
fn check_replaceable(path: &Path) -> Result<()> {
    let existing = match File::options().write(true).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            bail!("it is read-only; make it writable, or choose another name")
        }
        opened => opened?,
    };
    // This cannot remove a file, but Linux first checks the right to, which is the right to replace it.
    ensure!(
        fs::remove_dir(path).err().map(|error| error.kind()) != Some(ErrorKind::PermissionDenied),
        "its folder does not let you replace it; choose another name, or redirect standard output to it"
    );
    ensure!(
        File::open(folder_of(path)).ok().is_none_or(|folder| mount_of(&folder) == mount_of(&existing)),
        "it is mounted on its own, so it cannot be replaced; mount its folder, or redirect standard output to it"
    );
    Ok(())
}

/// Known only on Linux.
fn mount_of(file: &File) -> Option<String> {
    let facts = fs::read_to_string(format!("/proc/self/fdinfo/{}", file.as_raw_fd())).ok()?;
    facts.lines().find(|line| line.starts_with("mnt_id:")).map(str::to_owned)
}

/// Tries it with a spare file, as an unnamed one can get a name only once.
fn can_name_files_in(folder: &Path) -> bool {
    let _uninterrupted = given_names();
    unnamed::create(folder)
        .is_some_and(|spare| temporary_names().make_in(folder, |name| unnamed::link(&spare, name)).is_ok())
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
        File::options()
            .write(true)
            .mode(super::NEW_FILE_MODE)
            .custom_flags(nix::libc::O_TMPFILE)
            .open(folder)
            .ok()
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

#[cfg(test)]
mod tests {
    use std::env;
    use std::os::fd::OwnedFd;
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;
    use std::time::Duration;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

    use super::*;

    #[test]
    fn a_file_whose_data_cannot_be_synced_gets_no_name() {
        let folder = tempfile::tempdir().unwrap();
        let (_, destination) = Destination::create_named(folder.path().join("out")).unwrap();
        let pipe = File::from(OwnedFd::from(io::pipe().unwrap().1));
        assert!(destination.publish(&pipe).is_err());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    /// It starts itself again for each signal, with the signal's number in a variable.
    #[test]
    fn no_signal_to_stop_leaves_a_temporary_name() {
        const SIGNAL: &str = "REFRAIN_TEST_SIGNAL";
        if let Ok(signal) = env::var(SIGNAL) {
            crate::stop_cleanly_on_signals().unwrap();
            let _unfinished = Destination::create_named("out".into()).unwrap();
            assert_eq!(fs::read_dir(".").unwrap().count(), 1);
            signal_hook::low_level::raise(signal.parse().unwrap()).unwrap();
            return std::thread::sleep(Duration::from_secs(60));
        }
        let signals = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU];
        // A child would inherit that a signal is ignored, as in a background job, but not that it is caught.
        let _caught = signals.map(|signal| {
            signal_hook::flag::register_conditional_default(signal, std::sync::Arc::new(true.into()))
        });
        for signal in signals {
            let (folder, mut command) = (tempfile::tempdir().unwrap(), Command::new("sh"));
            command
                .args(["-c", "ulimit -c 0; exec \"$0\" no_signal_to_stop"])
                .arg(env::current_exe().unwrap());
            let child = command.env(SIGNAL, signal.to_string()).current_dir(&folder).output().unwrap();
            assert_eq!(child.status.signal(), Some(signal));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 0, "signal {signal}");
        }
    }
}
