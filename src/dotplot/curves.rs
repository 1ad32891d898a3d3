//! Content curves: for each bit of the code, how many letters in a sliding window have it set.
//!
//! Half a window is subtracted from every value. That changes no distance, and makes the curve of
//! the complementary letters the negative of this one.

use std::ops::Range;

use rayon::prelude::*;

use super::code::MAX_CURVES;
use super::letters::{Letters, Tally};
use super::plan::Plan;
use crate::run::chunks;
use crate::simd::Level;

/// Samples that one thread takes in one go.
const CHUNK: usize = 1 << 13;

/// A fragment with less than one visible letter in this many is left out: it could not hold a
/// repeat of the default minimum length.
const MIN_VISIBLE_DIVISOR: usize = 4;

pub struct Curves<'a> {
    pub letters: &'a Letters,
    plan: &'a Plan,
    /// For each curve, the windows that start at every `plan.grain`th letter.
    pub samples: Vec<Vec<f32>>,
}

impl<'a> Curves<'a> {
    pub fn new(letters: &'a Letters, plan: &'a Plan) -> Self {
        let count = letters.offsets().len().checked_sub(plan.window).map_or(0, |rest| rest / plan.grain + 1);
        let whole = Level::best().vectorize(
            #[inline(always)]
            || letters.tally(letters.offsets()),
        );
        // A hidden letter counts as an average one, so that a gap leaves no step in the curve.
        let means = whole.ones.map(|ones| ones as f64 / whole.visible.max(1) as f64);
        let sample = |samples| {
            Level::best().vectorize(
                #[inline(always)]
                || slide(letters, plan, &means, samples),
            )
        };
        let parts: Vec<Vec<Vec<f32>>> = chunks(0..count, CHUNK).into_par_iter().map(sample).collect();
        let curve = |curve: usize| parts.iter().map(|part| &part[curve][..]).collect::<Vec<_>>().concat();
        Self { letters, plan, samples: (0..letters.curves).map(curve).collect() }
    }

    /// The offsets at which fragments start, `step` letters apart.
    pub fn starts(&self, step: usize) -> Vec<usize> {
        let (offsets, span) = (self.letters.offsets(), self.plan.span());
        let is_visible = |&start: &usize| {
            let visible: usize = self.letters.visible.within(start..start + span).map(|run| run.len()).sum();
            visible * MIN_VISIBLE_DIVISOR >= span
        };
        let starts = offsets.start..(offsets.end + 1).saturating_sub(span);
        starts.into_par_iter().step_by(step).filter(is_visible).collect()
    }

    #[inline(always)]
    pub fn fragment(&self, curve: usize, start: usize) -> &[f32] {
        let first = (start - self.letters.offsets().start) / self.plan.grain;
        &self.samples[curve][first..first + self.plan.samples_per_fragment()]
    }
}

#[inline(always)]
fn slide(letters: &Letters, plan: &Plan, means: &[f64; MAX_CURVES], samples: Range<usize>) -> Vec<Vec<f32>> {
    let Plan { window, grain, .. } = *plan;
    let mut curves = vec![Vec::with_capacity(samples.len()); letters.curves];
    let mut start = letters.offsets().start + samples.start * grain;
    let Tally { mut visible, mut ones } = letters.tally(start..start + window);
    for _ in samples {
        for (curve, values) in curves.iter_mut().enumerate() {
            let content = ones[curve] as f64 + (window as i64 - visible) as f64 * means[curve];
            values.push((content - window as f64 / 2.0) as f32);
        }
        let leaving = letters.tally(start..start + grain);
        let entering = letters.tally(start + window..start + window + grain);
        visible += entering.visible - leaving.visible;
        for (curve, ones) in ones.iter_mut().enumerate() {
            *ones += entering.ones[curve] - leaving.ones[curve];
        }
        start += grain;
    }
    curves
}
