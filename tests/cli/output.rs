//! Where results and messages go.

use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::harness::{Folder, Outcome, REAL_SAMPLE};

const NOBODY: u32 = 65534;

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

/// Checks that a run whose standard output has no reader succeeds without a word.
#[track_caller]
fn run_unread(folder: &Folder, line: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refrain"));
    command.args(line.split(' ')).args(["-q", REAL_SAMPLE]).current_dir(folder.path("."));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = command.stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{line}");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    run_unread(&Folder::with(&[]), "find -f text");
}

#[test]
fn a_closed_pipe_costs_no_other_output() {
    let folder = Folder::with(&[]);
    run_unread(&folder, "find --summary summary.json");
    assert_eq!(folder.json("summary.json")["results"]["pairs"], folder.output("find REAL").lines().count());
    run_unread(&folder, "tandem --summary - -o arrays.bed");
    assert_eq!(folder.read("arrays.bed"), folder.output("tandem REAL").as_bytes());
    run_unread(&folder, "dotplot --matrix - -o unread.png");
    folder.output("dotplot REAL --matrix /dev/null -o read.png");
    assert!(folder.read("unread.png") == folder.read("read.png"));
}

/// The input is missing in these, so a refusal that names the output came before any reading.
#[test]
fn an_output_that_could_not_be_put_in_place_is_refused_first() {
    let folder = Folder::with(&[("locked.paf", b"kept")]);
    std::os::unix::fs::symlink("loop", folder.path("loop")).unwrap();
    folder.refuses("find absent.fa -o loop", 1, &["cannot write loop"]);
    folder.refuses(&format!("find absent.fa -o {}", "x".repeat(300)), 1, &["too long"]);

    // Root may write anything, so it hands a copy of the binary to another user.
    let is_root = folder.shell("id -u").stdout == "0\n";
    folder.shell("cp $REFRAIN .; chmod 777 .; chmod 444 locked.paf; mkdir -m 1777 sticky; mkdir shut; touch sticky/theirs shut/open; chmod 666 */*");
    let writing = |output: &str| {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("./refrain find absent.fa -o {output}")]).current_dir(folder.path("."));
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        Outcome::of(&mut command.into())
    };
    writing("locked.paf").is_one_error("cannot write locked.paf: it is read-only");
    assert_eq!(folder.read("locked.paf"), b"kept");
    if is_root && cfg!(target_os = "linux") {
        writing("sticky/theirs").is_one_error("does not let you replace it");
        writing("shut/open").is_one_error("does not let you replace it");
    }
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
