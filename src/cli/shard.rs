//! `--shard`.

use std::env;

use anyhow::{Context, Result};
use clap::Args;
use serde_json::json;

use super::report::Reporter;
use crate::run::Shard;

#[derive(Args)]
pub struct ShardFlag {
    /// Do only the Ith of N parts of the work; the outputs of 1/N to N/N, joined with cat, are the
    /// whole output. auto takes I and N from a Slurm job array
    #[arg(long, value_name = "I/N", value_parser = parse, help_heading = "Resources")]
    shard: Option<Shard>,
}

impl ShardFlag {
    pub fn announce(&self, reporter: &Reporter) -> Shard {
        if let Some(shard) = self.shard {
            reporter.note(&format!("shard {shard}"));
            reporter.record("shard", json!(shard.to_string()));
        }
        self.shard.unwrap_or(Shard::WHOLE)
    }
}

fn parse(text: &str) -> Result<Shard> {
    if text == "auto" {
        return from_job_array();
    }
    let shard = text
        .split_once('/')
        .and_then(|(number, count)| Shard::new(number.parse().ok()?, count.parse().ok()?));
    shard.context("write I/N with I from 1 to N, such as 3/10, or auto")
}

fn from_job_array() -> Result<Shard> {
    let variable = |name: &str| {
        let value =
            env::var(format!("SLURM_ARRAY_TASK_{name}")).ok().and_then(|value| value.parse::<usize>().ok());
        value.with_context(|| {
            format!("SLURM_ARRAY_TASK_{name} is not set; start it with sbatch --array=1-N, or write I/N")
        })
    };
    let (task, count) = (variable("ID")?, variable("COUNT")?);
    let first = variable("MIN").unwrap_or(1);
    // Tasks that were picked out to be run again say nothing of how many there were.
    let is_whole = first <= 1 && variable("MAX").ok().is_none_or(|last| last + 1 == first + count);
    let shard = (task + 1).checked_sub(first).and_then(|number| Shard::new(number, count));
    shard.filter(|_| is_whole).context(
        "the job array must run from 0 or 1 without gaps; to run only some shards, write --shard $SLURM_ARRAY_TASK_ID/N",
    )
}
