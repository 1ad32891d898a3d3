//! Stopping on request without leaving anything behind.

use std::io;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, exit};

use crate::output::remove_unfinished_files;

/// From now on, SIGINT and SIGTERM remove unfinished output files and then end the process.
///
/// # Errors
///
/// If the handlers or their thread cannot be set up.
pub fn stop_cleanly_on_signals() -> io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let stop = move || {
        if let Some(signal) = signals.forever().next() {
            let _no_new_files = remove_unfinished_files();
            // The first process of a container has no default action, and must exit by itself.
            if std::process::id() != 1 {
                let _ = emulate_default_handler(signal);
            }
            exit(128 + signal);
        }
    };
    std::thread::Builder::new().spawn(stop).map(drop)
}
