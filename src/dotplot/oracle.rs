//! An aligner that fills the whole matrix, against which the tests hold every stated identity.

/// The fewest edits that turn `query` into some stretch of `target`.
pub fn edits_within(query: &[u8], target: &[u8]) -> usize {
    let (mut above, mut row) = (vec![0_u32; target.len() + 1], vec![0; target.len() + 1]);
    for (index, letter) in query.iter().enumerate() {
        row[0] = index as u32 + 1;
        for (column, other) in target.iter().enumerate() {
            let paired = above[column] + u32::from(letter != other);
            row[column + 1] = paired.min(above[column + 1] + 1).min(row[column] + 1);
        }
        std::mem::swap(&mut above, &mut row);
    }
    above.into_iter().min().unwrap_or(0) as usize
}
