//! Circles for the tests of `exact` and of `find --guaranteed`, and their diagonals letter by letter.

use super::Match;
use crate::sequence::{Genome, Inputs, Strand};
use crate::testing::{Dna, repetitive_records, reverse_complement};

/// A gapless line as users see it: the record and the start of the query, those of the target, and
/// the strand and the length.
pub type Line = ([(usize, usize); 2], Strand, usize);

/// Small circles of which some hold others, whole or many times over, with `percent` substituted.
pub fn circles(seed: u64, count: usize, percent: u32) -> Vec<Vec<u8>> {
    let (mut random, mut dna) = (fastrand::Rng::with_seed(seed), Dna::new(seed));
    let plasmid = dna.random(random.usize(10..70));
    let circle = |mut record: Vec<u8>| {
        record.truncate(150);
        let copies = plasmid.repeat(4);
        let mut circle = match random.usize(..8) {
            0 | 1 => plasmid.clone(),
            2 => plasmid.repeat(random.usize(2..4)),
            3 => [&copies[..random.usize(..copies.len())], &dna.random(random.usize(..9))].concat(),
            4 => [&plasmid[..], &reverse_complement(&plasmid)].concat(),
            5 => [&plasmid[..], &dna.random(random.usize(..9)), &reverse_complement(&plasmid), b"ACCA"]
                .concat(),
            _ => record,
        };
        if random.bool() {
            circle = reverse_complement(&circle);
        }
        let shift = random.usize(..=circle.len());
        circle.rotate_left(shift);
        dna.substituted(&circle, percent)
    };
    repetitive_records(seed, count, 0).into_iter().map(circle).collect()
}

pub fn as_line(inputs: Inputs, found: Match) -> Line {
    let place = |genome: &Genome, offsets| {
        let span = genome.span(offsets);
        (str::from_utf8(&span.name[1..]).unwrap().parse().unwrap(), span.start.zero_based() as usize)
    };
    let places = [place(inputs.query, found.query_offsets()), place(inputs.target, found.target_offsets())];
    (places, found.start().strand(), found.length as usize)
}

/// One diagonal of two circles, from the query's origin until it comes round to its first column.
pub struct Cycle {
    pub records: [usize; 2],
    pub lengths: [usize; 2],
    pub strand: Strand,
    /// Where it starts in the target, along the strand.
    pub shift: usize,
    pub matches: Vec<bool>,
}

impl Cycle {
    /// Without a `query`, those of `target` with itself, less the main diagonals.
    pub fn all(target: &[Vec<u8>], query: Option<&[Vec<u8>]>) -> Vec<Self> {
        let mut cycles = Vec::new();
        for (in_query, ours) in query.unwrap_or(target).iter().enumerate() {
            for (in_target, theirs) in target.iter().enumerate() {
                let (records, lengths) = ([in_query, in_target], [ours.len(), theirs.len()]);
                let count = if lengths.contains(&0) { 0 } else { num_integer::gcd(ours.len(), theirs.len()) };
                for (strand, theirs) in
                    [(Strand::Forward, theirs), (Strand::Reverse, &reverse_complement(theirs))]
                {
                    let is_itself = query.is_none() && in_query == in_target && strand == Strand::Forward;
                    for shift in usize::from(is_itself)..count {
                        let columns = ours.iter().cycle().zip(theirs.iter().cycle().skip(shift));
                        let columns = columns.take(ours.len() * theirs.len() / count);
                        let matches = columns.map(|(a, b)| a == b && *a != b'N').collect();
                        cycles.push(Self { records, lengths, strand, shift, matches });
                    }
                }
            }
        }
        cycles
    }

    pub fn turn(&self) -> usize {
        self.lengths[0].min(self.lengths[1])
    }

    pub fn is_match(&self, column: usize) -> bool {
        self.matches[column % self.matches.len()]
    }

    pub fn line(&self, start: usize, length: usize) -> Line {
        let along = self.shift + start;
        let in_target = match self.strand {
            Strand::Forward => along % self.lengths[1],
            Strand::Reverse => (self.lengths[1] - (along + length) % self.lengths[1]) % self.lengths[1],
        };
        ([(self.records[0], start % self.lengths[0]), (self.records[1], in_target)], self.strand, length)
    }
}

/// The circles with other origins.
pub fn rotated(circles: &[Vec<u8>], shift: usize) -> Vec<Vec<u8>> {
    let rotate = |circle: &Vec<u8>| {
        let (before, after) = circle.split_at(shift % circle.len().max(1));
        [after, before].concat()
    };
    circles.iter().map(rotate).collect()
}

/// The lines that `rotated` circles should give, in an order of their own. Whole turns are left
/// out, as they start where the origin is.
pub fn rotated_lines(
    lines: &[Line],
    target: &[Vec<u8>],
    query: Option<&[Vec<u8>]>,
    shift: usize,
) -> Vec<Line> {
    let rotate = |&(mut places, strand, length): &Line| {
        for ((record, start), circles) in places.iter_mut().zip([query.unwrap_or(target), target]) {
            let turn = Some(circles[*record].len()).filter(|&turn| length < turn)?;
            *start = (*start + turn - shift % turn) % turn;
        }
        if query.is_none() {
            places.sort();
        }
        Some((places, strand, length))
    };
    let mut lines: Vec<Line> = lines.iter().filter_map(rotate).collect();
    lines.sort();
    lines
}
