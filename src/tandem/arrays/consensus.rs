//! The unit that most copies vote for.

use std::cmp::Reverse;

use crate::extend::Op;
use crate::tandem::repeat::{Fit, letter_index};

/// A mismatch beside an indel moves it, so indels this many columns apart vote together.
const INDEL_SLACK: usize = 4;

/// Only the copies that differ from the unit are counted.
#[derive(Clone, Default)]
struct Column {
    /// By [`letter_index`].
    substituted: [usize; 8],
    gaps: usize,
}

/// Bases that a copy has before `column`, or lacks from it on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Indel {
    column: usize,
    bases: Vec<u8>,
}

struct Votes {
    columns: Vec<Column>,
    insertions: Vec<Indel>,
    deletions: Vec<Indel>,
}

/// Rewrites the consensus of `fit` by the majority of the copies in `letters`, and starts it at column
/// `first`. A tie changes nothing. Returns nothing if nothing changes.
pub fn vote(fit: &Fit, letters: &[u8], first: usize, max_period: usize) -> Option<Vec<u8>> {
    let (unit, period) = (&fit.consensus, fit.consensus.len());
    let copies = |column: usize| (fit.counts.target_bases as usize + period - 1 - column) / period;
    let Votes { columns, mut insertions, mut deletions } = Votes::of(fit, letters);

    let mut bases: Vec<Option<u8>> =
        (0..period).map(|index| Some(columns[index].winner(unit[index], copies(index)))).collect();
    for deletion in carried(&mut deletions, copies) {
        (0..deletion.bases.len()).for_each(|index| bases[(deletion.column + index) % period] = None);
    }
    let insertions = carried(&mut insertions, copies);

    // The vote is a few bases off for a long unit, which must not push one of just the limit over it.
    let length =
        bases.iter().flatten().count() + insertions.iter().map(|indel| indel.bases.len()).sum::<usize>();
    let mut excess =
        Some(length.saturating_sub(max_period)).filter(|&excess| excess <= max_period / 100).unwrap_or(0);
    let mut consensus = Vec::with_capacity(length);
    for index in (first..period).chain(0..first) {
        if let Ok(found) = insertions.binary_search_by_key(&index, |indel| indel.column) {
            let (refused, inserted) =
                insertions[found].bases.split_at(excess.min(insertions[found].bases.len()));
            excess -= refused.len();
            consensus.extend(inserted.iter().filter(|&&letter| letter != b'N'));
        }
        consensus.extend(bases[index]);
    }
    let is_same = consensus.iter().eq(unit[first..].iter().chain(&unit[..first]));
    (!is_same && !consensus.is_empty()).then(|| primitive_root(consensus))
}

impl Votes {
    fn of(fit: &Fit, mut letters: &[u8]) -> Self {
        let (unit, period) = (&fit.consensus, fit.consensus.len());
        let (mut columns, mut insertions, mut deletions) =
            (vec![Column::default(); period], Vec::new(), Vec::new());
        let mut next = 0;
        for &run in fit.cigar.iter() {
            let bases;
            (bases, letters) = letters.split_at(run.query_bases() as usize);
            let passed = (next..next + run.len as usize).map(|column| column % period);
            match run.op {
                Op::Match => {}
                Op::Transition | Op::Transversion => {
                    passed
                        .zip(bases)
                        .for_each(|(column, &base)| columns[column].substituted[letter_index(base)] += 1);
                }
                Op::Insertion => insertions.push(leftmost(unit, next % period, bases.to_vec())),
                Op::Deletion => {
                    passed.clone().for_each(|column| columns[column].gaps += 1);
                    deletions.push(leftmost(
                        unit,
                        next % period,
                        passed.map(|column| unit[column]).collect(),
                    ));
                }
            }
            next += run.target_bases() as usize;
        }
        Self { columns, insertions, deletions }
    }
}

impl Column {
    fn winner(&self, old: u8, copies: usize) -> u8 {
        let loyal = copies - self.gaps - self.substituted.iter().sum::<usize>();
        let rivals = b"ACGT".iter().map(|&base| (self.substituted[letter_index(base)], base));
        rivals.fold((loyal, old), |best, rival| if rival.0 > best.0 { rival } else { best }).1
    }
}

/// The indels that most copies have, in order: the commonest of each neighbourhood with a majority.
fn carried(indels: &mut [Indel], copies: impl Fn(usize) -> usize) -> Vec<&Indel> {
    indels.sort_unstable();
    let groups: Vec<&[Indel]> = indels.chunk_by(|a, b| a == b).collect();
    let before = |column: usize| groups.partition_point(|group| group[0].column < column);
    let is_carried = |indel: &&Indel| {
        let near =
            &groups[before(indel.column.saturating_sub(INDEL_SLACK))..before(indel.column + INDEL_SLACK + 1)];
        2 * near.iter().map(|group| group.len()).sum::<usize>() > copies(indel.column).max(2)
            && near.iter().min_by_key(|group| Reverse(group.len())).is_some_and(|group| group[0] == **indel)
    };
    // One with a tenth of the votes cannot lead a majority that means anything.
    let contenders = groups.iter().filter(|group| 10 * group.len() > copies(group[0].column));
    contenders.map(|group| &group[0]).filter(is_carried).collect()
}

/// Slides an indel as far left as it means the same, so that its votes are not split.
fn leftmost(unit: &[u8], mut column: usize, mut bases: Vec<u8>) -> Indel {
    for _ in 0..unit.len() {
        let previous = column.checked_sub(1).unwrap_or(unit.len() - 1);
        if bases.last() != Some(&unit[previous]) {
            break;
        }
        bases.rotate_right(1);
        column = previous;
    }
    Indel { column, bases }
}

/// The shortest word of which `unit` is a power.
pub fn primitive_root(mut unit: Vec<u8>) -> Vec<u8> {
    let length = unit.len();
    let is_root = |&root: &usize| length.is_multiple_of(root) && unit[root..] == unit[..length - root];
    unit.truncate((1..=length / 2).find(is_root).unwrap_or(length));
    unit
}
