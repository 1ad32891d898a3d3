//! Skipping the stretches in which no match can start.
//!
//! The filter compares the *head* of each probe, at most a word of bases, with a [`Text`] in which
//! each position holds every base that any haplotype has there. It knows nothing of phase, so it
//! passes some starts that are no occurrence, but it loses none.

mod scan;
mod seeds;
mod source;
mod text;

use std::collections::BTreeMap;

pub use text::Text;

use super::occurrence::Place;
use super::pattern::{BaseSet, Probe};
use crate::sequence::WORD;
use crate::simd::Level;
use scan::Scan;
use seeds::{SeedTable, Seeds};

/// The head of a probe that may have no mismatch, and what each mismatch adds to it.
const SHORTEST_HEAD: usize = 32;
const HEAD_PER_MISMATCH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    pub start: Place,
    /// The probe's index.
    pub probe: usize,
}

/// The first bases of a probe.
#[derive(Clone, Copy)]
struct Head<'a> {
    probe: usize,
    sets: &'a [BaseSet],
}

/// Each probe is either scanned for on its own, or looked up with many others by its seeds.
pub struct Filter {
    scan: Scan,
    tables: Vec<SeedTable>,
    /// The length of the longest head.
    reach: usize,
    pub level: Level,
}

impl Filter {
    pub fn new(probes: &[Probe], max_mismatches: usize) -> Self {
        Self::with_scan_cost(probes, max_mismatches, Scan::cost(max_mismatches))
    }

    /// Gives seeds to the probes for which that is cheaper than a scan.
    pub fn with_scan_cost(probes: &[Probe], max_mismatches: usize, scan_cost: f64) -> Self {
        let longest = WORD.min(SHORTEST_HEAD + HEAD_PER_MISMATCH * max_mismatches.min(WORD));
        let (mut scanned, mut by_length) = (Vec::new(), BTreeMap::<usize, Vec<Seeds>>::new());
        for (probe, Probe { sets, .. }) in probes.iter().enumerate() {
            let head = Head { probe, sets: &sets[..sets.len().min(longest)] };
            match Seeds::of(head, max_mismatches).filter(|seeds| seeds.cost() < scan_cost) {
                Some(seeds) => by_length.entry(seeds.length).or_default().push(seeds),
                None => scanned.push(head),
            }
        }
        let mut tables = Vec::new();
        for (length, group) in by_length {
            if group.iter().map(|seeds| scan_cost - seeds.cost()).sum::<f64>() > SeedTable::COST {
                tables.push(SeedTable::new(length, &group, max_mismatches));
            } else {
                scanned.extend(group.iter().map(|seeds| seeds.head));
            }
        }
        let reach = probes.iter().map(|probe| probe.sets.len().min(longest)).max().unwrap_or(1);
        Self { scan: Scan::new(&scanned, max_mismatches), tables, reach, level: Level::best() }
    }

    /// The candidates in order, or `None` if they would take more than `bytes`.
    pub fn candidates(&self, text: &mut Text, bytes: usize) -> Option<Vec<Candidate>> {
        text.combine(self.scan.sets());
        let mut found = Found { text, candidates: Vec::new(), limit: bytes / size_of::<Candidate>() };
        self.scan.run(self.level, &mut found)?;
        self.tables.iter().try_for_each(|table| table.run(self.level, &mut found))?;
        found.tidy();
        Some(found.candidates)
    }
}

struct Found<'a> {
    text: &'a Text,
    candidates: Vec<Candidate>,
    limit: usize,
}

impl Found<'_> {
    /// Notes that a head matches at `position` of the text. `None` means that the limit is passed.
    fn push(&mut self, position: usize, probe: usize) -> Option<()> {
        self.candidates.extend(self.text.place(position).map(|start| Candidate { start, probe }));
        if self.candidates.len() <= self.limit {
            return Some(());
        }
        // Several seeds and detours can lead to one start.
        self.tidy();
        (self.candidates.len() <= self.limit / 2).then_some(())
    }

    fn tidy(&mut self) {
        self.candidates.sort();
        self.candidates.dedup();
    }
}

/// The indices of the set bits.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        index
    })
}
