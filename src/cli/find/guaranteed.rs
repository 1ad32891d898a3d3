//! `refrain find --guaranteed`.

use std::ops::Range;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use crate::cli::memory::MemoryFlag;
use crate::cli::report::Reporter;
use crate::cli::usage_error;
use crate::exact::{MIN_LENGTH, Overrides};
use crate::extend::Alignment;
use crate::find::Options;
use crate::find::guaranteed::{self, Bounds, Plan, practical_run};
use crate::run::Budget;
use crate::sequence::Inputs;

#[derive(Args, Clone, Copy)]
pub struct GuaranteedFlag {
    /// Report every repeat without gaps that meets -l, --min-identity and -D, as REPuter does for a
    /// plastid; a large input needs strict thresholds
    #[arg(long, conflicts_with_all = ["preset", "evalue", "max_copies", "seeds", "xdrop"], help_heading = "What to report")]
    guaranteed: bool,
}

impl GuaranteedFlag {
    /// The search that the flag asks for, checked as far as it can be before the input is read.
    pub fn resolve(self, options: &Options, memory: MemoryFlag) -> Result<Option<Search<'_>>> {
        self.guaranteed.then(|| Search::new(options, memory)).transpose().map_err(usage_error)
    }
}

pub struct Search<'a> {
    options: &'a Options,
    bounds: Bounds,
    memory: MemoryFlag,
}

impl<'a> Search<'a> {
    fn new(options: &'a Options, memory: MemoryFlag) -> Result<Self> {
        let bounds = Bounds {
            min_length: options.min_length.unwrap_or(1),
            min_identity: options.min_identity,
            max_mismatches: options.max_edits,
        };
        Overrides { steps: options.steps, tag_length: None }.check(bounds.exact_run().max(1))?;
        Ok(Self { options, bounds, memory })
    }

    /// Hands the lines that start at `starts` of the query to `write`, in order and in batches.
    pub fn run(
        &self,
        inputs: Inputs,
        budget: Budget,
        starts: Range<usize>,
        reporter: &Reporter,
        write: impl FnMut(&[Alignment]) -> Result<()> + Send,
    ) -> Result<()> {
        // Bounds that only a small input can afford are wrong usage on any other.
        let is_usage = self.bounds.exact_run() < MIN_LENGTH;
        self.bounds
            .check(practical_run(inputs))
            .map_err(|error| if is_usage { usage_error(error) } else { error })?;
        let (plan, progress) = (Plan::new(inputs, self.options, self.bounds, budget)?, &reporter.progress);
        describe(&plan, reporter);
        self.memory.confine(plan.exact.allowance, reporter, || {
            guaranteed::find(inputs, &plan, starts, progress, write)
        })
    }
}

fn describe(plan: &Plan, reporter: &Reporter) {
    let (Bounds { min_length, min_identity, max_mismatches }, run) = (plan.bounds, plan.bounds.exact_run());
    let limit = max_mismatches.map_or(String::new(), |limit| format!(", with at most {limit} mismatches,"));
    reporter.note(&format!("every gapless pair of length {min_length} and identity {min_identity}%{limit} holds an exact run of {run} bases"));
    crate::cli::exact::describe_plan(&plan.exact, reporter);
    reporter.record(
        "parameters",
        json!({ "min_length": min_length, "min_identity": min_identity, "max_edits": max_mismatches, "exact_run": run }),
    );
}
