//! A place on a strand.

use std::hint::select_unpredictable;
use std::ops::{Add, AddAssign, Neg, Range, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};

use super::{Strand, low_bits};

/// A place between two bases, on a strand. Sites grow in the direction of reading, and all of the reverse
/// strand come before those of the forward one.
///
/// `-site` is the same place facing the other way. A site plus or minus a number of bases is a site, and the
/// difference of two sites is a number of bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Site(i64);

impl Site {
    /// Beyond every base, with room to add and subtract lengths.
    pub const MAX: Self = Self(i64::MAX / 2);
    pub const MIN: Self = Self(-Self::MAX.0);

    /// Before the base at `offset`, on the forward strand.
    #[inline(always)]
    pub const fn at(offset: usize) -> Self {
        Self(offset as i64)
    }

    /// Before the base at `offset`, as either strand reads it.
    #[inline(always)]
    pub fn before(offset: usize, is_reverse: bool) -> Self {
        select_unpredictable(is_reverse, Self::at(offset).opposite(), Self::at(offset))
    }

    /// The first and the last site around `offsets`, as `strand` reads them.
    #[inline(always)]
    pub fn around(offsets: Range<usize>, strand: Strand) -> Range<Self> {
        let Range { start, end } = sites_of(offsets);
        select_unpredictable(strand == Strand::Reverse, -end..-start, start..end)
    }

    #[inline(always)]
    pub fn is_reverse(self) -> bool {
        self.0 < 0
    }

    #[inline(always)]
    pub fn strand(self) -> Strand {
        if self.is_reverse() { Strand::Reverse } else { Strand::Forward }
    }

    /// Of the base that follows this place on the forward strand.
    #[inline(always)]
    pub fn offset(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    /// The offset of the base that follows on this site's own strand.
    #[inline(always)]
    pub fn next_base(self) -> usize {
        self.max(self.opposite()).0 as usize
    }

    /// Before the same base, on the other strand.
    #[inline(always)]
    pub fn opposite(self) -> Self {
        Self(!self.0)
    }

    /// Which of the stretches of `width` that tile both strands holds it.
    #[inline(always)]
    pub fn tile(self, width: i64) -> i64 {
        self.0.div_euclid(width)
    }

    /// In so many `bits`, which keep the order of sites.
    #[inline(always)]
    pub fn to_bits(self, bits: u32) -> u64 {
        (self.0 + (1 << (bits - 1))) as u64
    }

    /// From the lowest `bits` of `number`.
    #[inline(always)]
    pub fn from_bits(number: u64, bits: u32) -> Self {
        Self((number & low_bits(bits as usize)) as i64 - (1 << (bits - 1)))
    }

    #[inline(always)]
    pub fn ahead(self, bases: usize) -> Self {
        self + bases as i64
    }

    #[inline(always)]
    pub fn back(self, bases: usize) -> Self {
        self - bases as i64
    }

    /// The bases from here on to `end`, which are none if it lies behind.
    #[inline(always)]
    pub fn bases_to(self, end: Self) -> usize {
        (end - self).max(0) as usize
    }
}

/// The forward strand of `offsets`.
#[inline(always)]
pub fn sites_of(offsets: Range<usize>) -> Range<Site> {
    Site::at(offsets.start)..Site::at(offsets.end)
}

/// The offsets of the bases between two sites of one strand.
#[inline(always)]
pub fn offsets_of(sites: Range<Site>) -> Range<usize> {
    let (start, end) = (sites.start.offset(), sites.end.offset());
    start.min(end)..start.max(end)
}

impl Neg for Site {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Add<i64> for Site {
    type Output = Self;

    #[inline(always)]
    fn add(self, bases: i64) -> Self {
        Self(self.0 + bases)
    }
}

impl Sub<i64> for Site {
    type Output = Self;

    #[inline(always)]
    fn sub(self, bases: i64) -> Self {
        Self(self.0 - bases)
    }
}

impl Sub for Site {
    type Output = i64;

    #[inline(always)]
    fn sub(self, other: Self) -> i64 {
        self.0 - other.0
    }
}

impl AddAssign<i64> for Site {
    #[inline(always)]
    fn add_assign(&mut self, bases: i64) {
        self.0 += bases;
    }
}

impl SubAssign<i64> for Site {
    #[inline(always)]
    fn sub_assign(&mut self, bases: i64) {
        self.0 -= bases;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_strands_name_the_same_bases() {
        for strand in [Strand::Forward, Strand::Reverse] {
            let (site, sites) = (Site::before(7, strand == Strand::Reverse), Site::around(5..8, strand));
            assert_eq!((site.strand(), site.next_base(), site.opposite().next_base()), (strand, 7, 7));
            assert_eq!([offsets_of(site..site + 1), offsets_of(sites.clone())], [7..8, 5..8]);
            assert_eq!(Site::from_bits(site.to_bits(5) | 1 << 5, 5), site);
            assert_eq!([sites.start.bases_to(sites.end), sites.end.bases_to(sites.start)], [3, 0]);
        }
        assert_eq!(Site::around(5..8, Strand::Reverse).start, -Site::at(8));
    }
}
