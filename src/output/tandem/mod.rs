//! The formats of tandem repeats.

mod bed;
mod dat;
mod gff3;
mod text;
mod trf;

use std::ops::Range;

use anyhow::Result;

use super::Output;
use super::fields::Percent;
use crate::sequence::{Genome, Span};
use crate::tandem::{Repeat, make_canonical};

/// Bounds the text in memory. A line may spell out its repeat, and thousands may cover one array.
const BATCH_BASES: usize = 1 << 23;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RepeatFormat {
    Bed,
    Gff3,
    Trf,
    Dat,
    Text,
}

/// What it writes for a range of offsets does not depend on what it wrote before.
pub struct RepeatWriter<'a> {
    format: RepeatFormat,
    is_canonical: bool,
    /// For `dat`.
    parameters: String,
    genome: &'a Genome,
    /// The first offset of each record that has bases. Its regions count as one.
    records: Vec<usize>,
}

impl<'a> RepeatWriter<'a> {
    /// `dat` states the two limits of the search.
    pub fn new(
        format: RepeatFormat,
        is_canonical: bool,
        min_score: i64,
        longest_period: usize,
        genome: &'a Genome,
    ) -> Self {
        let mut records: Vec<_> = genome.records().filter(|(_, offsets)| !offsets.is_empty()).collect();
        records.dedup_by_key(|(name, _)| *name);
        Self {
            format,
            is_canonical,
            parameters: dat::parameters(min_score, longest_period),
            genome,
            records: records.into_iter().map(|(_, offsets)| offsets.start).collect(),
        }
    }

    pub fn write_header(&self, output: &mut Output) -> Result<()> {
        match self.format {
            RepeatFormat::Bed => output.write(bed::HEADER),
            RepeatFormat::Gff3 => {
                output.write(gff3::HEADER)?;
                output
                    .write_records(&self.records, |&first, out| gff3::render_record(self.record(first), out))
            }
            RepeatFormat::Dat => output.write(dat::HEADER.as_bytes()),
            RepeatFormat::Trf | RepeatFormat::Text => Ok(()),
        }
    }

    /// `repeats` are all that start in `starts`, in order.
    pub fn write(&self, starts: &Range<usize>, repeats: &[Repeat], output: &mut Output) -> Result<()> {
        let render = match self.format {
            RepeatFormat::Bed => bed::render,
            RepeatFormat::Gff3 => gff3::render,
            RepeatFormat::Text => text::render,
            RepeatFormat::Trf => trf::render,
            RepeatFormat::Dat => dat::render,
        };
        let render = |repeat: &Repeat, out: &mut Vec<u8>| render(&self.place(repeat), out);
        match self.format {
            RepeatFormat::Trf => self.write_with_records(starts, repeats, trf::render_record, render, output),
            RepeatFormat::Dat => {
                let render_record =
                    |record: Span, out: &mut Vec<u8>| dat::render_record(record, &self.parameters, out);
                self.write_with_records(starts, repeats, render_record, render, output)
            }
            RepeatFormat::Gff3 if self.genome.is_unrolled() => {
                self.write_with_records(starts, repeats, gff3::render_circle, render, output)
            }
            _ => batches(repeats, |repeat| repeat.offsets.len())
                .try_for_each(|batch| output.write_records(batch, render)),
        }
    }

    /// A record's own line belongs to the range that holds its first base.
    fn write_with_records(
        &self,
        starts: &Range<usize>,
        repeats: &[Repeat],
        render_record: impl Fn(Span, &mut Vec<u8>) + Sync,
        render: impl Fn(&Repeat, &mut Vec<u8>) + Sync,
        output: &mut Output,
    ) -> Result<()> {
        let before = |offset: usize| self.records.partition_point(|&first| first < offset);
        let names = self.records[before(starts.start)..before(starts.end)].iter().map(|&first| (first, None));
        let mut lines: Vec<_> =
            names.chain(repeats.iter().map(|repeat| (repeat.offsets.start, Some(repeat)))).collect();
        lines.sort_by_key(|&(offset, _)| offset);
        batches(&lines, |(_, repeat)| repeat.map_or(0, |repeat| repeat.offsets.len())).try_for_each(|batch| {
            output.write_records(batch, |&(offset, repeat), out| match repeat {
                Some(repeat) => render(repeat, out),
                None => render_record(self.record(offset), out),
            })
        })
    }

    fn record(&self, first: usize) -> Span<'a> {
        self.genome.span(first..first + 1)
    }

    fn place(&self, repeat: &'a Repeat) -> Placed<'a> {
        Placed {
            genome: self.genome,
            repeat,
            is_canonical: self.is_canonical,
            span: self.genome.span(repeat.offsets.clone()),
        }
    }
}

/// Cuts `lines` after every [`BATCH_BASES`].
fn batches<Line>(lines: &[Line], bases: impl Fn(&Line) -> usize) -> impl Iterator<Item = &[Line]> {
    let mut total = 0;
    lines.split_inclusive(move |line| {
        total += bases(line);
        let is_full = total >= BATCH_BASES;
        total = if is_full { 0 } else { total };
        is_full
    })
}

/// A repeat in the coordinates of its record.
struct Placed<'a> {
    genome: &'a Genome,
    repeat: &'a Repeat,
    span: Span<'a>,
    is_canonical: bool,
}

impl Placed<'_> {
    fn append_motif(&self, out: &mut Vec<u8>) {
        let start = out.len();
        self.repeat.append_consensus(self.genome, out);
        if self.is_canonical {
            make_canonical(&mut out[start..]);
        }
    }

    fn period(&self) -> u64 {
        self.repeat.period as u64
    }

    fn errors(&self) -> u64 {
        self.repeat.errors as u64
    }

    /// With two decimals.
    fn copies(&self) -> Percent {
        Percent { part: self.repeat.unit_bases() as i64, whole: 100 * self.repeat.period as i64 }
    }

    fn identity(&self) -> Percent {
        let (part, whole) = self.repeat.identity();
        Percent { part, whole }
    }
}
