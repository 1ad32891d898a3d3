//! Where results go: a stream or a file, plain or compressed.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Error, Result, bail, ensure};
use rayon::prelude::*;

use super::bgzf;
use super::destination::Destination;

/// Records that one thread renders, and compresses, in one go.
const RECORDS_PER_BLOCK: usize = 1024;

const USUAL_LINE_BYTES: usize = 96;

/// Blocks held in memory at once, for each thread.
const BLOCKS_PER_THREAD: usize = 4;

/// The extension that names the format, in lower case: `paf` for `x.paf.gz`.
pub fn format_extension(path: &Path) -> Option<String> {
    let path = if names_gzip(path) { path.with_extension("") } else { path.into() };
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

fn names_gzip(path: &Path) -> bool {
    has_extension(path, "gz") || has_extension(path, "bgz")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The outputs of this process that are unfinished and still have a reader.
static WANTED: AtomicUsize = AtomicUsize::new(0);

/// Counts as one of [`WANTED`] while it lives.
struct Wanted;

impl Wanted {
    fn new() -> Self {
        WANTED.fetch_add(1, Relaxed);
        Self
    }
}

impl Drop for Wanted {
    fn drop(&mut self) {
        WANTED.fetch_sub(1, Relaxed);
    }
}

/// If its reader closes the pipe, the run goes on for the sake of its other outputs, and only the last one
/// fails with `BrokenPipe`. So a command creates all its outputs before it writes to any.
pub struct Output {
    name: String,
    file: File,
    is_gzip: bool,
    /// `None` for a stream.
    destination: Option<Destination>,
    /// `None` once the reader has gone.
    wanted: Option<Wanted>,
}

impl Output {
    /// For an output that is written only if a flag names it.
    pub fn create_if_named(path: Option<&Path>, inputs: &[&Path]) -> Result<Option<Self>> {
        path.map(|path| Self::create(Some(path), inputs)).transpose()
    }

    /// `None` and `-` are standard output. Fails now, not after the work, if it cannot be written.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let path = path.filter(|path| path.as_os_str() != "-");
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let opened = match path {
            Some(path) => open(path, inputs),
            None => duplicate(io::stdout()).map(|file| (file, None)),
        };
        let (file, destination) = opened.with_context(|| format!("cannot write {name}"))?;
        Ok(Self {
            name,
            file,
            is_gzip: path.is_some_and(names_gzip),
            destination,
            wanted: Some(Wanted::new()),
        })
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
            if self.wanted.is_none() {
                break;
            }
            let render_block = |records: &[Record]| {
                let mut text = Vec::with_capacity(records.len() * USUAL_LINE_BYTES);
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
        if self.wanted.is_none() {
            return Ok(());
        }
        match self.file.write_all(block) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && WANTED.load(Relaxed) > 1 => {
                self.wanted = None;
                Ok(())
            }
            written => written.map_err(|error| self.failure(error)),
        }
    }

    /// Gives the file its name. Dropping an output instead leaves nothing.
    pub fn finish(mut self) -> Result<()> {
        if self.is_gzip {
            self.write_encoded(bgzf::END)?;
        }
        let Some(destination) = self.destination.take() else { return Ok(()) };
        destination.publish(&self.file).map_err(|error| self.failure(error))
    }

    fn failure(&self, error: io::Error) -> Error {
        let cure = match error.kind() {
            ErrorKind::FileTooLarge => "raise ulimit -f",
            _ => "free some space",
        };
        Error::new(error).context(format!("cannot write {} ({cure}, or write elsewhere)", self.name))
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
    let existing = match fs::metadata(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => None,
        // Such as a name that is too long, which would otherwise show only when the file gets it.
        found => Some(found?),
    };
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

    let (file, destination) = Destination::create(path)?;
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some(destination)))
}
