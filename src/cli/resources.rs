//! The threads and the reporting that every command runs with.

use std::env;
use std::num::NonZeroUsize;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::report::Reporter;
use super::usage_error;
use crate::simd::{LEVEL_VARIABLE, Level};

const MAX_THREADS: i64 = 1024;

#[derive(Args)]
pub struct RunFlags {
    /// Print only warnings and errors on standard error
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,

    /// Use at most N threads [default: what Slurm or the cgroup grants]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS), help_heading = "Resources")]
    threads: Option<u16>,
}

impl RunFlags {
    /// Runs `command` on the threads that were granted. Its line of results closes the summary.
    pub fn run(&self, command: impl FnOnce(&Reporter) -> Result<String> + Send) -> Result<()> {
        if env::var(LEVEL_VARIABLE)
            .is_ok_and(|name| !name.is_empty() && !Level::NAMES.contains(&name.as_str()))
        {
            bail!(usage_error(format!("{LEVEL_VARIABLE} must be one of {}", Level::NAMES.join(", "))));
        }
        let threads = self.threads.map_or_else(granted_threads, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.with_context(|| format!("cannot start {threads} threads; ask for fewer with -t"))?;
        Reporter::watch(self.quiet, |reporter| {
            reporter.close(&pool.install(|| command(reporter))?, threads);
            Ok(())
        })
    }
}

/// The standard library heeds affinity and cgroups; a Slurm without either says it by a variable.
fn granted_threads() -> usize {
    let available = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let granted = |name: &str| env::var(name).ok()?.parse::<NonZeroUsize>().ok();
    granted("SLURM_CPUS_PER_TASK")
        .or_else(|| granted("SLURM_CPUS_ON_NODE"))
        .map_or(available, |cpus| cpus.get().min(available))
}
