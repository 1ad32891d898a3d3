//! Comparing every column with every row.
//!
//! Nearly all pairs fail on any one curve, so one curve screens them: its spectra are rounded to
//! 16-bit directions, whose products fill vectors twice as well as floats. The products of the even
//! and of the odd coefficients are summed apart, which serves both strands at the cost of one. The
//! screen allows for the worst rounding, and exact distances then decide, so it loses no dot.

use super::fragments::Fragments;
use super::spectrum::{GROUP, Group, squared_distance, squared_length};
use crate::sequence::{Intervals, Strand, low_bits};
use crate::simd::{Kernel, LANES, Level, Simd, Twice, prefetch};

/// Columns in a panel. Their spectra and their directions stay in the first cache while all rows pass.
pub const PANEL_COLUMNS: usize = 2 * LANES;

/// A bundle is the rows that share each load from the panel. The sums of more would not fit the registers.
const BUNDLE: usize = 4;

/// Survivors whose rows are fetched ahead of their turn, which hides a miss of the second cache.
const PREFETCH: usize = 8;

/// A pair of fragments that are nearer than ε on every curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dot {
    /// The offsets at which the two start.
    pub a: usize,
    pub b: usize,
    pub strand: Strand,
    /// The largest over the curves.
    pub distance: f32,
}

pub struct Comparer<'a> {
    fragments: &'a Fragments<'a>,
    epsilon: f32,
    /// The curve that screens: the last, so that [`Self::distance`] starts with one likelier to fail.
    /// In DNA that is the purines', which varies least with the region and mutates least.
    screen: usize,
    /// The length of a rounded direction.
    scale: f32,
    /// For each bundle of rows, each coefficient of each row, on the first strand that is searched.
    bundles: Vec<[Twice; BUNDLE]>,
    /// For each row, a product that every dot exceeds.
    floors: Vec<i16>,
    /// A dot may be left out if its middle lies in these offsets of A and of B.
    skipped: Option<&'a [Intervals; 2]>,
}

impl<'a> Comparer<'a> {
    pub fn new(fragments: &'a Fragments, epsilon: f32) -> Self {
        let (transform, rows) = (&fragments.transform, fragments.rows.len());
        let width = transform.groups_per_curve() * GROUP;
        // Rounding moves a direction by at most this, and no product may overflow.
        let error = (fragments.plan.coefficients as f32).sqrt() / 2.0 + 0.1;
        let scale = f32::from(i16::MAX).sqrt() - error;
        let screen = fragments.sides.a.curves - 1;
        let (bundles, floors, skipped) = Default::default();
        let comparer = Self { fragments, epsilon, screen, scale, bundles, floors, skipped };

        let mut bundles = vec![[0; BUNDLE]; rows.div_ceil(BUNDLE) * width];
        let mut floors = vec![i16::MAX; rows.next_multiple_of(BUNDLE)];
        for (row, spectrum) in fragments.row_spectra[0].1.chunks(transform.groups()).enumerate() {
            comparer.round_direction(spectrum, |index, value| {
                bundles[row / BUNDLE * width + index][row % BUNDLE] = bytemuck::cast([value; 2])
            });
            let least_cosine = match (fragments.plan.raw, squared_length(comparer.curve(spectrum, screen))) {
                (false, _) => 1.0 - epsilon * epsilon / 2.0,
                // A ball of radius ε fills this angle as seen from the origin.
                (true, length) if length > epsilon * epsilon => (1.0 - epsilon * epsilon / length).sqrt(),
                (true, _) => -1.0,
            };
            floors[row] = (least_cosine * scale * scale - (2.0 * scale + error) * error - 1.0) as i16;
        }
        Self { bundles, floors, ..comparer }
    }

    pub fn skipping(self, skipped: Option<&'a [Intervals; 2]>) -> Self {
        Self { skipped, ..self }
    }

    /// The dots of some columns, ordered by column, row and strand.
    pub fn dots(&self, level: Level, columns: &[usize]) -> Vec<Dot> {
        let (mut dots, survivors) = (Vec::new(), &mut vec![Survivors::default(); 2 * self.floors.len()]);
        for columns in columns.chunks(PANEL_COLUMNS) {
            let spectra = &self.fragments.column_spectra(level, columns);
            level.run(Panel { comparer: self, columns, spectra, survivors, dots: &mut dots });
        }
        dots.sort_unstable_by_key(|dot| (dot.a, dot.b, dot.strand));
        dots
    }

    #[inline(always)]
    fn curve<'s>(&self, spectrum: &'s [Group], curve: usize) -> &'s [Group] {
        let groups = self.fragments.transform.groups_per_curve();
        &spectrum[curve * groups..][..groups]
    }

    /// Hands each coefficient of the screening curve's rounded direction to `put`, with its place.
    #[inline(always)]
    fn round_direction(&self, spectrum: &[Group], mut put: impl FnMut(usize, i16)) {
        /// Adding this leaves a small number's nearest integer in the low bits of a float.
        const ROUNDER: f32 = (3 << 22) as f32;
        let spectrum = self.curve(spectrum, self.screen);
        let scale = self.scale / squared_length(spectrum).sqrt().max(f32::EPSILON);
        for (index, coefficient) in spectrum.as_flattened().iter().enumerate() {
            put(index, (coefficient * scale + ROUNDER).to_bits() as i16);
        }
    }

    /// The largest distance over the curves, if that is below ε.
    #[inline(always)]
    fn distance(&self, a: &[Group], b: &[Group]) -> Option<f32> {
        let (curves, mut largest) = (self.fragments.sides.a.curves, 0.0_f32);
        for curve in 0..curves {
            largest = largest.max(squared_distance(self.curve(a, curve), self.curve(b, curve)));
            if largest >= self.epsilon * self.epsilon {
                return None;
            }
        }
        Some(largest.sqrt())
    }
}

/// The columns of a panel that passed the screen with one row, on one of the searched strands.
#[derive(Clone, Copy, Default)]
struct Survivors {
    row: u32,
    strand: u32,
    columns: u64,
}

/// A coefficient of each column of a panel.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([i16; PANEL_COLUMNS]);

struct Panel<'a> {
    comparer: &'a Comparer<'a>,
    columns: &'a [usize],
    spectra: &'a [Group],
    survivors: &'a mut [Survivors],
    dots: &'a mut Vec<Dot>,
}

impl Kernel for Panel<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let count = self.screen(simd);
        let (fragments, groups) = (self.comparer.fragments, self.comparer.fragments.transform.groups());
        let (span, skipped) = (fragments.plan.span(), self.skipped_rows());
        for (index, &Survivors { row, strand, columns }) in self.survivors[..count].iter().enumerate() {
            self.prefetch(index + PREFETCH);
            let Some(&(strand, ref row_spectra)) = fragments.row_spectra.get(strand as usize) else {
                continue;
            };
            let (b, spectrum) = (fragments.rows[row as usize], &row_spectra[row as usize * groups..]);
            if skipped.is_some_and(|rows| rows.contains(b + span / 2 - 1) && rows.contains(b + span / 2)) {
                continue;
            }
            let mut columns = columns & low_bits(self.columns.len());
            while columns != 0 {
                let column = columns.trailing_zeros() as usize;
                columns &= columns - 1;
                if let Some(distance) = self.comparer.distance(&self.spectra[column * groups..], spectrum)
                    && b >= fragments.first_partner(self.columns[column], strand)
                {
                    self.dots.push(Dot { a: self.columns[column], b, strand, distance });
                }
            }
        }
    }
}

impl<'a> Panel<'a> {
    /// The offsets of B that may be left out for all of these columns.
    fn skipped_rows(&self) -> Option<&'a Intervals> {
        let ([columns, rows], half) = (self.comparer.skipped?, self.comparer.fragments.plan.span() / 2);
        self.columns.iter().all(|column| columns.contains(column + half)).then_some(rows)
    }

    /// Asks for the curve that [`Comparer::distance`] reads first.
    #[inline(always)]
    fn prefetch(&self, survivor: usize) {
        let Fragments { transform, row_spectra, .. } = self.comparer.fragments;
        if let Some(&Survivors { row, strand, .. }) = self.survivors.get(survivor)
            && let Some((_, spectra)) = row_spectra.get(strand as usize)
        {
            let first = row as usize * transform.groups() * GROUP;
            for line in 0..=transform.groups_per_curve() * GROUP / 16 {
                prefetch(spectra.as_flattened(), first + 16 * line);
            }
        }
    }

    /// Fills the start of `self.survivors`, and returns how much of it.
    #[inline(always)]
    fn screen<S: Simd>(&mut self, simd: S) -> usize {
        let Comparer { fragments, bundles, floors, .. } = self.comparer;
        let (groups, half) = (fragments.transform.groups(), fragments.transform.half * GROUP);
        let mut panel = vec![Lanes([0; PANEL_COLUMNS]); 2 * half];
        for (column, spectrum) in self.spectra.chunks_exact(groups).enumerate() {
            self.comparer.round_direction(spectrum, |index, value| panel[index].0[column] = value);
        }
        // Where the coefficients start that the other strand keeps, and those that it negates.
        let (kept, negated) = if fragments.sides.a.is_dna() { (half, 0) } else { (0, half) };
        let used = fragments.plan.coefficients.div_ceil(2);
        let [forward, reverse] =
            [Strand::Forward, Strand::Reverse].map(|strand| fragments.first_partner(self.columns[0], strand));
        let first_row = fragments.rows.partition_point(|&b| b < forward.min(reverse));

        let mut count = 0;
        for (index, bundle) in bundles.chunks_exact(2 * half).enumerate().skip(first_row / BUNDLE) {
            let kept = products(simd, &bundle[kept..][..used], &panel[kept..][..used]);
            let negated = products(simd, &bundle[negated..][..used], &panel[negated..][..used]);
            for lane in 0..BUNDLE {
                let (row, mut sums) = (index * BUNDLE + lane, [kept[lane]; 2]);
                for column in 0..PANEL_COLUMNS {
                    sums[0][column] = sums[0][column].wrapping_add(negated[lane][column]);
                    sums[1][column] = sums[1][column].wrapping_sub(negated[lane][column]);
                }
                // Whether a row has survivors is a coin toss, so no branch asks.
                for strand in 0..2 {
                    let columns = above(simd, &sums[strand as usize], floors[row]);
                    self.survivors[count] = Survivors { row: row as u32, strand, columns };
                    count += usize::from(columns != 0);
                }
            }
        }
        count
    }
}

/// The scalar product of each row of a bundle with each column of a panel.
#[inline(always)]
fn products<S: Simd>(simd: S, bundle: &[[Twice; BUNDLE]], panel: &[Lanes]) -> [[i16; PANEL_COLUMNS]; BUNDLE] {
    // Where a vector takes several registers, the sums of a whole panel would spill to memory.
    match S::REGISTERS {
        1 => products_in_strips::<S, { PANEL_COLUMNS / LANES }>(simd, bundle, panel),
        _ => products_in_strips::<S, 1>(simd, bundle, panel),
    }
}

#[inline(always)]
fn products_in_strips<S: Simd, const VECTORS: usize>(
    simd: S,
    bundle: &[[Twice; BUNDLE]],
    panel: &[Lanes],
) -> [[i16; PANEL_COLUMNS]; BUNDLE] {
    let mut products = [[0; PANEL_COLUMNS]; BUNDLE];
    for first in (0..PANEL_COLUMNS / LANES).step_by(VECTORS) {
        let mut sums = [[simd.splat(0); BUNDLE]; VECTORS];
        for (rows, Lanes(columns)) in bundle.iter().zip(panel) {
            for (sums, columns) in sums.iter_mut().zip(&columns.as_chunks().0[first..]) {
                for (sum, &row) in sums.iter_mut().zip(rows) {
                    *sum = simd.multiply_add(*sum, row, simd.load(columns));
                }
            }
        }
        for (vector, sums) in sums.into_iter().enumerate() {
            for (products, sum) in products.iter_mut().zip(sums) {
                products.as_chunks_mut().0[first + vector] = simd.store(sum);
            }
        }
    }
    products
}

/// A bit for each product that exceeds `floor`.
#[inline(always)]
fn above<S: Simd>(simd: S, products: &[i16; PANEL_COLUMNS], floor: i16) -> u64 {
    let mut bits = 0;
    for (index, products) in products.as_chunks::<LANES>().0.iter().enumerate() {
        bits |= u64::from(simd.find_above(products, floor)) << (index * LANES);
    }
    bits
}
