//! Fourier coefficients of fragments, and distances between them.
//!
//! The series is the orthonormal cosine series. Its even terms are symmetric about the middle of a
//! fragment and its odd terms antisymmetric, so reversing a fragment negates the odd coefficients.
//! A curve's spectrum is stored as its even coefficients and then its odd ones, each padded with
//! zeros to whole [`Group`]s; a fragment's spectrum is that of each curve in turn.
//!
//! Every sum has one fixed order, so that each instruction set rounds alike.

use std::f64::consts::PI;

use super::curves::Curves;
use super::letters::{Letters, PURINE_CURVE};
use super::plan::Plan;
use crate::simd::Level;

/// Coefficients that are stored together: a whole number of vectors on every instruction set.
pub const GROUP: usize = 32;
pub type Group = [f32; GROUP];

/// Fragments of each input from which the spread of each coefficient is estimated, to within about 2%.
const SPREAD_SAMPLE: usize = 1024;

/// The even and the odd terms of the series at one sample.
#[repr(align(64))]
struct Terms([Group; 2]);

pub struct Transform {
    /// Groups that hold the even coefficients of a curve, and as many the odd.
    pub half: usize,
    /// For each group of a half, and each sample of a fragment's first half.
    basis: Vec<Terms>,
    /// The constant coefficient of a curve that is 1 throughout.
    constant: f32,
    /// What each coefficient is multiplied by before a curve is scaled to length 1. `None` if raw.
    weights: Option<Vec<Group>>,
    curves: usize,
}

impl Transform {
    /// The paper's coefficients, scaled as if the curves were sampled at every letter.
    pub fn raw(plan: &Plan, curves: usize) -> Self {
        let (samples, half) = (plan.samples_per_fragment(), plan.coefficients.div_ceil(2 * GROUP));
        let term = |order: usize, sample: usize| {
            let scale = (if order == 0 { 1.0 } else { 2.0 } * plan.grain as f64 / samples as f64).sqrt();
            // Folding a fragment in two counts a middle sample twice.
            let share = if 2 * sample + 1 == samples { 0.5 } else { 1.0 };
            let cosine = libm::cos(PI * order as f64 * (sample as f64 + 0.5) / samples as f64);
            if order < plan.coefficients { (scale * share * cosine) as f32 } else { 0.0 }
        };
        let terms = |group: usize, sample: usize| {
            [0, 1].map(|parity| std::array::from_fn(|lane| term(2 * (group * GROUP + lane) + parity, sample)))
        };
        let basis = (0..half)
            .flat_map(|group| (0..samples.div_ceil(2)).map(move |sample| Terms(terms(group, sample))));
        Self { half, basis: basis.collect(), constant: (plan.fragment as f32).sqrt(), weights: None, curves }
    }

    /// Drops the constant coefficient, and gives each other one the spread that it would have for
    /// random letters. In a real genome the slow waves are far stronger, and would decide alone.
    pub fn normalised(mut self, plan: &Plan, inputs: &[(&Curves, &[usize])]) -> Self {
        let mut spreads = vec![[0.0_f32; GROUP]; self.groups()];
        self.weights = Some(self.weights_from(|_, _| 1.0));
        for (curves, starts) in inputs {
            let sample: Vec<usize> =
                starts.iter().copied().step_by(starts.len() / SPREAD_SAMPLE + 1).collect();
            for spectrum in self.spectra(Level::best(), curves, &sample).chunks(self.groups()) {
                let pairs = spreads.as_flattened_mut().iter_mut().zip(spectrum.as_flattened());
                pairs.for_each(|(spread, coefficient)| *spread += coefficient.abs());
            }
        }
        let spreads = spreads.as_flattened();
        // A coefficient that is next to nothing everywhere is rounding error, and must stay so.
        let floor = spreads.iter().sum::<f32>() / spreads.len() as f32 / 16.0 + f32::EPSILON;
        self.weights = Some(self.weights_from(|index, order| {
            let phase = PI * order as f64 * plan.window as f64 / (2.0 * plan.fragment as f64);
            (libm::sin(phase) / phase).abs() as f32 / spreads[index].max(floor)
        }));
        self
    }

    /// `weight` takes a coefficient's place in a spectrum and its order.
    fn weights_from(&self, weight: impl Fn(usize, usize) -> f32) -> Vec<Group> {
        let weight_at = |group: usize, lane: usize| {
            let order = 2 * (group % self.half * GROUP + lane) + group / self.half % 2;
            if order == 0 { 0.0 } else { weight(group * GROUP + lane, order) }
        };
        (0..self.groups()).map(|group| std::array::from_fn(|lane| weight_at(group, lane))).collect()
    }

    #[inline(always)]
    pub fn groups_per_curve(&self) -> usize {
        2 * self.half
    }

    /// The size of a fragment's spectrum.
    #[inline(always)]
    pub fn groups(&self) -> usize {
        self.curves * self.groups_per_curve()
    }

    /// The spectra of the fragments at `starts`, end to end.
    pub fn spectra(&self, level: Level, curves: &Curves, starts: &[usize]) -> Vec<Group> {
        let mut spectra = vec![[0.0; GROUP]; starts.len() * self.groups()];
        level.vectorize(
            #[inline(always)]
            || {
                let mut folded = [(); 2].map(|()| vec![0.0; self.basis.len() / self.half]);
                for (&start, spectrum) in starts.iter().zip(spectra.chunks_exact_mut(self.groups())) {
                    for (curve, out) in spectrum.chunks_exact_mut(self.groups_per_curve()).enumerate() {
                        self.expand(curves.fragment(curve, start), &mut folded, out);
                        if let Some(weights) = &self.weights {
                            normalise(out, &weights[curve * out.len()..]);
                        }
                    }
                }
            },
        );
        spectra
    }

    /// Folds the fragment at its middle, which halves the work and makes reversal exact.
    #[inline(always)]
    fn expand(&self, fragment: &[f32], [sums, differences]: &mut [Vec<f32>; 2], out: &mut [Group]) {
        let count = fragment.len().div_ceil(2);
        // With its level taken out, a flat fragment gives exact zeros and not rounding errors.
        let level = fragment[0] + fragment[fragment.len() - 1];
        let (sums, differences) = (&mut sums[..count], &mut differences[..count]);
        let (head, tail) = (&fragment[..count], &fragment[fragment.len() - count..][..count]);
        for index in 0..count {
            let (left, right) = (head[index], tail[count - 1 - index]);
            (sums[index], differences[index]) = (left + right - level, left - right);
        }
        for group in 0..self.half {
            let (mut even, mut odd) = ([0.0; GROUP], [0.0; GROUP]);
            for (index, Terms(terms)) in self.basis[group * count..][..count].iter().enumerate() {
                for lane in 0..GROUP {
                    even[lane] += sums[index] * terms[0][lane];
                }
                for lane in 0..GROUP {
                    odd[lane] += differences[index] * terms[1][lane];
                }
            }
            (out[group], out[self.half + group]) = (even, odd);
        }
        out[0][0] += level / 2.0 * self.constant;
    }

    /// The spectra of the same fragments read backwards and, for DNA, complemented.
    pub fn inverted(&self, spectra: &[Group], letters: &Letters) -> Vec<Group> {
        let invert = |(index, group): (usize, &Group)| {
            let (curve, is_odd) = (index / self.groups_per_curve() % self.curves, index / self.half % 2 == 1);
            let is_complemented = letters.is_dna() && curve == PURINE_CURVE;
            if is_odd == is_complemented { *group } else { group.map(|coefficient| -coefficient) }
        };
        spectra.iter().enumerate().map(invert).collect()
    }
}

#[inline(always)]
fn normalise(spectrum: &mut [Group], weights: &[Group]) {
    let level = spectrum[0][0];
    for (index, group) in spectrum.iter_mut().enumerate() {
        let weights = weights[index];
        for lane in 0..GROUP {
            group[lane] *= weights[lane];
        }
    }
    let length = squared_length(spectrum).sqrt();
    if length == 0.0 {
        // Flat fragments resemble each other and nothing else.
        spectrum[0][0] = if level < 0.0 { -1.0 } else { 1.0 };
        return;
    }
    let scale = 1.0 / length;
    spectrum.as_flattened_mut().iter_mut().for_each(|coefficient| *coefficient *= scale);
}

#[inline(always)]
pub fn squared_length(spectrum: &[Group]) -> f32 {
    let mut sums = [0.0; GROUP];
    for group in spectrum {
        for lane in 0..GROUP {
            sums[lane] += group[lane] * group[lane];
        }
    }
    total(sums)
}

#[inline(always)]
pub fn squared_distance(a: &[Group], b: &[Group]) -> f32 {
    let mut sums = [0.0; GROUP];
    for index in 0..a.len() {
        for lane in 0..GROUP {
            let difference = a[index][lane] - b[index][lane];
            sums[lane] += difference * difference;
        }
    }
    total(sums)
}

#[inline(always)]
fn total(sums: Group) -> f32 {
    // Left to itself the compiler shapes the loops before this to its last steps, two lanes wide.
    let sums = std::hint::black_box(sums);
    let (mut eight, mut four) = ([0.0; 8], [0.0; 4]);
    for lane in 0..8 {
        eight[lane] = (sums[lane] + sums[lane + 16]) + (sums[lane + 8] + sums[lane + 24]);
    }
    for lane in 0..4 {
        four[lane] = eight[lane] + eight[lane + 4];
    }
    (four[0] + four[2]) + (four[1] + four[3])
}
