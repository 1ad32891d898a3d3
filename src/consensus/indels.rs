//! The insertions and deletions that most copies have.

use std::cmp::Reverse;

use super::Topology;

/// A mismatch beside an indel moves it, so indels this many columns apart vote together.
const SLACK: usize = 4;

/// Bases that a copy has before `column`, or lacks from it on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Indel {
    pub column: usize,
    pub bases: Vec<u8>,
}

impl Indel {
    /// Slid as far left as it means the same, so that its votes are not split.
    pub fn leftmost(guide: &[u8], topology: Topology, mut column: usize, mut bases: Vec<u8>) -> Self {
        for _ in 0..if topology == Topology::Circular { guide.len() } else { column } {
            let previous = column.checked_sub(1).unwrap_or(guide.len() - 1);
            if bases.last() != Some(&guide[previous]) {
                break;
            }
            bases.rotate_right(1);
            column = previous;
        }
        Self { column, bases }
    }
}

/// In order: the commonest indel of each neighbourhood with a majority of the copies there.
pub fn carried(indels: &mut [Indel], depths: &[usize]) -> Vec<Indel> {
    indels.sort_unstable();
    let groups: Vec<&[Indel]> = indels.chunk_by(|a, b| a == b).collect();
    let before = |column: usize| groups.partition_point(|group| group[0].column < column);
    let is_carried = |indel: &&Indel| {
        let near = &groups[before(indel.column.saturating_sub(SLACK))..before(indel.column + SLACK + 1)];
        2 * near.iter().map(|group| group.len()).sum::<usize>() > depths[indel.column].max(2)
            && near.iter().min_by_key(|group| Reverse(group.len())).is_some_and(|group| group[0] == **indel)
    };
    // One with a tenth of the votes cannot lead a majority that means anything.
    let contenders = groups.iter().filter(|group| 10 * group.len() > depths[group[0].column]);
    contenders.map(|group| &group[0]).filter(is_carried).cloned().collect()
}
