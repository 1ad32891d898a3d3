//! The threads and the reporting that every command runs with.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::report::Reporter;
use super::{grant, usage_error};
use crate::output::Output;
use crate::simd::{LEVEL_VARIABLE, Level};

const MAX_THREADS: i64 = 1024;

#[derive(Args)]
pub struct RunFlags {
    /// Print only warnings and errors on standard error
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,

    /// Write the closing summary to FILE as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub summary: Option<PathBuf>,

    /// Use at most N threads [default: what Slurm or the cgroup grants]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS), help_heading = "Resources")]
    threads: Option<u16>,
}

impl RunFlags {
    /// Runs `command` on the threads that were granted. Its line of results closes the summary,
    /// which may not replace any of `inputs`.
    pub fn run(
        &self,
        inputs: &[&Path],
        command: impl FnOnce(&Reporter) -> Result<String> + Send,
    ) -> Result<()> {
        if env::var(LEVEL_VARIABLE)
            .is_ok_and(|name| !name.is_empty() && !Level::NAMES.contains(&name.as_str()))
        {
            bail!(usage_error(format!("{LEVEL_VARIABLE} must be one of {}", Level::NAMES.join(", "))));
        }
        let threads = self.threads.map_or_else(grant::threads, usize::from);
        let pool = thread_pool(threads)?;
        let summary = Output::create_if_named(self.summary.as_deref(), inputs)?;
        Reporter::watch(self.quiet, |reporter| {
            let facts = reporter.close(&pool.install(|| command(reporter))?, threads);
            let Some(mut summary) = summary else { return Ok(()) };
            summary.write(format!("{facts:#}\n").as_bytes())?;
            summary.finish()
        })
    }
}

pub fn thread_pool(threads: usize) -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.with_context(|| format!("cannot start {threads} threads; ask for fewer with -t"))
}
