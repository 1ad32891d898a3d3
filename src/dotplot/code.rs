//! The binary code of an alphabet. Each bit of it gives one content curve.

/// The most curves that an alphabet of bytes needs.
pub const MAX_CURVES: usize = 8;

/// The amino acids in the order of their codes; a dot is a code not in use. The highest bit parts
/// the hydrophobic ones from the rest, and like ones differ in low bits only, so that a
/// conservative substitution disturbs few curves.
const AMINO_ACIDS: &[u8; 32] = b"G.P.ST..DEN.KRHQ.A.C.V.ILM..FY.W";

#[derive(Clone, Debug)]
pub struct Code {
    /// By byte. `None` for one that is no letter.
    bits: [Option<u8>; 256],
    pub curves: usize,
}

impl Code {
    pub fn protein() -> Self {
        let code_of = |byte: u8| AMINO_ACIDS.iter().position(|&acid| acid == byte && acid != b'.');
        Self { bits: std::array::from_fn(|byte| code_of(byte as u8).map(|code| code as u8)), curves: 5 }
    }

    /// A code of ⌈log2 m⌉ bits for the m bytes that occur. A bit that is nearly always 0 would give
    /// a flat curve, so each letter, the commonest first, takes the code that evens the bits out.
    pub fn balanced(counts: &[u64; 256]) -> Self {
        let mut letters: Vec<usize> = (0..counts.len()).filter(|&byte| counts[byte] > 0).collect();
        letters.sort_by_key(|&byte| std::cmp::Reverse(counts[byte]));
        let curves = letters.len().max(2).next_power_of_two().ilog2() as usize;
        let mut free: Vec<u8> = (0..1_usize << curves).map(|code| code as u8).collect();
        // How far each two bits are from agreeing in half of the letters. The bit past the last is
        // always 0, so agreeing with it in half of them is being even.
        let mut leans = vec![0_i128; (curves + 1) * (curves + 1)];
        let sign = |code: u8, pair: usize| {
            let (a, b) = (pair / (curves + 1), pair % (curves + 1));
            1 - 2 * ((i128::from(code) >> a ^ i128::from(code) >> b) & 1)
        };
        let mut bits = [None; 256];
        for letter in letters {
            let lean_of = |code: u8| -> i128 {
                leans.iter().enumerate().map(|(pair, lean)| lean * sign(code, pair)).sum()
            };
            let best = (0..free.len()).min_by_key(|&index| lean_of(free[index])).unwrap_or(0);
            let code = free.remove(best);
            for (pair, lean) in leans.iter_mut().enumerate() {
                *lean += i128::from(counts[letter]) * sign(code, pair);
            }
            bits[letter] = Some(code);
        }
        Self { bits, curves }
    }

    #[inline(always)]
    pub fn of(&self, byte: u8) -> Option<u8> {
        self.bits[usize::from(byte)]
    }
}

pub fn count_bytes<'a>(texts: impl IntoIterator<Item = &'a [u8]>) -> [u64; 256] {
    let mut counts = [0; 256];
    texts.into_iter().flatten().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn m_letters_get_distinct_codes_of_log_m_bits() {
        for (letters, curves) in [(1, 1), (2, 1), (3, 2), (20, 5), (32, 5), (33, 6), (256, 8)] {
            let counts = std::array::from_fn(|byte| if byte < letters { 1 + byte as u64 % 7 } else { 0 });
            let code = Code::balanced(&counts);
            let codes: HashSet<u8> = (0..=255).filter_map(|byte| code.of(byte)).collect();
            assert_eq!((code.curves, codes.len()), (curves, letters));
        }
    }

    #[test]
    fn the_twenty_amino_acids_have_codes() {
        let code = Code::protein();
        let coded: Vec<u8> = (0..=255).filter(|&byte| code.of(byte).is_some()).collect();
        assert_eq!(coded, b"ACDEFGHIKLMNPQRSTVWY");
    }
}
