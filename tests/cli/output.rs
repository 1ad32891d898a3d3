//! Where results and messages go.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::harness::{Folder, Outcome, REAL_SAMPLE};

#[test]
fn a_file_holds_what_standard_output_would() {
    let folder = Folder::with(&[("old.paf", b"to be replaced")]);
    let expected = folder.output("find REAL");
    assert_eq!(folder.output("find REAL -o old.paf"), "");
    assert_eq!(folder.read("old.paf"), expected.as_bytes());
    assert_eq!(folder.output("find REAL -o /dev/stdout"), expected);
    assert_eq!(folder.output("find REAL -o -"), expected);
    assert_eq!(folder.names(), ["old.paf"]);
}

#[test]
fn the_extension_picks_format_and_compression_unless_overridden() {
    let folder = Folder::with(&[]);
    folder.output("find REAL -o out.bedpe.gz");
    let mut unpacked = String::new();
    flate2::read::MultiGzDecoder::new(&folder.read("out.bedpe.gz")[..])
        .read_to_string(&mut unpacked)
        .unwrap();
    assert_eq!(unpacked, folder.output("find REAL -f bedpe"));
    folder.output("find REAL -o out.bedpe -f maf");
    assert!(folder.read("out.bedpe").starts_with(b"##maf"));
    assert!(folder.run("exact REAL -q -o out.maf").stderr.contains("no format maf, so it writes paf"));
    folder.output("exact REAL -l 200000 -o empty.paf.gz");
    assert_eq!(
        flate2::read::MultiGzDecoder::new(&folder.read("empty.paf.gz")[..]).read(&mut [0]).unwrap(),
        0
    );
}

#[test]
fn a_failed_run_leaves_every_file_as_it_was() {
    let folder = Folder::with(&[("in.fa", b">a\nACGT\n"), ("old.paf", b"kept")]);
    std::os::unix::fs::symlink("in.fa", folder.path("link")).unwrap();
    folder.refuses("find in.fa -o ./in.fa", 1, &["also an input"]);
    folder.refuses("find in.fa -o link", 1, &["also an input"]);
    folder.refuses("find in.fa -o absent/out.paf", 1, &["folder does not exist"]);
    folder.refuses("find absent.fa -o old.paf", 1, &["no such file"]);
    assert_eq!([folder.read("in.fa"), folder.read("old.paf")], [&b">a\nACGT\n"[..], b"kept"]);
    assert_eq!(folder.names(), ["in.fa", "link", "old.paf"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    Folder::with(&[]).refuses("find REAL -o /dev/full", 1, &["cannot write /dev/full"]);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refrain"));
    command.args(["find", "-q", "-f", "text", REAL_SAMPLE]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn the_summary_says_what_was_read_chosen_and_found() {
    let folder = Folder::with(&[]);
    let outcome = Outcome::of(folder.command("find REAL").env("SLURM_CPUS_PER_TASK", "1"));
    let pairs = format!("{} pairs", indicatif::HumanCount(outcome.stdout.lines().count() as u64));
    for phrase in ["300,000 bases", "seeds", &pairs, "thinned", "MB at the peak", "1 thread,"] {
        assert!(outcome.stderr.contains(phrase), "{phrase}: {}", outcome.stderr);
    }
    assert_eq!(folder.run("find -q REAL").stderr, "");
}
