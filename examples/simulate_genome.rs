//! Writes a made-up genome with a mammal's kinds of repeat, for measuring at full size:
//!
//! ```sh
//! cargo run --release --example simulate_genome 3100 > genome.fa
//! ```
//!
//! The argument is in megabases. At 3100 there are a million copies of a 300 bp element, 150,000
//! truncated ones of a 6 kbp element, duplications, short arrays, and a satellite in each record.

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};

#[path = "../tests/cli/dna.rs"]
mod dna;

use dna::{Dna, reverse_complement};

const RECORD_LENGTH: usize = 130_000_000;

/// Bases for each copy of the short element, of the long one, each short array and each duplication.
const SPACINGS: [usize; 4] = [3100, 20_000, 10_000, 1_000_000];

/// The share of each record that is one array of a 171 bp satellite.
const SATELLITE_SHARE: f64 = 0.02;

fn main() -> Result<()> {
    let megabases: usize = std::env::args().nth(1).context("give the size in megabases")?.parse()?;
    let (mut dna, mut random) = (Dna::new(1), fastrand::Rng::with_seed(2));
    let (short, long, satellite) = (dna.random(300), dna.random(6000), dna.random(171));
    let mut out = BufWriter::new(io::stdout().lock());
    for (number, start) in (1..).zip((0..megabases * 1_000_000).step_by(RECORD_LENGTH)) {
        let length = RECORD_LENGTH.min(megabases * 1_000_000 - start);
        let mut record = dna.random(length);
        for (kind, spacing) in SPACINGS.into_iter().enumerate() {
            for _ in 0..length / spacing {
                let copy = match kind {
                    0 => dna.mutated(&short, 10),
                    1 => dna.mutated(&long[random.usize(..5900).max(random.usize(..5900))..], 8),
                    2 => {
                        let motif = dna.random(random.usize(1..40));
                        dna.mutated(&motif.repeat(random.usize(40..300) / motif.len()), 5)
                    }
                    _ => dna
                        .mutated(&record[random.usize(..length - 40_000)..][..random.usize(1000..40_000)], 4),
                };
                let copy = if random.bool() { reverse_complement(&copy) } else { copy };
                record[random.usize(..length - copy.len())..][..copy.len()].copy_from_slice(&copy);
            }
        }
        let monomer = dna.substituted(&satellite, 15);
        let array =
            dna.mutated(&monomer.repeat((SATELLITE_SHARE * length as f64) as usize / monomer.len()), 3);
        record[length / 3..][..array.len()].copy_from_slice(&array);

        writeln!(out, ">chr{number}")?;
        record.chunks(60).try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))?;
    }
    Ok(out.flush()?)
}
