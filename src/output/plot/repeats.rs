//! The dot plot of two sequences: lines for repeats, tiles for arrays, and the dots that neither explains.

use std::ops::Range;

use super::arrangement::{Arrangement, Counterpart};
use super::axis::{Axis, Units};
use super::chart::{Along, Chart, Figure, Layer, Mark};
use super::legend::{Key, Legend};
use super::scene::Colour;
use super::shades::Shades;
use crate::dotplot::{Findings, Form, Letters, Plan, Segment, Sides, Tile};
use crate::extend::Cell;
use crate::sequence::{Intervals, Strand};

/// How far towards white the dots are.
const DOT_TINT: f32 = 0.55;

/// A run of N shows if it is at least this share of a pixel. A scaffold has thousands of shorter ones.
const SHORTEST_UNKNOWN: f64 = 0.5;

/// Pieces of a line are drawn as one if they stray by less than this share of a pixel. On a page that
/// lets the reader zoom in some fifty times before it shows.
const LINE_PRECISION: f64 = 0.02;

const UNKNOWN_COLOUR: Colour = Colour([0xe2, 0xe2, 0xe2]);

pub struct Style<'a> {
    /// The names of the inputs.
    pub labels: [&'a str; 2],
    pub units: Units,
    pub size: usize,
    /// Whether B's records are ordered and flipped along A.
    pub is_arranged: bool,
}

pub fn chart_repeats(sides: Sides, plan: &Plan, found: &Findings, style: &Style) -> Chart {
    let in_order = |letters: &Letters| (0..letters.genome.records().len()).collect();
    let a = PlacedInput::new(sides.a, Arrangement::unflipped(in_order(sides.a)));
    let b = PlacedInput::new(
        sides.b,
        match style.is_arranged {
            true => Arrangement::along_a(
                in_order(sides.b),
                found.segments.iter().map(|segment| as_counterpart(segment, &a, sides.b)).collect(),
            ),
            false => Arrangement::unflipped(in_order(sides.b)),
        },
    );
    let axes = [a.axis(style.labels[0], style.units), b.axis(style.labels[1], style.units)];
    let pixel = axes[0].len().max(axes[1].len()) as f64 / style.size as f64;
    let (plot, is_mirrored) = (Plot { a, b, pixel }, sides.is_self_comparison());

    let tiles = &found.tiles.tiles;
    let has_inverted = tiles.iter().any(|tile| {
        plot.b.as_drawn(tile.likeness.strand, found.tiles.offsets(tile)[1].start) == Strand::Reverse
    });
    let is_trivial = |tile: &Tile| is_mirrored && tile.a == tile.b && tile.likeness.identity == 100.0;
    let mut identities: Vec<f32> =
        tiles.iter().filter(|tile| !is_trivial(tile)).map(|tile| tile.likeness.identity).collect();
    identities.extend(tiles.first().map(|tile| tile.likeness.identity).filter(|_| identities.is_empty()));
    let shades = Shades::of_tiles(identities, has_inverted);
    let tile_marks = shades.iter().flat_map(|shades| tiles.iter().map(|tile| plot.tile(found, tile, shades)));
    let unknown = plot.unknown_bands(&axes, is_mirrored);
    let dots: Vec<Mark> =
        found.stray_dots.middles.iter().filter_map(|&middle| plot.dot(middle, plan)).collect();

    let line_key = |label, strand| Key {
        label,
        colour: colour_of(strand),
        figure: Figure::Line,
        is_inverted: strand == Strand::Reverse,
    };
    let mut keys = vec![line_key("direct", Strand::Forward), line_key("inverted", Strand::Reverse)];
    for (marks, label, figure) in
        [(&dots, "unverified", Figure::Dot), (&unknown, "unknown (N)", Figure::Area)]
    {
        keys.extend(marks.first().map(|mark| Key { label, colour: mark.colour, figure, is_inverted: false }));
    }
    let layers = [
        (Figure::Area, unknown),
        (Figure::Dot, dots),
        (Figure::Hairline, if is_mirrored { plot.main_diagonal() } else { Vec::new() }),
        (Figure::Line, found.segments.iter().flat_map(|segment| plot.lines(segment)).collect()),
        (Figure::Area, tile_marks.collect()),
    ];
    let layers = layers.into_iter().map(|(figure, marks)| Layer { figure, marks }).collect();
    Chart { axes, layers, is_mirrored, legend: Legend { keys, shades }, size: style.size }
}

fn colour_of(strand: Strand) -> Colour {
    if strand == Strand::Forward { Colour::BLUE } else { Colour::VERMILION }
}

fn as_counterpart(segment: &Segment, a: &PlacedInput, b: &Letters) -> Counterpart {
    // A rectangle says little about where in its array a contig belongs, so any line outweighs it.
    let identity = if segment.form == Form::Rectangle { segment.identity / 2.0 } else { segment.identity };
    Counterpart {
        record: b.genome.record_number(segment.b.start),
        stretch: segment.b.start as u64..segment.b.end as u64,
        along_a: a.along(segment.a.start, segment.a.start.midpoint(segment.a.end)),
        strand: segment.strand,
        identity,
    }
}

/// Where the records of one input lie along its axis.
struct PlacedInput<'a> {
    letters: &'a Letters,
    arrangement: Arrangement,
    /// For each record, its offsets and its start along the axis.
    records: Vec<(Range<usize>, usize)>,
}

impl<'a> PlacedInput<'a> {
    fn new(letters: &'a Letters, arrangement: Arrangement) -> Self {
        let mut records: Vec<_> = letters.genome.records().map(|(_, offsets)| (offsets, 0)).collect();
        let mut along = 0;
        for &record in &arrangement.order {
            records[record].1 = along;
            along += records[record].0.len();
        }
        Self { letters, arrangement, records }
    }

    fn axis(&self, label: &str, units: Units) -> Axis {
        let mut axis = Axis::new(label, units);
        for &record in self.arrangement.order.iter().filter(|&&record| !self.records[record].0.is_empty()) {
            let span = self.letters.genome.span(self.records[record].0.clone());
            axis.push(
                span.name,
                span.start.zero_based()..span.end.zero_based(),
                self.arrangement.is_flipped[record],
            );
        }
        axis
    }

    /// Of `offset`, which may be the end of the record that holds `inside`.
    fn along(&self, inside: usize, offset: usize) -> f64 {
        let record = self.letters.genome.record_number(inside);
        let (offsets, start) = &self.records[record];
        (start
            + if self.arrangement.is_flipped[record] { offsets.end - offset } else { offset - offsets.start })
            as f64
    }

    fn ends(&self, offsets: &Range<usize>) -> [f64; 2] {
        [offsets.start, offsets.end].map(|offset| self.along(offsets.start, offset))
    }

    /// How a copy on `strand` at `offset` lies along the axis.
    fn as_drawn(&self, strand: Strand, offset: usize) -> Strand {
        let is_flipped = self.arrangement.is_flipped[self.letters.genome.record_number(offset)];
        if is_flipped == (strand == Strand::Reverse) { Strand::Forward } else { Strand::Reverse }
    }
}

struct Plot<'a> {
    a: PlacedInput<'a>,
    b: PlacedInput<'a>,
    /// In letters.
    pixel: f64,
}

impl Plot<'_> {
    fn unknown_bands(&self, axes: &[Axis; 2], is_mirrored: bool) -> Vec<Mark> {
        let mut bands = Vec::new();
        for (index, side) in [&self.a, &self.b].into_iter().enumerate().take(2 - usize::from(is_mirrored)) {
            let all: Intervals = side.records.iter().map(|(offsets, _)| offsets.clone()).collect();
            let runs = all.without(&side.letters.known);
            bands.extend(runs.iter().filter(|run| run.len() as f64 >= SHORTEST_UNKNOWN * self.pixel).map(
                |run| {
                    let ([from, to], across) = (side.ends(&run), axes[1 - index].len() as f64);
                    let ends =
                        if index == 0 { [[from, 0.0], [to, across]] } else { [[0.0, from], [across, to]] };
                    Mark { ends, colour: UNKNOWN_COLOUR, likeness: None }
                },
            ));
        }
        bands
    }

    fn main_diagonal(&self) -> Vec<Mark> {
        let mut runs: Vec<[f64; 2]> = self.a.letters.known.iter().map(|run| self.a.ends(&run)).collect();
        runs.dedup_by(|next, last| {
            let joins = next[0] - last[1] < SHORTEST_UNKNOWN * self.pixel;
            last[1] = if joins { next[1] } else { last[1] };
            joins
        });
        runs.into_iter()
            .map(|run| Mark { ends: run.map(|along| [along; 2]), colour: Colour::GREY, likeness: None })
            .collect()
    }

    /// A fragment may have its middle in a run of N, and then gets no dot.
    fn dot(&self, middle: Cell, plan: &Plan) -> Option<Mark> {
        let (a, b) = (middle.query.offset(), middle.target_offset());
        (self.a.letters.known.contains(a) && self.b.letters.known.contains(b)).then(|| {
            let (middle_along, half) = ([self.a.along(a, a), self.b.along(b, b)], plan.row_step as f64 / 2.0);
            let colour = colour_of(self.b.as_drawn(middle.strand(), b)).towards(Colour::WHITE, DOT_TINT);
            Mark {
                ends: [-half, half].map(|shift| middle_along.map(|along| along + shift)),
                colour,
                likeness: None,
            }
        })
    }

    fn tile(&self, found: &Findings, tile: &Tile, shades: &Shades) -> Mark {
        let ([a, b], likeness) = (found.tiles.offsets(tile), tile.likeness);
        let (across, up) = (self.a.ends(&a), self.b.ends(&b));
        Mark {
            ends: [0, 1].map(|end| [across[end], up[end]]),
            colour: shades.colour_of(likeness.identity, self.b.as_drawn(likeness.strand, b.start) as usize),
            likeness: Some((likeness.identity, likeness.strand)),
        }
    }

    fn lines(&self, segment: &Segment) -> Vec<Mark> {
        let Form::Line(path) = &segment.form else { return Vec::new() };
        let is_small = |letters: i64| letters.abs() as f64 <= LINE_PRECISION * self.pixel;
        let mut pieces = path.clone();
        pieces.dedup_by(|next, last| {
            let joins = is_small(next.start.query - last.end.query)
                && is_small(next.end.diagonal() - last.start.diagonal());
            last.end = if joins { next.end } else { last.end };
            joins
        });
        let at = |cell: Cell| -> Along {
            [
                self.a.along(segment.a.start, cell.query.offset()),
                self.b.along(segment.b.start, cell.target.offset()),
            ]
        };
        let colour = colour_of(self.b.as_drawn(segment.strand, segment.b.start));
        let likeness = Some((segment.identity as f32, segment.strand));
        pieces
            .into_iter()
            .map(|piece| Mark { ends: [at(piece.start), at(piece.end)], colour, likeness })
            .collect()
    }
}
