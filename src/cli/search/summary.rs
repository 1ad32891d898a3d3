//! What `search` says of the variants, and of how far the carriers can be trusted.

use serde_json::json;

use crate::cli::report::{Reporter, counted, grouped};
use crate::input::Tally;
use crate::population::Population;
use crate::search::{Caveat, Caveats};
use crate::sequence::Genome;

pub fn describe_variants(name: &str, population: &Population, tally: &Tally, reporter: &Reporter) {
    let skipped = [
        (tally.uncarried, "that no sample carries"),
        (tally.unchanged, "that change no base"),
        (tally.symbolic, "symbolic"),
        (tally.reference_blocks, "that are reference blocks"),
        (tally.telomeric, "at a telomere"),
        (tally.filtered, "that failed their FILTER"),
        (tally.elsewhere, "on other contigs"),
    ];
    let total = tally.applied + skipped.iter().map(|(count, _)| count).sum::<usize>();
    let mut records = format!("{}: {} applied", counted(total, "record"), grouped(tally.applied));
    for (count, reason) in skipped.into_iter().filter(|&(count, _)| count > 0) {
        records += &format!(", skipped {} {reason}", grouped(count));
    }
    let samples = match population.roster.samples.len() {
        0 => "no samples, so any combination of alleles counts".to_owned(),
        samples => format!(
            "{}, {}; {} read as the reference; {} lost to an earlier overlapping one on some haplotype",
            counted(samples, "sample"),
            counted(population.roster.haplotype_count(), "haplotype"),
            counted(tally.missing_alleles, "missing allele"),
            counted(tally.overlapping, "record"),
        ),
    };
    for line in [records, samples] {
        reporter.note(&format!("{name}: {line}"));
    }
    reporter.record(
        "variants",
        json!({
            "applied": tally.applied, "uncarried": tally.uncarried, "unchanged": tally.unchanged,
            "symbolic": tally.symbolic, "reference_blocks": tally.reference_blocks,
            "telomeric": tally.telomeric, "filtered": tally.filtered, "on_other_contigs": tally.elsewhere,
            "missing_alleles": tally.missing_alleles, "overlapping": tally.overlapping,
        }),
    );
}

pub fn warn_of(caveats: &Caveats, genome: &Genome, reporter: &Reporter) {
    const ASSUMED: &str = "the reference is assumed there, which no call shows";
    let Caveats { no_records, missing_call, failed_filter } = *caveats;
    for (key, Caveat { count, first }, what, meaning) in [
        ("on_contigs_without_records", no_records, "on a contig on which the VCF has nothing", ASSUMED),
        ("at_missing_calls", missing_call, "where a sample has no call", ASSUMED),
        (
            "changed_by_failed_records",
            failed_filter,
            "made or destroyed by a record that failed its FILTER",
            "--pass-only leaves such records out",
        ),
    ] {
        reporter.record("results", json!({ key: count }));
        if let Some(span) = first.map(|offset| genome.span(offset..offset + 1)) {
            reporter.warn(&format!(
                "{} {what} (the first: {}, start {}); {meaning}",
                counted(count, "occurrence"),
                span.name.escape_ascii(),
                span.start.zero_based()
            ));
        }
    }
}
