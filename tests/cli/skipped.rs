//! Saying which instruction sets a test could not try, for the unit tests and those of the binary.

use std::cell::Cell;
use std::io::{self, Write};

/// Once for each test. It writes past the capture of output, which hides what a passing test prints.
pub fn report_skipped(all: &[&str], available: &[&str]) {
    thread_local!(static IS_REPORTED: Cell<bool> = const { Cell::new(false) });
    let lacking = Vec::from_iter(all.iter().copied().filter(|name| !available.contains(name)));
    if !lacking.is_empty() && !IS_REPORTED.replace(true) {
        let test = std::thread::current();
        let line = format!(
            "skipped {} in {}: not on this processor\n",
            lacking.join(" and "),
            test.name().unwrap_or("a test")
        );
        io::stderr().write_all(line.as_bytes()).unwrap();
    }
}
