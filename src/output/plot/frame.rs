//! Everything around the marks of a dot plot: scales below and to the left, the names of records
//! above and to the right, and room for a legend at the foot. Both axes start at the bottom left.

use super::axis::{Axis, Scale};
use super::font;
use super::names::Names;
use super::scene::{Align, Colour, Scene, Text, Xy};

/// The size of text as a share of the plot's, which is about 7 points in a journal's column.
const TEXT_SHARE: f32 = 0.024;
const MIN_TEXT: f32 = 11.0;

/// Names of records are this much smaller.
const NAME_SHARE: f32 = 0.75;

/// A side is stretched if it would be a smaller share of the other than this.
const MIN_SIDE_SHARE: f64 = 0.25;

/// In sizes of text: the least distance between ticks, and their length.
const TICK_SPACING: f32 = 4.0;
const TICK: f32 = 0.35;

pub struct Frame<'a> {
    axes: [&'a Axis; 2],
    scales: [Scale; 2],
    names: [Names; 2],
    /// The size of text, and the unit of the layout.
    pub em: f32,
    /// The plot's bottom left corner, and its width and height.
    origin: Xy,
    extent: Xy,
}

impl<'a> Frame<'a> {
    /// The longer axis gets `size` pixels. The legend's size is in units of [`Self::em`].
    pub fn new(axes: [&'a Axis; 2], size: usize, [legend_width, legend_height]: Xy) -> (Self, Scene) {
        let em = text_size(size);
        let longest = axes[0].len().max(axes[1].len()).max(1) as f64;
        let share = |axis: &Axis| {
            if axis.len() == 0 { 1.0 } else { (axis.len() as f64 / longest).max(MIN_SIDE_SHARE) }
        };
        let extent = axes.map(|axis| (size as f64 * share(axis)).round() as f32);
        let scales = [0, 1].map(|side| {
            axes[side].scale(axes[side].len() as f64 * f64::from(TICK_SPACING * em / extent[side]))
        });
        let names = [0, 1].map(|side| Names::new(axes[side], extent[side], NAME_SHARE * em));

        let [last_label, labels] = scales
            .each_ref()
            .map(|scale| scale.ticks.iter().map(|(_, label)| font::width(label, em)).fold(0.0, f32::max));
        let (left, right) = (labels + 2.8 * em, (names[1].depth + 1.3 * em).max(last_label / 2.0 + em / 2.0));
        let spare = ((legend_width + 1.0) * em - extent[0] - right).max(0.0);
        let origin =
            [(left + (spare / 2.0 - left).max(0.0)).round(), (names[0].depth + 1.3 * em + extent[1]).round()];
        let width = (origin[0] + extent[0] + right).max((legend_width + 2.0) * em);
        (
            Self { axes, scales, names, em, origin, extent },
            Scene::new([width, origin[1] + (4.1 + legend_height) * em]),
        )
    }

    /// The pixel of a place along both axes.
    pub fn at(&self, along: [f64; 2]) -> Xy {
        let [x, y] = [0, 1].map(|side| self.pixels(side, along[side]));
        [self.origin[0] + x, self.origin[1] - y]
    }

    fn pixels(&self, side: usize, letters: f64) -> f32 {
        (letters * f64::from(self.extent[side]) / self.axes[side].len().max(1) as f64) as f32
    }

    pub fn line_width(&self) -> f32 {
        (self.em / 9.0).max(1.5)
    }

    /// Where a legend of `width` pixels starts: under the middle of the plot, if there is room.
    pub fn legend_start(&self, scene: &Scene, width: f32) -> Xy {
        let centred = self.origin[0] + (self.extent[0] - width) / 2.0;
        [
            centred.min(scene.size[0] as f32 - width - self.em).max(self.em / 2.0),
            self.origin[1] + 4.5 * self.em,
        ]
    }

    /// Lines between records, to go under the marks. Between short ones they would hide the plot.
    pub fn draw_grid(&self, scene: &mut Scene) {
        for side in [0, 1] {
            let line = |along| [self.point(side, along, 0.0), self.point(side, along, self.extent[1 - side])];
            scene.rules(
                self.boundaries(side, 0.4 * self.em).into_iter().map(line),
                self.em / 24.0,
                Colour::GRID,
            );
        }
    }

    pub fn draw_axes(&self, scene: &mut Scene) {
        let (em, [left, bottom]) = (self.em, self.origin);
        for side in [0, 1] {
            let (far, names) = (self.extent[1 - side], &self.names[side]);
            let notch = |along| [self.point(side, along, far), self.point(side, along, far + TICK * em)];
            scene.rules(self.boundaries(side, 0.0).into_iter().map(notch), em / 24.0, Colour::GREY);
            // Among slivers, a longer notch shows which one a name belongs to.
            let leader = |(along, _): &(f32, String)| {
                [self.point(side, *along, far), self.point(side, *along, far + 0.55 * em)]
            };
            let slivers = names
                .placed
                .iter()
                .filter(|_| names.are_across && self.axes[side].parts.len() > 2 * names.placed.len());
            scene.rules(slivers.map(leader), em / 24.0, Colour::INK);
            for (along, name) in &names.placed {
                let (out, align) =
                    if names.are_across { (0.75, Align::Start) } else { (0.85, Align::Middle) };
                let text = Text::new(name, self.point(side, *along, far + out * em), NAME_SHARE * em, align);
                scene.text(Text { is_upright: names.are_across == (side == 0), ..text });
            }

            let Scale { name, unit, ticks } = &self.scales[side];
            let places = ticks.iter().map(|&(along, _)| self.pixels(side, along as f64));
            let tick = |along| [self.point(side, along, 0.0), self.point(side, along, -TICK * em)];
            scene.rules(places.clone().map(tick), em / 15.0, Colour::INK);
            let (out, align) = [(1.05, Align::Middle), (0.65, Align::End)][side];
            for (along, (_, label)) in places.zip(ticks) {
                scene.text(Text::new(label, self.point(side, along, -out * em), em, align));
            }
            let room = (self.extent[side] + 2.0 * em - font::width(unit, em)).max(5.0 * em);
            let title = format!("{} ({unit})", font::shortened(name, em, room));
            let widest = ticks.iter().map(|(_, label)| font::width(label, em)).fold(0.0, f32::max);
            let at = self.point(side, self.extent[side] / 2.0, -[2.55 * em, widest + 1.7 * em][side]);
            scene.text(Text { is_upright: side == 1, ..Text::new(title, at, em, Align::Middle) });
        }
        scene.outline(
            [[left, bottom - self.extent[1]], [left + self.extent[0], bottom]],
            em / 15.0,
            Colour::INK,
        );
    }

    /// The pixel that lies `along` one side's axis, and `across` it into the plot.
    fn point(&self, side: usize, along: f32, across: f32) -> Xy {
        let [x, y] = if side == 0 { [along, across] } else { [across, along] };
        [self.origin[0] + x, self.origin[1] - y]
    }

    /// The pixels at which two records meet, if one of them is at least `least` pixels long.
    fn boundaries(&self, side: usize, least: f32) -> Vec<f32> {
        let pixels = |letters: u64| self.pixels(side, letters as f64);
        let pairs = self.axes[side].parts.windows(2);
        let shown =
            pairs.filter(|pair| pair.iter().any(|part| pixels(part.along.end - part.along.start) >= least));
        let mut places: Vec<f32> = shown.map(|pair| pixels(pair[0].along.end).round()).collect();
        places.dedup();
        places
    }
}

pub fn text_size(size: usize) -> f32 {
    (size as f32 * TEXT_SHARE).max(MIN_TEXT)
}
