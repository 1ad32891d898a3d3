//! The density of a histogram of distances, and its valley.

/// A second peak needs this many pairs, and this many times the density of the valley beside it.
const PEAK_PAIRS: f64 = 8.0;
const PEAK_CONTRAST: f64 = 1.5;

/// A bin with fewer pairs is spread wider, or each few stray pairs would make a peak.
const WELL_FILLED: f64 = 100.0;

/// The paper's choice of ε: the least density between the peak of chance and one of repeats below it.
pub fn valley(counts: &[f64]) -> Option<usize> {
    let density = smoothed(counts, 1.0, counts);
    let peak = (0..density.len()).max_by(|&a, &b| density[a].total_cmp(&density[b]))?;
    let mut lowest = peak;
    for bin in (0..peak).rev() {
        if density[bin] < density[lowest] {
            lowest = bin;
        } else if density[bin] > PEAK_CONTRAST * density[lowest] {
            return (counts[..lowest].iter().sum::<f64>() >= PEAK_PAIRS).then_some(lowest);
        }
    }
    None
}

/// A kernel estimate from `values`, in which 1 stands for `pairs` pairs. Its width suits `sample`.
pub fn smoothed(values: &[f64], pairs: f64, sample: &[f64]) -> Vec<f64> {
    let width = bandwidth(sample);
    let pilot = spread(values, |_| width);
    spread(values, |bin| width * (WELL_FILLED / (pilot[bin] * pairs).clamp(1.0, WELL_FILLED)).sqrt().sqrt())
}

/// In bins, after Silverman's rule.
fn bandwidth(counts: &[f64]) -> f64 {
    let total: f64 = counts.iter().sum();
    let quantile = |share: f64| {
        let running = counts.iter().scan(0.0, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        running.take_while(|&sum| sum < share * total).count() as f64
    };
    ((quantile(0.75) - quantile(0.25)) * libm::pow(total.max(1.0), -0.2)).max(1.0)
}

/// Spreads each bin's value over a bell of that bin's width.
fn spread(values: &[f64], width_at: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut density = vec![0.0; values.len()];
    for (bin, value) in values.iter().enumerate().filter(|(_, value)| **value > 0.0) {
        let width = width_at(bin);
        let (reach, area) = ((4.0 * width) as usize, width * std::f64::consts::TAU.sqrt());
        for (other, density) in
            density.iter_mut().enumerate().take(bin + reach + 1).skip(bin.saturating_sub(reach))
        {
            let deviations = bin.abs_diff(other) as f64 / width;
            *density += value * libm::exp(-deviations * deviations / 2.0) / area;
        }
    }
    density
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bells(bells: &[(f64, f64)]) -> Vec<f64> {
        let at = |bin: f64| {
            bells.iter().map(|(middle, height)| height * (-(bin - middle).powi(2) / 50.0).exp()).sum::<f64>()
        };
        (0..200).map(|bin| at(bin.into()).round()).collect()
    }

    #[test]
    fn only_a_second_peak_of_some_weight_makes_a_valley() {
        assert!(valley(&bells(&[(100.0, 5.0), (150.0, 500.0)])).is_some_and(|bin| (110..135).contains(&bin)));
        assert_eq!(valley(&bells(&[(100.0, 0.55), (150.0, 500.0)])), None);
        assert_eq!(valley(&bells(&[(140.0, 50.0), (150.0, 500.0)])), None);
        assert_eq!(valley(&bells(&[])), None);
    }

    #[test]
    fn smoothing_keeps_the_total() {
        let counts = bells(&[(80.0, 2.0), (120.0, 300.0)]);
        let ratio = smoothed(&counts, 1.0, &counts).iter().sum::<f64>() / counts.iter().sum::<f64>();
        assert!((ratio - 1.0).abs() < 1e-3, "{ratio}");
    }
}
