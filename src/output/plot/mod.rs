//! Pictures. Each is laid out once, as a [`Scene`], and then written as PNG or SVG.

mod axis;
mod catalogue;
mod font;
mod frame;
mod integral;
mod landscape;
mod layout;
mod names;
mod pairs;
mod png;
mod repeats;
mod scene;
mod svg;

use anyhow::Result;

pub use axis::BASE_UNITS;
pub use integral::draw_integral;
pub use landscape::draw_landscape;
pub use pairs::Pairs;
pub use repeats::draw_repeats;
pub use scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Png,
    Svg,
}

impl PictureFormat {
    pub fn render(self, scene: &Scene) -> Result<Vec<u8>> {
        match self {
            Self::Png => png::render(scene),
            Self::Svg => Ok(svg::render(scene)?.into_bytes()),
        }
    }
}
