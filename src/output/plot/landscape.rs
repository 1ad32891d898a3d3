//! A repeat landscape: the share of the genome at each divergence, stacked by class.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::axis::round_step;
use super::font;
use super::scene::{Align, Colour, Scene, Text, Xy};

const SIZE: Xy = [900.0, 480.0];
/// The top left and bottom right corners of the bars' frame.
const FRAME: [Xy; 2] = [[84.0, 24.0], [690.0, 416.0]];
const TEXT: f32 = 15.0;
const TICK: f32 = 5.0;

/// Percents of divergence. The last bar takes all beyond it.
const BARS: usize = 50;

/// Okabe and Ito's palette. Classes beyond it are drawn as one, in grey.
const PALETTE: [Colour; 7] = [
    Colour::BLUE,
    Colour::VERMILION,
    Colour::GREEN,
    Colour([0xe6, 0x9f, 0x00]),
    Colour([0xcc, 0x79, 0xa7]),
    Colour([0x56, 0xb4, 0xe9]),
    Colour([0xf0, 0xe4, 0x42]),
];

/// One colour of the stack, in percent of the genome.
struct Layer<'a> {
    name: &'a str,
    colour: Colour,
    bars: [f64; BARS],
}

/// `classes` has the bases of each at every whole percent of divergence, out of `bases` in all.
pub fn draw_landscape(classes: &BTreeMap<String, Vec<usize>>, bases: usize) -> Scene {
    let (layers, [[left, top], [right, bottom]]) = (layers(classes, bases), FRAME);
    let tallest = (0..BARS).map(|bar| layers.iter().map(|layer| layer.bars[bar]).sum()).fold(0.0, f64::max);
    // In millionths of a percent, so that steps are whole numbers.
    let step = round_step(if tallest > 0.0 { tallest * 1e6 / 6.0 } else { 1e6 });
    let (decimals, step) = (6_u32.saturating_sub(step.ilog10()) as usize, step as f64 / 1e6);
    let steps = (tallest / step) as usize + 1;
    let x = |divergence: usize| left + (right - left) * divergence as f32 / BARS as f32;
    let y = |percent: f64| bottom - (bottom - top) * (percent / (steps as f64 * step)) as f32;

    let mut scene = Scene::new(SIZE);
    for percent in (0..=steps).map(|index| index as f64 * step) {
        scene.rules([[[left, y(percent)], [right, y(percent)]]], 1.0, Colour::GRID);
        scene.text(Text::new(
            format!("{percent:.decimals$}"),
            [left - 2.0 * TICK, y(percent)],
            TEXT,
            Align::End,
        ));
    }
    for divergence in (0..=BARS).step_by(10) {
        scene.rules([[[x(divergence), bottom], [x(divergence), bottom + TICK]]], 1.0, Colour::INK);
        scene.text(Text::new(
            divergence.to_string(),
            [x(divergence), bottom + TICK + TEXT],
            TEXT,
            Align::Middle,
        ));
    }
    let mut heights = [0.0; BARS];
    for (index, layer) in layers.iter().enumerate() {
        let bars = (0..BARS).filter(|&bar| layer.bars[bar] > 0.0).map(|bar| {
            let base = heights[bar];
            heights[bar] += layer.bars[bar];
            [[x(bar) + 1.0, y(heights[bar])], [x(bar + 1), y(base)]]
        });
        scene.boxes(bars, layer.colour);
        draw_key(layer, top + (layers.len() - index) as f32 * 1.7 * TEXT - TEXT, &mut scene);
    }
    scene.outline(FRAME, 1.0, Colour::INK);
    let (below, beside) = ([(left + right) / 2.0, bottom + 3.0 * TEXT], [1.2 * TEXT, (top + bottom) / 2.0]);
    scene.text(Text::new("Divergence from the consensus (Kimura, %)", below, TEXT, Align::Middle));
    scene.text(Text::new("Share of the genome (%)", beside, TEXT, Align::Middle).upright());
    scene
}

/// The largest class first.
fn layers(classes: &BTreeMap<String, Vec<usize>>, bases: usize) -> Vec<Layer<'_>> {
    let (mut classes, mut layers) = (Vec::from_iter(classes), Vec::new());
    classes.sort_by_key(|(_, bins)| Reverse(bins.iter().sum::<usize>()));
    for (index, (name, bins)) in classes.into_iter().enumerate() {
        if index <= PALETTE.len() {
            let (name, colour) = PALETTE.get(index).map_or(("Other", Colour::GREY), |&colour| (name, colour));
            layers.push(Layer { name, colour, bars: [0.0; BARS] });
        }
        let bars = &mut layers[index.min(PALETTE.len())].bars;
        for (bin, &count) in bins.iter().enumerate() {
            bars[bin.min(BARS - 1)] += 100.0 * count as f64 / bases as f64;
        }
    }
    layers
}

fn draw_key(layer: &Layer, y: f32, scene: &mut Scene) {
    let (left, text_left) = (FRAME[1][0] + TEXT, FRAME[1][0] + 2.5 * TEXT);
    scene.boxes([[[left, y - TEXT / 2.0], [left + TEXT, y + TEXT / 2.0]]], layer.colour);
    let share = format!(" {:.1}%", layer.bars.iter().sum::<f64>());
    let room = SIZE[0] - text_left - font::width(&share, TEXT) - TICK;
    let name = font::shortened(&layer.name.replace(char::is_control, "\u{fffd}"), TEXT, room);
    scene.text(Text::new(name + &share, [text_left, y], TEXT, Align::Start));
}
