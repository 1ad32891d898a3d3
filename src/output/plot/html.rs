//! A dot plot as one page that needs no network. `viewer.js` draws it, and says what the data holds.

use anyhow::Result;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::axis::Axis;
use super::chart::{Chart, Figure, Layer, Mark};
use super::legend::{Legend, RAMP_NAMES};
use super::shades::SHADES;
use crate::sequence::Strand;

const PAGE: &str = include_str!("viewer.html");
const SCRIPT: &str = include_str!("viewer.js");

/// Of a layer with more marks than this the largest are kept. A browser then still pans without a long wait.
const MAX_MARKS: usize = 300_000;

pub fn render(chart: &Chart) -> Result<Vec<u8>> {
    let left_out: usize = chart.layers.iter().map(|layer| layer.marks.len().saturating_sub(MAX_MARKS)).sum();
    let data = json!({
        "axes": chart.axes.each_ref().map(axis),
        "layers": chart.layers.iter().map(layer).collect::<Vec<_>>(),
        "isMirrored": chart.is_mirrored,
        "legend": legend(&chart.legend),
        "leftOut": left_out,
    });
    // No name can then end the element that holds it.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    Ok(PAGE.replacen("/* script */", SCRIPT, 1).replacen("/* data */", &data, 1).into_bytes())
}

fn axis(axis: &Axis) -> Value {
    let parts = axis.parts.iter().map(|part| {
        json!({ "name": part.name, "from": part.along.start, "to": part.along.end, "skipped": part.skipped, "isFlipped": part.is_flipped })
    });
    json!({ "label": axis.label, "unit": axis.units[0], "length": axis.len(), "parts": parts.collect::<Vec<_>>() })
}

fn figure_name(figure: Figure) -> &'static str {
    ["area", "dot", "hairline", "line"][figure as usize]
}

/// Marks are grouped by colour, and refer to a list of the places that they end at, which tiles share.
fn layer(Layer { figure, marks }: &Layer) -> Value {
    let mut marks: Vec<&Mark> = marks.iter().collect();
    marks.sort_by_key(|mark| std::cmp::Reverse((mark.ends[1][0] - mark.ends[0][0]).abs() as u64));
    marks.truncate(MAX_MARKS);
    marks.sort_by_key(|mark| std::cmp::Reverse(mark.colour.by_lightness()));
    let (mut places, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut fields = |mark: &&Mark| {
        let [x0, y0, x1, y1] = [0, 1, 2, 3].map(|index| {
            let along = mark.ends[index / 2][index % 2].round() as i64;
            *numbers.entry(along).or_insert_with(|| {
                places.push(along);
                places.len() as i64 - 1
            })
        });
        let signed = |(percent, strand): (f32, Strand)| {
            (100.0 * percent) as i64 * if strand == Strand::Forward { 1 } else { -1 }
        };
        [x0, y0, x1, y1, mark.likeness.map_or(0, signed)]
    };
    let groups: Vec<Value> = marks
        .chunk_by(|a, b| a.colour == b.colour)
        .map(|marks| json!({ "colour": marks[0].colour.to_string(), "marks": marks.iter().flat_map(&mut fields).collect::<Vec<_>>() }))
        .collect();
    json!({ "figure": figure_name(*figure), "places": places, "groups": groups })
}

fn legend(Legend { keys, shades }: &Legend) -> Value {
    let keys = keys.iter().map(|key| json!({ "label": key.label, "colour": key.colour.to_string() }));
    let bars = shades.iter().flat_map(|shades| {
        (0..shades.ramps.len()).map(move |ramp| {
            json!({
                "label": if shades.ramps.len() > 1 { format!("{}, {}", shades.title, RAMP_NAMES[ramp]) } else { shades.title.into() },
                "colours": (0..SHADES).map(|shade| shades.colour(shade, ramp).to_string()).collect::<Vec<_>>(),
                "ticks": shades.ticks.iter().map(|&tick| json!([shades.share(tick), tick.to_string()])).collect::<Vec<_>>(),
            })
        })
    });
    json!({ "keys": keys.collect::<Vec<_>>(), "bars": bars.collect::<Vec<_>>() })
}
