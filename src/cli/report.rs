//! Standard error: progress, warnings and the summary.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use nix::sys::resource::{UsageWho, getrusage};

use crate::run::{Progress, Stage};
use crate::simd::Level;

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(60);

pub fn grouped(number: usize) -> HumanCount {
    HumanCount(number as u64)
}

pub struct Reporter {
    pub progress: Progress,
    is_quiet: bool,
    started: Instant,
    /// Only on a terminal.
    bar: Option<ProgressBar>,
}

impl Reporter {
    /// Runs `work` while another thread, asleep nearly always, shows its progress.
    pub fn watch<T>(is_quiet: bool, work: impl FnOnce(&Self) -> T) -> T {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = (!is_quiet && io::stderr().is_terminal()).then(|| ProgressBar::new(1).with_style(style));
        let interval = if bar.is_some() { BAR_INTERVAL } else { LOG_INTERVAL };
        let reporter = &Self { progress: Progress::default(), is_quiet, started: Instant::now(), bar };
        let result = std::thread::scope(|scope| {
            let (_working, done) = mpsc::channel::<()>();
            scope.spawn(move || {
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
        let status = match stage.done {
            0 => format!("for {}", HumanDuration(elapsed)),
            done => {
                let left = elapsed.mul_f64(stage.total.saturating_sub(done) as f64 / done as f64);
                format!("{}% done, about {} left", 100 * done / stage.total.max(1), HumanDuration(left))
            }
        };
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

    pub fn warn(&self, message: &str) {
        self.print(&format!("warning: {message}"));
    }

    /// The last lines of the summary.
    pub fn close(&self, result: &str, threads: usize) {
        self.note(result);
        self.note(&format!(
            "{:.2} s, {} MB at the peak; {threads} thread{}, {}",
            self.started.elapsed().as_secs_f64(),
            peak_memory() / 1_000_000,
            if threads == 1 { "" } else { "s" },
            Level::best().name()
        ));
    }

    fn print(&self, message: &str) {
        // A closed standard error is no reason to lose the results.
        let print = || drop(writeln!(io::stderr(), "refrain: {message}"));
        self.bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
    }
}

/// Resident bytes.
fn peak_memory() -> u64 {
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.max_rss() as u64 * unit)
}
