//! A library of families: its sequences, its evidence, and the alignments behind it.

pub mod stockholm;
pub mod table;

use crate::families::Family;

const LINE_WIDTH: usize = 60;

/// As FASTA.
pub fn render(family: &Family, out: &mut Vec<u8>) {
    let (header, census) = (family.header(), family.census);
    let (copies, bases, divergence) = (census.copies(), census.bases, census.divergence());
    out.extend_from_slice(
        format!(">{header} copies={copies} bases={bases} divergence={divergence:.1}\n").as_bytes(),
    );
    for line in family.letters.chunks(LINE_WIDTH) {
        out.extend_from_slice(line);
        out.push(b'\n');
    }
}
