//! The correlation integral above its density, both against ε and all on logarithmic scales.

use std::ops::Range;

use super::axis::round_step;
use super::font;
use super::frame::text_size;
use super::scene::{Align, Colour, Scene, Text};
use crate::dotplot::Point;

/// The height of each panel, as a share of its width.
const PANEL_SHARE: f32 = 0.42;

/// The most labels on a vertical scale.
const MAX_DECADE_LABELS: usize = 6;

/// What a panel shows of a point.
type Value = fn(&Point) -> f64;

pub fn draw_integral(points: &[Point], size: usize) -> Scene {
    let (em, width) = (text_size(size), size as f32);
    let (left, height) = ((5.2 * em).round(), (PANEL_SHARE * width).round());
    let tops = [2.2 * em, 3.4 * em + height].map(f32::round);
    let mut scene = Scene::new([left + width + 1.5 * em, tops[1] + height + 3.6 * em]);

    let epsilons = points.iter().map(|point| f64::from(point.epsilon));
    let across = epsilons.clone().fold(f64::MAX, f64::min) / 1.02..epsilons.fold(0.0, f64::max) * 1.02;
    let x_of = |epsilon: f64| left + width * share(epsilon, &across);
    let ticks = round_numbers(&across, f64::from(width / (3.5 * em)));
    // Below the least share that was counted, the density is only the tail of its smoothing.
    let least = points.iter().map(|point| point.integral).filter(|&share| share > 0.0).fold(0.1, f64::min);
    let panels: [(&str, Value); 2] = [
        ("correlation integral C(ε)", |point| point.integral),
        ("density dC / d ln ε", |point| point.density),
    ];

    for ((title, value), top) in panels.into_iter().zip(tops) {
        let (bottom, most) = (top + height, points.iter().map(value).fold(1.0, f64::max));
        let decades = libm::log10(least).floor() as i32..=libm::log10(most).ceil() as i32;
        let up = libm::exp10((*decades.start()).into())..libm::exp10((*decades.end()).into()) * 1.5;
        let y_of = |value: f64| bottom - height * share(value.max(up.start), &up);
        for decade in decades.clone().rev().step_by(decades.count().div_ceil(MAX_DECADE_LABELS)) {
            let y = y_of(libm::exp10(decade.into()));
            scene.rules([[[left, y], [left + width, y]]], em / 24.0, Colour::GRID);
            let (power, start) = (decade.to_string().replace('-', "−"), left - 2.7 * em);
            scene.text(Text::new("10", [start, y], em, Align::Start));
            scene.text(Text::new(
                power,
                [start + font::width("10", em), y - 0.4 * em],
                0.7 * em,
                Align::Start,
            ));
        }
        let place = |point: &Point| [x_of(point.epsilon.into()), y_of(value(point))];
        let shown = points.windows(2).filter(|pair| pair.iter().any(|point| value(point) > up.start));
        scene.lines(shown.map(|pair| [place(&pair[0]), place(&pair[1])]), em / 8.0, Colour::BLUE);
        for chosen in points.iter().filter(|point| point.is_chosen) {
            let [x, _] = place(chosen);
            scene.rules([[[x, top], [x, bottom]]], em / 12.0, Colour::VERMILION);
            scene.lines([[place(chosen); 2]], em / 2.0, Colour::VERMILION);
            if top == tops[0] {
                let at = [x.min(left + width - 2.0 * em), top - em];
                scene.text(Text::new(format!("ε = {}", chosen.epsilon), at, em, Align::Middle));
            }
        }
        let tick = |&number: &f64| [[x_of(number), bottom], [x_of(number), bottom + 0.35 * em]];
        scene.rules(ticks.iter().map(tick), em / 15.0, Colour::INK);
        scene.outline([[left, top], [left + width, bottom]], em / 15.0, Colour::INK);
        scene.text(Text::new(title, [1.2 * em, top + height / 2.0], em, Align::Middle).upright());
    }
    let bottom = tops[1] + height;
    for number in ticks {
        scene.text(Text::new(
            (number as f32).to_string(),
            [x_of(number), bottom + 1.05 * em],
            em,
            Align::Middle,
        ));
    }
    scene.text(Text::new("distance ε", [left + width / 2.0, bottom + 2.55 * em], em, Align::Middle));
    scene
}

/// How far along `range` a value lies, on a logarithmic scale.
fn share(value: f64, range: &Range<f64>) -> f32 {
    (libm::log(value / range.start) / libm::log(range.end / range.start)) as f32
}

/// No more than about `most` round numbers, spread over a logarithmic scale.
fn round_numbers(range: &Range<f64>, most: f64) -> Vec<f64> {
    /// Round numbers are sought among whole multiples of this.
    const UNIT: f64 = 1e-6;
    let ratio = libm::pow(range.end / range.start, 1.0 / most);
    let from = |least: f64| {
        let step = round_step(least * (ratio - 1.0).min(1.0) / 1.5 / UNIT) as f64 * UNIT;
        (least / step).ceil() * step
    };
    let numbers = std::iter::successors(Some(from(range.start)), |last| Some(from(last * ratio)));
    numbers.take_while(|&number| number <= range.end).collect()
}
