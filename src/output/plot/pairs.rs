//! The dot plot of a PAF file: a line for each alignment, coloured by identity.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::axis::BASE_UNITS;
use super::catalogue::{Catalogue, Place};
use super::font;
use super::frame::Frame;
use super::layout::Layout;
use super::scene::{Align, Colour, Scene, Text, Xy};
use crate::extend::Block;
use crate::sequence::Strand;

/// Light for distant copies and dark for close ones, so that the order survives colour blindness
/// and grey print.
const RAMP: [Colour; 5] = [
    Colour([0xe8, 0xd0, 0x3a]),
    Colour([0x62, 0xc0, 0x62]),
    Colour([0x22, 0x92, 0x8e]),
    Colour([0x38, 0x54, 0x90]),
    Colour([0x40, 0x08, 0x58]),
];
const SHADES: usize = 40;

/// Where the ramp may start, in percent. Each leaves four or five round steps up to 100.
const RAMP_STARTS: [(f32, usize); 9] =
    [(99.0, 4), (98.0, 4), (95.0, 5), (90.0, 5), (80.0, 4), (70.0, 3), (60.0, 4), (50.0, 5), (0.0, 4)];

/// The share of the aligned bases that may lie below the start of the ramp.
const BELOW_RAMP: f64 = 0.005;

/// In sizes of text.
const BAR_WIDTH: f32 = 13.0;
const LEGEND_TEXT: f32 = 0.9;
const LEGEND_TITLE: &str = "identity (%)";

/// Lines are told apart to this share of a pixel.
const GRAIN: f32 = 0.5;

/// With fewer pixels than this for each mark, specks shrink so that the plot does not fill up.
const CROWDED_PIXELS: usize = 50;

struct Pair {
    /// In the target, and in the query.
    places: [Place; 2],
    strand: Strand,
    percent: f32,
    /// Its parts between long gaps and origins; none if it is drawn from end to end.
    blocks: Box<[Block]>,
}

impl Pair {
    /// The straight lines that it is drawn with.
    fn parts(&self) -> impl Iterator<Item = [Place; 2]> {
        let whole = self.blocks.is_empty().then(|| self.places.each_ref().map(|place| place.range.clone()));
        let blocks = self
            .blocks
            .iter()
            .map(|block| [&block.target, &block.query].map(|copy| copy.start as u64..copy.end as u64));
        let [target, query] = self.places.each_ref().map(|place| place.record);
        whole
            .into_iter()
            .chain(blocks)
            .map(move |[x, y]| [Place { record: target, range: x }, Place { record: query, range: y }])
    }
}

/// Alignments, gathered until the axes are known.
#[derive(Default)]
pub struct Pairs {
    /// The targets, and the queries.
    catalogues: [Catalogue; 2],
    pairs: Vec<Pair>,
}

impl Pairs {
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
            self.catalogues[side].enter(name, length).map(|record| Place { record, range })
        });
        self.pairs.push(Pair {
            places: [target?, query?],
            strand,
            percent: (100.0 * identity) as f32,
            blocks: blocks.into(),
        });
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.pairs.len()
    }

    /// `regions` are for both axes, for the targets and for the queries.
    pub fn draw(mut self, regions: [&[String]; 3], size: usize) -> Result<Scene> {
        let is_mirrored = self.merge_if_one_genome();
        let layouts = Layout::both(&self.catalogues, self.orders(is_mirrored), regions)?;
        let labels = if is_mirrored { ["position"; 2] } else { ["target", "query"] };
        let axes = [0, 1].map(|side| layouts[side].axis(&self.catalogues[side], labels[side], BASE_UNITS));
        let title_width = font::width(LEGEND_TITLE, LEGEND_TEXT) + 1.2;
        let (frame, mut scene) = Frame::new(axes.each_ref(), size, title_width + BAR_WIDTH + 1.0);
        scene.size[1] += (0.9 * frame.em) as u32;
        frame.draw_grid(&mut scene);

        let (least, steps) = self.ramp_start();
        let mut marks = Vec::new();
        for pair in &self.pairs {
            let shade = (((pair.percent - least) / (100.0 - least) * SHADES as f32) as usize).min(SHADES - 1);
            for [target, query] in pair.parts() {
                for places in
                    [[&target, &query], [&query, &target]].into_iter().take(1 + usize::from(is_mirrored))
                {
                    let lines = Layout::lines(&layouts, places, pair.strand);
                    marks.extend(lines.map(|ends| Mark::new(ends.map(|along| frame.at(along)), shade)));
                }
            }
        }
        draw_marks(marks, frame.line_width(), size, &mut scene);

        frame.draw_axes(&mut scene);
        let start = frame.legend_start(&scene, (title_width + BAR_WIDTH) * frame.em);
        scene.text(Text::new(LEGEND_TITLE, start, LEGEND_TEXT * frame.em, Align::Start));
        draw_bar(&mut scene, [start[0] + title_width * frame.em, start[1]], frame.em, least, steps);
        Ok(scene)
    }

    /// A genome against itself, with each pair given once, gets the same records on both axes.
    fn merge_if_one_genome(&mut self) -> bool {
        let [targets, queries] = &self.catalogues;
        let Some((all, numbers)) = queries.merged_with(targets) else { return false };
        let order = |Pair { places: [target, query], strand, .. }: &Pair| {
            let order = query.range.start.cmp(&target.range.start);
            let is_hairpin = order.is_eq() && *strand == Strand::Reverse;
            (numbers[target.record] == query.record && !is_hairpin).then_some(order)
        };
        let mut orders = self.pairs.iter().filter_map(order).peekable();
        let first = orders.peek().copied();
        if !orders.all(|order| order.is_ne() && Some(order) == first) {
            return false;
        }
        self.pairs.iter_mut().for_each(|pair| pair.places[0].record = numbers[pair.places[0].record]);
        self.catalogues = [all.clone(), all];
        true
    }

    /// Targets go by name. Each query goes where its longest alignment is, which draws the contigs
    /// of an assembly as one diagonal.
    fn orders(&self, is_mirrored: bool) -> [Vec<usize>; 2] {
        let [targets, mut queries] = self.catalogues.each_ref().map(Catalogue::by_name);
        let mut ranks = vec![0; targets.len()];
        targets.iter().enumerate().for_each(|(rank, &record)| ranks[record] = rank);
        let mut homes = vec![(0, (0, 0)); queries.len()];
        for Pair { places: [target, query], .. } in &self.pairs {
            let home = (query.range.end - query.range.start, (ranks[target.record], target.range.start));
            homes[query.record] = homes[query.record].max(home);
        }
        if !is_mirrored {
            queries.sort_by_key(|&record| homes[record].1);
        }
        [targets, queries]
    }

    fn ramp_start(&self) -> (f32, usize) {
        let bases_below = |percent: f32| {
            let below = self.pairs.iter().filter(|pair| pair.percent < percent);
            below.map(|pair| (pair.places[1].range.end - pair.places[1].range.start) as f64).sum::<f64>()
        };
        let allowed = BELOW_RAMP * bases_below(f32::MAX);
        RAMP_STARTS.into_iter().find(|&(start, _)| bases_below(start) <= allowed).unwrap_or((0.0, 4))
    }
}

/// A line between two places, in units of [`GRAIN`]. One within a pixel has both ends at its corner.
#[derive(Clone, Copy)]
struct Mark {
    ends: [[i32; 2]; 2],
    shade: usize,
}

impl Mark {
    fn new([from, to]: [Xy; 2], shade: usize) -> Self {
        let is_speck = [0, 1].iter().all(|&side| (to[side] - from[side]).abs() < 1.0);
        let ends =
            if is_speck { [[0, 1].map(|side| from[side].midpoint(to[side]).floor()); 2] } else { [from, to] };
        Self { ends: ends.map(|end| end.map(|pixels| (pixels / GRAIN).round() as i32)), shade }
    }

    fn is_speck(&self) -> bool {
        self.ends[0] == self.ends[1]
    }

    fn pixels(&self) -> [Xy; 2] {
        self.ends.map(|end| end.map(|grains| grains as f32 * GRAIN))
    }
}

/// Of marks that look the same only the darkest is kept. Lines lie over specks, and dark over light.
fn draw_marks(mut marks: Vec<Mark>, line_width: f32, size: usize, scene: &mut Scene) {
    marks.par_sort_unstable_by_key(|mark| (mark.ends, std::cmp::Reverse(mark.shade)));
    marks.dedup_by_key(|mark| mark.ends);
    marks.par_sort_by_key(|mark| (!mark.is_speck(), mark.shade));
    let is_crowded = marks.len() * CROWDED_PIXELS > size * size;
    let side = if is_crowded { line_width / 3.0 } else { line_width }.round().max(1.0);
    for marks in marks.chunk_by(|a, b| (a.is_speck(), a.shade) == (b.is_speck(), b.shade)) {
        let (ends, colour) = (marks.iter().map(Mark::pixels), colour(marks[0].shade));
        if marks[0].is_speck() {
            let corners = ends.map(|[corner, _]| corner.map(|pixels| pixels - (side / 2.0).floor()));
            scene.boxes(corners.map(|corner| [corner, corner.map(|pixels| pixels + side)]), colour);
        } else {
            scene.lines(ends, line_width, colour);
        }
    }
}

fn colour(shade: usize) -> Colour {
    let place = (shade as f32 + 0.5) / SHADES as f32 * (RAMP.len() - 1) as f32;
    RAMP[place as usize].towards(RAMP[place as usize + 1], place.fract())
}

fn draw_bar(scene: &mut Scene, [left, y]: Xy, em: f32, least: f32, steps: usize) {
    let x_of = |step: usize, steps: usize| (left + BAR_WIDTH * em * step as f32 / steps as f32).round();
    let (top, bottom) = ((y - 0.35 * em).round(), (y + 0.35 * em).round());
    for shade in 0..SHADES {
        scene.boxes([[[x_of(shade, SHADES), top], [x_of(shade + 1, SHADES), bottom]]], colour(shade));
    }
    for step in 0..=steps {
        let (x, percent) = (x_of(step, steps), least + (100.0 - least) * step as f32 / steps as f32);
        scene.rules([[[x, bottom], [x, bottom + 0.2 * em]]], em / 24.0, Colour::INK);
        scene.text(Text::new(percent.to_string(), [x, bottom + 0.8 * em], 0.8 * em, Align::Middle));
    }
}
