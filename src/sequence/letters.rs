//! Bases as upper-case letters.

/// Tells A, C, G, T and N apart.
pub fn letter_index(letter: u8) -> usize {
    usize::from(letter & 7)
}
