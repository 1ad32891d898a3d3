//! The shares that are masked, in all and for each record.

use std::fmt;
use std::ops::Range;

use serde_json::{Value, json};

use crate::cli::report::{Reporter, grouped};
use crate::mask::Mask;
use crate::sequence::{Genome, Intervals};

/// Standard error lists no more records than this. `--summary` has them all.
const RECORDS_LISTED: usize = 100;

/// Reports each record, and returns the line for the whole.
pub fn describe_mask(genome: &Genome, mask: &Mask, needs_every_record: bool, reporter: &Reporter) -> String {
    let (count, mut whole, mut records) = (genome.records().len(), Shares::default(), Vec::new());
    for (index, (name, offsets)) in genome.records().enumerate() {
        let (name, shares) = (String::from_utf8_lossy(name), Shares::of(mask, offsets));
        if count > 1 && index < RECORDS_LISTED {
            reporter.note(&format!("{name}: {shares}"));
        }
        if needs_every_record {
            let mut facts = shares.facts();
            facts["name"] = name.into();
            records.push(facts);
        }
        whole.add(shares);
    }
    if count > RECORDS_LISTED {
        reporter.note(&format!("and {} more, which --summary lists", grouped(count - RECORDS_LISTED)));
    }
    reporter.record("results", whole.facts());
    reporter.record("records", records.into());
    format!("in all: {whole}")
}

pub fn describe_regions(mask: &Mask, regions: &Intervals, reporter: &Reporter) {
    let mut shares = Shares::default();
    regions.iter().for_each(|offsets| shares.add(Shares::of(mask, offsets)));
    reporter.note(&format!("in the regions: {shares}"));
}

/// In bases.
#[derive(Clone, Copy, Default)]
struct Shares {
    all: usize,
    tandem: usize,
    dispersed: usize,
    kept: usize,
}

impl Shares {
    fn of(mask: &Mask, offsets: Range<usize>) -> Self {
        let [tandem, dispersed, kept] = mask.counts(offsets.clone());
        Self { all: offsets.len(), tandem, dispersed, kept }
    }

    fn add(&mut self, other: Self) {
        self.all += other.all;
        self.tandem += other.tandem;
        self.dispersed += other.dispersed;
        self.kept += other.kept;
    }

    fn masked(self) -> usize {
        self.tandem + self.dispersed + self.kept
    }

    fn facts(self) -> Value {
        json!({
            "bases": self.all, "masked_bases": self.masked(),
            "dispersed_bases": self.dispersed, "tandem_bases": self.tandem, "kept_bases": self.kept,
        })
    }
}

impl fmt::Display for Shares {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [masked, dispersed, tandem, kept] = [self.masked(), self.dispersed, self.tandem, self.kept]
            .map(|bases| 100.0 * bases as f64 / self.all.max(1) as f64);
        let bases = grouped(self.masked());
        write!(out, "{masked:.2}% masked ({bases} bases): {dispersed:.2}% dispersed, {tandem:.2}% tandem")?;
        if self.kept > 0 {
            write!(out, ", {kept:.2}% kept")?;
        }
        Ok(())
    }
}
