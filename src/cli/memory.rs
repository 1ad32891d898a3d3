//! `--memory`, and refusing a run that would not fit.

use anyhow::{Error, Result, anyhow, bail};
use clap::Args;

use super::grant::{self, Grant};
use super::report::Reporter;
use super::resources::thread_pool;
use crate::input::Meter;
use crate::run::{Allowance, Budget, Size, TooLittle};
use crate::sequence::Genome;

/// The code, the stacks, and the buffers of reading and writing.
const PROGRAM_BYTES: usize = 12_000_000;

/// Enough for any search, beyond its inputs and two thirds of a byte for each base.
const SEARCH_BYTES: usize = 100_000_000;

/// The default stands for a command that lacks the flag.
#[derive(Args, Clone, Copy, Default)]
pub struct MemoryFlag {
    /// Stay under SIZE, such as 500M or 8G, by working a block at a time with temporary files in
    /// $TMPDIR
    #[arg(long, value_name = "SIZE", value_parser = parse, help_heading = "Resources")]
    memory: Option<usize>,

    #[arg(skip = true)]
    is_offered: bool,
}

impl MemoryFlag {
    /// Bytes that the inputs may take as they are read.
    pub fn room_for_inputs(self) -> usize {
        let bounds = self.memory.into_iter().chain(self.grant().map(|grant| grant.bytes));
        bounds.min().map_or(usize::MAX, |bytes| bytes.saturating_sub(PROGRAM_BYTES))
    }

    /// Refuses the inputs if they overflowed `meter`, with a size that has room for `copies` of them.
    pub fn check_inputs(self, meter: &Meter, copies: usize) -> Result<()> {
        let Some((bytes, bases)) = meter.overflow() else { return Ok(()) };
        let enough = PROGRAM_BYTES + copies * bytes + bases / 3 * 2 + SEARCH_BYTES;
        match self.grant().filter(|grant| self.memory.is_none_or(|limit| grant.bytes < limit)) {
            Some(grant) => Err(self.beyond_grant(grant, enough, enough)),
            None => Err(TooLittle(enough).into()),
        }
    }

    pub fn budget(self, genomes: &[Genome]) -> Budget {
        Budget { limit: self.memory, held: PROGRAM_BYTES + genomes.iter().map(Genome::bytes).sum::<usize>() }
    }

    /// Runs `work` on as many threads as `allowance` has room for, if it fits the grant.
    pub fn confine<T: Send>(
        self,
        allowance: Allowance,
        reporter: &Reporter,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let threads = rayon::current_num_threads();
        if let Some(grant) = self.grant().filter(|grant| grant.bytes < allowance.peak(threads)) {
            bail!(self.beyond_grant(grant, allowance.peak(threads), allowance.least_limit));
        }
        let result = if allowance.max_threads < threads {
            reporter.note(&format!(
                "--memory leaves room for {} of the {threads} threads",
                allowance.max_threads
            ));
            thread_pool(allowance.max_threads)?.install(work)
        } else {
            work()
        };
        let peak = Reporter::peak_memory();
        if self.memory.is_some_and(|limit| peak > limit) {
            reporter.warn(&format!("the run took {}, which is more than --memory allows", Size(peak)));
        }
        result
    }

    fn grant(self) -> Option<Grant> {
        grant::memory(self.memory.is_none())
    }

    /// For a run that has `needed` in mind, and could do with a limit of `least`.
    fn beyond_grant(self, grant: Grant, needed: usize, least: usize) -> Error {
        let (granted, source) = (Size::at_most(grant.bytes), grant.source);
        let cure = match (self.is_offered, least <= granted.0) {
            (false, _) => String::new(),
            (true, true) => format!(", or add --memory {granted}"),
            (true, false) => format!(", or for {} and give that to --memory", Size(least)),
        };
        anyhow!(
            "this run needs about {} of memory, but {source} {granted}; ask for that much{cure}",
            Size(needed)
        )
    }
}

fn parse(text: &str) -> Result<usize> {
    let bytes = parse_size::parse_size(text).map_err(|_| anyhow!("write a size such as 500M or 8G"))?;
    Ok(usize::try_from(bytes)?)
}
