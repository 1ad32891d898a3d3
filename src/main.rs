use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: refrain::Allocator = refrain::ALLOCATOR;

fn main() -> ExitCode {
    let outcome = refrain::stop_cleanly_on_signals()
        .map_err(Into::into)
        .and_then(|()| refrain::run(std::env::args_os()));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        // Help and the version come this way too, with status 0.
        usage.exit();
    }
    // Only the last output that anyone wanted fails so.
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    // If standard error is gone as well, the status is all that can be said.
    let _ = writeln!(io::stderr(), "refrain: error: {error:#}");
    ExitCode::FAILURE
}
