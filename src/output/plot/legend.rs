//! What the colours of a dot plot mean: a row of keys, and a bar for identity.

use super::chart::Figure;
use super::font;
use super::scene::{Align, Colour, Scene, Text, Xy};
use super::shades::{SHADES, Shades};

/// In sizes of text: the legend's text, a key with the gap after it, and the gap between entries.
const TEXT: f32 = 0.9;
const KEY_WIDTH: f32 = 1.6;
const GAP: f32 = 1.3;

/// The same, for a bar, the row of keys and the row of a bar's numbers.
const BAR_WIDTH: f32 = 15.0;
const BAR_HEIGHT: f32 = 0.8;
const KEYS_HEIGHT: f32 = 1.6;
const NUMBERS_HEIGHT: f32 = 1.0;

pub const RAMP_NAMES: [&str; 2] = ["direct", "inverted"];

pub struct Key {
    pub label: &'static str,
    pub colour: Colour,
    pub figure: Figure,
    /// Whether a line falls from left to right.
    pub is_inverted: bool,
}

#[derive(Default)]
pub struct Legend {
    pub keys: Vec<Key>,
    pub shades: Option<Shades>,
}

impl Legend {
    /// In sizes of text.
    pub fn size(&self) -> Xy {
        let keys = if self.keys.is_empty() { 0.0 } else { KEYS_HEIGHT };
        let bars = self
            .shades
            .as_ref()
            .map_or(0.0, |shades| shades.ramps.len() as f32 * BAR_HEIGHT + NUMBERS_HEIGHT + 0.6);
        [self.keys_width().max(self.bars_width()), keys + bars]
    }

    fn keys_width(&self) -> f32 {
        self.keys.iter().map(|key| KEY_WIDTH + font::width(key.label, TEXT) + GAP).sum::<f32>() - GAP
    }

    fn bars_width(&self) -> f32 {
        let names =
            |shades: &Shades| if shades.ramps.len() > 1 { font::width(RAMP_NAMES[1], 0.8) } else { 0.0 };
        self.shades
            .as_ref()
            .map_or(0.0, |shades| font::width(shades.title, TEXT) + GAP + BAR_WIDTH + names(shades))
    }

    /// `start` is the left end of its first row.
    pub fn draw(&self, scene: &mut Scene, [left, mut y]: Xy, em: f32, line_width: f32) {
        let centred = |width: f32| left + (self.size()[0] - width) / 2.0 * em;
        let mut x = centred(self.keys_width());
        for &Key { label, colour, figure, is_inverted } in &self.keys {
            let corner = |side: f32, size: f32| {
                [x + (0.75 + size * side) * em, y - size * side * em * if is_inverted { -1.0 } else { 1.0 }]
            };
            let corners = |size: f32| [[corner(-1.0, size), corner(1.0, size)]];
            match figure {
                Figure::Line | Figure::Hairline => scene.lines(corners(0.4), 1.3 * line_width, colour),
                Figure::Dot => scene.boxes(corners(0.14), colour),
                Figure::Area => scene.boxes(corners(0.4), colour),
            }
            scene.text(Text::new(label, [x + KEY_WIDTH * em, y], TEXT * em, Align::Start));
            x += (KEY_WIDTH + font::width(label, TEXT) + GAP) * em;
        }
        let Some(shades) = &self.shades else { return };
        y += if self.keys.is_empty() { 0.0 } else { KEYS_HEIGHT * em };
        let left = centred(self.bars_width());
        let middle = y + (shades.ramps.len() - 1) as f32 * BAR_HEIGHT * em / 2.0;
        scene.text(Text::new(shades.title, [left, middle], TEXT * em, Align::Start));
        draw_bars(shades, scene, [left + (font::width(shades.title, TEXT) + GAP) * em, y], em);
    }
}

fn draw_bars(shades: &Shades, scene: &mut Scene, [left, y]: Xy, em: f32) {
    let x_of = |share: f32| (left + BAR_WIDTH * em * share).round();
    let top_of = |ramp: usize| (y + (ramp as f32 - 0.5) * BAR_HEIGHT * em).round();
    for (ramp, name) in RAMP_NAMES.into_iter().enumerate().take(shades.ramps.len()) {
        for shade in 0..SHADES {
            let [from, to] = [shade, shade + 1].map(|edge| x_of(edge as f32 / SHADES as f32));
            scene.boxes([[[from, top_of(ramp)], [to, top_of(ramp + 1)]]], shades.colour(shade, ramp));
        }
        if shades.ramps.len() > 1 {
            let at = [x_of(1.0) + 0.4 * em, top_of(ramp).midpoint(top_of(ramp + 1))];
            scene.text(Text::new(name, at, 0.8 * em, Align::Start));
        }
    }
    let bottom = top_of(shades.ramps.len());
    for &percent in &shades.ticks {
        let x = x_of(shades.share(percent));
        scene.rules([[[x, bottom], [x, bottom + 0.2 * em]]], em / 24.0, Colour::INK);
        scene.text(Text::new(percent.to_string(), [x, bottom + 0.8 * em], 0.8 * em, Align::Middle));
    }
}
