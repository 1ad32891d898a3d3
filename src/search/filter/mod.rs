//! Skipping the stretches in which no match can start.
//!
//! The filter compares the *head* of each oriented pattern, at most a word of bases, with a [`Text`] in which
//! each position holds every base that any haplotype has there. It knows nothing of phase, so it
//! passes some starts that are no occurrence, but it loses none.

mod pam;
mod scan;
mod seeds;
mod source;
mod text;

use std::collections::BTreeMap;
use std::ops::Range;

pub use text::Text;

use super::occurrence::Place;
use super::pattern::{BaseSet, OrientedPattern};
use crate::sequence::WORD;
use crate::simd::Level;
use pam::PamTable;
use scan::{Scan, Step};
use seeds::{SeedTable, Seeds};

/// The head of an oriented pattern that may have no mismatch, and what each mismatch adds to it.
const SHORTEST_HEAD: usize = 32;
const HEAD_PER_MISMATCH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    pub start: Place,
    /// The oriented pattern's index.
    pub oriented: usize,
}

/// The first bases of an oriented pattern.
#[derive(Clone, Copy)]
struct Head<'a> {
    oriented: usize,
    sets: &'a [BaseSet],
    whole_guide: &'a Range<usize>,
}

impl Head<'_> {
    /// The indices that may mismatch. The others are the PAM.
    fn guide(self) -> Range<usize> {
        self.whole_guide.start.min(self.sets.len())..self.whole_guide.end.min(self.sets.len())
    }
}

/// Each oriented pattern is either scanned for on its own, or looked up with many others by its seeds:
/// at every position, or only at their PAM.
pub struct Filter {
    scan: Scan,
    tables: Vec<SeedTable>,
    pam_tables: Vec<PamTable>,
    /// The length of the longest head.
    reach: usize,
    pub level: Level,
}

impl Filter {
    pub fn new(oriented_patterns: &[OrientedPattern], max_mismatches: usize) -> Self {
        Self::with_scan_cost(oriented_patterns, max_mismatches, Scan::cost(max_mismatches))
    }

    /// Gives seeds to the oriented patterns for which that is cheaper than a scan.
    pub fn with_scan_cost(
        oriented_patterns: &[OrientedPattern],
        max_mismatches: usize,
        scan_cost: f64,
    ) -> Self {
        let longest = WORD.min(SHORTEST_HEAD + HEAD_PER_MISMATCH * max_mismatches.min(WORD));
        let (mut scanned, mut by_length) = (Vec::new(), BTreeMap::<usize, Vec<Seeds>>::new());
        let heads =
            oriented_patterns.iter().enumerate().map(|(oriented, OrientedPattern { sets, guide, .. })| {
                Head { oriented, sets: &sets[..sets.len().min(longest)], whole_guide: guide }
            });
        let (pam_tables, other_heads) = pam_tables(heads, max_mismatches, scan_cost);
        for head in other_heads {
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
        let reach =
            oriented_patterns.iter().map(|oriented| oriented.sets.len().min(longest)).max().unwrap_or(1);
        Self { scan: Scan::new(&scanned, max_mismatches), tables, pam_tables, reach, level: Level::best() }
    }

    /// The candidates in order, or `None` if they would take more than `bytes`.
    pub fn candidates(&self, text: &mut Text, bytes: usize) -> Option<Vec<Candidate>> {
        text.combine(self.pam_tables.iter().fold(self.scan.sets(), |sets, table| sets | table.sets()));
        let mut found = Found { text, candidates: Vec::new(), limit: bytes / size_of::<Candidate>() };
        self.scan.run(self.level, &mut found)?;
        self.tables.iter().try_for_each(|table| table.run(self.level, &mut found))?;
        self.pam_tables.iter().try_for_each(|table| table.run(self.level, &mut found))?;
        found.tidy();
        Some(found.candidates)
    }
}

/// A table for each kind of head with a PAM for which that is the cheapest way, and the other heads.
fn pam_tables<'a>(
    heads: impl Iterator<Item = Head<'a>>,
    max_mismatches: usize,
    scan_cost: f64,
) -> (Vec<PamTable>, Vec<Head<'a>>) {
    let (mut kinds, mut tables, mut others) = (BTreeMap::<_, Vec<Head>>::new(), Vec::new(), Vec::new());
    for head in heads {
        let Range { start, end } = head.guide();
        kinds.entry((Step::of_pam(head), start, end, head.sets.len())).or_default().push(head);
    }
    for ((pam, ..), heads) in kinds {
        let seed_cost =
            |&head: &Head| Seeds::of(head, max_mismatches).map_or(scan_cost, |seeds| seeds.cost());
        let is_cheapest = |table: &PamTable| {
            table.cost() < scan_cost * heads.len() as f64
                && table.cost() < SeedTable::COST + heads.iter().map(seed_cost).sum::<f64>()
        };
        let table = if pam.is_empty() { None } else { PamTable::new(&heads, max_mismatches) };
        match table.filter(is_cheapest) {
            Some(table) => tables.push(table),
            None => others.extend(heads),
        }
    }
    (tables, others)
}

struct Found<'a> {
    text: &'a Text,
    candidates: Vec<Candidate>,
    limit: usize,
}

impl Found<'_> {
    /// Notes that a head matches at `position` of the text. `None` means that the limit is passed.
    fn push(&mut self, position: usize, oriented: usize) -> Option<()> {
        self.candidates.extend(self.text.place(position).map(|start| Candidate { start, oriented }));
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
