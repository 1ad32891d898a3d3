//! The layout of `trf -ngs`: `@name`, then 17 fields for each repeat, with spaces between them.

use std::ops::Range;

use super::Placed;
use crate::output::fields::append;
use crate::sequence::Span;
use crate::tandem::{GAP, Stacked};

const FLANK: usize = 50;

pub fn render_record(record: Span, out: &mut Vec<u8>) {
    append!(out, b'@', record.name, b'\n');
}

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    append_fields(placed, out);
    let Range { start, end } = placed.repeat.offsets;
    let record = placed.genome.record_around(start);
    for flank in [record.start.max(start.saturating_sub(FLANK))..start, end..record.end.min(end + FLANK)] {
        out.extend_from_slice(if flank.is_empty() { b" ." } else { b" " });
        placed.genome.append_upper_case(flank, out);
    }
    out.push(b'\n');
}

/// All but the flanks.
pub fn append_fields(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { genome, repeat, span, .. } = placed;
    let period = placed.period();
    let tenths = (20 * repeat.unit_bases() as u64 + period) / (2 * period);
    append!(out, span.start.one_based(), b' ', span.end, b' ', period, b' ');
    append!(out, tenths / 10, b'.', tenths % 10, b' ', period, b' ');
    let (matches, indels) = compare_neighbours(placed);
    append!(out, matches, b' ', indels, b' ', repeat.score(), b' ');

    let mut sequence = Vec::new();
    genome.append_upper_case(repeat.offsets.clone(), &mut sequence);
    let counts = b"ACGT".map(|base| memchr::memchr_iter(base, &sequence).count() as u64);
    counts.iter().for_each(|count| append!(out, 100 * count / sequence.len() as u64, b' '));
    append!(out, format!("{:.2} ", entropy(counts)).as_str());
    placed.append_motif(out);
    append!(out, b' ', &sequence[..]);
}

/// The percentages of matches and of indels between each copy and the next.
fn compare_neighbours(placed: &Placed) -> (u64, u64) {
    let Placed { genome, repeat, .. } = placed;
    let (mut above, mut column_bases) = (vec![GAP; repeat.period], 0);
    let (mut matches, mut indels, mut columns) = (0, 0, 0);
    repeat.for_each_stacked(genome, |Stacked { copy, column, letter, is_inserted }| {
        if is_inserted {
            let neighbours =
                u64::from(copy > 0) + u64::from(column_bases + repeat.period < repeat.unit_bases());
            (indels, columns) = (indels + neighbours, columns + neighbours);
            return;
        }
        column_bases += 1;
        let above = std::mem::replace(&mut above[column], letter);
        if copy > 0 && (above != GAP || letter != GAP) {
            columns += 1;
            matches += u64::from(above == letter && letter != b'N');
            indels += u64::from(above == GAP || letter == GAP);
        }
    });
    (100 * matches / columns.max(1), 100 * indels / columns.max(1))
}

/// In bits, from 0 to 2.
fn entropy(counts: [u64; 4]) -> f64 {
    let total = counts.iter().sum::<u64>() as f64;
    let present = counts.into_iter().filter(|&count| count > 0);
    present.fold(0.0, |bits, count| bits + count as f64 / total * (total / count as f64).log2())
}
