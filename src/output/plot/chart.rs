//! A dot plot in the letters of its axes. A picture fixes it to pixels, and a page leaves that to the browser.

use rayon::prelude::*;

use super::axis::Axis;
use super::frame::Frame;
use super::legend::Legend;
use super::scene::{Colour, Scene, Xy};
use crate::sequence::Strand;

/// Lines are told apart to this share of a pixel.
const RESOLUTION: f32 = 0.5;

/// A *speck* is a line too short to show a direction. Its side, in widths of a line, is the second number of
/// the first pair whose first number the lines do not exceed, counted for each pixel of the longer axis. So a
/// chromosome's few duplications stand out, and thousands of transposons drown nothing.
const SPECK_SIDES: [(f32, f32); 4] = [(0.75, 2.2), (4.0, 1.0), (20.0, 0.67), (f32::INFINITY, 0.33)];

/// Letters along the two axes.
pub type Along = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    /// A box between its two ends, of at least a pixel.
    Area,
    /// The same, of at least about a line's width.
    Dot,
    Hairline,
    Line,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub ends: [Along; 2],
    pub colour: Colour,
    /// Percent, and how the two copies lie in their records. A mark that has one answers to the pointer.
    pub likeness: Option<(f32, Strand)>,
}

pub struct Layer {
    pub figure: Figure,
    pub marks: Vec<Mark>,
}

pub struct Chart {
    pub axes: [Axis; 2],
    /// The later ones on top.
    pub layers: Vec<Layer>,
    /// Whether each mark also stands for its mirror image in the main diagonal.
    pub is_mirrored: bool,
    pub legend: Legend,
    /// Pixels along the longer axis.
    pub size: usize,
}

/// A mark in whole units of [`RESOLUTION`].
#[derive(Clone, Copy)]
struct Stroke {
    ends: [[i32; 2]; 2],
    colour: Colour,
}

impl Chart {
    pub fn scene(&self) -> Scene {
        let (frame, mut scene) = Frame::new(self.axes.each_ref(), self.size, self.legend.size());
        frame.draw_grid(&mut scene);
        let width = frame.line_width();
        for Layer { figure, marks } in &self.layers {
            let sides = 1 + usize::from(self.is_mirrored);
            let both = marks.iter().flat_map(|mark| {
                [mark.ends, mark.ends.map(|[x, y]| [y, x])]
                    .into_iter()
                    .take(sides)
                    .map(|ends| (ends.map(|end| frame.at(end)), mark.colour))
            });
            match figure {
                Figure::Area => draw_boxes(both, 1.0, &mut scene),
                Figure::Dot => draw_boxes(both, (0.75 * width).round(), &mut scene),
                Figure::Hairline => both
                    .step_by(sides)
                    .for_each(|(ends, colour)| scene.lines([ends], (width / 2.0).max(1.2), colour)),
                Figure::Line => draw_lines(both.collect(), width, self.size, &mut scene),
            }
        }
        frame.draw_axes(&mut scene);
        let start = frame.legend_start(&scene, self.legend.size()[0] * frame.em);
        self.legend.draw(&mut scene, start, frame.em, width);
        scene
    }
}

impl Stroke {
    fn new(ends: [Xy; 2], colour: Colour) -> Self {
        Self { ends: ends.map(|end| end.map(|pixels| (pixels / RESOLUTION).round() as i32)), colour }
    }

    fn pixels(&self) -> [Xy; 2] {
        self.ends.map(|end| end.map(|units| units as f32 * RESOLUTION))
    }

    fn is_speck(&self) -> bool {
        self.ends[0] == self.ends[1]
    }
}

/// Of strokes that look the same only the darkest is kept. They come back from light to dark.
fn distinct(mut strokes: Vec<Stroke>) -> Vec<Stroke> {
    strokes.par_sort_unstable_by_key(|stroke| (stroke.ends, stroke.colour.by_lightness()));
    strokes.dedup_by_key(|stroke| stroke.ends);
    strokes.par_sort_by_key(|stroke| std::cmp::Reverse(stroke.colour.by_lightness()));
    strokes
}

/// On whole pixels, each grown about its middle to a side of `least`.
fn box_around([from, to]: [Xy; 2], least: f32) -> [Xy; 2] {
    let edges = |side: usize| match (from[side] - to[side]).abs() < least {
        true => [0.0, least].map(|edge| (from[side].midpoint(to[side]) - least / 2.0).round() + edge),
        false => [from[side].min(to[side]).round(), from[side].max(to[side]).round()],
    };
    let ([left, right], [top, bottom]) = (edges(0), edges(1));
    [[left, top], [right, bottom]]
}

fn draw_boxes(marks: impl Iterator<Item = ([Xy; 2], Colour)>, least: f32, scene: &mut Scene) {
    let mut boxes =
        distinct(marks.map(|(ends, colour)| Stroke::new(box_around(ends, least), colour)).collect());
    // Boxes of one colour that stand on each other make one, which keeps an SVG small.
    boxes.dedup_by(|next, last| {
        let ([[left, top], [right, bottom]], [start, end]) = (next.ends, &mut last.ends);
        let goes_on = next.colour == last.colour && [left, right, top] == [start[0], end[0], end[1]];
        end[1] = if goes_on { bottom } else { end[1] };
        goes_on
    });
    for boxes in boxes.chunk_by(|a, b| a.colour == b.colour) {
        scene.boxes(boxes.iter().map(Stroke::pixels), boxes[0].colour);
    }
}

/// Lines lie over specks, and dark over light.
fn draw_lines(marks: Vec<([Xy; 2], Colour)>, width: f32, size: usize, scene: &mut Scene) {
    let length = |[from, to]: &[Xy; 2]| (to[0] - from[0]).abs().max((to[1] - from[1]).abs());
    let as_strokes = |shortest: f32| {
        let stroke = |&(ends, colour): &([Xy; 2], Colour)| {
            let middle = [0, 1].map(|side| ends[0][side].midpoint(ends[1][side]).floor() + 0.5);
            Stroke::new(if length(&ends) < shortest { [middle; 2] } else { ends }, colour)
        };
        distinct(marks.iter().map(stroke).collect())
    };
    let ink: f32 = as_strokes(1.0).iter().map(|stroke| length(&stroke.pixels()).max(1.0)).sum();
    let side =
        width * SPECK_SIDES.iter().find(|(most, _)| ink <= most * size as f32).map_or(1.0, |&(_, side)| side);
    let strokes = as_strokes(if side == width { 1.0 } else { width });
    let (specks, lines): (Vec<_>, Vec<_>) = strokes.into_iter().partition(Stroke::is_speck);
    for specks in specks.chunk_by(|a, b| a.colour == b.colour) {
        scene.boxes(
            specks.iter().map(|speck| box_around(speck.pixels(), side.round().max(1.0))),
            specks[0].colour,
        );
    }
    for lines in lines.chunk_by(|a, b| a.colour == b.colour) {
        scene.lines(lines.iter().map(Stroke::pixels), width.max(0.75 * side), lines[0].colour);
    }
}
