//! Karlin–Altschul statistics: how high unrelated DNA of a given composition scores.
//!
//! Between sequences of `m` and `n` bases, about `K·m·n·exp(−λ·S)` alignments reach score `S`.

use super::Scores;
use crate::sequence::{Genome, Inputs};

/// Terms of the series for K, which shrink geometrically.
const SERIES_TERMS: usize = 60;

/// Bases of even composition added to each input, so that a tiny one cannot be extreme.
const PRIOR_BASES: f64 = 1000.0;

/// The chances for a column of two unrelated bases. The rest, one half, are transversions.
#[derive(Clone, Copy, Debug)]
pub struct Background {
    pub matched: f64,
    pub transition: f64,
}

impl Background {
    /// Both strands count, so only the share of G and C matters.
    pub fn of(inputs: Inputs) -> Self {
        let strong = |genome: &Genome| {
            (genome.strong_count() as f64 + PRIOR_BASES / 2.0) / (genome.known_count() as f64 + PRIOR_BASES)
        };
        Self::from_strong_shares(strong(inputs.target), strong(inputs.query))
    }

    pub fn from_strong_shares(a: f64, b: f64) -> Self {
        let matched = (a * b + (1.0 - a) * (1.0 - b)) / 2.0;
        Self { matched, transition: 0.5 - matched }
    }

    /// How far from a half the share of G and C is in an input that gives these chances with itself.
    pub fn bias(self) -> f64 {
        (self.matched - 0.25).max(0.0).sqrt()
    }

    fn columns(self, scores: &Scores) -> [(i32, f64); 3] {
        [(scores.matched, self.matched), (-scores.transition, self.transition), (-scores.mismatch, 0.5)]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    pub lambda: f64,
    pub k: f64,
    /// The mean score of a column in a chance alignment that scores high.
    score_per_column: f64,
}

impl Statistics {
    /// `None` if unrelated DNA does not lose on average, so that it would align without end.
    pub fn gapless(scores: &Scores, background: Background) -> Option<Self> {
        let columns = background.columns(scores);
        let mean = |value: &dyn Fn(f64) -> f64| {
            columns.iter().map(|&(score, chance)| chance * value(score.into())).sum::<f64>()
        };
        if mean(&|score| score) >= 0.0 {
            return None;
        }
        let (mut low, mut lambda) = (0.0, -background.matched.ln() / f64::from(scores.matched));
        for _ in 0..60 {
            let middle = (low + lambda) / 2.0;
            if mean(&|score| (middle * score).exp()) < 1.0 { low = middle } else { lambda = middle }
        }
        let score_per_column = mean(&|score| score * (lambda * score).exp());
        let unit = f64::from(columns.iter().fold(0, |unit, column| num_integer::gcd(unit, column.0)));
        let k =
            unit * (-2.0 * series(&columns, lambda)).exp() / (score_per_column * -(-lambda * unit).exp_m1());
        Some(Self { lambda, k, score_per_column })
    }

    /// Gaps multiply the weight of each column by the sum over all gaps that could follow it. λ
    /// falls to make up for that, here to first order. It errs on the strict side: paths that differ
    /// only in where a gap lies are counted apart.
    pub fn with_gaps(self, scores: &Scores) -> Self {
        let weight = |cost: i32| (-self.lambda * f64::from(cost)).exp();
        let gaps = 2.0 * weight(scores.gap_open + scores.gap_extend) / (1.0 - weight(scores.gap_extend));
        Self { lambda: (self.lambda - gaps.ln_1p() / self.score_per_column).max(self.lambda / 2.0), ..self }
    }

    /// The least score that chance reaches at most `expected` times in a matrix of `cells`.
    pub fn cutoff(self, cells: f64, expected: f64) -> i64 {
        ((self.k * cells / expected).ln() / self.lambda).ceil().max(1.0) as i64
    }
}

/// The sum over `n` of `E[min(1, exp(λ·Sₙ))] / n`, where `Sₙ` is the score of `n` chance columns.
fn series(columns: &[(i32, f64); 3], lambda: f64) -> f64 {
    let lowest = columns.iter().map(|column| column.0).min().unwrap_or(0);
    let width = (columns[0].0 - lowest) as usize;
    let mut chances = vec![1.0];
    let mut sum = 0.0;
    for count in 1..=SERIES_TERMS {
        let mut next = vec![0.0; chances.len() + width];
        for (index, before) in chances.iter().enumerate() {
            columns
                .iter()
                .for_each(|&(score, chance)| next[index + (score - lowest) as usize] += before * chance);
        }
        chances = next;
        let scores = (lowest * count as i32..).map(f64::from);
        sum +=
            scores.zip(&chances).map(|(score, chance)| chance * (lambda * score).exp().min(1.0)).sum::<f64>()
                / count as f64;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    fn even(scores: &str) -> (Scores, Option<Statistics>) {
        let scores = scores.parse().unwrap();
        (scores, Statistics::gapless(&scores, Background::from_strong_shares(0.5, 0.5)))
    }

    #[test]
    fn gapless_values_are_those_that_blastn_prints() {
        for (scores, lambda, k) in
            [("1,3,5,2", 1.374, 0.711), ("2,3,5,2", 0.634, 0.408), ("2,6,5,2", 0.687, 0.711)]
        {
            let statistics = even(scores).1.unwrap();
            assert!(
                (statistics.lambda - lambda).abs() < 0.001 && (statistics.k - k).abs() < 0.002,
                "{statistics:?}"
            );
        }
    }

    #[test]
    fn gapped_lambda_is_a_little_stricter_than_blastn_s() {
        let (scores, statistics) = even("2,3,5,2");
        assert!((0.6..0.625).contains(&statistics.unwrap().with_gaps(&scores).lambda));
    }

    #[test]
    fn scores_that_reward_chance_have_no_statistics() {
        assert!(even("3,1,5,2").1.is_none());
    }
}
