//! Standard error: progress, warnings and the summary.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use nix::sys::resource::{UsageWho, getrusage};
use serde_json::{Value, json};

use crate::run::{Progress, Stage};
use crate::simd::Level;

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(60);

pub fn grouped(number: usize) -> HumanCount {
    HumanCount(number as u64)
}

/// A number with its noun.
pub fn counted(number: usize, noun: &str) -> String {
    let plural = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { plural })
}

pub struct Reporter {
    pub progress: Progress,
    is_quiet: bool,
    started: Instant,
    /// Only on a terminal.
    bar: Option<ProgressBar>,
    /// The summary as a JSON object.
    facts: Mutex<Value>,
}

impl Reporter {
    /// Runs `work` while another thread, asleep nearly always, shows its progress.
    pub fn watch<T>(is_quiet: bool, work: impl FnOnce(&Self) -> T) -> T {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = (!is_quiet && io::stderr().is_terminal()).then(|| ProgressBar::new(1).with_style(style));
        let interval = if bar.is_some() { BAR_INTERVAL } else { LOG_INTERVAL };
        let facts = Mutex::new(json!({ "version": env!("CARGO_PKG_VERSION"), "inputs": [], "warnings": [] }));
        let reporter = &Self { facts, progress: Progress::default(), is_quiet, started: Instant::now(), bar };
        let result = std::thread::scope(|scope| {
            let (_working, done) = mpsc::channel::<()>();
            // The work can do without it, if the system has no thread to spare.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while done.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                    reporter.progress.stage().inspect(|&stage| reporter.show(stage));
                }
            });
            work(reporter)
        });
        reporter.bar.iter().for_each(ProgressBar::finish_and_clear);
        result
    }

    fn show(&self, stage: Stage) {
        let elapsed = stage.started.elapsed();
        let mut status = match stage.done {
            0 => format!("for {}", HumanDuration(elapsed)),
            done => {
                let left = elapsed.mul_f64(stage.total.saturating_sub(done) as f64 / done as f64);
                format!("{}% done, about {} left", 100 * done / stage.total.max(1), HumanDuration(left))
            }
        };
        if let Some((found, what)) = stage.found {
            status += &format!("; {} {what}", grouped(found));
        }
        let Some(bar) = &self.bar else { return self.note(&format!("{}: {status}", stage.name)) };
        bar.set_length(stage.total.max(1));
        bar.set_position(stage.done);
        bar.set_prefix(stage.name);
        bar.set_message(status);
    }

    pub fn note(&self, message: &str) {
        if !self.is_quiet {
            self.print(message);
        }
    }

    pub fn note_blocks(&self, blocks: usize) {
        self.record("blocks", json!(blocks));
        if blocks > 1 {
            self.note(&format!("the target is indexed in {blocks} blocks"));
        }
    }

    pub fn warn(&self, message: &str) {
        self.record("warnings", json!(message));
        self.print(&format!("warning: {message}"));
    }

    pub fn warn_all(&self, messages: &[String]) {
        messages.iter().for_each(|message| self.warn(message));
    }

    /// Puts a fact in the summary for programs. It joins a list or an object that is there already.
    pub fn record(&self, key: &str, value: Value) {
        match (&mut self.facts()[key], value) {
            (Value::Array(list), value) => list.push(value),
            (Value::Object(fields), Value::Object(more)) => fields.extend(more),
            (slot, value) => *slot = value,
        }
    }

    /// Prints the last lines of the summary, and returns all its facts.
    pub fn close(&self, result: &str, threads: usize) -> Value {
        let (seconds, peak, level) =
            (self.started.elapsed().as_secs_f64(), Self::peak_memory(), Level::best().name());
        self.note(result);
        self.note(&format!(
            "{seconds:.2} s, {} MB at the peak; {}, {level}",
            peak / 1_000_000,
            counted(threads, "thread")
        ));
        self.record("resources", json!({ "seconds": seconds, "peak_memory_bytes": peak, "threads": threads, "instruction_set": level }));
        self.facts().take()
    }

    /// Resident bytes.
    pub fn peak_memory() -> usize {
        // On Linux, `getrusage` also counts what the parent held when it started this program.
        super::grant::proc_bytes("/proc/self/status", "VmHWM:")
            .or_else(|| getrusage(UsageWho::RUSAGE_SELF).ok().map(|usage| usage.max_rss() as usize))
            .unwrap_or(0)
    }

    fn facts(&self) -> MutexGuard<'_, Value> {
        self.facts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn print(&self, message: &str) {
        // A closed standard error is no reason to lose the results.
        let print = || drop(writeln!(io::stderr(), "refrain: {message}"));
        self.bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
    }
}
