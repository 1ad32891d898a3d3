//! Telling the host's own repeats, segmental duplications and gene families, from transposons.
//!
//! An insertion shows in terminal repeats or a target site. Without those, a family must not look like
//! the host's in any way. The limits here were set on yeast, a fly's chromosome arm and a human chromosome.

use super::class::{CODING, Class};
use super::draft::Consensus;
use super::evidence::Evidence;
use super::row::Row;
use super::target_site::TargetSite;
use crate::extend::Op;
use crate::sequence::Genome;

/// How the copies of a family lie and differ.
#[derive(Clone, Debug)]
pub struct HostSigns {
    /// Copies that lie near each other count as one.
    pub loci: usize,
    /// Whether most lie near the ends of chromosomes, which trade their DNA.
    pub is_subtelomeric: bool,
    /// How much substitutions favour one position of the codons; 1 if they do not.
    pub codon_bias: f64,
    /// Of the few best copies.
    pub divergence: f64,
}

impl HostSigns {
    /// `starts` has an offset for each copy.
    pub fn of(consensus: &Consensus, mut starts: Vec<usize>, genome: &Genome) -> Self {
        /// Genes of a cluster are this near, unless copies at random would often be.
        const CLUSTER_GAP: usize = 30_000;
        const SUBTELOMERE: usize = 100_000;
        /// A shorter record may be a contig, and contigs end at transposons.
        const MIN_CHROMOSOME: usize = 200_000;
        const BEST_FEW: usize = 4;

        let length = consensus.letters.len();
        starts.sort_unstable();
        let gap = (length + CLUSTER_GAP).min(genome.offsets().len() / (20 * starts.len().max(1)));
        let is_cluster = |&a: &usize, &b: &usize| b - a < gap && genome.record_around(a).contains(&b);
        let is_subtelomeric = |&&start: &&usize| {
            let record = genome.record_around(start);
            let reach = SUBTELOMERE.min(record.len() / 10);
            record.len() >= MIN_CHROMOSOME && (start - record.start).min(record.end - start) < reach
        };
        let best = &consensus.voters()[..BEST_FEW.min(consensus.voters().len())];
        Self {
            loci: starts.chunk_by(is_cluster).count(),
            is_subtelomeric: starts.len() > 3
                && 3 * starts.iter().filter(is_subtelomeric).count() > 2 * starts.len(),
            codon_bias: codon_bias(best, length),
            divergence: best.iter().map(|row| row.divergence).sum::<f64>() / best.len().max(1) as f64,
        }
    }
}

pub fn is_transposon(evidence: &Evidence, class: Class) -> bool {
    let Evidence { length, copies, depth, owned, ref host, .. } = *evidence;
    let is_clustered = host.loci < 2 || host.loci < 5 && 2 * host.loci <= copies;
    let has_site = evidence.target_site.is_some();
    if matches!(class, Class::Ltr | Class::Dna) && has_site {
        return true;
    }
    // A duplication carries along the common elements that its first copy held.
    let is_fixed_site = matches!(evidence.target_site, Some(TargetSite::Fixed(_)));
    if is_clustered || evidence.holds_common && !is_fixed_site {
        return false;
    }
    if host.is_subtelomeric && (class == Class::Unknown || !has_site) {
        return false;
    }
    if class != Class::Unknown || has_site {
        return true;
    }
    // A transposon's copies decay at random, and only a gene is kept for so long.
    let is_old_gene = host.codon_bias > 2.5 && host.divergence > 0.08;
    // Hardly anything but an open frame, and seldom broken.
    let frame = evidence.open_frames[0].max(evidence.open_frames[1]);
    let is_young_gene =
        frame >= 300 && 3 * frame > 2 * length && (depth < 8 || depth < 50 && 3 * evidence.whole > copies);
    let is_rna_gene = length < 100 || length < 150 && copies < 30;
    // A duplication has few copies, and is long or made of other families.
    let is_duplication = depth < 10 && length > if frame >= CODING { 10_000 } else { 4000 }
        || depth < 6 && owned > 0.3
        || length > 15_000;
    let has_enough_ends = match evidence.true_ends {
        2 => true,
        1 => host.loci >= 4,
        // Overlapping reads or contigs have no end either, but none of them breaks off.
        _ => host.loci >= 7 && evidence.broken >= 3 && length < 5000,
    };
    has_enough_ends && !(is_old_gene || is_young_gene || is_rna_gene || is_duplication)
}

/// The chi-square of variable columns by position in the codon, for each degree of freedom. It is summed over
/// short windows, as an intron or a frameshift changes the frame.
fn codon_bias(rows: &[Row], length: usize) -> f64 {
    const CODONS: usize = 30;
    let mut is_variable = vec![false; length];
    for row in rows {
        let mut column = row.columns.start;
        for run in row.cigar.iter() {
            let passed = run.target_bases() as usize;
            if matches!(run.op, Op::Transition | Op::Transversion) {
                is_variable[column..column + passed].fill(true);
            }
            column += passed;
        }
    }
    let (mut sum, mut freedom) = (0.0, 0.0);
    for window in is_variable.chunks_exact(3 * CODONS) {
        let counts =
            [0, 1, 2].map(|position| window[position..].iter().step_by(3).filter(|&&is| is).count() as f64);
        let mean = counts.iter().sum::<f64>() / 3.0;
        let variance = mean * (1.0 - mean / CODONS as f64);
        if variance > 0.0 {
            sum += counts.iter().map(|count| (count - mean) * (count - mean)).sum::<f64>() / variance;
            freedom += 2.0;
        }
    }
    // Two windows without bias are added, so that a short family needs more.
    (sum + 4.0) / (freedom + 4.0)
}
