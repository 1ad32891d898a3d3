//! Stopping without leaving anything behind: on request, or for lack of memory.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::sync::Once;

use nix::libc;
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, exit};

use crate::output::{remove_unfinished_files, try_remove_unfinished_files};
use crate::simd::Allocator;

/// What terminals, batch systems and limits on time send to end a process.
const STOPPING: [c_int; 8] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];

/// As the global allocator, it turns a lack of memory into one line and exit status 1.
pub const ALLOCATOR: Allocator = Allocator { on_failure: stop_for_lack_of_memory };

/// From now on, a signal that asks the process to end removes unfinished output files first. One that is
/// ignored, as under `nohup`, stays so. A write beyond `ulimit -f` fails like any other.
///
/// # Errors
///
/// If the handlers or their thread cannot be set up.
pub fn stop_cleanly_on_signals() -> io::Result<()> {
    let mut signals =
        Signals::new(STOPPING.into_iter().chain([SIGXFSZ]).filter(|&signal| !is_ignored(signal)))?;
    let stop = move || {
        if let Some(signal) = signals.forever().find(|signal| STOPPING.contains(signal)) {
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

fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: without a new action the call only fills in `action`, which is valid as zeros too.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

fn stop_for_lack_of_memory(bytes: usize) -> ! {
    // Other threads that run out wait here for the end.
    static STOPPED: Once = Once::new();
    STOPPED.call_once(|| {
        let _no_new_files = try_remove_unfinished_files();
        let _ = writeln!(
            io::stderr(),
            "refrain: error: out of memory, with {} MB more needed; ask for more, or raise ulimit -v",
            bytes.div_ceil(1_000_000)
        );
        exit(1)
    });
    exit(1)
}
