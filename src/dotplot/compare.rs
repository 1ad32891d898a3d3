//! Comparing every column with every row.
//!
//! Nearly all pairs fail on any one curve, so one curve screens them: its spectra are rounded to
//! 16-bit directions, whose products fill vectors twice as well as floats. The products of the even
//! and of the odd coefficients are summed apart, which serves both strands at the cost of one. The
//! screen allows for the worst rounding, and exact distances then decide, so it loses no dot.

use super::fragments::Fragments;
use super::letters::PURINE_CURVE;
use super::spectrum::{GROUP, Group, squared_distance, squared_length};
use crate::sequence::Strand;
use crate::simd::{Kernel, LANES, Level, Simd};

/// Columns in a block. Their spectra and their panel stay in the first cache while all rows pass.
pub const BLOCK: usize = 2 * LANES;

/// Rows that share each load from the panel.
const TILE: usize = 4;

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
    /// The curve that screens. In DNA the purines vary least with the region, and mutate least.
    screen: usize,
    /// The length of a rounded direction.
    scale: f32,
    /// For each tile of rows, each coefficient of each row, on the first strand that is searched.
    tiles: Vec<[i16; TILE]>,
    /// For each row, a product that every dot exceeds.
    floors: Vec<i16>,
}

impl<'a> Comparer<'a> {
    pub fn new(fragments: &'a Fragments, epsilon: f32) -> Self {
        let (transform, rows) = (&fragments.transform, fragments.rows.len());
        let width = transform.groups_per_curve() * GROUP;
        // Rounding moves a direction by at most this, and no product may overflow.
        let error = (fragments.plan.coefficients as f32).sqrt() / 2.0 + 0.1;
        let scale = f32::from(i16::MAX).sqrt() - error;
        let screen = if fragments.sides.a.is_dna() { PURINE_CURVE } else { 0 };
        let comparer = Self { fragments, epsilon, screen, scale, tiles: Vec::new(), floors: Vec::new() };

        let mut tiles = vec![[0; TILE]; rows.div_ceil(TILE) * width];
        let mut floors = vec![i16::MAX; rows.next_multiple_of(TILE)];
        for (row, spectrum) in fragments.row_spectra[0].1.chunks(transform.groups()).enumerate() {
            comparer.place_direction(spectrum, &mut tiles[row / TILE * width..], row % TILE);
            let least_cosine = match (fragments.plan.raw, squared_length(comparer.curve(spectrum, screen))) {
                (false, _) => 1.0 - epsilon * epsilon / 2.0,
                // A ball of radius ε fills this angle as seen from the origin.
                (true, length) if length > epsilon * epsilon => (1.0 - epsilon * epsilon / length).sqrt(),
                (true, _) => -1.0,
            };
            floors[row] = (least_cosine * scale * scale - (2.0 * scale + error) * error - 1.0) as i16;
        }
        Self { tiles, floors, ..comparer }
    }

    /// The dots of some columns, ordered by column, row and strand.
    pub fn dots(&self, level: Level, columns: &[usize]) -> Vec<Dot> {
        let mut dots = Vec::new();
        for columns in columns.chunks(BLOCK) {
            let spectra = &self.fragments.column_spectra(level, columns);
            level.run(Block { comparer: self, columns, spectra, dots: &mut dots });
        }
        dots.sort_unstable_by_key(|dot| (dot.a, dot.b, dot.strand));
        dots
    }

    #[inline(always)]
    fn curve<'s>(&self, spectrum: &'s [Group], curve: usize) -> &'s [Group] {
        let groups = self.fragments.transform.groups_per_curve();
        &spectrum[curve * groups..][..groups]
    }

    /// Writes the rounded direction of the screening curve down one lane of `out`.
    #[inline(always)]
    fn place_direction<const N: usize>(&self, spectrum: &[Group], out: &mut [[i16; N]], lane: usize) {
        /// Adding this leaves a small number's nearest integer in the low bits of a float.
        const ROUNDER: f32 = (3 << 22) as f32;
        let spectrum = self.curve(spectrum, self.screen);
        let scale = self.scale / squared_length(spectrum).sqrt().max(f32::EPSILON);
        for (group, out) in spectrum.iter().zip(out.as_chunks_mut::<GROUP>().0) {
            for (coefficient, out) in group.iter().zip(out) {
                out[lane] = (coefficient * scale + ROUNDER).to_bits() as i16;
            }
        }
    }

    /// The largest distance over the curves, if that is below ε.
    #[inline(always)]
    fn distance(&self, a: &[Group], b: &[Group]) -> Option<f32> {
        let (curves, mut largest) = (self.fragments.sides.a.curves, 0.0_f32);
        // The screening curve comes last, as it is the least likely to fail.
        for curve in (self.screen + 1..curves).chain(0..self.screen + 1) {
            largest = largest.max(squared_distance(self.curve(a, curve), self.curve(b, curve)));
            if largest >= self.epsilon * self.epsilon {
                return None;
            }
        }
        Some(largest.sqrt())
    }
}

struct Block<'a> {
    comparer: &'a Comparer<'a>,
    columns: &'a [usize],
    spectra: &'a [Group],
    dots: &'a mut Vec<Dot>,
}

impl Kernel for Block<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { comparer, columns, spectra, dots } = self;
        let Comparer { fragments, tiles, floors, .. } = comparer;
        let (groups, half) = (fragments.transform.groups(), fragments.transform.half * GROUP);
        let mut panel = Panel(vec![[0; BLOCK]; 2 * half]);
        for (column, spectrum) in spectra.chunks_exact(groups).enumerate() {
            comparer.place_direction(spectrum, &mut panel.0, column);
        }
        // The coefficients that the other strand keeps, and those that it negates.
        let (kept, negated) = if fragments.sides.a.is_dna() { (half, 0) } else { (0, half) };
        let used = fragments.plan.coefficients.div_ceil(2);
        let first_row = fragments.rows.partition_point(|&b| {
            b < fragments
                .first_partner(columns[0], Strand::Forward)
                .min(fragments.first_partner(columns[0], Strand::Reverse))
        });

        let mut passed: Vec<(u32, u32, u64)> = vec![(0, 0, 0); 2 * floors.len() + 1];
        let mut count = 0;
        for (index, tile) in tiles.chunks_exact(2 * half).enumerate().skip(first_row / TILE) {
            let kept = products(&tile[kept..][..used], &panel.0[kept..][..used]);
            let negated = products(&tile[negated..][..used], &panel.0[negated..][..used]);
            for lane in 0..TILE {
                let row = index * TILE + lane;
                let (mut same, mut other) = (kept[lane], kept[lane]);
                for column in 0..BLOCK {
                    same[column] = same[column].wrapping_add(negated[lane][column]);
                    other[column] = other[column].wrapping_sub(negated[lane][column]);
                }
                // Whether a row has survivors is a coin toss, so no branch asks.
                for (strand, products) in [(0, &same), (1, &other)] {
                    let survivors = above(simd, products, floors[row]);
                    passed[count] = (row as u32, strand, survivors);
                    count += usize::from(survivors != 0);
                }
            }
        }

        for &(row, strand, mut survivors) in &passed[..count] {
            let Some((strand, row_spectra)) = fragments.row_spectra.get(strand as usize) else { continue };
            let (b, spectrum) =
                (fragments.rows[row as usize], &row_spectra[row as usize * groups..][..groups]);
            survivors &= crate::sequence::low_bits(columns.len());
            while survivors != 0 {
                let column = survivors.trailing_zeros() as usize;
                survivors &= survivors - 1;
                if let Some(distance) = comparer.distance(&spectra[column * groups..][..groups], spectrum)
                    && b >= fragments.first_partner(columns[column], *strand)
                {
                    dots.push(Dot { a: columns[column], b, strand: *strand, distance });
                }
            }
        }
    }
}

struct Panel(Vec<[i16; BLOCK]>);

/// The scalar product of each row of a tile with each column of a block.
#[inline(always)]
fn products(tile: &[[i16; TILE]], panel: &[[i16; BLOCK]]) -> [[i16; BLOCK]; TILE] {
    let mut sums = [[0_i16; BLOCK]; TILE];
    for (rows, columns) in tile.iter().zip(panel) {
        for (sums, &row) in sums.iter_mut().zip(rows) {
            for (sum, &column) in sums.iter_mut().zip(columns) {
                *sum = sum.wrapping_add(row.wrapping_mul(column));
            }
        }
    }
    sums
}

/// A bit for each product that exceeds `floor`.
#[inline(always)]
fn above<S: Simd>(simd: S, products: &[i16; BLOCK], floor: i16) -> u64 {
    let mut bits = 0;
    for (index, products) in products.as_chunks::<LANES>().0.iter().enumerate() {
        let raised = simd.max(simd.load(products), simd.splat(floor));
        bits |= u64::from(!simd.lanes_equal(raised, floor)) << (index * LANES);
    }
    bits
}
