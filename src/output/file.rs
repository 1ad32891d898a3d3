//! Where results go: a stream, or a file that appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use tempfile::TempPath;

use super::bgzf;

/// Records that one thread renders, and compresses, in one go.
const RECORDS_PER_BLOCK: usize = 1024;

/// Bytes.
const USUAL_LINE: usize = 96;

/// Blocks held in memory at once, for each thread.
const BLOCKS_PER_THREAD: usize = 4;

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

/// The extension that names the format, in lower case: `paf` for `x.paf.gz`.
pub fn format_extension(path: &Path) -> Option<String> {
    let path = if has_extension(path, "gz") { path.with_extension("") } else { path.into() };
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub struct Output {
    name: String,
    file: File,
    is_gzip: bool,
    /// `None` for a stream.
    destination: Option<Destination>,
}

struct Destination {
    path: PathBuf,
    /// `None` while the file has no name at all, so that not even a kill leaves it behind.
    temporary: Option<TempPath>,
}

impl Output {
    /// `None` and `-` are standard output. Fails now, not after the work, if it cannot be written.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let path = path.filter(|path| path.as_os_str() != "-");
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let opened = match path {
            Some(path) => open(path, inputs),
            None => duplicate(io::stdout()).map(|file| (file, None)),
        };
        let (file, destination) = opened.with_context(|| format!("cannot write {name}"))?;
        Ok(Self { name, file, is_gzip: path.is_some_and(|path| has_extension(path, "gz")), destination })
    }

    pub fn write(&mut self, text: &[u8]) -> Result<()> {
        let block = self.encode(text.to_vec())?;
        self.write_encoded(&block)
    }

    /// Renders `records` in parallel and writes them in order.
    pub fn write_records<Record: Sync>(
        &mut self,
        records: &[Record],
        render: impl Fn(&Record, &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        for records in records.chunks(RECORDS_PER_BLOCK * BLOCKS_PER_THREAD * rayon::current_num_threads()) {
            let render_block = |records: &[Record]| {
                let mut text = Vec::with_capacity(records.len() * USUAL_LINE);
                records.iter().for_each(|record| render(record, &mut text));
                self.encode(text)
            };
            let blocks: Vec<Vec<u8>> =
                records.par_chunks(RECORDS_PER_BLOCK).map(render_block).collect::<io::Result<_>>()?;
            blocks.iter().try_for_each(|block| self.write_encoded(block))?;
        }
        Ok(())
    }

    fn encode(&self, text: Vec<u8>) -> io::Result<Vec<u8>> {
        if self.is_gzip { bgzf::compress(&text) } else { Ok(text) }
    }

    fn write_encoded(&mut self, block: &[u8]) -> Result<()> {
        self.file.write_all(block).with_context(|| self.failure())
    }

    /// Gives the file its name. Dropping an output instead leaves nothing.
    pub fn finish(mut self) -> Result<()> {
        if self.is_gzip {
            self.write_encoded(bgzf::END)?;
        }
        let Some(destination) = self.destination.take() else { return Ok(()) };
        destination.publish(&self.file).with_context(|| self.failure())
    }

    fn failure(&self) -> String {
        format!("cannot write {} (free some space, or write elsewhere)", self.name)
    }
}

fn duplicate(stream: impl AsFd) -> Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

fn open(path: &Path, inputs: &[&Path]) -> Result<(File, Option<Destination>)> {
    if let Some(extension) = ["zst", "bz2", "xz"].into_iter().find(|extension| has_extension(path, extension))
    {
        bail!("only .gz is compressed on output; for .{extension}, pipe standard output into its compressor");
    }
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        let is_same = |other: io::Result<fs::Metadata>| {
            other.is_ok_and(|other| (other.dev(), other.ino()) == (existing.dev(), existing.ino()))
        };
        let is_input = |input: &&Path| {
            is_same(fs::metadata(if input.as_os_str() == "-" { Path::new("/dev/stdin") } else { input }))
        };
        ensure!(!existing.is_dir(), "it is a folder; name a file in it");
        ensure!(
            !(existing.is_file() && inputs.iter().any(is_input)),
            "it is also an input; choose another name"
        );
        // `/dev/stdout` may lead to a file that the shell opened, and that must not be replaced.
        if is_same(duplicate(io::stdout())?.metadata()) {
            return Ok((duplicate(io::stdout())?, None));
        }
        if !existing.is_file()
            || ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|prefix| path.starts_with(prefix))
        {
            return Ok((File::options().append(true).open(path)?, None));
        }
    }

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
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some(Destination { path, temporary })))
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

impl Destination {
    fn publish(self, file: &File) -> io::Result<()> {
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
