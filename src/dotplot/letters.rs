//! The letters along one axis of a plot, in any alphabet.

use std::ops::Range;

use super::code::{Code, MAX_CURVES};
use crate::sequence::{Genome, Intervals, Site, WORD, low_bits, offsets_of};

/// DNA's curves are the content of G and C, and of G and A. A complement turns the second over.
pub const PURINE_CURVE: usize = 1;

pub struct Letters {
    /// The records and their offsets; for DNA, the bases too.
    pub genome: Genome,
    /// For other alphabets, the code of the letter at each offset.
    codes: Option<Vec<u8>>,
    pub curves: usize,
    /// Letters of the alphabet, as opposed to N, X and gap signs.
    pub known: Intervals,
    /// The known letters in which a repeat may start.
    pub visible: Intervals,
}

/// How many visible letters a stretch has, and how many of them have each bit set.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub visible: i64,
    pub ones: [i64; MAX_CURVES],
}

impl Letters {
    pub fn dna(genome: Genome, skip_lowercase: bool) -> Self {
        let known = genome.known_runs();
        Self { visible: genome.seedable_runs(skip_lowercase), genome, codes: None, curves: 2, known }
    }

    /// `bytes` has a letter for each offset of `genome`, whose own bases are never read.
    pub fn coded(genome: Genome, bytes: &[u8], code: &Code, skip_lowercase: bool) -> Self {
        let mut codes = vec![0; genome.offsets().start];
        let mut unknown = Intervals::default();
        for &byte in bytes {
            if code.of(byte).is_none() {
                unknown.push(codes.len()..codes.len() + 1);
            }
            codes.push(code.of(byte).unwrap_or(0));
        }
        let known = genome.records().map(|(_, offsets)| offsets).collect::<Intervals>().without(&unknown);
        let visible = if skip_lowercase { known.without(genome.lowercase()) } else { known.clone() };
        Self { genome, codes: Some(codes), curves: code.curves, known, visible }
    }

    pub fn is_dna(&self) -> bool {
        self.codes.is_none()
    }

    pub fn offsets(&self) -> Range<usize> {
        self.genome.offsets()
    }

    #[inline(always)]
    pub fn tally(&self, offsets: Range<usize>) -> Tally {
        let mut tally = Tally::default();
        for run in self.visible.within(offsets) {
            tally.visible += run.len() as i64;
            if let Some(codes) = &self.codes {
                for (bit, ones) in tally.ones[..self.curves].iter_mut().enumerate() {
                    *ones += codes[run.clone()].iter().filter(|&&code| code >> bit & 1 == 1).count() as i64;
                }
                continue;
            }
            for offset in run.clone().step_by(WORD) {
                let (word, inside) = (self.genome.bases().word(offset), low_bits(run.end - offset));
                tally.ones[0] += i64::from((word.strong & inside).count_ones());
                tally.ones[PURINE_CURVE] += i64::from((!word.pyrimidine & inside).count_ones());
            }
        }
        tally
    }

    /// Replaces `out` with the codes at `sites`, in the order of reading, and with `blank` for each
    /// letter outside `runs`. The reverse strand of DNA is complemented; any other is only reversed.
    #[inline(always)]
    pub fn read(&self, sites: Range<Site>, runs: &Intervals, blank: u16, out: &mut Vec<u16>) {
        let offsets = offsets_of(sites.clone());
        out.clear();
        out.resize(offsets.len(), blank);
        let complement = if sites.start.is_reverse() { 1 << PURINE_CURVE } else { 0 };
        for run in runs.within(offsets.clone()) {
            let out = &mut out[run.start - offsets.start..run.end - offsets.start];
            if let Some(codes) = &self.codes {
                out.iter_mut().zip(&codes[run]).for_each(|(out, &code)| *out = code.into());
                continue;
            }
            for (index, out) in out.chunks_mut(WORD).enumerate() {
                let (word, mut codes) =
                    (self.genome.bases().word(run.start + index * WORD), [[0; 16]; WORD / 16]);
                for (part, codes) in codes.iter_mut().enumerate() {
                    let (strong, purine) =
                        ((word.strong >> (16 * part)) as u16, (!word.pyrimidine >> (16 * part)) as u16);
                    for (lane, code) in codes.iter_mut().enumerate() {
                        *code = (u16::from(strong & 1 << lane != 0)
                            | u16::from(purine & 1 << lane != 0) << PURINE_CURVE)
                            ^ complement;
                    }
                }
                out.copy_from_slice(&codes.as_flattened()[..out.len()]);
            }
        }
        if sites.start.is_reverse() {
            out.reverse();
        }
    }

    /// The chance that two letters drawn at random are equal.
    pub fn chance_of_match(&self) -> f64 {
        let total = self.known.total().max(1) as f64;
        let Some(codes) = &self.codes else {
            let strong = self.genome.strong_count() as f64 / total;
            return (strong * strong + (1.0 - strong) * (1.0 - strong)) / 2.0;
        };
        let counts = super::code::count_bytes(self.known.iter().map(|run| &codes[run]));
        counts.iter().map(|&count| count as f64 / total).map(|share| share * share).sum()
    }
}

/// What a plot compares: `a` runs along its width and `b` along its height.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub a: &'a Letters,
    pub b: &'a Letters,
}

impl<'a> Sides<'a> {
    pub fn new(a: &'a Letters, b: Option<&'a Letters>) -> Self {
        Self { a, b: b.unwrap_or(a) }
    }

    pub fn is_self_comparison(self) -> bool {
        std::ptr::eq(self.a, self.b)
    }
}
