//! Bases as upper-case letters.

/// Tells A, C, G, T and N apart.
pub fn letter_index(letter: u8) -> usize {
    usize::from(letter & 7)
}

/// Any letter but the four bases becomes N.
pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement = |letter: &u8| match letter {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        b'T' => b'A',
        _ => b'N',
    };
    letters.iter().rev().map(complement).collect()
}
