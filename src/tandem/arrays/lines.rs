//! From a contig to the lines that are reported for it.

use std::cmp::Reverse;

use super::array::Array;
use super::blocks::{self, Blocks};
use super::finder::Finder;
use super::grow::Grower;
use super::{ends, orders, parts, select, tracts};
use crate::tandem::Options;
use crate::tandem::contig::Contig;

/// Why a line is reported. Of two that tell the same, the earlier kind stays.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Whole,
    Part,
    Tract,
}

/// In order. All have the minimum identity; the other limits are left to the caller.
pub fn find(contig: Contig, finder: &mut Finder) -> Vec<Array> {
    let mut arrays = finder.find(contig);
    let Finder { options, grower, hits, .. } = finder;
    orders::complete(contig, &mut arrays, options, grower);
    let mut arrays: Vec<Array> =
        arrays.into_iter().filter_map(|array| trimmed(contig, array, options, grower)).collect();
    arrays.sort_by_key(Array::rank);

    let mut lines = Vec::new();
    for array in select::distinct(arrays) {
        let Blocks { arrays: mut pieces, is_compound } = blocks::find(contig, &array, options, grower);
        if is_compound {
            pieces.extend(blocks::rest(contig, &array, &pieces));
        }
        if array.has_identity(options) {
            lines.push((array, Kind::Whole));
        } else if !is_compound {
            pieces.push(array);
        }
        for piece in pieces {
            let parts =
                if piece.has_identity(options) { vec![piece] } else { parts::passing(&piece, options) };
            lines.extend(
                parts.into_iter().filter(|part| grower.is_significant(part)).map(|part| (part, Kind::Part)),
            );
        }
    }
    lines.extend(tracts::find(contig, options, hits).into_iter().map(|tract| (tract, Kind::Tract)));
    without_redundant(lines)
}

/// Without its tails, unless they are blocks. Nothing, if a microsatellite is none without them.
fn trimmed(contig: Contig, array: Array, options: &Options, grower: &mut Grower) -> Option<Array> {
    let Some(core) = ends::core(contig, &array) else { return Some(array) };
    let blocks = blocks::find(contig, &array, options, grower).arrays;
    let kept = blocks.iter().fold(core, |kept, block| kept.start.min(block.start)..kept.end.max(block.end()));
    let trimmed = Some(array.between(kept).best_part().with_matching_flanks(contig))
        .filter(|trimmed| grower.is_significant(trimmed));
    trimmed.or((array.period() > Options::MICROSATELLITE_PERIOD).then_some(array))
}

/// A tract is redundant within a line of its motif. So is a part, unless it is much shorter, or
/// somewhat shorter and much cleaner.
fn without_redundant(mut lines: Vec<(Array, Kind)>) -> Vec<Array> {
    lines.sort_by_key(|(array, kind)| (array.rank(), *kind));
    lines.dedup_by_key(|(array, _)| array.rank());
    let neighbours = select::overlapping(&lines.iter().map(|(array, _)| array.offsets()).collect::<Vec<_>>());
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by_key(|&index| (lines[index].1, Reverse(lines[index].0.evidence())));
    let mut is_kept = vec![false; lines.len()];
    for index in order {
        let (array, kind) = &lines[index];
        let holds = |other: &Array| {
            other.has_motif_of(array)
                && select::is_negligible(array.len() - array.bases_within(&other.offsets()), array)
                && (*kind == Kind::Tract
                    || select::is_negligible(other.len() - other.bases_within(&array.offsets()), other)
                    || (other.divergence() <= 2.0 * array.divergence() && 2 * other.len() <= 3 * array.len()))
        };
        is_kept[index] = *kind == Kind::Whole
            || !neighbours[index].iter().any(|&other| is_kept[other] && holds(&lines[other].0));
    }
    lines.into_iter().zip(is_kept).filter_map(|((array, _), is_kept)| is_kept.then_some(array)).collect()
}
