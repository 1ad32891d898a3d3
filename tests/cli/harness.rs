//! Running the binary in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::Output;

use assert_cmd::Command;
use flate2::{Compression, GzBuilder};
use refrain::kernels::Level;
use tempfile::TempDir;

use crate::skipped::report_skipped;

pub const REAL_SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/chr20_slice.fa");

pub fn fasta(records: &[(&str, &[u8])]) -> Vec<u8> {
    let mut text = Vec::new();
    for (name, letters) in records {
        text.extend(format!(">{name}\n").bytes());
        letters.chunks(60).for_each(|line| text.extend(line.iter().chain(b"\n")));
    }
    text
}

pub fn gzip(text: &[u8]) -> Vec<u8> {
    gzip_member(text, GzBuilder::new())
}

fn gzip_member(text: &[u8], builder: GzBuilder) -> Vec<u8> {
    let mut encoder = builder.write(Vec::new(), Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

pub fn bgzf_block(text: &[u8]) -> Vec<u8> {
    let mut block = gzip_member(text, GzBuilder::new().extra(*b"BC\x02\0\0\0"));
    let size = (block.len() as u16 - 1).to_le_bytes();
    block[16..18].copy_from_slice(&size);
    block
}

/// The fields of each line that is no comment.
pub fn table(text: &str) -> Vec<Vec<&str>> {
    text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split('\t').collect()).collect()
}

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Checks for exit status 1, and one line that says `phrase`.
    #[track_caller]
    pub fn is_one_error(&self, phrase: &str) {
        assert!(
            self.status == Some(1) && self.stderr.lines().count() == 1 && self.stderr.contains(phrase),
            "{self:?}"
        );
    }
}

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at blanks, and the word `REAL` stands for the real sample.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_refrain"));
        let words = line.split_whitespace().map(|word| if word == "REAL" { REAL_SAMPLE } else { word });
        command.current_dir(self.0.path()).args(words);
        command
    }

    /// Runs a script of `sh`, in which `$REFRAIN` is the binary and `$REAL` the real sample.
    pub fn shell(&self, script: &str) -> Outcome {
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.0.path());
        Outcome::of(command.env("REFRAIN", env!("CARGO_BIN_EXE_refrain")).env("REAL", REAL_SAMPLE))
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn output(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, Some(0), "{line}: {}", outcome.stderr);
        outcome.stdout
    }

    /// Checks that a run fails with `status`, writes no result, and says each of `phrases`.
    #[track_caller]
    pub fn refuses(&self, line: &str, status: i32, phrases: &[&str]) {
        let outcome = self.run(line);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(status), ""), "{line}: {}", outcome.stderr);
        assert!(phrases.iter().all(|phrase| outcome.stderr.contains(phrase)), "{line}: {}", outcome.stderr);
    }

    /// Checks that the outputs of `count` shards, joined, are the whole output.
    #[track_caller]
    pub fn shards_join(&self, line: &str, count: usize) {
        let joined: String =
            (1..=count).map(|number| self.output(&format!("{line} --shard {number}/{count}"))).collect();
        assert!(joined.lines().count() > 1 && joined == self.output(line), "{line}");
    }

    /// Checks that threads and instruction sets change nothing, and returns the output.
    #[track_caller]
    pub fn same_output_everywhere(&self, line: &str) -> String {
        let expected = self.output(&format!("{line} -t 1"));
        // A set that the processor lacks gives way to its widest, so those runs try only the threads.
        report_skipped(&Level::NAMES, &Vec::from_iter(Level::available().into_iter().map(Level::name)));
        for (threads, level) in [(2, "portable"), (3, "avx2"), (5, "avx512")] {
            let outcome =
                Outcome::of(self.command(&format!("{line} -t {threads}")).env("REFRAIN_SIMD", level));
            assert!(outcome.status == Some(0) && outcome.stdout == expected, "{line} on {level}");
        }
        expected
    }
}
