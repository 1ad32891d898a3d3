//! Following a haplotype through every phasing of the phase sets and split sites that it meets.
//!
//! A lone unphased genotype needs no memory: a haplotype takes each of its alleles. But the slot
//! that it takes in a [`Group`] holds for all of that group. So on meeting a group, the haplotype's
//! bit forks into a *lane* for each slot, and the lanes are folded back when carriers are named.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::iter;

use rustc_hash::FxHashMap;

use super::occurrence::Carriers;
use crate::population::{Choices, Group, Haplotypes, Link, Presence, Roster, Unpacked, haplotype_number};
use crate::sequence::low_bits;

/// One copy of a sample, under one phasing of some groups.
#[derive(Clone)]
struct Lane {
    bit: usize,
    copy: usize,
    slots: Vec<(Group, usize)>,
}

impl Lane {
    fn slot_in(&self, group: Group) -> Option<usize> {
        self.slots.iter().find(|(known, _)| *known == group).map(|&(_, slot)| slot)
    }
}

pub struct Lanes<'a> {
    roster: &'a Roster,
    /// For the samples that have met a group.
    by_sample: FxHashMap<usize, Vec<Lane>>,
    /// The bits in use: the haplotypes, and after them the lanes that forked off.
    width: usize,
}

/// Each new lane's bit, after that of the lane that it forked off.
pub struct Forks(Vec<(usize, usize)>);

impl Forks {
    /// Puts the new lanes wherever their parents are.
    pub fn follow(&self, haplotypes: &mut Haplotypes) {
        for &(parent, lane) in &self.0 {
            if haplotypes.contains(parent) {
                haplotypes.grow_and_insert(lane);
            }
        }
    }
}

impl<'a> Lanes<'a> {
    pub fn new(roster: &'a Roster) -> Self {
        Self { roster, by_sample: FxHashMap::default(), width: roster.width() }
    }

    pub fn fork_count(&self) -> usize {
        self.width - self.roster.width()
    }

    /// Gives a slot in each group of a variant to each lane that has none and is in one of `live`.
    pub fn fork<'b>(&mut self, variant: &Unpacked, live: impl Iterator<Item = &'b Haplotypes>) -> Forks {
        let (roster, mut forks) = (self.roster, Vec::new());
        if variant.written.links.is_empty() {
            return Forks(forks);
        }
        let mut is_live = Haplotypes::new();
        live.for_each(|haplotypes| is_live.union_with(haplotypes));
        for &Link { sample, group } in &variant.written.links {
            let haplotypes = || roster.haplotypes_of(sample).enumerate();
            let slots: Vec<usize> = match group {
                Group::PhaseSet { ploidy, .. } => (0..ploidy.into()).collect(),
                Group::SplitSite { .. } => haplotypes()
                    .filter(|&(_, bit)| variant.written.unphased[bit])
                    .map(|(slot, _)| slot)
                    .collect(),
            };
            let unforked = || haplotypes().map(|(copy, bit)| Lane { bit, copy, slots: Vec::new() }).collect();
            let lanes = self.by_sample.entry(sample).or_insert_with(unforked);
            for index in 0..lanes.len() {
                let Lane { bit, copy, .. } = lanes[index];
                let is_beyond = matches!(group, Group::PhaseSet { .. }) && copy >= slots.len();
                if is_beyond || !is_live.contains(bit) || lanes[index].slot_in(group).is_some() {
                    continue;
                }
                for &slot in &slots[1..] {
                    let mut lane = Lane { bit: self.width, ..lanes[index].clone() };
                    lane.slots.push((group, slot));
                    forks.push((bit, lane.bit));
                    is_live.grow_and_insert(lane.bit);
                    lanes.push(lane);
                    self.width += 1;
                }
                lanes[index].slots.push((group, slots[0]));
            }
        }
        Forks(forks)
    }

    /// What each lane has at a variant for which it has forked.
    pub fn choices<'b>(&self, variant: &'b Unpacked) -> Cow<'b, Choices> {
        let Unpacked { written, choices: by_slot } = variant;
        if self.by_sample.is_empty() {
            return Cow::Borrowed(by_slot);
        }
        let mut groups = FxHashMap::<usize, [Option<Group>; 2]>::default();
        for &Link { sample, group } in &written.links {
            groups.entry(sample).or_default()[usize::from(matches!(group, Group::SplitSite { .. }))] =
                Some(group);
        }
        let mut choices = by_slot.clone();
        iter::once(&mut choices.reference).chain(&mut choices.alleles).for_each(|set| set.grow(self.width));
        for (&sample, lanes) in &self.by_sample {
            let [phase_set, split_site] = groups.get(&sample).copied().unwrap_or_default();
            let number = |slot: usize| haplotype_number(sample, slot, self.roster.samples.len());
            for lane in lanes {
                let slot = number(phase_set.and_then(|set| lane.slot_in(set)).unwrap_or(lane.copy));
                let joined =
                    split_site.filter(|_| written.unphased[slot]).and_then(|site| lane.slot_in(site));
                let (slot, alleles) =
                    joined.map_or((slot, &by_slot.alleles), |slot| (number(slot), &written.alleles));
                choices
                    .alleles
                    .iter_mut()
                    .zip(alleles)
                    .for_each(|(lanes, slots)| lanes.set(lane.bit, slots[slot]));
                let has_reference = if joined.is_some() {
                    alleles.iter().all(|slots| !slots[slot])
                } else {
                    by_slot.reference[slot]
                };
                choices.reference.set(lane.bit, has_reference);
            }
        }
        Cow::Owned(choices)
    }

    /// The carriers of what the `spelling` lanes spell, of which the `doubtful` ones may also fail to.
    pub fn carriers(&self, spelling: &Haplotypes, doubtful: &Haplotypes, presence: &Presence) -> Carriers {
        let [mut possible, mut sure] = [(); 2].map(|()| presence.possible.clone());
        possible.intersect_with(spelling);
        sure.intersect_with(spelling);
        sure.difference_with(doubtful);
        for (&sample, lanes) in &self.by_sample {
            let count_in =
                |present: &Haplotypes| self.roster.haplotypes_of(sample).filter(|&bit| present[bit]).count();
            let (copies, sure_copies) = (count_in(&presence.possible), count_in(&presence.sure));
            let lanes = || lanes.iter().filter(|lane| lane.copy < copies);
            // A bit for each sure copy and each possible one, if they are numbered as in a phase set.
            let numbered_by = |phase_set: Option<Group>| {
                let (mut possible, mut spoilt) = (0, 0);
                for lane in lanes() {
                    let slot = phase_set.map_or(Some(lane.copy), |set| lane.slot_in(set));
                    let numbers = slot.map_or(low_bits(copies), |slot| 1 << slot);
                    possible |= if spelling.contains(lane.bit) { numbers } else { 0 };
                    spoilt |=
                        if spelling.contains(lane.bit) && !doubtful.contains(lane.bit) { 0 } else { numbers };
                }
                (possible & !spoilt, possible)
            };
            // A set can number the copies only if it has a slot for each.
            let numbers_all = |group: &Group| match *group {
                Group::PhaseSet { ploidy, .. } => copies == sure_copies && copies == usize::from(ploidy),
                Group::SplitSite { .. } => false,
            };
            let mut phase_sets: Vec<Group> =
                lanes().flat_map(|lane| &lane.slots).map(|&(group, _)| group).filter(numbers_all).collect();
            phase_sets.sort_unstable();
            phase_sets.dedup();
            let verdicts = iter::once(None).chain(phase_sets.into_iter().map(Some)).map(numbered_by);
            let (sure_bits, possible_bits) = verdicts
                .max_by_key(|&(sure, possible): &(u64, u64)| {
                    (sure.count_ones(), sure == possible, Reverse(sure))
                })
                .unwrap_or_default();
            for (copy, bit) in self.roster.haplotypes_of(sample).enumerate() {
                sure.set(bit, sure_bits >> copy & 1 == 1);
                possible.set(bit, possible_bits >> copy & 1 == 1);
            }
        }
        Carriers::new(sure, possible, presence)
    }
}
