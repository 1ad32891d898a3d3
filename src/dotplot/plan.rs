//! From what the user chose to every size that the stages need.

use anyhow::{Result, ensure};

use super::letters::Sides;
use super::tiles::MIN_BIN;
use crate::sequence::Strands;

pub const DEFAULT_SIZE: u16 = 1000;
pub const MAX_COEFFICIENTS: usize = 512;

/// Enough to tell a copy with 45% of its bases substituted from chance, within a few fragments.
const DEFAULT_COEFFICIENTS: usize = 64;

/// Fewer letters than this have no spectrum to speak of.
const MIN_DEFAULT_FRAGMENT: usize = 16;

/// In a chromosome, repeats show from this length on, however much longer a pixel is. A whole L1, the
/// longest of the common transposons, has 6,000 bases, and its copies would fill the plot.
const SHORTEST_DUPLICATION: usize = 7000;

/// But no repeat is sought that is a smaller part of a pixel, which bounds the seeds at a few million.
const MAX_REPEATS_PER_PIXEL: usize = 32;

/// What chance does not align between the two ends of a record.
const SHORTEST_SEGMENT: usize = 25;

/// However short one input is, the other has no more fragments than this for each pixel.
const MAX_FRAGMENTS_PER_PIXEL: usize = 16;

/// Values on a curve and in a fragment, and pairs of fragments: beyond these a run takes gigabytes,
/// or hours. Transforming a value takes about as long as comparing a few pairs.
const MAX_SAMPLES: usize = 1 << 28;
const MAX_FRAGMENT_SAMPLES: usize = 1 << 17;
const MAX_PAIRS: f64 = 1e12;
const PAIRS_PER_SAMPLE: usize = 4;

/// What is `None` follows from the inputs.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Pixels along the longer input.
    pub size: usize,
    pub window: Option<usize>,
    pub fragment: Option<usize>,
    pub step: Option<usize>,
    pub coefficients: Option<usize>,
    pub epsilon: Option<f32>,
    pub raw: bool,
    pub strands: Strands,
    pub min_length: Option<usize>,
    pub bin: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: DEFAULT_SIZE.into(),
            window: None,
            fragment: None,
            step: None,
            coefficients: None,
            epsilon: None,
            raw: false,
            strands: Strands::Both,
            min_length: None,
            bin: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The paper's k, w, d and n.
    pub window: usize,
    pub fragment: usize,
    pub step: usize,
    pub coefficients: usize,
    /// The step along B, a multiple of `step`. A repeat of any offset meets a pair of fragments if
    /// one input is stepped finely; the other only has to fill the picture.
    pub row_step: usize,
    /// Letters between two samples of a curve. It divides `fragment` and `step`.
    pub grain: usize,
    pub epsilon: Option<f32>,
    pub raw: bool,
    pub strands: Strands,
    /// Of a repeat, and of the segments that it is cut into where its identity changes.
    pub min_length: usize,
    pub shortest_segment: usize,
    /// Whether the user gave that length, which then holds for both.
    pub joins_short_parts: bool,
    /// The shortest repeat that seeds are sure to find, and the shortest array that gets tiles.
    pub shortest_seeded: usize,
    pub shortest_array: usize,
    /// Letters in a pixel.
    pub pixel: usize,
    pub bin: Option<usize>,
    /// The longest arrays of each input that are compared with each other.
    pub max_arrays: usize,
}

impl Plan {
    pub fn new(sides: Sides, options: &Options) -> Result<Self> {
        let (a, b) = (sides.a.offsets().len(), sides.b.offsets().len());
        let from_window =
            options.window.map(|window| window * options.coefficients.unwrap_or(DEFAULT_COEFFICIENTS));
        let fragment = options.fragment.or(from_window).unwrap_or_else(|| default_fragment(a, b, options));
        let coefficients = options.coefficients.unwrap_or(DEFAULT_COEFFICIENTS.min(fragment / 2).max(2));
        ensure!(
            coefficients <= fragment,
            "a fragment of {fragment} letters has no {coefficients} coefficients; raise --fragment or lower --coefficients"
        );

        // Half a wave of the highest coefficient. Copies out of step by half of this still agree.
        let resolution = fragment / coefficients;
        let window = options.window.unwrap_or(resolution);
        let step = options.step.unwrap_or((resolution / 2).max(1));
        let grain = choose_grain(fragment, step, window.min(resolution / 2).max(1));
        let (fragment, step) = (nearest_multiple(fragment, grain), nearest_multiple(step, grain));
        let pixel = a.max(b) / options.size;
        let row_step = (pixel.min(fragment / 2) / step).max(1) * step;

        let pairs = (a / step) as f64 * (b / row_step + PAIRS_PER_SAMPLE * (fragment / grain)) as f64;
        ensure!(
            a.max(b) / grain <= MAX_SAMPLES && fragment / grain <= MAX_FRAGMENT_SAMPLES && pairs <= MAX_PAIRS,
            "window {window}, fragment {fragment} and step {step} would take too long on these inputs; raise --window and --step, or zoom in with --region"
        );
        let Options { epsilon, raw, strands, bin, .. } = *options;
        let longest_default = if sides.a.is_dna() {
            SHORTEST_DUPLICATION.max(pixel / MAX_REPEATS_PER_PIXEL)
        } else {
            usize::MAX
        };
        let default_length = (fragment / 4).clamp(1, longest_default);
        let min_length = options.min_length.unwrap_or(default_length);
        let shortest_array = min_length.max(default_length).max(MIN_BIN);
        Ok(Self {
            window,
            fragment,
            step,
            coefficients,
            row_step,
            grain,
            epsilon,
            raw,
            strands,
            min_length,
            shortest_segment: options.min_length.unwrap_or(min_length.min(SHORTEST_SEGMENT)),
            joins_short_parts: options.min_length.is_some(),
            shortest_seeded: min_length.max(pixel / MAX_REPEATS_PER_PIXEL),
            shortest_array,
            pixel,
            bin,
            max_arrays: options.size / 2,
        })
    }

    pub fn samples_per_fragment(&self) -> usize {
        self.fragment / self.grain
    }

    /// The letters under a fragment, from the start of its first window to the end of its last.
    pub fn span(&self) -> usize {
        self.fragment - self.grain + self.window
    }

    /// Within one input, fragments nearer than this are alike only because their windows overlap.
    pub fn least_shift(&self) -> usize {
        2 * self.window.max(self.fragment / self.coefficients)
    }
}

/// About a pixel, which keeps the number of pairs the same for any inputs. Short inputs get more,
/// as indels would put fragments of a few letters out of step.
fn default_fragment(a: usize, b: usize, options: &Options) -> usize {
    let (mean, short) = ((a as u128 * b as u128).isqrt() as usize, a.min(b));
    let samples = 2 * options.coefficients.unwrap_or(DEFAULT_COEFFICIENTS);
    let least = options.coefficients.map_or(MIN_DEFAULT_FRAGMENT, |_| samples);
    let fragment = (mean / options.size).max(mean.isqrt()).max(samples).min(short / 8);
    let fragment = fragment.max(a.max(b) / options.size / MAX_FRAGMENTS_PER_PIXEL).max(least);
    if fragment < samples { fragment } else { nearest_multiple(fragment, samples) }
}

/// At most `limit`, and if it can be without being tiny, a divisor of both sizes.
fn choose_grain(fragment: usize, step: usize, limit: usize) -> usize {
    let (common, limit) = (num_integer::gcd(fragment, step), limit.min(step));
    let exact = (limit.div_ceil(4)..=limit.min(common)).rev().find(|grain| common.is_multiple_of(*grain));
    exact.unwrap_or(step / step.div_ceil(limit))
}

fn nearest_multiple(number: usize, unit: usize) -> usize {
    ((number + unit / 2) / unit).max(1) * unit
}
