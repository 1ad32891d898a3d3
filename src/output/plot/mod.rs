//! Pictures. Each is laid out once, as a [`Scene`], and then written as PNG or SVG. A dot plot is first a
//! [`Chart`], which may also become a page of HTML.

mod arrangement;
mod axis;
mod catalogue;
mod chart;
mod font;
mod frame;
mod html;
mod integral;
mod landscape;
mod legend;
mod names;
mod paf;
mod placement;
mod png;
mod repeats;
mod scene;
mod shades;
mod svg;

use anyhow::Result;

pub use axis::{BASE_UNITS, Units};
pub use chart::Chart;
pub use html::render as render_html;
pub use integral::draw_integral;
pub use landscape::draw_landscape;
pub use paf::PafPlot;
pub use repeats::{Style, chart_repeats};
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
