//! The dot plot of the spectral method: segments as lines and squares, over the dots that they
//! leave unexplained.

use std::ops::Range;

use super::axis::Axis;
use super::font;
use super::frame::Frame;
use super::scene::{Align, Colour, Scene, Text, Xy};
use crate::dotplot::{Kind, Plan, Segment, Sides, Verified};
use crate::extend::Cell;
use crate::sequence::{Site, Strand};

/// How far towards white the dots are, and the squares.
const DOT_TINT: f32 = 0.55;
const SQUARE_TINT: f32 = 0.15;

/// In sizes of text: the legend's text, a key with the gap after it, and the gap between entries.
const LEGEND_TEXT: f32 = 0.9;
const KEY: f32 = 1.6;
const ENTRY_GAP: f32 = 1.3;

/// A segment of fewer fragments is a speck, and may be drawn this much thinner.
const SPECK_FRAGMENTS: usize = 2;
const SPECK_SHARE: f32 = 0.55;

const STRAY_DOTS: &str = "unverified";

fn colour(kind: Kind) -> Colour {
    match kind {
        Kind::Direct => Colour::BLUE,
        Kind::Inverted => Colour::VERMILION,
        Kind::Tandem => Colour::GREEN.towards(Colour::WHITE, SQUARE_TINT),
    }
}

/// `labels` name the inputs, and `units` 1, 10³, 10⁶ and 10⁹ of their letters.
pub fn draw_repeats(
    sides: Sides,
    plan: &Plan,
    found: &Verified,
    labels: [&str; 2],
    units: [&'static str; 4],
    size: usize,
) -> Scene {
    let axes = [
        Axis::of_genome(&sides.a.genome, labels[0], units),
        Axis::of_genome(&sides.b.genome, labels[1], units),
    ];
    let (frame, mut scene) = Frame::new(axes.each_ref(), size, legend_width());
    let plot = Plot { frame: &frame, sides };
    frame.draw_grid(&mut scene);

    let width = frame.line_width();
    let dot = [0, 1].map(|side| frame.pixels(side, plan.row_step as f64).max(0.75 * width).round());
    for (strand, kind) in [(Strand::Forward, Kind::Direct), (Strand::Reverse, Kind::Inverted)] {
        let middles =
            found.stray_dots.iter().filter(|middle| middle.strand() == strand && plot.is_known(**middle));
        let corner =
            |[middle, _]: [Xy; 2]| [0, 1].map(|side| (middle[side] - dot[side] / 2.0).round() as i32);
        let mut corners: Vec<[i32; 2]> =
            plot.marks(middles.map(|&middle| middle..middle)).map(corner).collect();
        corners.sort_unstable();
        corners.dedup();
        let as_box = |[x, y]: [i32; 2]| [[x as f32, y as f32], [x as f32 + dot[0], y as f32 + dot[1]]];
        scene.boxes(corners.into_iter().map(as_box), colour(kind).towards(Colour::WHITE, DOT_TINT));
    }
    if sides.is_self_comparison() {
        let on_diagonal = |offset: usize| Cell { query: Site::at(offset), target: Site::at(offset) };
        let runs = plot.joined(sides.a.known.iter().map(|run| on_diagonal(run.start)..on_diagonal(run.end)));
        scene.lines(runs.into_iter().map(|run| plot.mark(run)), (width / 2.0).max(1.2), Colour::GREY);
    }
    let is_crowded = found.segments.len() > size;
    let speck_length = if is_crowded { SPECK_FRAGMENTS * plan.fragment } else { 0 };
    // In a crowded plot specks are thin and go under the rest, or they would drown the long repeats.
    for (are_specks, width) in [(true, SPECK_SHARE * width), (false, width)] {
        for kind in [Kind::Direct, Kind::Inverted, Kind::Tandem] {
            let is_speck = |segment: &Segment| segment.a().len().max(segment.b().len()) < speck_length;
            let segments = found
                .segments
                .iter()
                .filter(|segment| segment.kind() == kind && is_speck(segment) == are_specks);
            let marks = plot.marks(segments.flat_map(|segment| plot.joined(segment.pieces.iter().cloned())));
            match kind {
                Kind::Tandem => {
                    scene.boxes(marks.map(|corners| at_least(corners, 2.0 * width)), colour(kind))
                }
                _ => scene.lines(marks, width, colour(kind)),
            }
        }
    }
    frame.draw_axes(&mut scene);
    draw_legend(&frame, &mut scene);
    scene
}

struct Plot<'a> {
    frame: &'a Frame<'a>,
    sides: Sides<'a>,
}

impl Plot<'_> {
    fn at(&self, a: Site, b: Site) -> Xy {
        let along = |site: Site, first: usize| site.offset() as f64 - first as f64;
        self.frame.at([along(a, self.sides.a.offsets().start), along(b, self.sides.b.offsets().start)])
    }

    /// A fragment may have its middle in a run of N, which stays blank.
    fn is_known(&self, cell: Cell) -> bool {
        let places = [(self.sides.a, cell.query.offset()), (self.sides.b, cell.target_offset())];
        places.iter().all(|(letters, offset)| letters.known.free_after(*offset) == 0)
    }

    fn mark(&self, Range { start, end }: Range<Cell>) -> [Xy; 2] {
        [start, end].map(|cell| self.at(cell.query, cell.target))
    }

    /// Within one input each comes twice, once on each side of the main diagonal.
    fn marks(&self, stretches: impl Iterator<Item = Range<Cell>>) -> impl Iterator<Item = [Xy; 2]> {
        stretches.flat_map(|stretch| {
            let is_mirrored = self.sides.is_self_comparison() && stretch.start.diagonal() != 0;
            let mirrored = [stretch.start, stretch.end].map(|cell| self.at(cell.target, cell.query));
            std::iter::once(self.mark(stretch)).chain(is_mirrored.then_some(mirrored))
        })
    }

    /// Makes one of pieces in a row that the eye could not tell from one line.
    fn joined(&self, pieces: impl Iterator<Item = Range<Cell>>) -> Vec<Range<Cell>> {
        let is_small =
            |letters: i64| [0, 1].iter().all(|&side| self.frame.pixels(side, letters.abs() as f64) < 0.5);
        let mut pieces: Vec<_> = pieces.collect();
        pieces.dedup_by(|next, last| {
            let joins = is_small(next.start.query - last.end.query)
                && is_small(next.end.diagonal() - last.start.diagonal());
            if joins {
                last.end = next.end;
            }
            joins
        });
        pieces
    }
}

/// A box on whole pixels, grown about its middle to be no smaller than `least`.
fn at_least([from, to]: [Xy; 2], least: f32) -> [Xy; 2] {
    let size = [0, 1].map(|side| (to[side] - from[side]).abs().max(least).round());
    let corner = [0, 1].map(|side| (from[side].midpoint(to[side]) - size[side] / 2.0).round());
    [corner, [corner[0] + size[0], corner[1] + size[1]]]
}

fn legend_labels() -> [&'static str; 4] {
    [Kind::Direct.name(), Kind::Inverted.name(), Kind::Tandem.name(), STRAY_DOTS]
}

/// In sizes of text.
fn legend_width() -> f32 {
    legend_labels().iter().map(|label| KEY + font::width(label, LEGEND_TEXT) + ENTRY_GAP).sum::<f32>()
        - ENTRY_GAP
}

fn draw_legend(frame: &Frame, scene: &mut Scene) {
    let (em, width) = (frame.em, 1.3 * frame.line_width());
    let [mut x, y] = frame.legend_start(scene, legend_width() * em);
    for (index, label) in legend_labels().into_iter().enumerate() {
        let key = |right: f32, up: f32| [x + (0.75 + 0.4 * right) * em, y - 0.4 * up * em];
        match index {
            0 => scene.lines([[key(-1.0, -1.0), key(1.0, 1.0)]], width, colour(Kind::Direct)),
            1 => scene.lines([[key(-1.0, 1.0), key(1.0, -1.0)]], width, colour(Kind::Inverted)),
            2 => scene.boxes([at_least([key(0.0, 0.0); 2], 0.75 * em)], colour(Kind::Tandem)),
            _ => {
                for (kind, middle) in [(Kind::Direct, key(-0.4, -0.4)), (Kind::Inverted, key(0.7, 0.4))] {
                    scene.boxes(
                        [at_least([middle; 2], 0.25 * em)],
                        colour(kind).towards(Colour::WHITE, DOT_TINT),
                    );
                }
            }
        }
        scene.text(Text::new(label, [x + KEY * em, y], LEGEND_TEXT * em, Align::Start));
        x += (KEY + font::width(label, LEGEND_TEXT) + ENTRY_GAP) * em;
    }
}
