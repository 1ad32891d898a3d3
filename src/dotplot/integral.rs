//! The correlation integral C(ε), the share of pairs nearer than ε, and choosing ε from it.

use rayon::prelude::*;

use super::compare::Dot;
use super::density::{smoothed, valley};
use super::fragments::Fragments;
use super::spectrum::squared_distance;
use crate::simd::Level;

/// Distances are counted in classes of equal ratio, about 1% wide, from 2⁻¹² to 2³²:
/// all that `--epsilon` accepts.
const CLASSES_PER_OCTAVE: usize = 64;
const LOWEST_OCTAVE: f32 = -12.0;
const CLASSES: usize = 44 * CLASSES_PER_OCTAVE;

/// Columns, and as many rows, whose pairs stand for all. Their 100,000 show each curve's own share down
/// to 10⁻⁴, and so a product of two down to 10⁻⁸.
const SAMPLE: usize = 320;

/// Dots that chance may put in a picture, and their largest share of the pairs. So few cost little to
/// verify, and a smaller ε would lose distant copies.
const CHANCE_DOTS: f64 = 200.0;
const CHANCE_SHARE: f64 = 1e-4;

/// Normalised fragments this near correlate by 0.75, which is a repeat however common it is.
const LEAST_NORMALISED_EPSILON: f32 = 0.7;

/// The table reaches this many octaves below ε. Nearer pairs are all but identical.
const OCTAVES_SHOWN: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub epsilon: f32,
    pub integral: f64,
    /// dC / d ln ε, smoothed.
    pub density: f64,
    pub is_chosen: bool,
}

/// Why ε is what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Given,
    Valley,
    Chance,
}

pub struct Integral {
    pub epsilon: f32,
    pub reason: Reason,
    pub pairs: u64,
    /// The sampled pairs by their largest distance over the curves.
    sampled: Vec<f64>,
    /// All dots, which are too rare for a sample to show.
    dots: Vec<f64>,
}

impl Integral {
    pub fn estimate(fragments: &Fragments) -> Self {
        let mut by_curve = sample(fragments);
        let sampled = by_curve.pop().unwrap_or_default();
        let pairs = fragments.pair_count();
        let share = CHANCE_SHARE.min(CHANCE_DOTS / pairs.max(1) as f64);
        let least = if fragments.plan.raw { 0.0 } else { LEAST_NORMALISED_EPSILON };
        let by_chance = lower_edge(chance_limit(&by_curve, &sampled, share)).max(least);
        let (epsilon, reason) = match (fragments.plan.epsilon, valley(&sampled).map(lower_edge)) {
            (Some(given), _) => (given, Reason::Given),
            (None, Some(valley)) if fragments.plan.raw || valley >= by_chance => (valley, Reason::Valley),
            _ => (by_chance, Reason::Chance),
        };
        Self { epsilon, reason, pairs, sampled, dots: vec![0.0; CLASSES] }
    }

    pub fn count(&mut self, dots: &[Dot]) {
        dots.iter().for_each(|dot| self.dots[class_of(dot.distance * dot.distance)] += 1.0);
    }

    pub fn dot_count(&self) -> usize {
        self.dots.iter().sum::<f64>() as usize
    }

    /// Counted in full up to ε, once all dots are in, and estimated from the sample beyond.
    pub fn points(&self) -> Vec<Point> {
        let chosen = class_of(self.epsilon * self.epsilon * (1.0 + 1e-4));
        let pairs = self.pairs.max(1) as f64;
        let (below, beyond) = (self.dot_count() as f64 / pairs, self.sampled[chosen..].iter().sum::<f64>());
        let share_of = |class: usize| {
            let estimated = if class < chosen { 0.0 } else { self.sampled[class] / beyond.max(1.0) };
            self.dots[class] / pairs + (1.0 - below) * estimated
        };
        let shares: Vec<f64> = (0..CLASSES).map(share_of).collect();
        let smooth = smoothed(&shares, &self.sampled);
        let first = smooth.iter().position(|&share| share > 0.0).unwrap_or(chosen);
        let last = smooth.iter().rposition(|&share| share > 0.0).unwrap_or(chosen);
        let first = first.clamp(chosen.saturating_sub(OCTAVES_SHOWN * CLASSES_PER_OCTAVE), chosen);

        let point = |class: usize| Point {
            epsilon: if class == chosen { self.epsilon } else { lower_edge(class) },
            integral: if class == chosen {
                below
            } else {
                shares[..class].iter().fold(0.0, |sum, share| sum + share).min(1.0)
            },
            density: (smooth[class.saturating_sub(1)] + smooth[class]) / 2.0 * CLASSES_PER_OCTAVE as f64
                / std::f64::consts::LN_2,
            is_chosen: class == chosen,
        };
        (first..=last.max(chosen)).map(point).collect()
    }
}

fn class_of(squared_distance: f32) -> usize {
    (((libm::log2f(squared_distance) / 2.0 - LOWEST_OCTAVE) * CLASSES_PER_OCTAVE as f32) as usize)
        .min(CLASSES - 1)
}

/// Rounded up to four digits, so that it is short to print and can be given back as it is printed.
fn lower_edge(class: usize) -> f32 {
    let edge = libm::exp2(class as f64 / CLASSES_PER_OCTAVE as f64 + f64::from(LOWEST_OCTAVE));
    let unit = libm::exp10(libm::log10(edge).floor() - 3.0);
    ((edge / unit).ceil() * unit) as f32
}

/// A histogram of distances for each curve, and then one of the largest.
fn sample(fragments: &Fragments) -> Vec<Vec<f64>> {
    let (transform, curves) = (&fragments.transform, fragments.sides.a.curves);
    let columns: Vec<usize> =
        scattered(fragments.columns.len()).map(|index| fragments.columns[index]).collect();
    let spectra = fragments.column_spectra(Level::best(), &columns);
    let empty = || vec![vec![0.0; CLASSES]; curves + 1];
    let add_row = |mut histograms: Vec<Vec<f64>>, &row: &usize| {
        for (strand, row_spectra) in &fragments.row_spectra {
            let b = row_spectra[row * transform.groups()..].chunks(transform.groups_per_curve());
            let partners =
                columns.partition_point(|&a| fragments.first_partner(a, *strand) <= fragments.rows[row]);
            for a in spectra.chunks(transform.groups()).take(partners) {
                let mut largest = 0;
                for (curve, (a, b)) in a.chunks(transform.groups_per_curve()).zip(b.clone()).enumerate() {
                    let class = class_of(squared_distance(a, b));
                    histograms[curve][class] += 1.0;
                    largest = largest.max(class);
                }
                histograms[curves][largest] += 1.0;
            }
        }
        histograms
    };
    // Whole numbers add up exactly, in any order.
    let merge = |mut sum: Vec<Vec<f64>>, more: Vec<Vec<f64>>| {
        sum.iter_mut().flatten().zip(more.iter().flatten()).for_each(|(sum, more)| *sum += more);
        sum
    };
    let rows: Vec<usize> = scattered(fragments.rows.len()).collect();
    rows.par_iter().with_min_len(SAMPLE / 16).fold(empty, add_row).reduce(empty, merge)
}

/// One index from each of [`SAMPLE`] equal parts of `0..count`. At even spacing they would fall in
/// step with a repeat's diagonal.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let parts = count.min(SAMPLE);
    (0..parts).map(move |part| {
        let (start, end) = (part * count / parts, (part + 1) * count / parts);
        start + ((part * part) as u32).wrapping_mul(0x9e37_79b9) as usize * (end - start) / (1 << 32)
    })
}

/// The first class by which chance has brought more than `share` of the pairs near on every curve.
///
/// That is far rarer than a sample can show. But unrelated curves come near independently, so the
/// share is the product of each curve's own, which the sample does show.
fn chance_limit(by_curve: &[Vec<f64>], joint: &[f64], share: f64) -> usize {
    let total: f64 = joint.iter().sum();
    let (mut near, mut near_on_all) = (vec![0.0; by_curve.len()], 0.0);
    let is_too_common = |&class: &usize| {
        near.iter_mut().zip(by_curve).for_each(|(near, histogram)| *near += histogram[class]);
        near_on_all += joint[class];
        // Pairs that are near on all curves are repeats, and say nothing about chance.
        let repeats = if by_curve.len() > 1 { near_on_all } else { 0.0 };
        near.iter().map(|near| (near - repeats) / total).product::<f64>() > share
            || near_on_all >= total / 2.0
    };
    (0..CLASSES).find(is_too_common).unwrap_or(0)
}
