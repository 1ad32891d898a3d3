//! `--circular`.

use std::borrow::Cow;

use clap::Args;
use serde_json::json;

use super::memory::MemoryFlag;
use super::report::Reporter;
use crate::run::Budget;
use crate::sequence::{Genome, TURNS};

#[derive(Args, Clone, Copy)]
pub struct CircularFlag {
    /// Every record is a circle, such as a plasmid or an organelle's genome. A result across the origin
    /// ends beyond the record's length
    #[arg(long, conflicts_with = "region", help_heading = "Input")]
    pub circular: bool,
}

impl CircularFlag {
    /// Unrolled genomes are held beside those that were read.
    pub fn budget(self, memory: MemoryFlag, genomes: &[Genome]) -> Budget {
        let unrolled =
            if self.circular { TURNS * genomes.iter().map(Genome::bytes).sum::<usize>() } else { 0 };
        let budget = memory.budget(genomes);
        Budget { held: budget.held + unrolled, ..budget }
    }

    /// The genomes to search.
    pub fn apply<'a>(self, genomes: &'a [Genome], reporter: &Reporter) -> Cow<'a, [Genome]> {
        if !self.circular {
            return genomes.into();
        }
        reporter.record("parameters", json!({ "circular": true }));
        genomes.iter().map(Genome::unrolled).collect()
    }
}
