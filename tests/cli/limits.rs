//! A limit of the system gives one line and exit status 1, not a signal or an abort.

use std::fs::File;
use std::io::Seek;
use std::process::{Command, Stdio};

use crate::harness::{Folder, Outcome};

#[test]
fn a_limit_on_the_size_of_files_is_an_error_that_leaves_none() {
    let folder = Folder::with(&[]);
    folder.shell("ulimit -f 4; $REFRAIN exact $REAL -q -l 20 -o out.paf").is_one_error("raise ulimit -f");
    assert!(folder.names().is_empty());
}

#[test]
fn an_input_that_is_truncated_while_it_is_read_is_an_error() {
    // A terabyte of comment, which takes no room on the disk and minutes to read.
    let folder = Folder::with(&[("in.fa", b">a\nACGT\n;")]);
    let mut file = File::options().read(true).write(true).open(folder.path("in.fa")).unwrap();
    file.set_len(1 << 40).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_refrain"));
    let child =
        command.args(["exact", "-"]).stdin(file.try_clone().unwrap()).stderr(Stdio::piped()).spawn().unwrap();
    // The two share their place in the file.
    while file.stream_position().unwrap() == 0 {
        std::thread::yield_now();
    }
    file.set_len(0).unwrap();
    Outcome::from(child.wait_with_output().unwrap()).is_one_error("the file was truncated while it was read");
}

/// Runs `line` in 400 MB of address space. Its standard input is `start`, and then a line of 500 MB.
#[cfg(target_os = "linux")]
fn with_endless_line(start: &str, line: &str) -> Outcome {
    let folder = Folder::with(&[("in.fa", b">a\nACGT\n")]);
    let text = format!("printf '{start}'; head -c 500000000 /dev/zero | tr '\\0' A");
    folder.shell(&format!("({text}) 2> /dev/null | (ulimit -v 400000; $REFRAIN {line} -q -t 2)"))
}

#[test]
#[cfg(target_os = "linux")]
fn a_line_without_end_is_refused_within_400_megabytes() {
    for (start, line, phrase) in [
        ("a\\t0\\t2\\n", "mask in.fa --from -", "line 2 is"),
        ("", "dotplot --paf - -o out.png", "line 1 is"),
        ("##fileformat=VCFv4.2\\n", "search in.fa -p AC --vcf -", "line 2 is"),
        ("@", "find -", "the header is over 1 MB"),
        (">", "find -", "the header is over 1 MB"),
        ("", "find in.fa --seeds /dev/stdin", "line 1 is over 16 MB"),
        ("", "search in.fa --patterns -", "line 1 is over 16 MB"),
        (">p\\n", "search in.fa --patterns -", "'p' is over 16 MB"),
        ("", "search --aligned in.fa -p AC --samples -", "line 1 is over 16 MB"),
        (">entry\\n", "annotate in.fa --library -", "out of memory"),
    ] {
        with_endless_line(start, line).is_one_error(phrase);
    }
}
