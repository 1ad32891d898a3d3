//! The samples, and which haplotypes each has where.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// A bit for the reference itself, and then one for each [`haplotype_number`].
pub type Haplotypes = FixedBitSet;

/// The haplotypes that carry something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certainty {
    /// Carriers however the file is read.
    pub sure: Haplotypes,
    /// Carriers under some phasings or ploidies only.
    pub unsure: Haplotypes,
}

/// All samples' first copies come first, so no number changes when a higher ploidy turns up.
#[inline(always)]
pub fn haplotype_number(sample: usize, copy: usize, sample_count: usize) -> usize {
    1 + copy * sample_count + sample
}

/// What a carrier is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// By its sample's name and its copy's number.
    Numbered,
    /// By its name alone.
    Plain,
}

/// From a genotype of a sample to the last of those after it that have the same ploidy.
#[derive(Clone, Debug)]
pub struct PloidyRun {
    pub offsets: Range<usize>,
    pub ploidy: u8,
}

/// The reference, and the haplotypes that a stretch of it has.
#[derive(Clone, PartialEq, Eq)]
pub struct Presence {
    pub sure: Haplotypes,
    /// More than the sure ones between two genotypes that differ in ploidy.
    pub possible: Haplotypes,
}

/// The ploidies on one record.
struct Ploidies {
    /// Of the samples that have one ploidy all along it.
    steady: Presence,
    /// The other samples, such as men on X.
    changing: Vec<(usize, Vec<PloidyRun>)>,
    /// Where any of their runs starts or ends, in order.
    edges: Vec<usize>,
}

pub struct Roster {
    pub samples: Vec<Vec<u8>>,
    pub naming: Naming,
    usual: Presence,
    /// By the first offset of their record, where they are not the usual ones.
    unusual: FxHashMap<usize, Ploidies>,
}

impl Default for Roster {
    /// No samples. One nameless haplotype stands for every combination of alleles.
    fn default() -> Self {
        let both = Haplotypes::with_capacity_and_blocks(2, [0b11]);
        let usual = Presence { sure: both.clone(), possible: both };
        Self { samples: Vec::new(), naming: Naming::Plain, usual, unusual: FxHashMap::default() }
    }
}

impl Roster {
    /// `ploidies` gives each sample's highest ploidy.
    pub fn new(samples: Vec<Vec<u8>>, naming: Naming, ploidies: &[u8]) -> Self {
        let Some(&highest) = ploidies.iter().max() else { return Self::default() };
        let width = haplotype_number(0, highest.into(), samples.len());
        Self { samples, naming, usual: presence_of(ploidies, width), unusual: FxHashMap::default() }
    }

    /// Gives the samples their ploidies on the record that starts at the offset `record`. Those that
    /// are `changing` there have 0 in `steady`.
    pub fn set_ploidies(&mut self, record: usize, steady: &[u8], changing: Vec<(usize, Vec<PloidyRun>)>) {
        let steady = presence_of(steady, self.width());
        if !self.samples.is_empty() && steady != self.usual {
            let runs = changing.iter().flat_map(|(_, runs)| runs);
            let mut edges: Vec<usize> = runs.flat_map(|run| [run.offsets.start, run.offsets.end]).collect();
            edges.sort_unstable();
            edges.dedup();
            self.unusual.insert(record, Ploidies { steady, changing, edges });
        }
    }

    /// The bits in a set of haplotypes.
    pub fn width(&self) -> usize {
        self.usual.sure.len()
    }

    pub fn haplotype_count(&self) -> usize {
        if self.samples.is_empty() { 0 } else { self.usual.sure.count_ones(1..) }
    }

    /// The numbers of a sample's copies, up to the highest ploidy of any.
    pub fn haplotypes_of(&self, sample: usize) -> impl Iterator<Item = usize> + use<> {
        (haplotype_number(sample, 0, self.samples.len())..self.width()).step_by(self.samples.len())
    }

    /// Undoes [`haplotype_number`].
    pub fn sample_and_copy(&self, number: usize) -> (usize, usize) {
        ((number - 1) % self.samples.len(), (number - 1) / self.samples.len())
    }

    /// The sample and the copy of each sure carrier, and each sample with unsure ones once, without
    /// a copy. They come in the order of the samples, of which there are some.
    pub fn members(&self, carriers: &Certainty) -> Vec<(usize, Option<usize>)> {
        let split = |number: usize| (number > 0).then(|| self.sample_and_copy(number));
        let sure = carriers.sure.ones().filter_map(split).map(|(sample, copy)| (sample, Some(copy)));
        let unsure = carriers.unsure.ones().filter_map(split).map(|(sample, _)| (sample, None));
        let mut members: Vec<_> = sure.chain(unsure).collect();
        members.sort_by_key(|&(sample, _)| sample);
        members.dedup();
        members
    }
}

fn presence_of(ploidies: &[u8], width: usize) -> Presence {
    let mut present = Haplotypes::with_capacity(width);
    present.insert(0);
    for (sample, &ploidy) in ploidies.iter().enumerate() {
        (0..ploidy).for_each(|copy| present.insert(haplotype_number(sample, copy.into(), ploidies.len())));
    }
    Presence { sure: present.clone(), possible: present }
}

/// Tells which haplotypes a stretch has, and remembers that for its neighbours.
pub struct PresenceWindow<'a> {
    roster: &'a Roster,
    /// With its record, and its place among the edges.
    last: Option<([usize; 3], Presence)>,
}

impl<'a> PresenceWindow<'a> {
    pub fn new(roster: &'a Roster) -> Self {
        Self { roster, last: None }
    }

    /// `offsets` lie in the record that starts at the offset `record`.
    pub fn over(&mut self, record: usize, offsets: &Range<usize>) -> &Presence {
        let roster = self.roster;
        let Some(Ploidies { steady, changing, edges }) = roster.unusual.get(&record) else {
            return &roster.usual;
        };
        let key = [
            record,
            edges.partition_point(|&edge| edge <= offsets.start),
            edges.partition_point(|&edge| edge < offsets.end),
        ];
        self.last.take_if(|(known, _)| *known != key);
        let (_, presence) = self.last.get_or_insert_with(|| {
            let mut presence = steady.clone();
            for (sample, runs) in changing {
                let [sure, possible] = ploidy_over(runs, offsets);
                presence.sure.extend(roster.haplotypes_of(*sample).take(sure.into()));
                presence.possible.extend(roster.haplotypes_of(*sample).take(possible.into()));
            }
            (key, presence)
        });
        presence
    }
}

/// The least and the most that it can be. A haplotype must reach through every genotype within the
/// stretch. If there is none, the genotypes on either side tell.
fn ploidy_over(runs: &[PloidyRun], offsets: &Range<usize>) -> [u8; 2] {
    let first = runs.partition_point(|run| run.offsets.end <= offsets.start);
    let within = runs[first..].iter().take_while(|run| run.offsets.start < offsets.end);
    if let Some(least) = within.map(|run| run.ploidy).min() {
        return [least; 2];
    }
    let [before, after] = [first.saturating_sub(1), first.min(runs.len() - 1)].map(|run| runs[run].ploidy);
    [before.min(after), before.max(after)]
}
