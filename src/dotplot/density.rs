//! The density of a histogram of distances, and its valley.

use std::ops::RangeInclusive;

/// A second peak needs this many pairs, and this many times the density of the valley beside it. Less
/// arises by chance in the tail of a sample.
const PEAK_PAIRS: f64 = 8.0;
const PEAK_CONTRAST: f64 = 1.5;

/// Beyond this many interquartile ranges from the median, classes are spread wider, up to a limit. For a
/// normal distribution that is 3.2 standard deviations, where a sample's pairs become sparse.
const FAR: f64 = 2.4;
const WIDENING: RangeInclusive<f64> = 1.1..=4.0;

/// The paper's choice of ε: the least density between the peak of chance and one of repeats below it.
pub fn valley(counts: &[f64]) -> Option<usize> {
    let density = smoothed(counts, counts);
    let peak = (0..density.len()).max_by(|&a, &b| density[a].total_cmp(&density[b]))?;
    let mut lowest = peak;
    for class in (0..peak).rev() {
        if density[class] < density[lowest] {
            lowest = class;
        } else if density[class] > PEAK_CONTRAST * density[lowest] {
            return (counts[..lowest].iter().sum::<f64>() >= PEAK_PAIRS).then_some(lowest);
        }
    }
    None
}

/// A kernel estimate from `values`, with a width after Silverman's rule for `sample`. Far out the
/// kernel widens, or each few stray pairs would make a peak; near the peak of chance it must not,
/// or it would fill the valley.
pub fn smoothed(values: &[f64], sample: &[f64]) -> Vec<f64> {
    let total: f64 = sample.iter().sum();
    let quantile = |share: f64| {
        let running = sample.iter().scan(0.0, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        running.take_while(|&sum| sum < share * total).count() as f64
    };
    let (median, quartiles) = (quantile(0.5), (quantile(0.75) - quantile(0.25)).max(1.0));
    let width = (quartiles * libm::pow(total.max(1.0), -0.2)).max(1.0);
    spread(values, |class| {
        let remoteness = (class as f64 - median) / quartiles / FAR;
        width * (remoteness * remoteness).clamp(*WIDENING.start(), *WIDENING.end())
    })
}

/// Spreads each class's value over a bell of that class's width.
fn spread(values: &[f64], width_at: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut density = vec![0.0; values.len()];
    for (class, value) in values.iter().enumerate().filter(|(_, value)| **value > 0.0) {
        let width = width_at(class);
        let (reach, area) = ((4.0 * width) as usize, width * std::f64::consts::TAU.sqrt());
        for (other, density) in
            density.iter_mut().enumerate().take(class + reach + 1).skip(class.saturating_sub(reach))
        {
            let deviations = class.abs_diff(other) as f64 / width;
            *density += value * libm::exp(-deviations * deviations / 2.0) / area;
        }
    }
    density
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bells(bells: &[(f64, f64)]) -> Vec<f64> {
        let at = |class: f64| {
            bells
                .iter()
                .map(|(middle, height)| height * (-(class - middle).powi(2) / 50.0).exp())
                .sum::<f64>()
        };
        (0..200).map(|class| at(class.into()).round()).collect()
    }

    #[test]
    fn only_a_second_peak_of_some_weight_makes_a_valley() {
        assert!(
            valley(&bells(&[(100.0, 5.0), (150.0, 500.0)])).is_some_and(|class| (110..135).contains(&class))
        );
        assert_eq!(valley(&bells(&[(100.0, 0.55), (150.0, 500.0)])), None);
        assert_eq!(valley(&bells(&[(140.0, 50.0), (150.0, 500.0)])), None);
        assert_eq!(valley(&bells(&[])), None);
    }

    #[test]
    fn smoothing_keeps_the_total() {
        let counts = bells(&[(80.0, 2.0), (120.0, 300.0)]);
        let ratio = smoothed(&counts, &counts).iter().sum::<f64>() / counts.iter().sum::<f64>();
        assert!((ratio - 1.0).abs() < 1e-3, "{ratio}");
    }
}
