//! What each byte of a sequence line means.

use anyhow::{Error, anyhow};

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Letters that [`first_foreign`] tests at once.
const BLOCK: usize = 1024;

/// The letters that a sequence line may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Dna,
    /// Every letter, and so DNA too.
    Protein,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A base or an IUPAC code. X counts as one, as repeat maskers write it for N.
    Base,
    /// Keeps its place like N.
    Gap,
    /// White space and position numbers.
    Filler,
    Foreign,
}

#[inline(always)]
pub fn kind(byte: u8) -> Kind {
    const KINDS: [Kind; 256] = {
        let mut kinds = [Kind::Foreign; 256];
        let mut byte = 0;
        while byte < kinds.len() {
            kinds[byte] = match (byte as u8).to_ascii_uppercase() {
                b'A'..=b'D' | b'G' | b'H' | b'K' | b'M' | b'N' | b'R'..=b'Y' => Kind::Base,
                b'-' | b'.' | b'*' => Kind::Gap,
                // 0x1a ends a DOS file; the last two make a no-break space in UTF-8 or Latin-1.
                b' ' | b'\t'..=b'\r' | b'0'..=b'9' | 0x1a | 0xc2 | 0xa0 => Kind::Filler,
                _ => Kind::Foreign,
            };
            byte += 1;
        }
        kinds
    };
    KINDS[usize::from(byte)]
}

/// Whether all are A, C, G, T or N, in either case. With no early exit, the test runs in vectors.
pub fn are_plain(letters: &[u8]) -> bool {
    letters
        .iter()
        .fold(true, |all, byte| all & b"ACGTN".iter().fold(false, |any, &base| any | (byte & !0x20 == base)))
}

/// Where the first byte that no line of DNA may hold stands.
pub fn first_foreign(letters: &[u8]) -> Option<usize> {
    let mut blocks = letters.chunks(BLOCK).enumerate().filter(|(_, block)| !are_plain(block));
    blocks.find_map(|(index, block)| {
        Some(index * BLOCK + block.iter().position(|&byte| kind(byte) == Kind::Foreign)?)
    })
}

/// Whether nearly all letters of `line` are plain bases.
pub fn looks_like_dna(line: &[u8]) -> bool {
    let plain = line.iter().filter(|byte| b"ACGTUN".contains(&byte.to_ascii_uppercase())).count();
    let others =
        line.iter().filter(|&&byte| matches!(kind(byte), Kind::Base | Kind::Foreign)).count() - plain;
    let foreign = line.iter().any(|&byte| kind(byte) == Kind::Foreign);
    plain > 0 && others * if foreign { 10 } else { 2 } <= plain
}

/// Whether `line` is one word of letters, some of which only amino acids have.
pub fn looks_like_protein(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    line.iter().all(|byte| byte.is_ascii_alphabetic() || b"*-".contains(byte))
        && line.iter().any(|&byte| kind(byte) == Kind::Foreign)
        && !looks_like_dna(line)
}

/// Why `byte`, found in `line`, cannot be read.
pub fn refusal(byte: u8, line: &[u8]) -> Error {
    let shown = byte.escape_ascii();
    if byte == b'>' || byte == BYTE_ORDER_MARK[0] && line.contains(&b'>') {
        anyhow!("'>' inside a sequence line; if files were joined, end each with a newline first")
    } else if byte.is_ascii_alphabetic() && !looks_like_dna(line) {
        anyhow!("'{shown}' is no base, and the line looks like protein; this command needs DNA")
    } else {
        anyhow!("'{shown}' is no DNA base or IUPAC code; remove it, or write N in its place")
    }
}
