//! The embedded font: Noto Sans, under the SIL Open Font License.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(notosans::REGULAR_TTF, 0).expect("the embedded font is valid"));

/// How far the middle of a digit lies above the baseline, for a size of 1.
pub const MIDDLE: f32 = 0.357;

pub fn width(text: &str, size: f32) -> f32 {
    glyphs(text).map(advance).sum::<f32>() * size / f32::from(FACE.units_per_em())
}

/// `text`, with its middle cut out if it is wider than `limit`. Names tend to differ at their ends.
pub fn shortened(text: &str, size: f32, limit: f32) -> String {
    let letters: Vec<char> = text.chars().collect();
    let cut = |kept: usize| {
        let (head, tail) = (&letters[..kept / 2], &letters[letters.len() - kept.div_ceil(2)..]);
        head.iter().chain(&['…']).chain(tail).collect::<String>()
    };
    if width(text, size) <= limit {
        return text.into();
    }
    (1..letters.len()).map(cut).take_while(|text| width(text, size) <= limit).last().unwrap_or_else(|| cut(0))
}

/// The shape of `text`, starting at the origin on its baseline. `None` if it is blank.
pub fn outline(text: &str, size: f32) -> Option<Path> {
    let mut pen = Pen { path: PathBuilder::new(), x: 0.0 };
    for glyph in glyphs(text) {
        FACE.outline_glyph(glyph, &mut pen);
        pen.x += advance(glyph);
    }
    let scale = size / f32::from(FACE.units_per_em());
    pen.path.finish()?.transform(Transform::from_scale(scale, -scale))
}

fn glyphs(text: &str) -> impl Iterator<Item = GlyphId> {
    text.chars().map(|letter| FACE.glyph_index(letter).unwrap_or_default())
}

fn advance(glyph: GlyphId) -> f32 {
    FACE.glyph_hor_advance(glyph).unwrap_or(0).into()
}

struct Pen {
    path: PathBuilder,
    x: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
