//! The dot plot of a PAF file: a line for each alignment, coloured by identity.

use std::ops::Range;

use anyhow::Result;

use super::arrangement::{Arrangement, Counterpart};
use super::axis::BASE_UNITS;
use super::catalogue::{Catalogue, Interval};
use super::chart::{Chart, Figure, Layer, Mark};
use super::legend::Legend;
use super::placement::Placement;
use super::shades::Shades;
use crate::extend::Block;
use crate::sequence::Strand;

struct Pair {
    /// In the target, and in the query.
    copies: [Interval; 2],
    strand: Strand,
    percent: f32,
    /// Its parts between long gaps and origins; none if it is drawn from end to end.
    blocks: Box<[Block]>,
}

impl Pair {
    /// The straight lines that it is drawn with.
    fn parts(&self) -> impl Iterator<Item = [Interval; 2]> {
        let whole = self.blocks.is_empty().then(|| self.copies.each_ref().map(|place| place.range.clone()));
        let blocks = self
            .blocks
            .iter()
            .map(|block| [&block.target, &block.query].map(|copy| copy.start as u64..copy.end as u64));
        let [target, query] = self.copies.each_ref().map(|place| place.record);
        whole
            .into_iter()
            .chain(blocks)
            .map(move |[x, y]| [Interval { record: target, range: x }, Interval { record: query, range: y }])
    }
}

/// Alignments, gathered until the axes are known.
#[derive(Default)]
pub struct PafPlot {
    /// The targets, and the queries.
    catalogues: [Catalogue; 2],
    pairs: Vec<Pair>,
}

impl PafPlot {
    /// Takes the name, the record's length and the stretch of the target and then of the query; and
    /// the blocks between its long gaps, if it has any.
    pub fn add(
        &mut self,
        stretches: [(&[u8], u64, Range<u64>); 2],
        strand: Strand,
        identity: f64,
        mut blocks: Vec<Block>,
    ) -> Result<()> {
        if stretches.iter().any(|(_, length, range)| range.end > *length) {
            if blocks.is_empty() {
                let [target, query] =
                    stretches.each_ref().map(|(.., range)| range.start as usize..range.end as usize);
                blocks.push(Block { query, target, strand });
            }
            let records = [1, 0].map(|side| 0..stretches[side].1 as usize);
            blocks = blocks.iter().flat_map(|block| block.wrapped(&records)).collect();
        }
        let [target, query] = [0, 1].map(|side| {
            let (name, length, range) = stretches[side].clone();
            self.catalogues[side].enter(name, length).map(|record| Interval { record, range })
        });
        self.pairs.push(Pair {
            copies: [target?, query?],
            strand,
            percent: (100.0 * identity) as f32,
            blocks: blocks.into(),
        });
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.pairs.len()
    }

    /// `regions` are for both axes, for the targets and for the queries. Queries are flipped only if they
    /// are to be arranged.
    pub fn chart(mut self, regions: [&[String]; 3], size: usize, is_arranged: bool) -> Result<Chart> {
        let is_one_genome = !is_arranged && self.merge_if_one_genome();
        let placements =
            Placement::both(&self.catalogues, self.arrangements(is_one_genome, is_arranged), regions)?;
        let labels = if is_one_genome { ["position"; 2] } else { ["target", "query"] };
        let axes = [0, 1].map(|side| placements[side].axis(&self.catalogues[side], labels[side], BASE_UNITS));
        let length = |pair: &Pair| (pair.copies[1].range.end - pair.copies[1].range.start) as f64;
        let shades = Shades::of_alignments(self.pairs.iter().map(|pair| (pair.percent, length(pair))));

        // With a region for one axis alone, the two halves of one genome's plot differ.
        let is_mirrored = is_one_genome && regions[1] == regions[2];
        let mut marks = Vec::new();
        for pair in &self.pairs {
            let (colour, likeness) = (shades.colour_of(pair.percent, 0), Some((pair.percent, pair.strand)));
            for [target, query] in pair.parts() {
                let ways = [[&target, &query], [&query, &target]];
                for copies in ways.into_iter().take(1 + usize::from(is_one_genome && !is_mirrored)) {
                    let lines = Placement::lines(&placements, copies, pair.strand);
                    marks.extend(lines.map(|ends| Mark { ends, colour, likeness }));
                }
            }
        }
        let (layers, legend) =
            (vec![Layer { figure: Figure::Line, marks }], Legend { keys: Vec::new(), shades: Some(shades) });
        Ok(Chart { axes, layers, is_mirrored, legend, size })
    }

    /// A genome against itself, with each pair given once, gets the same records on both axes.
    fn merge_if_one_genome(&mut self) -> bool {
        let [targets, queries] = &self.catalogues;
        let Some((all, numbers)) = queries.merged_with(targets) else { return false };
        let order = |Pair { copies: [target, query], strand, .. }: &Pair| {
            let order = query.range.start.cmp(&target.range.start);
            let is_hairpin = order.is_eq() && *strand == Strand::Reverse;
            (numbers[target.record] == query.record && !is_hairpin).then_some(order)
        };
        let mut orders = self.pairs.iter().filter_map(order).peekable();
        let first = orders.peek().copied();
        if !orders.all(|order| order.is_ne() && Some(order) == first) {
            return false;
        }
        self.pairs.iter_mut().for_each(|pair| pair.copies[0].record = numbers[pair.copies[0].record]);
        self.catalogues = [all.clone(), all];
        true
    }

    /// Targets go by name, and queries where they align.
    fn arrangements(&self, is_one_genome: bool, may_flip: bool) -> [Arrangement; 2] {
        let [targets, queries] = self.catalogues.each_ref().map(Catalogue::by_name);
        if is_one_genome {
            return [targets, queries].map(Arrangement::unflipped);
        }
        let (mut starts, mut along) = (vec![0; targets.len()], 0);
        for &record in &targets {
            starts[record] = along;
            along += self.catalogues[0].length(record);
        }
        let as_counterpart = |Pair { copies: [target, query], strand, percent, .. }: &Pair| Counterpart {
            record: query.record,
            stretch: query.range.clone(),
            along_a: (starts[target.record] + target.range.start.midpoint(target.range.end)) as f64,
            strand: if may_flip { *strand } else { Strand::Forward },
            identity: f64::from(*percent),
        };
        [
            Arrangement::unflipped(targets),
            Arrangement::along_a(queries, self.pairs.iter().map(as_counterpart).collect()),
        ]
    }
}
