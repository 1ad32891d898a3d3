//! From identity to colour.

use super::scene::Colour;

/// Viridis. Light is distant and dark is close, so that the order survives colour blindness and grey print.
const ALIGNMENT_RAMP: [Colour; 5] = [
    Colour([0xe8, 0xd0, 0x3a]),
    Colour([0x62, 0xc0, 0x62]),
    Colour([0x22, 0x92, 0x8e]),
    Colour([0x38, 0x54, 0x90]),
    Colour([0x40, 0x08, 0x58]),
];

/// For arrays: from pale blue to navy, and from pale orange to brown. Blue and orange differ under every kind
/// of colour blindness, and are the colours of direct and inverted lines.
const ARRAY_RAMPS: [[Colour; 5]; 2] = [
    [
        Colour([0xcf, 0xec, 0xd6]),
        Colour([0x86, 0xd0, 0xc4]),
        Colour([0x2c, 0xa0, 0xc6]),
        Colour([0x24, 0x55, 0xa4]),
        Colour([0x14, 0x0c, 0x4c]),
    ],
    [
        Colour([0xfd, 0xd0, 0xa2]),
        Colour([0xfd, 0xa0, 0x57]),
        Colour([0xec, 0x6a, 0x14]),
        Colour([0xb4, 0x3c, 0x02]),
        Colour([0x66, 0x1e, 0x04]),
    ],
];

/// More steps than the eye tells apart.
pub const SHADES: usize = 40;

/// Where a scale of alignments may start, in percent. Each leaves three to five round steps up to 100.
const STARTS: [(f32, usize); 9] =
    [(99.0, 4), (98.0, 4), (95.0, 5), (90.0, 5), (80.0, 4), (70.0, 3), (60.0, 4), (50.0, 5), (0.0, 4)];

/// The share of what is drawn that may lie below a scale, and above it. A few outliers then cost no contrast.
const SHARE_BELOW: f64 = 0.005;
const SHARE_OF_TILES_BELOW: f64 = 0.02;
const SHARE_OF_TILES_ABOVE: f64 = 0.002;

/// Arrays are shaded by the logarithm of their divergence with this many points added. From 99% to 99.9%
/// is then about as far as from 90% to 95%.
const ADDED_DIVERGENCE: f32 = 1.0;

/// The least span of a scale in those units, so that chance alone does not fill it: 90% to 95%.
const MIN_SPAN: f32 = 0.6;

/// This share of the colours goes where the tiles are, which brings out the domains of the largest array. Their
/// histogram has so many steps, and is smoothed over a third of [`MIN_SPAN`] so that noise gains no contrast.
const STRETCHED_SHARE: f32 = 0.6;
const STEPS: usize = 64;

/// Labels are at least this share of the bar apart.
const TICK_SPACING: f32 = 0.14;

#[derive(Clone, Debug)]
pub struct Shades {
    pub title: &'static str,
    /// Percent.
    least: f32,
    most: f32,
    /// For tiles, the share of the bar at evenly spaced degrees of [`closeness`]. Empty if the scale is linear.
    shares: Vec<f32>,
    pub ticks: Vec<f32>,
    /// For all marks, or for direct and for inverted ones.
    pub ramps: &'static [[Colour; 5]],
}

impl Shades {
    /// `alignments` gives the percent identity and the length of each.
    pub fn of_alignments(alignments: impl Iterator<Item = (f32, f64)> + Clone) -> Self {
        let below =
            |percent: f32| alignments.clone().filter(|each| each.0 < percent).map(|each| each.1).sum::<f64>();
        let allowed = SHARE_BELOW * below(f32::MAX);
        let (least, steps) =
            STARTS.into_iter().find(|&(start, _)| below(start) <= allowed).unwrap_or((0.0, 4));
        let ticks = (0..=steps).map(|step| least + (100.0 - least) * step as f32 / steps as f32).collect();
        Self {
            title: "identity (%)",
            least,
            most: 100.0,
            shares: Vec::new(),
            ticks,
            ramps: &[ALIGNMENT_RAMP],
        }
    }

    /// `None` if there is no tile.
    pub fn of_tiles(mut identities: Vec<f32>, has_inverted: bool) -> Option<Self> {
        let last = identities.len().checked_sub(1)?;
        let mut quantile = |share: f64| {
            *identities.select_nth_unstable_by((share * last as f64).round() as usize, f32::total_cmp).1
        };
        let (least, most) = (quantile(SHARE_OF_TILES_BELOW), quantile(1.0 - SHARE_OF_TILES_ABOVE));
        let missing = (MIN_SPAN - (closeness(most) - closeness(least))).max(0.0);
        let top = (closeness(most) + missing / 2.0).min(closeness(100.0));
        let [least, most] =
            [closeness(least).min(top - MIN_SPAN), top].map(|at| 100.0 + ADDED_DIVERGENCE - libm::expf(-at));
        let unit = if least < 95.0 { 1.0 } else { 0.1 };
        let (least, most) = ((least / unit).floor() * unit, ((most / unit).ceil() * unit).min(100.0));
        let ramps = &ARRAY_RAMPS[..=usize::from(has_inverted)];
        let mut shades = Self {
            title: "identity in arrays (%)",
            least,
            most,
            shares: stretched(&identities, least, most),
            ticks: Vec::new(),
            ramps,
        };
        // The roundest numbers that there is room for.
        for tenths in [100, 50, 10, 5, 1].into_iter().flat_map(|step| (0..=1000).rev().step_by(step)) {
            let percent = tenths as f32 / 10.0;
            let is_clear = |&tick: &f32| (shades.share(tick) - shades.share(percent)).abs() >= TICK_SPACING;
            if (least - 0.01..=most + 0.01).contains(&percent)
                && (tenths % 10 == 0 || least >= 95.0 || percent > 99.0)
                && shades.ticks.iter().all(is_clear)
            {
                shades.ticks.push(percent);
            }
        }
        Some(shades)
    }

    /// How far along the bar `percent` lies.
    pub fn share(&self, percent: f32) -> f32 {
        if self.shares.is_empty() {
            return (percent - self.least) / (self.most - self.least);
        }
        let [at, least, most] = [percent, self.least, self.most].map(closeness);
        let steps = ((at - least) / (most - least)).clamp(0.0, 1.0) * STEPS as f32;
        let step = (steps as usize).min(STEPS - 1);
        self.shares[step] + (self.shares[step + 1] - self.shares[step]) * (steps - step as f32)
    }

    pub fn colour_of(&self, percent: f32, ramp: usize) -> Colour {
        self.colour(((self.share(percent) * SHADES as f32) as usize).min(SHADES - 1), ramp)
    }

    pub fn colour(&self, shade: usize, ramp: usize) -> Colour {
        let ramp = &self.ramps[ramp];
        let along = (shade as f32 + 0.5) / SHADES as f32 * (ramp.len() - 1) as f32;
        ramp[along as usize].towards(ramp[along as usize + 1], along.fract())
    }
}

/// The shares of the bar at which [`STEPS`] steps from `least` to `most` begin, and the last ends.
fn stretched(identities: &[f32], least: f32, most: f32) -> Vec<f32> {
    let (start, step) = (closeness(least), (closeness(most) - closeness(least)) / STEPS as f32);
    let mut counts = [0_usize; STEPS];
    identities
        .iter()
        .for_each(|&percent| counts[(((closeness(percent) - start) / step) as usize).min(STEPS - 1)] += 1);
    let reach = (MIN_SPAN / 3.0 / step) as usize;
    let smooth = |at: usize| {
        let around = &counts[at.saturating_sub(reach)..STEPS.min(at + reach + 1)];
        around.iter().sum::<usize>() as f32 / around.len() as f32
    };
    let (total, mut shares): (f32, _) = ((0..STEPS).map(smooth).sum(), vec![0.0]);
    for at in 0..STEPS {
        shares
            .push(shares[at] + STRETCHED_SHARE * smooth(at) / total + (1.0 - STRETCHED_SHARE) / STEPS as f32);
    }
    shares
}

fn closeness(percent: f32) -> f32 {
    -libm::logf(100.0 + ADDED_DIVERGENCE - percent)
}
