//! The layout of `mummer -maxmatch -b -c -F`: for each record of the query, a header and the forward
//! matches, then a header and the reverse ones. Positions count from 1, and a reverse match gives
//! the last of its bases in the query.

use std::ops::Range;

use anyhow::Result;

use super::Output;
use super::fields::append;
use crate::exact::Match;
use crate::run::{Shard, Spill, chunks};
use crate::sequence::{Inputs, Intervals, Strand, Strands};

/// Lines, and reverse matches, that are held in memory.
const HELD: usize = 1 << 15;

const NUMBER_WIDTH: usize = 8;

enum Line<'a> {
    Header(&'a [u8], Strand),
    Match(Match),
}

pub struct MummerWriter<'a> {
    inputs: Inputs<'a>,
    strands: Strands,
    /// For each strand, where the matches and records of this shard start.
    shares: [Range<usize>; 2],
    name_width: usize,
    records: Box<dyn Iterator<Item = (&'a [u8], Range<usize>)> + Send + 'a>,
    record: Option<(&'a [u8], Range<usize>)>,
    lines: Vec<Line<'a>>,
    written: usize,
    /// The record's reverse matches, which must wait for its end: the earlier ones on disk.
    reverse: (Spill<Match>, Vec<Match>),
}

impl<'a> MummerWriter<'a> {
    pub fn new(inputs: Inputs<'a>, strands: Strands, shard: Shard) -> Self {
        // The output passes over a record twice, so a shard's edge moves through it at twice the speed.
        let edge = |offset: usize, strand: Strand| {
            if strands != Strands::Both || offset == inputs.query.offsets().end {
                return offset;
            }
            let record = inputs.query.record_around(offset);
            let passed = (2 * (offset - record.start)).saturating_sub(strand as usize * record.len());
            record.start + passed.min(record.len())
        };
        let offsets = shard.offsets(inputs.query);
        let share = |strand: Strand| {
            edge(offsets.start, strand)..edge(offsets.end, strand) + usize::from(shard.is_last())
        };
        Self {
            inputs,
            strands,
            shares: [Strand::Forward, Strand::Reverse].map(share),
            name_width: inputs.target.records().map(|(name, _)| name.len()).max().unwrap_or(0),
            records: Box::new(inputs.query.records()),
            record: None,
            lines: Vec::new(),
            written: 0,
            reverse: Default::default(),
        }
    }

    /// Where the matches that it needs start.
    pub fn starts(&self) -> Intervals {
        let mut starts = Intervals::default();
        let end = self.inputs.query.offsets().end;
        self.shares.iter().rev().for_each(|share| starts.push(share.start..share.end.min(end)));
        starts
    }

    /// Takes the matches in order.
    pub fn write(&mut self, matches: &[Match], output: &mut Output) -> Result<()> {
        for &found in matches {
            let (start, strand) = (found.query.offset(), found.start().strand());
            while self.record.as_ref().is_none_or(|(_, offsets)| offsets.end <= start) {
                self.next_record(output)?;
            }
            match strand {
                _ if !self.shares[strand as usize].contains(&start) => {}
                Strand::Forward => self.push(Line::Match(found), output)?,
                Strand::Reverse => self.reverse.1.push(found),
            }
            if self.reverse.1.len() == HELD {
                self.reverse.0.append(&self.reverse.1)?;
                self.reverse.1.clear();
            }
        }
        Ok(())
    }

    /// Returns the number of matches written.
    pub fn finish(mut self, output: &mut Output) -> Result<usize> {
        while self.next_record(output)? {}
        self.flush(output)?;
        Ok(self.written)
    }

    /// Returns whether there was another.
    fn next_record(&mut self, output: &mut Output) -> Result<bool> {
        self.push_header(Strand::Reverse, output)?;
        let (spilled, held) = std::mem::take(&mut self.reverse);
        let earlier = chunks(0..spilled.len(), HELD).into_iter().map(|places| spilled.read(places));
        for matches in earlier.chain([Ok(held)]) {
            matches?.into_iter().try_for_each(|found| self.push(Line::Match(found), output))?;
        }
        self.record = self.records.next();
        self.push_header(Strand::Forward, output)?;
        Ok(self.record.is_some())
    }

    fn push_header(&mut self, strand: Strand, output: &mut Output) -> Result<()> {
        let Some((name, offsets)) = self.record.clone() else { return Ok(()) };
        // Both headers of an empty record come before all of the next, which starts at the same offset.
        let share = &self.shares[if offsets.is_empty() { 0 } else { strand as usize }];
        if self.strands.include(strand) && share.contains(&offsets.start) {
            self.push(Line::Header(name, strand), output)?;
        }
        Ok(())
    }

    fn push(&mut self, line: Line<'a>, output: &mut Output) -> Result<()> {
        self.written += usize::from(matches!(line, Line::Match(_)));
        self.lines.push(line);
        if self.lines.len() == HELD { self.flush(output) } else { Ok(()) }
    }

    fn flush(&mut self, output: &mut Output) -> Result<()> {
        let Self { inputs, name_width, .. } = *self;
        output.write_records(&self.lines, |line, out| match *line {
            Line::Header(name, Strand::Forward) => append!(out, "> ", name, b'\n'),
            Line::Header(name, Strand::Reverse) => append!(out, "> ", name, " Reverse\n"),
            Line::Match(found) => render(inputs, found, name_width, out),
        })?;
        self.lines.clear();
        Ok(())
    }
}

fn render(inputs: Inputs, found: Match, name_width: usize, out: &mut Vec<u8>) {
    let (query, target) =
        (inputs.query.span(found.query_offsets()), inputs.target.span(found.target_offsets()));
    let in_query = if found.start().strand() == Strand::Forward {
        query.start.one_based()
    } else {
        query.end.zero_based()
    };
    append!(out, "  ", target.name);
    out.resize(out.len() + name_width - target.name.len(), b' ');
    for number in [target.start.one_based(), in_query, found.length as u64] {
        out.resize(out.len() + 2 + NUMBER_WIDTH.saturating_sub(number.ilog10() as usize + 1), b' ');
        append!(out, number);
    }
    out.push(b'\n');
}
